#include "geometry/assemble.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "base/limits.h"
#include "mesh/edit.h"

namespace aqp {
namespace {

// `to` stands for `before` elements and `from` for `added`. Where only one has the attribute, the
// other gets blanks.
template <class T>
void append_attribute(std::vector<T>& to, size_t before, const std::vector<T>& from, size_t added,
                      const T& blank) {
  if (to.empty() && from.empty()) return;
  to.resize(before, blank);
  to.insert(to.end(), from.begin(), from.end());
  to.resize(before + added, blank);
}

void keep_drawn_patches(Mesh& mesh, const Node& node, const NodeCut& cut) {
  std::vector<uint32_t> drawn;
  uint32_t first = 0;
  for (const NodePatch& patch : node.patches) {
    const uint32_t end = first + patch.primitives;
    for (uint32_t p = first; patch.is_drawn_in(cut) && p < end; ++p) drawn.push_back(p);
    first = end;
  }
  mesh.is_cloud() ? select_vertices(mesh, drawn) : select_triangles(mesh, drawn);
}

}  // namespace

void Assembler::reserve(uint64_t primitives, bool is_cloud) {
  const auto count = static_cast<size_t>(primitives);
  batch_.positions.reserve(is_cloud ? count : count / 2 + count / 16);
  if (!is_cloud) batch_.triangles.reserve(count);
}

std::vector<uint32_t> Assembler::add_vertices(Piece& piece, bool are_all_used) {
  Mesh& mesh = piece.mesh;
  if (vertex_count_ + mesh.vertex_count() > limits::vertices) {
    fail(Fault::limit, "the cut has over {} vertices; ask for fewer", limits::vertices);
  }
  std::vector<uint32_t> numbers(mesh.positions.size(), are_all_used ? 0 : none);
  if (!are_all_used) {
    for (const Triangle& triangle : mesh.triangles) {
      for (const uint32_t v : triangle) numbers[v] = 0;
    }
  }
  std::vector<uint32_t> fresh;
  fresh.reserve(numbers.size());
  auto joint = piece.joints.begin();
  for (uint32_t v = 0; v < numbers.size(); ++v) {
    const bool is_joint = joint != piece.joints.end() && joint->vertex == v;
    if (numbers[v] != none) {
      const auto next = static_cast<uint32_t>(vertex_count_ + fresh.size());
      numbers[v] = is_joint ? joints_.find_or_add(joint->key, next) : next;
      if (numbers[v] == next) fresh.push_back(v);
    }
    joint += is_joint;
  }
  if (fresh.size() != numbers.size()) select_vertices(mesh, fresh);

  const size_t before = batch_.positions.size(), added = fresh.size();
  append_attribute(batch_.positions, before, mesh.positions, added, vec3(0));
  append_attribute(batch_.normals, before, mesh.normals, added, vec3(0));
  append_attribute(batch_.colors, before, mesh.colors, added, Rgba(UINT8_MAX));
  for (size_t s = 0; s < mesh.scalars.size(); ++s) {
    const Scalar& scalar = mesh.scalars[s];
    if (s == batch_.scalars.size()) batch_.scalars.push_back({scalar.name, scalar.type, {}});
    append_attribute(batch_.scalars[s].values, before, scalar.values, added, 0.0);
  }
  vertex_count_ += added;
  return numbers;
}

// Only those that its triangles use; `mesh` is left with the new numbers.
void Assembler::add_materials(Mesh& mesh) {
  std::vector<uint32_t> materials(mesh.materials.size(), none);
  std::vector<uint32_t> textures(mesh.textures.size(), none);
  const auto add_texture = [&](Texture texture) {
    const size_t dot = texture.name.rfind('.');
    texture.name = fmt::format("texture{}{}", texture_count_,
                               dot == std::string::npos ? ".jpg" : texture.name.substr(dot));
    batch_.textures.push_back(std::move(texture));
    return texture_count_++;
  };
  const auto add_material = [&](Material material) {
    if (material.texture != none) {
      uint32_t& texture = textures[material.texture];
      if (texture == none) texture = add_texture(std::move(mesh.textures[material.texture]));
      material.texture = texture;
      material.name = fmt::format("material{}", material_count_);
    } else {
      for (const auto& [known, number] : plain_materials_) {
        if (known.name == material.name && known.color == material.color) return number;
      }
      plain_materials_.emplace_back(material, material_count_);
    }
    batch_.materials.push_back(std::move(material));
    return material_count_++;
  };
  for (uint32_t& material : mesh.triangle_materials) {
    if (material == none) continue;
    if (materials[material] == none) materials[material] = add_material(mesh.materials[material]);
    material = materials[material];
  }
}

void Assembler::add(Piece piece, const Node& node, const NodeCut& cut) {
  Mesh& mesh = piece.mesh;
  const uint64_t drawn = drawn_primitives(node, cut);
  if (drawn == 0) return;
  const bool is_whole = drawn == node.primitives();
  if (!is_whole) keep_drawn_patches(mesh, node, cut);

  const std::vector<uint32_t> numbers = add_vertices(piece, is_whole || mesh.is_cloud());
  for (Triangle& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v = numbers[v];
  }
  add_materials(mesh);
  const size_t before = batch_.triangles.size(), added = mesh.triangles.size();
  append_attribute(batch_.triangles, before, mesh.triangles, added, {});
  append_attribute(batch_.uvs, before, mesh.uvs, added, {vec2(0), vec2(0), vec2(0)});
  append_attribute(batch_.triangle_materials, before, mesh.triangle_materials, added, none);
  append_attribute(batch_.triangle_colors, before, mesh.triangle_colors, added, Rgba(UINT8_MAX));
}

Mesh Assembler::take() {
  return std::exchange(batch_, {});
}

}  // namespace aqp
