// Wavefront's material libraries, of which the diffuse colour, its texture and the opacity count.
#pragma once

#include <map>
#include <string>

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp {

// The first line of the libraries that we write.
inline constexpr std::string_view mtl_signature = "# Materials written by aqp";

struct MtlMaterial {
  vec4 color{1};
  std::string texture;  // as the library names it
  std::string folder;   // the library's
  vec2 uv_scale{1};
  vec2 uv_offset{0};
  bool has_other_maps = false;
};

using MaterialLibrary = std::map<std::string, MtlMaterial>;

// Adds the materials of the file at `path`.
void read_mtl(const std::string& path, MaterialLibrary& library);

}  // namespace aqp
