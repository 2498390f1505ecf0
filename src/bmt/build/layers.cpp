// One point goes on from each occupied voxel. The voxels have one size throughout a level, so dense
// parts are thinned first, and the coarse layers are even however uneven the scan.
#include "bmt/build/layers.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>

#include "geometry/morton.h"

namespace aqp::bmt {
namespace {

constexpr size_t code_bits = 3 * morton_bits;
// The side of a square, over the RMS distance of its points from the middle.
constexpr double gap_of_deviation = 2.45;

class CloudReducer final : public Reducer {
 public:
  CloudReducer(const Box& box, double ratio) : cube_(MortonCube::around(box, 1)), ratio_(ratio) {}

  void survey(const Fragment& cell) override {
    const std::vector<Coded> points = in_z_order(cell.mesh);
    std::array<uint64_t, code_bits + 1> counts{};
    for (size_t i = 1; i < points.size(); ++i) {
      ++counts[std::bit_width(points[i].first ^ points[i - 1].first)];
    }
    ++counts.back();
    for (size_t bits = 0; bits < counts.size(); ++bits) steps_[bits] += counts[bits];
  }

  void settle() override {
    uint64_t voxels = 0;
    for (const auto& count : steps_) voxels += count;
    const double wanted = static_cast<double>(voxels) / ratio_;
    for (voxel_bits_ = 0; voxel_bits_ < code_bits; ++voxel_bits_) {
      voxels -= steps_[voxel_bits_];
      if (static_cast<double>(voxels) <= wanted) break;
    }
    std::ranges::fill(steps_, 0);
  }

  Piece keep(Fragment cell) const override { return {std::move(cell.mesh), {}}; }

  std::pair<Piece, StandIn> reduce(Fragment cell, uint64_t /*least_triangles*/) const override {
    const std::vector<vec3>& positions = cell.mesh.positions;
    const std::vector<Coded> points = in_z_order(cell.mesh);
    std::vector<uint32_t> kept, raised;
    double squares = 0;
    for (auto first = points.begin(); first != points.end();) {
      const auto end = std::find_if(first, points.end(), [&](const Coded& point) {
        return (point.first ^ first->first) >> voxel_bits_ != 0;
      });
      raised.push_back(most_central(positions, {first, end}));
      for (; first != end; ++first) {
        if (first->second == raised.back()) continue;
        kept.push_back(first->second);
        squares += squared_length(dvec3(positions[kept.back()]) - dvec3(positions[raised.back()]));
      }
    }
    const double deviation = std::sqrt(squares / static_cast<double>(points.size()));
    return {keep(extract(cell, kept)),
            StandIn{extract(cell, raised), deviation, gap_of_deviation * deviation}};
  }

 private:
  using Coded = std::pair<uint64_t, uint32_t>;  // a Morton code and its point

  std::vector<Coded> in_z_order(const Mesh& cloud) const {
    std::vector<Coded> points(cloud.positions.size());
    for (uint32_t p = 0; p < points.size(); ++p) points[p] = {cube_.code(cloud.positions[p]), p};
    std::ranges::sort(points);
    return points;
  }

  static uint32_t most_central(std::span<const vec3> positions, std::span<const Coded> voxel) {
    dvec3 mean(0);
    for (const Coded& point : voxel) mean += positions[point.second];
    mean /= static_cast<double>(voxel.size());
    const auto distance = [&](const Coded& point) {
      return squared_length(dvec3(positions[point.second]) - mean);
    };
    return std::ranges::min(voxel, {}, distance).second;
  }

  MortonCube cube_;
  double ratio_;
  // How many points differ from the one before in just so many of the lowest bits of their codes.
  std::array<std::atomic<uint64_t>, code_bits + 1> steps_{};
  size_t voxel_bits_ = 0;  // the points of a voxel differ in no more
};

}  // namespace

std::unique_ptr<Reducer> make_cloud_reducer(const Box& box, double ratio) {
  return std::make_unique<CloudReducer>(box, ratio);
}

}  // namespace aqp::bmt
