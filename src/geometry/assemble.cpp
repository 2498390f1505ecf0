#include "geometry/assemble.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "base/limits.h"
#include "mesh/edit.h"

namespace aqp {
namespace {

constexpr size_t block_size = 128;  // triangles

// `to` stands for `before` elements, and gets the last `added` of `from`. Where only one has the
// attribute, the other gets blanks.
template <class T>
void append_attribute(std::vector<T>& to, size_t before, std::vector<T>& from, size_t added,
                      const T& blank) {
  if (to.empty() && from.empty()) return;
  to.resize(before, blank);
  if (before == 0 && from.size() == added && added >= to.capacity()) {
    to = std::move(from);
  } else if (!from.empty()) {
    to.insert(to.end(), from.end() - static_cast<ptrdiff_t>(added), from.end());
  }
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

Assembler::Renumbering Assembler::weld(const Piece& piece, bool are_all_used) {
  const Mesh& mesh = piece.mesh;
  if (vertex_count_ + mesh.vertex_count() > limits::vertices) {
    fail(Fault::limit, "the cut has over {} vertices; ask for fewer", limits::vertices);
  }
  Renumbering renumbering;
  auto& [numbers, fresh, offset] = renumbering;
  if (!are_all_used) {
    numbers.assign(mesh.vertex_count(), none);
    for (const Triangle& triangle : mesh.triangles) {
      for (const uint32_t v : triangle) numbers[v] = 0;
    }
  } else if (!piece.joints.empty()) {
    numbers.resize(piece.joints.back().vertex + 1);
  }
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
  offset = static_cast<uint32_t>(vertex_count_ + fresh.size() - numbers.size());
  return renumbering;
}

void Assembler::add_vertices(Mesh& mesh, const Renumbering& renumbering) {
  const std::vector<uint32_t>& fresh = renumbering.fresh;
  const size_t dropped = renumbering.numbers.size() - fresh.size();
  const size_t before = batch_.positions.size(), added = mesh.positions.size() - dropped;
  const auto append = [&](auto& to, auto& from, const auto& blank) {
    // The fresh ones close up toward the rest, which then need not move.
    for (size_t i = from.empty() ? 0 : fresh.size(); i-- != 0;) from[dropped + i] = from[fresh[i]];
    append_attribute(to, before, from, added, blank);
  };
  append(batch_.positions, mesh.positions, vec3(0));
  append(batch_.normals, mesh.normals, vec3(0));
  append(batch_.colors, mesh.colors, Rgba(UINT8_MAX));
  for (size_t s = 0; s < mesh.scalars.size(); ++s) {
    Scalar& scalar = mesh.scalars[s];
    if (s == batch_.scalars.size()) batch_.scalars.push_back({scalar.name, scalar.type, {}});
    append(batch_.scalars[s].values, scalar.values, 0.0);
  }
  vertex_count_ += added;
}

// A block at a time, so that one with no joint is a vector's work and is copied from the cache.
void Assembler::add_triangles(std::vector<Triangle>& triangles, const Renumbering& renumbering) {
  const auto listed = static_cast<uint32_t>(renumbering.numbers.size());
  const uint32_t offset = renumbering.offset;
  if (listed == 0 && offset == 0) {
    return append_attribute(batch_.triangles, batch_.triangles.size(), triangles, triangles.size(),
                            {});
  }
  for (size_t first = 0; first < triangles.size(); first += block_size) {
    const auto block =
        std::span(triangles).subspan(first, std::min(block_size, triangles.size() - first));
    const std::span corners(block[0].data(), 3 * block.size());
    uint32_t below_listed = 0;  // in its top bit
    for (uint32_t& v : corners) {
      below_listed |= v - listed;
      v += offset;
    }
    if (below_listed >> 31) {
      for (uint32_t& v : corners) v = v - offset < listed ? renumbering.numbers[v - offset] : v;
    }
    batch_.triangles.insert(batch_.triangles.end(), block.begin(), block.end());
  }
}

// Only those that its triangles use; `mesh` is left with the new numbers.
void Assembler::add_materials(Mesh& mesh) {
  std::vector<uint32_t> materials(mesh.materials.size(), none);
  std::vector<uint32_t> textures(mesh.textures.size(), none);
  const auto add_texture = [&](Texture texture) {
    const std::tuple key(texture.name, texture.file.size(),
                         std::hash<std::string_view>()(as_text(texture.file)));
    const auto [known, is_new] = known_textures_.emplace(key, texture_count_);
    if (!is_new) return known->second;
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

  const Renumbering renumbering = weld(piece, is_whole || mesh.is_cloud());
  add_vertices(mesh, renumbering);
  add_materials(mesh);
  const size_t before = batch_.triangles.size(), added = mesh.triangles.size();
  add_triangles(mesh.triangles, renumbering);
  append_attribute(batch_.uvs, before, mesh.uvs, added, {vec2(0), vec2(0), vec2(0)});
  append_attribute(batch_.triangle_materials, before, mesh.triangle_materials, added, none);
  append_attribute(batch_.triangle_colors, before, mesh.triangle_colors, added, Rgba(UINT8_MAX));
}

Mesh Assembler::take() {
  return std::exchange(batch_, {});
}

}  // namespace aqp
