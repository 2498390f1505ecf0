// With images, the levels are the only choices that there are to make.
#include "aqp/methods.h"
#include "aqp/png/encoder.h"
#include "container/writer.h"

namespace aqp {
namespace {

// Of an error, the share that the level's flat triangles may take; 8-bit displacements add the
// rest.
constexpr double lattice_share = 0.8;

Container pack_with(const Job& job, Directory directory) {
  directory.tile_size = png_tile_size;
  std::array<CodedLayer, 3> layers;
  std::optional<PatchGrid<SurfacePoint>> places;
  for (const Layer layer : all_layers) {
    if (!directory.has(layer)) continue;
    std::optional<Stage> stage(std::in_place, job.report, "resample");
    if (!places || places->level() != directory.finest_levels[layer]) {
      places = job.original.locate(job.layout, directory.finest_levels[layer]);
    }
    PatchGrid<vec3> samples = job.original.sample(*places, field_of(layer));
    stage.emplace(job.report, "encode");
    layers[layer] = encode_png_layer(directory, layer, std::move(samples));
  }
  return assemble(job.source, directory, layers);
}

Packed pack_for_error(const Job& job, double target) {
  constexpr double least_gain = 0.8;  // past which quantisation, not the level, is the limit
  std::optional<Packed> best;
  for (int level = job.level_for(1.5 * target);; ++level) {
    Packed packed{pack_with(job, job.directory(level)), {}};
    packed.error = job.measure(decode_geometry(packed.container));
    const bool stalled = best && *packed.error > least_gain * *best->error;
    if (!best || *packed.error < *best->error) best = std::move(packed);
    const bool is_last = job.options.level || level >= job.finest_affordable_level();
    if (*best->error <= target || stalled || is_last) return std::move(*best);
  }
}

// The geometry's level first, with a texture's colours no finer than it; and then theirs.
Container pack_for_bytes(const Job& job, uint64_t bytes) {
  const auto with_levels = [&](int level, int color_level) {
    Directory directory = job.directory(level);
    int& colors = directory.finest_levels[color_layer];
    if (!job.options.color_level) colors = std::min(colors, color_level);
    return directory;
  };
  int level = job.options.level.value_or(1);
  Container best = pack_with(job, with_levels(level, level));
  const auto fits = [&](const Directory& directory) {
    Container finer = pack_with(job, directory);
    if (file_size(finer) > bytes) return false;
    best = std::move(finer);
    return true;
  };
  const int last = job.level_for(job.options.usual_error / 4 * job.diagonal());
  while (level < last && fits(with_levels(level + 1, level + 1))) ++level;
  const int last_colors =
      job.options.color_level ? 0 : job.directory(level).finest_levels[color_layer];
  for (int colors = level + 1; colors <= last_colors && fits(with_levels(level, colors));) ++colors;
  return best;
}

}  // namespace

Packed pack_png(const Job& job) {
  if (const auto target = job.target_error()) return pack_for_error(job, *target);
  if (job.options.bytes) return {pack_for_bytes(job, *job.options.bytes), {}};
  const int level = job.level_for(lattice_share * job.options.usual_error * job.diagonal());
  return {pack_with(job, job.directory(level)), {}};
}

}  // namespace aqp
