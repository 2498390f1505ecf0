#include "catp/build/draft.h"

#include <algorithm>
#include <tuple>

#include "catp/integers.h"
#include "mesh/arrays.h"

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

// By largest remainders, but with none below 1.
void round_shares(std::span<Share> shares) {
  double sum = 0;
  for (const Share& share : shares) sum += share.exact;
  int missing = weight_sum;
  for (Share& share : shares) {
    share.exact *= weight_sum / sum;
    share.whole = std::max(static_cast<int>(std::lrint(share.exact)), 1);
    missing -= share.whole;
  }
  while (missing != 0) {
    const int change = missing > 0 ? 1 : -1;
    const auto claim = [&](const Share& share) {
      return share.whole + change == 0 ? -weight_sum : change * (share.exact - share.whole);
    };
    std::ranges::max_element(shares, {}, claim)->whole += change;
    missing -= change;
  }
}

dvec3 error_of(std::span<const Share> shares) {
  dvec3 error(0);
  for (const Share& share : shares) {
    error += (share.whole - share.exact) * dvec3(share.corner - shares[0].corner);
  }
  return error;
}

// Moves from point to point of the lattice, as long as that makes the error cheaper.
void seek_surface(std::span<Share> shares, const vec3& normal, const vec3& level_axes) {
  // Into a space where an error's cost is its length.
  const auto stretch = [&](const vec3& v) {
    return vec4(v * (1.0f + off_surface * level_axes), off_surface * glm::dot(v, normal));
  };
  std::array<vec4, 4> corners{};
  for (size_t i = 1; i < shares.size(); ++i)
    corners[i] = stretch(shares[i].corner - shares[0].corner);
  for (vec4 error = stretch(error_of(shares));;) {
    // A gain that might be only rounding could lead round in circles.
    float best = squared_length(error) / 1024;
    size_t giver = 0, taker = 0;
    for (size_t i = 0; i < shares.size(); ++i) {
      for (size_t j = 0; j < i; ++j) {
        const vec4 edge = corners[j] - corners[i];
        const float along = glm::dot(error, edge);
        const size_t from = along < 0 ? i : j;
        const float gain = shares[from].whole > 1 ? 2 * std::abs(along) - squared_length(edge) : 0;
        if (gain > best) std::tie(best, giver, taker) = std::tuple(gain, from, i + j - from);
      }
    }
    if (giver == taker) return;
    --shares[giver].whole;
    ++shares[taker].whole;
    error += corners[taker] - corners[giver];
  }
}

}  // namespace

Bytes pack(const Draft& draft) {
  ByteWriter writer;
  writer.sized(bytes_of(draft.triangles));
  writer.append(bytes_of(draft.vertices));
  return std::move(writer).finish();
}

Draft unpack(std::span<const Bytes> drafts) {
  Draft all, one_draft;
  for (const Bytes& bytes : drafts) {
    ByteReader reader(bytes);
    assign_bytes(one_draft.triangles, reader.sized());
    assign_bytes(one_draft.vertices, reader.take_rest());
    const auto first = static_cast<uint32_t>(all.vertices.size());
    for (const auto& [a, b, c] : one_draft.triangles) {
      all.triangles.push_back({first + a, first + b, first + c});
    }
    all.vertices.insert(all.vertices.end(), one_draft.vertices.begin(), one_draft.vertices.end());
  }
  return all;
}

void quantize(const Tetrahedron& tetrahedron, const glm::dvec4& weights, DraftVertex& vertex,
              const vec3& level_axes) {
  std::array<Share, 4> room{};
  size_t count = 0;
  for (int i = 0; i < 4; ++i) {
    if (weights[i] > 0) room[count++] = {tetrahedron.corners[i], weights[i], 0};
  }
  const std::span shares = std::span(room).first(count);
  const bool is_shared = count < room.size();
  if (is_shared) std::ranges::sort(shares, comes_before, &Share::corner);
  round_shares(shares);
  const bool is_creased = vertex.normal == Normal(0);
  seek_surface(shares, is_creased ? vec3(0) : glm::normalize(vec3(vertex.normal)),
               is_creased ? level_axes : vec3(0));
  vertex.remainder = -error_of(shares);
  vertex.point = ivec3(0);
  for (const Share& share : shares) vertex.point += share.whole * share.corner;
  vertex.copy = is_shared ? none : 0;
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
  at(whole, blame.x >= blame.y && blame.x >= blame.z ? 0 : blame.y >= blame.z ? 1 : 2) -= excess;
  return {whole * (glm::floatBitsToInt(direction) >> 31 | 1)};
}

Rgb quantize_color(const vec3& color, int bits) {
  const int step = 1 << (8 - bits);
  return {glm::min(ivec3(color / static_cast<float>(step) + 0.5f), (1 << bits) - 1) * step};
}

}  // namespace aqp::catp
