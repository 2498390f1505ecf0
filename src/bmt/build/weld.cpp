#include "bmt/build/weld.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/indices.h"
#include "geometry/morton.h"
#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp::bmt {
namespace {

// The side of a cluster is sought among these powers of two of the box's, to a twentieth of one.
constexpr double least_log_side = -14, most_log_side = 1;
constexpr int side_bisections = 8;

// Around any other vertex each neighbour comes as often before as after, so their marks cancel.
template <class Name>
std::vector<uint32_t> open_vertices(const Mesh& mesh, const Name& name) {
  const auto mark = [](uint32_t vertex) {
    const uint32_t mixed = vertex * 0x9E3779B1;
    return (mixed ^ mixed >> 15) * 0x85EBCA6B;
  };
  std::vector<uint32_t> balance(mesh.positions.size());
  for (const Triangle& triangle : mesh.triangles) {
    const uint32_t a = name(triangle[0]), b = name(triangle[1]), c = name(triangle[2]);
    balance[a] += mark(b) - mark(c);
    balance[b] += mark(c) - mark(a);
    balance[c] += mark(a) - mark(b);
  }
  std::vector<uint32_t> open;
  for (uint32_t v = 0; v < balance.size(); ++v) {
    if (balance[v] != 0) open.push_back(v);
  }
  return open;
}

// For each of `count` vertices, the first of the `chosen` with the same key, or else itself.
template <class Key>
std::vector<uint32_t> firsts_by(const Key& key, std::span<const uint32_t> chosen, size_t count) {
  std::vector<std::pair<decltype(key(0u)), uint32_t>> keyed;
  keyed.reserve(chosen.size());
  for (const uint32_t v : chosen) keyed.emplace_back(key(v), v);
  std::sort(keyed.begin(), keyed.end());
  std::vector<uint32_t> firsts = count_to(count);
  for (size_t i = 1; i < keyed.size(); ++i) {
    if (keyed[i].first == keyed[i - 1].first) firsts[keyed[i].second] = firsts[keyed[i - 1].second];
  }
  return firsts;
}

// `Sum` is what values are added up in, and `finish` makes a value of their mean.
template <class Sum, class Value, class Finish>
void average(std::vector<Value>& values, std::span<const uint32_t> mates,
             std::span<const uint8_t> locked, const Finish& finish) {
  std::vector<std::pair<Sum, double>> sums(values.size(), {Sum(0), 0});
  for (size_t v = 0; v < values.size(); ++v) {
    sums[mates[v]].first += Sum(values[v]);
    ++sums[mates[v]].second;
  }
  for (size_t v = 0; v < values.size(); ++v) {
    if (sums[v].second > 1 && locked[v] == 0) values[v] = finish(sums[v].first / sums[v].second);
  }
}

// Of the triangles that `mates` puts on the same three vertices, those of opposite windings cancel,
// which opens no edge. But a sheet with two sides stays, and repeats of a triangle count once.
std::vector<uint32_t> lasting_triangles(const Mesh& mesh, std::span<const uint32_t> mates) {
  struct Face {
    Triangle corners;  // sorted
    bool is_turned;
    Triangle source;  // from its lowest corner
    uint32_t number;

    auto operator<=>(const Face&) const = default;
  };
  std::vector<Face> faces;
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const Triangle source = from_lowest_corner(mesh.triangles[t]);
    const auto [a, b, c] = Triangle{mates[source[0]], mates[source[1]], mates[source[2]]};
    Face face{{a, b, c}, (a < b) + (b < c) + (c < a) == 1, source, t};
    std::ranges::sort(face.corners);
    if (!is_degenerate(face.corners)) faces.push_back(face);
  }
  std::sort(faces.begin(), faces.end());
  faces.erase(std::ranges::unique(faces, {}, &Face::source).begin(), faces.end());

  std::vector<uint32_t> lasting;
  for (size_t first = 0, end = 0; first < faces.size(); first = end) {
    ptrdiff_t excess = 0;  // of the winding that comes first
    for (; end < faces.size() && faces[end].corners == faces[first].corners; ++end) {
      excess += faces[end].is_turned ? -1 : 1;
    }
    if (excess == 0) lasting.insert(lasting.end(), {faces[first].number, faces[end - 1].number});
    for (; excess > 0; --excess) lasting.push_back(faces[first++].number);
    for (size_t last = end; excess < 0; ++excess) lasting.push_back(faces[--last].number);
  }
  return lasting;
}

}  // namespace

Rips find_rips(const Mesh& mesh) {
  const std::vector<uint32_t> open = open_vertices(mesh, std::identity());
  const auto place = [&](uint32_t v) {
    return std::tuple(mesh.positions[v].x, mesh.positions[v].y, mesh.positions[v].z);
  };
  std::vector<uint32_t> mates = firsts_by(place, open, mesh.positions.size());
  if (std::ranges::all_of(open, [&](uint32_t v) { return mates[v] == v; })) return {{}, open};
  std::vector<uint32_t> still_open = open_vertices(mesh, [&](uint32_t v) { return mates[v]; });
  return {std::move(mates), std::move(still_open)};
}

void weld(Mesh& mesh, std::vector<uint32_t> mates, std::span<const uint8_t> locked) {
  // A group with a locked vertex gathers there.
  std::vector<uint32_t> hosts = mates;
  for (uint32_t v = 0; v < mates.size(); ++v) {
    if (locked[v] != 0) hosts[mates[v]] = v;
  }
  for (uint32_t v = 0; v < mates.size(); ++v) mates[v] = locked[v] != 0 ? v : hosts[mates[v]];

  average<dvec3>(mesh.positions, mates, locked, [](const dvec3& mean) { return vec3(mean); });
  average<dvec3>(mesh.normals, mates, locked,
                 [](const dvec3& mean) { return normalize_or(mean, vec3(0)); });
  average<glm::dvec4>(mesh.colors, mates, locked,
                      [](const glm::dvec4& mean) { return Rgba(mean + 0.5); });
  for (Triangle& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v = mates[v];
  }
}

double cluster(Mesh& mesh, uint32_t goal, std::span<const uint8_t> locked) {
  std::vector<uint32_t> free;
  for (const Triangle& triangle : mesh.triangles) {
    std::ranges::copy_if(triangle, std::back_inserter(free),
                         [&](uint32_t v) { return !locked[v]; });
  }
  std::ranges::sort(free);
  free.erase(std::ranges::unique(free).begin(), free.end());

  const MortonCube cube = MortonCube::around(local_bounds(mesh), 1);
  const auto mates_for = [&](double log_side) {
    const double side = std::exp2(log_side);
    const auto cube_of = [&](uint32_t v) {
      return morton_code(ivec3(cube.to_unit(mesh.positions[v]) / side));
    };
    return firsts_by(cube_of, free, mesh.positions.size());
  };
  double too_fine = least_log_side, enough = most_log_side;
  for (int step = 0; step < side_bisections; ++step) {
    const double middle = (too_fine + enough) / 2;
    (lasting_triangles(mesh, mates_for(middle)).size() <= goal ? enough : too_fine) = middle;
  }

  const std::vector<uint32_t> mates = mates_for(enough);
  const std::vector<vec3> before = mesh.positions;
  select_triangles(mesh, lasting_triangles(mesh, mates));
  weld(mesh, mates, locked);
  double squares = 0;
  for (const uint32_t v : free) {
    squares += squared_length(dvec3(mesh.positions[mates[v]]) - dvec3(before[v]));
  }
  // Only one direction of three leads off the surface.
  return free.empty() ? 0 : std::sqrt(squares / (3 * static_cast<double>(free.size())));
}

}  // namespace aqp::bmt
