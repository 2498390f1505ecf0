#include "bmt/build/encode.h"

#include "base/error.h"
#include "bmt/format.h"
#include "mesh/losses.h"

namespace aqp::bmt {
namespace {

// Such a node is still built within the least memory that can be asked for.
constexpr uint32_t tangled_node_primitives = 1 << 16;
// The default grid takes no edge to be longer, so that rounding does not shift the texture.
constexpr double texels_an_edge = 8;

NodeFormat choose_format(const FragmentedMesh& model, const EncodeOptions& options,
                         const Spill& spill) {
  const Grid grid = choose_grid({model.source.lo, model.source.hi}, model.spacing, options.grid);
  NodeFormat format =
      format_for(get_fragment(spill, model.fragments.front()).mesh, grid, model.is_cloud());
  if (format.color_bits != 0) format.color_bits = options.color_bits;
  if (format.normal_bits != 0)
    format.normal_bits = options.normal_bits.value_or(format.normal_bits);
  return format;
}

}  // namespace

Textures prepare(FragmentedMesh& model, const EncodeOptions& options, const Workshop& workshop,
                 Report& report) {
  if (model.fragments.empty()) fail(Fault::unsuitable, "it has no points and no triangles");
  report_unused_vertices(model.unused_vertices, report);
  Textures textures(model, options.texture_quality, workshop, report);
  model.spacing = std::min(model.spacing, texels_an_edge * textures.source_texel());
  return textures;
}

SpilledContainer encode(FragmentedMesh model, const EncodeOptions& options,
                        const Workshop& workshop, Report& report) {
  Textures textures = prepare(model, options, workshop, report);
  const NodeFormat format = choose_format(model, options, workshop.spill);
  report.figure("step", format.grid.step);

  const auto encode_piece = [&](Piece piece, std::span<const NodePatch> patches) {
    for (vec3& position : piece.mesh.positions) position = format.grid.snap(position);
    return encode_node(piece, patches, format);
  };
  const uint32_t most =
      options.node_primitives.value_or(options.flat ? flat_node_primitives : usual_node_primitives);
  const auto [graph, payloads] = build_levels(
      model, textures, {format.grid, options.flat, most, std::max(most, tangled_node_primitives)},
      encode_piece, workshop, report);

  SpilledContainer file{{Codec::bmt, version, model.source}, {}};
  file.chunks.push_back({index_label, workshop.spill.put(encode_index(graph, format))});
  for (uint32_t n = 0; n < payloads.size(); ++n) {
    file.chunks.push_back({node_label(graph, n), payloads[n]});
  }
  return file;
}

Container encode(Mesh mesh, const EncodeOptions& options, Report& report) {
  Spill spill(UINT64_MAX);
  FragmentedMesh model = fragment_mesh(std::move(mesh), spill);
  return gather(encode(std::move(model), options, {spill, UINT64_MAX}, report), spill);
}

}  // namespace aqp::bmt
