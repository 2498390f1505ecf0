#include "catp/decode.h"

#include <algorithm>

#include "base/allowance.h"
#include "base/error.h"

namespace aqp::catp {
namespace {

// Calls visit(cell's number, its triangles) for each cell.
template <class Visit>
void for_each_fragment(const Diamond& diamond, std::span<const Triangle> triangles,
                       const Visit& visit) {
  for (size_t c = 0; c < diamond.cells.size(); ++c) {
    visit(c, triangles.first(diamond.cells[c].triangles));
    triangles = triangles.subspan(diamond.cells[c].triangles);
  }
}

GpuVertex pack_vertex(const Vertex& vertex, const LocalTetrahedron& cell) {
  const glm::vec<4, uint8_t> weights(cell.volumes(vertex.point) / cell.volume());
  ivec2 normal(vertex.normal);
  if (vertex.normal == Normal(0)) normal = ivec2(GpuVertex::creased);
  if (vertex.normal.z < 0) {
    normal = (normal_sum - glm::abs(ivec2(normal.y, normal.x))) * (normal >> 31 | 1);
  }
  return {{weights[1], weights[2], weights[3]},
          {static_cast<int8_t>(normal.x), static_cast<int8_t>(normal.y)},
          {vertex.color.r, vertex.color.g, vertex.color.b}};
}

void fill_creases(Mesh& mesh) {
  if (std::ranges::find(mesh.normals, vec3(0)) == mesh.normals.end()) return;
  std::vector<dvec3> sums(mesh.normals.size(), dvec3(0));
  for (const Triangle& triangle : mesh.triangles) {
    for (const uint32_t v : triangle) {
      if (mesh.normals[v] == vec3(0)) sums[v] += area_vector(mesh.positions, triangle);
    }
  }
  for (size_t v = 0; v < sums.size(); ++v) {
    if (mesh.normals[v] == vec3(0)) mesh.normals[v] = normalize_or(sums[v], vec3(0, 0, 1));
  }
}

Sphere bounds_of(const Diamond& diamond, const Grid& places) {
  std::vector<dvec3> corners;
  Box box;
  for (const Cell& cell : diamond.cells) {
    for (const ivec3& corner : tetrahedron_at(cell.path).corners) {
      box.add(corners.emplace_back(places.corner + dvec3(weight_sum * corner) * places.step));
    }
  }
  Sphere sphere{box.center()};
  for (const dvec3& corner : corners) {
    sphere.radius = std::max(sphere.radius, glm::distance(corner, sphere.center));
  }
  return sphere;
}

NodeGraph graph_of(const Index& index, const Grid& places) {
  NodeGraph graph;
  for (const Diamond& diamond : index.diamonds) {
    Node& node = graph.nodes.emplace_back();
    const auto length = [&](float steps) {
      const double exact = steps * places.step * diamond.frame().unit;
      return static_cast<float>(std::min<double>(exact, std::numeric_limits<float>::max()));
    };
    node.bounds = bounds_of(diamond, places);
    node.level = node_label(diamond).level;
    node.deviation = length(diamond.deviation);
    node.blur = length(diamond.blur);
    for (const Cell& cell : diamond.cells) node.patches.push_back({cell.child, cell.triangles});
  }
  link(graph);
  return graph;
}

struct Contents {
  Index index;
  std::vector<uint32_t> chunks;  // for each diamond
};

Contents read_contents(ContainerReader& reader) {
  const Bytes payload = reader.read_first(".catp", version, index_label);
  const std::vector<IndexEntry>& entries = reader.index();
  std::vector<uint32_t> chunks = reader.head().later_chunks(chunk_kind);
  Index index = decode_index(payload, chunks.size());
  for (size_t n = 0; n < chunks.size(); ++n) {
    if (entries[chunks[n]].label != node_label(index.diamonds[n])) {
      fail_damaged("chunk {} is not the next node", chunks[n]);
    }
    check_room(index.diamonds[n], entries[chunks[n]].size);
  }
  return {std::move(index), std::move(chunks)};
}

}  // namespace

Piece Decoder::decode(const NodeGraph& /*graph*/, uint32_t node, ByteSpan payload) const {
  const Diamond& diamond = index_.diamonds[node];
  NodeMesh decoded = decode_node(payload, diamond, index_.color_bits);
  const std::vector<LocalTetrahedron> cells = diamond.local_cells();
  std::vector<uint8_t> homes(decoded.vertices.size());
  for_each_fragment(diamond, decoded.triangles, [&](size_t c, std::span<const Triangle> own) {
    for (const auto& [p, q, r] : own) homes[p] = homes[q] = homes[r] = static_cast<uint8_t>(c);
  });

  Piece piece;
  Mesh& mesh = piece.mesh;
  mesh.triangles = std::move(decoded.triangles);
  for (const Vertex& vertex : decoded.vertices) {
    const uint32_t v = mesh.vertex_count();
    const ivec3 place = diamond.frame().place(vertex.point);
    mesh.positions.push_back(places_.position(place));
    mesh.normals.push_back(normalize_or(vertex.normal, vec3(0)));
    if (has_color()) mesh.colors.emplace_back(vertex.color, UINT8_MAX);
    if (is_joint(cells[homes[v]].carrier(vertex.point)))
      piece.joints.push_back({v, {place, vertex.copy}});
  }
  fill_creases(mesh);
  return piece;
}

GpuNode Decoder::decode_for_gpu(uint32_t node, ByteSpan payload) const {
  const Diamond& diamond = index_.diamonds[node];
  const NodeMesh decoded = decode_node(payload, diamond, index_.color_bits);
  GpuNode result;
  result.triangles.reserve(decoded.triangles.size());
  std::vector<uint32_t> numbers(decoded.vertices.size(), none);
  for_each_fragment(diamond, decoded.triangles, [&](size_t c, std::span<const Triangle> own) {
    result.tetrahedra.push_back(tetrahedron_at(diamond.cells[c].path));
    const LocalTetrahedron cell = diamond.frame().local(diamond.cells[c].path);
    const size_t first = result.vertices.size();
    for (Triangle triangle : own) {
      for (uint32_t& v : triangle) {
        if (numbers[v] == none || numbers[v] < first) {
          numbers[v] = static_cast<uint32_t>(result.vertices.size());
          result.vertices.push_back(pack_vertex(decoded.vertices[v], cell));
        }
        v = numbers[v];
      }
      result.triangles.push_back(triangle);
    }
  });
  return result;
}

NodeModel open(ContainerReader& reader) {
  auto [index, chunks] = read_contents(reader);
  const Grid places = grid_of_places(reader.header().source);
  if (!fits_floats(places)) fail_damaged("the box is too large");
  NodeGraph graph = graph_of(index, places);
  constexpr uint64_t memory_for_a_triangle = 256;  // while its node is decoded
  uint64_t total = 0;
  for (size_t n = 0; n < chunks.size(); ++n) {
    total +=
        excess(memory_for_a_triangle * graph.nodes[n].primitives(), reader.index()[chunks[n]].size);
  }
  require_memory(total, 0, "the nodes");
  std::vector<Bytes> payloads(chunks.size());
  return {std::move(graph), std::make_shared<Decoder>(std::move(index), places), std::move(chunks),
          std::move(payloads)};
}

void inspect(ContainerReader& reader, Report& facts) {
  const Index index = read_contents(reader).index;
  uint64_t fragments = 0, finest = 0, stored = 0;
  for (const Diamond& diamond : index.diamonds) {
    for (const Cell& cell : diamond.cells) {
      fragments += cell.triangles != 0;
      finest += cell.child == none ? cell.triangles : 0;
      stored += cell.triangles;
    }
  }
  facts.figure("levels", node_label(index.diamonds.back()).level + 1);
  facts.figure("nodes", index.diamonds.size());
  facts.figure("fragments", fragments);
  facts.figure("triangles", finest);
  if (index.color_bits != 0) facts.figure("color_bits", index.color_bits);
  facts.figure("stored_triangles", stored);
  facts.figure("stored_vertices", index.stored_vertices);
  if (index.stored_vertices == 0) return;
  facts.figure("bits_per_stored_vertex", 8 * static_cast<double>(reader.file_size()) /
                                             static_cast<double>(index.stored_vertices));
}

std::string_view chunk_kind(uint32_t kind) {
  return kind == index_kind ? "index" : kind == node_kind ? "node" : "";
}

}  // namespace aqp::catp
