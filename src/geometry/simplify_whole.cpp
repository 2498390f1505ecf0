#include <algorithm>
#include <numeric>
#include <utility>

#include "base/parallel.h"
#include "geometry/fragment.h"
#include "geometry/morton.h"
#include "geometry/repair.h"
#include "geometry/simplify.h"
#include "mesh/edit.h"

namespace aqp {
namespace {

// A block's work then stays within a core's cache.
constexpr size_t block_triangles = 1 << 14;
// Blocks all shrink by one ratio, whatever their detail. So the last part of the way, by this
// factor, is left to one queue for the whole mesh.
constexpr double shared_reduction = 4;
// Beyond this a block would be mostly its locked outline.
constexpr double most_block_reduction = 6;

// For each vertex, whether more than one block uses it.
std::vector<uint8_t> shared_by_blocks(const Mesh& mesh, std::span<const uint32_t> order) {
  std::vector<uint32_t> last_block(mesh.positions.size(), none);
  std::vector<uint8_t> shared(mesh.positions.size());
  for (size_t i = 0; i < order.size(); ++i) {
    const auto block = static_cast<uint32_t>(i / block_triangles);
    for (const uint32_t v : mesh.triangles[order[i]]) {
      const uint32_t last = std::exchange(last_block[v], block);
      if (last != none && last != block) shared[v] = 1;
    }
  }
  return shared;
}

Mesh simplify_blocks(Mesh mesh, double reduction) {
  std::vector<vec3> corners(mesh.triangles.size());
  parallel_for(corners.size(),
               [&](size_t t) { corners[t] = mesh.positions[mesh.triangles[t][0]]; });
  const std::vector<uint32_t> order =
      morton_order(corners, MortonCube::around(local_bounds(mesh), 1));
  const std::vector<uint8_t> shared = shared_by_blocks(mesh, order);

  Fragment whole{std::move(mesh), std::vector<uint64_t>(shared.size())};
  std::iota(whole.ids.begin(), whole.ids.end(), 0);
  std::vector<Fragment> blocks((order.size() + block_triangles - 1) / block_triangles);
  parallel_blocks(order.size(), block_triangles, [&](size_t begin, size_t end) {
    Fragment block = extract(whole, std::span(order).subspan(begin, end - begin));
    std::vector<uint8_t> locked(block.ids.size());
    for (size_t v = 0; v < locked.size(); ++v) locked[v] = shared[block.ids[v]];
    simplify(block.mesh, {static_cast<uint32_t>(block.mesh.triangle_count() / reduction), locked});
    blocks[begin / block_triangles] = without_unused_vertices(block);
  });

  Mesh result = merge(blocks).mesh;
  result.origin = whole.mesh.origin;
  result.materials = std::move(whole.mesh.materials);
  result.textures = std::move(whole.mesh.textures);
  return result;
}

}  // namespace

Mesh simplified(Mesh mesh, uint32_t triangles) {
  if (mesh.triangle_count() > triangles) {
    mesh.parameterization.reset();
    stitch_seams(mesh);
  }
  while (mesh.triangles.size() > 2 * block_triangles) {
    const uint32_t count = mesh.triangle_count();
    const double reduction = count / (shared_reduction * std::max(triangles, 1u));
    if (reduction < 2) break;
    mesh = simplify_blocks(std::move(mesh), std::min(reduction, most_block_reduction));
    if (mesh.triangle_count() > count / 4 * 3) break;
  }
  simplify(mesh, {triangles});
  remove_unused_vertices(mesh);
  return mesh;
}

}  // namespace aqp
