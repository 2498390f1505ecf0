#include "apo/root.h"

#include <algorithm>

#include "base/error.h"

namespace aqp::apo {
namespace {

enum RootFlags : uint8_t { colored = 1, bordered = 2 };

bool fits_floats(const MortonCube& cube) {
  const vec3 reach(glm::abs(cube.corner) + cube.side);
  return cube.side > 0 && std::isfinite(reach.x + reach.y + reach.z);
}

}  // namespace

Mesh Root::coarse_mesh() const {
  Mesh coarse;
  coarse.triangles = mesh.faces;
  const double step = cube.side / (mesh.resolution + 1);
  for (const ivec3& point : mesh.positions) {
    coarse.positions.emplace_back(cube.corner + (dvec3(point) + 0.5) * step);
  }
  return coarse;
}

Bytes write_root(const Root& root) {
  ByteWriter out;
  out.put(static_cast<uint8_t>((root.has_color ? colored : 0) |
                               (root.borders == Borders::possible ? bordered : 0)));
  out.put(root.cube.corner);
  out.put(root.cube.side);
  out.put(Rgb(root.normal + 128));
  out.put(Rgb(root.color));
  out.varint(static_cast<uint64_t>(root.first_useful_level));
  out.varint(root.leaves);
  out.varint(root.inner_nodes);
  out.varint(root.steps.size());
  for (const Steps& steps : root.steps) out.put(steps);
  write_small_mesh(root.mesh, root.borders, out);
  Bytes payload = std::move(out).finish();
  payload.resize(std::max(payload.size(), root.mesh.faces.size() / work_to_a_byte + 1));
  return payload;
}

Root read_root(ByteSpan payload) {
  ByteReader in(payload);
  Root root;
  const uint32_t flags = in.varint_at_most(colored | bordered, "the root's flags");
  root.has_color = (flags & colored) != 0;
  root.borders = (flags & bordered) != 0 ? Borders::possible : Borders::absent;
  root.cube.corner = in.get<dvec3>();
  root.cube.side = in.get<double>();
  root.normal = ivec3(in.get<Rgb>()) - 128;
  root.color = in.get<Rgb>();
  root.first_useful_level =
      static_cast<int>(in.varint_at_most(deepest_level + 1, "the first useful level"));
  root.leaves = in.varint_at_most(most_texels, "the count of leaves");
  root.inner_nodes = in.varint_at_most((most_texels - root.leaves) / 2, "the count of inner nodes");
  root.steps.resize(in.varint_at_most(deepest_level, "the tree's depth"));
  for (Steps& steps : root.steps) {
    steps = in.get<Steps>();
    if (steps.normal == 0 || steps.color == 0) fail_damaged("a level has a step of zero");
  }
  const auto most_faces =
      std::min<uint64_t>(most_coarse_triangles, uint64_t{work_to_a_byte} * payload.size());
  root.mesh = read_small_mesh(in, root.borders, static_cast<uint32_t>(most_faces));
  if (root.mesh.faces.empty() || !std::has_single_bit(root.mesh.resolution + 1) ||
      !fits_floats(root.cube)) {
    fail_damaged("the coarse mesh is not in a cube");
  }
  return root;
}

}  // namespace aqp::apo
