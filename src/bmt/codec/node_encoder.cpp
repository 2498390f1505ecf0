#include <cmath>
#include <numeric>

#include "base/error.h"
#include "bmt/codec/attributes.h"
#include "bmt/codec/node.h"
#include "image/decode.h"
#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp::bmt::codec {
namespace {

// A UV is then within an eighth of a texel.
constexpr int steps_to_a_texel = 4;
// For UVs whose texture we are not given.
constexpr uint32_t assumed_texture_side = 8192;

template <class T>
std::vector<T> selected(std::vector<T> values, std::span<const uint32_t> sources) {
  select(values, sources);
  return values;
}

// Calls visit(corner of a decoded triangle, half-edge that leaves it in the source).
template <class Visit>
void for_each_corner(const EncodedRegion& encoded, const Visit& visit) {
  for (size_t t = 0; t < encoded.half_edges.size(); ++t) {
    uint32_t half_edge = encoded.half_edges[t];
    for (const uint32_t corner : encoded.region.triangles[t]) {
      visit(corner, std::exchange(half_edge, next_in_face(half_edge)));
    }
  }
}

struct RoundedUvs {
  uint32_t shift = 0;
  std::vector<glm::uvec2> corners;  // for each half-edge, at its tail
};

RoundedUvs round_uvs(const Mesh& mesh) {
  constexpr float farthest = uv_offset - 1;
  const auto tame = [&](float uv) { return uv > -farthest ? std::min(uv, farthest) : -farthest; };
  uint32_t side = mesh.textures.empty() ? assumed_texture_side : 1;
  for (const Texture& texture : mesh.textures) side = std::max(side, longest_side(texture.file));
  float reach = 1;
  for (const auto& corners : mesh.uvs) {
    for (const vec2& uv : corners) reach = std::max({reach, std::abs(uv.x), std::abs(uv.y)});
  }
  RoundedUvs rounded;
  float scale = 1;
  for (; scale < steps_to_a_texel * static_cast<float>(side) && 2 * scale * reach < farthest;
       scale *= 2) {
    ++rounded.shift;
  }
  const auto round = [&](float uv) { return uv_offset + std::lrint(tame(uv * scale)); };
  for (const auto& corners : mesh.uvs) {
    for (const vec2& uv : corners) rounded.corners.emplace_back(round(uv.x), round(uv.y));
  }
  return rounded;
}

void cut_seams(const RoundedUvs& uvs, std::span<uint32_t> twins) {
  for (uint32_t half_edge = 0; half_edge < twins.size(); ++half_edge) {
    const uint32_t twin = twins[half_edge];
    if (twin != none && uvs.corners[half_edge] != uvs.corners[next_in_face(twin)]) {
      twins[half_edge] = twins[twin] = none;
    }
  }
}

void write_uvs(const RoundedUvs& uvs, const EncodedRegion& encoded, ByteWriter& writer) {
  Values wedges(encoded.region.stencils.size());
  for_each_corner(encoded, [&](uint32_t wedge, uint32_t half_edge) {
    wedges[wedge] = Lanes{uvs.corners[half_edge].x, uvs.corners[half_edge].y, 0, 0};
  });
  writer.varint(uvs.shift);
  encode_values(wedges, encoded.region.stencils, Meaning::other, writer);
}

std::vector<uint32_t> source_triangles(const EncodedRegion& encoded) {
  std::vector<uint32_t> sources(encoded.half_edges.size());
  std::ranges::transform(encoded.half_edges, sources.begin(), face_of);
  return sources;
}

void write_patches(std::span<const uint32_t> sizes, EncodedRegion& encoded, ByteWriter& writer) {
  std::vector<uint32_t> labels;
  for (uint32_t patch = 0; patch < sizes.size(); ++patch) {
    labels.insert(labels.end(), sizes[patch], patch);
  }
  select(labels, source_triangles(encoded));
  const std::vector<Run> runs = write_runs(labels, writer);
  group_by_patch(encoded.region.triangles, runs, sizes);
  group_by_patch(encoded.half_edges, runs, sizes);
}

EncodedRegion write_region(const Mesh& mesh, std::span<const uint32_t> sizes, ByteWriter& writer) {
  const bool has_wedges = !mesh.uvs.empty();
  const RoundedUvs uvs = has_wedges ? round_uvs(mesh) : RoundedUvs();
  std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  if (has_wedges) cut_seams(uvs, twins);
  EncodedRegion encoded = encode_connectivity(
      mesh, std::move(twins), has_wedges ? Numbering::wedges : Numbering::vertices, writer);
  if (sizes.size() > 1) write_patches(sizes, encoded, writer);
  if (has_wedges) {
    write_uvs(uvs, encoded, writer);
    join_wedges(encoded.region);
  }
  return encoded;
}

std::vector<uint32_t> source_vertices(const Mesh& mesh, const EncodedRegion& encoded) {
  std::vector<uint32_t> sources(encoded.region.stencils.size());
  for_each_corner(encoded, [&](uint32_t v, uint32_t half_edge) {
    sources[v] = tail(mesh.triangles, half_edge);
  });
  return sources;
}

Values points_of(std::span<const vec3> positions) {
  Values points(positions.size());
  std::ranges::transform(positions, points.begin(), [](const vec3& position) {
    const Lanes point = as_unsigned(
        __builtin_convertvector(FloatLanes{position.x, position.y, position.z, 0}, SignedLanes));
    AQP_ASSERT((point[0] | point[1] | point[2]) <= value_mask);
    return point;
  });
  return points;
}

void write_joints(const Piece& piece, std::span<const uint32_t> sources, const Region& region,
                  std::span<const uint32_t> sizes, ByteWriter& writer) {
  std::vector<const Joint*> joints(piece.mesh.vertex_count());
  for (const Joint& joint : piece.joints) joints[joint.vertex] = &joint;
  std::vector<uint32_t> vertices, copied;
  ByteWriter copies;
  for (uint32_t v = 0; v < sources.size(); ++v) {
    const Joint* const joint = joints[sources[v]];
    if (!joint) continue;
    if (joint->key.copy != 0) {
      copied.push_back(static_cast<uint32_t>(vertices.size()));
      copies.varint(joint->key.copy);
    }
    vertices.push_back(v);
  }
  write_set(toggle_shared(vertices, region, sizes), writer);
  write_set(copied, writer);
  write_block(copies.view(), writer);
}

void write_vertex_attributes(const Mesh& mesh, std::span<const uint32_t> sources,
                             const Values& points, const Region& region, const NodeFormat& format,
                             ByteWriter& writer) {
  const auto in_order = [&](const auto& values) {
    AQP_ASSERT(values.size() == mesh.vertex_count());
    return selected(values, sources);
  };
  if (format.normal_bits != 0) {
    encode_normals(in_order(mesh.normals), format.normal_bits, points, region.triangles, writer);
  }
  if (format.color_bits != 0) {
    encode_colors(in_order(mesh.colors), format.color_bits, region.stencils, writer);
  }
  for (size_t s = 0; s < format.scalars.size(); ++s) {
    encode_scalar(in_order(mesh.scalars.at(s).values), format.scalars[s].type, region.stencils,
                  writer);
  }
}

// One more than `none` is zero.
void write_materials(const Mesh& mesh, std::span<const uint32_t> sources, ByteWriter& writer) {
  writer.varint(mesh.textures.size());
  for (const Texture& texture : mesh.textures) {
    writer.sized(as_bytes(texture.name));
    writer.sized(texture.file);
  }
  writer.varint(mesh.materials.size());
  for (const Material& material : mesh.materials) {
    writer.sized(as_bytes(material.name));
    writer.put(material.color);
    writer.varint(material.texture + 1u);
  }
  std::vector<uint32_t> labels = selected(mesh.triangle_materials, sources);
  for (uint32_t& label : labels) ++label;
  write_runs(labels, writer);
}

void write_mesh_node(const Piece& piece, std::span<const uint32_t> sizes, const NodeFormat& format,
                     ByteWriter& writer) {
  const Mesh& mesh = piece.mesh;
  const uint32_t flags = (mesh.uvs.empty() ? 0 : has_uvs) |
                         (mesh.triangle_materials.empty() ? 0 : has_materials) |
                         (mesh.triangle_colors.empty() ? 0 : has_triangle_colors);
  writer.varint(flags);
  const EncodedRegion encoded = write_region(mesh, sizes, writer);
  const std::vector<uint32_t> sources = source_vertices(mesh, encoded);
  const Values points = points_of(selected(mesh.positions, sources));
  encode_positions(points, encoded.region.stencils, writer);
  write_joints(piece, sources, encoded.region, sizes, writer);
  write_vertex_attributes(mesh, sources, points, encoded.region, format, writer);
  if (flags & has_triangle_colors) {
    encode_colors(selected(mesh.triangle_colors, source_triangles(encoded)),
                  format.color_bits == 0 ? 8 : format.color_bits,
                  chain_stencils(mesh.triangle_count()), writer);
  }
  if (flags & has_materials) write_materials(mesh, source_triangles(encoded), writer);
}

void write_cloud_node(const Piece& piece, std::span<const uint32_t> sizes, const NodeFormat& format,
                      ByteWriter& writer) {
  writer.varint(0);  // flags
  Values points = points_of(piece.mesh.positions);
  const std::vector<uint32_t> sources = encode_cloud(points, sizes, writer);
  const Region region{{}, {}, cloud_stencils(points)};
  write_joints(piece, sources, region, sizes, writer);
  write_vertex_attributes(piece.mesh, sources, points, region, format, writer);
}

}  // namespace
}  // namespace aqp::bmt::codec

namespace aqp::bmt {

Bytes encode_node(const Piece& piece, std::span<const NodePatch> patches,
                  const NodeFormat& format) {
  using namespace codec;
  const std::vector<uint32_t> sizes = patch_sizes(patches);
  const uint32_t count = std::reduce(sizes.begin(), sizes.end());
  AQP_ASSERT(count == (format.is_cloud ? piece.mesh.vertex_count() : piece.mesh.triangle_count()));
  AQP_ASSERT(count <= most_node_primitives);
  if (count == 0) return {};
  ByteWriter writer;
  (format.is_cloud ? write_cloud_node : write_mesh_node)(piece, sizes, format, writer);
  Bytes payload = std::move(writer).finish();
  payload.resize(std::max(payload.size(), static_cast<size_t>(least_payload_size(count, format))));
  return payload;
}

}  // namespace aqp::bmt
