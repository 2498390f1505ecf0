// The default scene of a glTF file, flattened into one mesh.
#include <deque>
#include <numeric>
#include <set>

#include <fmt/format.h>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "base/limits.h"
#include "image/srgb.h"
#include "io/formats.h"
#include "io/gltf_compression.h"
#include "io/gltf_layout.h"
#include "io/mesh_builder.h"
#include "io/numbers.h"
#include "io/side_files.h"
#include "io/text.h"

namespace aqp::gltf {
namespace {

// For Document::claim(). The first is time: to look up a primitive or an attribute in the JSON.
constexpr uint64_t cost_of_a_name = 512, memory_for_a_vertex = 32, memory_for_a_corner = 16;

template <int size>
glm::vec<size, double> vector_or(const Node& array, glm::vec<size, double> values) {
  for (int k = 0; k < size && !array.is_null(); ++k) values[k] = array.at(static_cast<size_t>(k));
  return values;
}

glm::dmat4 local_transform(const Node& node) {
  if (const Node& matrix = member(node, "matrix"); !matrix.is_null()) {
    return glm::make_mat4(matrix.get<std::array<double, 16>>().data());
  }
  const glm::dvec4 q = vector_or<4>(member(node, "rotation"), {0, 0, 0, 1});
  glm::dmat4 transform = glm::mat4_cast(glm::normalize(glm::dquat(q.w, q.x, q.y, q.z)));
  transform = glm::scale(transform, vector_or(member(node, "scale"), dvec3(1)));
  transform[3] = glm::dvec4(vector_or(member(node, "translation"), dvec3(0)), 1);
  return transform;
}

template <int size>
glm::vec<size, double> element(const Numbers& numbers, size_t index) {
  glm::vec<size, double> values(1);  // which is the alpha of an RGB colour
  std::copy_n(&numbers.values[index * numbers.width], std::min<size_t>(size, numbers.width),
              &values[0]);
  return values;
}

// A material, and how it wants its UVs.
struct Look {
  uint32_t material = none;
  uint64_t uv_set = 0;
  glm::dmat3 uv_transform{1};
  bool repeats = true;
};

// A primitive's arrays, compressed or not.
class Primitive {
 public:
  Primitive(Document& document, const Node& json) : document_(document), json_(json) {
    if (is_draco()) decoded_ = decode_draco(document.view(member(draco_, "bufferView")), document);
  }

  // Empty if it is absent.
  Numbers attribute(const std::string& name) {
    const Node& accessor = member(member(json_, "attributes"), name.c_str());
    if (accessor.is_null()) return {};
    const Node& ids = member(draco_, "attributes");
    if (!ids.contains(name)) return document_.accessor(accessor);
    Numbers numbers = std::move(decoded_.attributes[whole(ids, name.c_str())]);
    normalize(document_.item("accessors", accessor), numbers);
    return numbers;
  }

  // Three for each triangle.
  std::vector<double> corners(size_t vertex_count) {
    if (!draco_.is_null()) return std::move(decoded_.indices.values);
    std::vector<double> indices;
    if (json_.contains("indices")) {
      indices = document_.accessor(json_["indices"]).values;
    } else {
      indices.resize(vertex_count);
      std::iota(indices.begin(), indices.end(), 0);
    }
    const uint64_t mode = whole(json_, "mode", triangles);
    if (mode == triangles) return indices;
    std::vector<double> corners;
    for (size_t i = 2; i < indices.size(); ++i) {
      double a = indices[mode == fan ? 0 : i - 2];
      double b = indices[i - 1];
      if (mode == strip && i % 2 == 1) std::swap(a, b);
      if (a != b && b != indices[i] && a != indices[i])
        corners.insert(corners.end(), {a, b, indices[i]});
    }
    return corners;
  }

  bool is_draco() const { return !draco_.is_null(); }

 private:
  Document& document_;
  const Node& json_;
  const Node& draco_ = extension(json_, "KHR_draco_mesh_compression");
  DracoMesh decoded_;
};

class SceneReader {
 public:
  SceneReader(Source& source, const ReadOptions& options, Report& report)
      : report_(report),
        builder_(source, options.paging),
        document_(source, options.base, builder_.ledger) {}

  PagedMesh read() && {
    check_extensions();
    add_scene();
    for (const char* part : {"animations", "skins"}) {
      if (!member(root_, part).empty()) dropped_.insert(part);
    }
    if (!dropped_.empty()) report_.loss("ignored the glTF data {}", fmt::join(dropped_, ", "));
    // A blank material only stands in for glTF's default, which is metal.
    if (mesh_.materials.size() == 1 && mesh_.materials[0].name.empty() &&
        !has_visible_materials(mesh_)) {
      mesh_.materials.clear();
      mesh_.triangle_materials.clear();
    }
    return std::move(builder_).finish(report_);
  }

 private:
  // Where the vertices of some attributes went, for the next primitive that has the same.
  struct Vertices {
    uint32_t first = 0;
    size_t count = 0;
  };

  void check_extensions() const {
    constexpr std::string_view harmless[] = {"KHR_draco_mesh_compression",
                                             "KHR_mesh_quantization",
                                             "EXT_meshopt_compression",
                                             "KHR_materials_",
                                             "KHR_texture_",
                                             "EXT_texture_",
                                             "KHR_lights_",
                                             "KHR_technique",
                                             "CESIUM_RTC"};
    for (const std::string name : member(root_, "extensionsRequired")) {
      if (std::ranges::any_of(harmless, [&](auto start) { return name.starts_with(start); }))
        continue;
      fail(Fault::unsupported, "the glTF extension {} is not read; export the file without it",
           quote(name));
    }
  }

  // Of the default scene, or without scenes the nodes that have no parent.
  std::vector<double> root_nodes() const {
    if (!member(root_, "scenes").empty()) {
      const Node& nodes = member(document_.item("scenes", whole(root_, "scene", 0)), "nodes");
      return nodes.is_null() ? std::vector<double>() : nodes.get<std::vector<double>>();
    }
    const Node& nodes = member(root_, "nodes");
    std::set<double> roots;
    for (size_t n = 0; n < nodes.size(); ++n) roots.insert(static_cast<double>(n));
    for (const Node& node : nodes) {
      for (const double child : member(node, "children")) roots.erase(child);
    }
    return {roots.begin(), roots.end()};
  }

  void add_scene() {
    if (member(root_, "scenes").size() > 1) dropped_.insert("scenes but the default");
    const dvec3 center = vector_or(member(extension(root_, "CESIUM_RTC"), "center"), dvec3(0));
    const glm::dmat4 world = glm::translate(glm::dmat4(1), center);
    if (member(root_, "nodes").empty()) {
      for (const Node& mesh : member(root_, "meshes")) add_mesh(mesh, world);
    }
    std::deque<std::pair<double, glm::dmat4>> waiting;
    for (const double node : root_nodes()) waiting.emplace_back(node, world);
    for (std::set<double> seen; !waiting.empty(); waiting.pop_front()) {
      const auto [index, parent] = waiting.front();
      const Node& node = document_.item("nodes", index);
      if (!seen.insert(index).second) {
        fail(Fault::corrupt, "/nodes/{} is in the scene twice; {}", index, remedy::export_again);
      }
      const glm::dmat4 transform = parent * local_transform(node);
      if (node.contains("mesh")) add_mesh(document_.item("meshes", node["mesh"]), transform);
      if (!extension(node, "EXT_mesh_gpu_instancing").is_null()) dropped_.insert("GPU instances");
      for (const double child : member(node, "children")) waiting.emplace_back(child, transform);
    }
  }

  void add_mesh(const Node& mesh, const glm::dmat4& transform) {
    std::map<std::map<std::string, double>, Vertices> shared;
    for (const Node& json : member(mesh, "primitives")) {
      const Node& attributes = member(json, "attributes");
      document_.claim(cost_of_a_name);
      if (!attributes.contains("POSITION")) continue;
      const Look& look = look_of(member(json, "material"));
      const std::string uv_name = fmt::format("TEXCOORD_{}", look.uv_set);
      for (const auto& [name, accessor] : attributes.items()) {
        document_.claim(cost_of_a_name + name.size());
        if (name == "POSITION" || name == "NORMAL" || name == "COLOR_0" || name == uv_name)
          continue;
        dropped_.insert(quote(name));
      }
      if (json.contains("targets")) dropped_.insert("morph targets");

      Primitive primitive(document_, json);
      Vertices& vertices = shared[attributes.get<std::map<std::string, double>>()];
      if (vertices.count == 0 || primitive.is_draco())
        vertices = add_vertices(primitive, transform);
      const uint64_t mode = whole(json, "mode", triangles);
      if (mode >= triangles && mode <= fan) {
        const bool is_mirrored = glm::determinant(glm::dmat3(transform)) < 0;
        add_triangles(primitive.corners(vertices.count), vertices, is_mirrored,
                      checked(primitive.attribute(uv_name), vertices.count), look);
      } else if (mode != points) {
        report_.loss("dropped the lines, and kept their vertices");
      }
    }
  }

  static Numbers checked(Numbers attribute, size_t count) {
    if (attribute.count() == count || attribute.values.empty()) return attribute;
    fail(Fault::corrupt, "a primitive has {} positions, but {} of another attribute; {}", count,
         attribute.count(), remedy::export_again);
  }

  Vertices add_vertices(Primitive& primitive, const glm::dmat4& transform) {
    const Numbers positions = primitive.attribute("POSITION");
    const Vertices vertices{mesh_.vertex_count(), positions.count()};
    if (positions.width != 3) fail(Fault::corrupt, "POSITION is no VEC3; {}", remedy::export_again);
    if (vertices.first + vertices.count > limits::vertices) {
      fail(Fault::limit, "more than {} vertices; export a part of the scene", limits::vertices);
    }
    document_.claim(memory_for_a_vertex * vertices.count);
    for (size_t v = 0; v < vertices.count; ++v) {
      builder_.add_vertex(transform * glm::dvec4(element<3>(positions, v), 1));
    }
    const Numbers normals = checked(primitive.attribute("NORMAL"), vertices.count);
    const glm::dmat3 turn = glm::transpose(glm::inverse(glm::dmat3(transform)));
    if (normals.count() != 0) mesh_.normals.resize(vertices.first);
    for (size_t v = 0; v < normals.count(); ++v) {
      mesh_.normals.push_back(normalize_or(turn * element<3>(normals, v), vec3(0)));
    }
    const Numbers colors = checked(primitive.attribute("COLOR_0"), vertices.count);
    if (colors.count() != 0) mesh_.colors.resize(vertices.first, Rgba(255));
    for (size_t v = 0; v < colors.count(); ++v) {
      mesh_.colors.emplace_back(srgb_from_linear(unit_color(element<4>(colors, v))) * 255.0f +
                                0.5f);
    }
    return vertices;
  }

  void add_triangles(std::span<const double> corners, const Vertices& vertices, bool is_mirrored,
                     const Numbers& uvs, const Look& look) {
    document_.claim(memory_for_a_corner * corners.size());
    if (corners.size() % 3 != 0) report_.loss("dropped indices that make no whole triangle");
    const size_t first = mesh_.triangles.size();
    for (size_t at = 0; at + 3 <= corners.size(); at += 3) {
      Triangle triangle;
      std::array<vec2, 3> places;
      for (size_t k = 0; k < 3; ++k) {
        const double index = corners[at + (is_mirrored ? (3 - k) % 3 : k)];
        const uint32_t v = to_index(index, vertices.count);
        if (v == none) {
          fail(Fault::corrupt, "a primitive names vertex {}, but has {}; {}", index, vertices.count,
               remedy::export_again);
        }
        triangle[k] = vertices.first + v;
        if (uvs.count() != 0) places[k] = texture_place(element<2>(uvs, v), look);
      }
      builder_.add_polygon(triangle, std::span(places).first(uvs.count() != 0 ? 3 : 0));
    }
    builder_.set_material(first, look.material);
  }

  // glTF's origin is the top left.
  vec2 texture_place(const dvec2& given, const Look& look) {
    const dvec2 uv(look.uv_transform * dvec3(given, 1));
    constexpr double slack = 0.01;
    if (!look.repeats && glm::clamp(uv, -slack, 1 + slack) != uv) {
      dropped_.insert("texture wrapping other than repeat");
    }
    return {uv.x, 1 - uv.y};
  }

  const Look& look_of(const Node& index) {
    static const Look plain;
    if (index.is_null()) return plain;
    const Node& json = document_.item("materials", index);
    const auto [entry, is_new] = looks_.try_emplace(&json);
    if (is_new) entry->second = add_material(json);
    return entry->second;
  }

  Look add_material(const Node& json) {
    const Node& metallic = member(json, "pbrMetallicRoughness");
    const Node& glossy = extension(json, "KHR_materials_pbrSpecularGlossiness");
    const bool is_glossy = !glossy.is_null();
    const Node& factor =
        is_glossy ? member(glossy, "diffuseFactor") : member(metallic, "baseColorFactor");
    const Node& map =
        is_glossy ? member(glossy, "diffuseTexture") : member(metallic, "baseColorTexture");
    if (json.contains("normalTexture") || json.contains("occlusionTexture") ||
        json.contains("emissiveTexture") || metallic.contains("metallicRoughnessTexture") ||
        glossy.contains("specularGlossinessTexture")) {
      report_.loss(other_maps_dropped);
    }

    Material material{json.value("name", ""),
                      srgb_from_linear(unit_color(vector_or(factor, glm::dvec4(1))))};
    if (json.value("alphaMode", "OPAQUE") == "OPAQUE") material.color.a = 1;
    Look look{static_cast<uint32_t>(mesh_.materials.size())};
    if (!map.is_null()) {
      const Node& texture = document_.item("textures", member(map, "index"));
      material.texture = texture_of(member(texture, "source"));
      read_mapping(map, texture, look);
    }
    mesh_.materials.push_back(std::move(material));
    return look;
  }

  void read_mapping(const Node& map, const Node& texture, Look& look) const {
    const Node& move = extension(map, "KHR_texture_transform");
    look.uv_set = whole(move, "texCoord", whole(map, "texCoord", 0));
    const double angle = move.contains("rotation") ? move["rotation"].get<double>() : 0;
    const dvec2 scale = vector_or(member(move, "scale"), dvec2(1));
    look.uv_transform = {scale.x * dvec3(std::cos(angle), -std::sin(angle), 0),
                         scale.y * dvec3(std::sin(angle), std::cos(angle), 0),
                         dvec3(vector_or(member(move, "offset"), dvec2(0)), 1)};
    if (!texture.contains("sampler")) return;
    const Node& sampler = document_.item("samplers", texture["sampler"]);
    look.repeats =
        whole(sampler, "wrapS", repeat) == repeat && whole(sampler, "wrapT", repeat) == repeat;
  }

  uint32_t texture_of(const Node& index) {
    if (index.is_null()) {
      report_.loss(
          "dropped a texture that is there only as KTX2, WebP or the like; use PNG or JPEG");
      return none;
    }
    const Node& image = document_.item("images", index);
    const auto [entry, is_new] = textures_.try_emplace(&image);
    if (is_new) entry->second = add_image(image);
    return entry->second;
  }

  uint32_t add_image(const Node& image) {
    const std::string uri = image.value("uri", "");
    std::string name = file_in_uri(uri);
    if (name.empty()) name = image.value("name", "texture");
    if (uri.empty()) {
      const ByteSpan file = document_.view(member(image, "bufferView"));
      document_.claim(file.size());
      return add_texture(builder_, name, Bytes(file.begin(), file.end()), report_);
    }
    return add_texture(builder_, name, document_.fetch(uri), report_);
  }

  Report& report_;
  MeshBuilder builder_;
  Document document_;
  const Node& root_ = document_.root();
  PagedMesh& mesh_ = builder_.mesh;
  std::map<const Node*, Look> looks_;
  std::map<const Node*, uint32_t> textures_;
  std::set<std::string> dropped_;
};

}  // namespace
}  // namespace aqp::gltf

namespace aqp {

PagedMesh read_gltf(Source& source, const ReadOptions& options, Report& report) {
  try {
    return gltf::SceneReader(source, options, report).read();
  } catch (const gltf::Node::exception& error) {
    const std::string_view text =
        error.what();  // "[json.exception.type_error.302] type must be..."
    fail(Fault::corrupt, "not valid glTF: {}; {}", quote(trim(text.substr(text.find(']') + 1))),
         remedy::export_again);
  }
}

}  // namespace aqp
