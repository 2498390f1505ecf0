// A triangle soup on which edges can be priced and collapsed. geometry/simplify chooses which.
#pragma once

#include <vector>

#include "geometry/quadric.h"
#include "geometry/simplify.h"

namespace aqp {

class Collapser {
 public:
  struct Edge {
    uint32_t a, b;
  };

  // What a collapse would cost; infinite for one that is not allowed.
  struct Price {
    float cost;
    float t = 0;  // the best place on the edge, from 0 at a to 1 at b
  };

  // Both must outlive it. The mesh may have no degenerate triangles.
  Collapser(Mesh& mesh, const SimplifyOptions& options);

  uint32_t triangle_count() const { return triangle_count_; }
  // Clears away what collapses have left, and lists each edge once.
  std::vector<Edge> list_edges();
  // The edge that collapses have made of it; its ends are equal if it is gone.
  Edge current(Edge edge) const {
    for (uint32_t* end : {&edge.a, &edge.b}) {
      *end = merged_into_[merged_into_[*end]];  // nearly always enough, and takes no branch
      while (merged_into_[*end] != *end) *end = merged_into_[*end];
    }
    return edge;
  }
  // Its turn will come soon.
  void prefetch(Edge edge) const {
    __builtin_prefetch(&vertices_[merged_into_[edge.a]]);
    __builtin_prefetch(&vertices_[merged_into_[edge.b]]);
  }

  // From the two ends alone.
  Price price(Edge edge) const { return price(edge, pins_of(edge)); }
  // Collapses the edge and returns 0, unless a closer look finds it dearer than `most`, or not
  // allowed for now: then it returns the cost.
  float collapse(Edge edge, Price quoted, float most);

  // Leaves the mesh whole, and returns the estimate of simplify().
  double finish();

 private:
  // 4 t + k is corner k of triangle t.
  using Corner = uint32_t;

  struct alignas(64) Vertex {
    vec3 position;
    float area = 0;  // its share of the surface
    Quadric quadric{};
    uint32_t fan_start = 0;  // in fans_, which may still list triangles that are gone
    uint32_t fan_size = 0;
  };

  // The hub of a larger fan waits until its rim has shrunk; to search it often would be quadratic.
  static constexpr uint32_t largest_fan = 120;

  // How many triangles a vertex has in common with each end of the edge at hand, and with both.
  struct Visit {
    std::array<uint8_t, 2> shared{};
    uint8_t wings = 0;
    bool is_listed = false;
  };

  // A triangle that has one end of the edge at hand as its corner.
  struct Blade {
    Corner corner;
    uint32_t next, previous;
    vec3 normal;  // as long as twice the area
    vec3 rim;     // from next to previous
  };

  // The triangles around the edge at hand.
  struct Star {
    std::array<std::span<Blade>, 2> fans;      // at each end, those that will remain
    std::vector<std::array<Corner, 2>> wings;  // on the edge: their corners at a and at b
    std::span<uint32_t> ring;                  // the other vertices

    std::array<Blade, 2 * largest_fan> blade_room;
    std::array<uint32_t, 4 * largest_fan + 1> ring_room;
  };

  // The ends that must stay where they are.
  enum Pins : uint8_t { neither = 0, pin_a = 1, pin_b = 2, both = 3 };

  uint32_t& vertex_at(Corner c) { return mesh_.triangles[c >> 2][c & 3]; }
  uint32_t after(Corner c) const { return mesh_.triangles[c >> 2][0b001001 >> 2 * (c & 3) & 3]; }
  uint32_t before(Corner c) const { return mesh_.triangles[c >> 2][0b010010 >> 2 * (c & 3) & 3]; }
  bool is_gone(Corner c) const { return mesh_.triangles[c >> 2][0] == none; }
  bool is_locked(uint32_t v) const { return !options_.locked.empty() && options_.locked[v] != 0; }
  uint32_t walls(uint32_t v) const { return options_.walls.empty() ? 0 : options_.walls[v]; }
  std::span<const Corner> fan(uint32_t v) const {
    return {fans_.data() + vertices_[v].fan_start, vertices_[v].fan_size};
  }
  // In typical edges, which keeps products of lengths within a float's range.
  vec3 offset(uint32_t from, uint32_t to) const {
    return (vertices_[to].position - vertices_[from].position) * scale_;
  }

  // In collapser.cpp: the mesh as a whole.
  void remove_gone_triangles();
  void build_fans();
  void add_face_quadrics();
  void add_outline_quadric(uint32_t vertex, uint32_t along, Corner corner);
  bool is_same_wedge(Corner first, Corner second) const;

  // In collapse.cpp: one edge.
  Pins pins_of(Edge edge) const;
  Price price(Edge edge, Pins pins) const;
  void gather_star(Edge edge);
  bool keeps_topology(Edge edge) const;
  bool is_whole_component() const;
  float drop_component(Edge edge, float most);
  Pins seam_pins() const;
  void measure_blades(Edge edge);
  vec3 best_offset(Edge edge, const Quadric& sum, float t) const;
  bool folds(Edge edge, const vec3& to) const;
  void blend_attributes(Edge edge, uint32_t kept, float t);
  void remove_triangle(Corner corner);

  Mesh& mesh_;
  const SimplifyOptions& options_;
  bool has_seams_;
  float scale_ = 1;
  uint32_t triangle_count_;
  std::vector<Vertex> vertices_;
  std::vector<uint32_t> merged_into_;  // itself, for a vertex that remains
  std::vector<Corner> fans_;
  bool has_outlines_ = false;

  Star star_{};
  std::vector<Visit> visits_;  // blank, but for the star's ring
};

}  // namespace aqp
