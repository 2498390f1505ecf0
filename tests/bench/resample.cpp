// How well a parameterization serves the packer: resamples the surface on the domain's lattice,
// and gives the error and the speed of the inverse map. The output is the lattice as a mesh, in a
// pattern that shows the map, with the cones tinted.
#include <algorithm>
#include <cmath>

#include "cli/mesh_output.h"
#include "cli/model_input.h"
#include "geometry/distance.h"
#include "geometry/inverse_map.h"

namespace aqp {
namespace {

// Red where there are too few faces around a vertex for it to be flat, and blue where too many.
Rgba tint(uint32_t valence) {
  const int excess = std::clamp(80 * (static_cast<int>(valence) - 6), -240, 240);
  return {255 - std::max(excess, 0), 255 - std::abs(excess), 255 + std::min(excess, 0), 255};
}

Mesh resample(const Mesh& mesh, const InverseMap& inverse, uint32_t cells) {
  const std::vector<Triangle>& faces = mesh.parameterization->faces;
  std::vector<uint32_t> valences(faces.size(), 0);
  for (const Triangle& face : faces) {
    for (const uint32_t v : face) ++valences[v];
  }
  Mesh lattice;
  lattice.origin = mesh.origin;
  for (uint32_t f = 0; f < faces.size(); ++f) {
    for (uint32_t y = 0; y <= cells; ++y) {
      for (uint32_t x = 0; x + y <= cells; ++x) {
        const uint32_t here = lattice.vertex_count();
        const uint32_t above = here + cells + 1 - y;
        if (x + y < cells) lattice.triangles.push_back({here, here + 1, above});
        if (x + y + 1 < cells) lattice.triangles.push_back({here + 1, above + 1, above});
        const SurfacePoint point = inverse({f, vec2(x, y) / static_cast<float>(cells)});
        lattice.positions.push_back(interpolate(mesh, mesh.positions, point));

        const std::array weights{cells - x - y, x, y};
        const auto nearest = std::max_element(weights.begin(), weights.end()) - weights.begin();
        const auto is_on_line = [&](uint32_t spacing) {
          return std::any_of(weights.begin(), weights.end(),
                             [&](uint32_t weight) { return weight % spacing == 0; });
        };
        const float shade = is_on_line(cells) ? 0 : is_on_line(cells / 4) ? 0.6f : 1;
        const Rgba color = tint(valences[faces[f][static_cast<size_t>(nearest)]]);
        lattice.colors.emplace_back(vec3(color) * shade, 255);
      }
    }
  }
  return lattice;
}

void measure(const Mesh& mesh, const Mesh& lattice, Report& report) {
  const double diagonal = local_bounds(mesh).diagonal();
  const SurfaceIndex index(lattice);
  const auto distances = [&](const Probes& probes) {
    return summarize(match(probes, index, lattice.origin));
  };
  report.figure("rms", distances(place_probes(mesh, {.count = 100'000})).rms / diagonal);
  report.figure("hausdorff", distances(vertex_probes(mesh)).max / diagonal);
}

}  // namespace
}  // namespace aqp

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("resample", "Resample a parameterized mesh on its domain's lattice.",
                 "aqp-param scan.ply | resample --stats figures.json > lattice.ply");
  uint32_t samples = 300'000;
  tool.options().number("--samples N", "about this many", samples, 1, 100'000'000);
  cli::MeshOutput output(tool);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    const Mesh mesh = input.read_mesh();
    if (!mesh.parameterization) fail(Fault::unsuitable, "no parameterization; run aqp-param first");
    const auto faces = static_cast<double>(mesh.parameterization->faces.size());
    const auto cells = static_cast<uint32_t>(std::lround(std::sqrt(2 * samples / faces)));
    std::optional<Stage> stage(std::in_place, tool.report(), "index");
    const InverseMap inverse(mesh);
    stage.emplace(tool.report(), "resample");
    const Mesh lattice = resample(mesh, inverse, std::max(cells, 4u));
    stage.reset();
    measure(mesh, lattice, tool.report());
    output.write(lattice);
  });
}
