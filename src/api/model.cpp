#include <algorithm>
#include <cmath>

#include "api/access.h"
#include "base/limits.h"
#include "geometry/comparison.h"
#include "image/similarity.h"

namespace aqp::v1 {
namespace {

template <class To, class From>
std::vector<To> recast(const std::vector<From>& from) {
  std::vector<To> to(from.size());
  std::ranges::transform(from, to.begin(), [](const From& v) { return std::bit_cast<To>(v); });
  return to;
}

void check_arrays(const Arrays& arrays) {
  const size_t count = arrays.positions.size();
  if (count == 0) fail(Fault::usage, "the arrays have no positions; give at least one");
  if (count > limits::vertices || arrays.triangles.size() > limits::triangles) {
    fail(Fault::limit, "the arrays have over {} vertices or {} triangles; split the model",
         limits::vertices, limits::triangles);
  }
  for (const size_t size : {arrays.normals.size(), arrays.colors.size()}) {
    if (size == 0 || size == count) continue;
    fail(Fault::usage, "{} normals or colours for {} positions; give one for each, or none", size,
         count);
  }
  const auto is_finite = [](const auto& v) {
    return std::isfinite(v[0]) && std::isfinite(v[1]) && std::isfinite(v[2]);
  };
  if (!is_finite(arrays.origin) || !std::ranges::all_of(arrays.positions, is_finite) ||
      !std::ranges::all_of(arrays.normals, is_finite)) {
    fail(Fault::usage, "the origin, a position or a normal is not finite; leave such points out");
  }
  for (const Triangle& triangle : arrays.triangles) {
    if (std::ranges::max(triangle) < count) continue;
    fail(Fault::usage, "a triangle uses vertex {}, of {}; number them from 0",
         std::ranges::max(triangle), count);
  }
}

Model model_of(const Arrays& arrays) {
  check_arrays(arrays);
  Mesh mesh;
  mesh.origin = std::bit_cast<dvec3>(arrays.origin);
  mesh.positions = recast<vec3>(arrays.positions);
  mesh.triangles = arrays.triangles;
  mesh.normals = recast<vec3>(arrays.normals);
  mesh.colors = recast<Rgba>(arrays.colors);
  const double diagonal = local_bounds(mesh).diagonal();
  return Access::model(std::move(mesh), "", diagonal);
}

}  // namespace

Model::Model(const Arrays& arrays) : Model(serve({}, [&](Report&) { return model_of(arrays); })) {}

Arrays Model::arrays() const {
  const Mesh& mesh = data_->mesh;
  return {std::bit_cast<std::array<double, 3>>(mesh.origin),
          recast<std::array<float, 3>>(mesh.positions), mesh.triangles,
          recast<std::array<float, 3>>(mesh.normals), recast<std::array<uint8_t, 4>>(mesh.colors)};
}

size_t Model::vertex_count() const {
  return data_->mesh.vertex_count();
}

size_t Model::triangle_count() const {
  return data_->mesh.triangle_count();
}

const std::string& Model::format() const {
  return data_->format;
}

Comparison compare(const Model& reference, const Model& test) {
  return serve({}, [&](Report&) {
    const Mesh& from = Access::data(reference).mesh;
    const Mesh& to = Access::data(test).mesh;
    const double diagonal = Access::data(reference).diagonal;
    blaming("the reference", [&] { require_measurable(from); });
    blaming("the test", [&] { require_measurable(to); });
    const Deviation error = compare_meshes(from, diagonal, to, {}).error;
    const double rms = error.distances.rms / diagonal;
    return Comparison{
        .rms = rms,
        .mean = error.distances.mean / diagonal,
        .hausdorff = error.distances.max / diagonal,
        .psnr = psnr(rms),
        .color_psnr = error.color_rms ? std::optional(psnr(*error.color_rms)) : std::nullopt,
        .diagonal = diagonal};
  });
}

}  // namespace aqp::v1
