// The tree is built on a sample, and then the parts stream through it. A leaf that comes out too
// full gets a tree of its own.
#include "bmt/build/partition.h"

#include "base/random.h"

namespace aqp::bmt {
namespace {

// Leaves room for the error of the sample, and for the shift below.
constexpr double usual_filling = 0.75;
constexpr uint64_t samples_per_leaf = 256;
// All borders move by this share of a cell, one way on even levels and the other way on odd ones.
// That splits two cells in the paper's alternating ratios, 0.4 and 0.6.
constexpr double border_shift = 0.2;
// Bounds the sample, and the number of scraps that a source in no order is torn into.
constexpr uint64_t most_leaves = 256;
constexpr uint64_t cells_per_crowded_leaf = 16;

// Ratios alone still let two planes fall together now and then. So odd levels have other axes,
// each at least 48 degrees from those of even levels.
vec3 turned(const vec3& p) {
  const vec3 third = p / 3.0f;
  const vec3 next(third.y, third.z, third.x), last(third.z, third.x, third.y);
  return 2.0f * (third + last) - next;
}

// A triangle is placed by its least coordinates. A border then runs along the vertices on one side
// of its plane, where the centroid would make it zigzag between both.
vec3 place_of(const Mesh& mesh, uint32_t primitive, bool is_odd) {
  const auto at = [&](uint32_t v) {
    return is_odd ? turned(mesh.positions[v]) : mesh.positions[v];
  };
  if (mesh.is_cloud()) return at(primitive);
  const Triangle& triangle = mesh.triangles[primitive];
  return glm::min(at(triangle[0]), glm::min(at(triangle[1]), at(triangle[2])));
}

struct Site {
  vec3 place;
  uint32_t number;  // among all primitives; it lets a plane part those that coincide

  bool is_before(const Site& other, int axis) const {
    return place[axis] < other.place[axis] ||
           (place[axis] == other.place[axis] && number < other.number);
  }
};

int widest_axis(std::span<const Site> sites) {
  dvec3 sum(0), squares(0);
  for (const Site& site : sites) {
    const dvec3 offset = dvec3(site.place) - dvec3(sites[0].place);
    sum += offset;
    squares += offset * offset;
  }
  return greatest_axis(squares - sum * sum / static_cast<double>(sites.size()));
}

class KdTree {
 public:
  KdTree(std::vector<Site> sample, uint32_t leaves, double shift) : planes_(leaves) {
    std::vector<size_t> starts{0};
    const double each = static_cast<double>(sample.size()) / leaves;
    for (uint32_t leaf = 1; leaf < leaves; ++leaf) {
      starts.push_back(static_cast<size_t>((leaf + shift) * each));
    }
    starts.push_back(sample.size());
    split(sample, starts, 0, leaves);
  }

  uint32_t leaf_count() const { return static_cast<uint32_t>(planes_.size()); }

  uint32_t leaf_of(const Site& site) const {
    uint32_t first = 0;
    for (uint32_t end = leaf_count(); end - first > 1;) {
      const uint32_t middle = (first + end) / 2;
      (site.is_before(planes_[middle].site, planes_[middle].axis) ? end : first) = middle;
    }
    return first;
  }

 private:
  struct Plane {
    Site site;
    int axis;
  };

  void split(std::span<Site> sample, std::span<const size_t> starts, uint32_t first, uint32_t end) {
    if (end - first == 1) return;
    const uint32_t middle = (first + end) / 2;
    const std::span sites = sample.subspan(starts[first], starts[end] - starts[first]);
    const int axis = widest_axis(sites);
    const auto pivot = sites.begin() + static_cast<ptrdiff_t>(starts[middle] - starts[first]);
    std::nth_element(sites.begin(), pivot, sites.end(),
                     [axis](const Site& a, const Site& b) { return a.is_before(b, axis); });
    planes_[middle] = {*pivot, axis};
    split(sample, starts, first, middle);
    split(sample, starts, middle, end);
  }

  std::vector<Plane> planes_;  // each under the number of the first leaf beyond it
};

// Small parts of one child go through the tree together, so that they do not get smaller still.
struct Batch {
  std::span<const Part> parts;
  uint32_t first = 0;  // the number of its first primitive
};

std::vector<Batch> make_batches(std::span<const Part> parts) {
  std::vector<Batch> batches;
  for (uint32_t first = 0; !parts.empty();) {
    size_t taken = 1;
    uint32_t count = parts[0].primitives;
    while (taken < parts.size() && parts[taken].child == parts[0].child &&
           count + parts[taken].primitives <= fragment_primitives) {
      count += parts[taken++].primitives;
    }
    batches.push_back({parts.first(taken), first});
    parts = parts.subspan(taken);
    first += count;
  }
  return batches;
}

// One primitive of every `stride`, at random so as not to fall in step with the rows of a scan.
std::vector<Site> sample_of(const Batch& batch, uint32_t stride, bool is_odd, const Spill& spill) {
  std::vector<Site> sample;
  uint32_t first = batch.first;
  for (const Part& part : batch.parts) {
    const Fragment fragment = get_fragment(spill, part.fragment);
    const uint32_t end = first + part.primitives;
    for (uint32_t run = first / stride; run * stride < end; ++run) {
      const uint32_t number = run * stride + Random(run).below(stride);
      if (number < first || number >= end) continue;
      sample.push_back({place_of(fragment.mesh, number - first, is_odd), number});
    }
    first = end;
  }
  return sample;
}

// Each part that comes of it, with its leaf.
std::vector<std::pair<uint32_t, Part>> deal_out(const Batch& batch, const KdTree& tree, bool is_odd,
                                                Spill& spill) {
  const Fragment fragment = take_merged(batch.parts, spill);
  std::vector<std::vector<uint32_t>> leaves(tree.leaf_count());
  for (uint32_t p = 0, count = fragment.primitive_count(); p < count; ++p) {
    leaves[tree.leaf_of({place_of(fragment.mesh, p, is_odd), batch.first + p})].push_back(p);
  }
  std::vector<std::pair<uint32_t, Part>> dealt;
  for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
    if (leaves[leaf].empty()) continue;
    const Fragment part = extract(fragment, leaves[leaf]);
    dealt.emplace_back(
        leaf, Part{put_fragment(spill, part), part.primitive_count(), batch.parts[0].child});
  }
  return dealt;
}

template <class T>
std::vector<T> joined(std::vector<std::vector<T>> lists) {
  std::vector<T> all;
  for (std::vector<T>& list : lists) std::ranges::move(list, std::back_inserter(all));
  return all;
}

}  // namespace

uint64_t primitive_count(std::span<const Part> parts) {
  uint64_t count = 0;
  for (const Part& part : parts) count += part.primitives;
  return count;
}

uint64_t memory_per_primitive(std::span<const Part> parts) {
  // Copies of it: as read, as simplified, and as encoded. And the tables of the simplifier.
  constexpr uint64_t copies = 6, tables = 200;
  uint64_t bytes = 0;
  for (const Part& part : parts) bytes += part.fragment.size;
  return copies * bytes / primitive_count(parts) + tables;
}

Fragment take_merged(std::span<const Part> parts, Spill& spill) {
  std::vector<Fragment> fragments;
  for (const Part& part : parts) fragments.push_back(take_fragment(spill, part.fragment));
  return fragments.size() == 1 ? std::move(fragments[0]) : merge(fragments);
}

std::vector<Parts> partition(Parts parts, uint32_t most, bool is_odd, const Workshop& workshop) {
  const uint64_t count = primitive_count(parts);
  if (count <= most) return {std::move(parts)};
  const uint64_t cells = count / static_cast<uint64_t>(usual_filling * most) + 1;
  const uint64_t leaves =
      cells <= most_leaves ? cells : std::min(cells / cells_per_crowded_leaf, most_leaves);
  const uint64_t task_memory = fragment_primitives * memory_per_primitive(parts);
  const std::vector<Batch> batches = make_batches(parts);

  const auto stride = static_cast<uint32_t>(count / (leaves * samples_per_leaf) + 1);
  std::vector<std::vector<Site>> samples(batches.size());
  workshop.for_each(batches.size(), task_memory, [&](size_t b) {
    samples[b] = sample_of(batches[b], stride, is_odd, workshop.spill);
  });
  const KdTree tree(joined(std::move(samples)), static_cast<uint32_t>(leaves),
                    is_odd ? border_shift : -border_shift);

  std::vector<std::vector<std::pair<uint32_t, Part>>> dealt(batches.size());
  workshop.for_each(batches.size(), task_memory, [&](size_t b) {
    dealt[b] = deal_out(batches[b], tree, is_odd, workshop.spill);
  });
  std::vector<Parts> contents(leaves);
  for (const auto& [leaf, part] : joined(std::move(dealt))) contents[leaf].push_back(part);

  std::vector<std::vector<Parts>> cells_of(leaves);
  workshop.for_each(leaves, task_memory, [&](size_t leaf) {
    cells_of[leaf] = partition(std::move(contents[leaf]), most, is_odd, {workshop.spill, 0});
  });
  return joined(std::move(cells_of));
}

}  // namespace aqp::bmt
