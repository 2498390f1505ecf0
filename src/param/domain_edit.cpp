#include "param/domain_edit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "mesh/topology.h"
#include "param/decimate.h"

namespace aqp::param {
namespace {

using Vertices = std::vector<uint32_t>;

size_t index_in(const Vertices& list, uint32_t item) {
  return static_cast<size_t>(std::find(list.begin(), list.end(), item) - list.begin());
}

// The neighbours of a half-edge's tail, counter-clockwise from its head.
Vertices ring_at(const Domain& domain, uint32_t half_edge) {
  Vertices ring;
  for_each_spoke(domain.twins, half_edge,
                 [&](uint32_t h) { ring.push_back(head(domain.faces, h)); });
  return ring;
}

std::vector<uint32_t> star_at(const Domain& domain, uint32_t half_edge) {
  std::vector<uint32_t> faces;
  for_each_spoke(domain.twins, half_edge, [&](uint32_t h) { faces.push_back(face_of(h)); });
  return faces;
}

// Triangles from `centre` to the outline's edges from `begin` to `end`.
void add_fan(std::vector<Triangle>& faces, uint32_t centre, const Vertices& outline, size_t begin,
             size_t end) {
  for (size_t i = begin; i < end; ++i) {
    faces.push_back({centre, outline[i], outline[(i + 1) % outline.size()]});
  }
}

// Rounded to floats, on which all maths libraries agree.
dvec2 on_regular_polygon(size_t corner, size_t corners) {
  const double angle =
      2 * std::numbers::pi * static_cast<double>(corner) / static_cast<double>(corners);
  return vec2(std::cos(angle), std::sin(angle));
}

// Tutte's embedding: the outline on a regular polygon, and the other vertices, of which there are
// two at most, each at the mean of its neighbours.
std::vector<DomainEdit::Face> flatten(const std::vector<Triangle>& faces, const Vertices& outline) {
  Vertices vertices = outline;
  for (const Triangle& face : faces) {
    for (const uint32_t v : face) {
      if (index_in(vertices, v) == vertices.size()) vertices.push_back(v);
    }
  }
  std::vector<dvec2> points(vertices.size(), dvec2(0));
  for (size_t i = 0; i < outline.size(); ++i) points[i] = on_regular_polygon(i, outline.size());
  const auto point_of = [&](uint32_t v) { return points[index_in(vertices, v)]; };
  constexpr int passes = 3;
  for (int pass = 0; pass < passes; ++pass) {
    for (size_t i = outline.size(); i < vertices.size(); ++i) {
      dvec3 sum(0);
      for (const Triangle& face : faces) {
        for (size_t k = 0; k < 3; ++k) {
          if (face[k] == vertices[i]) sum += dvec3(point_of(face[(k + 1) % 3]), 1);
        }
      }
      points[i] = dvec2(sum) / sum.z;
    }
  }
  std::vector<DomainEdit::Face> flat;
  flat.reserve(faces.size());
  for (const Triangle& f : faces)
    flat.push_back({f, {point_of(f[0]), point_of(f[1]), point_of(f[2])}});
  return flat;
}

int added_irregularity(const Domain& domain, const std::vector<uint32_t>& old_faces,
                       const std::vector<Triangle>& new_faces) {
  struct Valence {
    int before = 0;
    int change = 0;
  };
  Vertices vertices;
  std::vector<Valence> valences;
  const auto valence_of = [&](uint32_t v) -> Valence& {
    const size_t index = index_in(vertices, v);
    if (index < vertices.size()) return valences[index];
    vertices.push_back(v);
    return valences.emplace_back();
  };
  for (const uint32_t f : old_faces) {
    for (uint32_t h = 3 * f; h < 3 * f + 3; ++h) {
      Valence& valence = valence_of(tail(domain.faces, h));
      if (valence.change-- == 0) valence.before = static_cast<int>(valence_at(domain, h));
    }
  }
  for (const Triangle& face : new_faces) {
    for (const uint32_t v : face) ++valence_of(v).change;
  }
  const auto irregularity = [](int valence) {
    return valence == 0 ? 0 : (valence - 6) * (valence - 6);
  };
  int sum = 0;
  for (const auto& [before, change] : valences) {
    sum += irregularity(before + change) - irregularity(before);
  }
  return sum;
}

DomainEdit make_edit(const Domain& domain, const std::vector<uint32_t>& old_faces,
                     const Vertices& outline, const std::vector<Triangle>& new_faces) {
  std::vector<Triangle> before;
  before.reserve(old_faces.size());
  for (const uint32_t f : old_faces) before.push_back(domain.faces[f]);
  return {old_faces, flatten(before, outline), flatten(new_faces, outline),
          added_irregularity(domain, old_faces, new_faces)};
}

bool can_lose_edge(const Domain& domain, uint32_t half_edge) {
  return valence_at(domain, half_edge) > 3;
}
bool can_gain_edge(const Domain& domain, uint32_t half_edge) {
  return valence_at(domain, half_edge) < most_valence;
}

}  // namespace

dvec2 DomainEdit::flatten(const Place& place) const {
  const Layout& p = before[index_in(old_faces, place.face)].flattened;
  return p[0] + (p[1] - p[0]) * place.at.x + (p[2] - p[0]) * place.at.y;
}

Place DomainEdit::lift(const dvec2& point) const {
  uint32_t face = 0;
  dvec3 weights(0);
  double deepest = -std::numeric_limits<double>::infinity();
  for (uint32_t f = 0; f < after.size() && deepest < 0; ++f) {
    const Layout& p = after[f].flattened;
    const dvec3 w(signed_area({point, p[1], p[2]}), signed_area({p[0], point, p[2]}),
                  signed_area({p[0], p[1], point}));
    if (const double depth = std::min({w.x, w.y, w.z}); depth > deepest) {
      deepest = depth;
      face = f;
      weights = w;
    }
  }
  weights = glm::max(weights, off_corner);
  return {face, dvec2(weights.y, weights.z) / (weights.x + weights.y + weights.z)};
}

uint32_t valence_at(const Domain& domain, uint32_t half_edge) {
  uint32_t valence = 0;
  for_each_spoke(domain.twins, half_edge, [&](uint32_t) { ++valence; });
  return valence;
}

std::optional<DomainEdit> flip_edge(const Domain& domain, uint32_t half_edge) {
  const uint32_t twin = domain.twins[half_edge];
  const uint32_t from_left = previous_in_face(half_edge);
  const uint32_t from_right = previous_in_face(twin);
  const uint32_t a = tail(domain.faces, half_edge);
  const uint32_t b = tail(domain.faces, twin);
  const uint32_t left = tail(domain.faces, from_left);
  const uint32_t right = tail(domain.faces, from_right);
  const Vertices ring = ring_at(domain, from_left);
  // An end of valence 3 is caught here too, since its two other neighbours are joined.
  if (index_in(ring, right) != ring.size() || !can_gain_edge(domain, from_left) ||
      !can_gain_edge(domain, from_right)) {
    return std::nullopt;
  }
  return make_edit(domain, {face_of(half_edge), face_of(twin)}, {a, right, b, left},
                   {{a, right, left}, {b, left, right}});
}

std::optional<DomainEdit> collapse_edge(const Domain& domain, uint32_t half_edge) {
  const uint32_t twin = domain.twins[half_edge];
  if (!can_lose_edge(domain, previous_in_face(half_edge)) ||
      !can_lose_edge(domain, previous_in_face(twin))) {
    return std::nullopt;
  }
  Vertices outline;
  std::vector<uint32_t> old_faces;
  for (const uint32_t h : {half_edge, twin}) {
    const Vertices ring = ring_at(domain, h);
    for (size_t i = 1; i + 1 < ring.size(); ++i) {
      if (index_in(outline, ring[i]) != outline.size()) return std::nullopt;
      outline.push_back(ring[i]);
    }
    const std::vector<uint32_t> star = star_at(domain, h);
    old_faces.insert(old_faces.end(), star.begin(), star.end() - 1);
  }
  if (outline.size() > most_valence) return std::nullopt;
  std::vector<Triangle> faces;
  add_fan(faces, head(domain.faces, half_edge), outline, 0, outline.size());
  return make_edit(domain, old_faces, outline, faces);
}

std::optional<DomainEdit> split_vertex(const Domain& domain, uint32_t half_edge, uint32_t added) {
  const Vertices outline = ring_at(domain, half_edge);
  const size_t half = outline.size() / 2;
  uint32_t opposite = half_edge;
  for (size_t i = 0; i < half; ++i) opposite = domain.twins[previous_in_face(opposite)];
  if (!can_gain_edge(domain, domain.twins[half_edge]) ||
      !can_gain_edge(domain, domain.twins[opposite])) {
    return std::nullopt;
  }
  const uint32_t kept = tail(domain.faces, half_edge);
  std::vector<Triangle> faces{{kept, outline[0], added}, {kept, added, outline[half]}};
  add_fan(faces, added, outline, 0, half);
  add_fan(faces, kept, outline, half, outline.size());
  return make_edit(domain, star_at(domain, half_edge), outline, faces);
}

std::optional<DomainEdit> move_vertex(const Domain& domain, uint32_t half_edge, const Place& to) {
  const std::vector<uint32_t> star = star_at(domain, half_edge);
  if (index_in(star, to.face) == star.size()) return std::nullopt;
  const Vertices outline = ring_at(domain, half_edge);
  std::vector<Triangle> faces;
  add_fan(faces, tail(domain.faces, half_edge), outline, 0, outline.size());
  DomainEdit edit = make_edit(domain, star, outline, faces);
  const dvec2 centre = edit.flatten(to);
  for (DomainEdit::Face& face : edit.after) {
    face.flattened[0] = centre;
    if (!(signed_area(face.flattened) > 0)) return std::nullopt;
  }
  return edit;
}

void apply(const DomainEdit& edit, std::span<const uint32_t> slots, Domain& domain) {
  std::vector<uint32_t> loose;  // the half-edges that need a twin
  for (const uint32_t f : edit.old_faces) {
    for (uint32_t h = 3 * f; h < 3 * f + 3; ++h) {
      const uint32_t twin = domain.twins[h];
      if (index_in(edit.old_faces, face_of(twin)) == edit.old_faces.size()) loose.push_back(twin);
    }
    domain.faces[f] = unused_face;
  }
  for (size_t i = 0; i < slots.size(); ++i) {
    domain.faces[slots[i]] = edit.after[i].vertices;
    for (uint32_t k = 0; k < 3; ++k) loose.push_back(3 * slots[i] + k);
  }
  for (const uint32_t h : loose) {
    const uint32_t from = tail(domain.faces, h);
    const uint32_t to = head(domain.faces, h);
    domain.twins[h] = *std::find_if(loose.begin(), loose.end(), [&](uint32_t other) {
      return tail(domain.faces, other) == to && head(domain.faces, other) == from;
    });
  }
}

}  // namespace aqp::param
