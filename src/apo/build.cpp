#include "apo/build.h"

#include <algorithm>
#include <cmath>

#include "apo/coarse.h"
#include "apo/decoder.h"
#include "apo/encoder.h"
#include "apo/outline.h"
#include "base/error.h"
#include "base/parallel.h"
#include "mesh/losses.h"

namespace aqp::apo {
namespace {

// A texel holds a normal no better.
constexpr double least_error = 0.003;
// Unit vectors are never farther apart.
constexpr float any_error = 2;

Bounds bounds_of(const BuildOptions& options) {
  // Rounded, since libraries differ in the last bits of a power.
  const double color = std::round(255 * 64 * std::pow(10, -options.color_psnr / 20)) / 64;
  return {static_cast<float>(std::max(options.error, least_error)), static_cast<float>(color)};
}

// The coarse mesh, and meanwhile what casts rays at the source.
Mesh prepare(Mesh& source, const BuildOptions& options, std::optional<Projector>& projector,
             Report& report) {
  const Stage stage(report, "simplify");
  mend_source(source);
  if (surface_area(source) == 0) {
    fail(Fault::unsuitable, "the model has no surface; aqp-reconstruct makes one from points");
  }
  if (options.coarse) {
    projector.emplace(source);
    return adopt_coarse(*options.coarse, source, projector->index(), report);
  }
  Mesh coarse;
  parallel_invoke([&] { coarse = simplify_source(source, options.triangles, report); },
                  [&] { projector.emplace(source); });
  if (source.triangle_count() > options.triangles) fit_to_source(coarse, projector->index());
  return coarse;
}

GrownTree make_tree(const Root& root, const Projector& projector, const BuildOptions& options,
                    Report& report) {
  const Mesh& source = projector.source();
  const bool is_source =
      !options.coarse && source.triangle_count() <= options.triangles && source.normals.empty();
  Bounds bounds = bounds_of(options);
  if (is_source) bounds.normal = any_error;
  std::optional<Survey> samples;
  if (root.has_color || (!is_source && options.depth != 0))
    samples = survey(root, projector, bounds, options.depth, report);
  const int depth = options.depth.value_or(deepest_level);
  if (samples && samples->coarse_falls_short) {
    GrownTree tree = grow(*samples, bounds, depth, report);
    if (!tree.is_useful()) {
      report.warn(
          "the tree's normals are no better than the coarse mesh's, and will not be shown; "
          "lower --error or raise --depth");
    }
    return tree;
  }

  report.note("the coarse mesh keeps its own normals, and the tree is not grown for them");
  GrownTree tree = root.has_color ? grow(*samples, {any_error, bounds.color}, depth, report)
                                  : GrownTree{{GrownLevel{{GrownNode()}, {}}}};
  tree.first_useful_level = deepest_level + 1;
  return tree;
}

}  // namespace

Container build(Mesh source, const BuildOptions& options, Report& report) {
  const Header header{Codec::apo, format_version, describe(source)};
  if (!source.is_cloud()) report_scalars_and_alpha(source, "an .apo", report);
  std::optional<Projector> projector;
  Root root = enclose_coarse(prepare(source, options, projector, report));
  root.has_color = projector->has_color();
  const GrownTree tree = make_tree(root, *projector, options, report);
  projector.reset();

  const Stage stage(report, "encode");
  plan_levels(root, tree, bounds_of(options));
  tell_facts(root, report);
  return {header, encode(root, tree)};
}

}  // namespace aqp::apo
