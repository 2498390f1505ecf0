// The reader and the writer of each format. Others go through read_mesh.h and write_mesh.h.
#pragma once

#include <algorithm>

#include "io/output.h"
#include "io/read_mesh.h"

namespace aqp {

PagedMesh read_gltf(Source& source, const ReadOptions& options, Report& report);
PagedMesh read_las(Source& source, const ReadOptions& options, Report& report);
PagedMesh read_obj(Source& source, const ReadOptions& options, Report& report);
PagedMesh read_off(Source& source, const ReadOptions& options, Report& report);
PagedMesh read_ply(Source& source, const ReadOptions& options, Report& report);
PagedMesh read_stl(Source& source, const ReadOptions& options, Report& report);
PagedMesh read_text_cloud(Source& source, const ReadOptions& options, Report& report);

// write_mesh() has already reported what the format cannot carry.
void write_glb(const Mesh& mesh, Output& output, Report& report);
void write_obj(const PagedMesh& mesh, Output& output, Report& report);
void write_off(const PagedMesh& mesh, Output& output, Report& report);
void write_ply(const PagedMesh& mesh, Output& output, Report& report);
void write_stl(const PagedMesh& mesh, Output& output, Report& report);
void write_xyz(const PagedMesh& mesh, Output& output, Report& report);

template <class Colors>
bool has_alpha(const Colors& colors) {
  return std::ranges::any_of(colors, [](const Rgba& color) { return color.a != 255; });
}

// Whether any is more than a name.
inline bool has_visible_materials(const PagedMesh& mesh) {
  return std::ranges::any_of(mesh.materials, [](const Material& material) {
    return material.color != vec4(1) || material.texture != none;
  });
}

}  // namespace aqp
