#include "geometry/fragment.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "geometry/cloud_spacing.h"
#include "mesh/arrays.h"
#include "mesh/grid.h"

namespace aqp {
namespace {

// For visit_vertex_arrays() and the like: appends from[i] to `to` for each i of `chosen`.
auto appending(std::span<const uint32_t> chosen) {
  return [chosen](const auto& /*blank*/, auto& to, const auto& from) {
    if (from.empty()) return;
    const size_t first = to.size();
    to.resize(first + chosen.size());
    for (size_t i = 0; i < chosen.size(); ++i) to[first + i] = from[chosen[i]];
  };
}

// Copies the `chosen` triangles to `part`, and returns the vertices that they use. `numbers` is
// `none` for every vertex before and after, so that a small part of a large mesh costs little.
std::vector<uint32_t> copy_triangles(const Mesh& mesh, std::span<const uint32_t> chosen,
                                     std::vector<uint32_t>& numbers, Mesh& part) {
  if (numbers.size() < mesh.positions.size()) numbers.resize(mesh.positions.size(), none);
  std::vector<uint32_t> used(std::min(3 * chosen.size(), mesh.positions.size()) + 1);
  part.triangles.resize(chosen.size());
  uint32_t count = 0;
  for (size_t t = 0; t < chosen.size(); ++t) {
    const Triangle corners = mesh.triangles[chosen[t]];
    for (size_t k = 0; k < 3; ++k) {  // without a branch, which would be wrong one time in six
      const uint32_t number = std::min(numbers[corners[k]], count);
      used[count] = corners[k];
      count += number == count;
      part.triangles[t][k] = numbers[corners[k]] = number;
    }
  }
  used.resize(count);
  for (const uint32_t vertex : used) numbers[vertex] = none;
  visit_triangle_attributes(appending(chosen), part, mesh);
  visit_vertex_arrays(appending(used), part, mesh);
  return used;
}

// Gives each id of a merged fragment its vertex.
class IdTable {
 public:
  IdTable(size_t most_ids, std::vector<uint64_t>& ids)
      : slots_(std::bit_ceil(2 * most_ids + 2), none),
        shift_(std::countl_zero(uint64_t{slots_.size() - 1})),
        ids_(ids) {
    ids_.reserve(most_ids);
  }

  // An id that is new is appended.
  uint32_t vertex_of(uint64_t id) {
    constexpr uint64_t golden_ratio = 0x9E3779B97F4A7C15;
    auto at = static_cast<size_t>(id * golden_ratio >> shift_);
    for (; slots_[at] != none; at = (at + 1) & (slots_.size() - 1)) {
      if (ids_[slots_[at]] == id) return slots_[at];
    }
    slots_[at] = static_cast<uint32_t>(ids_.size());
    ids_.push_back(id);
    return slots_[at];
  }

 private:
  std::vector<uint32_t> slots_;
  int shift_;
  std::vector<uint64_t>& ids_;
};

// Reserves the arrays of `merged` that any of the fragments has.
void reserve_for(std::span<const Fragment> fragments, size_t vertices, size_t triangles,
                 Mesh& merged) {
  const auto reserving = [](size_t count) {
    return [count](const auto& /*blank*/, auto& to, const auto& from) {
      if (!from.empty()) to.reserve(count);
    };
  };
  merged.triangles.reserve(triangles);
  for (const Fragment& fragment : fragments) {
    if (fragment.mesh.positions.empty()) continue;
    visit_vertex_arrays(reserving(vertices), merged, fragment.mesh);
    visit_triangle_attributes(reserving(triangles), merged, fragment.mesh);
  }
}

// Appends `count` values, or blanks if `from` lacks an array that was reserved in `to`.
auto appending_all(size_t count) {
  return [count](const auto& blank, auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
    if (from.empty() && to.capacity() != 0) to.insert(to.end(), count, blank);
  };
}

void append_welded(const Fragment& fragment, IdTable& table, Mesh& merged) {
  std::vector<uint32_t> numbers(fragment.ids.size());
  std::vector<uint32_t> fresh;
  fresh.reserve(numbers.size());
  for (uint32_t v = 0; v < numbers.size(); ++v) {
    numbers[v] = table.vertex_of(fragment.ids[v]);
    if (numbers[v] == merged.positions.size() + fresh.size()) fresh.push_back(v);
  }
  const auto append_fresh = [&](const auto& blank, auto& to, const auto& from) {
    if (from.empty()) return appending_all(fresh.size())(blank, to, from);
    appending(fresh)(blank, to, from);
  };
  visit_vertex_arrays(append_fresh, merged, fragment.mesh);
  for (const Triangle& t : fragment.mesh.triangles) {
    merged.triangles.push_back({numbers[t[0]], numbers[t[1]], numbers[t[2]]});
  }
  visit_triangle_attributes(appending_all(fragment.mesh.triangles.size()), merged, fragment.mesh);
}

Fragment unpack_fragment(const Bytes& bytes) {
  ByteReader in(bytes);
  Fragment fragment{unpack_arrays(in), {}};
  assign_bytes(fragment.ids, in.take_rest());
  return fragment;
}

}  // namespace

Fragment extract(const Fragment& fragment, std::span<const uint32_t> primitives) {
  Fragment part{empty_like(fragment.mesh), {}};
  if (fragment.ids.empty()) {
    visit_vertex_arrays(appending(primitives), part.mesh, fragment.mesh);
  } else {
    thread_local std::vector<uint32_t> numbers;
    const auto used = copy_triangles(fragment.mesh, primitives, numbers, part.mesh);
    appending(used)(0, part.ids, fragment.ids);
  }
  return part;
}

Fragment merge(std::span<const Fragment> fragments) {
  size_t vertices = 0;
  size_t triangles = 0;
  size_t ids = 0;
  Fragment merged;
  for (const Fragment& fragment : fragments) {
    if (vertices == 0) merged.mesh = empty_like(fragment.mesh);
    vertices += fragment.mesh.positions.size();
    triangles += fragment.mesh.triangles.size();
    ids += fragment.ids.size();
  }
  reserve_for(fragments, vertices, triangles, merged.mesh);
  IdTable table(ids, merged.ids);
  for (const Fragment& fragment : fragments) {
    const Mesh& mesh = fragment.mesh;
    if (!fragment.ids.empty()) {
      append_welded(fragment, table, merged.mesh);
    } else if (!mesh.positions.empty()) {
      visit_vertex_arrays(appending_all(mesh.positions.size()), merged.mesh, mesh);
    }
  }
  return merged;
}

Spill::Handle put_fragment(Spill& spill, const Fragment& fragment) {
  return spill.put(pack_arrays(fragment.mesh, bytes_of(fragment.ids)));
}

Fragment get_fragment(const Spill& spill, const Spill::Handle& handle) {
  return unpack_fragment(spill.get(handle));
}

Fragment take_fragment(Spill& spill, const Spill::Handle& handle) {
  return unpack_fragment(spill.take(handle));
}

FragmentedMesh fragment_mesh(Mesh mesh, Spill& spill) {
  FragmentedMesh whole;
  whole.source = describe(mesh);
  whole.materials = std::move(mesh.materials);
  whole.textures = std::move(mesh.textures);
  const uint32_t count = mesh.is_cloud() ? mesh.vertex_count() : mesh.triangle_count();
  std::vector<uint32_t> numbers;
  std::vector<uint8_t> is_used(mesh.is_cloud() ? 0 : mesh.positions.size());
  Spacing spacing;
  for (uint32_t first = 0; first < count; first += fragment_primitives) {
    std::vector<uint32_t> chosen(std::min(fragment_primitives, count - first));
    std::iota(chosen.begin(), chosen.end(), first);
    Fragment part{empty_like(mesh), {}};
    if (mesh.is_cloud()) {
      visit_vertex_arrays(appending(chosen), part.mesh, mesh);
    } else {
      const std::vector<uint32_t> used = copy_triangles(mesh, chosen, numbers, part.mesh);
      for (const uint32_t vertex : used) is_used[vertex] = 1;
      part.ids.assign(used.begin(), used.end());
      spacing.add_edges(part.mesh);
    }
    whole.fragments.push_back(put_fragment(spill, part));
  }
  whole.unused_vertices = static_cast<uint64_t>(std::ranges::count(is_used, 0));
  whole.spacing = whole.is_cloud() ? cloud_spacing(whole, spill) : spacing.typical();
  return whole;
}

}  // namespace aqp
