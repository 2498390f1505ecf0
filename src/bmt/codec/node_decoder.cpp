#include <cmath>
#include <numeric>
#include <utility>

#include "bmt/codec/attributes.h"
#include "bmt/codec/node.h"

#if AQP_HAS_X86_KERNELS
#include <immintrin.h>
#endif

namespace aqp::bmt::codec {
namespace {

std::vector<std::array<vec2, 3>> read_uvs(ByteReader& reader, const Region& region) {
  const uint32_t shift = reader.varint_at_most(most_uv_shift, "a UV's shift");
  const float step = std::ldexp(1.0f, -static_cast<int>(shift));
  const Values wedges = decode_values(reader, region.stencils);
  const auto uv_of = [&](uint32_t wedge) {
    const FloatLanes uv = as_floats(as_signed(wedges[wedge] - uv_offset)) * step;
    return vec2(uv[0], uv[1]);
  };
  std::vector<std::array<vec2, 3>> uvs(region.triangles.size());
  std::ranges::transform(region.triangles, uvs.begin(), [&](const Triangle& t) {
    return std::array{uv_of(t[0]), uv_of(t[1]), uv_of(t[2])};
  });
  return uvs;
}

void read_materials(ByteReader& reader, Mesh& mesh) {
  for (uint64_t count = reader.varint(); count != 0; --count) {
    const std::string name(as_text(reader.sized()));
    const ByteSpan file = reader.sized();
    mesh.textures.push_back({name, {file.begin(), file.end()}});
  }
  const auto textures = static_cast<uint32_t>(mesh.textures.size());
  for (uint64_t count = reader.varint(); count != 0; --count) {
    // One less than zero is `none`.
    const Material material{std::string(as_text(reader.sized())), reader.get<vec4>(),
                            reader.varint_at_most(textures, "a material's texture") - 1};
    if (glm::clamp(material.color, 0.0f, 1.0f) != material.color)
      fail_damaged("a material has no colour");
    mesh.materials.push_back(material);
  }
  const auto materials = static_cast<uint32_t>(mesh.materials.size());
  for (const auto& [label, length] : read_runs(reader, mesh.triangle_count(), materials)) {
    mesh.triangle_materials.insert(mesh.triangle_materials.end(), length, label - 1);
  }
}

Region read_region(ByteReader& reader, uint32_t flags, std::span<const uint32_t> sizes,
                   uint32_t count, Mesh& mesh) {
  Region region =
      decode_connectivity(reader, count, flags & has_uvs ? Numbering::wedges : Numbering::vertices);
  if (sizes.size() > 1) {
    const std::vector<Run> runs = read_runs(reader, count, static_cast<uint32_t>(sizes.size() - 1));
    group_by_patch(region.triangles, runs, sizes);
  }
  if (flags & has_uvs) {
    mesh.uvs = read_uvs(reader, region);
    join_wedges(region);
  }
  return region;
}

ivec3 as_point(Lanes point) {
  return {point[0], point[1], point[2]};
}

#if AQP_HAS_X86_KERNELS
// All but the last, into which the stores spill. Returns how many that is.
[[gnu::target("avx2")]] size_t place_points_avx2(std::span<const Lanes> points, const Grid& grid,
                                                 vec3* positions) {
  const __m256d corner = _mm256_setr_pd(grid.corner.x, grid.corner.y, grid.corner.z, 0);
  const __m256d step = _mm256_set1_pd(grid.step);
  for (const Lanes point : points.first(points.size() - 1)) {
    const __m256d exact = corner + _mm256_cvtepi32_pd(reinterpret_cast<__m128i>(point)) * step;
    _mm_storeu_ps(&positions++->x, _mm256_cvtpd_ps(exact));
  }
  return points.size() - 1;
}
#endif

std::vector<vec3> place_points(const Values& points, const Grid& grid) {
  std::vector<vec3> positions(points.size(), vec3(0));
  size_t done = 0;
#if AQP_HAS_X86_KERNELS
  if (use_avx2()) done = place_points_avx2(points, grid, positions.data());
#endif
  for (; done < points.size(); ++done) positions[done] = grid.position(as_point(points[done]));
  // Only a grid at the very end of the floats has points beyond them.
  const auto is_finite = [](const vec3& position) {
    return std::isfinite(glm::length(dvec3(position)));
  };
  if (!(is_finite(grid.position(ivec3(0))) && is_finite(grid.position(ivec3(value_mask)))) &&
      !std::ranges::all_of(positions, is_finite)) {
    fail_damaged("a position is not finite");
  }
  return positions;
}

std::vector<Joint> read_joints(ByteReader& reader, const Region& region,
                               std::span<const uint32_t> sizes, const Values& points) {
  const std::vector<uint32_t> vertices =
      toggle_shared(read_set(reader, region.stencils.size()), region, sizes);
  std::vector<Joint> joints(vertices.size());
  std::ranges::transform(vertices, joints.begin(), [&](uint32_t v) {
    return Joint{v, {as_point(points[v]), 0}};
  });
  const std::vector<uint32_t> copied = read_set(reader, static_cast<uint32_t>(joints.size()));
  const Bytes copy_bytes = read_block(reader, number_size * copied.size());
  ByteReader copies(copy_bytes);
  for (const uint32_t j : copied) joints[j].key.copy = copies.varint_at_most(UINT32_MAX, "a copy");
  return joints;
}

}  // namespace

std::vector<uint32_t> patch_sizes(std::span<const NodePatch> patches) {
  std::vector<uint32_t> sizes;
  for (const NodePatch& patch : patches) {
    if (patch.primitives != 0) sizes.push_back(patch.primitives);
  }
  return sizes;
}

std::vector<uint32_t> toggle_shared(std::span<const uint32_t> vertices, const Region& region,
                                    std::span<const uint32_t> sizes) {
  if (sizes.size() == 1 || region.triangles.empty()) return {vertices.begin(), vertices.end()};
  std::vector<uint32_t> last_patches(region.stencils.size(), none);
  Bytes is_member(region.stencils.size());
  std::span<const Triangle> rest = region.triangles;
  for (uint32_t patch = 0; patch < sizes.size(); rest = rest.subspan(sizes[patch++])) {
    for (const Triangle& triangle : rest.first(sizes[patch])) {
      for (const uint32_t v : triangle) {
        if (std::exchange(last_patches[v], patch) < patch) is_member[v] = true;
      }
    }
  }
  for (const uint32_t v : vertices) is_member[v] = !is_member[v];
  std::vector<uint32_t> members;
  for (uint32_t v = 0; v < is_member.size(); ++v) {
    if (is_member[v]) members.push_back(v);
  }
  return members;
}

Piece decode_node(ByteSpan payload, std::span<const NodePatch> patches, const NodeFormat& format) {
  Piece piece;
  Mesh& mesh = piece.mesh;
  for (const auto& [name, type] : format.scalars) mesh.scalars.push_back({name, type, {}});
  const std::vector<uint32_t> sizes = patch_sizes(patches);
  const uint32_t count = std::reduce(sizes.begin(), sizes.end());
  if (count == 0) return piece;
  if (payload.size() < least_payload_size(count, format)) fail_damaged("a node is too short");

  ByteReader reader(payload);
  const uint32_t flags =
      reader.varint_at_most(format.is_cloud ? 0 : all_node_flags, "a node's flags");
  Region region = format.is_cloud ? Region() : read_region(reader, flags, sizes, count, mesh);
  const Values points =
      format.is_cloud ? decode_cloud(reader, count) : decode_positions(reader, region.stencils);
  if (format.is_cloud) region.stencils = cloud_stencils(points);
  mesh.positions = place_points(points, format.grid);
  piece.joints = read_joints(reader, region, sizes, points);

  if (format.normal_bits != 0) {
    mesh.normals = decode_normals(reader, format.normal_bits, points, region.triangles);
  }
  if (format.color_bits != 0) mesh.colors = decode_colors(reader, region.stencils);
  for (Scalar& scalar : mesh.scalars) {
    scalar.values = decode_scalar(reader, scalar.type, region.stencils);
  }
  mesh.triangles = std::move(region.triangles);
  if (flags & has_triangle_colors)
    mesh.triangle_colors = decode_colors(reader, chain_stencils(count));
  if (flags & has_materials) read_materials(reader, mesh);
  return piece;
}

}  // namespace aqp::bmt::codec
