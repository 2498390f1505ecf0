#include "model/curve.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace aqp {
namespace {

// The integral of log bytes over log RMS, from `least` to `most`.
double area_under(std::span<const RatePoint> points, double least, double most) {
  double area = 0;
  for (size_t i = 1; i < points.size(); ++i) {
    const RatePoint& coarse = points[i - 1];
    const RatePoint& fine = points[i];
    const double from = std::max(least, fine.rms), to = std::min(most, coarse.rms);
    if (from >= to) continue;
    const double middle =
        std::log(std::sqrt(from * to) / fine.rms) / std::log(coarse.rms / fine.rms);
    area += std::lerp(std::log(fine.bytes), std::log(coarse.bytes), middle) * std::log(to / from);
  }
  return area;
}

}  // namespace

std::vector<RatePoint> frontier(const Curve& curve) {
  std::vector<RatePoint> sorted = curve.points, kept;
  std::sort(sorted.begin(), sorted.end(), [](const RatePoint& a, const RatePoint& b) {
    return std::pair(a.bytes, a.rms) < std::pair(b.bytes, b.rms);
  });
  for (const RatePoint& point : sorted) {
    if (point.rms > 0 && (kept.empty() || point.rms < kept.back().rms)) kept.push_back(point);
  }
  return kept;
}

std::optional<double> bd_rate(const Curve& anchor, const Curve& test) {
  const std::vector<RatePoint> a = frontier(anchor), b = frontier(test);
  if (a.empty() || b.empty()) return std::nullopt;
  const double least = std::max(a.back().rms, b.back().rms);
  const double most = std::min(a.front().rms, b.front().rms);
  if (least >= most) return std::nullopt;
  const double excess = area_under(b, least, most) - area_under(a, least, most);
  return std::expm1(excess / std::log(most / least));
}

}  // namespace aqp
