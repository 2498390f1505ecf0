#include "reconstruct/orientation.h"

#include <algorithm>
#include <numeric>

#include "base/indices.h"
#include "base/parallel.h"
#include "mesh/edit.h"
#include "reconstruct/sign_votes.h"

namespace aqp::reconstruct {
namespace {

constexpr size_t voters = 10;

// A piece is closed if its normals add up to less than this part of its area,
constexpr double most_imbalance = 0.25;
// and it bulges one way if they point away from its centre, or towards it, by this mean cosine.
constexpr double least_bulge = 0.1;

// How the normals of one piece of the cloud lie as a whole.
struct Posture {
  double area = 0;
  dvec3 mean_normal{0};
  double bulge = 0;  // 1 for a sphere that faces outward

  bool is_closed() const {
    return glm::length(mean_normal) < most_imbalance && std::abs(bulge) > least_bulge;
  }
  // A flat piece faces along an axis rather than against it: terrain faces up.
  bool is_backward() const {
    if (std::abs(bulge) > least_bulge || glm::length(mean_normal) < most_imbalance) {
      return bulge < 0;
    }
    const dvec3 size = glm::abs(mean_normal);
    return mean_normal[size.z >= std::max(size.x, size.y) ? 2 : size.y >= size.x ? 1 : 0] < 0;
  }
};

Posture measure_posture(const Samples& samples, std::span<const uint32_t> piece) {
  Posture posture;
  dvec3 center(0);
  for (const uint32_t i : piece) {
    const double area = samples.areas[i];
    posture.area += area;
    center += area * dvec3(samples.positions[i]);
    posture.mean_normal += area * dvec3(samples.normals[i]);
  }
  center /= posture.area;
  posture.mean_normal /= posture.area;
  double flux = 0, reach = 0;
  for (const uint32_t i : piece) {
    const dvec3 offset = dvec3(samples.positions[i]) - center;
    flux += samples.areas[i] * glm::dot(offset, dvec3(samples.normals[i]));
    reach += samples.areas[i] * glm::length(offset);
  }
  posture.bulge = reach > 0 ? flux / reach : 0;
  return posture;
}

Posture measure_posture(const Samples& samples) {
  return measure_posture(samples, count_to(samples.count()));
}

// A scanner spreads its samples evenly over directions, not over the surface. So from its place,
// their solid angles vary far less than their areas do.
bool was_scanned_from(const Samples& samples, const dvec3& sensor) {
  std::vector<float> solid_angles(samples.count());
  parallel_for(samples.count(), [&](uint32_t i) {
    const dvec3 ray = dvec3(samples.positions[i]) - sensor;
    const double range = glm::length(ray);
    const double seen = samples.areas[i] * std::abs(glm::dot(ray, dvec3(samples.normals[i])));
    solid_angles[i] = range > 0 ? static_cast<float>(seen / (range * range * range)) : 0;
  });
  const auto spread = [](const std::vector<float>& values) {
    return quantile(values, 0.85) / quantile(values, 0.15);
  };
  const float of_angles = spread(solid_angles);
  constexpr float beyond_chance = 1.2f;  // where both are all but constant
  return beyond_chance * of_angles * of_angles < spread(samples.areas);
}

std::vector<Vote> collect_votes(const Samples& samples, std::span<const float> confidences,
                                const PointIndex& index) {
  std::vector<Vote> votes(samples.count() * voters);
  parallel_for(samples.count(), [&](uint32_t i) {
    std::array<PointIndex::Neighbor, voters + 1> room;
    Vote* vote = &votes[i * voters];
    for (const auto& [j, squared_distance] : index.nearest(samples.positions[i], room).subspan(1)) {
      const float weight = agreement(samples.positions[i], samples.normals[i], samples.positions[j],
                                     samples.normals[j]) *
                           confidences[i] * confidences[j];
      // Cubed, so that a few sure votes outweigh many doubtful ones.
      *vote++ = {i, j, weight * weight * weight};
    }
  });
  return votes;
}

// How well each of the `followers` agrees with the `leaders` nearest to it.
std::vector<float> poll(const Samples& samples, std::span<const uint32_t> followers,
                        std::span<const uint32_t> leaders) {
  std::vector<float> agreements(followers.size(), 0);
  if (followers.empty()) return agreements;
  std::vector<vec3> places = samples.positions;
  select(places, leaders);
  const PointIndex index(places);
  parallel_for(followers.size(), [&](size_t f) {
    const uint32_t i = followers[f];
    std::array<PointIndex::Neighbor, voters> room;
    for (const auto& neighbor : index.nearest(samples.positions[i], room)) {
      const uint32_t j = leaders[neighbor.index];
      agreements[f] += agreement(samples.positions[i], samples.normals[i], samples.positions[j],
                                 samples.normals[j]);
    }
  });
  return agreements;
}

void turn(Samples& samples, std::span<const uint32_t> piece) {
  for (const uint32_t i : piece) samples.normals[i] = -samples.normals[i];
}

// The largest piece and the closed ones decide for themselves. The others are fragments beyond a
// gap in the scan, and follow them.
void orient_pieces(Samples& samples, std::span<const std::vector<uint32_t>> pieces) {
  const auto largest =
      std::max_element(pieces.begin(), pieces.end(),
                       [](const auto& a, const auto& b) { return a.size() < b.size(); });
  std::vector<uint32_t> leaders, followers;
  std::vector<size_t> fragment_sizes;
  for (const std::vector<uint32_t>& piece : pieces) {
    const Posture posture = measure_posture(samples, piece);
    if (&piece == &*largest || posture.is_closed()) {
      if (posture.is_backward()) turn(samples, piece);
      leaders.insert(leaders.end(), piece.begin(), piece.end());
    } else {
      followers.insert(followers.end(), piece.begin(), piece.end());
      fragment_sizes.push_back(piece.size());
    }
  }
  const std::vector<float> agreements = poll(samples, followers, leaders);
  size_t first = 0;
  for (const size_t size : fragment_sizes) {
    const auto votes = std::span(agreements).subspan(first, size);
    if (std::accumulate(votes.begin(), votes.end(), 0.0) < 0) {
      turn(samples, std::span(followers).subspan(first, size));
    }
    first += size;
  }
}

void orient_by_votes(Samples& samples, std::span<const float> confidences,
                     const PointIndex& index) {
  const Signs signs = settle_votes(samples.count(), collect_votes(samples, confidences, index));
  std::vector<std::vector<uint32_t>> pieces(signs.piece_count);
  for (uint32_t i = 0; i < samples.count(); ++i) {
    if (signs.is_turned[i]) samples.normals[i] = -samples.normals[i];
    pieces[signs.pieces[i]].push_back(i);
  }
  orient_pieces(samples, pieces);
}

}  // namespace

// The product of the normals' parts across the line between the points. Unlike the plain product,
// it has the right sign across a sharp edge.
float agreement(const vec3& a, const vec3& normal_a, const vec3& b, const vec3& normal_b) {
  const vec3 line = normalize_or(dvec3(b) - dvec3(a), vec3(0));
  return glm::dot(normal_a, normal_b) - glm::dot(normal_a, line) * glm::dot(normal_b, line);
}

void orient_normals(Samples& samples, std::span<const float> confidences, const PointIndex& index,
                    const dvec3& sensor) {
  if (was_scanned_from(samples, sensor)) {
    parallel_for(samples.count(), [&](uint32_t i) {
      vec3& normal = samples.normals[i];
      if (glm::dot(dvec3(normal), sensor - dvec3(samples.positions[i])) < 0) normal = -normal;
    });
    return;
  }
  orient_by_votes(samples, confidences, index);
}

bool closes_if_reoriented(const Samples& samples) {
  constexpr uint32_t most_probes = 20'000;
  constexpr double surely_open = 0.12, surely_closed = 0.04;
  if (glm::length(measure_posture(samples).mean_normal) < surely_open) return false;
  Samples probes;
  for (uint32_t i = 0; i < samples.count(); i += samples.count() / most_probes + 1) {
    probes.positions.push_back(samples.positions[i]);
    probes.normals.push_back(samples.normals[i]);
    probes.areas.push_back(samples.areas[i]);
  }
  orient_by_votes(probes, std::vector(probes.count(), 1.0f), PointIndex(probes.positions));
  const Posture posture = measure_posture(probes);
  return posture.is_closed() && glm::length(posture.mean_normal) < surely_closed;
}

void orient_like(Samples& samples, std::span<const uint32_t> followers,
                 std::span<const uint32_t> leaders) {
  const std::vector<float> agreements = poll(samples, followers, leaders);
  for (size_t f = 0; f < followers.size(); ++f) {
    if (agreements[f] < 0) turn(samples, followers.subspan(f, 1));
  }
}

bool faces_inward(const Samples& samples) {
  const Posture posture = measure_posture(samples);
  return posture.is_closed() && posture.is_backward();
}

}  // namespace aqp::reconstruct
