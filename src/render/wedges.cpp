#include "render/wedges.h"

#include <algorithm>

#include "base/parallel.h"
#include "mesh/topology.h"
#include "render/drawer.h"

namespace aqp {
namespace {

constexpr size_t block_size = 4096;

// A patch is the third of each of two domain faces that is nearest to their shared edge.
Rgba domain_patch_color(const Parameterization& map, uint32_t vertex) {
  const auto [face, weights] = map.points[vertex];
  const std::array all{1 - weights.x - weights.y, weights.x, weights.y};
  const auto farthest = static_cast<size_t>(std::min_element(all.begin(), all.end()) - all.begin());
  const auto [low, high] =
      std::minmax(map.faces[face][(farthest + 1) % 3], map.faces[face][(farthest + 2) % 3]);
  return patch_color(uint64_t{high} << 32 | low);
}

class Splitter {
 public:
  Splitter(const Mesh& mesh, const Sphere& frame, Shade shade)
      : mesh_(mesh),
        frame_(frame),
        shade_(shade),
        shows_color_(shade == Shade::color && mesh.has_color()),
        shading_(mesh) {}

  // Appends the vertex's wedges, and notes for each of its corners which one it is.
  void split(size_t vertex, std::vector<Wedge>& wedges, std::vector<Triangle>& triangles) const {
    const vec3 position = within(frame_, mesh_.positions[vertex]);
    const ShadingNormals::Fan fan = shading_.fan(vertex);
    const size_t first = wedges.size();
    for (const uint32_t corner : fan.corners) {
      const Wedge wedge{position, shading_.at(fan, corner), color(corner),
                        mesh_.uvs.empty() ? vec2(0) : mesh_.uvs[face_of(corner)][corner % 3]};
      size_t index = wedges.size() - std::min(wedges.size() - first, largest_compared_fan);
      while (index < wedges.size() && wedges[index] != wedge) ++index;
      if (index == wedges.size()) wedges.push_back(wedge);
      triangles[face_of(corner)][corner % 3] = static_cast<uint32_t>(index);
    }
  }

 private:
  Rgba color(uint32_t corner) const {
    const uint32_t vertex = tail(mesh_.triangles, corner);
    const uint32_t triangle = face_of(corner);
    if (shade_ == Shade::patches && mesh_.parameterization) {
      return domain_patch_color(*mesh_.parameterization, vertex);
    }
    return shows_color_ ? corner_color(mesh_, triangle, vertex) : plain_color(shade_);
  }

  const Mesh& mesh_;
  Sphere frame_;
  Shade shade_;
  bool shows_color_;
  ShadingNormals shading_;
};

}  // namespace

WedgeMesh split_into_wedges(const Mesh& mesh, const Sphere& frame, Shade shade) {
  const Splitter splitter(mesh, frame, shade);
  WedgeMesh result{{}, std::vector<Triangle>(mesh.triangles.size())};
  // Each block of vertices numbers its wedges from zero, until it is known where they start.
  std::vector<std::vector<Wedge>> blocks((mesh.positions.size() + block_size - 1) / block_size);
  parallel_blocks(mesh.positions.size(), block_size, [&](size_t begin, size_t end) {
    for (size_t v = begin; v < end; ++v)
      splitter.split(v, blocks[begin / block_size], result.triangles);
  });

  std::vector<uint32_t> starts{0};
  for (const auto& block : blocks)
    starts.push_back(starts.back() + static_cast<uint32_t>(block.size()));
  result.wedges.reserve(starts.back());
  for (auto& block : blocks) {
    result.wedges.insert(result.wedges.end(), block.begin(), block.end());
    block = std::vector<Wedge>();
  }
  parallel_for(mesh.triangles.size(), [&](size_t t) {
    for (size_t k = 0; k < 3; ++k)
      result.triangles[t][k] += starts[mesh.triangles[t][k] / block_size];
  });
  return result;
}

}  // namespace aqp
