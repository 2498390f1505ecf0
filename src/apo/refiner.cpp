#include "apo/refiner.h"

#include <utility>

#include "base/error.h"

namespace aqp::apo {
namespace {

// The nodes across a parent's faces, lower then upper along each axis; or `none`.
using Neighbors = std::array<std::array<uint32_t, 2>, 3>;

// Those on the other side of a wall are left out.
Neighbors neighbors_of(const Octree& tree, uint32_t parent, const ivec3& cell, int level) {
  const ivec3 own = tree.normal(parent);
  Neighbors neighbors;
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      ivec3 beside = cell;
      beside[axis] += 2 * side - 1;
      const uint32_t node = tree.find(beside, level);
      const ivec3 agreement = node == none ? ivec3(0) : own * tree.normal(node);
      neighbors[axis][side] = agreement.x + agreement.y + agreement.z > 0 ? node : none;
    }
  }
  return neighbors;
}

// The normals or the colours of one parent's children. They lie on the slope that the parent's
// neighbours show, and what some have over their forecasts the rest are expected to half make up
// for.
class Siblings {
 public:
  template <class Value>
  Siblings(uint32_t parent, const Neighbors& neighbors, uint32_t octants, const Value& value_of)
      : own_(value_of(parent)), left_(std::popcount(octants)) {
    int count = 0;
    for (int axis = 0; axis < 3; ++axis) {
      int known = 0;
      for (int side = 0; side < 2; ++side) {
        if (neighbors[axis][side] == none) continue;
        const ivec3 change = value_of(neighbors[axis][side]) - own_;
        slopes_[axis] += (2 * side - 1) * change;
        roughness_ += std::abs(change.x) + std::abs(change.y) + std::abs(change.z);
        ++known;
      }
      // A child is a quarter of a cell from the centre. One neighbour alone is trusted less.
      slopes_[axis] *= known == 2 ? fine / 8 : 3 * fine / 16;
      count += known;
    }
    roughness_ = fine * roughness_ / std::max(count, 1);
  }

  int roughness() const { return roughness_; }
  ivec3 forecast(uint32_t octant) const { return on_slope(octant) - excess_ / (2 * left_); }
  // One that is on the other side of a wall says nothing of the rest.
  void settle(uint32_t octant, const ivec3& value, bool is_turned) {
    if (!is_turned) excess_ += fine * value - on_slope(octant);
    --left_;
  }

 private:
  ivec3 on_slope(uint32_t octant) const {
    const ivec3 signs = 2 * octant_offset(octant) - 1;
    return fine * own_ + signs.x * slopes_[0] + signs.y * slopes_[1] + signs.z * slopes_[2];
  }

  ivec3 own_;
  std::array<ivec3, 3> slopes_{};
  ivec3 excess_{0};
  int roughness_ = 0;
  int left_;
};

}  // namespace

Refiner::Refiner(Root root) : root_(std::move(root)) {
  model_ = {root_.coarse_mesh(), root_.cube, root_.first_useful_level, {}, {}};
  Octree& tree = model_.tree;
  tree.texels.assign(is_complete() ? 1 : 2, 0);
  tree.texels[0] = to_texel(root_.normal + 128);
  if (root_.has_color) tree.colors.assign(tree.texels.size(), to_texel(root_.color));
  model_.arrivals.push_back({.end = static_cast<uint32_t>(tree.texels.size())});
  parents_.cells = Cells(root_.mesh);
  parents_.nodes = {0};
}

size_t Refiner::part_count() const {
  return (parents_.nodes.size() + parents_in_a_part - 1) / parents_in_a_part;
}

std::pair<size_t, size_t> Refiner::parents_of(size_t part) const {
  return {part * parents_in_a_part,
          std::min((part + 1) * parents_in_a_part, parents_.nodes.size())};
}

// The root has paid for a few contacts of each triangle, which is all that the first levels have.
size_t Refiner::least_bytes(size_t part) const {
  constexpr size_t free_contacts = 4;
  const auto [begin, end] = parents_of(part);
  const size_t contacts = parents_.cells.contacts(begin, end);
  const size_t paid = free_contacts * root_.mesh.faces.size() / part_count();
  return (contacts - std::min(contacts, paid)) / work_to_a_byte;
}

Part Refiner::refine(size_t part, const Correct& correct) const {
  const Octree& tree = model_.tree;
  const Steps step = steps();
  Part out;
  out.model = parents_.model;
  Splitter splitter(root_.mesh, parents_.cells, level_ - 1);
  for (auto [i, end] = parents_of(part); i < end; ++i) {
    const uint32_t parent = parents_.nodes[i], octants = splitter.split(i);
    const Neighbors neighbors = neighbors_of(tree, parent, parents_.cells.place(i), level_ - 1);
    Siblings normals(parent, neighbors, octants, [&](uint32_t n) { return tree.normal(n); });
    Siblings colors(parent, neighbors, octants, [&](uint32_t n) { return tree.color(n); });
    auto link = static_cast<uint32_t>(out.nodes.texels.size());

    for (uint32_t left = octants; left != 0; left &= left - 1) {
      const auto octant = static_cast<uint32_t>(std::countr_zero(left));
      const Forecast forecast{Tangents(normals.forecast(octant)), colors.forecast(octant),
                              normals.roughness() / step.normal, colors.roughness() / step.color};
      const Correction correction = correct(forecast, out.model);
      if (correction.is_inner) {
        link |= 1u << (24 + octant);
        out.inner_nodes.push_back(static_cast<uint32_t>(out.nodes.texels.size()));
        splitter.add_child(octant, out.inner_cells);
      }
      const ivec3 normal = forecast.normal.corrected(correction, step.normal);
      normals.settle(octant, normal, correction.is_turned);
      out.nodes.texels.push_back(to_texel(normal + 128));
      if (correction.is_inner) out.nodes.texels.push_back(0);
      if (!root_.has_color) continue;
      const ivec3 color = corrected_color(forecast.color, correction, step.color);
      colors.settle(octant, color, correction.is_turned);
      out.nodes.colors.resize(out.nodes.texels.size(), to_texel(color));
    }
    out.links.push_back({octants << 24, link});
  }
  return out;
}

void Refiner::append(const Part& part, size_t payload_bytes) {
  Octree& tree = model_.tree;
  const auto start = static_cast<uint32_t>(tree.texels.size());
  const size_t contacts = children_.cells.contacts(0, children_.cells.size()) +
                          part.inner_cells.contacts(0, part.inner_cells.size());
  if (start + part.nodes.texels.size() > root_.texel_count() || contacts > most_contacts) {
    fail_damaged("level {} of the tree is too large", level_);
  }
  const auto [begin, end] = parents_of(next_part_);
  for (size_t i = begin; i < end; ++i) {
    tree.texels[parents_.nodes[i]] |= part.links[i - begin][0];
    tree.texels[parents_.nodes[i] + 1] = part.links[i - begin][1] + start;
  }
  tree.texels.insert(tree.texels.end(), part.nodes.texels.begin(), part.nodes.texels.end());
  tree.colors.insert(tree.colors.end(), part.nodes.colors.begin(), part.nodes.colors.end());

  children_.cells.append(part.inner_cells);
  for (const uint32_t node : part.inner_nodes) children_.nodes.push_back(start + node);
  if (next_part_ == 0) children_.model = part.model;

  const bool completes_level = ++next_part_ == part_count();
  model_.arrivals.push_back({level_, completes_level, parents_.nodes[begin],
                             parents_.nodes[end - 1] + 2, static_cast<uint32_t>(tree.texels.size()),
                             model_.arrivals.back().bytes + payload_bytes});
  if (completes_level) start_level();
}

void Refiner::start_level() {
  if (is_last_level() ? model_.tree.texels.size() != root_.texel_count()
                      : children_.nodes.empty()) {
    fail_damaged("level {} of the tree is not as planned", level_);
  }
  parents_ = std::exchange(children_, {});
  next_part_ = 0;
  ++level_;
}

}  // namespace aqp::apo
