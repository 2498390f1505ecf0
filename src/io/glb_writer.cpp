// Binary glTF 2.0: one node, one set of vertices, and a primitive for each material.
#include <map>

#include <nlohmann/json.hpp>

#include "base/error.h"
#include "image/srgb.h"
#include "io/formats.h"
#include "io/gltf_layout.h"
#include "io/numbering.h"
#include "io/numbers.h"
#include "io/side_files.h"

namespace aqp {
namespace {

using Node = nlohmann::json;

// All of glTF's attributes belong to vertices, so a vertex is repeated where its corners differ.
struct Wedge {
  uint32_t vertex;
  vec2 uv{0};
  Rgba color{255};
};

struct Wedges {
  std::vector<Wedge> wedges;
  std::map<uint32_t, std::vector<uint32_t>> indices;  // by material
};

Wedges split_vertices(const Mesh& mesh) {
  Wedges split;
  std::vector<bool> used(mesh.positions.size());
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    split.wedges.push_back({v, vec2(0), mesh.colors.empty() ? Rgba(255) : mesh.colors[v]});
  }
  Numbering<Wedge> repeats;
  for (size_t t = 0; t < mesh.triangles.size(); ++t) {
    auto& indices =
        split.indices[mesh.triangle_materials.empty() ? none : mesh.triangle_materials[t]];
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t v = mesh.triangles[t][k];
      Wedge wedge = split.wedges[v];
      if (!mesh.uvs.empty()) wedge.uv = mesh.uvs[t][k];
      if (mesh.colors.empty() && !mesh.triangle_colors.empty())
        wedge.color = mesh.triangle_colors[t];
      if (!used[v]) split.wedges[v] = wedge;
      used[v] = true;
      const bool is_first = wedge.uv == split.wedges[v].uv && wedge.color == split.wedges[v].color;
      indices.push_back(is_first ? v : mesh.vertex_count() + repeats(wedge));
    }
  }
  split.wedges.insert(split.wedges.end(), repeats.keys().begin(), repeats.keys().end());
  return split;
}

// glTF allows no others.
std::vector<vec3> unit_normals(const Mesh& mesh, Report& report) {
  std::vector<vec3> normals = mesh.normals;
  const auto zeros = static_cast<uint64_t>(std::ranges::count(normals, vec3(0)));
  if (zeros != 0) report.warn("made up {} where the model has none", counted(zeros, "normal"));
  const std::vector<vec3> computed = zeros != 0 ? vertex_normals(mesh) : std::vector<vec3>();
  for (size_t v = 0; v < normals.size(); ++v) {
    normals[v] = normalize_or(normals[v] == vec3(0) ? computed[v] : normals[v], vec3(0, 1, 0));
  }
  return normals;
}

class GlbWriter {
 public:
  GlbWriter(const Mesh& mesh, Report& report) : mesh_(mesh), report_(report) {}

  void write(Sink& sink) {
    const Wedges split = split_vertices(mesh_);
    const Node attributes = add_attributes(split.wedges);
    Node& primitives = root_["meshes"][0]["primitives"];
    for (const auto& [material, indices] : split.indices) {
      primitives.push_back({{"attributes", attributes},
                            {"indices", add_indices(indices, split.wedges.size())},
                            {"material", add_material(material)}});
    }
    if (mesh_.is_cloud()) {
      primitives.push_back(
          {{"attributes", attributes}, {"mode", gltf::points}, {"material", add_material(none)}});
    }
    root_["asset"] = {{"version", "2.0"}, {"generator", "aqp"}};
    root_["scene"] = 0;
    root_["scenes"][0]["nodes"] = Node::array({0});
    root_["nodes"][0]["mesh"] = 0;
    if (mesh_.origin != dvec3(0)) root_["nodes"][0]["translation"] = array_of(mesh_.origin);
    root_["buffers"][0]["byteLength"] = buffer_.size();
    write_chunks(sink);
  }

 private:
  template <int size, class T>
  static Node array_of(const glm::vec<size, T>& values) {
    return std::vector<double>(&values[0], &values[0] + size);
  }

  size_t append(const char* array, Node item) {
    root_[array].push_back(std::move(item));
    return root_[array].size() - 1;
  }

  template <class T>
  size_t add_view(const std::vector<T>& values, Node view) {
    view["buffer"] = 0;
    view["byteOffset"] = buffer_.size();
    view["byteLength"] = values.size() * sizeof(T);
    buffer_.append(bytes_of(values));
    while (buffer_.size() % 4 != 0) buffer_.put(uint8_t{0});
    return append("bufferViews", std::move(view));
  }

  template <class ValueOf>
  size_t add_attribute(std::span<const Wedge> wedges, const ValueOf& value_of) {
    using Value = decltype(value_of(wedges[0]));
    std::vector<Value> values(wedges.size());
    std::ranges::transform(wedges, values.begin(), value_of);
    constexpr bool is_float = std::is_same_v<typename Value::value_type, float>;
    // The stride has to be given once primitives share a view.
    const Node view = {{"target", gltf::vertex_data}, {"byteStride", sizeof(Value)}};
    Node accessor = {{"bufferView", add_view(values, view)},
                     {"componentType", is_float ? gltf::f32 : gltf::u16},
                     {"count", values.size()},
                     {"type", fmt::format("VEC{}", Value::length())}};
    if (!is_float) accessor["normalized"] = true;
    return append("accessors", std::move(accessor));
  }

  Node add_attributes(std::span<const Wedge> wedges) {
    Node attributes;
    attributes["POSITION"] =
        add_attribute(wedges, [&](const Wedge& w) { return mesh_.positions[w.vertex]; });
    const Box box = local_bounds(mesh_);
    root_["accessors"].back().update({{"min", array_of(box.lo)}, {"max", array_of(box.hi)}});
    if (!mesh_.normals.empty()) {
      const std::vector<vec3> normals = unit_normals(mesh_, report_);
      attributes["NORMAL"] =
          add_attribute(wedges, [&](const Wedge& w) { return normals[w.vertex]; });
    }
    if (!mesh_.uvs.empty()) {
      attributes["TEXCOORD_0"] =
          add_attribute(wedges, [](const Wedge& w) { return vec2(w.uv.x, 1 - w.uv.y); });
    }
    if (!mesh_.colors.empty() || !mesh_.triangle_colors.empty()) {
      // Eight linear bits would merge the dark shades.
      attributes["COLOR_0"] = add_attribute(wedges, [](const Wedge& w) {
        return glm::vec<4, uint16_t>(linear_from_srgb(vec4(w.color) / 255.0f) * 65535.0f + 0.5f);
      });
    }
    if (!mesh_.colors.empty() && !mesh_.triangle_colors.empty()) {
      report_.loss("dropped the face colours, as .glb cannot carry them beside vertex colours");
    }
    return attributes;
  }

  size_t add_indices(const std::vector<uint32_t>& indices, size_t vertex_count) {
    const bool is_short = vertex_count <= UINT16_MAX;  // the highest value restarts a strip
    const Node view = {{"target", gltf::index_data}};
    return append("accessors",
                  {{"bufferView",
                    is_short ? add_view(std::vector<uint16_t>(indices.begin(), indices.end()), view)
                             : add_view(indices, view)},
                   {"componentType", is_short ? gltf::u16 : gltf::u32},
                   {"count", indices.size()},
                   {"type", "SCALAR"}});
  }

  size_t add_texture(uint32_t number) {
    if (textures_.contains(number)) return textures_[number];
    const Texture& texture = mesh_.textures[number];
    const size_t image =
        append("images",
               {{"name", texture.name},
                {"bufferView", add_view(texture.file, Node::object())},
                {"mimeType", image_extension(texture.file) == "png" ? "image/png" : "image/jpeg"}});
    return textures_[number] = append("textures", {{"source", image}});
  }

  // Faces without one get a material too, as glTF's default is metal and shows scans dark.
  size_t add_material(uint32_t number) {
    const Material material = number == none ? Material() : mesh_.materials[number];
    Node surface = {{"baseColorFactor", array_of(linear_from_srgb(material.color))},
                    {"metallicFactor", 0}};
    if (material.texture != none && mesh_.uvs.empty()) {
      report_.loss("dropped a texture, as the model has no UVs to place it by");
    } else if (material.texture != none) {
      surface["baseColorTexture"]["index"] = add_texture(material.texture);
    }
    Node json = {{"pbrMetallicRoughness", surface}, {"doubleSided", true}};
    if (!material.name.empty()) json["name"] = material.name;
    if (material.color.a < 1) json["alphaMode"] = "BLEND";
    return append("materials", std::move(json));
  }

  void write_chunks(Sink& sink) const {
    std::string json = root_.dump(-1, ' ', false, Node::error_handler_t::replace);
    json.resize((json.size() + 3) / 4 * 4, ' ');
    const size_t length =
        sizeof(gltf::Header) + 2 * sizeof(gltf::ChunkHeader) + json.size() + buffer_.size();
    if (length > UINT32_MAX) fail(Fault::limit, "GLB holds at most 4 GiB; write PLY instead");
    ByteWriter head;
    head.put(gltf::Header{.length = static_cast<uint32_t>(length)});
    head.put(gltf::ChunkHeader{static_cast<uint32_t>(json.size()), gltf::json_chunk});
    head.append(as_bytes(json));
    head.put(gltf::ChunkHeader{static_cast<uint32_t>(buffer_.size()), gltf::binary_chunk});
    sink.write(head.view());
    sink.write(buffer_.view());
  }

  const Mesh& mesh_;
  Report& report_;
  Node root_;
  ByteWriter buffer_;
  std::map<uint32_t, size_t> textures_;
};

}  // namespace

void write_glb(const Mesh& mesh, Output& output, Report& report) {
  if (mesh.positions.empty()) fail(Fault::unsuitable, "GLB cannot hold an empty model; use PLY");
  GlbWriter(mesh, report).write(output.sink());
}

}  // namespace aqp
