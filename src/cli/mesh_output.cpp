#include "cli/mesh_output.h"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "io/write_mesh.h"

namespace aqp::cli {
namespace {

std::string format_by_extension(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  for (const std::string& format : writable_formats()) {
    if (extension == "." + format) return format;
  }
  return "ply";
}

}  // namespace

MeshOutput::MeshOutput(Tool& tool) : tool_(tool) {
  tool.options().word("--to", "the format (default: by the extension of -o, else ply)", format_,
                      writable_formats());
}

Output& MeshOutput::prepare() {
  if (format_.empty()) format_ = format_by_extension(tool_.output_path());
  return is_binary_format(format_) ? tool_.binary_output() : tool_.text_output();
}

void MeshOutput::write(const Mesh& mesh) {
  Output& output = prepare();
  Report& report = tool_.report();
  const Stage stage(report, "write");
  write_mesh(mesh, format_, output, report);
  report.figure("output_vertices", mesh.vertex_count());
  report.figure("output_triangles", mesh.triangle_count());
}

}  // namespace aqp::cli
