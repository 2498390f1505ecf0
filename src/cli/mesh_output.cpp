#include "cli/mesh_output.h"

#include "cli/numbered.h"
#include "io/write_mesh.h"

namespace aqp::cli {

MeshOutput::MeshOutput(Tool& tool) : tool_(tool) {
  tool.options().word("--to", "the format (default: by the extension of -o, else ply)", format_,
                      writable_formats());
}

Output& MeshOutput::prepare() {
  if (format_.empty()) format_ = format_by_extension(tool_.output_path());
  return is_binary_format(format_) ? tool_.binary_output() : tool_.text_output();
}

void MeshOutput::take_batches(Detail& detail) {
  prepare();
  if (format_ == "glb") return;  // which is made whole
  detail.take_batch = [this](Mesh batch) { append(batches_, std::move(batch)); };
}

void MeshOutput::write(const Mesh& mesh) {
  Output& output = prepare();
  Report& report = tool_.report();
  const Stage stage(report, "write");
  report.figure("output_vertices", mesh.vertex_count() + batches_.vertex_count());
  report.figure("output_triangles", mesh.triangle_count() + batches_.triangle_count());
  if (batches_.positions.empty()) return write_mesh(mesh, format_, output, report);
  write_mesh(batches_, format_, output, report);
}

void MeshOutput::write_numbered(const Mesh& mesh, const std::string& pattern, size_t number) {
  const std::string format =
      tool_.options().was_given("--to") ? format_ : format_by_extension(pattern);
  Output file(numbered(pattern, number));
  Report unheard;
  write_mesh(mesh, format, file, number == 0 ? tool_.report() : unheard);
  file.commit();
}

}  // namespace aqp::cli
