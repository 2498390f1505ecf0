#include "reconstruct/in_place.h"

#include <numbers>

#include "geometry/holes.h"
#include "geometry/repair.h"
#include "mesh/edit.h"
#include "mesh/losses.h"
#include "reconstruct/components.h"

namespace aqp::reconstruct {
namespace {

// A component's holes are small if discs of their perimeters would cover at most this part of its
// area. A box without its lid comes to 0.25, a hemisphere to 0.5, and a flat sheet to 1 or more.
constexpr double most_open = 0.3;
// Components that are more open than that are scraps, to be dropped, if all together they have at
// most this part of the area.
constexpr double most_scrap = 0.01;
// So are the specks that a cut sets free: simpler than a box, and with under this part of the area.
constexpr uint32_t box_triangles = 12;
constexpr double most_speck = 1e-4;

struct Scraps {
  std::vector<bool> is_scrap;  // for each component
  bool are_negligible = false;
};

Scraps find_scraps(const Mesh& mesh, std::span<const uint32_t> twins,
                   const Components& components) {
  std::vector<double> gaps(components.count, 0);
  for (const Hole& hole : find_holes(twins)) {
    const double length = perimeter(mesh, hole);
    gaps[components.of_triangle[face_of(hole[0])]] += length * length / (4 * std::numbers::pi);
  }
  const std::vector<Shell> shells = measure_shells(mesh, components);
  Scraps scraps;
  const double area = surface_area(mesh);
  double scrap_area = 0;
  for (uint32_t c = 0; c < components.count; ++c) {
    const bool is_speck = shells[c].triangles < box_triangles && shells[c].area < most_speck * area;
    scraps.is_scrap.push_back(is_speck || gaps[c] > most_open * shells[c].area);
    if (scraps.is_scrap.back()) scrap_area += shells[c].area;
  }
  scraps.are_negligible = scrap_area < most_scrap * area;
  return scraps;
}

void close_holes(Mesh& mesh, Report& report) {
  const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  const std::vector<Hole> holes = find_holes(twins);
  if (holes.empty()) return;
  const uint32_t before = mesh.triangle_count();
  fill_holes(mesh, twins, holes);
  report.warn("filled {} with {}", counted(holes.size(), "hole"),
              counted(mesh.triangle_count() - before, "triangle"));
}

bool repair(Mesh& mesh, const Options& options, Report& report) {
  const Repairs repairs = make_manifold(mesh);
  const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  Components components = find_components(twins);
  const Scraps scraps = find_scraps(mesh, twins, components);
  if (!scraps.are_negligible) return false;

  repairs.tell(report);
  if (options.trim) return true;
  drop_components(
      mesh, components, [&](uint32_t c) { return scraps.is_scrap[c]; },
      "too open or too small to close", report);
  close_holes(mesh, report);
  return true;
}

}  // namespace

bool mend_in_place(Mesh& mesh, const Options& options, Report& report) {
  const Stage stage(report, "repair");
  const Census census = take_census(mesh);
  const bool is_sound = census.is_closed_manifold();
  if (!is_sound && !repair(mesh, options, report)) {
    report.loss("gave up the triangles, because the mesh is too open to repair in place ({})",
                census.defects());
    return false;
  }
  report.figure("method", is_sound ? "pass-through" : "repair");

  const uint32_t triangles = mesh.triangle_count();
  Components components = find_components(find_twins(mesh.triangles, mesh.vertex_count()));
  drop_small_components(mesh, components, options.min_component.value_or(0), report);
  const uint32_t turned = wind_outward(mesh, components);
  if (turned != 0) report.warn("turned {} right side out", counted(turned, "component"));
  report_unused_vertices(census.unused_vertices, report);
  remove_unused_vertices(mesh);

  if (!is_sound || turned != 0 || mesh.triangle_count() != triangles) {
    refresh_normals(mesh);
    if (mesh.parameterization) report.loss("dropped the parameterisation, which no longer fits");
    mesh.parameterization.reset();
  }
  return true;
}

}  // namespace aqp::reconstruct
