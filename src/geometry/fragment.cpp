#include "geometry/fragment.h"

#include <algorithm>
#include <bit>

#include "base/indices.h"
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

// Copies the `chosen` triangles to `part`, and returns the vertices that they use.
std::vector<uint32_t> copy_triangles(const Mesh& mesh, std::span<const uint32_t> chosen,
                                     Mesh& part) {
  // All `none` between calls, so that a small part of a large mesh costs little.
  thread_local std::vector<uint32_t> numbers;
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

// Gives each id its vertex in a fragment.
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
  append_bytes(fragment.ids, in.take_rest());
  return fragment;
}

// Gives each fragment's triangles vertices of their own, which follow those of the fragment before,
// and numbers them from its first. Returns each one's old number, and their count in each fragment.
PagedArray<uint32_t> unweld_fragments(PagedMesh& mesh, std::vector<size_t>& vertex_counts) {
  PagedArray<uint32_t> sources(mesh.paging);
  PagedArray<Triangle> triangles(mesh.paging);
  triangles.reserve(mesh.triangles.size());
  std::vector<uint64_t> ids;
  for (size_t first = 0; first < mesh.triangles.size(); first += fragment_primitives) {
    std::vector<Triangle> part = mesh.triangles.copy(
        first, std::min<size_t>(fragment_primitives, mesh.triangles.size() - first));
    mesh.triangles.drop_before(first + part.size());
    ids.clear();
    IdTable table(3 * part.size(), ids);
    for (Triangle& triangle : part) {
      for (uint32_t& vertex : triangle) vertex = table.vertex_of(vertex);
    }
    triangles.append(part);
    for (const uint64_t id : ids) sources.push_back(static_cast<uint32_t>(id));
    vertex_counts.push_back(ids.size());
  }
  mesh.triangles = std::move(triangles);
  visit_vertex_arrays([&](const auto& /*blank*/, auto& values) { select(values, sources); }, mesh);
  return sources;
}

// For visit_vertex_arrays() and the like: moves a stretch of a paged array to a vector.
auto moving(size_t first, size_t count) {
  return [=](const auto& /*blank*/, auto& to, auto& from) {
    if (from.empty()) return;
    to = from.copy(first, count);
    from.drop_before(first + count);
  };
}

void fragment_triangles(PagedMesh& mesh, Spill& spill, FragmentedMesh& whole) {
  whole.unused_vertices = count_unused_vertices(mesh);
  std::vector<size_t> vertex_counts;
  const PagedArray<uint32_t> ids = unweld_fragments(mesh, vertex_counts);
  Spacing spacing;
  size_t first_vertex = 0;
  for (const size_t vertices : vertex_counts) {
    const size_t first = whole.fragments.size() * fragment_primitives;
    const auto move_triangles =
        moving(first, std::min<size_t>(fragment_primitives, mesh.triangles.size() - first));
    Fragment part{empty_like(mesh), {}};
    move_triangles(Triangle{}, part.mesh.triangles, mesh.triangles);
    visit_triangle_attributes(move_triangles, part.mesh, mesh);
    visit_vertex_arrays(moving(first_vertex, vertices), part.mesh, mesh);
    ids.visit_runs(first_vertex, vertices,
                   [&](auto run) { part.ids.insert(part.ids.end(), run.begin(), run.end()); });
    first_vertex += vertices;
    spacing.add_edges(part.mesh);
    whole.fragments.push_back(put_fragment(spill, part));
  }
  whole.spacing = spacing.typical();
}

void fragment_points(PagedMesh& mesh, Spill& spill, FragmentedMesh& whole) {
  for (size_t first = 0; first < mesh.positions.size(); first += fragment_primitives) {
    const size_t count = std::min<size_t>(fragment_primitives, mesh.positions.size() - first);
    Fragment part{empty_like(mesh), {}};
    visit_vertex_arrays(moving(first, count), part.mesh, mesh);
    whole.fragments.push_back(put_fragment(spill, part));
  }
  whole.spacing = cloud_spacing(whole, spill);
}

}  // namespace

Fragment extract(const Fragment& fragment, std::span<const uint32_t> primitives) {
  Fragment part{empty_like(fragment.mesh), {}};
  if (fragment.ids.empty()) {
    visit_vertex_arrays(appending(primitives), part.mesh, fragment.mesh);
  } else {
    const auto used = copy_triangles(fragment.mesh, primitives, part.mesh);
    appending(used)(0, part.ids, fragment.ids);
  }
  return part;
}

Fragment without_unused_vertices(const Fragment& fragment) {
  return extract(fragment, count_to(fragment.primitive_count()));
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

FragmentedMesh fragment_mesh(PagedMesh mesh, Spill& spill) {
  FragmentedMesh whole;
  whole.source = describe(mesh);
  whole.materials = std::move(mesh.materials);
  whole.textures = std::move(mesh.textures);
  (mesh.is_cloud() ? fragment_points : fragment_triangles)(mesh, spill, whole);
  return whole;
}

FragmentedMesh fragment_mesh(Mesh mesh, Spill& spill) {
  std::vector<Texture> textures = std::exchange(mesh.textures, {});
  FragmentedMesh whole = fragment_mesh(borrow(mesh), spill);
  whole.textures = std::move(textures);
  return whole;
}

}  // namespace aqp
