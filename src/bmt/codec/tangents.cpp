#include "bmt/codec/tangents.h"

#include <algorithm>

#if AQP_HAS_X86_KERNELS
#include <immintrin.h>
#endif

namespace aqp::bmt::codec {
namespace {

constexpr int slope_shift = 6;
constexpr int half_slope = 1 << (slope_shift - 1);

struct Edges {
  Lanes across, along;  // the front, at the focus
};

Edges edges_at(const Tangents& tangents, uint32_t focus, uint32_t behind, uint32_t ahead) {
  const Lanes* const positions = tangents.positions;
  return {positions[tangents.stencils[focus].focus] - positions[focus],
          positions[ahead] - positions[behind]};
}

struct Plane {
  uint32_t a, b, c;  // the axes; c is the nearest to the normal
  uint32_t slope_a, slope_b;

  uint32_t rise(uint32_t along_a, uint32_t along_b) const {
    const uint32_t sum = slope_a * along_a + slope_b * along_b + half_slope;
    return static_cast<uint32_t>(static_cast<int32_t>(sum) >> slope_shift);
  }
};

Plane plane_at(const Tangents& tangents, const Stencil& stencil, uint32_t last_known) {
  const auto [across, along] =
      edges_at(tangents, std::min(stencil.focus, last_known), std::min(stencil.behind, last_known),
               std::min(stencil.ahead, last_known));
  const auto cut = [&](Lanes edge) {
    return as_signed(edge << (32 - edge_bits - tangents.edge_shift)) >> (32 - edge_bits);
  };
  const SignedLanes u = cut(across), v = cut(along);
  const std::array normal{u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2],
                          u[0] * v[1] - u[1] * v[0]};
  const int x = std::abs(normal[0]), y = std::abs(normal[1]), z = std::abs(normal[2]);
  const uint32_t c = std::max<uint32_t>(y > x, 2 * (z > std::max(x, y)));
  const uint32_t a = (c + 1) % 3, b = (c + 2) % 3;
  const auto slope = [&](uint32_t axis) {
    return static_cast<uint32_t>(normal[c] == 0 ? 0 : (normal[axis] << slope_shift) / normal[c]);
  };
  return {a, b, c, slope(a), slope(b)};
}

#if AQP_HAS_X86_KERNELS
// Row i holds vertex i in its low half and vertex i + 4 in its high half.
struct Rows {
  __m256i first, second, third, fourth;
};

[[gnu::target("avx2")]] __m256i join_halves(Lanes low, Lanes high) {
  return _mm256_set_m128i(reinterpret_cast<__m128i>(high), reinterpret_cast<__m128i>(low));
}

[[gnu::target("avx2")]] Rows transpose(const Rows& rows) {
  const __m256i low01 = _mm256_unpacklo_epi32(rows.first, rows.second);
  const __m256i low23 = _mm256_unpacklo_epi32(rows.third, rows.fourth);
  const __m256i high01 = _mm256_unpackhi_epi32(rows.first, rows.second);
  const __m256i high23 = _mm256_unpackhi_epi32(rows.third, rows.fourth);
  return {_mm256_unpacklo_epi64(low01, low23), _mm256_unpackhi_epi64(low01, low23),
          _mm256_unpacklo_epi64(high01, high23), _mm256_unpackhi_epi64(high01, high23)};
}

// Both edges of two vertices, cut: `across` in the low 16 bits of each lane, `along` in the high.
[[gnu::target("avx2")]] __m256i edge_row(const Tangents& tangents, const Stencil& low,
                                         const Stencil& high) {
  const Edges first = edges_at(tangents, low.focus, low.behind, low.ahead);
  const Edges second = edges_at(tangents, high.focus, high.behind, high.ahead);
  const __m256i up = _mm256_set1_epi32(static_cast<int>(32 - edge_bits - tangents.edge_shift));
  const __m256i across = _mm256_sllv_epi32(join_halves(first.across, second.across), up);
  const __m256i along = _mm256_sllv_epi32(join_halves(first.along, second.along), up);
  return _mm256_srai_epi16(_mm256_blend_epi16(_mm256_srli_epi32(across, 16), along, 0xAA),
                           16 - edge_bits);
}

// One part of the cross product, from two parts of both edges.
[[gnu::target("avx2")]] __m256i cross_part(__m256i p, __m256i q) {
  const __m256i swapped = _mm256_or_si256(_mm256_slli_epi32(q, 16), _mm256_srli_epi32(q, 16));
  const __m256i plus_minus = _mm256_set1_epi32(1 - (1 << 16));
  return _mm256_madd_epi16(p, _mm256_sign_epi16(swapped, plus_minus));
}

struct Facing {
  __m256i y, z;  // masks; z overrules y

  [[gnu::target("avx2")]] __m256i choose(__m256i if_x, __m256i if_y, __m256i if_z) const {
    return _mm256_blendv_epi8(_mm256_blendv_epi8(if_x, if_y, y), if_z, z);
  }
};

struct Planes {
  Facing facing;
  __m256i slope_a, slope_b;
};

// Both are whole numbers up to 2^19, so a quotient in floats truncates just as one in integers.
[[gnu::target("avx2")]] __m256i slopes(__m256i part, __m256i largest) {
  const __m256i divisor = _mm256_sub_epi32(largest, _mm256_cmpeq_epi32(largest, __m256i{}));
  return _mm256_cvttps_epi32(_mm256_cvtepi32_ps(_mm256_slli_epi32(part, slope_shift)) /
                             _mm256_cvtepi32_ps(divisor));
}

[[gnu::target("avx2")]] Planes find_planes(const Rows& edges) {
  const __m256i x = cross_part(edges.second, edges.third);
  const __m256i y = cross_part(edges.third, edges.first);
  const __m256i z = cross_part(edges.first, edges.second);
  const __m256i size_x = _mm256_abs_epi32(x), size_y = _mm256_abs_epi32(y);
  const Facing facing{_mm256_cmpgt_epi32(size_y, size_x),
                      _mm256_cmpgt_epi32(_mm256_abs_epi32(z), _mm256_max_epi32(size_x, size_y))};
  const __m256i largest = facing.choose(x, y, z);
  return {facing, slopes(facing.choose(y, z, x), largest), slopes(facing.choose(z, x, y), largest)};
}

[[gnu::target("avx2")]] void apply_planes(const Planes& planes, Lanes* eight) {
  const auto [a, b, height, zeros] =
      transpose({join_halves(eight[0], eight[4]), join_halves(eight[1], eight[5]),
                 join_halves(eight[2], eight[6]), join_halves(eight[3], eight[7])});
  const __m256i sum = _mm256_add_epi32(_mm256_mullo_epi32(planes.slope_a, a),
                                       _mm256_mullo_epi32(planes.slope_b, b));
  const __m256i rise =
      _mm256_srai_epi32(_mm256_add_epi32(sum, _mm256_set1_epi32(half_slope)), slope_shift);
  const __m256i c = _mm256_sub_epi32(height, rise);
  const Facing& facing = planes.facing;
  const Rows rows = transpose(
      {facing.choose(c, b, a), facing.choose(a, c, b), facing.choose(b, a, c), __m256i{}});
  auto* const out = reinterpret_cast<__m128i*>(eight);
  _mm256_storeu2_m128i(out + 4, out, rows.first);
  _mm256_storeu2_m128i(out + 5, out + 1, rows.second);
  _mm256_storeu2_m128i(out + 6, out + 2, rows.third);
  _mm256_storeu2_m128i(out + 7, out + 3, rows.fourth);
}

// Each step is a long chain, so all of the block takes one step before any takes the next.
[[gnu::target("avx2"), gnu::flatten]] void to_axes_avx2(Tangents tangents, uint32_t first,
                                                        Lanes* residuals) {
  constexpr size_t groups = tangent_block / 8;
  std::array<Stencil, tangent_block> known;
  const auto* const stencils = reinterpret_cast<const __m256i*>(tangents.stencils + first);
  const __m256i last_known = _mm256_set1_epi32(static_cast<int>(first - 1));
  for (size_t pair = 0; pair < tangent_block / 2; ++pair) {
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(&known[2 * pair]),
                        _mm256_min_epu32(_mm256_loadu_si256(stencils + pair), last_known));
  }
  std::array<Rows, groups> edges;
  for (size_t g = 0; g < groups; ++g) {
    const Stencil* const s = &known[8 * g];
    edges[g] = transpose({edge_row(tangents, s[0], s[4]), edge_row(tangents, s[1], s[5]),
                          edge_row(tangents, s[2], s[6]), edge_row(tangents, s[3], s[7])});
  }
  std::array<Planes, groups> planes;
  for (size_t g = 0; g < groups; ++g) planes[g] = find_planes(edges[g]);
  for (size_t g = 0; g < groups; ++g) apply_planes(planes[g], residuals + 8 * g);
}
#endif

}  // namespace

void Tangents::from_axes(uint32_t first, std::span<Lanes, tangent_block> residuals) const {
  for (uint32_t v = first; Lanes & residual : residuals) {
    const Plane plane = plane_at(*this, stencils[v++], first - 1);
    const uint32_t a = residual[plane.a], b = residual[plane.b];
    residual = Lanes{a, b, residual[plane.c] + plane.rise(a, b), 0};
  }
}

void Tangents::to_axes(uint32_t first, std::span<Lanes, tangent_block> residuals) const {
#if AQP_HAS_X86_KERNELS
  if (use_avx2()) return to_axes_avx2(*this, first, residuals.data());
#endif
  for (uint32_t v = first; Lanes & residual : residuals) {
    const Plane plane = plane_at(*this, stencils[v++], first - 1);
    const uint32_t a = residual[0], b = residual[1], height = residual[2];
    residual[plane.a] = a;
    residual[plane.b] = b;
    residual[plane.c] = height - plane.rise(a, b);
  }
}

}  // namespace aqp::bmt::codec
