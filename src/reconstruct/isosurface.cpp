// After Kazhdan, Klein, Dalal and Hoppe, "Unconstrained Isosurface Extraction on Arbitrary
// Octrees". The surface is traced on each face of a leaf, by the finer of the two sides, and the
// traces are joined into loops. Both sides see the same trace, so there can be no crack.
#include "reconstruct/isosurface.h"

#include <algorithm>
#include <bit>

#include "base/error.h"
#include "base/limits.h"
#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

// Vertices keep this part of an edge away from its ends, so that no two coincide.
constexpr float end_clearance = 0.01f;
constexpr size_t bricks_per_piece = 256;

ivec3 unit(int axis) {
  return {axis == 0, axis == 1, axis == 2};
}

template <class Visit>
void for_each_bit(Mask mask, const Visit& visit) {
  for (; mask != 0; mask &= mask - 1) visit(local_of(std::countr_zero(mask)));
}

// A node, or the cell or an edge that starts at it.
struct Node {
  size_t level;
  uint32_t brick;
  ivec3 local;
};

// The edges of a brick, along one axis, that have a vertex.
struct Crossings {
  Mask edges = 0;
  uint32_t first_vertex = 0;
};

// A piece of the surface's trace on a leaf, with the inside to its right as seen from without.
struct Segment {
  uint32_t from;
  uint32_t to;
};

// What one task makes. Its centres are numbered as if they were the first after the crossings.
struct Piece {
  std::vector<Triangle> triangles;
  std::vector<vec3> centers;
};

class Extractor {
 public:
  Extractor(const Octree& octree, const Field& field, const MortonCube& cube)
      : octree_(octree),
        field_(field),
        cube_(cube),
        inside_(octree.size()),
        crossings_(octree.size()) {}

  Isosurface run() && {
    for (size_t l = root_level; l < octree_.size(); ++l) find_crossings(l);
    surface_.mesh.positions.resize(crossing_count_);
    surface_.cell_sizes.resize(crossing_count_);
    for (size_t l = root_level; l < octree_.size(); ++l) {
      parallel_for(octree_[l].size(), [&](uint32_t b) { place_vertices(l, b); });
    }
    for (size_t l = root_level; l < octree_.size(); ++l) polygonize_level(l);
    return std::move(surface_);
  }

 private:
  double cell_size(size_t level) const { return std::ldexp(cube_.side, -static_cast<int>(level)); }

  Node moved(const Node& node, const ivec3& step) const {
    const ivec3 local = node.local + step;
    return {node.level, octree_[node.level].neighbors[node.brick][local >> 2], local & 3};
  }

  // The same place, on the next level.
  Node refined(const Node& node) const {
    return {node.level + 1,
            octree_[node.level].children[node.brick][octant_number(node.local >> 1)],
            2 * (node.local & 1)};
  }

  float value(const Node& node) const {
    return field_[node.level][node.brick][slot_of(node.local)];
  }

  // An edge has its vertex on the finest level that has a cell beside it.
  Mask edges_with_vertices(size_t l, uint32_t brick, int axis) const {
    const Level& level = octree_[l];
    const Mask crossed = inside_[l][brick] ^ level.shifted(inside_[l], brick, unit(axis));
    if (crossed == 0) return 0;
    const ivec3 u = unit((axis + 1) % 3), v = unit((axis + 2) % 3);
    Mask present = 0, split = 0;
    for (const ivec3& step : {ivec3(0), -u, -v, -u - v}) {
      present |= level.shifted(level.cells, brick, step);
      split |= level.shifted(level.refined_cells, brick, step);
    }
    return crossed & present & ~split;
  }

  void find_crossings(size_t l) {
    const uint32_t bricks = octree_[l].size();
    inside_[l].resize(bricks, 0);
    parallel_for(bricks, [&](uint32_t b) {
      Mask inside = 0;
      for (size_t i = 0; i < brick_volume; ++i) inside |= Mask{field_[l][b][i] > 0} << i;
      inside_[l][b] = inside;
    });
    crossings_[l].resize(3 * size_t{bricks});
    parallel_for(crossings_[l].size(), [&](size_t i) {
      crossings_[l][i].edges =
          edges_with_vertices(l, static_cast<uint32_t>(i / 3), static_cast<int>(i % 3));
    });
    for (Crossings& crossings : crossings_[l]) {
      crossings.first_vertex = crossing_count_;
      crossing_count_ += static_cast<uint32_t>(std::popcount(crossings.edges));
      if (crossing_count_ > limits::triangles / 3) {
        fail(Fault::limit, "the surface would have too many triangles; lower --depth");
      }
    }
  }

  const Crossings& crossings_at(size_t level, uint32_t brick, int axis) const {
    return crossings_[level][3 * size_t{brick} + static_cast<size_t>(axis)];
  }

  void place_vertices(size_t l, uint32_t brick) {
    const ivec3 corner = brick_side * morton_cell(octree_[l].codes[brick]);
    const double size = cell_size(l);
    for (int axis = 0; axis < 3; ++axis) {
      uint32_t vertex = crossings_at(l, brick, axis).first_vertex;
      for_each_bit(crossings_at(l, brick, axis).edges, [&](const ivec3& local) {
        const Node node{l, brick, local};
        const float a = value(node), b = value(moved(node, unit(axis)));
        dvec3 place(corner + local);
        place[axis] += std::clamp(a / (a - b), end_clearance, 1 - end_clearance);
        surface_.mesh.positions[vertex] = cube_.corner + size * place;
        surface_.cell_sizes[vertex++] = static_cast<float>(size);
      });
    }
  }

  // The edge must be crossed. If it is split, the field is linear along it, so one half is.
  uint32_t vertex_on(const Node& start, int axis) const {
    const auto [edges, first_vertex] = crossings_at(start.level, start.brick, axis);
    const Mask bit = Mask{1} << slot_of(start.local);
    if ((edges & bit) != 0) {
      return first_vertex + static_cast<uint32_t>(std::popcount(edges & (bit - 1)));
    }
    const Node low = refined(start), middle = moved(low, unit(axis));
    return vertex_on((value(low) > 0) != (value(middle) > 0) ? low : middle, axis);
  }

  // The square that is spanned by axes u and v, seen from the side where u turns left into v.
  // Returns how many segments it added.
  int trace_square(const Node& corner, int u, int v, std::vector<Segment>& trace) const {
    const std::array nodes{corner, moved(corner, unit(u)), moved(corner, unit(u) + unit(v)),
                           moved(corner, unit(v))};
    const std::array values{value(nodes[0]), value(nodes[1]), value(nodes[2]), value(nodes[3])};
    const auto is_inside = [&](size_t k) { return values[k % 4] > 0; };
    const auto vertex = [&](size_t side) {
      constexpr std::array<size_t, 4> starts{0, 1, 3, 0};
      return vertex_on(nodes[starts[side % 4]], side % 2 == 0 ? u : v);
    };
    int added = 0;
    for (size_t entry = 0; entry < 4; ++entry) {
      if (is_inside(entry) || !is_inside(entry + 1)) continue;
      size_t exit = entry + 1;
      while (is_inside(exit + 1)) ++exit;
      // Two inside corners across from each other are joined if the saddle between them is inside.
      if (exit == entry + 1 && is_inside(entry + 3) &&
          values[exit % 4] * values[(entry + 3) % 4] > values[entry] * values[(entry + 2) % 4]) {
        exit += 2;
      }
      trace.push_back({vertex(entry), vertex(exit)});
      ++added;
    }
    return added;
  }

  // Returns whether no face has more than one segment.
  bool trace_leaf(const Node& cell, std::vector<Segment>& trace) const {
    bool is_plain = true;
    for (int face = 0; face < 6; ++face) {
      const int axis = face / 2, side = face % 2;
      const int u = (axis + 2 - side) % 3, v = (axis + 1 + side) % 3;
      const Node corner = moved(cell, side * unit(axis));
      const Node beyond = moved(cell, (2 * side - 1) * unit(axis));
      int segments = 0;
      if (beyond.brick != none &&
          (octree_[cell.level].refined_cells[beyond.brick] >> slot_of(beyond.local) & 1) != 0) {
        for (const ivec3& step : {ivec3(0), unit(u), unit(v), unit(u) + unit(v)}) {
          segments += trace_square(moved(refined(corner), step), u, v, trace);
        }
      } else {
        segments = trace_square(corner, u, v, trace);
      }
      is_plain &= segments <= 1;
    }
    return is_plain;
  }

  // Cuts off the corner with the shortest chord, again and again.
  void clip_ears(std::vector<uint32_t>& loop, Piece& piece) const {
    const std::vector<vec3>& positions = surface_.mesh.positions;
    for (size_t n = loop.size(); n > 3; --n) {
      const auto ear = [&](size_t i) {
        return Triangle{loop[i == 0 ? n - 1 : i - 1], loop[i], loop[i + 1 == n ? 0 : i + 1]};
      };
      const auto chord = [&](size_t i) {
        return squared_length(positions[ear(i)[0]] - positions[ear(i)[2]]);
      };
      size_t best = 0;
      for (size_t i = 1; i < n; ++i) best = chord(i) < chord(best) ? i : best;
      piece.triangles.push_back(ear(best));
      loop.erase(loop.begin() + static_cast<ptrdiff_t>(best));
    }
    piece.triangles.push_back({loop[0], loop[1], loop[2]});
  }

  // For a loop whose chords might lie in a face of the leaf, where the neighbour may use them too.
  void fan_about_center(std::span<const uint32_t> loop, Piece& piece) const {
    const auto center = static_cast<uint32_t>(crossing_count_ + piece.centers.size());
    dvec3 sum(0);
    for (size_t i = 0; i < loop.size(); ++i) {
      sum += surface_.mesh.positions[loop[i]];
      piece.triangles.push_back({loop[i], loop[(i + 1) % loop.size()], center});
    }
    piece.centers.emplace_back(sum / static_cast<double>(loop.size()));
  }

  // Removes one closed loop from the trace.
  static void take_loop(std::vector<Segment>& trace, std::vector<uint32_t>& loop) {
    loop.clear();
    uint32_t at = trace.back().from;
    do {
      const auto next =
          std::find_if(trace.begin(), trace.end(), [&](const Segment& s) { return s.from == at; });
      AQP_ASSERT(next != trace.end());
      loop.push_back(at);
      at = next->to;
      *next = trace.back();
      trace.pop_back();
    } while (at != loop.front());
  }

  Mask crossed_leaves(size_t l, uint32_t brick) const {
    const Mask leaves = octree_[l].cells[brick] & ~octree_[l].refined_cells[brick];
    Mask crossed = 0;
    for (int corner = 1; corner < 8 && leaves != 0; ++corner) {
      crossed |= inside_[l][brick] ^ octree_[l].shifted(inside_[l], brick, octant(corner));
    }
    return crossed & leaves;
  }

  Piece polygonize_bricks(size_t l, size_t begin, size_t end) const {
    Piece piece;
    std::vector<Segment> trace;
    std::vector<uint32_t> loop;
    for (auto brick = static_cast<uint32_t>(begin); brick < end; ++brick) {
      for_each_bit(crossed_leaves(l, brick), [&](const ivec3& local) {
        const bool is_plain = trace_leaf({l, brick, local}, trace);
        while (!trace.empty()) {
          take_loop(trace, loop);
          if (is_plain || loop.size() == 3) {
            clip_ears(loop, piece);
          } else {
            fan_about_center(loop, piece);
          }
        }
      });
    }
    return piece;
  }

  void polygonize_level(size_t l) {
    std::vector<Piece> pieces((octree_[l].size() + bricks_per_piece - 1) / bricks_per_piece);
    parallel_blocks(octree_[l].size(), bricks_per_piece, [&](size_t begin, size_t end) {
      pieces[begin / bricks_per_piece] = polygonize_bricks(l, begin, end);
    });
    Mesh& mesh = surface_.mesh;
    size_t triangles = mesh.triangles.size();
    for (const Piece& piece : pieces) triangles += piece.triangles.size();
    mesh.triangles.reserve(triangles);
    for (const Piece& piece : pieces) {
      const uint32_t earlier_centers = mesh.vertex_count() - crossing_count_;
      for (Triangle triangle : piece.triangles) {
        if (triangle[2] >= crossing_count_) triangle[2] += earlier_centers;
        mesh.triangles.push_back(triangle);
      }
      mesh.positions.insert(mesh.positions.end(), piece.centers.begin(), piece.centers.end());
    }
    // Half a cell, because most centres are next to a finer level.
    surface_.cell_sizes.resize(mesh.positions.size(), static_cast<float>(cell_size(l + 1)));
  }

  const Octree& octree_;
  const Field& field_;
  const MortonCube& cube_;
  std::vector<std::vector<Mask>> inside_;
  std::vector<std::vector<Crossings>> crossings_;  // for each level, three to a brick
  uint32_t crossing_count_ = 0;
  Isosurface surface_;
};

}  // namespace

Isosurface extract_isosurface(const Octree& octree, const Field& field, const MortonCube& cube) {
  return Extractor(octree, field, cube).run();
}

}  // namespace aqp::reconstruct
