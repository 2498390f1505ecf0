#include "io/mesh_builder.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include <sys/mman.h>

#include "base/error.h"
#include "base/limits.h"
#include "io/text.h"
#include "io/triangulate.h"
#include "mesh/arrays.h"

namespace aqp {
namespace {

template <class Vector>
bool is_finite(const Vector& v) {
  return std::isfinite(v.x + 0.0 + v.y + v[Vector::length() - 1]);
}

// Page faults would otherwise take longer than the reading does.
template <class T>
void reserve_in_huge_pages(PagedArray<T>& values, size_t count) {
  constexpr size_t huge_page = 2 << 20;
  void* start = values.reserve(count);
  size_t size = count * sizeof(T);
  if (start && std::align(huge_page, huge_page, start, size)) madvise(start, size, MADV_HUGEPAGE);
}

// The largest magnitude of any component.
double reach(const dvec3& v) {
  return std::max({std::abs(v.x), std::abs(v.y), std::abs(v.z)});
}

// Survey coordinates are in metres or feet, and users count on the third decimal.
constexpr double half_millimetre = 0.0005;

// Zero, unless moving the model would gain precision that matters.
dvec3 choose_origin(const Box& box) {
  const double side = box.longest_side();
  const double distance = reach(box.center());
  // Floats step by a tenth of a millimetre from here on. Nearer by, only a small model suffers.
  constexpr double far = 1024;
  if (distance <= (distance < far ? 32 : 1) * side) return dvec3(0);
  if (side == 0) return box.center();
  // A round number adds to the floats exactly, and is chosen again when our output is read.
  const double step = std::exp2(std::floor(std::log2(side)) - 4);
  return glm::round(box.center() / step) * step;
}

// For visit_vertex_arrays() and the like: keeps the values whose entry in `marks` passes.
template <class Mark, class IsKept>
auto keeping(const PagedArray<Mark>& marks, const IsKept& is_kept) {
  return [&marks, is_kept]<class T>(const T& /*blank*/, PagedArray<T>& values) {
    PagedArray<T> kept(values.paging());
    for (size_t i = 0; i < values.size(); ++i) {
      if (is_kept(marks[i])) kept.push_back(values[i]);
    }
    values = std::move(kept);
  };
}

// With no early exit, so that the compiler vectorises it.
bool are_finite(const PagedArray<vec3>& vectors) {
  int faults = 0;
  vectors.visit_runs(0, vectors.size(), [&](std::span<const vec3> run) {
    for (const float part : std::span(&run[0].x, 3 * run.size())) faults |= !std::isfinite(part);
  });
  return faults == 0;
}

void drop_non_finite_vertices(PagedMesh& mesh, Report& report) {
  if (are_finite(mesh.positions)) return;
  PagedArray<uint32_t> numbers(mesh.paging);
  uint32_t kept = 0;
  for (const vec3& p : mesh.positions) numbers.push_back(is_finite(p) ? kept++ : none);
  visit_vertex_arrays(keeping(numbers, [](uint32_t number) { return number != none; }), mesh);
  if (mesh.parameterization) {
    std::vector<DomainPoint>& points = mesh.parameterization->points;
    for (size_t v = 0; v < numbers.size(); ++v) {
      if (numbers[v] != none) points[numbers[v]] = points[v];
    }
    points.resize(kept);
  }

  renumber(mesh.triangles, numbers);
  const auto keep_whole =
      keeping(mesh.triangles, [](const Triangle& t) { return std::ranges::max(t) != none; });
  const size_t triangles = mesh.triangles.size();
  visit_triangle_attributes(keep_whole, mesh);
  keep_whole(Triangle{}, mesh.triangles);
  const size_t broken = triangles - mesh.triangles.size();
  report.loss("dropped {} with a NaN or infinite coordinate{}",
              counted(numbers.size() - kept, "point"),
              broken == 0 ? "" : ", and " + counted(broken, "triangle") + " on them");
}

void clear_non_finite_attributes(PagedMesh& mesh, Report& report) {
  uint64_t cleared = 0;
  const auto clear = [&]<class Vector>(Vector& value) {
    if (is_finite(value)) return;
    value = Vector(0);
    ++cleared;
  };
  if (!are_finite(mesh.normals)) mesh.normals.update(clear);
  if (cleared != 0) report.warn("set {} to zero", counted(cleared, "NaN or infinite normal"));
  cleared = 0;
  mesh.uvs.update([&](auto& corners) { std::ranges::for_each(corners, clear); });
  if (cleared != 0) report.warn("set {} to zero", counted(cleared, "NaN or infinite UV"));
}

// Calls visit(corner) for each corner of the polygon that add_polygon() made this fan of.
template <class Corners, class Visit>
void visit_fan(const PagedArray<Corners>& fans, size_t first, size_t corners, const Visit& visit) {
  for (const auto& corner : fans[first]) visit(corner);
  for (size_t t = first + 1; t < first + corners - 2; ++t) visit(fans[t][2]);
}

template <class Corner>
void recut_fan(PagedArray<std::array<Corner, 3>>& fans, size_t first,
               std::span<const Triangle> ears) {
  std::vector<Corner> corners;
  visit_fan(fans, first, ears.size() + 2, [&](const Corner& corner) { corners.push_back(corner); });
  for (const auto& [a, b, c] : ears) fans.edit(first++) = {corners[a], corners[b], corners[c]};
}

}  // namespace

PagedArray<Rgba> RawColors::scaled(float least_full) const {
  vec4 highest(0);
  for (const vec4& color : colors_) highest = glm::max(highest, color);
  const auto full_for = [&](float value) {
    // Filters and lighting overshoot 1 a little, and no 8-bit picture is as dark as that.
    if (least_full <= 1 && value < 2) return 1.0f;
    return least_full <= 255 && value < 256 ? 255.0f : 65535.0f;
  };
  float full = full_for(std::max({highest.r, highest.g, highest.b}));
  // LAS asks for 8-bit colours to be widened by 256, and not by 257.
  const auto is_widened = [](const vec4& color) {
    return glm::mod(vec3(color), 256.0f) == vec3(0);
  };
  if (full == 65535 && std::ranges::all_of(colors_, is_widened)) full = 255 * 256;
  // Some files give 8-bit colours with an alpha from 0 to 1.
  const vec4 factor = 255.0f / vec4(full, full, full, full_for(highest.a));

  PagedArray<Rgba> bytes(colors_.paging());
  bytes.reserve(colors_.size());
  for (const vec4& color : colors_) {
    Rgba rounded;
    for (int c = 0; c < 4; ++c) {
      const float value = color[c] == opaque ? 255 : color[c] * factor[c];
      rounded[c] = value > 0 ? static_cast<uint8_t>(std::lrint(std::min(value, 255.0f))) : 0;
    }
    bytes.push_back(rounded);
  }
  return bytes;
}

void MeshBuilder::reserve_vertices(size_t count) {
  reserved_vertices_ = count;
  reserve_in_huge_pages(mesh.positions, count);
}

void MeshBuilder::reserve_triangles(size_t count) {
  reserve_in_huge_pages(mesh.triangles, count);
}

void MeshBuilder::keep_precise(const dvec3& position) {
  if (precise_.empty()) {
    reserve_in_huge_pages(precise_, reserved_vertices_);
    for (const vec3& earlier : mesh.positions) precise_.push_back(earlier);
  }
  precise_.push_back(position);
}

void MeshBuilder::add_vertices(std::span<const vec3> positions) {
  AQP_ASSERT(precise_.empty());
  mesh.positions.append(positions);
}

void MeshBuilder::add_polygon(std::span<const uint32_t> corners, std::span<const vec2> uvs) {
  if (corners.size() < 3) ++short_faces_;
  if (corners.size() > 3) {
    constexpr uint64_t memory_for_a_corner = 128;  // of one byte, perhaps
    ledger.claim(memory_for_a_corner * corners.size(), "the polygons");
    polygons_.push_back({mesh.triangles.size(), corners.size()});
  }
  if (!uvs.empty()) mesh.uvs.resize(mesh.triangles.size());
  for (size_t k = 2; k < corners.size(); ++k) {
    mesh.triangles.push_back({corners[0], corners[k - 1], corners[k]});
    if (!uvs.empty()) mesh.uvs.push_back({uvs[0], uvs[k - 1], uvs[k]});
  }
}

void MeshBuilder::set_material(size_t first, uint32_t material) {
  if (material == none) return;
  mesh.triangle_materials.resize(first, none);
  mesh.triangle_materials.resize(mesh.triangles.size(), material);
}

void MeshBuilder::set_vertex_uvs(const PagedArray<vec2>& uvs) {
  if (uvs.empty()) return;
  if (!mesh.is_cloud()) {
    Lookup<vec2> uv = corner_lookup(uvs, mesh.triangles);
    for (const Triangle& t : mesh.triangles) mesh.uvs.push_back({uv(t[0]), uv(t[1]), uv(t[2])});
    return;
  }
  for (const int axis : {0, 1}) {
    mesh.add_scalar(axis == 0 ? "s" : "t", Scalar::Type::f32);
    for (const vec2& uv : uvs) mesh.scalars.back().values.push_back(uv[axis]);
  }
}

void MeshBuilder::settle_origin(Report& report) {
  Box box;
  for (const dvec3& p : precise_) {
    if (is_finite(vec3(p))) box.add(p);
  }
  const dvec3 origin = choose_origin(box);
  constexpr double float_rounding = 0x1p-24;
  if (origin == dvec3(0) &&
      std::max(reach(box.lo), reach(box.hi)) * float_rounding < half_millimetre)
    return;
  const auto fits = [](const dvec3& p) {
    return float_holds(p.x) && float_holds(p.y) && float_holds(p.z);
  };
  if (std::ranges::all_of(precise_, fits)) return;

  mesh.origin = origin;
  double worst = 0;
  auto precise = precise_.begin();
  mesh.positions.update([&](vec3& position) {
    const dvec3 local = *precise - origin;
    ++precise;
    position = vec3(local);
    if (is_finite(position)) worst = std::max(worst, reach(dvec3(position) - local));
  });
  if (worst > half_millimetre) {
    report.loss("coordinates moved by up to {:.2g}, as the model is so wide; cut it into tiles",
                worst);
  }
}

void MeshBuilder::recut_concave_polygons(Report& report) {
  Lookup<vec3> position(mesh.positions, [&](const auto& ask) {
    for (const auto& [first, corners] : polygons_) visit_fan(mesh.triangles, first, corners, ask);
  });
  constexpr uint64_t cost_of_a_test = 2;
  auto tests_left = static_cast<int64_t>(ledger.left() / cost_of_a_test);
  std::vector<dvec3> outline;
  for (const auto& [first, corners] : polygons_) {
    outline.clear();
    visit_fan(mesh.triangles, first, corners, [&](uint32_t v) { outline.push_back(position(v)); });
    if (fan_covers(outline)) continue;
    const std::vector<Triangle> ears = clip_ears(outline, tests_left);
    recut_fan(mesh.triangles, first, ears);
    if (!mesh.uvs.empty()) recut_fan(mesh.uvs, first, ears);
  }
  if (tests_left >= 0) return;
  report.loss("cut some polygons without heed to their shape, to save time; raise --max-memory");
}

PagedMesh MeshBuilder::finish(Report& report) && {
  if (mesh.positions.size() > limits::vertices || mesh.triangles.size() > limits::triangles) {
    fail(Fault::limit, "more than {} vertices or {} triangles; cut the model into tiles",
         limits::vertices, limits::triangles);
  }
  if (short_faces_ != 0) {
    report.loss("dropped {} with fewer than three corners", counted(short_faces_, "face"));
  }
  complete_arrays(mesh);
  if (!precise_.empty()) settle_origin(report);
  precise_.clear();
  if (!polygons_.empty()) recut_concave_polygons(report);
  drop_non_finite_vertices(mesh, report);
  clear_non_finite_attributes(mesh, report);
  if (mesh.positions.empty()) fail(Fault::unsuitable, "holds no points; export the model again");
  return std::move(mesh);
}

}  // namespace aqp
