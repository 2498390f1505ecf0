// Grows the texture from the root, part by part and level by level. The encoder does so just as the
// decoder does, so that both make the same forecasts.
#pragma once

#include <functional>

#include "apo/cells.h"
#include "apo/correction.h"
#include "container/container.h"

namespace aqp::apo {

// A part is the children of so many inner nodes: ten kilobytes or so. This fixes the format.
inline constexpr size_t parents_in_a_part = 8192;

// The nodes of a part, at addresses that count from its start.
struct Part {
  Octree nodes;
  std::vector<std::array<uint32_t, 2>> links;  // for each parent, what its two texels gain
  Cells inner_cells;
  std::vector<uint32_t> inner_nodes;
  CorrectionModel model;  // as the part left it
};

class Refiner {
 public:
  explicit Refiner(Root root);

  const Root& root() const { return root_; }
  const OctreeModel& model() const { return model_; }
  OctreeModel finish() && { return std::move(model_); }

  bool is_complete() const { return level_ > root_.depth(); }
  // Of the part that append() takes next.
  ChunkLabel next_label() const {
    return {nodes_chunk, false, static_cast<uint8_t>(level_), next_part_};
  }
  // Of that part's level.
  size_t part_count() const;
  size_t least_bytes(size_t part) const;
  Steps steps() const { return root_.steps[level_ - 1]; }
  bool is_last_level() const { return level_ == root_.depth(); }

  // The parts of a level depend only on the levels above, so they can be made side by side.
  // `correct` is called for each node in turn.
  using Correct = std::function<Correction(const Forecast&, CorrectionModel&)>;
  Part refine(size_t part, const Correct& correct) const;
  // Throws Fault::corrupt if the tree outgrows its plan, or falls short of it.
  void append(const Part& part, size_t payload_bytes);

 private:
  std::pair<size_t, size_t> parents_of(size_t part) const;
  void start_level();

  Root root_;
  OctreeModel model_;
  int level_ = 1;
  uint32_t next_part_ = 0;
  // Of the level above: its inner nodes, and the model as its first part left it.
  struct Generation {
    Cells cells;
    std::vector<uint32_t> nodes;
    CorrectionModel model;
  };
  Generation parents_;
  Generation children_;  // the same, as far as this level has come
};

}  // namespace aqp::apo
