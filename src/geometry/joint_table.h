#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "mesh/piece.h"

namespace aqp {

// From a joint's key to a number, by open addressing.
class JointTable {
 public:
  JointTable() = default;
  // With room for so many keys.
  explicit JointTable(size_t room) : slots_(std::bit_ceil(2 * room), {none, {}}) {}

  // The number that the key has, or else `number`, which it then has.
  uint32_t find_or_add(const JointKey& key, uint32_t number) {
    if (4 * count_ >= 3 * slots_.size()) grow();
    Joint& slot = slot_for(key);
    if (slot.vertex == none) {
      slot = {number, key};
      ++count_;
    }
    return slot.vertex;
  }

 private:
  Joint& slot_for(const JointKey& key) {
    uint64_t hash = 0;
    for (const int part : {key.place.x, key.place.y, key.place.z, static_cast<int>(key.copy)}) {
      hash = (hash ^ hash >> 29 ^ static_cast<uint32_t>(part)) * 0x9E3779B97F4A7C15;
    }
    for (auto at = static_cast<size_t>(hash >> 32);; ++at) {
      Joint& slot = slots_[at & (slots_.size() - 1)];
      if (slot.vertex == none || slot.key == key) return slot;
    }
  }

  void grow() {
    const size_t size = std::max<size_t>(2 * slots_.size(), 1024);
    for (const Joint& joint : std::exchange(slots_, std::vector<Joint>(size, {none, {}}))) {
      if (joint.vertex != none) slot_for(joint.key) = joint;
    }
  }

  std::vector<Joint> slots_;
  size_t count_ = 0;
};

}  // namespace aqp
