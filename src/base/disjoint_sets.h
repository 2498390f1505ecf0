// Union-find. The lowest member of a set stands for it, whatever the order of the unions.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "base/indices.h"

namespace aqp {

class DisjointSets {
 public:
  explicit DisjointSets(size_t count) : parent_(count_to(count)) {}

  uint32_t find(uint32_t item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  // False if they were in one set already.
  bool unite(uint32_t a, uint32_t b) {
    a = find(a);
    b = find(b);
    if (a > b) std::swap(a, b);
    parent_[b] = a;
    return a != b;
  }

 private:
  std::vector<uint32_t> parent_;
};

}  // namespace aqp
