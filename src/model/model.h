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

// How much of a multiresolution file is wanted, and in what form; by default all, as one Mesh. Each
// codec heeds the members that apply to it. A plain mesh is read whole.
struct Detail {
  // The user's bounds.
  std::optional<int> level{};
  std::optional<uint64_t> triangles{};

  // What a viewer needs; the rest is not read. An .aqp asks once its coarse levels are in, and a
  // multi-triangulation once its graph is.
  std::function<std::vector<uint8_t>(const SourceInfo& source, const PatchModel& coarse)>
      choose_levels{};
  std::function<NodeCut(const SourceInfo& source, const NodeGraph& graph)> choose_nodes{};
  // The same for a .p3dw or .apo, which refines everywhere at once: the least length worth reading,
  // in model units, and the most triangles.
  std::function<double(const SourceInfo& source)> smallest_detail{};
  std::optional<uint64_t> whole_triangles{};

  // Keep the codec's own structure, for drawing or cutting.
  bool keep_structure = false;
  // Give colours that are finer than the mesh as a texture, where they would else be a loss.
  bool texture = false;
  // A .p3dw hands over each level as it completes.
  std::function<void(size_t level, const Mesh& mesh)> take_level{};
  // A multi-triangulation hands over its mesh in batches, as Assembler::take() gives them, and the
  // content is then a Mesh with nothing in it.
  std::function<void(Mesh batch)> take_batch{};

  // For RangeReader::finish().
  bool stops_early() const { return level || triangles; }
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
