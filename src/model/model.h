// Opens whatever this is: a mesh or cloud in any readable format, or a file of one of our codecs.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "apo/octree.h"
#include "aqp/patch_model.h"
#include "base/source_info.h"
#include "io/read_mesh.h"
#include "mesh/piece.h"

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
  // Called once the graph of a multi-triangulation is in. Other nodes are not read.
  std::function<NodeCut(const SourceInfo& source, const NodeGraph& graph)> choose_nodes{};
  // For a codec that refines everywhere at once: the least length worth reading, in model units.
  std::function<double(const SourceInfo& source)> smallest_detail{};
  std::optional<uint64_t> whole_triangles{};  // at most, for such a codec alone
  // Such a codec hands over each level as it completes.
  std::function<void(size_t level, const Mesh& mesh)> take_level{};
  // Keep the codec's own structure, for drawing or cutting. Otherwise the content is a Mesh.
  bool keep_structure = false;
  // A codec that can do so hands its mesh over in batches, as Assembler::take() gives them, and the
  // content is then a Mesh with nothing in it.
  std::function<void(Mesh batch)> take_batch{};
  // Give colours that are finer than the mesh as a texture, where they would else be a loss.
  bool texture = false;
};

using Content = std::variant<Mesh, PatchModel, NodeModel, apo::OctreeModel>;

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
