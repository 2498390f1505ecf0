#include "bmt/nexus/piece_decoder.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/random.h"
#include "bmt/nexus/corto.h"

namespace aqp::nexus {
namespace {

// Nexus measures a sphere before it rounds the positions, and only roughly. Damage to a prediction
// throws vertices much farther.
constexpr double slack_in_radii = 2, slack_in_steps = 4, slack_of_floats = 1e-6;

[[noreturn]] void fail_mismatch(std::string_view what) {
  fail_damaged("its {} do not agree with the index", what);
}

Batch decode_plain(ByteSpan payload, const Signature& signature, uint32_t vertices,
                   std::span<const NodePatch> patches) {
  ByteReader in(payload);
  Batch batch;
  batch.positions = in.get_array<vec3>(vertices);
  batch.uvs = in.get_array<vec2>(signature.has_uvs ? vertices : 0);
  for (const auto& n : in.get_array<glm::vec<3, int16_t>>(signature.has_normals ? vertices : 0)) {
    batch.normals.push_back(vec3(n) / float{INT16_MAX});
  }
  batch.colors = in.get_array<Rgba>(signature.has_colors ? vertices : 0);
  for (const NodePatch& patch : patches) {
    for (const auto& [a, b, c] : in.get_array<std::array<uint16_t, 3>>(patch.primitives)) {
      if (std::max({a, b, c}) >= vertices) fail_mismatch("triangles");
      batch.triangles.push_back({a, b, c});
    }
    batch.patch_ends.push_back(static_cast<uint32_t>(batch.triangles.size()));
  }
  return batch;
}

// There are no checksums, so whatever is said twice is compared.
void check_vertices(const Batch& batch, const Signature& signature, const Sphere& bounds,
                    double step) {
  if (batch.normals.empty() == signature.has_normals || batch.uvs.empty() == signature.has_uvs ||
      batch.colors.empty() == signature.has_colors) {
    fail_mismatch("attributes");
  }
  const double reach = slack_in_radii * bounds.radius + slack_in_steps * step +
                       slack_of_floats * glm::length(bounds.center);
  for (const vec3& position : batch.positions) {
    const double squared = squared_length(dvec3(position) - bounds.center);
    if (!std::isfinite(squared) || squared > reach * reach) fail_mismatch("positions");
  }
  for (const vec2& uv : batch.uvs) {
    if (!std::isfinite(uv.x + uv.y)) fail_mismatch("UVs");
  }
}

// Nexus drops a triangle that names a vertex twice as it compresses, but leaves it in the index.
// Another such takes its place.
std::vector<Triangle> full_patches(const Batch& batch, std::span<const NodePatch> patches) {
  if (batch.patch_ends.size() != patches.size()) fail_mismatch("patches");
  std::vector<Triangle> triangles;
  triangles.reserve(batch.triangles.size());
  for (size_t p = 0, start = 0; p < patches.size(); start = batch.patch_ends[p++]) {
    const auto stored = std::span(batch.triangles).subspan(start, batch.patch_ends[p] - start);
    if (stored.size() > patches[p].primitives) fail_mismatch("patches");
    const uint32_t vertex = stored.empty() ? 0 : stored[0][0];
    triangles.insert(triangles.end(), stored.begin(), stored.end());
    triangles.insert(triangles.end(), patches[p].primitives - stored.size(),
                     {vertex, vertex, vertex});
  }
  return triangles;
}

// Within a patch, each edge that leaves an inner vertex also comes back to it, so their hashes
// cancel. That takes no table of edges.
std::vector<Joint> find_joints(const Mesh& mesh, std::span<const NodePatch> patches) {
  std::vector<uint64_t> hashes(mesh.positions.size()), balances(mesh.positions.size());
  Random random(0);
  for (uint64_t& hash : hashes) hash = random.next();
  auto triangle = mesh.triangles.begin();
  for (const NodePatch& patch : patches) {
    const uint64_t weight = random.next() | 1;
    for (const auto end = triangle + patch.primitives; triangle != end; ++triangle) {
      const auto [a, b, c] = *triangle;
      balances[a] += weight * (hashes[b] - hashes[c]);
      balances[b] += weight * (hashes[c] - hashes[a]);
      balances[c] += weight * (hashes[a] - hashes[b]);
    }
  }
  std::vector<Joint> joints;
  for (uint32_t v = 0; v < balances.size(); ++v) {
    if (balances[v] != 0) joints.push_back({v, {position_key(mesh.positions[v])}});
  }
  return joints;
}

}  // namespace

void PieceDecoder::add_texture(uint32_t texture, Bytes stored) {
  // Neither a JPEG nor a PNG ends in a zero.
  while (!stored.empty() && stored.back() == 0) stored.pop_back();
  const bool is_png = as_text(stored).starts_with("\x89PNG");
  if (!is_png && !as_text(stored).starts_with("\xFF\xD8")) {
    fail_damaged("texture {} is neither a JPEG nor a PNG", texture);
  }
  textures_[texture] = {fmt::format("texture{}.{}", texture, is_png ? "png" : "jpg"),
                        std::move(stored)};
}

void PieceDecoder::add_materials(const Node& node, const StoredNode& stored, Mesh& mesh) const {
  std::map<uint32_t, uint32_t> materials{{none, none}};
  for (size_t p = 0; p < node.patches.size(); ++p) {
    const auto next = static_cast<uint32_t>(mesh.materials.size());
    const auto [known, is_new] = materials.emplace(stored.textures[p], next);
    if (is_new) {
      mesh.textures.push_back(textures_[stored.textures[p]]);
      mesh.materials.push_back({"scan", vec4(1), next});
    }
    mesh.triangle_materials.insert(mesh.triangle_materials.end(), node.patches[p].primitives,
                                   known->second);
  }
}

Piece PieceDecoder::decode(const NodeGraph& graph, uint32_t node, ByteSpan payload) const try {
  const Node& own = graph.nodes[node];
  const StoredNode& stored = nodes_[node];
  const auto patches = std::span(own.patches).first(graph.is_cloud ? 0 : own.patches.size());
  Batch batch = signature_.is_compressed
                    ? decode_corto(payload)
                    : decode_plain(payload, signature_, stored.vertices, patches);
  // Nexus drops unused vertices as it compresses.
  const size_t least = graph.is_cloud ? stored.vertices : 1;
  if (batch.positions.size() < least || batch.positions.size() > stored.vertices) {
    fail_mismatch("vertices");
  }
  const double step = signature_.is_compressed ? read_corto_head(payload).step : 0;
  check_vertices(batch, signature_, own.bounds, step);

  Mesh mesh;
  mesh.triangles = full_patches(batch, patches);
  mesh.positions = std::move(batch.positions);
  mesh.normals = std::move(batch.normals);
  mesh.colors = std::move(batch.colors);
  if (graph.is_cloud) return {std::move(mesh), {}};
  if (signature_.has_uvs && !textures_.empty()) {
    mesh.uvs.reserve(mesh.triangles.size());
    for (const auto& [a, b, c] : mesh.triangles) {
      mesh.uvs.push_back({batch.uvs[a], batch.uvs[b], batch.uvs[c]});
    }
    add_materials(own, stored, mesh);
  }
  std::vector<Joint> joints = find_joints(mesh, patches);
  return {std::move(mesh), std::move(joints)};
} catch (const Error& error) {
  fail(error.fault(), "byte {}: node {}: {}", nodes_[node].range.begin, node, error.what());
}

}  // namespace aqp::nexus
