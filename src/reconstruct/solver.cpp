// With lengths in cells, each level minimises
//
//   sum over grid edges of (difference of χ + V)²  +  screening x sum over splats of area x χ²
//
// where V is the splats' normals spread by a B-spline, and χ is trilinear between the nodes. The
// multigrid is cascadic, as the paper's: each level starts from the solution of the one before, and
// has only to relax the error that was too fine for that one.
#include "reconstruct/solver.h"

#include <algorithm>
#include <cstring>

#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

constexpr float outside = -0.5f;
// How firmly the surface is held to the samples' positions, as against their normals.
constexpr float screening = 4;
// Sweeps on the finest level. Each coarser one is a quarter of the work, and gets twice as many.
constexpr int least_sweeps = 10;
constexpr int most_sweeps = 40;
constexpr size_t bricks_per_task = 64;

// A brick's nodes and one more on each side, from -1 to 4.
constexpr size_t halo_row = 6, halo_slab = 36;
using Halo = std::array<float, 216>;

size_t halo_slot(const ivec3& local) {
  return static_cast<size_t>(local.x + 1 + 6 * (local.y + 1) + 36 * (local.z + 1));
}

// Calls visit(slot in the brick, slot in its halo) for each node.
template <class Visit>
void for_each_node(const Visit& visit) {
  for (size_t z = 0; z < 4; ++z) {
    for (size_t y = 0; y < 4; ++y) {
      for (size_t x = 0; x < 4; ++x) {
        visit(x + 4 * y + 16 * z, x + 1 + halo_row * (y + 1) + halo_slab * (z + 1));
      }
    }
  }
}

// Nodes of absent bricks read as zero. They are never next to a node that is solved for.
void gather_halo(std::span<const Block> blocks, const Neighborhood& around, Halo& halo) {
  static constexpr Block absent{};
  std::array<const float*, Neighborhood::size> sources{};
#pragma GCC unroll 27
  for (int n = 0; n < Neighborhood::size; ++n) {
    const uint32_t brick = around[Neighborhood::step(n)];
    sources[static_cast<size_t>(n)] = brick == none ? absent.data() : blocks[brick].data();
  }
#pragma GCC unroll 36
  for (size_t row = 0; row < 36; ++row) {
    const size_t y = row % 6 + 3, z = row / 6 + 3;  // from the corner of the lowest neighbour
    const size_t source = 3 * (y / 4) + 9 * (z / 4), start = 4 * (y % 4) + 16 * (z % 4);
    float* out = &halo[row * halo_row];
    out[0] = sources[source][start + 3];
    std::memcpy(out + 1, sources[source + 1] + start, 4 * sizeof(float));
    out[5] = sources[source + 2][start];
  }
}

// Trilinear interpolation from the level before, as halving along one axis after another. A mean of
// two never leaves their range, which the isosurface relies on where levels meet.
Block prolong(const Level& coarse, std::span<const Block> blocks, uint32_t parent, uint64_t code) {
  const ivec3 first = 2 * octant(static_cast<int>(code % 8));
  std::array<std::array<vec4, 3>, 3> rows{};
  for (size_t z = 0; z < 3; ++z) {
    for (size_t y = 0; y < 3; ++y) {
      const auto at = [&](int x) {
        const ivec3 node = first + ivec3(x, y, z);
        const uint32_t brick = coarse.neighbors[parent][node >> 2];
        return brick == none ? 0 : blocks[brick][slot_of(node & 3)];
      };
      const float a = at(0), b = at(1), c = at(2);
      rows[z][y] = {a, (a + b) / 2, b, (b + c) / 2};
    }
  }
  Block block;
  for (size_t z = 0; z < 4; ++z) {
    for (size_t y = 0; y < 4; ++y) {
      const auto row = [&](size_t slab) {
        return (rows[slab][y / 2] + rows[slab][(y + 1) / 2]) / 2.0f;
      };
      const vec4 values = (row(z / 2) + row((z + 1) / 2)) / 2.0f;
      std::memcpy(&block[4 * y + 16 * z], &values, sizeof values);
    }
  }
  return block;
}

std::vector<Block> prolong(const Level& coarse, std::span<const Block> blocks, const Level& fine) {
  std::vector<Block> result(fine.size());
  parallel_for(fine.size(), [&](uint32_t b) {
    result[b] = prolong(coarse, blocks, fine.parents[b], fine.codes[b]);
  });
  return result;
}

// The quadratic B-spline about a point and its slope, at the four nodes of a brick along one axis.
struct Kernel {
  static constexpr float reach = 1.5f;

  explicit Kernel(float center) {
    const vec4 t = vec4(0, 1, 2, 3) - center;
    const vec4 a = glm::max(1.5f - glm::abs(t), 0.0f), b = glm::max(0.5f - glm::abs(t), 0.0f);
    value = 0.5f * a * a - 1.5f * b * b;
    slope = glm::max(1.0f - glm::abs(t + 0.5f), 0.0f) - glm::max(1.0f - glm::abs(t - 0.5f), 0.0f);
  }

  vec4 value;
  vec4 slope;
};

void add_divergence(Block& block, const std::array<Kernel, 3>& kernel, const vec3& normal) {
  const auto& [x, y, z] = kernel;
  for (int k = 0; k < 4; ++k) {
    if (z.value[k] == 0) continue;
    const vec4 plain = normal.x * z.value[k] * x.slope + normal.z * z.slope[k] * x.value;
    const vec4 sloped = normal.y * z.value[k] * x.value;
    for (int j = 0; j < 4; ++j) {
      const vec4 row = y.value[j] * plain + y.slope[j] * sloped;
      for (int i = 0; i < 4; ++i) block[slot_of({i, j, k})] += row[i];
    }
  }
}

// A splat's pull on the corners of its cell, as one of the bricks that hold them sees it.
struct Spring {
  vec3 place;  // within the cell
  float stiffness;
  uint32_t corner;  // the lowest, in the halo

  // Of the four corners at each height.
  std::array<vec4, 2> weights() const {
    const vec4 square = vec4(1 - place.x, place.x, 1 - place.x, place.x) *
                        vec4(1 - place.y, 1 - place.y, place.y, place.y);
    return {square * (1 - place.z), square * place.z};
  }

  float read(const Halo& halo, const std::array<vec4, 2>& weights) const {
    const auto square = [](const float* p) {
      return vec4(p[0], p[1], p[halo_row], p[halo_row + 1]);
    };
    return glm::dot(weights[0], square(&halo[corner])) +
           glm::dot(weights[1], square(&halo[corner + halo_slab]));
  }

  void spread(Halo& halo, const std::array<vec4, 2>& weights, float amount) const {
    for (size_t z = 0; z < 2; ++z) {
      float* p = &halo[corner + z * halo_slab];
      const vec4 parts = amount * weights[z];
      p[0] += parts[0];
      p[1] += parts[1];
      p[halo_row] += parts[2];
      p[halo_row + 1] += parts[3];
    }
  }
};

// One brick's rows of a level's linear system.
struct Equations {
  uint32_t brick = none;
  uint32_t springs_end = 0;  // in its task's springs; they begin where the last brick's end
  Block divergence{};
  // Zero for the nodes on the level's rim, which stay as they are. The springs count with the sums
  // of their rows, so that the scaled matrix has no eigenvalue above 2.
  Block inverse_diagonal{};
};

struct Task {
  std::vector<Equations> bricks;
  std::vector<Spring> springs;
};

class LevelSystem {
 public:
  // `settled` comes in as the divergence inherited from coarser levels, and leaves with this
  // level's share added. It is empty while there is none.
  LevelSystem(const Level& level, std::span<const Splat> splats, std::vector<Block>& settled)
      : level_(level), tasks_((level.size() + bricks_per_task - 1) / bricks_per_task) {
    std::vector<std::span<const Splat>> splats_in(level.size());
    for (size_t b = 0, end = 0; b < level.size(); ++b) {
      const size_t begin = end;
      while (end < splats.size() && splats[end].brick == level.codes[b]) ++end;
      splats_in[b] = splats.subspan(begin, end - begin);
    }
    const auto settles = [](const Splat& splat) { return splat.settled_normal != vec3(0); };
    if (std::any_of(splats.begin(), splats.end(), settles)) settled.resize(level.size());
    parallel_blocks(level.size(), bricks_per_task, [&](size_t begin, size_t end) {
      Task& task = tasks_[begin / bricks_per_task];
      task.bricks.reserve(static_cast<size_t>(
          std::count(level.cells.data() + begin, level.cells.data() + end, ~Mask{0})));
      for (auto b = static_cast<uint32_t>(begin); b < end; ++b) {
        if (level.cells[b] != 0) add_brick(task, b, splats_in, settled);
      }
      task.springs.shrink_to_fit();
    });
  }

  // Jacobi sweeps with Chebyshev's weights: no order among the nodes, and no sum over them.
  void relax(std::vector<Block>& values, int sweeps) const {
    // The eigenvalues from here up are damped about 25 times; the rest are the coarser levels' job.
    const float highest = 2, lowest = 8.0f / static_cast<float>(sweeps * sweeps);
    const float step = 2 / (highest + lowest), radius = (highest - lowest) / (highest + lowest);
    std::vector<Block> older = values;
    float momentum = 1;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      const auto run = [&](size_t t) { sweep_task(tasks_[t], values, older, step, momentum); };
      parallel_for(tasks_.size(), run, 1);
      values.swap(older);
      momentum = 1 / (1 - radius * radius * (sweep == 0 ? 0.5f : momentum / 4));
    }
  }

 private:
  void add_brick(Task& task, uint32_t brick, std::span<const std::span<const Splat>> splats_in,
                 std::vector<Block>& settled) const {
    Equations& equations = task.bricks.emplace_back();
    equations.brick = brick;
    if (!settled.empty()) {
      // A second derivative, in cells that are half as long.
      for (size_t i = 0; i < brick_volume; ++i) equations.divergence[i] = settled[brick][i] /= 4;
    }
    Halo stiffness{};
    for (int n = 0; n < Neighborhood::size; ++n) {
      const ivec3 step = Neighborhood::step(n);
      const uint32_t neighbor = level_.neighbors[brick][step];
      if (neighbor == none) continue;
      for (const Splat& splat : splats_in[neighbor]) {
        const vec3 place = splat.place + vec3(brick_side * step);
        const vec3 offset = glm::abs(place - 1.5f);
        const float beyond = std::max({offset.x, offset.y, offset.z}) - 1.5f;
        if (beyond >= Kernel::reach) continue;
        const std::array kernel{Kernel(place.x), Kernel(place.y), Kernel(place.z)};
        add_divergence(equations.divergence, kernel, splat.normal);
        if (splat.settled_normal != vec3(0)) {
          add_divergence(settled[brick], kernel, splat.settled_normal);
        }
        if (beyond >= 1) continue;
        const ivec3 cell = glm::min(ivec3(place + 1.0f) - 1, 3);
        const Spring spring{place - vec3(cell), screening * splat.area,
                            static_cast<uint32_t>(halo_slot(cell))};
        spring.spread(stiffness, spring.weights(), spring.stiffness);
        task.springs.push_back(spring);
      }
    }
    equations.springs_end = static_cast<uint32_t>(task.springs.size());

    Mask inner = ~Mask{0};
    for (int corner = 1; corner < 8; ++corner) {
      inner &= level_.shifted(level_.cells, brick, -octant(corner));
    }
    for_each_node([&](size_t slot, size_t in_halo) {
      equations.inverse_diagonal[slot] =
          (inner >> slot & 1) != 0 ? 1 / (6 + stiffness[in_halo]) : 0;
    });
  }

  // Overwrites the values before the last with the next.
  void sweep_task(const Task& task, std::span<const Block> values, std::span<Block> older,
                  float step, float momentum) const {
    size_t s = 0;
    for (const Equations& equations : task.bricks) {
      Halo x, pull{};
      gather_halo(values, level_.neighbors[equations.brick], x);
      for (; s < equations.springs_end; ++s) {
        const Spring& spring = task.springs[s];
        const std::array<vec4, 2> weights = spring.weights();
        spring.spread(pull, weights, spring.stiffness * spring.read(x, weights));
      }
      Block next = older[equations.brick];
      for_each_node([&](size_t slot, size_t h) {
        const float laplacian = x[h - 1] + x[h + 1] + x[h - halo_row] + x[h + halo_row] +
                                x[h - halo_slab] + x[h + halo_slab] - 6 * x[h];
        const float residual = equations.divergence[slot] + laplacian - pull[h];
        next[slot] +=
            momentum * (x[h] - next[slot] + step * equations.inverse_diagonal[slot] * residual);
      });
      older[equations.brick] = next;
    }
  }

  const Level& level_;
  std::vector<Task> tasks_;
};

}  // namespace

Field solve_indicator(const Octree& octree, std::vector<std::vector<Splat>> splats, Stage& stage) {
  Field field(octree.size());
  field[root_level].resize(octree[root_level].size());
  for (Block& block : field[root_level]) block.fill(outside);

  std::vector<Block> settled;
  for (size_t l = first_solved_level; l < octree.size(); ++l) {
    const auto finer_levels = static_cast<int>(octree.size() - 1 - l);
    if (!settled.empty()) settled = prolong(octree[l - 1], settled, octree[l]);
    const LevelSystem system(octree[l], std::exchange(splats[l], {}), settled);
    if (finer_levels == 0) settled = std::vector<Block>();
    field[l] = prolong(octree[l - 1], field[l - 1], octree[l]);
    system.relax(field[l], std::min(least_sweeps << finer_levels, most_sweeps));
    stage.progress(std::ldexp(1.0, -finer_levels));
  }
  return field;
}

}  // namespace aqp::reconstruct
