// Any model to a .bmt.
#pragma once

#include "bmt/build/levels.h"
#include "container/spilled.h"

namespace aqp::bmt {

inline constexpr uint32_t usual_node_primitives = 1 << 14;

struct EncodeOptions {
  GridOptions grid{};
  bool flat = false;  // only the finest level
  std::optional<uint32_t> node_primitives{};
  int color_bits = 8;
  std::optional<int> normal_bits{};
  std::optional<int> texture_quality{};  // of JPEG, from 1 to 100
};

// The first step, whatever the format: refuses an empty model, takes its textures, and narrows its
// spacing to what their texels need.
Textures prepare(FragmentedMesh& model, const EncodeOptions& options, const Workshop& workshop,
                 Report& report);

// Takes the model's fragments out of the workshop's spill, and leaves the chunks there.
SpilledContainer encode(FragmentedMesh model, const EncodeOptions& options,
                        const Workshop& workshop, Report& report);

// For a model that is in memory anyway.
Container encode(Mesh mesh, const EncodeOptions& options, Report& report);

}  // namespace aqp::bmt
