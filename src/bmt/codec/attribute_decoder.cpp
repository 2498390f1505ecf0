#include <algorithm>
#include <cmath>
#include <utility>

#include "bmt/codec/attributes.h"
#include "bmt/codec/residuals.h"
#include "entropy/tunstall.h"

namespace aqp::bmt::codec {
namespace {

Bytes read_symbols(ByteReader& reader, size_t count) {
  Bytes symbols(count);
  decode_tunstall(reader, symbols);
  return symbols;
}

void read_low_bits(ByteReader& reader, Values& points) {
  const uint32_t shift = reader.varint_at_most(value_bits - 1, "a lattice's shift");
  if (shift == 0) return;
  for (Lanes& point : points) point = point << shift & value_mask;
  const std::vector<uint32_t> strays = read_set(reader, static_cast<uint32_t>(points.size()));
  const Bytes widths = read_symbols(reader, strays.size());
  const Bytes bit_bytes = read_bits(reader);
  BitReader bits(bit_bytes);
  for (size_t i = 0; i < strays.size(); ++i) {
    const uint32_t width = widths[i];
    if (width > shift) fail_damaged("a position has too many low bits");
    points[strays[i]] |= Lanes{bits.get(width), bits.get(width), bits.get(width), 0}
                         << (shift - width);
  }
}

// As morton_cell(), for all three coordinates at once.
Lanes cell_of(uint64_t code) {
  const auto ten_bits = [](uint64_t thirty) {
    Lanes bits = (Lanes{} + static_cast<uint32_t>(thirty)) >> Lanes{0, 1, 2, 0} & 0x09249249;
    bits = (bits | bits >> 2) & 0x030C30C3;
    bits = (bits | bits >> 4) & 0x0300F00F;
    bits = (bits | bits >> 8) & 0x030000FF;
    return (bits | bits >> 16) & Lanes{0x3FF, 0x3FF, 0x3FF, 0};
  };
  const Lanes top = (Lanes{} + static_cast<uint32_t>(code >> 60)) >> Lanes{0, 1, 2, 0};
  return ten_bits(code) | ten_bits(code >> 30) << 10 | (top & Lanes{1, 1, 1, 0}) << 20;
}

// Z-order jumps about, so the weights should follow which of the four points before is nearest.
uint8_t variant_of(Lanes point, const std::array<Lanes, 4>& before) {
  const auto add_pairs = [](Lanes a, Lanes b) {
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
  };
  const auto codes = [&](size_t i) { return zigzag(point - before[i]); };
  const Lanes distances = add_pairs(add_pairs(codes(0), codes(1)), add_pairs(codes(2), codes(3)));
  const Lanes numbered = 4 * distances + Lanes{0, 0, 1, 2};
  const uint32_t nearest = std::min({numbered[1], numbered[2], numbered[3]});
  const uint32_t previous = distances[0], other = nearest / 4;
  return static_cast<uint8_t>(nearest % 4 * 4 + (previous > other / 2) + (previous > other) +
                              (previous > 2 * other));
}

// The reverse of what flips a negative float's bits, and any other's sign.
template <class Float, class Bits>
double float_of(Bits key) {
  constexpr Bits sign = Bits{1} << (8 * sizeof(Bits) - 1);
  return std::bit_cast<Float>(key & sign ? key ^ sign : ~key);
}

double value_of(uint64_t key, KeyKind kind) {
  if (kind == KeyKind::f32) return float_of<float>(static_cast<uint32_t>(key));
  if (kind == KeyKind::f64) return float_of<double>(key);
  return static_cast<double>(static_cast<int64_t>(key ^ uint64_t{1} << 63));
}

}  // namespace

Values decode_positions(ByteReader& reader, const Stencils& stencils) {
  Values points = decode_values(reader, stencils);
  read_low_bits(reader, points);
  return points;
}

Values decode_cloud(ByteReader& reader, uint32_t count) {
  const Bytes widths = read_symbols(reader, count);
  if (std::ranges::max(widths) > 3 * morton_bits) fail_damaged("a gap between points is too wide");
  const Bytes bit_bytes = read_bits(reader);
  Values points(count);
  run_kernel([&] {
    BitReader bits(bit_bytes);
    Lanes* point = points.data();
    uint64_t code = 0;
    for (const uint32_t width : widths) {
      const uint32_t raw = std::max(width, 1u) - 1;
      code += (uint64_t{1} << width >> 1) + bits.get(std::min(raw, 32u));
      if (raw > 32) code += uint64_t{bits.get(raw - 32)} << 32;
      *point++ = cell_of(code);
    }
  });
  read_low_bits(reader, points);
  return points;
}

Stencils cloud_stencils(const Values& points) {
  Stencils chain = chain_stencils(static_cast<uint32_t>(points.size()));
  run_kernel([&] {
    uint8_t* variant = chain.variants.data();
    Lanes previous = points[0], focus = previous, behind = previous, ahead = previous;
    for (const Lanes point : points) {
      *variant++ = variant_of(point, {previous, focus, behind, ahead});
      ahead = std::exchange(behind, std::exchange(focus, std::exchange(previous, point)));
    }
  });
  return chain;
}

std::vector<ivec3> surface_normals(const Values& points, std::span<const Triangle> triangles,
                                   int radius) {
  // A product has 48 bits, and only a damaged or absurd fan could make their sum wrap.
  std::vector<glm::vec<3, uint64_t>> sums(triangles.empty() ? 0 : points.size(), {0, 0, 0});
  for (const Triangle& triangle : triangles) {
    const auto edge = [&](size_t corner) {
      const SignedLanes lanes = as_signed(points[triangle[corner]] - points[triangle[0]]);
      return Long3(lanes[0], lanes[1], lanes[2]);
    };
    const Long3 area = whole_cross(edge(1), edge(2));
    for (const uint32_t corner : triangle) sums[corner] += area;
  }
  std::vector<ivec3> normals(sums.size(), ivec3(0));
  for (size_t v = 0; v < sums.size(); ++v) {
    constexpr int64_t largest = int64_t{1} << 40;  // leaves room for the radius
    Long3 sum(sums[v]);
    if (glm::clamp(sum, -largest, largest) != sum) sum >>= int64_t{24};
    const int64_t length = std::abs(sum.x) + std::abs(sum.y) + std::abs(sum.z);
    if (length != 0) normals[v] = sum * int64_t{radius} / length;
  }
  return normals;
}

std::vector<vec3> decode_normals(ByteReader& reader, int bits, const Values& points,
                                 std::span<const Triangle> triangles) {
  const int radius = octahedron_radius(bits);
  const std::vector<ivec3> surface = surface_normals(points, triangles, radius);
  const Residuals residuals(reader, points.size());
  Residuals::Cursor cursor(residuals);
  std::vector<vec3> normals(points.size(), vec3(0));
  ivec3 normal(0);
  for (size_t v = 0; v < points.size(); ++v) {
    const SignedLanes residual = as_signed(cursor.next());
    if (residual[2] == zero_normal) continue;
    if (!surface.empty()) normal = surface[v];
    const auto correct = [&](int& a, int& b, int& longest) {
      a += residual[0];
      b += residual[1];
      const int rest = radius - std::abs(a) - std::abs(b);
      if (rest < 0) fail_damaged("a normal is too long");
      longest = (longest < 0) == (residual[2] == same_side) ? -rest : rest;
    };
    // One branch, where each of GLM's subscripts would take its own.
    switch (longest_axis(normal)) {
      case 0:
        correct(normal.y, normal.z, normal.x);
        break;
      case 1:
        correct(normal.z, normal.x, normal.y);
        break;
      default:
        correct(normal.x, normal.y, normal.z);
    }
    normals[v] = glm::normalize(vec3(normal));
  }
  return normals;
}

std::vector<Rgba> decode_colors(ByteReader& reader, const Stencils& stencils) {
  const auto palette = reader.get<Palette>();
  std::array<uint8_t, 256> levels{};
  for (size_t level = 0, rank = 0; level < levels.size(); ++level) {
    if (palette[level / 8] >> level % 8 & 1) levels[rank++] = static_cast<uint8_t>(level);
  }
  std::vector<Rgba> colors(stencils.size());
  std::ranges::transform(decode_values(reader, stencils), colors.begin(), [&](Lanes value) {
    const auto level = [&](uint32_t rank) { return levels[rank % levels.size()]; };
    return Rgba(level(value[0] + value[1]), level(value[0]), level(value[0] + value[2]), UINT8_MAX);
  });
  if (reader.varint_at_most(1, "the flag for alpha")) {
    const Values alphas = decode_values(reader, stencils);
    for (size_t v = 0; v < colors.size(); ++v) colors[v].a = static_cast<uint8_t>(alphas[v][0]);
  }
  return colors;
}

double clamp_to_type(double value, Scalar::Type type) {
  constexpr std::array<std::pair<double, double>, 6> ranges{{{INT8_MIN, INT8_MAX},
                                                             {0, UINT8_MAX},
                                                             {INT16_MIN, INT16_MAX},
                                                             {0, UINT16_MAX},
                                                             {INT32_MIN, INT32_MAX},
                                                             {0, UINT32_MAX}}};
  const auto [least, most] = ranges[static_cast<size_t>(type)];
  return value > least ? std::min(std::rint(value), most) : least;
}

std::vector<double> decode_scalar(ByteReader& reader, Scalar::Type type, const Stencils& stencils) {
  const auto most_kind = is_whole(type) ? KeyKind::whole : KeyKind::f64;
  const auto kind = static_cast<KeyKind>(
      reader.varint_at_most(static_cast<uint32_t>(most_kind), "a scalar's kind of key"));
  const auto least = reader.get<uint64_t>();
  const uint32_t shift = reader.varint_at_most(63, "a scalar's shift");
  const uint32_t planes = reader.varint_at_most((64 - value_bits) / 8, "a scalar's low bytes");

  std::vector<uint64_t> keys(stencils.size());
  std::ranges::transform(decode_values(reader, stencils), keys.begin(),
                         [](Lanes top) { return top[0]; });
  for (uint32_t plane = 0; plane < planes; ++plane) {
    const Bytes bytes = read_symbols(reader, keys.size());
    for (size_t v = 0; v < keys.size(); ++v) keys[v] = keys[v] << 8 | bytes[v];
  }
  std::vector<double> values(keys.size());
  std::ranges::transform(keys, values.begin(), [&](uint64_t key) {
    const double value = value_of(least + (key << shift), kind);
    return is_whole(type) ? clamp_to_type(value, type) : value;
  });
  return values;
}

}  // namespace aqp::bmt::codec
