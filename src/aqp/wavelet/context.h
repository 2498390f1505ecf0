// What the coefficient encoder and decoder share: the order of coding, and the probabilities that
// the coefficients so far give to the next.
//
// Each channel of a patch is coded in blocks, of which most are empty and cost one flag. In the
// others, the sizes of a coefficient's known neighbours and parents choose its distribution.
#pragma once

#include <array>
#include <bit>
#include <vector>

#include "aqp/directory.h"
#include "aqp/wavelet/plane.h"
#include "aqp/wavelet/quantizer.h"
#include "entropy/range_coder.h"

namespace aqp {

// These fix the format.
inline constexpr int block_cells = 8;
inline constexpr int size_classes = 24;
inline constexpr int widest_coefficient = 24;  // in bits
inline constexpr int sign_classes = 8;

// A magnitude is its width in bits, in unary; then the bit after the leading one; then the rest.
struct MagnitudeModel {
  std::array<BitModel, widest_coefficient> is_wider;
  std::array<BitModel, 3> second_bit;  // for widths 2, 3, and more
};

// The models for one coefficient. It is coded as: is it zero; its sign; its magnitude.
class CoefficientContext {
 public:
  // `usual` is the magnitude that the neighbourhood suggests, in 64ths; `guess` is the value that
  // it suggests, in 16ths.
  CoefficientContext(std::span<MagnitudeModel, size_classes> magnitudes,
                     std::span<BitModel, sign_classes> signs, int usual, int guess)
      : magnitudes_(magnitudes), signs_(signs), usual_(usual), guess_(guess) {}

  BitModel& is_nonzero() const { return magnitude(true).is_wider[0]; }
  bool expects_negative() const { return guess_ < 0; }
  BitModel& sign_differs() const {
    const int sureness = (guess_ != 0) + 16 * std::abs(guess_) / (usual_ + 16);
    return signs_[std::min(sureness, sign_classes - 1)];
  }
  // In classes of half an octave.
  MagnitudeModel& magnitude(bool sign_as_expected) const {
    const auto size =
        static_cast<uint32_t>(4 + usual_ + (sign_as_expected ? 2 * std::abs(guess_) : 0));
    const auto width = static_cast<int>(std::bit_width(size));
    return magnitudes_[std::min<size_t>(2 * (width - 3) + (size >> (width - 2) & 1),
                                        size_classes - 1)];
  }

 private:
  std::span<MagnitudeModel, size_classes> magnitudes_;
  std::span<BitModel, sign_classes> signs_;
  int usual_;
  int guess_;
};

// All that a tile has learnt, from which the tiles within it at the next level go on.
class TileContext {
 public:
  // `parent` is null at level 1.
  TileContext(const PatchLayout& layout, const Tile& tile, const TileContext* parent);

  // Calls code(block) for each block of each channel of each patch, in the order of the stream.
  // It must record() the block's coefficients that are not zero, and say whether there were any.
  template <class Code>
  void for_each_block(const Code& code) {
    for (patch_ = tile_.first_patch; patch_ < tile_.end_patch; ++patch_) {
      const OwnedSamples owned(*layout_, patch_, cells_);
      for (channel_ = 0; channel_ < 3; ++channel_) {
        begin_plane();
        for (block_.y = 0; block_.y < blocks_; ++block_.y) {
          for (block_.x = 0; block_.x < blocks_; ++block_.x) {
            is_used(channel_, block_) = code(clip_to_block(owned));
          }
        }
      }
    }
    parent_ = nullptr;
  }

  // All below are about the current block.
  Layer layer() const { return tile_.layer; }
  uint32_t patch() const { return patch_; }
  int channel() const { return channel_; }
  BitModel& block_is_used();
  // Before the first coefficient of a block that is used.
  void open_block();
  CoefficientContext context(ivec2 sample);
  void record(ivec2 sample, int value);

 private:
  struct Models {
    std::array<std::array<BitModel, 2 * 3 * 5>, 3> blocks;
    std::array<std::array<MagnitudeModel, size_classes>, 2> magnitudes;
    std::array<std::array<BitModel, sign_classes>, 2> signs;
  };

  static Models first_models();
  Plane<int16_t>& plane(uint32_t patch, int channel) {
    return planes_[patch - tile_.first_patch][channel];
  }
  uint8_t& is_used(int channel, ivec2 block) {
    return used_blocks_[(channel * blocks_ + block.y) * blocks_ + block.x];
  }
  OwnedSamples clip_to_block(OwnedSamples samples) const;
  void begin_plane();

  const PatchLayout* layout_;
  Tile tile_;
  const TileContext* parent_;
  int cells_;
  int blocks_;  // along a side
  Models models_;
  std::vector<std::array<Plane<int16_t>, 3>> planes_;
  std::array<Neighbors, 3> neighbors_;

  uint32_t patch_ = 0;
  int channel_ = 0;
  ivec2 block_{0};
  const Plane<int16_t>* parent_plane_ = nullptr;
  std::vector<uint8_t> used_blocks_;
};

}  // namespace aqp
