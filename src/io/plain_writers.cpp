// OFF, STL and XYZ: the formats that have no side files and no materials.
#include "base/error.h"
#include "io/formats.h"
#include "io/stl_layout.h"
#include "io/text_writer.h"

namespace aqp {
namespace {

// Calls write(normal, corners) for each triangle.
template <class Write>
void write_facets(const PagedMesh& mesh, const Write& write) {
  Lookup<vec3> position = corner_lookup(mesh.positions, mesh.triangles);
  for (const auto& [a, b, c] : mesh.triangles) {
    const stl::Corners corners{position(a), position(b), position(c)};
    write(normalize_or(area_vector(corners, {0, 1, 2}), vec3(0)), corners);
  }
}

void write_text_stl(const PagedMesh& mesh, Sink& sink) {
  TextWriter out(sink, mesh.origin);
  out.word("solid aqp").end_line();
  write_facets(mesh, [&](const vec3& normal, const stl::Corners& corners) {
    out.word("facet normal").numbers(normal).end_line();
    out.word("outer loop").end_line();
    for (const vec3& corner : corners) out.word("vertex").position(corner).end_line();
    out.word("endloop\nendfacet").end_line();
  });
  out.word("endsolid aqp").end_line();
  out.flush();
}

void write_binary_stl(const PagedMesh& mesh, Sink& sink) {
  BlockWriter out(sink);
  out.append(fmt::format("{:{}}", "Binary STL written by aqp", stl::comment_size));
  out.put(mesh.triangle_count());
  write_facets(mesh, [&](const vec3& normal, const stl::Corners& corners) {
    out.put(normal);
    out.put(corners);
    out.put(uint16_t{0});
  });
  out.flush();
}

}  // namespace

void write_off(const PagedMesh& mesh, Output& output, Report& /*report*/) {
  TextWriter out(output.sink(), mesh.origin);
  out.word(fmt::format("{}{}OFF", mesh.colors.empty() ? "" : "C", mesh.normals.empty() ? "" : "N"));
  out.end_line();
  out.number(mesh.vertex_count()).number(mesh.triangle_count()).number(0).end_line();
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    out.position(mesh.positions[v]);
    if (!mesh.normals.empty()) out.numbers(mesh.normals[v]);
    if (!mesh.colors.empty()) out.numbers(mesh.colors[v]);
    out.end_line();
  }
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    out.number(3);
    for (const uint32_t v : mesh.triangles[t]) out.number(v);
    if (!mesh.triangle_colors.empty()) out.numbers(mesh.triangle_colors[t]);
    out.end_line();
  }
  out.flush();
}

void write_stl(const PagedMesh& mesh, Output& output, Report& /*report*/) {
  if (mesh.is_cloud()) {
    fail(Fault::unsuitable, "STL cannot hold a point cloud; use PLY, or run aqp-reconstruct first");
  }
  // The binary form has only floats.
  (mesh.origin == dvec3(0) ? write_binary_stl : write_text_stl)(mesh, output.sink());
}

void write_xyz(const PagedMesh& mesh, Output& output, Report& /*report*/) {
  TextWriter out(output.sink(), mesh.origin);
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    out.position(mesh.positions[v]);
    if (!mesh.normals.empty()) out.numbers(mesh.normals[v]);
    if (!mesh.colors.empty()) out.numbers(Rgb(mesh.colors[v]));
    out.end_line();
  }
  out.flush();
}

}  // namespace aqp
