// Chooses the level and the steps that meet the user's targets.
#include <numeric>

#include "aqp/methods.h"
#include "aqp/pyramid.h"
#include "aqp/tessellate.h"
#include "aqp/wavelet/rate.h"
#include "aqp/wavelet/slide.h"
#include "container/writer.h"

namespace aqp {
namespace {

// Tiles of about 360 x 360 cells. A model of a few kilobytes has one for each level.
constexpr int wavelet_tile_size = 17;

// The share of an error that the level's flat triangles may take. A finer level would save a
// percent or two of the file, for four times the triangles.
constexpr double lattice_share = 0.55;
// About a degree in each component.
constexpr double normal_map_error = 0.02;

// How near to its bound a search must come.
constexpr double roughly = 0.2;
constexpr double closely = 0.004;

using Layers = std::array<CodedLayer, 3>;

// One level of geometry, with its samples slid into place, and the maps that go with it.
class Attempt {
 public:
  // The samples are settled for the step that gives about `error`, or else `bytes`.
  Attempt(const Job& job, int level, std::optional<double> error, uint64_t bytes = 0)
      : job_(job), directory_(job.directory(level)), scale_(geometry_layer, job.source) {
    directory_.tile_size = wavelet_tile_size;
    const Stage stage(job.report, "remesh");
    remeshing_.emplace(job.original, job.layout, this->level(), scale_);

    const double face_area =
        surface_area(job.original.mapped()) / static_cast<double>(job.base.faces.size());
    const uint32_t guess = likely_step_code(
        geometry_layer, job.source, error.value_or(job.options.usual_error * job.diagonal()));
    geometry_.emplace(
        directory_, job.source, remeshing_->positions(),
        Quantizer{
            geometry_layer, guess, Magnitude::nearest(std::sqrt(face_area) / scale_.unit), {}});
    const auto size = [](const CodedLayer& coded) { return coded.size(); };
    const Quantizer quantizer =
        (error ? geometry_->for_error(*error, roughly) : geometry_->for_size(size, bytes, roughly))
            .quantizer;

    const PatchGrid<Fixed> flat = flat_level(geometry_layer, job.base, job.layout);
    for (int settled = 0; settled <= this->level(); ++settled) {
      remeshing_->settle(quantizer, flat, geometry_->sensitivity(), settled);
    }
    geometry_.emplace(directory_, job.source, samples(geometry_layer), quantizer);
  }

  int level() const { return directory_.finest_levels[geometry_layer]; }
  RateSearch& geometry() { return *geometry_; }

  double measure(const RateSearch::Trial& trial) const {
    const auto to_float = [&](Fixed value) { return scale_.to_float(value); };
    return job_.measure(tessellate(transform(trial.decoded, to_float)));
  }

  Container assemble(const Layers& layers) const {
    return aqp::assemble(job_.source, directory_, layers);
  }

  // The size of the file, as a function of one of its layers.
  std::function<uint64_t(const CodedLayer&)> size_with(Layers layers, Layer layer) const {
    return [this, layers, layer](const CodedLayer& coded) mutable {
      layers[layer] = coded;
      return file_size(assemble(layers));
    };
  }

  // Codes the maps as well as was asked, or as well as keeps the file to `bytes`.
  void add_maps(Layers& layers, std::optional<uint64_t> bytes) const {
    for (const Layer layer : {normal_layer, color_layer}) {
      if (!directory_.has(layer)) continue;
      const Stage stage(job_.report, "encode maps");
      const double error = layer == color_layer ? 255 * std::pow(10, -job_.options.color_psnr / 20)
                                                : normal_map_error;
      RateSearch search(directory_, job_.source, samples(layer),
                        {layer, likely_step_code(layer, job_.source, error), {}, {}});
      layers[layer] = search.for_error(error, 5 * closely).coded;
      if (!bytes) continue;
      const auto size = size_with(layers, layer);
      const bool is_last = layer == color_layer || !directory_.has(color_layer);
      const uint64_t room = is_last ? *bytes : std::midpoint(*bytes, size({}));
      if (size(layers[layer]) > room) layers[layer] = search.for_size(size, room, closely).coded;
    }
  }

 private:
  PatchGrid<vec3> samples(Layer layer) const {
    const int wanted = directory_.finest_levels[layer];
    PatchGrid<vec3> grid =
        job_.original.sample(remeshing_->places(std::max(wanted, level())), field_of(layer));
    return wanted == grid.level() ? grid : filter_pyramid(std::move(grid))[wanted];
  }

  const Job& job_;
  Directory directory_;
  FixedScale scale_;
  std::optional<Remeshing> remeshing_;
  std::optional<RateSearch> geometry_;
};

struct Measured {
  CodedLayer coded;
  double error = 0;
  double floor = 0;  // the part of the error that no step removes

  // The smaller of two that meet the target, else the nearer to it.
  bool beats(const Measured& other, double target) const {
    const bool both_meet = error <= target && other.error <= target;
    return both_meet ? coded.size() < other.coded.size() : error < other.error;
  }
};

// Measuring is slow, and the error at the samples is not. Their squares differ by a floor that
// hardly moves with the step, so a few measurements steer the search.
Measured meet_error(Attempt& attempt, double target, Report& report) {
  constexpr int most_measurements = 6;
  constexpr double near_enough = 0.985, least_share = 0.2;
  std::optional<Measured> best;
  double squared_floor = 0;
  for (int round = 0; round < most_measurements; ++round) {
    const double aim = target * (1 + near_enough) / 2;
    const double share = std::sqrt(std::max(aim * aim - squared_floor, 0.0)) / target;
    const RateSearch::Trial trial = [&] {
      const Stage stage(report, "encode");
      return attempt.geometry().for_error(std::max(share, least_share) * target, closely);
    }();
    const double error = attempt.measure(trial);
    report.note("level {}: {} bytes, {:.3f} of the error allowed", attempt.level(),
                trial.coded.size(), error / target);
    squared_floor = error * error - trial.error * trial.error;
    const Measured measured{trial.coded, error, std::sqrt(std::max(squared_floor, 0.0))};
    if (!best || measured.beats(*best, target)) best = measured;
    if (error <= target ? error >= near_enough * target : share <= least_share) break;
  }
  return std::move(*best);
}

Packed pack_for_error(const Job& job, double target) {
  // A floor above this share of the target makes the steps so fine that the next level is smaller.
  constexpr double highest_floor = 0.7;
  constexpr double least_gain = 0.85;  // in the floor, for another level to be tried
  std::unique_ptr<Attempt> best;
  Measured result;
  for (int level = job.level_for(lattice_share * target);; ++level) {
    auto attempt = std::make_unique<Attempt>(job, level, target);
    level = attempt->level();
    Measured measured = meet_error(*attempt, target, job.report);
    const bool is_last = job.options.level || level >= job.finest_affordable_level() ||
                         (measured.error <= target && measured.floor <= highest_floor * target) ||
                         (best && measured.floor > least_gain * result.floor);
    if (!best || measured.beats(result, target)) {
      best = std::move(attempt);
      result = std::move(measured);
    }
    if (is_last) break;
  }
  Layers layers{std::move(result.coded)};
  best->add_maps(layers, job.options.bytes);
  return {best->assemble(layers), result.error};
}

// The maps get up to half of the bytes, and the geometry all that they leave.
Packed pack_for_bytes(const Job& job, uint64_t bytes) {
  constexpr uint64_t triangles_for_a_byte = 24;  // with fewer, flat triangles are the larger error
  const int finest = job.level_for(job.options.usual_error / 8 * job.diagonal());
  int level = 1;
  while (level < finest && triangles_at(job.layout, level) / triangles_for_a_byte < bytes) ++level;

  Attempt attempt(job, level, std::nullopt, bytes);
  Layers layers;
  attempt.add_maps(layers, bytes / 2);
  const Stage stage(job.report, "encode");
  layers[geometry_layer] =
      attempt.geometry().for_size(attempt.size_with(layers, geometry_layer), bytes, closely).coded;
  return {attempt.assemble(layers), {}};
}

Packed pack_by_default(const Job& job) {
  // For the steps, and for the level too: nobody asked for the last percent of size, and samples
  // that straddle the surface leave only about two thirds of the flat triangles' error.
  constexpr double share = 0.8;
  const double error = share * job.options.usual_error * job.diagonal();
  Attempt attempt(job, job.level_for(error), error);
  Layers layers;
  attempt.add_maps(layers, std::nullopt);
  const Stage stage(job.report, "encode");
  layers[geometry_layer] = attempt.geometry().for_error(error, 10 * closely).coded;
  return {attempt.assemble(layers), {}};
}

}  // namespace

Packed pack_wavelet(const Job& job) {
  if (const auto target = job.target_error()) return pack_for_error(job, *target);
  return job.options.bytes ? pack_for_bytes(job, *job.options.bytes) : pack_by_default(job);
}

}  // namespace aqp
