// Loops around handles are recognised by a cocycle, which comes from the tree and cotree of
// Eppstein, "Dynamic Generators of Topologically Embedded Graphs".
#include "reconstruct/handles.h"

#include <algorithm>

#include "base/disjoint_sets.h"
#include "base/random.h"
#include "mesh/topology.h"

namespace aqp::reconstruct {
namespace {

// Edges are about a cell long, so this goes around something about two cells thick.
constexpr size_t longest_loop = 8;
// Loops that touch cannot be cut in one round.
constexpr int most_rounds = 4;

// Half-edges, each starting where the one before ends.
using Loop = std::vector<uint32_t>;

// A label for each half-edge, the same as its twin's. Those around a triangle cancel under XOR, and
// so do those of any loop that parts the surface in two. Those around a handle all but never do.
std::vector<uint32_t> label_edges(const Mesh& mesh, std::span<const uint32_t> twins) {
  std::vector<uint32_t> entries;  // of a breadth-first walk over the triangles
  std::vector<bool> is_reached(mesh.triangles.size()), is_crossed(twins.size());
  const auto leave = [&](uint32_t t) {
    for (uint32_t h = 3 * t; h < 3 * t + 3; ++h) {
      if (is_reached[face_of(twins[h])]) continue;
      is_reached[face_of(twins[h])] = is_crossed[h] = is_crossed[twins[h]] = true;
      entries.push_back(twins[h]);
    }
  };
  size_t next = 0;
  for (uint32_t seed = 0; seed < mesh.triangle_count(); ++seed) {
    if (is_reached[seed]) continue;
    is_reached[seed] = true;
    for (leave(seed); next < entries.size(); ++next) leave(face_of(entries[next]));
  }

  // The edges that the walk did not cross are a spanning tree, and two more for each handle.
  std::vector<uint32_t> labels(twins.size(), 0);
  DisjointSets tree(mesh.positions.size());
  Random random(0);
  for (uint32_t h = 0; h < twins.size(); ++h) {
    if (is_crossed[h] || twins[h] < h) continue;
    if (tree.unite(tail(mesh.triangles, h), head(mesh.triangles, h))) continue;
    labels[h] = labels[twins[h]] = static_cast<uint32_t>(random.next());
  }
  for (; next > 0; --next) {
    const uint32_t h = entries[next - 1];
    labels[h] = labels[twins[h]] = labels[next_in_face(h)] ^ labels[previous_in_face(h)];
  }
  return labels;
}

// Breadth-first searches, each for two paths from one vertex that meet with different labels.
class LoopFinder {
 public:
  LoopFinder(const Mesh& mesh, std::span<const uint32_t> twins, std::span<const uint32_t> labels)
      : triangles_(mesh.triangles),
        twins_(twins),
        labels_(labels),
        visits_(mesh.positions.size()) {}

  // A short loop around a handle near the tail of `start`, or else an empty one.
  Loop find(uint32_t start) {
    const uint32_t source = tail(triangles_, start);
    if (visits_[source].was_source) return {};
    visits_[source] = {source, start, 0, 0, true};
    queue_.assign(1, source);
    uint32_t closing = none;
    for (size_t i = 0; i < queue_.size() && closing == none; ++i) {
      const Visit& from = visits_[queue_[i]];
      if (2 * size_t{from.depth} >= longest_loop) break;
      for_each_spoke(twins_, from.back, [&](uint32_t h) {
        Visit& to = visits_[head(triangles_, h)];
        const uint32_t label = from.label ^ labels_[h];
        if (to.source != source) {
          to = {source, twins_[h], label, from.depth + 1, to.was_source};
          queue_.push_back(head(triangles_, h));
        } else if (to.label != label) {
          closing = h;
        }
      });
    }
    return closing == none ? Loop() : loop_through(closing);
  }

 private:
  struct Visit {
    uint32_t source = none;
    uint32_t back = none;  // the half-edge towards the source
    uint32_t label = 0;    // of the whole path
    uint32_t depth = 0;
    bool was_source = false;
  };

  // Follows the paths from both ends of `closing` back to where they join.
  Loop loop_through(uint32_t closing) const {
    Loop loop{closing};
    for (uint32_t last = head(triangles_, closing), first = tail(triangles_, closing);
         last != first;) {
      if (visits_[last].depth > visits_[first].depth) {
        loop.push_back(visits_[last].back);
        last = head(triangles_, loop.back());
      } else {
        loop.insert(loop.begin(), twins_[visits_[first].back]);
        first = tail(triangles_, loop.front());
      }
    }
    return loop;
  }

  std::span<const Triangle> triangles_;
  std::span<const uint32_t> twins_;
  std::span<const uint32_t> labels_;
  std::vector<Visit> visits_;
  std::vector<uint32_t> queue_;
};

// Shortest first, and no two with a vertex in common.
std::vector<Loop> find_disjoint_loops(const Mesh& mesh, std::span<const uint32_t> twins) {
  const std::vector<uint32_t> labels = label_edges(mesh, twins);
  LoopFinder finder(mesh, twins, labels);
  std::vector<Loop> loops;
  // Every loop around a handle has a labelled edge.
  for (uint32_t h = 0; h < twins.size(); ++h) {
    if (labels[h] == 0 || twins[h] < h) continue;
    if (Loop loop = finder.find(h); !loop.empty()) loops.push_back(std::move(loop));
  }
  std::stable_sort(loops.begin(), loops.end(),
                   [](const Loop& a, const Loop& b) { return a.size() < b.size(); });
  std::vector<Loop> disjoint;
  std::vector<bool> is_used(mesh.positions.size());
  for (const Loop& loop : loops) {
    const auto starts_at_used = [&](uint32_t h) { return is_used[tail(mesh.triangles, h)]; };
    if (std::any_of(loop.begin(), loop.end(), starts_at_used)) continue;
    for (const uint32_t h : loop) is_used[tail(mesh.triangles, h)] = true;
    disjoint.push_back(loop);
  }
  return disjoint;
}

// Spares the longest of the loops that would together cut a piece off.
std::vector<Loop> without_separating(std::vector<Loop> loops, std::span<const uint32_t> twins) {
  std::vector<uint32_t> cut_twins(twins.begin(), twins.end());
  for (const Loop& loop : loops) {
    for (const uint32_t h : loop) cut_twins[h] = cut_twins[twins[h]] = none;
  }
  const Components pieces = find_components(cut_twins);
  DisjointSets rejoined(pieces.count);
  std::vector<Loop> harmless;
  for (; !loops.empty(); loops.pop_back()) {
    const uint32_t h = loops.back().front();
    if (!rejoined.unite(pieces.of_triangle[face_of(h)], pieces.of_triangle[face_of(twins[h])])) {
      harmless.push_back(std::move(loops.back()));
    }
  }
  return harmless;
}

// Gives the triangles to the left of the loop new vertices, drawn a little into that side so that
// the two caps do not touch, and closes them with a fan.
void cap_left_side(Mesh& mesh, std::span<const uint32_t> twins, const Loop& loop) {
  const uint32_t first = mesh.vertex_count();
  const auto size = static_cast<uint32_t>(loop.size());
  vec3 center(0);
  for (uint32_t i = 0; i < size; ++i) {
    const uint32_t arriving = loop[(i + size - 1) % size];
    const vec3 position = mesh.positions[tail(mesh.triangles, loop[i])];
    vec4 offsets(0);
    for (uint32_t h = loop[i];; h = twins[previous_in_face(h)]) {
      for (const uint32_t v : mesh.triangles[face_of(h)]) {
        offsets += vec4(mesh.positions[v] - position, 1);
      }
      mesh.triangles[h / 3][h % 3] = first + i;
      if (previous_in_face(h) == arriving) break;
    }
    center += mesh.positions.emplace_back(position + vec3(offsets) / offsets.w);
    mesh.triangles.push_back({first + (i + 1) % size, first + i, first + size});
  }
  mesh.positions.push_back(center / static_cast<float>(size));
}

}  // namespace

uint32_t remove_tiny_handles(Mesh& mesh) {
  uint32_t removed = 0;
  for (int round = 0; round < most_rounds; ++round) {
    const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
    std::vector<Loop> loops = without_separating(find_disjoint_loops(mesh, twins), twins);
    if (loops.empty()) break;
    for (Loop& loop : loops) {
      cap_left_side(mesh, twins, loop);
      std::reverse(loop.begin(), loop.end());
      for (uint32_t& h : loop) h = twins[h];
      cap_left_side(mesh, twins, loop);
    }
    removed += static_cast<uint32_t>(loops.size());
  }
  return removed;
}

}  // namespace aqp::reconstruct
