#pragma once

#include "render/refiner.h"

namespace aqp {

// A model as far as it had arrived, and its drawer. It can be made on any thread; but once it has
// been drawn, destroying it needs the context.
struct Snapshot {
  Snapshot(const SourceInfo& source, Content content, const Style& style)
      : model{{}, 0, source, std::move(content)}, drawer(make_drawer(model, style)) {}

  Model model;
  std::unique_ptr<Drawer> drawer;
};

// Making a snapshot costs as much as all that has arrived. If each has half as many bytes again as
// the last, all of them together cost three times what the last does.
class SnapshotPace {
 public:
  void add(size_t bytes) { bytes_ += bytes; }
  bool takes_one(Showing showing) {
    if (showing == Showing::later || (showing == Showing::if_cheap && 2 * bytes_ <= 3 * last_))
      return false;
    last_ = bytes_;
    return true;
  }

 private:
  uint64_t bytes_ = 0;
  uint64_t last_ = 0;
};

}  // namespace aqp
