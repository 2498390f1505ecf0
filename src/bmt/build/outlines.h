// Which vertices the cells of one level share.
//
// The lower half of a vertex's id is its number in the source. The upper half is zero, or in a
// joint one more than the `copy` of its key. A joint keeps that for as long as it stays locked.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>

#include "geometry/fragment.h"
#include "mesh/grid.h"
#include "mesh/piece.h"

namespace aqp::bmt {

// A row of bits that several threads may set at once, or read at once.
class SharedBits {
 public:
  explicit SharedBits(uint64_t count) : words_(count / 32 + 1) {}

  bool has(uint32_t i) const { return (words_[i / 32] >> i % 32 & 1) != 0; }
  // Returns whether it was set already.
  bool set(uint32_t i) {
    return (std::atomic_ref(words_[i / 32]).fetch_or(1u << i % 32) >> i % 32 & 1) != 0;
  }
  void clear() { std::ranges::fill(words_, 0); }

 private:
  std::vector<uint32_t> words_;
};

// For each level: add() and add_open() from any threads, settle(), and then the queries.
class Outlines {
 public:
  Outlines(uint64_t source_vertices, const Grid& grid);

  void add(const Fragment& cell);
  // Cells may touch without a vertex in common. Call it once for each place on a cell's open edges.
  void add_open(const vec3& position);
  void settle();

  // Makes joints of the vertices that other cells use too, and returns a flag for each vertex.
  std::vector<uint8_t> mark_shared(Fragment& cell) const;
  // The cell's outline, and the outlines of its children.
  std::vector<Joint> joints_of(const Fragment& cell) const;
  // Whether two cells have an open edge there. A few other places pass too.
  bool is_touched(const vec3& position) const {
    return touched_.has(slot_of(position, level_ - 1));
  }

  // For a vertex that was free to move.
  static uint64_t released(uint64_t id) { return static_cast<uint32_t>(id); }

 private:
  struct Shared {
    uint32_t number;
    uint32_t copy_plus_one;
    uint32_t counter;  // in copies_
  };

  uint32_t slot_of(const vec3& position, uint32_t level) const;

  Grid grid_;
  // How many joints each grid point has had, on any level. Points that share a counter only make
  // their copies higher than need be.
  std::vector<uint32_t> copies_;
  uint32_t slot_count_;
  uint32_t level_ = 0;  // how many have been settled

  // These are gathered by add() and add_open(),
  SharedBits seen_, seen_open_, seen_open_twice_;
  std::mutex mutex_;
  std::vector<Shared> found_;
  // and become these.
  SharedBits is_shared_, touched_;
  std::vector<Shared> shared_;  // by number
};

}  // namespace aqp::bmt
