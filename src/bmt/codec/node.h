// A node's payload: what its encoder and its decoder must agree on.
#pragma once

#include <algorithm>

#include "bmt/codec/connectivity.h"
#include "bmt/format.h"

namespace aqp::bmt::codec {

// Any bytes give a valid piece or Fault::corrupt.
Piece decode_node(ByteSpan payload, std::span<const NodePatch> patches, const NodeFormat& format);

// These fix the format.
enum NodeFlags : uint8_t { has_uvs = 1, has_materials = 2, has_triangle_colors = 4 };
inline constexpr uint32_t all_node_flags = has_uvs | has_materials | has_triangle_colors;
// A UV is in steps of 2^-shift, and is stored with this added.
inline constexpr uint32_t uv_offset = 1u << (value_bits - 1);
inline constexpr uint32_t most_uv_shift = value_bits - 1;

// A perfectly regular node would code to a few bytes. It is padded to this, so that no file can ask
// for memory that its size does not bear out.
inline uint64_t least_payload_size(uint32_t primitives, const NodeFormat& format) {
  return uint64_t{primitives} * (1 + format.scalars.size()) / 64;
}

// Of those that are not empty.
std::vector<uint32_t> patch_sizes(std::span<const NodePatch> patches);

// The region grows across patches, and `runs` say which patch each triangle is in. This puts what
// belongs to triangles patch by patch.
template <class T>
void group_by_patch(std::vector<T>& items, std::span<const Run> runs,
                    std::span<const uint32_t> sizes) {
  std::vector<T> grouped(items.size());
  std::vector<std::span<T>> rooms;
  for (size_t first = 0; const uint32_t size : sizes) {
    rooms.emplace_back(&grouped[first], size);
    first += size;
  }
  for (size_t first = 0; const auto& [patch, length] : runs) {
    if (length > rooms[patch].size()) fail_damaged("a patch has too many triangles");
    std::copy_n(&items[first], length, rooms[patch].begin());
    rooms[patch] = rooms[patch].subspan(length);
    first += length;
  }
  items = std::move(grouped);
}

// Adds each vertex that is in several patches to `vertices`, or takes it out if it is there. Joints
// are stored so, which leaves those on the outline; and these are numbered in a row.
std::vector<uint32_t> toggle_shared(std::span<const uint32_t> vertices, const Region& region,
                                    std::span<const uint32_t> sizes);

}  // namespace aqp::bmt::codec
