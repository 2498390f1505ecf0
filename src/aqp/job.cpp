#include "aqp/job.h"

#include "base/error.h"
#include "base/limits.h"
#include "base/random.h"

namespace aqp {
namespace {

// Levels that the user did not ask for stay below this many samples, which the paper's 300 patches
// reach at level 7.
constexpr uint64_t affordable_samples = 8'000'000;

// Vertices of the base mesh are rounded by a small part of even its short edges, so that its thin
// parts keep their shape.
constexpr double base_step_in_short_edges = 0.15;

SmallMesh place_base_mesh(const Original& original, const SourceInfo& source) {
  SmallMesh base{original.mapped().parameterization->faces, 1, {}};
  // The file's order of patches follows from the positions that this one is to find.
  const PatchLayout layout = make_patch_layout(base.faces);
  const PatchGrid<SurfacePoint> places = original.locate(layout, 0);
  std::vector<dvec3> positions;
  for (uint32_t vertex = 0; vertex < layout.vertex_count; ++vertex) {
    positions.emplace_back(original.mapped_position(places.at(layout.stars[vertex][0])));
  }

  std::vector<double> edges;
  edges.reserve(layout.patch_count());
  for (const Patch& patch : layout.patches) {
    edges.push_back(glm::distance(positions[patch.corners[0]], positions[patch.corners[2]]));
  }
  const auto short_edge = edges.begin() + static_cast<ptrdiff_t>(edges.size() / 10);
  std::nth_element(edges.begin(), short_edge, edges.end());
  const double side = Box{source.lo, source.hi}.longest_side();
  const double steps = std::ceil(side / (base_step_in_short_edges * *short_edge));
  base.resolution = static_cast<uint32_t>(std::min<double>(steps, finest_small_resolution));

  for (const dvec3& position : positions) {
    const dvec3 fraction = glm::clamp((position - source.lo) / side, 0.0, 1.0);
    base.positions.emplace_back(fraction * static_cast<double>(base.resolution) + 0.5);
  }
  return base;
}

// The RMS height of the surface above the flat triangles of a level, from some of them at random.
double lattice_error(const Original& original, const PatchLayout& layout, int level) {
  constexpr uint32_t probes = 40'000;
  const auto cells = static_cast<uint32_t>(cells_at(level));
  const auto sums = parallel_sum<dvec2>(probes, [&](uint32_t probe) {
    Random random(1, probe);
    const auto patch = static_cast<uint32_t>(uint64_t{probe} * layout.patch_count() / probes);
    const vec2 cell{random.below(cells), random.below(cells)};
    const vec2 within{random.uniform_float(), random.uniform_float()};
    const auto at = [&](const vec2& offset) {
      const vec2 uv = (cell + offset) / static_cast<float>(cells);
      return dvec3(original.mapped_position(original.locate(layout, patch, uv)));
    };
    const dvec3 apex = at(vec2(within.x + within.y > 1));
    const dvec3 normal = glm::cross(at({1, 0}) - apex, at({0, 1}) - apex);
    const double area = glm::length(normal), volume = glm::dot(at(within) - apex, normal);
    return area > 0 ? dvec2(volume * volume / area, area) : dvec2(0);
  });
  return sums.y > 0 ? std::sqrt(sums.x / sums.y) : HUGE_VAL;
}

}  // namespace

Job::Job(const Original& from, const PackOptions& asked, Report& to)
    : original(from),
      options(asked),
      report(to),
      source(describe(from.reference())),
      base(place_base_mesh(from, source)),
      layout(make_patch_layout(base.faces, base.positions)) {}

std::optional<double> Job::target_error() const {
  if (!options.error) return std::nullopt;
  return options.absolute ? *options.error : *options.error * diagonal();
}

double Job::measure(const Mesh& decoded) const {
  const Stage stage(report, "measure");
  const auto bound = [](const std::vector<SurfaceIndex::Nearest>& matches) {
    const Distances distances = summarize(matches);
    return distances.rms + 2 * distances.rms_noise;
  };
  if (!probes_) probes_ = place_probes(original.reference(), {});
  Probes back = place_probes(decoded, {});
  back.origin = source.origin;
  const double forward = bound(match(*probes_, SurfaceIndex(decoded), source.origin));
  const SurfaceIndex* index = original.reference_index();
  return index ? std::max(forward, bound(match(back, *index, source.origin))) : forward;
}

int Job::level_for(double error) const {
  if (options.level) return *options.level;
  const Stage stage(report, "choose level");
  int level = 1;
  while (level < finest_affordable_level() && lattice_error(original, layout, level) > error)
    ++level;
  return level;
}

void Job::check_reach() const {
  if (!options.error || options.level) return;
  const int level = finest_affordable_level();
  const double reached = lattice_error(original, layout, level);
  if (*target_error() > reached / 2) return;
  fail(Fault::target_missed,
       "the RMS reached at level {} is about {:.2g}, above --error {:g}; allow more, or raise "
       "--level",
       level, as_asked(reached), *options.error);
}

int Job::finest_affordable_level() const {
  int level = finest_possible_level;
  while (level > 1 && stored_samples(layout, level) > affordable_samples) --level;
  return level;
}

void Job::check_level(int level) const {
  if (stored_samples(layout, level) <= limits::patch_samples) return;
  fail(Fault::limit, "level {} of {} patches has more than {} samples; use a lower level", level,
       layout.patch_count(), limits::patch_samples);
}

Directory Job::directory(int level) const {
  const auto level_with = [&](double samples) {
    int dense = 1;
    while (dense < finest_affordable_level() &&
           static_cast<double>(triangles_at(layout, dense)) / 2 < samples) {
      ++dense;
    }
    return dense;
  };

  // A texture gets a map that is as fine as it needs. Colours of vertices stay on vertices.
  int color_level = 0;
  const Mesh* colored = original.colored();
  if (colored && options.color_level) {
    color_level = *options.color_level;
  } else if (const double texels = original.texel_count(); texels > 0) {
    color_level = std::max(options.level.value_or(level), level_with(texels / 2));
  } else if (colored) {
    if (!options.bytes) level = std::max(level, level_with(colored->vertex_count()));
    color_level = options.level.value_or(level);
  }
  level = options.level.value_or(level);
  const int normal_level =
      options.normal_level.value_or(options.method == Method::wavelet ? 0 : level);

  Directory directory{options.method, {level, color_level, normal_level}, 0, base};
  for (const int each : directory.finest_levels) check_level(each);
  return directory;
}

}  // namespace aqp
