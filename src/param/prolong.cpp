// Coarse-to-fine embedding, after Hormann, Greiner and Campagna, "Hierarchical Parametrization of
// Triangulated Surfaces": the smooth part of the map is settled while the mesh is small.
#include "param/prolong.h"

#include <algorithm>

#include "param/relax.h"

namespace aqp::param {
namespace {

// The triangles that one end of a new edge takes from the vertex that was split, unfolded into the
// plane of the first.
struct Wedge {
  struct Slice {
    uint32_t half_edge;  // from the apex of the wedge
    Motion motion;       // from its triangle's plane to the wedge's
  };
  std::vector<Slice> slices;
  std::vector<dvec2> rim;  // Cartesian, about the apex; one more than the slices
  int quarter_turns = 0;   // whole ones, between the first and the last of the rim
};

int quadrant(const dvec2& axis, const dvec2& v) {
  const bool is_ahead = glm::dot(axis, v) > 0;
  return cross(axis, v) >= 0 ? (is_ahead ? 0 : 1) : (is_ahead ? 3 : 2);
}

class Splitter {
 public:
  explicit Splitter(Embedding& embedding) : map_(embedding), relaxer_(embedding) {}

  bool split() {
    uint32_t edge = map_.mesh.split();
    const uint32_t added = map_.mesh.tail(edge);
    const uint32_t kept = map_.mesh.head(edge);
    map_.places[added] = map_.places[kept];
    map_.pinned[added] = map_.pinned[kept];
    map_.mesh.for_each_spoke(added, [&](uint32_t h) { map_.measure_rest(face_of(h)); });
    unfold(edge, wedge_);
    // A wedge of a whole turn has no room for a flat vertex, so the other end leaves the cone.
    if (map_.pinned[kept] && wedge_.quarter_turns >= 3) {
      unfold(map_.mesh.twin(edge), other_wedge_);
      if (other_wedge_.quarter_turns < wedge_.quarter_turns) {
        std::swap(wedge_, other_wedge_);
        edge = map_.mesh.twin(edge);
      }
    }
    if (wedge_.quarter_turns >= 4 || !open(edge)) return false;
    relaxer_.relax(map_.mesh.tail(edge), 4);
    relaxer_.relax(map_.mesh.head(edge), 1);
    return true;
  }

 private:
  void unfold(uint32_t edge, Wedge& wedge) const {
    const ProgressiveMesh& mesh = map_.mesh;
    const uint32_t first = mesh.next_spoke(edge);
    const uint32_t end = next_in_face(mesh.twin(edge));
    const dvec2 apex = map_.corner(first);
    wedge.slices.clear();
    wedge.rim.assign(1, to_cartesian(map_.corner(next_in_face(first)) - apex));
    wedge.quarter_turns = 0;
    Motion motion;
    for (uint32_t h = first; h != end; h = mesh.next_spoke(h)) {
      if (h != first) motion = motion * map_.transition(mesh.twin(h));
      wedge.slices.push_back({h, motion});
      wedge.rim.push_back(to_cartesian(motion(map_.corner(previous_in_face(h))) - apex));
      wedge.quarter_turns += (quadrant(wedge.rim[0], wedge.rim.back()) - wedge.quarter_turns) & 3;
    }
  }

  // Along the wedge's bisector, halfway to where the first triangle would flip.
  dvec2 first_step() const {
    const dvec2 gap = glm::normalize(wedge_.rim.front()) - glm::normalize(wedge_.rim.back());
    const dvec2 direction(-gap.y, gap.x);
    double nearness = 0;
    for (size_t i = 0; i < wedge_.slices.size(); ++i) {
      const dvec2& p = wedge_.rim[i];
      const dvec2& q = wedge_.rim[i + 1];
      nearness = std::max(nearness, cross(direction, q - p) / cross(p, q));
    }
    return direction / (2 * nearness);
  }

  // Moves the edge's tail into its wedge, which opens the two triangles on the edge.
  bool open(uint32_t edge) {
    const dvec2 step = first_step();
    if (!(cross(wedge_.rim.front(), step) > 0 && cross(step, wedge_.rim.back()) > 0)) return false;
    size_t entered = 0;
    while (cross(step, wedge_.rim[entered + 1]) <= 0) ++entered;
    const auto [first, first_motion] = wedge_.slices.front();
    const auto [last, last_motion] = wedge_.slices.back();
    const Motion to_slice = wedge_.slices[entered].motion.inverse();
    const auto [place, to_face] = map_.locate(face_of(wedge_.slices[entered].half_edge),
                                              to_slice(map_.corner(first) + from_cartesian(step)));

    // The new triangles lie in the frame of the vertex that moves.
    const Motion from_wedge = to_face * to_slice;
    const uint32_t twin = map_.mesh.twin(edge);
    std::vector<Motion>& charts = map_.charts;
    charts[edge] = charts[next_in_face(twin)] = Motion();
    charts[next_in_face(edge)] = from_wedge * charts[first];
    charts[previous_in_face(edge)] = from_wedge * charts[next_in_face(first)];
    charts[twin] = from_wedge * last_motion * charts[last];
    charts[previous_in_face(twin)] = from_wedge * last_motion * charts[previous_in_face(last)];
    for (const auto& [h, motion] : wedge_.slices) charts[h] = (from_wedge * motion).inverse();
    map_.places[map_.mesh.tail(edge)] = place;
    map_.pinned[map_.mesh.tail(edge)] = false;
    return true;
  }

  Embedding& map_;
  VertexRelaxer relaxer_;
  Wedge wedge_;
  Wedge other_wedge_;
};

// Small meshes are cheap to relax well, and large ones have only local noise left to remove.
int sweeps_for(uint32_t vertices) {
  constexpr uint32_t steps_for_each_level = 600'000;
  return static_cast<int>(std::clamp(steps_for_each_level / vertices, 8u, 100u));
}

}  // namespace

bool prolong(Embedding& embedding, uint32_t vertices, Stage* stage) {
  const ProgressiveMesh& mesh = embedding.mesh;
  const auto all = static_cast<uint32_t>(mesh.positions().size());
  vertices = std::min(vertices, all);
  Splitter splitter(embedding);
  while (mesh.vertex_count() < vertices && !mesh.is_complete()) {
    uint32_t level = vertices;
    while (level / 2 > mesh.vertex_count()) level /= 2;
    while (mesh.vertex_count() < level && !mesh.is_complete()) {
      if (!splitter.split()) return false;
    }
    relax_globally(embedding, sweeps_for(level));
    relax_worst(embedding);
    if (stage) stage->progress(static_cast<double>(level) / vertices);
  }
  return true;
}

}  // namespace aqp::param
