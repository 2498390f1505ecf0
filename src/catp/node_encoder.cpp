#include "catp/conquest.h"
#include "catp/details.h"
#include "catp/node.h"

namespace aqp::catp {
namespace {

// Shows the conquest what lies beyond each gate.
class Guide {
 public:
  Guide(const NodeMesh& mesh, const Diamond& diamond)
      : mesh_(mesh),
        twins_(find_twins(mesh.triangles, static_cast<uint32_t>(mesh.vertices.size()))),
        numbers_(mesh.vertices.size(), none) {
    for (uint32_t cell = 0; cell < diamond.cells.size(); ++cell) {
      owners_.insert(owners_.end(), diamond.cells[cell].triangles, cell);
    }
    AQP_ASSERT(owners_.size() == mesh.triangles.size());
  }

  // Returns the vertices in the order of their first use.
  std::vector<Vertex> lead(Conquest& conquest, RangeEncoder& coder) && {
    uint32_t seed = 0;
    while (entries_.size() < mesh_.triangles.size()) {
      const uint32_t gate = conquest.next_gate();
      if (gate == none) {
        while (owners_[seed] == none) ++seed;
        const std::array tips{visit(3 * seed), visit(3 * seed + 1), visit(3 * seed + 2)};
        conquest.code_seed(coder, tips, enter(3 * seed));
        continue;
      }
      const uint32_t entry = entries_[face_of(gate)];
      const uint32_t twin = twins_[entry - entry % 3 + (entry + gate) % 3];
      if (conquest.code_border(coder, gate, twin == none || owners_[face_of(twin)] == none))
        continue;
      conquest.code_step(coder, gate, visit(previous_in_face(twin)), enter(twin));
    }
    return std::move(visited_);
  }

 private:
  Tip visit(uint32_t half_edge) {
    const uint32_t vertex = tail(mesh_.triangles, half_edge);
    if (numbers_[vertex] != none) return {numbers_[vertex]};
    numbers_[vertex] = static_cast<uint32_t>(visited_.size());
    visited_.push_back(mesh_.vertices[vertex]);
    return {none, visited_.back().point, visited_.back().copy};
  }

  // Returns the triangle's cell.
  uint32_t enter(uint32_t half_edge) {
    entries_.push_back(half_edge);
    return std::exchange(owners_[face_of(half_edge)], none);
  }

  const NodeMesh& mesh_;
  std::vector<uint32_t> twins_;
  std::vector<uint32_t> owners_;   // for each triangle; `none` once it is conquered
  std::vector<uint32_t> numbers_;  // for each vertex, its place in visited_
  std::vector<Vertex> visited_;
  std::vector<uint32_t> entries_;  // for each conquered triangle, the half-edge that is its first
};

}  // namespace

Bytes encode_node(const NodeMesh& mesh, const Diamond& diamond, int color_bits) {
  RangeEncoder coder;
  Conquest conquest(diamond);
  std::vector<Vertex> vertices = Guide(mesh, diamond).lead(conquest, coder);
  code_details(coder, vertices, conquest, color_bits);
  Bytes payload = std::move(coder).finish();
  const size_t least =
      (mesh.triangles.size() + most_triangles_per_byte - 1) / most_triangles_per_byte;
  if (payload.size() < least) payload.resize(least);
  return payload;
}

}  // namespace aqp::catp
