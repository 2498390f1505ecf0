#include "catp/conquest.h"
#include "catp/details.h"
#include "catp/node.h"

namespace aqp::catp {
namespace {

std::vector<Triangle> sort_by_cell(std::span<const Triangle> triangles,
                                   std::span<const uint8_t> owners, const Diamond& diamond) {
  std::vector<uint32_t> next, ends;
  for (const Cell& cell : diamond.cells) {
    next.push_back(ends.empty() ? 0 : ends.back());
    ends.push_back(next.back() + cell.triangles);
  }
  std::vector<Triangle> sorted(triangles.size());
  for (size_t t = 0; t < triangles.size(); ++t) {
    if (next[owners[t]] == ends[owners[t]]) {
      fail_damaged("a fragment has more triangles than the index says");
    }
    sorted[next[owners[t]]++] = triangles[t];
  }
  return sorted;
}

}  // namespace

void check_room(const Diamond& diamond, uint64_t payload_size) {
  const uint64_t count = diamond.triangles();
  if (count > most_triangles_per_byte *
                  std::min(payload_size, most_node_triangles / most_triangles_per_byte)) {
    fail_damaged("a node of {} bytes cannot hold {} triangles", payload_size, count);
  }
}

NodeMesh decode_node(ByteSpan payload, const Diamond& diamond, int color_bits) {
  check_room(diamond, payload.size());
  const uint64_t count = diamond.triangles();
  RangeDecoder coder(payload);
  Conquest conquest(diamond);
  const Front& front = conquest.front();
  while (front.triangles().size() < count) {
    const uint32_t gate = conquest.next_gate();
    if (gate == none) {
      conquest.code_seed(coder, {}, 0);
    } else if (!conquest.code_border(coder, gate, false)) {
      conquest.code_step(coder, gate, {}, 0);
    }
  }

  NodeMesh mesh{{}, sort_by_cell(front.triangles(), conquest.owners(), diamond)};
  mesh.vertices.reserve(front.vertex_count());
  for (uint32_t v = 0; v < front.vertex_count(); ++v) {
    mesh.vertices.push_back({front.point(v), conquest.copy(v)});
  }
  code_details(coder, mesh.vertices, conquest, color_bits);
  return mesh;
}

}  // namespace aqp::catp
