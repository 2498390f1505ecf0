#pragma once

#include <cstring>
#include <string_view>
#include <vector>

#include "base/vectors.h"

namespace aqp {

// Numbers distinct keys in the order that they are first seen. Keys are compared bit for bit, so
// they must have no padding.
template <class Key>
class Numbering {
 public:
  // At the moment that both arrays grow.
  static constexpr size_t most_bytes_a_key = 10 * sizeof(uint32_t) + 3 * sizeof(Key);

  static size_t hash(const Key& key) { return std::hash<std::string_view>()(bits(key)); }

  uint32_t operator()(const Key& key) {
    if (2 * keys_.size() >= slots_.size()) grow();
    uint32_t& slot = slot_for(key);
    if (slot == none) {
      slot = static_cast<uint32_t>(keys_.size());
      keys_.push_back(key);
    }
    return slot;
  }

  const std::vector<Key>& keys() const { return keys_; }

 private:
  static std::string_view bits(const Key& key) {
    return {reinterpret_cast<const char*>(&key), sizeof key};
  }

  uint32_t& slot_for(const Key& key) {
    for (size_t at = hash(key);; ++at) {
      uint32_t& slot = slots_[at & (slots_.size() - 1)];
      if (slot == none || bits(keys_[slot]) == bits(key)) return slot;
    }
  }

  void grow() {
    slots_.assign(slots_.empty() ? 64 : 4 * slots_.size(), none);
    for (uint32_t k = 0; k < keys_.size(); ++k) slot_for(keys_[k]) = k;
  }

  std::vector<Key> keys_;
  std::vector<uint32_t> slots_;  // a power of two of them
};

}  // namespace aqp
