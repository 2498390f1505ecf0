// Tangent planes as in Hoppe et al., "Surface Reconstruction from Unorganized Points".
#include "reconstruct/normals.h"

#include <algorithm>

#include "base/parallel.h"
#include "reconstruct/orientation.h"
#include "reconstruct/plane_fit.h"

namespace aqp::reconstruct {
namespace {

// Noise and scan lines need many neighbours, and detail few: each is tried until a plane fits.
constexpr std::array<size_t, 3> neighborhoods{12, 36, 108};
constexpr float smooth_enough = 0.1f;

// Given normals are audited on some runs of the Z-order, which are compact pieces of the cloud.
constexpr uint32_t audited_runs = 32;
constexpr uint32_t audited_run_length = 256;
// Fewer planar places than this prove nothing.
constexpr uint32_t least_evidence = 16;

enum class Verdict { sound, inconsistent, unrelated };

Verdict audit_normals(const Samples& samples) {
  const uint32_t period = std::max(samples.count() / audited_runs, audited_run_length);
  std::vector<vec3> points, normals;
  for (uint32_t i = 0; i < samples.count(); ++i) {
    if (i % period >= audited_run_length || samples.normals[i] == vec3(0)) continue;
    points.push_back(samples.positions[i]);
    normals.push_back(samples.normals[i]);
  }
  // One direction for all is a placeholder, unless the points do lie in that plane.
  const bool all_alike =
      std::all_of(normals.begin(), normals.end(), [&](const vec3& n) { return n == normals[0]; });
  const float least_cosine = all_alike ? 0.999f : 0.7f;

  const PointIndex index(points);
  uint32_t planar = 0, astray = 0, opposed = 0;
  for (uint32_t i = 0; i < points.size(); ++i) {
    const PlaneFit plane = fit_plane_near(points[i], neighborhoods[0], index, points);
    if (plane.roughness() > smooth_enough) continue;
    ++planar;
    astray += std::abs(glm::dot(plane.normal, normals[i])) < least_cosine;
    std::array<PointIndex::Neighbor, 2> pair;
    const uint32_t j = index.nearest(points[i], pair).back().index;
    opposed += agreement(points[i], normals[i], points[j], normals[j]) < -0.5f;
  }
  if (planar < least_evidence) return Verdict::sound;
  // By chance, seven in ten would be astray and one in two opposed.
  if (astray > (all_alike ? planar / 10 : planar / 2)) return Verdict::unrelated;
  if (opposed > planar / 20 || closes_if_reoriented(samples)) return Verdict::inconsistent;
  return Verdict::sound;
}

// Fits planes of one size at places that follow the Z-order.
class PlaneFitter {
 public:
  PlaneFitter(size_t neighbors, const PointIndex& index, std::span<const vec3> points)
      : neighbors_(neighbors), index_(index), points_(points) {}

  const PlaneFit& fit(const vec3& place) {
    // Within a third of its radius, the last wide fit is as good as a new one. The variance across
    // a disc is a quarter of its squared radius.
    if (neighbors_ == neighborhoods[0] ||
        9 * squared_length(place - last_place_) >= 4 * last_.variances[1]) {
      last_ = fit_plane_near(place, neighbors_, index_, points_);
      last_place_ = place;
    }
    return last_;
  }

 private:
  size_t neighbors_;
  const PointIndex& index_;
  std::span<const vec3> points_;
  vec3 last_place_{0};
  PlaneFit last_;
};

// Fills in the zero normals, with either sign. Returns how far each normal can be trusted, 0 to 1.
std::vector<float> estimate_directions(Samples& samples, const PointIndex& index) {
  std::vector<float> confidences(samples.count(), 1);
  parallel_blocks(samples.count(), 1024, [&](size_t begin, size_t end) {
    std::vector<PlaneFitter> fitters;
    for (const size_t count : neighborhoods) {
      // A neighbourhood that is a good part of the cloud says nothing of one place.
      if (fitters.empty() || 10 * count <= samples.count()) {
        fitters.emplace_back(count, index, samples.positions);
      }
    }
    for (size_t i = begin; i < end; ++i) {
      if (samples.normals[i] != vec3(0)) continue;
      confidences[i] = -1;
      for (PlaneFitter& fitter : fitters) {
        const PlaneFit& plane = fitter.fit(samples.positions[i]);
        if (1 - plane.roughness() <= confidences[i]) continue;
        confidences[i] = 1 - plane.roughness();
        samples.normals[i] = plane.normal;
        if (plane.roughness() <= smooth_enough) break;
        // So few points have only one plane, and are better taken as lying around their centre.
        if (samples.count() <= neighborhoods[0]) {
          samples.normals[i] = normalize_or(samples.positions[i] - plane.center, plane.normal);
        }
      }
    }
  });
  return confidences;
}

}  // namespace

void ensure_normals(Samples& samples, const dvec3& sensor, Report& report) {
  const Verdict verdict = audit_normals(samples);
  if (verdict == Verdict::unrelated) samples.normals.assign(samples.count(), vec3(0));
  std::vector<uint32_t> known, missing;
  for (uint32_t i = 0; i < samples.count(); ++i) {
    (samples.normals[i] == vec3(0) ? missing : known).push_back(i);
  }
  if (missing.empty() && verdict == Verdict::sound) return;

  const PointIndex index(samples.positions);
  const std::vector<float> confidences = estimate_directions(samples, index);
  if (verdict == Verdict::sound && known.size() >= missing.size()) {
    orient_like(samples, missing, known);
  } else {
    orient_normals(samples, confidences, index, sensor);
  }

  if (verdict == Verdict::unrelated) {
    report.loss("replaced the normals, which do not fit the points");
  } else if (verdict == Verdict::inconsistent) {
    report.warn("reoriented the normals, whose signs disagree");
  } else {
    report.warn("estimated normals for {}", counted(missing.size(), "point"));
  }
}

}  // namespace aqp::reconstruct
