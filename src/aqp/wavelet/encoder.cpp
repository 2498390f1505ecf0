#include "aqp/wavelet/encoder.h"

#include <optional>

#include "aqp/wavelet/coefficients.h"

namespace aqp {
namespace {

// The slope at which error is traded for size. Theory gives 0.115 at high rates; most coefficients
// here are at low ones.
constexpr double bit_in_squared_steps = 0.09;
// A move along a flat surface costs nothing at first, but enough of them would fold it.
constexpr float least_sensitivity = 0.05f;

PatchGrid<ExactCoefficient> express_in_frames(const Quantizer& quantizer, PatchGrid<Fixed>& coarse,
                                              const PatchGrid<Fixed>& details,
                                              const Sensitivity& sensitivity) {
  coarse.fill_halos();
  const double step = quantizer.step(details.level());
  const double bit_worth = bit_in_squared_steps * step * step;
  PatchGrid<ExactCoefficient> coordinates(details.layout(), details.level());
  details.for_each_patch([&](uint32_t patch) {
    OwnedSamples(details.layout(), patch, details.cells()).for_each_odd([&](ivec2 sample) {
      const DetailFrame frame = quantizer.edge_frame(coarse, patch, sample);
      vec3 weight(frame.steps * frame.steps / bit_worth);
      if (!sensitivity.empty()) {
        const SampleQuadric& quadric = sensitivity[details.level()].at(patch, sample);
        for (int k = 0; k < 3; ++k)
          weight[k] *= quadric(frame.axes[k]) + least_sensitivity * quadric.area();
      }
      coordinates.at(patch, sample) = {frame.coordinates(details.at(patch, sample)), weight};
    });
  });
  return coordinates;
}

std::vector<ivec3> quantize_corners(const Quantizer& quantizer, const PatchGrid<Fixed>& flat,
                                    const PatchGrid<Fixed>& exact) {
  std::vector<ivec3> corners;
  for (uint32_t corner = 0; corner < flat.layout().corner_count(); ++corner) {
    const PatchCorner place = flat.layout().stars[corner][0];
    const DetailFrame frame = quantizer.corner_frame(flat, corner);
    corners.push_back(Fixed::round(frame.coordinates(exact.at(place) - flat.at(place))).value());
  }
  return corners;
}

}  // namespace

Encoded encode_layer(const Directory& directory, const Decomposition& exact,
                     const Quantizer& quantizer, const Sensitivity& sensitivity) {
  const PatchLayout& layout = exact[0].layout();
  const PatchGrid<Fixed> flat = flat_level(quantizer.layer, directory.base, layout);
  const std::vector<ivec3> corners = quantize_corners(quantizer, flat, exact[0]);
  RangeEncoder root;
  encode_corners(root, corners, layout.vertex_count);
  Encoded result{{}, dequantize_corners(quantizer, flat, corners)};

  std::vector<std::optional<TileContext>> parents;
  for (int level = 1; level < static_cast<int>(exact.size()); ++level) {
    const auto coordinates =
        express_in_frames(quantizer, result.decoded, exact[level], sensitivity);
    const std::vector<Tile> tiles = directory.tiles(quantizer.layer, level);
    std::vector<std::optional<TileContext>> contexts(tiles.size());
    std::vector<RangeEncoder> streams(tiles.size());
    std::vector<std::vector<Coefficient>> kept(tiles.size());
    const auto encode = [&](size_t i) {
      const bool is_root = level == root_level;
      const uint32_t parent = tiles[i].first_patch / directory.patches_per_tile(level - 1);
      contexts[i].emplace(layout, tiles[i], is_root ? nullptr : &*parents[parent]);
      kept[i] = encode_tile(is_root ? root : streams[i], *contexts[i], coordinates);
    };
    parallel_for(tiles.size(), encode, 1);

    std::vector<Coefficient> all;
    for (size_t i = 0; i < tiles.size(); ++i) {
      all.insert(all.end(), kept[i].begin(), kept[i].end());
      if (level == root_level) continue;
      result.coded.tiles.push_back({tiles[i].label(), std::move(streams[i]).finish()});
    }
    result.decoded = dequantize_level(quantizer, std::move(result.decoded), all);
    parents = std::move(contexts);
  }

  ByteWriter head;
  write_quantizer(quantizer, head);
  head.append(std::move(root).finish());
  result.coded.root = std::move(head).finish();
  return result;
}

}  // namespace aqp
