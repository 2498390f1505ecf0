#include "aqp/wavelet/slide.h"

#include "base/error.h"

namespace aqp {
namespace {

// Unfolds the neighbours' triangles into the plane of the patch until the spot is inside one.
Spot walk(const PatchLayout& layout, Spot spot, float cells) {
  // To and from (along the side from its vertex, into the patch), which is its own inverse.
  const auto side_frame = [&](int side, vec2 p) {
    if (side == 1 || side == 2) p = cells - p;
    return side % 2 == 0 ? p : vec2(p.y, p.x);
  };
  constexpr int most_crossings = 6;
  for (int crossing = 0; crossing < most_crossings; ++crossing) {
    const std::array depths{spot.at.y, cells - spot.at.x, cells - spot.at.y, spot.at.x};
    const auto side =
        static_cast<int>(std::min_element(depths.begin(), depths.end()) - depths.begin());
    if (depths[side] >= 0) return spot;
    const vec2 p = side_frame(side, spot.at);
    const Patch& patch = layout.patches[spot.patch];
    spot = {patch.neighbors[side], side_frame(patch.mirrors[side], {p.x + p.y, -p.y})};
  }
  return {spot.patch, glm::clamp(spot.at, 0.0f, cells)};
}

// The flat triangle of a lattice under a spot.
struct Facet {
  Facet(const PatchGrid<vec3>& grid, const Spot& spot) {
    const ivec2 cell = glm::min(ivec2(spot.at), grid.cells() - 1);
    vec2 t = spot.at - vec2(cell);
    const vec3* p = &grid.at(spot.patch, cell);
    const ptrdiff_t up = grid.stride();
    if (t.x + t.y <= 1) {
      du = p[1] - p[0];
      dv = p[up] - p[0];
    } else {
      du = p[up + 1] - p[up];
      dv = p[up + 1] - p[1];
    }
    position = p[1] + (t.x - 1) * du + t.y * dv;
  }

  vec3 position, du, dv;
};

// The spot of `proxy` that is nearest to `goal`, by Gauss-Newton steps from `spot`. They are
// damped, so that where the proxy has shrunk to nothing, as on a thin limb, a short way in space
// does not become a long one across the lattice.
Spot descend(const PatchGrid<vec3>& proxy, Spot spot, const vec3& goal, double damping) {
  constexpr int most_steps = 3;
  constexpr double settled = 0.02;  // cells
  Facet facet(proxy, spot);
  for (int i = 0; i < most_steps; ++i) {
    const dvec3 miss(goal - facet.position), du(facet.du), dv(facet.dv);
    const double uu = glm::dot(du, du) + damping, vv = glm::dot(dv, dv) + damping;
    const double uv = glm::dot(du, dv) + damping / 2;
    const double mu = glm::dot(miss, du), mv = glm::dot(miss, dv);
    const dvec2 step = dvec2(vv * mu - uv * mv, uu * mv - uv * mu) / (uu * vv - uv * uv);
    if (!(squared_length(step) > settled * settled)) break;
    spot =
        walk(proxy.layout(), {spot.patch, spot.at + vec2(step)}, static_cast<float>(proxy.cells()));
    facet = Facet(proxy, spot);
  }
  return spot;
}

// Sliding is harmless where the surface faces the way the frame does, and there all but the largest
// offsets go. Where it is steep, a tangent of the frame is a normal of the surface. Where it
// turns away, as around the rim of an ear, its two sides would slide apart and the rim be lost.
Fixed round_tangents(const DetailFrame& frame, Fixed detail, const SampleQuadric& quadric,
                     double edge) {
  constexpr double longest_slide = 0.15;   // in edges of the level
  constexpr double too_steep = 0.3;        // the mean squared sine of the slope
  constexpr double least_dead_zone = 0.6;  // in steps
  constexpr float turn_as_slope = 1.5f;    // 1 - cos is about half of the squared sine
  const float turned_away = quadric.area() - glm::dot(quadric.normal, vec3(frame.axes[0]));
  dvec3 coordinates = frame.coordinates(detail);
  for (int k = 1; k < 3; ++k) {
    const double steepness =
        std::max(quadric(frame.axes[k]), turn_as_slope * turned_away) / (quadric.area() + 1e-6f);
    const double harmless = longest_slide * edge * std::sqrt(quadric.area()) *
                            (1 - glm::smoothstep(0.0, too_steep, steepness));
    const bool goes =
        std::abs(coordinates[k]) < std::max(least_dead_zone, harmless / frame.steps[k]);
    coordinates[k] = goes ? 0 : std::round(coordinates[k]);
  }
  return frame.detail(coordinates);
}

// The level after `coarse`, with change(patch, sample) as the detail of each odd sample.
template <class Change>
PatchGrid<Fixed> synthesize_with(PatchGrid<Fixed>& coarse, const Change& change) {
  const PatchLayout& layout = coarse.layout();
  const int cells = 2 * coarse.cells();
  std::vector<WaveletDetail> details;
  for (uint32_t patch = 0; patch < layout.patch_count(); ++patch) {
    OwnedSamples(layout, patch, cells).for_each_odd([&](ivec2 sample) {
      details.push_back({{}, patch, sample});
    });
  }
  coarse.fill_halos();
  parallel_for(details.size(),
               [&](size_t i) { details[i].value = change(details[i].patch, details[i].sample); });
  return synthesize(std::move(coarse), details);
}

}  // namespace

Remeshing::Remeshing(const Original& original, const PatchLayout& layout, int level,
                     const FixedScale& scale)
    : original_(original),
      scale_(scale),
      places_(original.locate(layout, level)),
      positions_(transform(places_, [&](auto place) { return original.mapped_position(place); })) {}

void Remeshing::settle(const Quantizer& quantizer, const PatchGrid<Fixed>& flat,
                       const Sensitivity& sensitivity, int level) {
  const Decomposition exact =
      analyze(transform(positions_, [&](const vec3& p) { return scale_.to_fixed(p); }));

  // The surface as it is up to `level`, and as it would be with its tangents rounded.
  PatchGrid<Fixed> smooth = exact[0], rounded = flat;
  for (uint32_t corner = 0; corner < flat.layout().corner_count(); ++corner) {
    const PatchCorner place = flat.layout().stars[corner][0];
    const Fixed detail =
        round_tangents(quantizer.corner_frame(flat, corner), exact[0].at(place) - flat.at(place),
                       sensitivity[0].at(place), quantizer.mean_edge(0));
    rounded.for_each_copy(corner, [&](Fixed& copy) { copy += detail; });
  }
  for (int next = 1; next <= level; ++next) {
    smooth = synthesize_with(
        smooth, [&](uint32_t patch, ivec2 sample) { return exact[next].at(patch, sample); });
    rounded = synthesize_with(rounded, [&](uint32_t patch, ivec2 sample) {
      return round_tangents(quantizer.edge_frame(rounded, patch, sample),
                            exact[next].at(patch, sample), sensitivity[next].at(patch, sample),
                            quantizer.mean_edge(next));
    });
  }
  const double cell = quantizer.mean_edge(positions_.level()) * scale_.unit;
  const double damping = cell * cell / 10;  // felt where the proxy is under a third of its size
  slide(to_float(std::move(smooth)), to_float(std::move(rounded)), damping);
}

PatchGrid<SurfacePoint> Remeshing::places(int level) const {
  AQP_ASSERT(level >= places_.level());
  if (level == places_.level()) return places_;
  PatchGrid<SurfacePoint> finer(places_.layout(), level);
  const auto ratio = static_cast<float>(cells_at(level - places_.level()));
  finer.fill([&](uint32_t patch, ivec2 sample) { return place_at({patch, vec2(sample) / ratio}); });
  return finer;
}

SurfacePoint Remeshing::place_at(const Spot& spot) const {
  const SurfacePoint& near = places_.at(spot.patch, ivec2(spot.at + 0.5f));
  return original_.mapped_index().nearest(Facet(positions_, spot).position, near.triangle).point;
}

PatchGrid<vec3> Remeshing::to_float(PatchGrid<Fixed> samples) const {
  while (samples.level() < positions_.level()) samples = synthesize(std::move(samples), {});
  return transform(samples, [&](Fixed value) { return scale_.to_float(value); });
}

// `proxy` is a smoother twin of the surface, sample for sample. A nearest point on it is safe to
// look for, where one on the surface itself would jump across thin parts.
void Remeshing::slide(const PatchGrid<vec3>& proxy, const PatchGrid<vec3>& goal, double damping) {
  PatchGrid<SurfacePoint> places(proxy.layout(), proxy.level());
  places.fill([&](uint32_t patch, ivec2 sample) {
    return place_at(descend(proxy, {patch, sample}, goal.at(patch, sample), damping));
  });
  places_ = std::move(places);
  positions_ = transform(places_, [&](auto place) { return original_.mapped_position(place); });
}

}  // namespace aqp
