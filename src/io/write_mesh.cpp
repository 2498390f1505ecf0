#include "io/write_mesh.h"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "io/formats.h"
#include "io/text.h"

namespace aqp {
namespace {

enum Content : unsigned {
  triangles = 1 << 0,
  loose_points = 1 << 1,
  normals = 1 << 2,
  vertex_colors = 1 << 3,
  face_colors = 1 << 4,
  alpha = 1 << 5,
  uvs = 1 << 6,
  materials = 1 << 7,
  scalars = 1 << 8,
  parameterization = 1 << 9,
};

struct Writer {
  std::string_view format;
  void (*write)(const PagedMesh&, Output&, Report&);  // null for GLB, which takes a Mesh
  bool is_binary;
  unsigned carries;
};

constexpr unsigned common = triangles | loose_points | normals | vertex_colors;
constexpr Writer writers[] = {
    {"ply", write_ply, true, ~0u},
    {"obj", write_obj, false, common | uvs | materials},
    {"off", write_off, false, common | face_colors | alpha},
    {"stl", write_stl, true, triangles},
    {"glb", nullptr, true, common | face_colors | alpha | uvs | materials},
    {"xyz", write_xyz, false, loose_points | normals | vertex_colors},
};

// Other known formats. Under the name of one that it is not, a file would mislead the next program.
constexpr std::string_view other_extensions =
    "3ds 3mf apo aqp blend bmt catp crt csv dae drc dxf e57 fbx gltf gz jpeg jpg las laz nxs nxz "
    "p3dw pcd png pts ptx splat step stp usd usda usdc usdz vtk vtp wrl x3d xz zip zst";

// In lower case and with no dot; empty unless it is a known format's.
std::string known_extension(const std::string& path) {
  std::string extension = lower_case(std::filesystem::path(path).extension().string()).erase(0, 1);
  bool is_known = std::ranges::count(writers, extension, &Writer::format) != 0;
  for (std::string_view others = other_extensions; !others.empty();) {
    is_known |= extension == take_word(others);
  }
  return is_known ? extension : "";
}

const Writer& writer_for(std::string_view format) {
  const Writer* writer = std::ranges::find(writers, format, &Writer::format);
  AQP_ASSERT(writer != std::end(writers));
  return *writer;
}

void report_losses(const PagedMesh& mesh, const Writer& writer, Report& report) {
  const auto lacks = [&](Content content) { return (writer.carries & content) == 0; };
  std::vector<std::string> lost;
  const auto lose = [&](bool is_lost, std::string what) {
    if (is_lost) lost.push_back(std::move(what));
  };
  lose(lacks(triangles) && !mesh.is_cloud(), "triangles");
  lose(lacks(loose_points) && count_unused_vertices(mesh) != 0, "vertices that no triangle uses");
  lose(lacks(normals) && !mesh.normals.empty(), "normals");
  lose(lacks(vertex_colors) && !mesh.colors.empty(), "vertex colours");
  lose(lacks(face_colors) && !mesh.triangle_colors.empty(), "face colours");
  lose(lacks(alpha) && !lacks(vertex_colors) && has_alpha(mesh.colors), "alpha");
  lose(lacks(uvs) && !mesh.uvs.empty(), "UVs");
  lose(lacks(materials) && has_visible_materials(mesh), "materials");
  lose(lacks(materials) && !mesh.textures.empty(), "textures");
  for (const PagedScalar& scalar : mesh.scalars) lose(lacks(scalars), quote(scalar.name));
  lose(lacks(parameterization) && mesh.parameterization, "parameterization");
  if (lost.empty()) return;
  report.loss("dropped what .{} cannot carry: {}; PLY keeps everything", writer.format,
              fmt::join(lost, ", "));
}

}  // namespace

std::vector<std::string> writable_formats() {
  std::vector<std::string> formats;
  for (const Writer& writer : writers) formats.emplace_back(writer.format);
  return formats;
}

bool is_binary_format(std::string_view format) {
  return writer_for(format).is_binary;
}

std::string format_by_extension(const std::string& path) {
  std::string extension = known_extension(path);
  if (extension.empty()) return "ply";
  if (std::ranges::count(writers, extension, &Writer::format) != 0) return extension;
  fail(Fault::usage, "cannot write .{} files here; end the name in .{}, or see aqp(7) for encoders",
       extension, fmt::join(writable_formats(), ", ."));
}

void require_extension(const std::string& path, std::string_view format) {
  const std::string extension = known_extension(path);
  if (extension.empty() || extension == format) return;
  fail(Fault::usage, "cannot write .{} files here; end the name in .{}", extension, format);
}

void write_mesh(const Mesh& mesh, std::string_view format, Output& output, Report& report) {
  const Writer& writer = writer_for(format);
  if (writer.write) return write_mesh(borrow(mesh), format, output, report);
  report_losses(borrow(mesh), writer, report);
  write_glb(mesh, output, report);
}

void write_mesh(const PagedMesh& mesh, std::string_view format, Output& output, Report& report) {
  const Writer& writer = writer_for(format);
  AQP_ASSERT(writer.write != nullptr);
  report_losses(mesh, writer, report);
  writer.write(mesh, output, report);
}

}  // namespace aqp
