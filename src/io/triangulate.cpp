#include "io/triangulate.h"

#include <algorithm>

namespace aqp {
namespace {

dvec3 fan_normal(std::span<const dvec3> outline, size_t k) {
  return glm::cross(outline[k - 1] - outline[0], outline[k] - outline[0]);
}

dvec3 polygon_normal(std::span<const dvec3> outline) {
  dvec3 sum(0);
  for (size_t k = 2; k < outline.size(); ++k) sum += fan_normal(outline, k);
  return sum;
}

class EarClipper {
 public:
  EarClipper(std::span<const dvec3> outline, int64_t& tests_left)
      : outline_(outline), normal_(polygon_normal(outline)), tests_left_(tests_left) {
    const auto count = static_cast<uint32_t>(outline.size());
    for (uint32_t k = 0; k < count; ++k) {
      previous_.push_back((k + count - 1) % count);
      next_.push_back((k + 1) % count);
    }
    for (uint32_t k = 0; k < count; ++k) {
      if (!is_convex(k)) reflex_.push_back(k);
    }
  }

  std::vector<Triangle> run() {
    std::vector<Triangle> ears;
    uint32_t k = 0;
    for (size_t left = outline_.size(); left >= 3; --left) {
      // An outline that crosses itself may have no ear. Any corner then has to do.
      for (size_t tried = 0; tried < left && tests_left_ >= 0 && !is_ear(k); ++tried) k = next_[k];
      const uint32_t before = previous_[k];
      const uint32_t after = next_[k];
      ears.push_back({before, k, after});
      next_[before] = after;
      previous_[after] = before;
      k = next_[after];  // skipping one gives fatter triangles than a fan
    }
    return ears;
  }

 private:
  double turn(uint32_t a, uint32_t b, uint32_t c) const {
    return glm::dot(normal_, glm::cross(outline_[b] - outline_[a], outline_[c] - outline_[a]));
  }

  bool is_convex(uint32_t k) const { return turn(previous_[k], k, next_[k]) > 0; }

  bool is_ear(uint32_t b) {
    --tests_left_;
    if (!is_convex(b)) return false;
    tests_left_ -= std::ssize(reflex_);
    const uint32_t a = previous_[b];
    const uint32_t c = next_[b];
    return std::ranges::none_of(reflex_, [&](uint32_t k) {
      // The bridge to a hole visits its two ends twice.
      const dvec3& p = outline_[k];
      if (p == outline_[a] || p == outline_[b] || p == outline_[c]) return false;
      return turn(a, b, k) >= 0 && turn(b, c, k) >= 0 && turn(c, a, k) >= 0;
    });
  }

  std::span<const dvec3> outline_;
  dvec3 normal_;
  std::vector<uint32_t> previous_, next_;
  std::vector<uint32_t> reflex_;  // if any corner is inside a triangle, one of these is
  int64_t& tests_left_;
};

}  // namespace

bool fan_covers(std::span<const dvec3> outline) {
  const dvec3 normal = polygon_normal(outline);
  for (size_t k = 2; k < outline.size(); ++k) {
    if (glm::dot(normal, fan_normal(outline, k)) <= 0) return false;
  }
  return true;
}

std::vector<Triangle> clip_ears(std::span<const dvec3> outline, int64_t& tests_left) {
  return EarClipper(outline, tests_left).run();
}

}  // namespace aqp
