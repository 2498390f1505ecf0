#include <algorithm>
#include <cmath>
#include <utility>

#include "bmt/codec/attributes.h"
#include "bmt/codec/estimate.h"
#include "bmt/codec/residuals.h"
#include "entropy/tunstall.h"

namespace aqp::bmt::codec {
namespace {

constexpr uint64_t morton_mask = (uint64_t{1} << 3 * morton_bits) - 1;

// Of the coarsest lattice that it lies on.
uint32_t lattice_of(Lanes point) {
  return static_cast<uint32_t>(
      std::countr_zero(point[0] | point[1] | point[2] | 1u << (value_bits - 1)));
}

// A point on the lattice saves its low bits, but saying which points are has a price.
uint32_t choose_lattice(const Values& points) {
  std::array<uint32_t, value_bits> counts{};
  for (const Lanes point : points) ++counts[lattice_of(point)];
  constexpr float set_overhead = 1.5f;  // over the entropy
  const size_t all = points.size();
  uint32_t best = 0;
  float saved = 0, most_net = 0;
  for (size_t shift = 1, strays = counts[0]; shift < value_bits && 2 * strays <= all;
       strays += counts[shift++]) {
    saved += static_cast<float>(value_lanes * (all - strays));
    const float net =
        saved - set_overhead * (information(strays, all) + information(all - strays, all));
    if (net > most_net) best = static_cast<uint32_t>(shift);
    most_net = std::max(net, most_net);
  }
  return best;
}

void write_low_bits(const Values& points, uint32_t shift, ByteWriter& writer) {
  writer.varint(shift);
  if (shift == 0) return;
  std::vector<uint32_t> strays;
  Bytes widths;
  BitWriter bits;
  for (uint32_t v = 0; v < points.size(); ++v) {
    const uint32_t own = lattice_of(points[v]);
    if (own >= shift) continue;
    strays.push_back(v);
    widths.push_back(static_cast<uint8_t>(shift - own));
    const Lanes low = (points[v] & ((1u << shift) - 1)) >> own;
    for (uint32_t lane = 0; lane < value_lanes; ++lane) bits.put(low[lane], shift - own);
  }
  write_set(strays, writer);
  encode_tunstall(widths, writer);
  writer.sized(bits.view());
}

template <class Items, class Convert>
Values values_of(const Items& items, const Convert& convert) {
  Values values(items.size());
  std::ranges::transform(items, values.begin(), convert);
  return values;
}

// The two shorter parts are rounded, and the longest takes what is left.
ivec3 to_octahedron(const dvec3& normal, int radius) {
  const double length = std::abs(normal.x) + std::abs(normal.y) + std::abs(normal.z);
  if (length == 0) return ivec3(0);
  ivec3 point(glm::round(normal * (radius / length)));
  const int c = longest_axis(normal);
  const int rest = radius - std::abs(point[(c + 1) % 3]) - std::abs(point[(c + 2) % 3]);
  point[c] = normal[c] < 0 ? -rest : rest;
  return point;
}

template <class Bits>
uint64_t key_of_float(Bits bits) {
  constexpr Bits sign = Bits{1} << (8 * sizeof(Bits) - 1);
  return bits & sign ? ~bits : bits ^ sign;
}

uint64_t key_of(double value, KeyKind kind) {
  if (kind == KeyKind::f32) return key_of_float(std::bit_cast<uint32_t>(static_cast<float>(value)));
  if (kind == KeyKind::f64) return key_of_float(std::bit_cast<uint64_t>(value));
  return static_cast<uint64_t>(static_cast<int64_t>(value)) ^ uint64_t { 1 } << 63;
}

// Counts and classes are often kept in floats.
KeyKind choose_key_kind(std::span<const double> values, Scalar::Type type) {
  const auto is_integer = [](double value) {
    return std::abs(value) < 0x1p53 &&
           std::bit_cast<uint64_t>(static_cast<double>(static_cast<int64_t>(value))) ==
               std::bit_cast<uint64_t>(value);
  };
  if (is_whole(type) || std::ranges::all_of(values, is_integer)) return KeyKind::whole;
  return type == Scalar::Type::f32 ? KeyKind::f32 : KeyKind::f64;
}

}  // namespace

void encode_positions(const Values& points, const Stencils& stencils, ByteWriter& writer) {
  const uint32_t shift = choose_lattice(points);
  encode_values(values_of(points, [&](Lanes point) { return point >> shift; }), stencils,
                Meaning::positions, writer);
  write_low_bits(points, shift, writer);
}

std::vector<uint32_t> encode_cloud(Values& points, std::span<const uint32_t> patch_sizes,
                                   ByteWriter& writer) {
  uint32_t any = 1u << (morton_bits - 1);
  for (const Lanes point : points) any |= point[0] | point[1] | point[2];
  const uint32_t shift =
      std::max(choose_lattice(points), static_cast<uint32_t>(std::bit_width(any)) - morton_bits);
  std::vector<std::pair<uint64_t, uint32_t>> codes(points.size());
  for (uint32_t p = 0; p < points.size(); ++p) {
    const Lanes cell = points[p] >> shift;
    codes[p] = {morton_code({cell[0], cell[1], cell[2]}), p};
  }
  auto first = codes.begin();
  for (const uint32_t size : patch_sizes) {
    std::sort(first, first + size);
    first += size;
  }

  Bytes widths;
  BitWriter bits;
  std::vector<uint32_t> sources;
  uint64_t previous = 0;
  for (const auto& [code, source] : codes) {
    const uint64_t gap = (code - std::exchange(previous, code)) & morton_mask;
    sources.push_back(source);
    widths.push_back(static_cast<uint8_t>(std::bit_width(gap)));
    if (gap == 0) continue;
    const uint32_t raw = widths.back() - 1u, low = std::min(raw, 32u);
    const uint64_t rest = gap - (uint64_t{1} << raw);
    bits.put(static_cast<uint32_t>(rest), low);
    bits.put(static_cast<uint32_t>(rest >> low), raw - low);
  }
  encode_tunstall(widths, writer);
  writer.sized(bits.view());
  points = values_of(sources, [&](uint32_t source) { return points[source]; });
  write_low_bits(points, shift, writer);
  return sources;
}

void encode_normals(std::span<const vec3> normals, int bits, const Values& points,
                    std::span<const Triangle> triangles, ByteWriter& writer) {
  const int radius = octahedron_radius(bits);
  const std::vector<ivec3> surface = surface_normals(points, triangles, radius);
  Values residuals(normals.size(), Lanes{0, 0, zero_normal, 0});
  ivec3 previous(0);
  for (size_t v = 0; v < normals.size(); ++v) {
    const ivec3 normal = to_octahedron(normals[v], radius);
    if (normal == ivec3(0)) continue;
    const ivec3 predicted = surface.empty() ? std::exchange(previous, normal) : surface[v];
    const int c = longest_axis(predicted);
    const glm::uvec3 change(normal - predicted);
    const NormalSide side = (normal[c] < 0) == (predicted[c] < 0) ? same_side : other_side;
    residuals[v] = Lanes{change[(c + 1) % 3], change[(c + 2) % 3], side, 0};
  }
  encode_residuals(residuals, writer);
}

void encode_colors(std::span<const Rgba> colors, int bits, const Stencils& stencils,
                   ByteWriter& writer) {
  std::array<bool, 256> occurs{};
  for (const Rgba color : colors) occurs[color.r] = occurs[color.g] = occurs[color.b] = true;
  const uint32_t top = (1u << bits) - 1;
  Palette palette{};
  std::array<uint32_t, 256> ranks{};
  for (uint32_t given = 0, count = 0, last = none; given < 256; ++given) {
    if (!occurs[given]) continue;
    const uint32_t level = ((given * top + 127) / 255 * 255 + top / 2) / top;
    palette[level / 8] |= static_cast<uint8_t>(1 << level % 8);
    count += level != std::exchange(last, level);
    ranks[given] = count - 1;
  }
  writer.put(palette);
  const auto decorrelate = [&](Rgba color) {
    const uint32_t green = ranks[color.g];
    return Lanes{green, chroma_offset + ranks[color.r] - green,
                 chroma_offset + ranks[color.b] - green, 0};
  };
  encode_values(values_of(colors, decorrelate), stencils, Meaning::other, writer);

  const bool has_alpha = std::ranges::any_of(colors, [](Rgba color) { return color.a != 255; });
  writer.varint(has_alpha);
  if (!has_alpha) return;
  encode_values(values_of(colors,
                          [](Rgba color) {
                            return Lanes{color.a, 0, 0, 0};
                          }),
                stencils, Meaning::other, writer);
}

// The top of each key is predicted. Any bytes below that are stored as they are.
void encode_scalar(std::span<const double> values, Scalar::Type type, const Stencils& stencils,
                   ByteWriter& writer) {
  const KeyKind kind = choose_key_kind(values, type);
  std::vector<uint64_t> keys(values.size());
  std::ranges::transform(values, keys.begin(), [&](double value) {
    return key_of(is_whole(type) ? clamp_to_type(value, type) : value, kind);
  });
  const uint64_t least = std::ranges::min(keys);
  uint64_t any = 0;
  for (uint64_t& key : keys) any |= key -= least;
  const auto shift = static_cast<uint32_t>(any == 0 ? 0 : std::countr_zero(any));
  const auto width = static_cast<uint32_t>(std::bit_width(any >> shift));
  const uint32_t planes = (std::max(width, value_bits) - value_bits + 7) / 8;
  writer.put(kind);
  writer.put(least);
  writer.varint(shift);
  writer.varint(planes);

  const auto top = [&](uint64_t key) {
    return Lanes{static_cast<uint32_t>(key >> shift >> 8 * planes), 0, 0, 0};
  };
  encode_values(values_of(keys, top), stencils, Meaning::other, writer);
  Bytes bytes(keys.size());
  for (uint32_t plane = planes; plane-- != 0;) {
    std::ranges::transform(keys, bytes.begin(), [&](uint64_t key) {
      return static_cast<uint8_t>(key >> shift >> 8 * plane);
    });
    encode_tunstall(bytes, writer);
  }
}

}  // namespace aqp::bmt::codec
