// The cloud may not fit in memory, so it is the sample that is indexed, and the cloud streams past.
#include "geometry/cloud_spacing.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "base/random.h"
#include "mesh/grid.h"

namespace aqp {
namespace {

// Enough for the mean to within a few percent.
constexpr uint64_t probe_count = 512;
// Neighbours in the file, which in most scans are near in space too, give a first bound.
constexpr size_t file_neighbors = 16;

struct Probe {
  vec3 position{0};
  double squared_gap = std::numeric_limits<double>::infinity();

  void meet(const vec3& point) {
    const double squared = squared_length(dvec3(point) - dvec3(position));
    if (squared > 0 && squared < squared_gap) squared_gap = squared;
  }
};

std::vector<Probe> choose_probes(const FragmentedMesh& cloud, const Spill& spill) {
  const uint64_t points = cloud.source.vertices;
  const uint64_t count = std::min(points, probe_count);
  std::vector<Probe> probes;
  std::vector<vec3> positions;
  uint64_t loaded = UINT64_MAX;
  Random random(0);
  for (uint64_t p = 0; p < count; ++p) {
    // An even stride could meet the same column of a range image each time.
    const uint64_t index = p * points / count + random.below(static_cast<uint32_t>(points / count));
    if (index / fragment_primitives != loaded) {
      loaded = index / fragment_primitives;
      positions = get_fragment(spill, cloud.fragments[loaded]).mesh.positions;
    }
    const size_t at = index % fragment_primitives;
    Probe& probe = probes.emplace_back(Probe{positions[at]});
    const size_t end = std::min(positions.size(), at + file_neighbors);
    for (size_t i = at - std::min(at, file_neighbors); i < end; ++i) probe.meet(positions[i]);
  }
  // Some scanners put every missed return at one place, which must count once.
  const auto place = [](const Probe& p) {
    return std::tuple(p.position.x, p.position.y, p.position.z);
  };
  std::ranges::sort(probes, {}, place);
  probes.erase(std::ranges::unique(probes, {}, place).begin(), probes.end());
  return probes;
}

// Cuts the box into slabs across its longest side; each lists the probes that reach into it.
class Slabs {
 public:
  explicit Slabs(const Box& box)
      : slabs_(4 * probe_count),
        axis_(greatest_axis(box.size())),
        start_(box.lo[axis_]),
        scale_(static_cast<double>(slabs_.size()) / box.longest_side()) {}

  void list(std::vector<Probe>& probes) {
    for (auto& slab : slabs_) slab.clear();
    for (Probe& probe : probes) {
      const double gap = std::sqrt(probe.squared_gap);
      const size_t last = slab_at(probe.position[axis_] + gap);
      for (size_t s = slab_at(probe.position[axis_] - gap); s <= last; ++s) {
        slabs_[s].push_back(&probe);
      }
    }
  }

  void meet(const vec3& point) {
    for (Probe* probe : slabs_[slab_at(point[axis_])]) probe->meet(point);
  }

 private:
  size_t slab_at(double coordinate) const {
    const auto last = static_cast<double>(slabs_.size() - 1);
    return static_cast<size_t>(std::clamp((coordinate - start_) * scale_, 0.0, last));
  }

  std::vector<std::vector<Probe*>> slabs_;
  int axis_;
  double start_;
  double scale_;
};

}  // namespace

double cloud_spacing(const FragmentedMesh& cloud, const Spill& spill) {
  const Box box{cloud.source.lo, cloud.source.hi};
  if (box.longest_side() == 0) return 0;
  constexpr size_t points_to_a_listing = 8192;  // the gaps shrink, and the lists with them
  std::vector<Probe> probes = choose_probes(cloud, spill);
  Slabs slabs(box);
  for (const Spill::Handle& handle : cloud.fragments) {
    const std::vector<vec3> points = get_fragment(spill, handle).mesh.positions;
    for (size_t i = 0; i < points.size(); ++i) {
      if (i % points_to_a_listing == 0) slabs.list(probes);
      slabs.meet(points[i]);
    }
  }
  Spacing spacing;
  for (const Probe& probe : probes) spacing.add(std::sqrt(probe.squared_gap));
  return spacing.typical();
}

}  // namespace aqp
