// Opens whatever this is: a mesh or cloud in any readable format, or a file of one of our codecs.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "aqp/patch_model.h"
#include "base/source_info.h"
#include "io/read_mesh.h"

namespace aqp {

struct OpenOptions {
  ReadOptions read;
  bool partial = false;  // take the complete chunks of a cut-off file
};

// How much of a multiresolution file is wanted; by default, all. A plain mesh is read whole.
struct Detail {
  std::optional<int> level{};           // at most
  std::optional<uint64_t> triangles{};  // at most
  // Called once the coarse levels of an .aqp are in, so that tiles out of view are not decoded.
  std::function<std::vector<uint8_t>(const SourceInfo& source, const PatchModel& coarse)>
      choose_levels{};
  // Keep patches as patches, for drawing or cutting. Otherwise the content is always a Mesh.
  bool keep_patches = false;
  // Give colours that are finer than the mesh as a texture, where they would else be a loss.
  bool texture = false;
};

using Content = std::variant<Mesh, PatchModel>;

struct Model {
  std::string format;  // "ply", "aqp"...
  uint64_t bytes = 0;  // of the file
  SourceInfo source;   // of a plain mesh, its own
  Content content;

  // Relative to source.origin, as the content's positions are.
  Box bounds() const { return {source.lo, source.hi}; }
};

Model open_model(Source& source, const OpenOptions& options, const Detail& detail, Report& report);

// The finest that was read.
Mesh to_mesh(Model model);

}  // namespace aqp
