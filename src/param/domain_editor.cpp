#include "param/domain_editor.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace aqp::param {
namespace {

// False if it was there already.
bool add_once(std::vector<uint32_t>& list, uint32_t item) {
  if (std::find(list.begin(), list.end(), item) != list.end()) return false;
  list.push_back(item);
  return true;
}

// Whether the two triangles on an edge put its ends in the same places.
bool is_seamless(const Embedding& map, uint32_t half_edge) {
  const uint32_t twin = map.mesh.twin(half_edge);
  const Motion transition = map.transition(half_edge);
  const auto agree = [&](uint32_t mine, uint32_t theirs) {
    return map.pinned[map.mesh.tail(mine)] ? transition(map.corner(theirs)) == map.corner(mine)
                                           : transition * map.charts[theirs] == map.charts[mine];
  };
  return agree(half_edge, next_in_face(twin)) && agree(next_in_face(half_edge), twin);
}

}  // namespace

DomainEditor::DomainEditor(Embedding& embedding)
    : map_(embedding),
      relaxer_(embedding),
      is_saved_(embedding.places.size(), false),
      marks_(embedding.rests.size(), Mark::untouched) {
  for (const auto& [a, b, c] : map_.domain.faces) {
    unused_vertex_ = std::max({unused_vertex_, a + 1, b + 1, c + 1});
  }
  find_residents();
}

void DomainEditor::finish() {
  std::vector<Triangle> faces;
  std::vector<uint32_t> new_face(map_.domain.faces.size(), none);
  std::vector<uint32_t> new_vertex(unused_vertex_, none);
  uint32_t vertex_count = 0;
  for (size_t f = 0; f < new_face.size(); ++f) {
    if (map_.domain.faces[f] == unused_face) continue;
    new_face[f] = static_cast<uint32_t>(faces.size());
    for (uint32_t& v : faces.emplace_back(map_.domain.faces[f])) {
      if (new_vertex[v] == none) new_vertex[v] = vertex_count++;
      v = new_vertex[v];
    }
  }
  map_.domain = {faces, find_twins(faces, vertex_count)};
  for (const uint32_t v : map_.mesh.present_vertices()) {
    map_.places[v].face = new_face[map_.places[v].face];
  }
  for (auto& [triangle, face] : map_.first_faces) {
    if (face != none) face = new_face[face];
  }
}

bool DomainEditor::begin(const DomainEdit& edit) {
  choose_slots(edit);
  save_faces(edit);
  apply(edit, slots_, map_.domain);
  carry_over(edit);
  std::vector<uint32_t> seen;
  for (const uint32_t f : slots_) {
    for (uint32_t h = 3 * f; h < 3 * f + 3; ++h) {
      if (!add_once(seen, tail(map_.domain.faces, h))) continue;
      if (valence_at(map_.domain, h) != flat_valence && !pin_cone(h)) return false;
    }
  }
  return unfold_moved() && untangle();
}

void DomainEditor::relax_around(int sweeps) {
  std::vector<uint32_t> vertices;
  for (const uint32_t f : region_) {
    vertices.insert(vertices.end(), residents_[f].begin(), residents_[f].end());
  }
  for (const uint32_t v : vertices) save_vertex(v);
  relax(map_, vertices, sweeps);
}

double DomainEditor::cost() const {
  double energy = 0;
  for (const SavedTriangle& saved : triangles_) energy += map_.energy(saved.triangle);
  return energy - saved_energy_;
}

void DomainEditor::keep() {
  for (const SavedVertex& saved : vertices_) {
    std::erase(residents_[saved.place.face], saved.vertex);
    residents_[map_.places[saved.vertex].face].push_back(saved.vertex);
  }
  for (const SavedFace& saved : faces_) {
    const bool is_unused = map_.domain.faces[saved.face] == unused_face;
    if (saved.vertices == unused_face) std::erase(spare_faces_, saved.face);
    if (is_unused) spare_faces_.push_back(saved.face);
  }
  for (const uint32_t f : slots_) {
    for (const uint32_t v : map_.domain.faces[f]) unused_vertex_ = std::max(unused_vertex_, v + 1);
  }
  forget();
}

void DomainEditor::undo() {
  for (const auto& [f, vertices, twins] : faces_) {
    map_.domain.faces[f] = vertices;
    std::copy(twins.begin(), twins.end(), &map_.domain.twins[3 * size_t{f}]);
  }
  for (const auto& [v, place, pinned] : vertices_) {
    map_.places[v] = place;
    map_.pinned[v] = pinned;
  }
  for (const auto& [t, charts] : triangles_) {
    std::copy(charts.begin(), charts.end(), &map_.charts[3 * size_t{t}]);
  }
  forget();
}

void DomainEditor::relax_all(int sweeps) {
  relax_globally(map_, sweeps);
  find_residents();
}

void DomainEditor::find_residents() {
  residents_.assign(map_.domain.faces.size(), {});
  for (const uint32_t v : map_.mesh.present_vertices())
    residents_[map_.places[v].face].push_back(v);
}

void DomainEditor::choose_slots(const DomainEdit& edit) {
  while (edit.old_faces.size() + spare_faces_.size() < edit.after.size()) {
    spare_faces_.push_back(static_cast<uint32_t>(map_.domain.faces.size()));
    map_.domain.faces.push_back(unused_face);
    map_.domain.twins.resize(3 * map_.domain.faces.size(), none);
    residents_.emplace_back();
  }
  slots_ = edit.old_faces;
  for (size_t i = 0; slots_.size() < edit.after.size(); ++i) slots_.push_back(spare_faces_[i]);
  slots_.resize(edit.after.size());
}

void DomainEditor::save_faces(const DomainEdit& edit) {
  const Domain& domain = map_.domain;
  region_ = slots_;
  std::vector<uint32_t> seen;
  for (const uint32_t f : edit.old_faces) {
    for (uint32_t corner = 3 * f; corner < 3 * f + 3; ++corner) {
      if (!add_once(seen, tail(domain.faces, corner))) continue;
      for_each_spoke(domain.twins, corner, [&](uint32_t h) {
        add_once(region_, face_of(h));
        // Whether a cone stays one, and who is pinned to it, is decided afresh.
        for (const uint32_t v : residents_[face_of(h)]) {
          const auto [face, at] = map_.places[v];
          if (!map_.pinned[v] || at != face_corner(h % 3)) continue;
          move(v, {face, glm::mix(at, dvec2(1.0 / 3), off_corner)}, false);
        }
      });
    }
  }
  for (const uint32_t f : region_) {
    const uint32_t* twins = &domain.twins[3 * size_t{f}];
    faces_.push_back({f, domain.faces[f], {twins[0], twins[1], twins[2]}});
  }
}

void DomainEditor::save_vertex(uint32_t vertex) {
  if (is_saved_[vertex]) return;
  is_saved_[vertex] = true;
  vertices_.push_back({vertex, map_.places[vertex], map_.pinned[vertex]});
  map_.mesh.for_each_spoke(vertex, [&](uint32_t h) { save_triangle(face_of(h)); });
}

void DomainEditor::save_triangle(uint32_t triangle) {
  if (marks_[triangle] != Mark::untouched) return;
  marks_[triangle] = Mark::saved;
  const Motion* charts = &map_.charts[3 * size_t{triangle}];
  triangles_.push_back({triangle, {charts[0], charts[1], charts[2]}});
  saved_energy_ += map_.energy(triangle);
}

void DomainEditor::forget() {
  for (const SavedVertex& saved : vertices_) is_saved_[saved.vertex] = false;
  for (const SavedTriangle& saved : triangles_) marks_[saved.triangle] = Mark::untouched;
  faces_.clear();
  vertices_.clear();
  triangles_.clear();
  moved_.clear();
  saved_energy_ = 0;
}

void DomainEditor::move(uint32_t vertex, const Place& place, bool pinned) {
  save_vertex(vertex);
  map_.places[vertex] = place;
  map_.pinned[vertex] = pinned;
  moved_.push_back(vertex);
}

void DomainEditor::carry_over(const DomainEdit& edit) {
  for (const uint32_t f : edit.old_faces) {
    for (const uint32_t v : residents_[f]) {
      const auto [index, at] = edit.lift(edit.flatten(map_.places[v]));
      move(v, {slots_[index], at}, false);
    }
  }
}

// Pins the nearest vertex to the tail of a half-edge of the domain.
bool DomainEditor::pin_cone(uint32_t half_edge) {
  uint32_t nearest = none;
  double least = std::numeric_limits<double>::infinity();
  for_each_spoke(map_.domain.twins, half_edge, [&](uint32_t h) {
    const auto offer = [&](uint32_t v) {
      const auto& [face, at] = map_.places[v];
      if (face != face_of(h) || map_.pinned[v]) return;
      const double distance = squared_length(to_cartesian(at - face_corner(h % 3)));
      if (distance < least) nearest = v;
      least = std::min(least, distance);
    };
    std::for_each(moved_.begin(), moved_.end(), offer);
    std::for_each(residents_[face_of(h)].begin(), residents_[face_of(h)].end(), offer);
  });
  if (nearest != none) move(nearest, {face_of(half_edge), face_corner(half_edge % 3)}, true);
  return nearest != none;
}

// Finds new charts from the places alone, around the vertices that moved and then wherever that
// leaves a seam. It fails where the mesh is too coarse for the domain.
bool DomainEditor::unfold_moved() {
  std::vector<uint32_t> unfolded;
  const auto unfold = [&](uint32_t t) {
    if (marks_[t] == Mark::unfolded) return false;
    save_triangle(t);
    marks_[t] = Mark::unfolded;
    unfolded.push_back(t);
    const auto [a, b, c] = map_.mesh.triangles()[t];
    const auto charts = map_.domain.unfold({map_.places[a], map_.places[b], map_.places[c]});
    if (charts) std::copy(charts->begin(), charts->end(), &map_.charts[3 * size_t{t}]);
    return charts.has_value();
  };
  bool is_whole = true;
  for (const uint32_t v : std::exchange(moved_, {})) {
    map_.mesh.for_each_spoke(v, [&](uint32_t h) {
      is_whole = is_whole && (marks_[face_of(h)] == Mark::unfolded || unfold(face_of(h)));
    });
  }
  for (size_t i = 0; is_whole && i < 3 * unfolded.size(); ++i) {
    const auto h = static_cast<uint32_t>(3 * unfolded[i / 3] + i % 3);
    is_whole = is_seamless(map_, h) || unfold(face_of(map_.mesh.twin(h)));
  }
  for (const uint32_t t : unfolded) marks_[t] = Mark::saved;
  return is_whole;
}

bool DomainEditor::untangle() {
  constexpr int most_passes = 8;
  for (int pass = 0; pass < most_passes; ++pass) {
    std::vector<uint32_t> tangled;
    for (const auto& [t, charts] : triangles_) {
      if (signed_area(map_.layout(t)) > 0) continue;
      for (const uint32_t v : map_.mesh.triangles()[t]) add_once(tangled, v);
    }
    if (tangled.empty()) {
      // A vertex that went round the wrong side of a cone shows now, as a seam or a flip.
      if (moved_.empty()) return true;
      if (!unfold_moved()) return false;
    }
    for (const uint32_t v : tangled) {
      save_vertex(v);
      relaxer_.untangle(v);
      moved_.push_back(v);
    }
  }
  return false;
}

}  // namespace aqp::param
