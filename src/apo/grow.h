// Chooses the nodes of the tree from a survey.
#pragma once

#include "apo/survey.h"

namespace aqp::apo {

struct GrownNode {
  vec3 normal{0, 0, 1};
  vec3 color{0};
  bool is_inner = false;
};

struct GrownLevel {
  std::vector<GrownNode> nodes;  // in Z-order
  std::vector<uint32_t>
      families;  // where the children start, for each inner node of the level above
};

struct GrownTree {
  std::vector<GrownLevel> levels;
  int first_useful_level = 0;

  bool is_useful() const { return first_useful_level < static_cast<int>(levels.size()); }
};

// A cell is split while it is outside the bounds and both the survey and `deepest` go deeper.
GrownTree grow(const Survey& survey, const Bounds& bounds, int deepest, Report& report);

}  // namespace aqp::apo
