#include "p3dw/encode.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/indices.h"
#include "geometry/bake.h"
#include "geometry/morton.h"
#include "mesh/losses.h"
#include "mesh/topology.h"
#include "p3dw/decimate.h"
#include "p3dw/progression.h"

namespace aqp::p3dw {
namespace {

constexpr size_t measured_faces = 10'000;
// At most. With larger cells, their noise spoils predictions by more than they save.
constexpr double cell_to_depth = 0.7;

void drop_what_is_not_kept(Mesh& mesh, Report& report) {
  if (mesh.is_cloud() && !mesh.positions.empty()) {
    report.warn("a cloud has no coarser levels in a .p3dw; bmt-encode gives it some");
  }
  if (!mesh.textures.empty() && !mesh.uvs.empty()) {
    report.loss("baked the texture into vertex colours; bmt-encode keeps textures");
  } else if (!mesh.uvs.empty()) {
    report.loss("dropped the texture coordinates; bmt-encode keeps them");
  } else if (!mesh.triangle_colors.empty() ||
             (!mesh.triangle_materials.empty() && mesh.has_color())) {
    report.loss("baked the colours of triangles and materials into vertex colours");
  }
  bake_colors(mesh);
  if (!mesh.scalars.empty()) {
    report.loss("dropped each vertex's {}; --order lets such data follow, and bmt-encode keeps it",
                scalar_names(mesh));
  }
  mesh.scalars.clear();
  mesh.parameterization.reset();
}

// For the vertices of a Surface. It sets the directory's grid and bits.
std::vector<ivec3> snap_to_grid(const Mesh& mesh, const GridOptions& options,
                                Directory& directory) {
  Spacing spacing;
  spacing.add_edges(mesh);
  directory.grid = choose_grid(local_bounds(mesh), spacing.typical(), options);
  std::vector<ivec3> points{ivec3(0)};
  points.reserve(mesh.positions.size() + 1);
  int32_t used_bits = 0;
  for (const vec3& position : mesh.positions) {
    const ivec3& point = points.emplace_back(directory.grid.snap(position));
    used_bits |= point.x | point.y | point.z;
  }
  directory.bits = static_cast<uint8_t>(std::bit_width(static_cast<uint32_t>(used_bits)));
  return points;
}

// Appends the vertices that `order` lacks, so that each is near the one before it.
void add_loose_vertices(const Mesh& mesh, std::vector<uint32_t>& order) {
  std::vector<bool> is_ordered(mesh.positions.size());
  for (const uint32_t vertex : order) is_ordered[vertex] = true;
  std::vector<uint32_t> loose;
  std::vector<vec3> positions;
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    if (is_ordered[v]) continue;
    loose.push_back(v);
    positions.push_back(mesh.positions[v]);
  }
  for (const uint32_t i : morton_order(positions, MortonCube::around(local_bounds(mesh), 1))) {
    order.push_back(loose[i]);
  }
}

// A level needs no finer cells than the depth of what it lacks. The bits that are held back are
// then as good as random, so they cost no more later than they would now.
void choose_shifts(std::span<const Step> steps, Directory& directory) {
  if (directory.profile == Profile::plain) return;
  for (size_t level = steps.size(); level-- > 0;) {
    const auto cell = static_cast<uint32_t>(steps[level].depth * cell_to_depth);
    const int shift = std::clamp<int>(static_cast<int>(std::bit_width(cell)) - 1,
                                      directory.levels[level + 1].shift, directory.bits);
    directory.levels[level].shift = static_cast<uint8_t>(shift);
    directory.levels[level].depth = length_code(steps[level].depth);
  }
}

void list_irregulars(const Irregulars& irregulars, const HalfEdges& edges,
                     std::span<const uint32_t> order, Script& script) {
  if (!irregulars.set_aside.empty()) {
    const std::vector<uint32_t> numbers = ranks_in(order);
    std::vector<Triangle> triangles = irregulars.set_aside;
    for (Triangle& triangle : triangles) {
      triangle =
          from_lowest_corner({numbers[triangle[0]], numbers[triangle[1]], numbers[triangle[2]]});
    }
    std::sort(triangles.begin(), triangles.end());
    Triangle last{};
    for (const Triangle& triangle : triangles) {
      for (int k = 0; k < 3; ++k)
        script.set_aside.push_back(fold_sign(static_cast<int32_t>(triangle[k] - last[k])));
      last = triangle;
    }
  }
  if (irregulars.flipped.empty()) return;
  uint32_t passed = 0;
  for (const HalfEdges::Face& face : edges.faces) {
    const Triangle& c = face.corners;
    if (is_of_hole(c)) continue;
    const Triangle name = name_of({order[c[0] - 1], order[c[1] - 1], order[c[2] - 1]});
    if (std::binary_search(irregulars.flipped.begin(), irregulars.flipped.end(), name)) {
      script.flipped.push_back(std::exchange(passed, 0));
    } else {
      ++passed;
    }
  }
}

void measure(const Progression& progression, const Script& script, Level& level) {
  const std::vector<HalfEdges::Face>& faces = progression.edges().faces;
  level.vertices = progression.vertex_count();
  level.triangles = static_cast<uint32_t>(script.set_aside.size() / 3);
  for (const HalfEdges::Face& face : faces) level.triangles += !is_of_hole(face.corners);
  // By area, as a picture has it: the many tiny triangles of handles and crumbs count for nothing.
  double length_sum = 0, area_sum = 0;
  for (size_t f = 0; f < faces.size(); f += 1 + faces.size() / measured_faces) {
    const Triangle& corners = faces[f].corners;
    if (is_of_hole(corners)) continue;
    const dvec3 a(script.points[corners[0] - 1]), b(script.points[corners[1] - 1]),
        c(script.points[corners[2] - 1]);
    const double area = glm::length(glm::cross(b - a, c - a));
    length_sum += area * (glm::distance(a, b) + glm::distance(b, c) + glm::distance(c, a)) / 3;
    area_sum += area;
  }
  level.edge = length_code(area_sum > 0 ? length_sum / area_sum : 0);
}

// What decimation has found, in the decoder's order.
struct Plan {
  Directory directory;
  std::vector<uint32_t> order;
  std::vector<ivec3> points;
  std::vector<Channels> attributes;
  BaseLists base;
  std::vector<Step> steps;
  Irregulars irregulars;
};

Plan make_plan(Mesh mesh, const EncodeOptions& options, Report& report) {
  Plan plan;
  Directory& directory = plan.directory;
  directory.profile = options.profile;
  directory.normal_bits = static_cast<uint8_t>(mesh.normals.empty() ? 0 : options.normal_bits);
  choose_color_format(mesh.colors, directory);
  const std::vector<ivec3> points = snap_to_grid(mesh, options.grid, directory);
  {
    std::optional<Stage> stage(std::in_place, report, "cut");
    Surface surface = cut_into_manifolds(mesh.triangles, mesh.vertex_count(), plan.irregulars);
    stage.reset();
    mesh.triangles = std::vector<Triangle>();
    std::vector<Rgba> colors = mesh.colors;
    if (!colors.empty()) colors.insert(colors.begin(), Rgba(0));
    plan.steps = decimate(surface, points, colors, options.profile, report);
    plan.order.reserve(mesh.positions.size());
    plan.base = list_base(surface, plan.order);
  }
  for (const Step& step : plan.steps) {
    for (const uint32_t vertex : step.removed) plan.order.push_back(vertex - 1);
  }
  add_loose_vertices(mesh, plan.order);
  plan.points.reserve(plan.order.size());
  for (const uint32_t vertex : plan.order) plan.points.push_back(points[vertex + 1]);
  plan.attributes = to_channels(mesh, plan.order, directory);
  directory.levels.resize(plan.steps.size() + 1);
  directory.levels.back().vertices = static_cast<uint32_t>(plan.order.size());
  choose_shifts(plan.steps, directory);
  return plan;
}

// A payload for each level. It completes the directory.
template <class Coder>
std::vector<Bytes> code_levels(Plan& plan, Report& report) {
  Stage stage(report, "encode");
  std::vector<Level>& levels = plan.directory.levels;
  Progression progression(plan.directory);
  progression.reserve(plan.order.size());
  std::vector<Bytes> payloads;
  for (size_t level = 0; level < levels.size(); ++level) {
    Script script;
    script.points = plan.points;
    script.attributes = plan.attributes;
    if (level == 0) {
      script.base = std::move(plan.base);
    } else {
      Step& step = plan.steps[level - 1];
      script.cleansing = std::move(step.cleansing);
      script.decimation = std::move(step.decimation);
      script.cleansed = static_cast<uint32_t>(
          std::count(script.cleansing.valences.begin(), script.cleansing.valences.end(), 3));
      script.decimated = static_cast<uint32_t>(step.removed.size()) - script.cleansed;
    }
    Coder coder;
    progression.allow(UINT64_MAX);
    progression.code_level(coder, level, script);
    if (level + 1 == levels.size()) {
      list_irregulars(plan.irregulars, progression.edges(), plan.order, script);
      progression.code_rest(coder, script);
    }
    measure(progression, script, levels[level]);
    ByteWriter out;
    out.sized(std::move(coder).finish());
    Bytes& payload = payloads.emplace_back(std::move(out).finish());
    const uint64_t items = UINT64_MAX - progression.allowance();
    payload.resize(
        std::max<size_t>(payload.size(), (items + items_in_a_byte - 1) / items_in_a_byte));
    stage.progress(static_cast<double>(progression.vertex_count()) /
                   static_cast<double>(plan.order.size() + 1));
  }
  return payloads;
}

}  // namespace

Encoded encode(Mesh mesh, const EncodeOptions& options, Report& report) {
  drop_what_is_not_kept(mesh, report);
  Container file{{Codec::p3dw, format_version, describe(mesh)}, {}};
  Plan plan = make_plan(std::move(mesh), options, report);
  std::vector<Bytes> payloads = options.profile == Profile::plain
                                    ? code_levels<PlainEncoder>(plan, report)
                                    : code_levels<RansEncoder>(plan, report);
  ByteWriter first;
  write_directory(plan.directory, first);
  first.append(payloads[0]);
  payloads[0] = std::move(first).finish();
  for (Bytes& payload : payloads)
    file.chunks.push_back({label_of(file.chunks.size()), std::move(payload)});
  report.figure("step", plan.directory.grid.step);
  report.figure("levels", plan.directory.levels.size());
  report.figure("base_vertices", plan.directory.levels[0].vertices);
  return {std::move(file), std::move(plan.order)};
}

}  // namespace aqp::p3dw
