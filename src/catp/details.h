// The code of a node's normals and colours: the details of their wavelet transform, band by band.
// The details of a vertex's taps say how large its own are likely to be.
#pragma once

#include "catp/conquest.h"
#include "catp/wavelet.h"

namespace aqp::catp {

using Taps = std::span<const Band::Tap>;

// The wavelet's mean of value(vertex), with fraction_bits more.
template <class Value>
auto mean_over(Taps taps, const Value& value) {
  decltype(value(0u)) sum(0);
  for (const auto& [vertex, weight] : taps) sum += weight * value(vertex);
  return sum >> (Band::weight_bits - fraction_bits);
}

// The wavelet's prediction is joined by the normal of the triangles, which counts as they are
// large: small ones have lost theirs to quantisation, and those at a joint are often slivers.
class NormalModel {
 public:
  explicit NormalModel(std::span<Vertex> vertices)
      : vertices_(vertices), details_(vertices.size()) {}

  template <class Coder>
  void code(Coder& coder, uint32_t vertex, Taps taps, const ivec3& of_triangles, bool is_joint) {
    ivec3 normal(vertices_[vertex].normal);
    const auto is_creased = [&](const Band::Tap& tap) {
      return vertices_[tap.vertex].normal == Normal(0);
    };
    if (coder.code(creased_[std::ranges::any_of(taps, is_creased)], normal == ivec3(0))) return;

    const ivec3 mean = mean_over(taps, [&](uint32_t v) { return ivec3(vertices_[v].normal); });
    const ivec3 prediction = on_octahedron(one * of_triangles + (mean >> (is_joint ? 1 : 2)));
    const int doubt = taxicab_length(on_octahedron(of_triangles) - mean);
    const int expected =
        (mean_over(taps, [&](uint32_t v) { return details_[v]; }) / 2 + doubt) / one;

    const int last = longest_axis(prediction);
    int rest = normal_sum;
    for (const int axis : {(last + 1) % 3, (last + 2) % 3}) {
      int& value = at(normal, axis);
      value = models_[is_joint].code(coder, value, at(prediction, axis), expected);
      rest -= std::abs(value);
      details_[vertex] += std::abs(one * value - at(prediction, axis)) / 2;
    }
    if (rest < 0) fail_damaged("a normal is off the octahedron");
    const int sign = at(prediction, last) < 0 ? -1 : 1;
    at(normal, last) = rest * (coder.code(opposite_, sign * at(normal, last) < 0) ? -sign : sign);
    vertices_[vertex].normal = normal;
  }

 private:
  static ivec3 on_octahedron(const ivec3& v) {
    return rescaled(v, one * normal_sum, taxicab_length(v));
  }

  std::span<Vertex> vertices_;
  std::vector<int> details_;
  std::array<BitModel, 2> creased_{guess(1, 256), guess(1, 4)};
  BitModel opposite_ = guess(1, 256);
  std::array<ResidualModel, 2> models_;
};

// Green comes first. Red and blue are predicted to stray from their means as it did.
class ColorModel {
 public:
  ColorModel(std::span<Vertex> vertices, int bits)
      : vertices_(vertices), details_(vertices.size(), ivec3(0)), shift_(8 - bits) {}

  template <class Coder>
  void code(Coder& coder, uint32_t vertex, Taps taps) {
    const auto color_of = [&](uint32_t v) { return ivec3(vertices_[v].color) >> shift_; };
    const ivec3 mean = mean_over(taps, color_of);
    const int spread =
        mean_over(taps, [&](uint32_t v) { return std::abs(one * color_of(v).g - mean.g); }) / one;
    const ivec3 nearby = mean_over(taps, [&](uint32_t v) { return details_[v]; }) / one;

    ivec3 color = color_of(vertex);
    const auto code_channel = [&](int c, int lead, int expected) {
      color[c] = models_[c].code(coder, color[c], mean[c] + lead, expected);
      if (color[c] < 0 || color[c] > UINT8_MAX >> shift_) fail_damaged("a colour is out of range");
      const int detail = one * color[c] - mean[c] - lead;
      details_[vertex][c] = std::abs(detail);
      return detail;
    };
    const int green = code_channel(1, 0, (nearby.g + spread) / 2);
    const int red = code_channel(0, green, (4 * nearby.r + std::abs(green)) / 8);
    code_channel(2, green, (4 * nearby.b + std::abs(green) + 2 * std::abs(red)) / 8);
    vertices_[vertex].color = color << shift_;
  }

 private:
  std::span<Vertex> vertices_;
  std::vector<ivec3> details_;
  int shift_;
  std::array<ResidualModel, 3> models_;
};

// `vertices` are those of the finished conquest, in its order.
template <class Coder>
void code_details(Coder& coder, std::span<Vertex> vertices, const Conquest& conquest,
                  int color_bits) {
  NormalModel normals(vertices);
  ColorModel colors(vertices, color_bits);
  for (const Band& band : split_into_bands(vertices, conquest.front().edges())) {
    for (size_t i = 0; i < band.size(); ++i) {
      const uint32_t vertex = band.vertex(i);
      normals.code(coder, vertex, band.taps(i), conquest.front().normal(vertex),
                   is_joint(conquest.carrier(vertex)));
      if (color_bits != 0) colors.code(coder, vertex, band.taps(i));
    }
  }
}

}  // namespace aqp::catp
