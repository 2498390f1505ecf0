#include "apo/encoder.h"

#include <algorithm>

#include "apo/refiner.h"
#include "base/parallel.h"

namespace aqp::apo {
namespace {

// At the level with the most nodes, in units of the bound. Rounding then adds about a quarter to
// the squared error that a leaf may have.
constexpr double usual_step = 1.2;
// A node of the level above covers four times the area, and so deserves a finer step.
constexpr double step_ratio = 0.6;
// Less than a half: a smaller correction saves more in bits than it costs in error.
constexpr float rounding = 0.38f;

int quantize(float exact) {
  const auto size =
      static_cast<int>(std::min<float>(std::abs(exact) + rounding, largest_correction));
  return exact < 0 ? -size : size;
}

Correction correction_to(const GrownNode& node, const Forecast& forecast, Steps steps) {
  Correction correction{.is_turned = !forecast.normal.faces(node.normal),
                        .is_inner = node.is_inner};
  const vec2 tilt = forecast.normal.correction_to(correction.is_turned ? -node.normal : node.normal,
                                                  steps.normal);
  correction.normal = {quantize(tilt.x), quantize(tilt.y)};
  return correction;
}

ivec3 color_correction(const vec3& color, const ivec3& forecast, int step) {
  const vec3 change = (float{fine} * color - vec3(forecast)) / static_cast<float>(step);
  ivec3 correction;
  for (int k = 0; k < 3; ++k) {
    const vec3 axis(color_axes[k]);
    correction[k] = quantize(glm::dot(change, axis) / squared_length(axis));
  }
  return correction;
}

std::pair<Part, Bytes> encode_part(const Refiner& refiner, size_t part, const GrownLevel& level) {
  RangeEncoder encoder;
  const Steps steps = refiner.steps();
  const bool has_color = refiner.root().has_color, may_be_inner = !refiner.is_last_level();
  const GrownNode* node = &level.nodes[level.families[part * parents_in_a_part]];
  Part nodes = refiner.refine(part, [&](const Forecast& forecast, CorrectionModel& model) {
    Correction correction = correction_to(*node, forecast, steps);
    if (has_color) correction.color = color_correction(node->color, forecast.color, steps.color);
    ++node;
    return model.code(encoder, forecast, correction, has_color, may_be_inner);
  });
  Bytes payload = std::move(encoder).finish();
  payload.resize(std::max(payload.size(), refiner.least_bytes(part)));
  return {std::move(nodes), std::move(payload)};
}

// Below 2, a step is finer than a texel. Above 32, the sides of a wall could be mistaken.
uint8_t to_step(double exact) {
  return static_cast<uint8_t>(std::clamp(exact + 0.5, 2.0, 32.0));
}

}  // namespace

void plan_levels(Root& root, const GrownTree& tree, const Bounds& bounds) {
  const GrownNode& top = tree.levels[0].nodes[0];
  root.normal = glm::round(top.normal * float{unit_normal});
  root.color = glm::round(top.color);
  root.first_useful_level = tree.first_useful_level;

  // Normals that are never shown serve only to tell the sides of a wall apart.
  const double normal_bound = tree.is_useful() ? bounds.normal : 1;
  const auto by_size = [](const GrownLevel& a, const GrownLevel& b) {
    return a.nodes.size() < b.nodes.size();
  };
  const auto fullest = std::max_element(tree.levels.begin(), tree.levels.end(), by_size);
  for (auto level = tree.levels.begin() + 1; level != tree.levels.end(); ++level) {
    double scale = usual_step;
    for (auto finer = level; finer < fullest; ++finer) scale *= step_ratio;
    // A colour's step is along one axis, but its bound is for each of three channels.
    root.steps.push_back({to_step(256 * scale * normal_bound), to_step(2 * scale * bounds.color)});
    root.leaves += static_cast<uint32_t>(level->nodes.size() - level->families.size());
    root.inner_nodes += static_cast<uint32_t>(level->families.size());
  }
}

std::vector<Chunk> encode(const Root& root, const GrownTree& tree) {
  std::vector<Chunk> chunks{{{root_chunk}, write_root(root)}};
  Refiner refiner(root);
  while (!refiner.is_complete()) {
    const GrownLevel& level = tree.levels[refiner.next_label().level];
    std::vector<std::pair<Part, Bytes>> parts(refiner.part_count());
    parallel_for(
        parts.size(), [&](size_t i) { parts[i] = encode_part(refiner, i, level); }, 1);
    for (auto& [nodes, payload] : parts) {
      chunks.push_back({refiner.next_label(), std::move(payload)});
      refiner.append(nodes, chunks.back().payload.size());
    }
  }
  return chunks;
}

}  // namespace aqp::apo
