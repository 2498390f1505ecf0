// With lengths in cells, each level minimises
//
//   sum over grid edges of (difference of χ + V)²  +  sum over splats of screening x χ²
//
// where V is the splats' normals spread by a B-spline, and χ is trilinear between the nodes. The
// multigrid is cascadic, as the paper's: each level starts from the solution of the one before, and
// has only to relax the error that was too fine for that one.
#include "reconstruct/solver.h"

#include <algorithm>
#include <bit>

#include "base/parallel.h"
#include "reconstruct/blocks.h"

namespace aqp::reconstruct {
namespace {

constexpr float outside = -0.5f;
// Sweeps on the finest level. Each coarser one is a quarter of the work, and gets twice as many.
constexpr int least_sweeps = 8;
constexpr int most_sweeps = 32;
constexpr size_t bricks_per_task = 64;

constexpr Row node_places{0, 1, 2, 3};

Row positive_part(Row row) {
  return row > 0 ? row : 0;
}

// A triangle of this half width about `center`, at the four nodes of a brick along one axis.
Row tent(float center, float half_width) {
  const Row offset = node_places - center;
  return positive_part(half_width - (offset > -offset ? offset : -offset));
}

// The quadratic B-spline about a point, and how fast it falls, along one axis.
struct Kernel {
  static constexpr float reach = 1.5f;

  explicit Kernel(float center) : fall(tent(center + 0.5f, 1) - tent(center - 0.5f, 1)) {
    const Row wide = tent(center, reach), narrow = tent(center, 0.5f);
    value = 0.5f * wide * wide - 1.5f * narrow * narrow;
  }

  Row value;
  Row fall;
};

// Of -V, which is what the gradient of χ should be.
void add_divergence(Block& block, const std::array<Kernel, 3>& kernel, const vec3& normal) {
  const auto& [x, y, z] = kernel;
  for (int k = 0; k < 4; ++k) {
    const Row along_xz = normal.x * z.value[k] * x.fall + normal.z * z.fall[k] * x.value;
    const Row along_y = normal.y * z.value[k] * x.value;
    for (int j = 0; j < 4; ++j) {
      float* row = &block[slot_of({0, j, k})];
      store_row(row, load_row(row) + y.value[j] * along_xz + y.fall[j] * along_y);
    }
  }
}

// Sums over the rows of a brick's halo, without the nodes at their ends.
class Forces {
 public:
  Row& row(int y, int z) { return rows_[static_cast<unsigned>(y + 1 + 6 * (z + 1))]; }

 private:
  std::array<Row, 36> rows_{};
};

// A splat's pull on the corners of its cell, as one of the bricks that hold them sees it.
class Spring {
 public:
  Spring(const vec3& place, float stiffness)
      : cell_(glm::min(ivec3(place + 1.0f) - 1, brick_side - 1)),
        offset_(place - vec3(cell_)),
        stiffness_(stiffness) {}

  float stretch(const Halo& halo) const {
    const int slot = Halo::slot(cell_);
    const auto between_rows = [&](int first) {
      return (1 - offset_.y) * halo.row(first) + offset_.y * halo.row(first + Halo::row_stride);
    };
    const Row row =
        (1 - offset_.z) * between_rows(slot) + offset_.z * between_rows(slot + Halo::slab_stride);
    return (1 - offset_.x) * row[0] + offset_.x * row[1];
  }

  void pull(Forces& forces, float stretch) const {
    const Row force = stiffness_ * stretch * tent(static_cast<float>(cell_.x) + offset_.x, 1);
    for (int z = 0; z < 2; ++z) {
      const Row in_slab = (z == 0 ? 1 - offset_.z : offset_.z) * force;
      forces.row(cell_.y, cell_.z + z) += (1 - offset_.y) * in_slab;
      forces.row(cell_.y + 1, cell_.z + z) += offset_.y * in_slab;
    }
  }

 private:
  glm::vec<3, int8_t> cell_;
  vec3 offset_;  // within the cell
  float stiffness_;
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
    Forces stiffness;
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
        task.springs.emplace_back(place, splat.screening).pull(stiffness, 1);
      }
    }
    equations.springs_end = static_cast<uint32_t>(task.springs.size());

    Mask inner = ~Mask{0};
    for (int corner = 1; corner < 8; ++corner) {
      inner &= level_.shifted(level_.cells, brick, -octant(corner));
    }
    for (; inner != 0; inner &= inner - 1) {
      const ivec3 node = local_of(std::countr_zero(inner));
      equations.inverse_diagonal[slot_of(node)] = 1 / (6 + stiffness.row(node.y, node.z)[node.x]);
    }
  }

  // Overwrites the values before the last with the next.
  void sweep_task(const Task& task, std::span<const Block> values, std::span<Block> older,
                  float step, float momentum) const {
    size_t s = 0;
    for (const Equations& equations : task.bricks) {
      const Halo x(values, level_.neighbors[equations.brick]);
      Forces forces;
      for (; s < equations.springs_end; ++s) {
        task.springs[s].pull(forces, task.springs[s].stretch(x));
      }
      for (int row = 0; row < 16; ++row) {
        const ivec3 node = local_of(4 * row);
        const int h = Halo::slot(node);
        const Row laplacian = x.row(h - 1) + x.row(h + 1) + x.row(h - Halo::row_stride) +
                              x.row(h + Halo::row_stride) + x.row(h - Halo::slab_stride) +
                              x.row(h + Halo::slab_stride) - 6 * x.row(h);
        const size_t slot = slot_of(node);
        const Row residual =
            laplacian - load_row(&equations.divergence[slot]) - forces.row(node.y, node.z);
        const Row jacobi = x.row(h) + step * load_row(&equations.inverse_diagonal[slot]) * residual;
        float* out = &older[equations.brick][slot];
        store_row(out, load_row(out) + momentum * (jacobi - load_row(out)));
      }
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
