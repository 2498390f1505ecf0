#include "cli/decoder.h"

#include <algorithm>

#include "aqp/tessellate.h"
#include "cli/mesh_output.h"
#include "cli/model_input.h"
#include "view/node_cut.h"
#include "view/patch_cut.h"

namespace aqp::cli {
namespace {

// What a viewer at `eye` would draw.
Mesh cut_for(const Model& model, const dvec3& eye, const CutTarget& target, bool texture) {
  const auto& patches = std::get<PatchModel>(model.content);
  const PatchCut cut = cut_around(patches, eye - model.source.origin, target);
  const bool is_finer = patches.colors.texels.finest_level() > std::ranges::max(cut.side_levels);
  Mesh mesh =
      tessellate(patches, cut, texture && is_finer ? ColorsAs::texture : ColorsAs::vertices);
  mesh.origin = model.source.origin;
  return mesh;
}

}  // namespace

void add_level_options(Options& options, Detail& detail) {
  options.number("--level L", "stop at this level; 0 is the coarsest", detail.level, 0, 1000);
  options.number("--triangles N", "give at most N triangles", detail.triangles, 1,
                 uint64_t{1} << 50);
}

void require_format(const std::string& wanted, const std::string& format) {
  if (format == wanted) return;
  fail(Fault::unsuitable, "its format is {}, not {}; aqp-convert reads any model", format, wanted);
}

void require_within(std::optional<uint64_t> most_triangles, uint32_t triangles) {
  if (triangles <= most_triangles.value_or(UINT64_MAX)) return;
  fail(Fault::target_missed, "the fewest triangles that it can give are {}, above --triangles {}",
       triangles, *most_triangles);
}

int run_decoder(int argc, const char* const* argv, const DecoderText& text) {
  Tool tool(text.name, text.summary, text.example);
  Detail detail;
  std::optional<dvec3> eye;
  std::optional<double> tolerance;
  Options& options = tool.options();
  add_level_options(options, detail);
  options.custom("--eye X,Y,Z", "give what a viewer at this point would draw",
                 [&](const std::string& given) {
                   const std::vector<double> xyz = parse_numbers(given, ',', 3);
                   eye = {xyz[0], xyz[1], xyz[2]};
                 });
  options.number("--tolerance PX", "with --eye: how large what is missing may look", tolerance, 0,
                 1e9);
  options.flag("--texture", "give colours finer than the mesh as a texture", detail.texture);
  MeshOutput output(tool);
  ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    if (tolerance && !eye) fail(Fault::usage, "--tolerance needs a viewer; add --eye X,Y,Z");
    output.take_batches(detail);
    detail.texture |= output.prefers_texture();
    const CutTarget target{tolerance, detail.triangles};
    if (eye) {
      detail.keep_structure = text.format == "aqp";  // nodes are cut as they are read
      detail.triangles.reset();  // the budget is then the cut's, and not a level's
      detail.choose_nodes = [&](const SourceInfo& source, const NodeGraph& graph) {
        return cut_around(graph, *eye - source.origin, target);
      };
    }
    Model model = input.read(detail);
    const bool is_nexus = model.format == "nxs" || model.format == "nxz";
    if (!is_nexus || text.format != "bmt") require_format(text.format, model.format);
    const Mesh mesh = std::holds_alternative<PatchModel>(model.content)
                          ? cut_for(model, *eye, target, detail.texture)
                          : to_mesh(std::move(model));
    require_within(target.triangles, mesh.triangle_count() + output.batched_triangles());
    output.write(mesh);
  });
}

}  // namespace aqp::cli
