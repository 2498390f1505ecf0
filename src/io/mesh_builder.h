// What every reader has to do alike: keep far coordinates precise, cut polygons into triangles,
// scale colours, and drop points that are not numbers.
#pragma once

#include <span>
#include <vector>

#include "base/report.h"
#include "io/ledger.h"
#include "mesh/paged_mesh.h"

namespace aqp {

// Colours as a file gives them, on a scale that may show only once all are in.
class RawColors {
 public:
  static constexpr float opaque = -1;  // for an alpha that the file does not give

  explicit RawColors(const Paging& paging) : colors_(paging) {}

  void add(const vec4& color) { colors_.push_back(color); }
  // Gives white to those that are missing up to `count`.
  void pad(size_t count) { colors_.resize(count, vec4(opaque)); }
  // Three or four channels, for an index after the last.
  void set(size_t index, std::span<const double> channels) {
    pad(index);
    add(vec4(channels[0], channels[1], channels[2], channels.size() > 3 ? channels[3] : opaque));
  }
  // Full brightness is the first of 1, 255 and 65535 that is at least `least_full` and fits all.
  PagedArray<Rgba> scaled(float least_full = 1) const;

 private:
  PagedArray<vec4> colors_;
};

// Each channel brought into 0 to 1; a NaN becomes 0.
inline vec4 unit_color(const vec4& color) {
  return glm::min(glm::max(vec4(0), color), vec4(1));
}

class MeshBuilder {
 public:
  // A reader fills in all but the positions and triangles itself. An array that it leaves short is
  // completed with blanks: no normal, white, no material.
  PagedMesh mesh;
  Ledger ledger;

  MeshBuilder(const Source& source, const Paging& paging) : mesh(paging), ledger(source) {}

  // For counts that the size of the input bears out.
  void reserve_vertices(size_t count);
  void reserve_triangles(size_t count);

  void add_vertex(const dvec3& position) {
    const vec3 rounded(position);
    // A NaN compares unequal, but needs no double.
    if (!precise_.empty() || squared_length(dvec3(rounded) - position) > 0) keep_precise(position);
    mesh.positions.push_back(rounded);
  }

  void add_vertices(std::span<const vec3> positions);

  // Adds corners.size() - 2 triangles, or none. `uvs` is empty, or has one for each corner.
  // The reader checks the indices, as only it can say where a wrong one is.
  void add_polygon(std::span<const uint32_t> corners, std::span<const vec2> uvs = {});
  // Gives the triangles from `first` on this material.
  void set_material(size_t first, uint32_t material);

  // For a format that has a UV for each vertex; call it once all faces are in. A cloud has no
  // corners, and keeps them as the scalars s and t.
  void set_vertex_uvs(const PagedArray<vec2>& uvs);

  PagedMesh finish(Report& report) &&;

 private:
  struct Polygon {
    size_t first_triangle;
    size_t corners;
  };

  void keep_precise(const dvec3& position);
  void settle_origin(Report& report);
  void recut_concave_polygons(Report& report);

  PagedArray<dvec3> precise_{mesh.paging};  // every position, once one has come that no float holds
  PagedArray<Polygon> polygons_{mesh.paging};  // are fans until the positions are known
  size_t reserved_vertices_ = 0;
  uint64_t short_faces_ = 0;
};

}  // namespace aqp
