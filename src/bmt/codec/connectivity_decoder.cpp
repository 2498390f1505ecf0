#include "base/allowance.h"
#include "bmt/codec/growth.h"

namespace aqp::bmt::codec {
namespace {

Loops read_loops(ByteReader& reader, uint32_t triangle_count) {
  const uint32_t most_entries = 3 * triangle_count;
  Loops loops;
  const Bytes length_bytes = read_block(reader, most_entries);
  uint32_t entry_count = 0;
  for (ByteReader lengths(length_bytes); lengths.remaining() != 0;) {
    loops.lengths.push_back(lengths.varint_at_most(most_entries - entry_count, "a loop's length"));
    if (loops.lengths.back() < 2) fail_damaged("a loop is too short");
    entry_count += loops.lengths.back();
  }

  const std::vector<uint32_t> repeats = read_set(reader, entry_count);
  const Bytes step_bytes = read_block(reader, number_size * repeats.size());
  ByteReader steps(step_bytes);
  auto repeat = repeats.begin();
  loops.vertices.reserve(entry_count);
  for (uint32_t entry = 0, repeated = 0; entry < entry_count; ++entry) {
    if (repeat == repeats.end() || *repeat != entry) {
      loops.vertices.push_back(loops.vertex_count++);
      continue;
    }
    ++repeat;
    repeated += unzigzag(steps.varint_at_most(UINT32_MAX, "a step between vertices"));
    if (repeated >= loops.vertex_count) fail_damaged("a loop repeats a vertex that has not come");
    loops.vertices.push_back(repeated);
  }
  return loops;
}

}  // namespace

void join_wedges(Region& region) {
  const Loops& loops = region.loops;
  const Stencils& wedges = region.stencils;
  const uint32_t repeats = wedges.chain - loops.vertex_count;
  const auto vertex_of = [&](uint32_t wedge) {
    return wedge < wedges.chain ? loops.vertices[wedge] : wedge - repeats;
  };
  for (Triangle& triangle : region.triangles) {
    for (uint32_t& corner : triangle) corner = vertex_of(corner);
  }
  Stencils joined = chain_stencils(loops.vertex_count, wedges.size() - wedges.chain);
  for (uint32_t wedge = wedges.chain; wedge < wedges.size(); ++wedge) {
    const auto& [focus, behind, ahead, context] = wedges.stencils[wedge];
    joined.stencils[wedge - repeats] = {vertex_of(focus), vertex_of(behind), vertex_of(ahead),
                                        context};
    joined.variants[wedge - repeats] = wedges.variants[wedge];
  }
  region.stencils = std::move(joined);
}

Region decode_connectivity(ByteReader& reader, uint32_t triangle_count, Numbering numbering) {
  Region region{read_loops(reader, triangle_count), {}, {}};
  Script script;
  // For each byte, a few microseconds' worth by default. Scans need a thousandth of that.
  script.most_copied =
      reader.remaining() * (std::clamp<uint64_t>(max_memory, default_max_memory, 1ull << 45) >> 15);
  script.inner_vertices = reader.varint_at_most(triangle_count, "the count of vertices");
  script.numbers = read_block(reader, 2 * number_size * triangle_count);
  const uint32_t by_valence = -reader.varint_at_most(1, "the flag for valences");
  script.symbols = read_block(reader, triangle_count, 1);
  script.symbols.back() = no_symbol;
  Growth growth(region, numbering, script);
  run_kernel([&] {
    growth.run([by_valence](uint32_t symbol, uint32_t faces) {
      return (symbol - (faces & by_valence)) % small_fan_count;
    });
  });
  if (region.triangles.size() != triangle_count)
    fail_damaged("a node has other triangles than its index");
  return region;
}

}  // namespace aqp::bmt::codec
