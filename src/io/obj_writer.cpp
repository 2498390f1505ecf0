// Wavefront OBJ, with its material library and textures beside it.
#include <cmath>

#include "io/formats.h"
#include "io/mtl.h"
#include "io/side_files.h"
#include "io/text.h"
#include "io/text_writer.h"
#include "io/welder.h"

namespace aqp {
namespace {

struct Library {
  std::string file;
  std::vector<std::string> names;  // of each material, and last of the one for faces with none
};

// Numbers the name until it is one that nothing else in the folder has.
template <class NextName>
std::string place_under_free_name(Output& output, ByteSpan contents, const NextName& next_name,
                                  std::string_view replaceable, Report& report) {
  const std::string wanted = next_name();
  std::string name = wanted;
  while (!place_side_file(output, name, contents, replaceable)) name = next_name();
  if (name != wanted)
    report.warn("wrote {}, as a different {} is there", quote(name), quote(wanted));
  return name;
}

Library write_library(const PagedMesh& mesh, Output& output, Report& report) {
  std::vector<std::string> files;
  std::vector<std::string> textures;
  for (const Texture& texture : mesh.textures) {
    const auto next_name = [&] { return texture_file_name(texture, files); };
    textures.push_back(place_under_free_name(output, texture.file, next_name, {}, report));
  }

  std::vector<Material> materials = mesh.materials;
  if (std::ranges::count(mesh.triangle_materials, none) != 0) materials.push_back({"plain"});
  Library library;
  std::vector<std::string> taken;
  std::string text = fmt::format("{}\n", mtl_signature);
  for (const auto& [name, color, texture] : materials) {
    library.names.push_back(unique_name(safe_word(name, "material"), "", taken));
    text += fmt::format("\nnewmtl {}\nKd {} {} {}\nKs 0 0 0\nd {}\nillum 1\n", library.names.back(),
                        color.r, color.g, color.b, color.a);
    if (texture != none) text += fmt::format("map_Kd {}\n", textures[texture]);
  }
  const auto next_name = [&] {
    return unique_name(safe_stem(output.path(), "model"), ".mtl", files);
  };
  library.file = place_under_free_name(output, as_bytes(text), next_name, mtl_signature, report);
  return library;
}

void write_vertices(const PagedMesh& mesh, TextWriter& out) {
  constexpr float steps = 10'000;  // four decimals tell 256 levels apart
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    out.word("v").position(mesh.positions[v]);
    if (!mesh.colors.empty()) out.numbers(glm::round(vec3(mesh.colors[v]) * (steps / 255)) / steps);
    out.end_line();
  }
  for (const vec3& normal : mesh.normals) out.word("vn").numbers(normal).end_line();
}

// Returns the numbers of each triangle's UVs.
PagedArray<Triangle> write_uvs(const PagedMesh& mesh, TextWriter& out) {
  Welder<vec2> uvs(mesh.paging);
  PagedArray<Triangle> numbers(mesh.paging);
  numbers.reserve(mesh.uvs.size());
  for (const auto& uv : mesh.uvs) numbers.push_back({uvs(uv[0]), uvs(uv[1]), uvs(uv[2])});
  for (const vec2& uv : std::move(uvs).finish(numbers)) out.word("vt").numbers(uv).end_line();
  return numbers;
}

}  // namespace

void write_obj(const PagedMesh& mesh, Output& output, Report& report) {
  std::optional<Library> library;
  if (!mesh.triangle_materials.empty() && output.is_file()) {
    library = write_library(mesh, output, report);
  } else if (has_visible_materials(mesh)) {
    report.loss("dropped the materials and textures, which OBJ keeps in side files; use -o");
  }

  TextWriter out(output.sink(), mesh.origin);
  if (library) out.word("mtllib").word(library->file).end_line();
  write_vertices(mesh, out);
  const PagedArray<Triangle> uvs = write_uvs(mesh, out);
  uint32_t material = none;
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (library && (t == 0 || mesh.triangle_materials[t] != material)) {
      material = mesh.triangle_materials[t];
      out.word("usemtl").word(material == none ? library->names.back() : library->names[material]);
      out.end_line();
    }
    out.word("f");
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t vertex = mesh.triangles[t][k] + 1;
      out.number(vertex);
      if (!uvs.empty()) out.glue("/").number(uvs[t][k] + 1);
      if (!mesh.normals.empty()) out.glue(uvs.empty() ? "//" : "/").number(vertex);
    }
    out.end_line();
  }
  out.flush();
}

}  // namespace aqp
