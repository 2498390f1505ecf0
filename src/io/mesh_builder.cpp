#include "io/mesh_builder.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include <sys/mman.h>

#include "base/error.h"
#include "base/limits.h"
#include "io/text.h"
#include "io/triangulate.h"
#include "mesh/edit.h"

namespace aqp {
namespace {

template <class Vector>
bool is_finite(const Vector& v) {
  return std::isfinite(v.x + 0.0 + v.y + v[Vector::length() - 1]);
}

// Page faults would otherwise take longer than the reading does.
template <class T>
void reserve_in_huge_pages(std::vector<T>& values, size_t count) {
  constexpr size_t huge_page = 2 << 20;
  values.reserve(count);
  void* start = values.data();
  size_t size = count * sizeof(T);
  if (std::align(huge_page, huge_page, start, size)) madvise(start, size, MADV_HUGEPAGE);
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

void drop_non_finite_vertices(Mesh& mesh, Report& report) {
  if (std::ranges::all_of(mesh.positions, [](const vec3& p) { return is_finite(p); })) return;
  std::vector<uint32_t> kept;
  std::vector<uint32_t> renumbered(mesh.positions.size(), none);
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    if (!is_finite(mesh.positions[v])) continue;
    renumbered[v] = static_cast<uint32_t>(kept.size());
    kept.push_back(v);
  }
  select_vertices(mesh, kept);
  for (Triangle& t : mesh.triangles) t = {renumbered[t[0]], renumbered[t[1]], renumbered[t[2]]};
  const uint32_t broken = remove_triangles(
      mesh, [&](uint32_t t) { return std::ranges::max(mesh.triangles[t]) == none; });
  report.loss("dropped {} with a NaN or infinite coordinate{}",
              counted(renumbered.size() - kept.size(), "point"),
              broken == 0 ? "" : ", and " + counted(broken, "triangle") + " on them");
}

void clear_non_finite_attributes(Mesh& mesh, Report& report) {
  uint64_t normals = 0;
  for (vec3& normal : mesh.normals) {
    if (is_finite(normal)) continue;
    normal = vec3(0);
    ++normals;
  }
  if (normals != 0) report.warn("set {} to zero", counted(normals, "NaN or infinite normal"));
  uint64_t uvs = 0;
  for (auto& corners : mesh.uvs) {
    for (vec2& uv : corners) {
      if (is_finite(uv)) continue;
      uv = vec2(0);
      ++uvs;
    }
  }
  if (uvs != 0) report.warn("set {} to zero", counted(uvs, "NaN or infinite UV"));
}

}  // namespace

std::vector<Rgba> RawColors::scaled(float least_full) const {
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

  std::vector<Rgba> bytes(colors_.size());
  for (size_t i = 0; i < bytes.size(); ++i) {
    for (int c = 0; c < 4; ++c) {
      const float value = colors_[i][c] == opaque ? 255 : colors_[i][c] * factor[c];
      bytes[i][c] = value > 0 ? static_cast<uint8_t>(std::lrint(std::min(value, 255.0f))) : 0;
    }
  }
  return bytes;
}

void MeshBuilder::reserve_vertices(size_t count) {
  reserve_in_huge_pages(mesh.positions, count);
}

void MeshBuilder::reserve_triangles(size_t count) {
  reserve_in_huge_pages(mesh.triangles, count);
}

void MeshBuilder::keep_precise(const dvec3& position) {
  if (precise_.empty()) {
    reserve_in_huge_pages(precise_, mesh.positions.capacity());
    precise_.assign(mesh.positions.begin(), mesh.positions.end());
  }
  precise_.push_back(position);
}

void MeshBuilder::add_polygon(std::span<const uint32_t> corners, std::span<const vec2> uvs) {
  if (corners.size() < 3) ++short_faces_;
  if (corners.size() > 3) polygons_.push_back({mesh.triangles.size(), corners.size()});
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

void MeshBuilder::set_vertex_uvs(std::span<const vec2> uvs) {
  if (uvs.empty()) return;
  for (const Triangle& t : mesh.triangles) mesh.uvs.push_back({uvs[t[0]], uvs[t[1]], uvs[t[2]]});
  if (!mesh.is_cloud()) return;
  for (const int axis : {0, 1}) {
    mesh.scalars.push_back({axis == 0 ? "s" : "t", Scalar::Type::f32, {}});
    for (const vec2& uv : uvs) mesh.scalars.back().values.push_back(uv[axis]);
  }
}

void MeshBuilder::complete_arrays() {
  const auto complete = []<class T>(std::vector<T>& values, size_t count, const T& blank) {
    if (!values.empty()) values.resize(count, blank);
  };
  complete(mesh.normals, mesh.positions.size(), vec3(0));
  complete(mesh.colors, mesh.positions.size(), Rgba(255));
  for (Scalar& scalar : mesh.scalars) scalar.values.resize(mesh.positions.size());
  complete(mesh.uvs, mesh.triangles.size(), {});
  complete(mesh.triangle_materials, mesh.triangles.size(), none);
  complete(mesh.triangle_colors, mesh.triangles.size(), Rgba(255));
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
  for (size_t v = 0; v < precise_.size(); ++v) {
    const dvec3 local = precise_[v] - origin;
    mesh.positions[v] = vec3(local);
    if (is_finite(mesh.positions[v]))
      worst = std::max(worst, reach(dvec3(mesh.positions[v]) - local));
  }
  if (worst > half_millimetre) {
    report.loss("coordinates moved by up to {:.2g}, as the model is so wide; cut it into tiles",
                worst);
  }
}

void MeshBuilder::recut_concave(const Polygon& polygon) {
  // Corner k of the polygon, in the fan that add_polygon() made.
  const auto corner = [&](const auto& fans, size_t k) {
    return k < 2 ? fans[polygon.first_triangle][k] : fans[polygon.first_triangle + k - 2][2];
  };
  std::vector<dvec3> outline(polygon.corners);
  for (size_t k = 0; k < outline.size(); ++k)
    outline[k] = mesh.positions[corner(mesh.triangles, k)];
  if (fan_covers(outline)) return;

  const std::vector<Triangle> ears = clip_ears(outline);
  const auto recut = [&]<class Corners>(std::vector<Corners>& fans) {
    std::vector<Corners> cut;
    cut.reserve(ears.size());
    for (const Triangle& ear : ears) {
      cut.push_back({corner(fans, ear[0]), corner(fans, ear[1]), corner(fans, ear[2])});
    }
    std::ranges::copy(cut, &fans[polygon.first_triangle]);
  };
  recut(mesh.triangles);
  if (!mesh.uvs.empty()) recut(mesh.uvs);
}

Mesh MeshBuilder::finish(Report& report) && {
  if (mesh.positions.size() > limits::vertices || mesh.triangles.size() > limits::triangles) {
    fail(Fault::limit, "more than {} vertices or {} triangles; cut the model into tiles",
         limits::vertices, limits::triangles);
  }
  if (short_faces_ != 0) {
    report.loss("dropped {} with fewer than three corners", counted(short_faces_, "face"));
  }
  complete_arrays();
  if (!precise_.empty()) settle_origin(report);
  for (const Polygon& polygon : polygons_) recut_concave(polygon);
  drop_non_finite_vertices(mesh, report);
  clear_non_finite_attributes(mesh, report);
  if (mesh.positions.empty()) fail(Fault::unsuitable, "holds no points; export the model again");
  return std::move(mesh);
}

}  // namespace aqp
