#include "base/allowance.h"
#include "base/error.h"
#include "geometry/small_mesh_front.h"

namespace aqp {
namespace {

uint32_t decode_tip(RangeDecoder& decoder, Front& front) {
  if (const auto before = front.before_gate(); decoder.decode(before.is_tip)) return before.vertex;
  if (const auto after = front.after_gate(); decoder.decode(after.is_tip)) return after.vertex;
  if (decoder.decode(front.tip_is_new)) return front.vertex_count();
  const uint32_t tip = decoder.decode_bits(front.bits_of_a_vertex());
  if (tip >= front.vertex_count()) fail_damaged("the base mesh names a vertex that it has not got");
  return tip;
}

}  // namespace

SmallMesh read_small_mesh(ByteReader& in, Borders borders, uint32_t most_faces) {
  const uint32_t face_count = in.varint_at_most(most_faces, "the count of faces");
  constexpr uint64_t memory_for_a_face = 256;
  require_memory(memory_for_a_face * face_count, in.remaining(), "the base mesh");
  SmallMesh mesh;
  mesh.resolution = in.varint_at_most(finest_small_resolution, "the base mesh's resolution");
  if (mesh.resolution == 0) fail_damaged("the base mesh has no grid");

  RangeDecoder decoder(in.sized());
  Front front;
  while (front.faces().size() < face_count) {
    if (front.gate() == none) {
      front.start_component();
    } else if (borders == Borders::possible && decoder.decode(front.gate_is_border)) {
      front.pass_gate();
    } else {
      front.cross_gate(decode_tip(decoder, front));
    }
  }
  for (uint32_t vertex = 0; vertex < front.vertex_count(); ++vertex) {
    ivec3 position = front.predict(vertex, mesh.positions);
    for (int axis = 0; axis < 3; ++axis) {
      const int64_t exact = int64_t{position[axis]} + front.residuals.code(decoder);
      if (exact < 0 || exact > mesh.resolution) {
        fail_damaged("a vertex of the base mesh is off its grid");
      }
      position[axis] = static_cast<int>(exact);
    }
    mesh.positions.push_back(position);
  }
  mesh.faces = front.faces();
  return mesh;
}

}  // namespace aqp
