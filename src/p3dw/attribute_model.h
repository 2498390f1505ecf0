// The colour and normal of a new vertex, from those of its ring.
#pragma once

#include "p3dw/attributes.h"
#include "p3dw/ring_frame.h"

namespace aqp::p3dw {

class AttributeModel {
 public:
  explicit AttributeModel(const Directory& directory) {
    for (int k = 0; k < directory.color_channels; ++k)
      channels_.push_back({k, 8, k == 1 || k == 2});
    if (directory.normal_bits == 0) return;
    for (int k = 0; k < 2; ++k)
      channels_.push_back({first_normal_channel + k, directory.normal_bits, false});
  }

  bool is_empty() const { return channels_.empty(); }

  template <class Coder>
  Channels code_raw(Coder& coder, Channels own) const {
    for (const Channel& channel : channels_) {
      own[channel.number] =
          static_cast<uint16_t>(coder.code_bits(own[channel.number], channel.bits));
    }
    return own;
  }

  // The nearer of `ring` count for more. A decoder's `own` says nothing.
  template <class Coder>
  Channels code(Coder& coder, std::span<const Channels> vertices, std::span<const uint32_t> ring,
                const SpokeLengths& spokes, Channels own) {
    const int shortest = *std::min_element(spokes.begin(), spokes.begin() + ring.size());
    std::array<int, most_valence> weights;
    int total = 0;
    for (size_t i = 0; i < ring.size(); ++i) {
      total += weights[i] = ring[i] == cap ? 0 : spoke_weight(spokes[i] - shortest);
    }
    total = std::max(total, 1);

    int size = 0;  // of the last channel's residual
    for (Channel& channel : channels_) {
      const auto value_at = [&](size_t i) {
        const Channels& neighbour = vertices[ring[i]];
        return neighbour[channel.number] - (channel.follows_green ? neighbour[0] : 0);
      };
      int sum = total / 2, spread = 0;
      for (size_t i = 0; i < ring.size(); ++i)
        sum += weights[i] * (value_at(i) + largest_difference);
      const int mean = sum / total - largest_difference;
      for (size_t i = 0; i < ring.size(); ++i) spread += weights[i] * std::abs(value_at(i) - mean);
      const int guess = mean + (channel.follows_green ? own[0] : 0);
      const int hint = (12 * quarter_octaves(4 * spread / total + 2) + 3 * size) >> 4;
      const int32_t residual =
          channel.model.code(coder, own[channel.number] - guess, hint, channel.bias);
      size = quarter_octaves(2 * std::abs(int64_t{residual}) + 1);
      own[channel.number] =
          static_cast<uint16_t>((int64_t{guess} + residual) & ((1 << channel.bits) - 1));
    }
    return own;
  }

 private:
  static constexpr int largest_difference = 255;  // keeps a sum positive, so that it rounds evenly

  struct Channel {
    int number;
    uint32_t bits;
    bool follows_green;  // it is predicted as its difference from that, which is reversible
    ResidualModel model{};
    ResidualModel::Bias bias{};
  };
  std::vector<Channel> channels_;
};

}  // namespace aqp::p3dw
