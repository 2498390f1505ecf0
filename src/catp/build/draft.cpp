#include "catp/build/draft.h"

#include <algorithm>
#include <tuple>

#include "catp/integers.h"
#include "geometry/joint_table.h"

namespace aqp::catp {
namespace {

// A step off the surface counts as much as this many along it, which change its shape far less.
// That halves the error of plain rounding, and the file is smaller too.
constexpr float off_surface = 6;

// One corner of a carrier.
struct Share {
  ivec3 corner;
  double exact;
  int whole;
};

// The functions on them are unrolled for each size of carrier.
template <size_t size>
using Shares = std::span<Share, size>;

// By largest remainders, but with none below 1.
template <size_t size>
void round_shares(Shares<size> shares) {
  double sum = 0;
  for (const Share& share : shares) sum += share.exact;
  int missing = weight_sum;
  const double scale = weight_sum / sum;
  for (Share& share : shares) {
    share.exact *= scale;
    share.whole = std::max(static_cast<int>(std::lrint(share.exact)), 1);
    missing -= share.whole;
  }
  while (missing != 0) {
    const int change = missing > 0 ? 1 : -1;
    size_t chosen = 0;
    double strongest = -weight_sum;
    for (size_t i = 0; i < size; ++i) {
      const double claim = shares[i].whole + change == 0
                               ? -weight_sum
                               : change * (shares[i].exact - shares[i].whole);
      chosen = claim > strongest ? i : chosen;
      strongest = std::max(strongest, claim);
    }
    shares[chosen].whole += change;
    missing -= change;
  }
}

template <size_t size>
dvec3 error_of(Shares<size> shares) {
  dvec3 error(0);
  for (const Share& share : shares) {
    error += (share.whole - share.exact) * dvec3(share.corner - shares[0].corner);
  }
  return error;
}

// Moves from point to point of the lattice, as long as that makes the error cheaper.
template <size_t size>
void seek_surface(Shares<size> shares, const vec3& normal, const vec3& level_axes) {
  // Into a space where an error's cost is its length.
  const auto stretch = [&](const vec3& v) {
    return vec4(v * (1.0f + off_surface * level_axes), off_surface * glm::dot(v, normal));
  };
  std::array<vec4, size> corners{};
  for (size_t i = 1; i < shares.size(); ++i)
    corners[i] = stretch(shares[i].corner - shares[0].corner);
  for (vec4 error = stretch(error_of(shares));;) {
    // The bits of a positive float order as it does, so the best move rides in the lowest four. A
    // gain that might be only rounding could lead round in circles.
    int32_t best = std::bit_cast<int32_t>(squared_length(error) / 1024) | 15;
    for (int i = 0; i < int{size}; ++i) {
      for (int j = 0; j < i; ++j) {
        const vec4 edge = corners[j] - corners[i];
        const float along = glm::dot(error, edge);
        const int from = j + (i - j) * int{along < 0};
        const auto gain = std::bit_cast<int32_t>(2 * std::abs(along) - squared_length(edge));
        best = std::max(best,
                        ((gain & ~15) | from << 2 | (i + j - from)) * int{shares[from].whole > 1});
      }
    }
    const int giver = best >> 2 & 3, taker = best & 3;
    if (giver == taker) return;
    --shares[giver].whole;
    ++shares[taker].whole;
    error += corners[taker] - corners[giver];
  }
}

template <size_t size>
void settle(Shares<size> shares, DraftVertex& vertex, const vec3& level_axes) {
  if (size < 4) std::ranges::sort(shares, comes_before, &Share::corner);
  round_shares(shares);
  const bool is_creased = vertex.normal == Normal(0);
  seek_surface(shares, is_creased ? vec3(0) : glm::normalize(vec3(vertex.normal)),
               is_creased ? level_axes : vec3(0));
  vertex.remainder = -error_of(shares);
  vertex.point = ivec3(0);
  for (const Share& share : shares) vertex.point += share.whole * share.corner;
  vertex.copy = size < 4 ? none : 0;
}

}  // namespace

Bytes pack(const Draft& draft) {
  ByteWriter writer;
  writer.sized(bytes_of(draft.triangles));
  writer.append(bytes_of(draft.vertices));
  return std::move(writer).finish();
}

Draft unpack(std::span<const Bytes> drafts) {
  Draft all;
  for (const Bytes& bytes : drafts) {
    const auto first = static_cast<uint32_t>(all.vertices.size());
    ByteReader reader(bytes);
    for (Triangle& triangle : append_bytes(all.triangles, reader.sized())) {
      for (uint32_t& v : triangle) v += first;
    }
    append_bytes(all.vertices, reader.take_rest());
  }
  return all;
}

Welded weld(std::span<const Draft> drafts) {
  size_t vertex_count = 0, triangle_count = 0;
  for (const Draft& draft : drafts) {
    vertex_count += draft.vertices.size();
    triangle_count += draft.triangles.size();
  }
  Draft all;
  all.vertices.reserve(vertex_count);
  all.triangles.reserve(triangle_count);
  JointTable table(vertex_count);
  std::vector<const Draft*> last_users(vertex_count);
  std::vector<uint32_t> numbers;
  uint64_t stored = 0;
  for (const Draft& draft : drafts) {
    numbers.clear();
    for (const DraftVertex& vertex : draft.vertices) {
      const JointKey id{{static_cast<int>(vertex.id), static_cast<int>(vertex.id >> 32), 0}};
      numbers.push_back(table.find_or_add(id, static_cast<uint32_t>(all.vertices.size())));
      if (numbers.back() == all.vertices.size()) all.vertices.push_back(vertex);
      stored += std::exchange(last_users[numbers.back()], &draft) != &draft;
    }
    for (const auto& [a, b, c] : draft.triangles)
      all.triangles.push_back({numbers[a], numbers[b], numbers[c]});
  }
  return {std::move(all), stored};
}

void quantize(const Tetrahedron& tetrahedron, const glm::dvec4& weights, DraftVertex& vertex,
              const vec3& level_axes) {
  std::array<Share, 4> room{};
  size_t count = 0;
  for (int i = 0; i < 4; ++i) {
    if (weights[i] > 0) room[count++] = {tetrahedron.corners[i], weights[i], 0};
  }
  const Shares<4> shares(room);
  if (count == 4) return settle(shares, vertex, level_axes);
  if (count == 3) return settle(shares.first<3>(), vertex, level_axes);
  if (count == 2) return settle(shares.first<2>(), vertex, level_axes);
  settle(shares.first<1>(), vertex, level_axes);
}

void number_copies(std::span<DraftVertex> vertices) {
  std::vector<DraftVertex*> joints;
  for (DraftVertex& vertex : vertices) {
    if (vertex.copy == none) joints.push_back(&vertex);
  }
  std::ranges::sort(joints, {}, [](const DraftVertex* v) {
    return std::tie(v->point.x, v->point.y, v->point.z, v->id);
  });
  const DraftVertex* last = nullptr;
  for (DraftVertex* joint : joints) {
    joint->copy = last && last->point == joint->point ? last->copy + (last->id != joint->id) : 0;
    last = joint;
  }
}

Normal quantize_normal(const vec3& direction) {
  const vec3 size = glm::abs(direction);
  const float sum = size.x + size.y + size.z;
  if (!std::isnormal(sum)) return Normal(0);
  const vec3 exact = size / sum * float{normal_sum};
  ivec3 whole(exact + 0.5f);
  // The coordinate that was rounded furthest the wrong way makes up the sum.
  const int excess = taxicab_length(whole) - normal_sum;
  const vec3 blame = (vec3(whole) - exact) * static_cast<float>(excess);
  at(whole, greatest_axis(blame)) -= excess;
  return {whole * (glm::floatBitsToInt(direction) >> 31 | 1)};
}

Rgb quantize_color(const vec3& color, int bits) {
  const int step = 1 << (8 - bits);
  return {glm::min(ivec3(color / static_cast<float>(step) + 0.5f), (1 << bits) - 1) * step};
}

}  // namespace aqp::catp
