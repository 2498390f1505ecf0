#include "bmt/build/outlines.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/random.h"

namespace aqp::bmt {
namespace {

// A hashed table is roomy for a small model. Past some megabytes, it grows only as it must for few
// places to collide.
uint32_t table_size(uint64_t vertices, uint64_t roomy, uint64_t least) {
  constexpr uint64_t roomy_per_vertex = 128;
  return static_cast<uint32_t>(std::max(std::min(roomy_per_vertex * vertices, roomy), least));
}

uint32_t hash_below(const ivec3& point, size_t bound, uint64_t salt = 0) {
  const glm::vec<3, uint64_t> bits{glm::uvec3(point)};
  return Random(bits.x << 32 | bits.y, salt << 32 | bits.z).below(static_cast<uint32_t>(bound));
}

uint32_t number_of(uint64_t id) {
  return static_cast<uint32_t>(id);
}

uint32_t copy_plus_one(uint64_t id) {
  return static_cast<uint32_t>(id >> 32);
}

}  // namespace

Outlines::Outlines(uint64_t source_vertices, const Grid& grid)
    : grid_(grid),
      // On all levels together, about one vertex in eight is a joint.
      copies_(table_size(source_vertices, 1 << 20, source_vertices / 8)),
      slot_count_(table_size(source_vertices, 1 << 24, source_vertices)),
      seen_(source_vertices),
      seen_open_(slot_count_),
      seen_open_twice_(slot_count_),
      is_shared_(source_vertices),
      touched_(slot_count_) {}

// Places that collide are locked and stay, so they must not collide again on the next level.
uint32_t Outlines::slot_of(const vec3& position, uint32_t level) const {
  return hash_below(position_key(position), slot_count_, level);
}

void Outlines::add(const Fragment& cell) {
  std::vector<Shared> found;
  for (size_t v = 0; v < cell.ids.size(); ++v) {
    const uint64_t id = cell.ids[v];
    if (!seen_.set(number_of(id))) continue;
    const uint32_t counter = hash_below(grid_.snap(cell.mesh.positions[v]), copies_.size());
    found.push_back({number_of(id), copy_plus_one(id), counter});
  }
  const std::scoped_lock lock(mutex_);
  found_.insert(found_.end(), found.begin(), found.end());
}

void Outlines::add_open(const vec3& position) {
  const uint32_t slot = slot_of(position, level_);
  if (seen_open_.set(slot)) seen_open_twice_.set(slot);
}

// Which cell came second to a vertex depends on the threads, but not what it found there.
void Outlines::settle() {
  shared_ = std::exchange(found_, {});
  std::ranges::sort(shared_, {}, &Shared::number);
  shared_.erase(std::ranges::unique(shared_, {}, &Shared::number).begin(), shared_.end());
  is_shared_.clear();
  for (Shared& vertex : shared_) {
    is_shared_.set(vertex.number);
    if (vertex.copy_plus_one == 0) vertex.copy_plus_one = ++copies_[vertex.counter];
  }
  std::swap(touched_, seen_open_twice_);
  for (SharedBits* bits : {&seen_, &seen_open_, &seen_open_twice_}) bits->clear();
  ++level_;
}

std::vector<uint8_t> Outlines::mark_shared(Fragment& cell) const {
  std::vector<uint8_t> flags(cell.ids.size());
  for (size_t v = 0; v < flags.size(); ++v) {
    const uint32_t number = number_of(cell.ids[v]);
    if (!is_shared_.has(number)) continue;
    const Shared& vertex = *std::ranges::lower_bound(shared_, number, {}, &Shared::number);
    cell.ids[v] = uint64_t{vertex.copy_plus_one} << 32 | number;
    flags[v] = 1;
  }
  return flags;
}

std::vector<Joint> Outlines::joints_of(const Fragment& cell) const {
  std::vector<Joint> joints;
  for (uint32_t v = 0; v < cell.ids.size(); ++v) {
    const uint32_t copy = copy_plus_one(cell.ids[v]);
    if (copy != 0) joints.push_back({v, {grid_.snap(cell.mesh.positions[v]), copy - 1}});
  }
  return joints;
}

}  // namespace aqp::bmt
