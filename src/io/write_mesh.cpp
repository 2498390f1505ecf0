#include "io/write_mesh.h"

#include "io/formats.h"

namespace aqp {

std::vector<std::string> writable_formats() {
  return {"ply"};
}

bool is_binary_format(std::string_view /*format*/) {
  return true;
}

void write_mesh(const Mesh& mesh, std::string_view /*format*/, Output& output, Report& report) {
  write_ply(mesh, output, report);
}

}  // namespace aqp
