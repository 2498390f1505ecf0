#include <algorithm>
#include <cmath>

#include "base/allowance.h"
#include "base/error.h"
#include "bmt/codec/node.h"
#include "image/extent.h"

namespace aqp::bmt {
namespace {

// A sphere is stored in a unit of its own, a power of two grid steps, in which its radius is at
// most this. The radius then fits one byte, and rounding adds a few hundredths to it.
constexpr double most_radius_units = 120;
constexpr uint32_t most_unit_shift = 40;
constexpr uint32_t most_scalar_type = static_cast<uint32_t>(Scalar::Type::f64);
// Level, sphere, errors and count of patches.
constexpr size_t least_node_size = 11;

void write_format(const NodeFormat& format, ByteWriter& writer) {
  writer.put(format.grid.corner);
  writer.put(format.grid.step);
  writer.varint(format.is_cloud);
  writer.varint(static_cast<uint32_t>(format.normal_bits));
  writer.varint(static_cast<uint32_t>(format.color_bits));
  writer.varint(format.scalars.size());
  for (const ScalarFormat& scalar : format.scalars) {
    writer.sized(as_bytes(scalar.name));
    writer.varint(static_cast<uint32_t>(scalar.type));
  }
}

Grid read_grid(ByteReader& reader) {
  const Grid grid{reader.get<dvec3>(), reader.get<double>()};
  if (!(grid.step > 0) || !std::isfinite(glm::length(grid.corner) + grid.step)) {
    fail_damaged("the grid has no finite corner and step");
  }
  return grid;
}

NodeFormat read_format(ByteReader& reader) {
  NodeFormat format{read_grid(reader)};
  format.is_cloud = reader.varint_at_most(1, "the kind of model");
  format.normal_bits = static_cast<int>(reader.varint_at_most(most_normal_bits, "a normal's bits"));
  if (format.normal_bits != 0 && format.normal_bits < least_normal_bits) {
    fail_damaged("a normal cannot have one bit");
  }
  format.color_bits = static_cast<int>(reader.varint_at_most(8, "a colour's bits"));
  for (uint64_t count = reader.varint(); count != 0; --count) {
    const std::string name(as_text(reader.sized()));
    const uint32_t type = reader.varint_at_most(most_scalar_type, "a scalar's type");
    format.scalars.push_back({name, static_cast<Scalar::Type>(type)});
  }
  return format;
}

void write_sphere(const Sphere& sphere, const Grid& grid, ByteWriter& writer) {
  uint32_t shift = 0;
  double unit = grid.step;
  for (; sphere.radius > most_radius_units * unit && shift < most_unit_shift; unit *= 2) ++shift;
  const dvec3 center = (sphere.center - grid.corner) / unit;
  const dvec3 rounded = glm::max(glm::round(center), 0.0);
  writer.varint(shift);
  for (int axis = 0; axis < 3; ++axis) writer.varint(static_cast<uint64_t>(rounded[axis]));
  writer.varint(static_cast<uint64_t>(sphere.radius / unit + glm::distance(center, rounded)) + 1);
}

Sphere read_sphere(const Grid& grid, ByteReader& reader) {
  const auto shift = static_cast<int>(reader.varint_at_most(most_unit_shift, "a sphere's unit"));
  const auto length = [&] {
    return std::ldexp(grid.step, shift) * reader.varint_at_most(UINT32_MAX, "a sphere's size");
  };
  const dvec3 center{length(), length(), length()};
  return {grid.corner + center, length()};
}

// The upper half of a float, rounded up.
void write_error(float error, ByteWriter& writer) {
  constexpr uint32_t largest_finite = 0x7F7F;
  const uint32_t bits = error > 0 ? std::bit_cast<uint32_t>(error) : 0;
  writer.put(static_cast<uint16_t>(std::min((bits + 0xFFFF) >> 16, largest_finite)));
}

float read_error(ByteReader& reader) {
  const auto error = std::bit_cast<float>(uint32_t{reader.get<uint16_t>()} << 16);
  if (!std::isfinite(error) || error < 0) fail_damaged("a node's error is {}", error);
  return error;
}

Node read_node(uint32_t number, uint32_t node_count, const Grid& grid, ByteReader& reader) {
  Node node;
  node.level = static_cast<uint8_t>(reader.varint_at_most(highest_chunk_level, "a node's level"));
  node.bounds = read_sphere(grid, reader);
  node.deviation = read_error(reader);
  node.blur = read_error(reader);
  uint32_t room = most_node_primitives;
  for (uint64_t count = reader.varint(); count != 0; --count) {
    const uint32_t ahead = reader.varint_at_most(node_count - 1 - number, "a child's distance");
    const uint32_t primitives = reader.varint_at_most(room, "a patch's size");
    node.patches.push_back({ahead == 0 ? none : number + ahead, primitives});
    room -= primitives;
  }
  return node;
}

struct Index {
  NodeFormat format;
  NodeGraph graph;
};

Index read_index(ContainerReader& container) {
  const Bytes payload = container.read_first(".bmt", version, index_label);
  ByteReader reader(payload);
  Index index{read_format(reader), {}};
  index.graph.is_cloud = index.format.is_cloud;
  const auto most = std::min<size_t>(reader.remaining() / least_node_size, none);
  const uint32_t count = reader.varint_at_most(static_cast<uint32_t>(most), "the count of nodes");
  for (uint32_t number = 0; number < count; ++number) {
    index.graph.nodes.push_back(read_node(number, count, index.format.grid, reader));
  }
  link(index.graph);
  return index;
}

std::vector<uint32_t> find_chunks(const NodeGraph& graph, const ContainerHead& head) {
  std::vector<uint32_t> chunks = head.later_chunks(chunk_kind);
  for (uint32_t node = 0; node < chunks.size(); ++node) {
    if (node == graph.nodes.size() || head.index[chunks[node]].label != node_label(graph, node)) {
      fail_damaged("chunk {} is not the next node", chunks[node]);
    }
  }
  if (chunks.size() != graph.nodes.size()) fail_damaged("node {} has no chunk", chunks.size());
  return chunks;
}

// Any nodes may be fetched, and no others, so each has only its own bytes to bear it out.
void check_cost(const NodeGraph& graph, const NodeFormat& format, const ContainerHead& head,
                std::span<const uint32_t> chunks) {
  const uint64_t for_a_primitive = 64 + 2 * sizeof(double) * format.scalars.size();
  uint64_t for_a_node = 0, total = 0;
  for (const ScalarFormat& scalar : format.scalars) for_a_node += scalar.name.size();
  for (size_t n = 0; n < chunks.size(); ++n) {
    total += excess(for_a_node + for_a_primitive * graph.nodes[n].primitives(),
                    head.index[chunks[n]].size);
  }
  require_memory(total, 0, "the nodes");
}

class Decoder final : public NodeDecoder {
 public:
  explicit Decoder(NodeFormat format) : format_(std::move(format)) {}

  Piece decode(const NodeGraph& graph, uint32_t node, ByteSpan payload) const override {
    Piece piece = codec::decode_node(payload, graph.nodes[node].patches, format_);
    uint64_t pixels = 0;
    for (const Texture& texture : piece.mesh.textures) pixels += decoded_size(texture.file);
    require_share(pixels, payload.size(), graph.nodes.size(), "the textures");
    return piece;
  }

 private:
  NodeFormat format_;
};

}  // namespace

NodeFormat format_for(const Mesh& sample, const Grid& grid, bool is_cloud) {
  NodeFormat format{grid, is_cloud, sample.normals.empty() ? 0 : default_normal_bits,
                    sample.colors.empty() ? 0 : 8};
  for (const Scalar& scalar : sample.scalars) format.scalars.push_back({scalar.name, scalar.type});
  return format;
}

Bytes encode_index(const NodeGraph& graph, const NodeFormat& format) {
  ByteWriter writer;
  write_format(format, writer);
  writer.varint(graph.nodes.size());
  for (uint32_t number = 0; number < graph.nodes.size(); ++number) {
    const Node& node = graph.nodes[number];
    writer.varint(node.level);
    write_sphere(node.bounds, format.grid, writer);
    write_error(node.deviation, writer);
    write_error(node.blur, writer);
    writer.varint(node.patches.size());
    for (const NodePatch& patch : node.patches) {
      AQP_ASSERT(patch.child > number);
      writer.varint(patch.child == none ? 0 : patch.child - number);
      writer.varint(patch.primitives);
    }
  }
  return std::move(writer).finish();
}

NodeModel open(ContainerReader& reader) {
  auto [format, graph] = read_index(reader);
  std::vector<uint32_t> chunks = find_chunks(graph, reader.head());
  check_cost(graph, format, reader.head(), chunks);
  std::vector<Bytes> payloads(chunks.size());
  return {std::move(graph), std::make_shared<Decoder>(std::move(format)), std::move(chunks),
          std::move(payloads)};
}

void inspect(ContainerReader& reader, Report& facts) {
  const auto [format, graph] = read_index(reader);
  const std::vector<uint32_t> chunks = find_chunks(graph, reader.head());
  const NodeCut all(graph.nodes.size(), true);
  int levels = 0;
  uint64_t stored = 0, coarsest_bytes = 0;
  for (size_t n = 0; n < graph.nodes.size(); ++n) {
    const Node& node = graph.nodes[n];
    const IndexEntry& entry = reader.index()[chunks[n]];
    levels = std::max(levels, node.level + 1);
    stored += node.primitives();
    if (node.parents.empty()) coarsest_bytes = entry.range().end;
  }
  facts.figure("levels", levels);
  facts.figure("nodes", graph.nodes.size());
  facts.figure(graph.is_cloud ? "vertices" : "triangles", drawn_primitives(graph, all));
  if (!graph.is_cloud) facts.figure("stored_triangles", stored);
  facts.figure("coarsest_bytes", coarsest_bytes);
  facts.figure("step", format.grid.step);
  if (format.normal_bits != 0) facts.figure("normal_bits", format.normal_bits);
  if (format.color_bits != 0) facts.figure("color_bits", format.color_bits);
}

std::string_view chunk_kind(uint32_t kind) {
  return kind == index_kind ? "index" : kind == node_kind ? "node" : "";
}

}  // namespace aqp::bmt
