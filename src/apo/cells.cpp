// The separating axes are arranged as in Schwarz and Seidel, "Fast Parallel Surface and Solid
// Voxelization on GPUs", and each is tried on all eight octants at once.
#include "apo/cells.h"

#include "apo/octree.h"
#include "base/indices.h"

namespace aqp::apo {
namespace {

using Corners = std::array<Long3, 3>;

// Lengths are in halves of the deepest cells.
constexpr int lattice_bits = deepest_level + 1;
// The octants in the upper half along each axis.
constexpr std::array<uint32_t, 3> upper{0xAA, 0xCC, 0xF0};

uint32_t when(bool condition, uint32_t octants) {
  return octants & (0u - condition);
}

// In these three, the cell's centre is the origin, and an octant is `side` long.
uint32_t octants_in_bounds(const Corners& p, int64_t side) {
  const Long3 lo = glm::min(p[0], glm::min(p[1], p[2])), hi = glm::max(p[0], glm::max(p[1], p[2]));
  uint32_t octants = 0xFF;
  for (int axis = 0; axis < 3; ++axis) {
    octants &= when(lo[axis] <= 0 && hi[axis] >= -side, ~upper[axis]) |
               when(hi[axis] >= 0 && lo[axis] <= side, upper[axis]);
  }
  return octants;
}

uint32_t octants_on_plane(const Long3& normal, const Long3& point, int64_t side) {
  // Both are twice what they would be for a unit normal.
  const int64_t height = 2 * (normal.x * point.x + normal.y * point.y + normal.z * point.z);
  const int64_t radius = side * (std::abs(normal.x) + std::abs(normal.y) + std::abs(normal.z));
  const Long3 step = normal * side;
  uint32_t octants = 0;
  for (uint32_t octant = 0; octant < 8; ++octant) {
    const int64_t center = (octant & 1 ? step.x : -step.x) + (octant & 2 ? step.y : -step.y) +
                           (octant & 4 ? step.z : -step.z);
    octants |= when(std::abs(center - height) <= radius, 1u << octant);
  }
  return octants;
}

// As seen along an axis, from which the triangle turns left if `turn` is 1, and right if -1.
template <int axis>
uint32_t octants_within_edges(const Corners& p, int64_t turn, int64_t side) {
  constexpr int u = (axis + 1) % 3, v = (axis + 2) % 3;
  uint32_t octants = 0xFF;
  for (size_t k = 0; k < 3; ++k) {
    const Long3 &from = p[k], &to = p[(k + 1) % 3];
    const int64_t inward_u = turn * (from[v] - to[v]), inward_v = turn * (to[u] - from[u]);
    const int64_t du = inward_u * side, dv = inward_v * side;
    // How far inside the innermost corner of the upper octant is.
    const int64_t inside = std::max<int64_t>(du, 0) + std::max<int64_t>(dv, 0) -
                           inward_u * from[u] - inward_v * from[v];
    octants &= when(inside >= 0, upper[u] & upper[v]) | when(inside >= du, ~upper[u] & upper[v]) |
               when(inside >= dv, upper[u] & ~upper[v]) |
               when(inside >= du + dv, ~upper[u] & ~upper[v]);
  }
  return octants;
}

uint32_t octants_touched(const Corners& p, int64_t side) {
  const Long3 normal = whole_cross(p[1] - p[0], p[2] - p[0]);
  return octants_in_bounds(p, side) & octants_on_plane(normal, p[0], side) &
         octants_within_edges<0>(p, normal.x < 0 ? -1 : 1, side) &
         octants_within_edges<1>(p, normal.y < 0 ? -1 : 1, side) &
         octants_within_edges<2>(p, normal.z < 0 ? -1 : 1, side);
}

}  // namespace

Cells::Cells(const SmallMesh& mesh) : triangles_(count_to(mesh.faces.size())) {
  places_.emplace_back(0);
  starts_.push_back(static_cast<uint32_t>(triangles_.size()));
}

void Cells::append(const Cells& later) {
  const uint32_t shift = starts_.back();
  for (size_t i = 1; i < later.starts_.size(); ++i) starts_.push_back(later.starts_[i] + shift);
  places_.insert(places_.end(), later.places_.begin(), later.places_.end());
  triangles_.insert(triangles_.end(), later.triangles_.begin(), later.triangles_.end());
}

void Cells::clear() {
  places_.clear();
  starts_.resize(1);
  triangles_.clear();
}

Splitter::Splitter(const SmallMesh& mesh, const Cells& cells, int level)
    : mesh_(mesh), cells_(cells), level_(level) {}

uint32_t Splitter::split(size_t cell) {
  const int side = 1 << (lattice_bits - 1 - level_);
  const int half_step = 1 << (lattice_bits - 1 - std::bit_width(mesh_.resolution));
  const ivec3 center = (2 * cells_.place(cell) + 1) * side;
  const auto corner = [&](uint32_t v) {
    return Long3((2 * mesh_.positions[v] + 1) * half_step - center);
  };
  cell_ = cell;
  octants_.clear();
  uint32_t all = 0;
  for (const uint32_t triangle : cells_.triangles(cell)) {
    const auto [a, b, c] = mesh_.faces[triangle];
    const uint32_t octants = octants_touched({corner(a), corner(b), corner(c)}, side);
    octants_.push_back(static_cast<uint8_t>(octants));
    all |= octants;
  }
  return all;
}

void Splitter::add_child(uint32_t octant, Cells& children) const {
  const std::span<const uint32_t> triangles = cells_.triangles(cell_);
  for (size_t i = 0; i < triangles.size(); ++i) {
    if ((octants_[i] >> octant & 1) != 0) children.triangles_.push_back(triangles[i]);
  }
  children.places_.emplace_back(2 * cells_.place(cell_) + octant_offset(octant));
  children.starts_.push_back(static_cast<uint32_t>(children.triangles_.size()));
}

}  // namespace aqp::apo
