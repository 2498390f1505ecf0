// The one way out for meshes and clouds in other people's formats.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/report.h"
#include "io/output.h"
#include "mesh/paged_mesh.h"

namespace aqp {

// "ply", "obj"...; each is also its usual extension.
std::vector<std::string> writable_formats();
bool is_binary_format(std::string_view format);
// PLY, unless the extension names another format. Fails if that is one that we do not write.
std::string format_by_extension(const std::string& path);
// Fails if the extension is that of another format than this.
void require_extension(const std::string& path, std::string_view format);

// Reports as a loss whatever the format cannot carry. The caller commits the output.
void write_mesh(const Mesh& mesh, std::string_view format, Output& output, Report& report);
// The same bytes, in any format but GLB, which is made of a whole Mesh.
void write_mesh(const PagedMesh& mesh, std::string_view format, Output& output, Report& report);

}  // namespace aqp
