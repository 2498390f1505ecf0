#include "aqp/pack.h"

#include <algorithm>

#include "aqp/inspect.h"
#include "aqp/methods.h"
#include "aqp/unpack.h"
#include "base/error.h"
#include "container/writer.h"
#include "mesh/losses.h"

namespace aqp {
namespace {

void check_input(const Mesh& mapped, const std::optional<Mesh>& source) {
  if (!mapped.parameterization || mapped.is_cloud()) {
    fail(Fault::unsuitable, "the model has no quad domain; pipe it through aqp-param first");
  }
  if (!(surface_area(mapped) > 0)) fail(Fault::unsuitable, "the mesh has no area");
  check_domain(mapped.parameterization->faces);
  if (!source) return;

  const Box own = local_bounds(mapped).moved(mapped.origin);
  const Box other = local_bounds(*source).moved(source->origin);
  const Box common{glm::max(own.lo, other.lo), glm::min(own.hi, other.hi)};
  const dvec3 overlap = common.hi - common.lo;
  if (other.empty() || std::min({overlap.x, overlap.y, overlap.z}) < -0.01 * own.diagonal() ||
      other.diagonal() < 0.1 * own.diagonal()) {
    fail(Fault::unsuitable,
         "--source lies elsewhere than the mesh; give the scan that it came from");
  }
}

void check_targets(const Job& job, const Packed& packed) {
  const PackOptions& options = job.options;
  const uint64_t size = file_size(packed.container);
  if (options.error && *packed.error > *job.target_error()) {
    fail(Fault::target_missed,
         "the least RMS reached is {:.4g}, in {} bytes, above --error {:g}; {}",
         job.as_asked(*packed.error), size, *options.error,
         options.level ? "raise --level" : "allow more, or give aqp-param more --patches");
  }
  if (options.bytes && size > *options.bytes) {
    fail(Fault::target_missed, "the smallest file reached is {} bytes, above --bytes {}; {}", size,
         *options.bytes,
         options.error ? "allow more bytes or more error"
                       : "allow more, or give aqp-param fewer --patches");
  }
}

template <class Use>
auto read_back(const Container& container, const Use& use) {
  const Bytes file = to_bytes(container);
  MemorySource source(file);
  ContainerReader reader(source, false);
  return use(reader);
}

}  // namespace

Mesh decode_geometry(const Container& container) {
  return read_back(container, [](ContainerReader& reader) { return unpack_geometry(reader); });
}

Container pack(Mesh mapped, std::optional<Mesh> source, const PackOptions& options,
               Report& report) {
  std::optional<Stage> stage(std::in_place, report, "index");
  check_input(mapped, source);
  report_scalars_and_alpha(mapped, "an .aqp", report);
  put_in_coding_order(*mapped.parameterization);
  if (source && source->origin != mapped.origin) {
    const dvec3 shift = mapped.origin - source->origin;
    for (vec3& position : mapped.positions) position = dvec3(position) + shift;
    mapped.origin = source->origin;
  }
  const Original original(mapped, source ? &*source : nullptr);
  const Job job(original, options, report);
  job.check_reach();
  stage.reset();

  Packed packed = options.method == Method::wavelet ? pack_wavelet(job) : pack_png(job);
  check_targets(job, packed);
  read_back(packed.container, [&](ContainerReader& reader) { inspect_aqp(reader, report); });
  if (packed.error) report.figure("rms", job.as_asked(*packed.error));
  return std::move(packed.container);
}

}  // namespace aqp
