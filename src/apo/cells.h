// Which cells the coarse mesh touches. It is decided in integers, so the decoder finds the very
// cells that the builder did, and the file need not list them.
#pragma once

#include <span>
#include <vector>

#include "geometry/small_mesh.h"

namespace aqp::apo {

// Some cells of one level, in Z-order, each with the triangles that touch it.
class Cells {
 public:
  Cells() = default;
  // The root cell.
  explicit Cells(const SmallMesh& mesh);

  size_t size() const { return places_.size(); }
  ivec3 place(size_t cell) const { return places_[cell]; }
  std::span<const uint32_t> triangles(size_t cell) const {
    return {triangles_.data() + starts_[cell], triangles_.data() + starts_[cell + 1]};
  }
  // The sum of the counts of triangles, which is the work of splitting those cells.
  size_t contacts(size_t begin, size_t end) const { return starts_[end] - starts_[begin]; }

  void append(const Cells& later);
  void clear();

 private:
  friend class Splitter;

  std::vector<glm::vec<3, uint16_t>> places_;
  std::vector<uint32_t> starts_{0};
  std::vector<uint32_t> triangles_;
};

// No level may have more, so that they can be counted in 32 bits even when all are split.
inline constexpr size_t most_contacts = size_t{1} << 27;

// Splits cells of one level, one at a time. The mesh's resolution must be a power of two less one:
// its vertices then lie at the centres of the cells of some level.
class Splitter {
 public:
  Splitter(const SmallMesh& mesh, const Cells& cells, int level);

  // Returns a bit for each octant that the mesh touches, if only at its boundary.
  uint32_t split(size_t cell);
  // Adds one of those octants of the cell last split.
  void add_child(uint32_t octant, Cells& children) const;

 private:
  const SmallMesh& mesh_;
  const Cells& cells_;
  int level_;
  size_t cell_ = 0;
  std::vector<uint8_t> octants_;  // for each triangle of the cell
};

}  // namespace aqp::apo
