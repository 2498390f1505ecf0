// What differs between a mesh and a cloud on the way from one level to the next coarser.
#pragma once

#include "geometry/fragment.h"
#include "mesh/piece.h"

namespace aqp::bmt {

// What stands in for a cell where its node is left out. It is never empty.
struct StandIn {
  Fragment fragment;
  double deviation = 0;  // its RMS distance from the cell
  double gap = 0;        // the size of the detail that fits between its vertices
};

// For each level: survey() for every cell, settle(), and then either of the last two for every
// cell. All but settle() may be called from several threads at once.
class Reducer {
 public:
  Reducer() = default;
  virtual ~Reducer() = default;
  Reducer(const Reducer&) = delete;
  Reducer& operator=(const Reducer&) = delete;

  virtual void survey(const Fragment& cell) = 0;
  virtual void settle() = 0;

  // What the cell's node holds if there is no coarser level.
  virtual Piece keep(Fragment cell) const = 0;
  // What it holds otherwise, and what goes on. A mesh keeps at least `least_triangles`, if it has
  // so many.
  virtual std::pair<Piece, StandIn> reduce(Fragment cell, uint64_t least_triangles) const = 0;

  // Between levels: from now on, cells are reduced without regard to their neighbours.
  virtual void unlock() {}
};

}  // namespace aqp::bmt
