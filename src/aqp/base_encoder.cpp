#include <algorithm>

#include "aqp/base_front.h"

namespace aqp {

void put_in_coding_order(Parameterization& parameterization) {
  const std::vector<Triangle>& faces = parameterization.faces;
  const auto face_count = static_cast<uint32_t>(faces.size());
  const std::vector<uint32_t> twins = find_twins(faces, face_count);  // it has no more vertices

  // Breadth first. Each face starts at the half-edge that it was entered by.
  std::vector<uint32_t> entries, new_face(face_count, none), new_vertex(face_count, none);
  std::vector<Triangle> ordered;
  uint32_t vertices = 0;
  const auto enter = [&](uint32_t entry) {
    if (new_face[face_of(entry)] != none) return;
    new_face[face_of(entry)] = static_cast<uint32_t>(entries.size());
    entries.push_back(entry);
    for (uint32_t& corner : ordered.emplace_back()) {
      uint32_t& number = new_vertex[tail(faces, entry)];
      corner = number = number == none ? vertices++ : number;
      entry = next_in_face(entry);
    }
  };
  for (uint32_t seed = 0, done = 0; seed < face_count; ++seed) {
    for (enter(3 * seed); done < entries.size(); ++done) {
      const uint32_t entry = entries[done];
      for (const uint32_t h : {entry, next_in_face(entry), previous_in_face(entry)}) {
        enter(twins[h]);
      }
    }
  }

  for (DomainPoint& point : parameterization.points) {
    if (point.face == none) continue;
    point.face = new_face[point.face];
    const std::array weights{1 - point.weights.x - point.weights.y, point.weights.x,
                             point.weights.y};
    const uint32_t first = entries[point.face] % 3;
    point.weights = {weights[(first + 1) % 3], weights[(first + 2) % 3]};
  }
  parameterization.faces = std::move(ordered);
}

void write_base_mesh(const BaseMesh& base, ByteWriter& out) {
  RangeEncoder encoder;
  Front front;
  for (const Triangle& face : base.faces) {
    const uint32_t tip = face[2];
    const auto is_tip = [&](const Front::Candidate& candidate) {
      encoder.encode(candidate.is_tip, candidate.vertex == tip);
      return candidate.vertex == tip;
    };
    if (front.gate() == none) {
      front.start_component();
    } else {
      if (!is_tip(front.before_gate()) && !is_tip(front.after_gate())) {
        encoder.encode(front.tip_is_new, tip == front.vertex_count());
        if (tip != front.vertex_count()) encoder.encode_bits(tip, front.bits_of_a_vertex());
      }
      front.cross_gate(tip);
    }
    AQP_ASSERT(front.faces().back() == face);
  }
  for (uint32_t vertex = 0; vertex < front.vertex_count(); ++vertex) {
    const ivec3 residual = base.positions[vertex] - front.predict(vertex, base.positions);
    for (int axis = 0; axis < 3; ++axis) front.residuals.encode(encoder, residual[axis]);
  }
  out.varint(base.faces.size());
  out.varint(base.resolution);
  out.sized(std::move(encoder).finish());
}

}  // namespace aqp
