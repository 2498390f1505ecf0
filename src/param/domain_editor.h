// Changes the domain under an embedding, in a way that can be weighed and taken back.
#pragma once

#include <vector>

#include "param/domain_edit.h"
#include "param/embedding.h"
#include "param/relax.h"

namespace aqp::param {

class DomainEditor {
 public:
  // Until finish(), the domain may have unused faces and gaps in the numbers of its vertices.
  explicit DomainEditor(Embedding& embedding);
  void finish();

  // Makes the edit, and mends the map to fit. False if the map could not be kept one-to-one.
  // Either keep() or undo() must follow; after a failure, undo().
  bool begin(const DomainEdit& edit);
  // Relaxes the map in the edit's faces and in all that touch them.
  void relax_around(int sweeps);
  // How much the energy has risen since begin().
  double cost() const;
  void keep();
  void undo();

  // Relaxes the whole map, between edits.
  void relax_all(int sweeps);

  uint32_t face_count() const {
    return static_cast<uint32_t>(map_.domain.faces.size() - spare_faces_.size());
  }
  uint32_t unused_vertex() const { return unused_vertex_; }
  // The mesh's vertices in a face, as they were at the last keep().
  std::span<const uint32_t> residents(uint32_t face) const { return residents_[face]; }
  // The faces of the present edit and all that touch them.
  std::span<const uint32_t> region() const { return region_; }

 private:
  struct SavedFace {
    uint32_t face;
    Triangle vertices;
    Triangle twins;
  };
  struct SavedVertex {
    uint32_t vertex;
    Place place;
    uint8_t pinned;
  };
  struct SavedTriangle {
    uint32_t triangle;
    Charts charts;
  };
  enum class Mark : uint8_t { untouched, saved, unfolded };

  void find_residents();
  void choose_slots(const DomainEdit& edit);
  void save_faces(const DomainEdit& edit);
  void save_vertex(uint32_t vertex);
  void save_triangle(uint32_t triangle);
  void forget();

  void move(uint32_t vertex, const Place& place, bool pinned);
  void carry_over(const DomainEdit& edit);
  bool pin_cone(uint32_t half_edge);
  bool unfold_moved();
  bool untangle();

  Embedding& map_;
  VertexRelaxer relaxer_;
  std::vector<std::vector<uint32_t>> residents_;
  std::vector<uint32_t> spare_faces_;
  uint32_t unused_vertex_ = 0;

  // The present edit.
  std::vector<uint32_t> slots_;  // of its new faces
  std::vector<uint32_t> region_;
  std::vector<uint32_t> moved_;  // vertices whose charts are out of date

  // What it has changed, as it was before.
  std::vector<SavedFace> faces_;
  std::vector<SavedVertex> vertices_;
  std::vector<SavedTriangle> triangles_;
  double saved_energy_ = 0;
  std::vector<bool> is_saved_;  // for each vertex
  std::vector<Mark> marks_;     // for each triangle
};

}  // namespace aqp::param
