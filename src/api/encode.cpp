#include "bmt/build/encode.h"

#include "api/access.h"
#include "apo/build.h"
#include "apo/root.h"
#include "aqp/pack.h"
#include "catp/build/encode.h"
#include "container/writer.h"
#include "p3dw/encode.h"
#include "param/parameterize.h"
#include "reconstruct/reconstruct.h"

namespace aqp::v1 {
namespace {

template <class Method>
Bytes encode_with(const Model& model, const Warnings& warnings, const Method& method) {
  return serve(warnings,
               [&](Report& report) { return to_bytes(method(Access::data(model).mesh, report)); });
}

GridOptions grid_of(std::optional<int> bits, std::optional<double> step) {
  if (bits && step) fail(Fault::usage, "give either bits or step, not both");
  return {within("bits", bits, 1, most_grid_bits), within("step", step, 1e-30, 1e30)};
}

// For the codecs whose input comes in fragments, which cannot hold one.
Mesh without_parameterization(Mesh mesh, Report& report) {
  if (mesh.parameterization) report.loss("dropped the parameterization");
  mesh.parameterization.reset();
  return mesh;
}

}  // namespace

Bytes encode(const Model& model, const Aqp& options, const Warnings& warnings) {
  return encode_with(model, warnings, [&](Mesh mesh, Report& report) {
    PackOptions packing;
    packing.error = within("error", options.error, 0, 1e30);
    packing.bytes = within("bytes", options.bytes, 1, uint64_t{1} << 50);
    if (!mesh.parameterization) {
      mesh = param::parameterize(reconstruct::reconstruct(std::move(mesh), {}, report), {}, report);
    }
    return pack(std::move(mesh), std::nullopt, packing, report);
  });
}

Bytes encode(const Model& model, const Bmt& options, const Warnings& warnings) {
  return encode_with(model, warnings, [&](const Mesh& mesh, Report& report) {
    const bmt::EncodeOptions encoding{.grid = grid_of(options.bits, options.step),
                                      .flat = options.flat};
    return bmt::encode(without_parameterization(mesh, report), encoding, report);
  });
}

Bytes encode(const Model& model, const P3dw& options, const Warnings& warnings) {
  return encode_with(model, warnings, [&](const Mesh& mesh, Report& report) {
    return p3dw::encode(mesh, {.grid = grid_of(options.bits, options.step)}, report).file;
  });
}

Bytes encode(const Model& model, const Catp& options, const Warnings& warnings) {
  return encode_with(model, warnings, [&](const Mesh& mesh, Report& report) {
    catp::EncodeOptions encoding;
    encoding.fragment = within("fragment", options.fragment, 16, 16384).value_or(encoding.fragment);
    return catp::encode(without_parameterization(mesh, report), encoding, report);
  });
}

Bytes encode(const Model& model, const Apo& options, const Warnings& warnings) {
  return encode_with(model, warnings, [&](const Mesh& mesh, Report& report) {
    apo::BuildOptions building;
    building.triangles = within("triangles", options.triangles, 1, apo::most_coarse_triangles)
                             .value_or(building.triangles);
    building.error = within("error", options.error, 0, 2).value_or(building.error);
    return apo::build(mesh, building, report);
  });
}

}  // namespace aqp::v1
