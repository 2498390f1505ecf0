#include "aqp/wavelet/context.h"

namespace aqp {
namespace {

// These fix the format.
constexpr int largest_context_value = 1023;
// How many bits' worth of evidence the first probabilities count for, and those that a tile
// inherits from the level before.
constexpr uint32_t confidence = 12;
constexpr uint32_t inherited_confidence = 24;

// The first probabilities follow a heavy tail, P(magnitude >= n) = (1 + n / 4m)^-4, so that even a
// file of a few kilobytes spends little on learning.
MagnitudeModel first_magnitude_model(int size_class) {
  const uint64_t mean = (uint64_t{2u + size_class % 2} << (size_class / 2)) * 3 + 6;  // in 64ths
  const auto beyond = [&](uint64_t from, uint64_t to) {
    const uint64_t ratio = ((mean + 16 * from) << 16) / (mean + 16 * to);
    const uint64_t square = ratio * ratio >> 16;
    return static_cast<uint32_t>(square * square >> 16);
  };
  MagnitudeModel model;
  for (int width = 0; width < widest_coefficient; ++width) {
    model.is_wider[width] = {beyond((uint64_t{1} << width) / 2, uint64_t{1} << width), confidence};
  }
  model.second_bit.fill({BitModel::certain * 2 / 5, confidence});
  return model;
}

}  // namespace

TileContext::Models TileContext::first_models() {
  Models models;
  for (auto& magnitudes : models.magnitudes) {
    for (int k = 0; k < size_classes; ++k) magnitudes[k] = first_magnitude_model(k);
  }
  for (auto& signs : models.signs) {
    for (uint32_t k = 0; k < sign_classes; ++k)
      signs[k] = {BitModel::certain * 2 / (4 + 2 * k), confidence};
  }
  return models;
}

TileContext::TileContext(const PatchLayout& layout, const Tile& tile, const TileContext* parent)
    : layout_(&layout),
      tile_(tile),
      parent_(parent),
      cells_(cells_at(tile.level)),
      blocks_(std::max(1, cells_ / block_cells)),
      models_(parent ? parent->models_ : first_models()),
      planes_(tile.patch_count()),
      neighbors_(Neighbors::of_each_direction(Plane<int16_t>::stride_for(cells_))),
      used_blocks_(static_cast<size_t>(3 * blocks_ * blocks_)) {
  if (!parent) return;
  for (auto& blocks : models_.blocks) {
    for (BitModel& m : blocks) m = {m.chance(), 1};
  }
  for (auto& magnitudes : models_.magnitudes) {
    for (MagnitudeModel& model : magnitudes) {
      for (BitModel& m : model.is_wider) m = {m.chance(), inherited_confidence};
    }
  }
}

OwnedSamples TileContext::clip_to_block(OwnedSamples samples) const {
  for (int axis = 0; axis < 2; ++axis) {
    const int start = block_[axis] * block_cells;
    samples.first[axis] = std::max(samples.first[axis], start);
    if (block_[axis] + 1 < blocks_) samples.last[axis] = start + block_cells - 1;
  }
  return samples;
}

void TileContext::begin_plane() {
  parent_plane_ = nullptr;
  if (parent_) {
    const Plane<int16_t>& above = parent_->planes_[patch_ - parent_->tile_.first_patch][channel_];
    if (!above.empty()) parent_plane_ = &above;
  }
}

BitModel& TileContext::block_is_used() {
  int above = 0;
  if (parent_plane_) {
    const int span = std::min(cells_, block_cells) / 2;
    for (int v = 0; v <= span; ++v) {
      const int16_t* row = parent_plane_->at(block_ * span + ivec2(0, v));
      for (int u = 0; u <= span; ++u) above += std::abs(row[u]);
    }
  }
  const int parents = (above > 0) + (above > 2) + (above > 6) + (above > 14);
  const int beside = (block_.x > 0 && is_used(channel_, block_ - ivec2(1, 0))) +
                     (block_.y > 0 && is_used(channel_, block_ - ivec2(0, 1)));
  const int before = channel_ > 0 && is_used(channel_ - 1, block_);
  return models_.blocks[channel_][(before * 3 + beside) * 5 + parents];
}

void TileContext::open_block() {
  plane(patch_, channel_).allocate(cells_);
}

CoefficientContext TileContext::context(ivec2 sample) {
  const int16_t* x = plane(patch_, channel_).at(sample);
  const Edge edge(sample);
  const Neighbors& near = neighbors_[edge.direction];
  const auto size = [](int value) { return std::abs(value); };
  const auto itself = [](int value) { return value; };

  int usual = 7 * near.siblings(x, size) + 4 * near.beside(x, size) + 4 * near.in_line(x, size);
  if (parent_plane_) {
    for (const ivec2& at : {edge.from, edge.to(), edge.left(), edge.right()}) {
      usual += size(*parent_plane_->at(at));
    }
  }
  for (int channel = 0; channel < channel_; ++channel) {
    const Plane<int16_t>& earlier = plane(patch_, channel);
    if (!earlier.empty()) usual += 3 * size(*earlier.at(sample));
  }

  // The tangents of neighbouring edges point different ways, and tell nothing of each other.
  const bool is_tangent = channel_ != 0 && tile_.layer == geometry_layer;
  const int guess = is_tangent ? 0
                               : 6 * near.siblings(x, itself) - 3 * near.in_line(x, itself) -
                                     2 * near.oblique(x, itself);
  const size_t set = channel_ != 0;
  return {models_.magnitudes[set], models_.signs[set], usual, guess};
}

void TileContext::record(ivec2 sample, int value) {
  const auto kept =
      static_cast<int16_t>(std::clamp(value, -largest_context_value, largest_context_value));
  *plane(patch_, channel_).at(sample) = kept;
  if (!is_on_border(sample, cells_)) return;
  const auto [side, steps] = border_place(sample, cells_);
  const Patch& quad = layout_->patches[patch_];
  if (!tile_.holds(quad.neighbors[side])) return;
  Plane<int16_t>& across = plane(quad.neighbors[side], channel_);
  across.allocate(cells_);
  *across.at(side_sample(quad.mirrors[side], steps, cells_)) = kept;
}

}  // namespace aqp
