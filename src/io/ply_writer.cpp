// Binary little-endian PLY that carries all of a Mesh. aqp-formats(7) gives the layout.
#include "io/block_writer.h"
#include "io/formats.h"
#include "io/ply_records.h"
#include "io/side_files.h"

namespace aqp {
namespace {

class PlyWriter {
 public:
  PlyWriter(const PagedMesh& mesh, Sink& sink) : mesh_(mesh), out_(sink) {
    for (const auto& [name, type, values] : mesh.scalars) {
      // A text file can give a property a value that its declared type does not hold.
      scalar_types_.push_back(!is_integer(type) || holds_all(type, values) ? type
                                                                           : NumberType::f64);
    }
  }

  void write(std::span<const std::string> texture_names) {
    out_.append("ply\nformat binary_little_endian 1.0\n");
    for (const std::string& name : texture_names) line("comment TextureFile {}", name);
    for (const Material& material : mesh_.materials) {
      line("comment SurfaceMaterial {}", safe_word(material.name, "material"));
    }
    declare_vertices();
    declare_faces();
    declare_extras();
    line("end_header");
    write_vertices();
    write_faces();
    write_extras();
    out_.flush();
  }

 private:
  template <class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    out_.append(fmt::format(format, std::forward<Args>(args)...) + '\n');
  }

  void declare(std::string_view type, std::string_view names) {
    while (!names.empty()) line("property {} {}", type, take_word(names));
  }

  void declare_colors(const PagedArray<Rgba>& colors, bool with_alpha) {
    if (!colors.empty()) declare("uchar", with_alpha ? "red green blue alpha" : "red green blue");
  }

  void put_color(const Rgba& color, bool with_alpha) {
    with_alpha ? out_.put(color) : out_.put(Rgb(color));
  }

  void declare_vertices() {
    line("element vertex {}", mesh_.vertex_count());
    declare(is_far_ ? "double" : "float", "x y z");
    if (!mesh_.normals.empty()) declare("float", "nx ny nz");
    declare_colors(mesh_.colors, vertex_alpha_);
    std::vector<std::string> taken = {"x", "y", "z"};
    if (!mesh_.normals.empty()) taken.insert(taken.end(), {"nx", "ny", "nz"});
    if (!mesh_.colors.empty()) taken.insert(taken.end(), {"red", "green", "blue", "alpha"});
    for (size_t s = 0; s < mesh_.scalars.size(); ++s) {
      declare(ply_type_name(scalar_types_[s]),
              unique_name(safe_word(mesh_.scalars[s].name, "scalar"), "", taken));
    }
    if (!mesh_.parameterization) return;
    declare("uint", "domain_face");
    declare("float", "domain_u domain_v");
  }

  void write_vertices() {
    if (!is_far_ && mesh_.normals.empty() && mesh_.colors.empty() && mesh_.scalars.empty() &&
        !mesh_.parameterization) {
      return mesh_.positions.visit_runs(0, mesh_.positions.size(),
                                        [&](auto run) { out_.append(bytes_of(run)); });
    }
    for (size_t v = 0; v < mesh_.positions.size(); ++v) {
      is_far_ ? out_.put(mesh_.origin + dvec3(mesh_.positions[v])) : out_.put(mesh_.positions[v]);
      if (!mesh_.normals.empty()) out_.put(mesh_.normals[v]);
      if (!mesh_.colors.empty()) put_color(mesh_.colors[v], vertex_alpha_);
      for (size_t s = 0; s < scalar_types_.size(); ++s) {
        with_number_type(scalar_types_[s],
                         [&]<class T>(T) { out_.put(static_cast<T>(mesh_.scalars[s].values[v])); });
      }
      if (!mesh_.parameterization) continue;
      out_.put(mesh_.parameterization->points[v].face);
      out_.put(mesh_.parameterization->points[v].weights);
    }
  }

  void declare_faces() {
    if (mesh_.is_cloud()) return;
    line("element face {}", mesh_.triangle_count());
    declare("list uchar int", "vertex_indices");
    if (!mesh_.uvs.empty()) declare("list uchar float", "texcoord");
    if (has_texnumber_) declare("int", "texnumber");
    if (!mesh_.triangle_materials.empty()) declare("int", "surface_material");
    declare_colors(mesh_.triangle_colors, face_alpha_);
  }

  void put_triangles(std::span<const Triangle> triangles) { out_.put_prefixed(3, triangles); }

  // `none` is -1 as an int.
  void write_faces() {
    if (mesh_.uvs.empty() && mesh_.triangle_materials.empty() && mesh_.triangle_colors.empty()) {
      return mesh_.triangles.visit_runs(0, mesh_.triangles.size(),
                                        [&](auto run) { put_triangles(run); });
    }
    for (size_t t = 0; t < mesh_.triangles.size(); ++t) {
      out_.put(uint8_t{3});
      out_.put(mesh_.triangles[t]);
      if (!mesh_.uvs.empty()) {
        out_.put(uint8_t{6});
        out_.put(mesh_.uvs[t]);
      }
      if (!mesh_.triangle_materials.empty()) {
        const uint32_t material = mesh_.triangle_materials[t];
        if (has_texnumber_) out_.put(material == none ? none : mesh_.materials[material].texture);
        out_.put(material);
      }
      if (!mesh_.triangle_colors.empty()) put_color(mesh_.triangle_colors[t], face_alpha_);
    }
  }

  void declare_extras() {
    if (mesh_.parameterization) {
      line("element domain_face {}", mesh_.parameterization->faces.size());
      declare("list uchar int", "vertex_indices");
    }
    if (!mesh_.materials.empty()) {
      line("element surface_material {}", mesh_.materials.size());
      declare("float", "red green blue alpha");
      declare("int", "texnumber");
    }
    if (mesh_.textures.empty()) return;
    // Not a list for each file: some readers can skip only lists whose length is one byte.
    size_t bytes = 0;
    for (const Texture& texture : mesh_.textures) bytes += texture.file.size();
    line("element texture_file {}", mesh_.textures.size());
    declare("uint", "size");
    line("element texture_byte {}", bytes);
    declare("uchar", "value");
  }

  void write_extras() {
    if (mesh_.parameterization) put_triangles(mesh_.parameterization->faces);
    for (const Material& material : mesh_.materials) {
      out_.put(material.color);
      out_.put(material.texture);
    }
    for (const Texture& texture : mesh_.textures)
      out_.put(static_cast<uint32_t>(texture.file.size()));
    for (const Texture& texture : mesh_.textures) out_.append(texture.file);
  }

  const PagedMesh& mesh_;
  BlockWriter out_;
  const bool is_far_ = mesh_.origin != dvec3(0);
  const bool vertex_alpha_ = has_alpha(mesh_.colors);
  const bool face_alpha_ = has_alpha(mesh_.triangle_colors);
  const bool has_texnumber_ = !mesh_.textures.empty() && !mesh_.triangle_materials.empty();
  std::vector<NumberType> scalar_types_;
};

}  // namespace

void write_ply(const PagedMesh& mesh, Output& output, Report& report) {
  // The names may not depend on what is in the folder: a pipe must get the same bytes.
  std::vector<std::string> names;
  std::vector<std::string> taken;
  for (const Texture& texture : mesh.textures) {
    const std::string& name = names.emplace_back(texture_file_name(texture, taken));
    if (output.is_file() && !place_side_file(output, name, texture.file)) {
      report.loss(
          "kept the different {} that is beside the output, which other viewers will "
          "show as the texture; write to another folder",
          quote(name));
    }
  }
  PlyWriter(mesh, output.sink()).write(names);
}

}  // namespace aqp
