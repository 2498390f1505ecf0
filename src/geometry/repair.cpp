// After Guéziec, Taubin, Lazarus and Horn, "Cutting and Stitching: Converting Sets of Polygons to
// Manifold Surfaces": decide which half-edges are mates, and let the vertices follow from that.
#include "geometry/repair.h"

#include <algorithm>
#include <limits>

#include "base/disjoint_sets.h"
#include "base/parallel.h"
#include "geometry/holes.h"
#include "geometry/point_index.h"
#include "mesh/edges.h"
#include "mesh/edit.h"
#include "mesh/winding.h"

namespace aqp {
namespace {

// Border vertices are one if they are closer than this part of their shortest border edges: enough
// for two roundings of one number, and too little to see.
constexpr float seam_tolerance = 0.01f;

using HalfEdges = std::span<const uint32_t>;

struct BorderVertices {
  std::vector<uint32_t> numbers;
  std::vector<vec3> positions;
  std::vector<float> tolerances;
};

BorderVertices find_border_vertices(const Mesh& mesh) {
  constexpr float inner = std::numeric_limits<float>::infinity();
  std::vector<float> shortest(mesh.positions.size(), inner);
  for_each_edge(mesh.triangles, mesh.vertex_count(), [&](HalfEdges on_edge) {
    if (on_edge.size() != 1) return;
    const uint32_t a = tail(mesh.triangles, on_edge[0]), b = head(mesh.triangles, on_edge[0]);
    const float length = glm::distance(mesh.positions[a], mesh.positions[b]);
    for (const uint32_t v : {a, b}) shortest[v] = std::min(shortest[v], length);
  });
  BorderVertices border;
  for (uint32_t v = 0; v < shortest.size(); ++v) {
    if (shortest[v] == inner) continue;
    border.numbers.push_back(v);
    border.positions.push_back(mesh.positions[v]);
    border.tolerances.push_back(seam_tolerance * shortest[v]);
  }
  return border;
}

void merge_vertices(Mesh& mesh, DisjointSets& merged) {
  for (Triangle& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v = merged.find(v);
  }
}

uint32_t remove_degenerate(Mesh& mesh) {
  return remove_triangles(mesh, [&](uint32_t t) { return is_degenerate(mesh.triangles[t]); });
}

uint32_t remove_duplicates(Mesh& mesh) {
  std::vector<bool> is_duplicate(mesh.triangles.size());
  std::vector<std::pair<uint32_t, uint32_t>> faces;  // the far corner, and the triangle
  for_each_edge(mesh.triangles, mesh.vertex_count(), [&](HalfEdges on_edge) {
    faces.clear();
    for (const uint32_t h : on_edge) {
      faces.emplace_back(tail(mesh.triangles, previous_in_face(h)), face_of(h));
    }
    std::sort(faces.begin(), faces.end());
    for (size_t i = 1; i < faces.size(); ++i) {
      if (faces[i].first == faces[i - 1].first) is_duplicate[faces[i].second] = true;
    }
  });
  return remove_triangles(mesh, [&](uint32_t t) { return is_duplicate[t]; });
}

// Like twins, but whatever the winding. Of the faces on a non-manifold edge, two are mates if they
// alone belong to one sheet, so that a fin comes off and solids that touch come apart.
std::vector<uint32_t> find_mates(const Mesh& mesh) {
  std::vector<uint32_t> mates(3 * mesh.triangles.size(), none);
  DisjointSets sheets(mesh.triangles.size());
  std::vector<std::vector<uint32_t>> crowded_edges;
  for_each_edge(mesh.triangles, mesh.vertex_count(), [&](HalfEdges on_edge) {
    if (on_edge.size() > 2) crowded_edges.emplace_back(on_edge.begin(), on_edge.end());
    if (on_edge.size() != 2) return;
    join_twins(mates, on_edge[0], on_edge[1]);
    sheets.unite(face_of(on_edge[0]), face_of(on_edge[1]));
  });
  const auto by_sheet = [&](uint32_t a, uint32_t b) {
    return sheets.find(face_of(a)) < sheets.find(face_of(b));
  };
  for (std::vector<uint32_t>& on_edge : crowded_edges) {
    std::sort(on_edge.begin(), on_edge.end(), by_sheet);
    for (auto first = on_edge.begin(); first != on_edge.end();) {
      const auto end = std::upper_bound(first, on_edge.end(), *first, by_sheet);
      if (end - first == 2) join_twins(mates, first[0], first[1]);
      first = end;
    }
  }
  return mates;
}

// Gives each fan of mated corners a vertex of its own.
uint32_t split_fans(Mesh& mesh, HalfEdges mates) {
  DisjointSets fans(mates.size());
  for (uint32_t h = 0; h < mates.size(); ++h) {
    if (mates[h] == none) continue;
    const bool parallel = tail(mesh.triangles, h) == tail(mesh.triangles, mates[h]);
    fans.unite(h, parallel ? mates[h] : next_in_face(mates[h]));
    if (parallel) fans.unite(next_in_face(h), next_in_face(mates[h]));
  }
  const uint32_t before = mesh.vertex_count();
  std::vector<bool> taken(before);
  for (uint32_t corner = 0; corner < mates.size(); ++corner) {
    uint32_t& v = mesh.triangles[corner / 3][corner % 3];
    if (const uint32_t first = fans.find(corner); first != corner) {
      v = tail(mesh.triangles, first);
    } else if (taken[v]) {
      v = copy_vertex(mesh, v);
    } else {
      taken[v] = true;
    }
  }
  return mesh.vertex_count() - before;
}

// Two edges that were cut apart may still have the same two ends.
uint32_t remove_tangled(Mesh& mesh) {
  std::vector<bool> is_tangled(mesh.triangles.size());
  for_each_edge(mesh.triangles, mesh.vertex_count(), [&](HalfEdges on_edge) {
    if (on_edge.size() == 1 || are_twins(mesh.triangles, on_edge)) return;
    for (const uint32_t h : on_edge) is_tangled[face_of(h)] = true;
  });
  return remove_triangles(mesh, [&](uint32_t t) { return is_tangled[t]; });
}

// Cuts until all is manifold and consistently wound.
void cut_apart(Mesh& mesh, Repairs& repairs) {
  for (uint32_t tangled = 1; tangled != 0;) {
    std::vector<uint32_t> mates = find_mates(mesh);
    std::vector<Winding> windings(mesh.triangles.size());
    for (uint32_t t = 0; t < windings.size(); ++t) {
      if (windings[t] == Winding::undecided) orient_component(mesh.triangles, t, mates, windings);
    }
    repairs.split_vertices += split_fans(mesh, mates);
    for (uint32_t t = 0; t < windings.size(); ++t) {
      if (windings[t] != Winding::flipped) continue;
      flip_triangle(mesh, t);
      ++repairs.rewound_triangles;
    }
    tangled = remove_tangled(mesh);
    repairs.tangled_triangles += tangled;
  }
}

// A cut can leave a border that doubles back on itself, and filling that would take triangles of no
// area. This closes it from the tip, like a zip. Returns how many vertices it merged.
uint32_t zip_slits(Mesh& mesh) {
  DisjointSets merged(mesh.positions.size());
  uint32_t count = 0;
  for (const Hole& hole : find_holes(find_twins(mesh.triangles, mesh.vertex_count()))) {
    std::vector<uint32_t> path;
    size_t open_edges = hole.size();
    for (const uint32_t h : hole) {
      const uint32_t v = head(mesh.triangles, h);
      // The last two edges close by themselves.
      if (open_edges < 4 || path.size() < 2 ||
          mesh.positions[path.end()[-2]] != mesh.positions[v]) {
        path.push_back(v);
        continue;
      }
      path.pop_back();
      count += merged.unite(path.back(), v);
      open_edges -= 2;
    }
  }
  merge_vertices(mesh, merged);
  return count;
}

}  // namespace

uint32_t stitch_seams(Mesh& mesh) {
  const BorderVertices border = find_border_vertices(mesh);
  const PointIndex index(border.positions);
  std::vector<uint32_t> partners(border.numbers.size());
  parallel_for(static_cast<uint32_t>(partners.size()), [&](uint32_t i) {
    std::array<PointIndex::Neighbor, 8> room;
    partners[i] = i;
    for (const auto& [j, squared_distance] : index.nearest(border.positions[i], room)) {
      if (std::sqrt(squared_distance) <= std::min(border.tolerances[i], border.tolerances[j])) {
        partners[i] = std::min(partners[i], j);
      }
    }
  });

  DisjointSets merged(mesh.positions.size());
  uint32_t count = 0;
  for (uint32_t i = 0; i < partners.size(); ++i) {
    const uint32_t v = border.numbers[i];
    count += merged.unite(v, border.numbers[partners[i]]);
    if (!mesh.normals.empty() && mesh.normals[v] != mesh.normals[merged.find(v)]) {
      mesh.normals[merged.find(v)] = vec3(0);
    }
  }
  merge_vertices(mesh, merged);
  return count;
}

Repairs make_manifold(Mesh& mesh) {
  Repairs repairs;
  // Before stitching, because a repeated face hides a seam; and after, because stitching makes
  // more.
  repairs.duplicate_triangles = remove_duplicates(mesh);
  repairs.stitched_vertices = stitch_seams(mesh);
  repairs.degenerate_triangles = remove_degenerate(mesh);
  if (repairs.stitched_vertices != 0) repairs.duplicate_triangles += remove_duplicates(mesh);

  cut_apart(mesh, repairs);
  if (const uint32_t zipped = zip_slits(mesh); zipped != 0) {
    repairs.split_vertices -= std::min(zipped, repairs.split_vertices);
    repairs.degenerate_triangles += remove_degenerate(mesh);
    cut_apart(mesh, repairs);
  }
  return repairs;
}

void Repairs::tell(Report& report) const {
  if (stitched_vertices != 0) {
    report.warn("stitched seams by merging {}", counted(stitched_vertices, "vertex", "vertices"));
  }
  if (degenerate_triangles != 0) {
    report.loss("dropped {}", counted(degenerate_triangles, "degenerate triangle"));
  }
  if (duplicate_triangles != 0) {
    report.loss("dropped {}", counted(duplicate_triangles, "duplicate triangle"));
  }
  if (split_vertices != 0) {
    report.warn("parted pinches and non-manifold edges by adding {}",
                counted(split_vertices, "vertex", "vertices"));
  }
  if (rewound_triangles != 0) {
    report.warn("rewound {} to agree with the rest", counted(rewound_triangles, "triangle"));
  }
  if (tangled_triangles != 0) {
    report.loss("dropped {} on non-manifold edges", counted(tangled_triangles, "triangle"));
  }
}

void refresh_normals(Mesh& mesh) {
  if (mesh.normals.empty()) return;
  const std::vector<vec3> geometric = vertex_normals(mesh);
  for (size_t v = 0; v < geometric.size(); ++v) {
    vec3& normal = mesh.normals[v];
    if (normal == vec3(0)) normal = geometric[v];
    if (glm::dot(normal, geometric[v]) < 0) normal = -normal;
  }
}

}  // namespace aqp
