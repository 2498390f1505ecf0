#include <algorithm>

#include "base/error.h"
#include "geometry/small_mesh_front.h"

namespace aqp {

// Breadth first. Each face starts at the half-edge that it was entered by.
CodingOrder coding_order(std::span<const Triangle> faces, uint32_t vertex_count) {
  const std::vector<uint32_t> twins = find_twins(faces, vertex_count);
  CodingOrder order;
  std::vector<bool> is_entered(faces.size());
  std::vector<uint32_t> new_vertex(vertex_count, none);
  const auto enter = [&](uint32_t entry) {
    if (entry == none || is_entered[face_of(entry)]) return;
    is_entered[face_of(entry)] = true;
    order.entries.push_back(entry);
    for (uint32_t& corner : order.faces.emplace_back()) {
      const uint32_t vertex = tail(faces, entry);
      if (new_vertex[vertex] == none) {
        new_vertex[vertex] = static_cast<uint32_t>(order.vertices.size());
        order.vertices.push_back(vertex);
      }
      corner = new_vertex[vertex];
      entry = next_in_face(entry);
    }
  };
  for (uint32_t seed = 0, done = 0; seed < faces.size(); ++seed) {
    for (enter(3 * seed); done < order.entries.size(); ++done) {
      const uint32_t entry = order.entries[done];
      for (const uint32_t h : {entry, next_in_face(entry), previous_in_face(entry)}) {
        enter(twins[h]);
      }
    }
  }
  return order;
}

void put_in_coding_order(Parameterization& parameterization) {
  const auto face_count = static_cast<uint32_t>(parameterization.faces.size());
  CodingOrder order = coding_order(parameterization.faces, face_count);  // it has no more vertices
  std::vector<uint32_t> new_face(face_count);
  for (uint32_t face = 0; face < face_count; ++face) new_face[face_of(order.entries[face])] = face;

  for (DomainPoint& point : parameterization.points) {
    if (point.face == none) continue;
    point.face = new_face[point.face];
    const std::array weights{1 - point.weights.x - point.weights.y, point.weights.x,
                             point.weights.y};
    const uint32_t first = order.entries[point.face] % 3;
    point.weights = {weights[(first + 1) % 3], weights[(first + 2) % 3]};
  }
  parameterization.faces = std::move(order.faces);
}

void write_small_mesh(const SmallMesh& mesh, Borders borders, ByteWriter& out) {
  const std::vector<uint32_t> twins =
      find_twins(mesh.faces, static_cast<uint32_t>(mesh.positions.size()));
  RangeEncoder encoder;
  Front front;
  for (const Triangle& face : mesh.faces) {
    const uint32_t tip = face[2];
    const auto is_tip = [&](const Front::Candidate& candidate) {
      encoder.encode(candidate.is_tip, candidate.vertex == tip);
      return candidate.vertex == tip;
    };
    for (; borders == Borders::possible && front.gate() != none; front.pass_gate()) {
      const bool is_border = twins[front.gate()] == none;
      encoder.encode(front.gate_is_border, is_border);
      if (!is_border) break;
    }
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
    const ivec3 residual = mesh.positions[vertex] - front.predict(vertex, mesh.positions);
    for (int axis = 0; axis < 3; ++axis) front.residuals.code(encoder, residual[axis]);
  }
  out.varint(mesh.faces.size());
  out.varint(mesh.resolution);
  out.sized(std::move(encoder).finish());
}

}  // namespace aqp
