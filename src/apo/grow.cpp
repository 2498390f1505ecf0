#include "apo/grow.h"

#include <algorithm>

#include "base/parallel.h"

namespace aqp::apo {
namespace {

// What filtering may add to a leaf's error, in units of the bounds.
constexpr float most_bleed = 0.2f;

// A whole tree with this mean squared error shows no flaw. It is used even if the coarse mesh is
// better on average, as it is for a smooth shape with a small inscription.
constexpr double unseen_error = 0.05 * 0.05;

const Moments* find_cell(const SurveyLevel& level, const ivec3& cell) {
  if (std::min({cell.x, cell.y, cell.z}) < 0) return nullptr;
  const uint64_t code = morton_code(cell);
  const auto at = std::lower_bound(level.codes.begin(), level.codes.end(), code);
  return at != level.codes.end() && *at == code ? &level.cells[at - level.codes.begin()].moments
                                                : nullptr;
}

// A leaf is blended with its neighbours. That mostly brings it nearer to the truth, but on a plain
// face beside a crease or a colour edge it would show as a halo, as wide as the leaf.
bool bleeds(const SurveyLevel& level, const SurveyLevel& finer, uint32_t number,
            const Bounds& bounds) {
  const Moments& own = level.cells[number].moments;
  const vec3 normal = own.normal();
  const ivec3 cell = morton_cell(level.codes[number]);
  // A child's centre is a quarter of the way to the neighbours on its side.
  std::array<std::array<Appearance, 2>, 3> pulls{};
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      ivec3 beside = cell;
      beside[axis] += 2 * side - 1;
      const Moments* other = find_cell(level, beside);
      if (!other || glm::dot(other->normal_sum, normal) <= 0) continue;
      pulls[axis][side] = {(other->normal() - normal) / 4.0f, (other->color - own.color) / 4.0f};
    }
  }
  vec2 harm(0);
  for (auto [child, end] = level.children(number); child < end; ++child) {
    const Moments& truth = finer.cells[child].moments;
    Appearance pull;
    for (int axis = 0; axis < 3; ++axis) {
      const Appearance& toward = pulls[axis][finer.codes[child] >> axis & 1];
      pull = {pull.normal + toward.normal, pull.color + toward.color};
    }
    harm += truth.area * vec2(glm::dot(pull.normal, pull.normal - 2.0f * (truth.normal() - normal)),
                              glm::dot(pull.color, pull.color - 2.0f * (truth.color - own.color)));
  }
  const vec2 allowed = most_bleed * vec2(bounds.normal, bounds.color);
  return harm.x > own.area * allowed.x * allowed.x || harm.y > 3 * own.area * allowed.y * allowed.y;
}

bool must_split(const Survey& survey, size_t depth, uint32_t number, const Bounds& bounds) {
  const SurveyLevel& level = survey.levels[depth];
  const auto [begin, end] = level.children(number);
  const SurveyCell& cell = level.cells[number];
  return begin != end && (cell.is_two_sided || !bounds.allow(cell.moments) ||
                          bleeds(level, survey.levels[depth + 1], number, bounds));
}

}  // namespace

GrownTree grow(const Survey& survey, const Bounds& bounds, int deepest, Report& report) {
  const Stage stage(report, "grow");
  GrownTree tree{{GrownLevel()}};
  dvec2 leaves(0);  // the spread of the normals in those so far, and their area
  size_t texels = 1;
  for (std::vector<uint32_t> numbers{0};;) {
    const size_t depth = tree.levels.size() - 1;
    const SurveyLevel& level = survey.levels[depth];
    std::vector<GrownNode>& nodes = tree.levels.back().nodes;
    nodes.resize(numbers.size());
    parallel_for(numbers.size(), [&](size_t i) {
      const Moments& moments = level.cells[numbers[i]].moments;
      nodes[i] = {
          moments.normal(), moments.color,
          static_cast<int>(depth) < deepest && must_split(survey, depth, numbers[i], bounds)};
    });

    GrownLevel finer;
    std::vector<uint32_t> children;
    dvec2 inner(0);
    for (size_t i = 0; i < numbers.size(); ++i) {
      const Moments& moments = level.cells[numbers[i]].moments;
      (nodes[i].is_inner ? inner : leaves) += dvec2(moments.normal_spread(), moments.area);
      if (!nodes[i].is_inner) continue;
      finer.families.push_back(static_cast<uint32_t>(children.size()));
      for (auto [child, end] = level.children(numbers[i]); child < end; ++child) {
        children.push_back(child);
      }
    }
    texels += finer.families.size() + children.size();
    if (texels > most_texels) {
      report.warn("stopped at depth {}, since a deeper tree would not fit its texture", depth);
      for (GrownNode& node : nodes) node.is_inner = false;
      children.clear();
    }
    const dvec2 all = leaves + inner;
    const double rival = std::max(survey.coarse_error, children.empty() ? unseen_error : 0);
    if (all.x >= all.y * rival) tree.first_useful_level = static_cast<int>(depth) + 1;
    if (children.empty()) return tree;
    tree.levels.push_back(std::move(finer));
    numbers = std::move(children);
  }
}

}  // namespace aqp::apo
