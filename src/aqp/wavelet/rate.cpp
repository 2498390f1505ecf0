#include "aqp/wavelet/rate.h"

#include "aqp/pyramid.h"

namespace aqp {
namespace {

// Below this, the rounding of the transform outweighs the steps.
constexpr double finest_step_code = 16;
constexpr double coarsest_step_code = 1 << 30;

// Tangential offsets are coded only where the surface is too steep to slide on, and even there an
// error along them counts for a fraction of one along the normal.
// At the coarse levels sliding makes up for most of it, but never for all.
constexpr double tangent_step_in_edges = 0.02;
constexpr double fewest_steps_in_a_tangent = 4;
constexpr double most_steps_in_a_tangent = 16;

uint32_t to_step_code(double code) {
  return static_cast<uint32_t>(glm::clamp(code + 0.5, finest_step_code, coarsest_step_code));
}

// Flat triangles between samples of a curved surface all lie on one side of it, by 3/16 of the way
// to the mean of a sample's ring. Moving the samples the other way leaves them astride it.
PatchGrid<vec3> straddle(const PatchGrid<vec3>& samples, const PatchGrid<vec3>& normals) {
  PatchGrid<vec3> moved(samples.layout(), samples.level());
  moved.fill([&](uint32_t patch, ivec2 sample) {
    const vec3& own = samples.at(patch, sample);
    if (is_domain_vertex(sample, samples.cells())) return own;
    vec3 spokes(0);
    for (const ivec2& step : lattice_ring) spokes += samples.at(patch, sample + step) - own;
    const vec3& normal = normals.at(patch, sample);
    return own - glm::dot(spokes, normal) / 32 * normal;
  });
  return moved;
}

}  // namespace

uint32_t likely_step_code(Layer layer, const SourceInfo& source, double error) {
  return to_step_code(32 * error / FixedScale(layer, source).unit);
}

RateSearch::RateSearch(const Directory& directory, const SourceInfo& source,
                       PatchGrid<vec3> samples, Quantizer start)
    : directory_(directory),
      scale_(start.layer, source),
      quantizer_(std::move(start)),
      samples_(std::move(samples)) {
  const auto to_fixed = [&](const vec3& value) { return scale_.to_fixed(value); };
  if (quantizer_.layer != geometry_layer) {
    exact_ = analyze(transform(samples_, to_fixed));
    return;
  }
  const double face_size = quantizer_.face_size.value() * scale_.unit;
  const auto faces = static_cast<double>(directory.base.faces.size());
  sensitivity_ = measure_sensitivity(samples_, faces * face_size * face_size);
  normals_ = lattice_normals(samples_);
  samples_ = straddle(samples_, *normals_);
  exact_ = analyze(transform(samples_, to_fixed));
}

RateSearch::Trial RateSearch::for_error(double error, double tolerance) {
  return search([](const Trial& trial) { return trial.error; }, error, 0.65, tolerance);
}

RateSearch::Trial RateSearch::for_size(const std::function<uint64_t(const CodedLayer&)>& size_of,
                                       uint64_t bytes, double tolerance) {
  const auto size = [&](const Trial& trial) { return static_cast<double>(size_of(trial.coded)); };
  return search(size, static_cast<double>(bytes), -0.65, tolerance);
}

RateSearch::Trial RateSearch::attempt(uint32_t step_code) const {
  Quantizer quantizer = quantizer_;
  quantizer.step_code = step_code;
  if (quantizer.layer == geometry_layer && quantizer.tangent_steps.empty()) {
    for (int level = 0; level <= samples_.level(); ++level) {
      const double step = quantizer.step(level);
      quantizer.tangent_steps.push_back(Magnitude::nearest(
          glm::clamp(tangent_step_in_edges * quantizer.mean_edge(level),
                     fewest_steps_in_a_tangent * step, most_steps_in_a_tangent * step)));
    }
  }
  Encoded encoded = encode_layer(directory_, exact_, quantizer, sensitivity_);
  const double error = error_of(encoded.decoded);
  return {std::move(encoded), std::move(quantizer), error};
}

double RateSearch::error_of(const PatchGrid<Fixed>& decoded) const {
  const auto over_patch = [&](uint32_t patch) {
    dvec2 sums(0);  // of the weighted squares, and of the weights
    for (int v = 0; v < samples_.cells(); ++v) {
      for (int u = 0; u < samples_.cells(); ++u) {
        const dvec3 miss(scale_.to_float(decoded.at(patch, {u, v})) - samples_.at(patch, {u, v}));
        if (normals_) {
          const double height = glm::dot(miss, dvec3(normals_->at(patch, {u, v})));
          sums += double{sensitivity_.back().at(patch, {u, v}).area()} * dvec2(height * height, 1);
        } else {
          sums += dvec2(squared_length(miss), 3);
        }
      }
    }
    return sums;
  };
  const auto sums = parallel_sum<dvec2>(samples_.layout().patch_count(), over_patch, 8);
  return sums.y > 0 ? std::sqrt(sums.x / sums.y) : 0;
}

// The figure goes about as a power of the step, so this is the secant method on logarithms, kept
// inside the bracket once there is one. `exponent` is the first guess at that power.
RateSearch::Trial RateSearch::search(const std::function<double(const Trial&)>& figure,
                                     double bound, double exponent, double tolerance) {
  constexpr int most_trials = 14;
  constexpr double longest_leap = 8;
  struct Point {
    double code;
    double figure;
  };
  std::optional<Point> last, meets, misses;
  std::optional<Trial> best;
  const double aim = bound * (1 - tolerance / 2);
  for (int trials = 0; trials < most_trials; ++trials) {
    Trial trial = attempt(quantizer_.step_code);
    const Point now{static_cast<double>(quantizer_.step_code), figure(trial)};
    if (now.figure <= bound || !meets) best = std::move(trial);
    (now.figure <= bound ? meets : misses) = now;
    if (now.figure <= bound && now.figure >= bound * (1 - tolerance)) break;

    if (last && last->figure > 0 && now.figure > 0) {
      const double seen = std::log(now.figure / last->figure) / std::log(now.code / last->code);
      exponent = std::copysign(glm::clamp(seen * glm::sign(exponent), 0.05, 1.5), exponent);
    }
    last = now;
    const double leap = std::pow(aim / std::max(now.figure, 1e-9 * aim), 1 / exponent);
    double next = now.code * glm::clamp(leap, 1 / longest_leap, longest_leap);
    if (meets && misses && (next - meets->code) * (next - misses->code) >= 0) {
      next = std::sqrt(meets->code * misses->code);
    }
    quantizer_.step_code = to_step_code(next);
    const auto is_tried = [&](const auto& point) {
      return point && point->code == quantizer_.step_code;
    };
    if (is_tried(meets) || is_tried(misses)) break;
  }
  quantizer_.step_code = best->quantizer.step_code;
  return std::move(*best);
}

}  // namespace aqp
