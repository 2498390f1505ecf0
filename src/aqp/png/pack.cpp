// With images, the level is the only choice that there is to make.
#include "aqp/methods.h"
#include "aqp/png/encoder.h"
#include "container/writer.h"

namespace aqp {
namespace {

// Of an error, the share that the level's flat triangles may take; 8-bit displacements add the
// rest.
constexpr double lattice_share = 0.8;

Container pack_at(const Job& job, int level) {
  Directory directory = job.directory(level);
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
    Packed packed{pack_at(job, level), {}};
    packed.error = job.measure(decode_geometry(packed.container));
    const bool stalled = best && *packed.error > least_gain * *best->error;
    if (!best || *packed.error < *best->error) best = std::move(packed);
    const bool is_last = job.options.level || level >= job.finest_affordable_level();
    if (*best->error <= target || stalled || is_last) return std::move(*best);
  }
}

Container pack_for_bytes(const Job& job, uint64_t bytes) {
  Container best = pack_at(job, 1);
  const int last =
      job.options.level ? 1 : job.level_for(job.options.usual_error / 4 * job.diagonal());
  for (int level = 2; level <= last; ++level) {
    Container finer = pack_at(job, level);
    if (file_size(finer) > bytes) break;
    best = std::move(finer);
  }
  return best;
}

}  // namespace

Packed pack_png(const Job& job) {
  if (const auto target = job.target_error()) return pack_for_error(job, *target);
  if (job.options.bytes) return {pack_for_bytes(job, *job.options.bytes), {}};
  return {pack_at(job, job.level_for(lattice_share * job.options.usual_error * job.diagonal())),
          {}};
}

}  // namespace aqp
