#include "bmt/nexus/index.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/error.h"
#include "base/range_reader.h"

namespace aqp::nexus {
namespace {

// These fix the format. The records have no gaps, so they lie in the file as they do in memory.
constexpr std::string_view magic = " sxN";
enum Flags : uint32_t { projected = 1, meco = 2, corto = 4, split_up = 8 };

struct Field {
  enum Type : uint8_t { absent, i8, u8, i16, u16, i32, u32, f32 };
  Type type = absent;
  uint8_t count = 0;

  bool operator==(const Field&) const = default;
};
// Eight of a vertex, and eight of a face.
using Fields = std::array<Field, 16>;
enum Slot : size_t { position_slot, normal_slot, color_slot, uv_slot, corners_slot = 8 };

struct HeadRecord {
  std::array<char, 4> magic;
  uint32_t version;
  uint64_t vertices, faces;  // of all nodes
  Fields fields;
  uint32_t flags;
  uint32_t nodes, patches, textures;  // the last node and the last texture only mark an end
  vec3 center;
  float radius;
};

struct NodeRecord {
  uint32_t block;
  uint16_t vertices, faces;
  float error;
  std::array<int16_t, 4> cone;  // of its normals; zeros cull nothing
  vec3 center;
  float reach, radius;
  uint32_t first_patch;
};

struct PatchRecord {
  uint32_t child, end, texture;
};

struct TextureRecord {
  uint32_t block;
  std::array<float, 16> projection;
};

static_assert(sizeof(HeadRecord) == 88 && sizeof(NodeRecord) == 44 && sizeof(PatchRecord) == 12 &&
              sizeof(TextureRecord) == 68);

// A viewer refines until the errors are a pixel or two. It expects that of a mesh to be an edge of
// the coarser surface; and it draws points a pixel wide, so their gaps must be smaller still.
float error_of_blur(bool is_cloud) {
  return is_cloud ? 4 : 2;
}

// A viewer visits nodes by falling error on the screen, and must meet parents first.
constexpr float margin_over_children = 1.01f;

Fields fields_of(const Signature& signature, bool is_cloud) {
  Fields fields{};
  fields[position_slot] = {Field::f32, 3};
  if (signature.has_normals) fields[normal_slot] = {Field::i16, 3};
  if (signature.has_colors) fields[color_slot] = {Field::i8, 4};
  if (signature.has_uvs) fields[uv_slot] = {Field::f32, 2};
  if (!is_cloud) fields[corners_slot] = {Field::u16, 3};
  return fields;
}

uint64_t head_size(uint64_t nodes, uint64_t patches, uint64_t textures) {
  return sizeof(HeadRecord) + nodes * sizeof(NodeRecord) + patches * sizeof(PatchRecord) +
         textures * sizeof(TextureRecord);
}

ByteReader peek_head(Source& source, uint64_t size) {
  const ByteSpan bytes = source.peek(size);
  if (bytes.size() < size) fail_cut_off_in_head(bytes.size());
  return ByteReader(bytes);
}

[[noreturn]] void refuse(std::string_view what) {
  fail(Fault::unsupported,
       "this is a Nexus model {}, which is not read; extract a PLY with nxsedit", what);
}

Signature signature_of(HeadRecord head) {
  if (head.version != version) refuse(fmt::format("of version {}", head.version));
  if ((head.flags & meco) != 0) refuse("with the older MECO compression");
  if ((head.flags & split_up) != 0) refuse("with its nodes in separate files (deepzoom)");
  if ((head.flags & projected) != 0) refuse("with projected textures");
  if (head.flags > corto) refuse(fmt::format("with the flags {:#x}", head.flags));

  const auto has = [&](Slot slot) { return head.fields[slot].type != Field::absent; };
  const Signature signature{head.flags == corto, has(normal_slot), has(color_slot), has(uv_slot)};
  if (head.fields[color_slot].type == Field::u8) head.fields[color_slot].type = Field::i8;
  if (head.fields != fields_of(signature, !has(corners_slot))) refuse("with attributes of its own");
  return signature;
}

// Each ends where the next record starts. `floor` rises to the end of the last.
template <class Record>
std::vector<ByteRange> ranges_of(const std::vector<Record>& records, uint64_t& floor) {
  std::vector<ByteRange> ranges;
  for (size_t i = 0; i + 1 < records.size(); ++i) {
    ranges.push_back({records[i].block * alignment, records[i + 1].block * alignment});
    if (ranges[i].begin < floor || ranges[i].end < ranges[i].begin) {
      fail_damaged("the index has offsets out of order");
    }
    floor = ranges[i].end;
  }
  return ranges;
}

[[noreturn]] void fail_node(size_t node, std::string_view cause) {
  fail_damaged("node {} {}", node, cause);
}

// Gives the next node of the index its patches, and its children their levels.
void add_patches(const NodeRecord& record, std::span<const PatchRecord> patches, Index& index) {
  std::vector<Node>& nodes = index.graph.nodes;
  const size_t n = index.nodes.size() - 1, sink = nodes.size();
  uint32_t done = 0;
  for (const auto& [child, end, texture] : patches) {
    if (child <= n || child > sink) fail_node(n, "has a child that does not follow it");
    if (child != sink) {
      const int below = std::clamp<int>(nodes[n].level + 1, nodes[child].level, UINT8_MAX);
      nodes[child].level = static_cast<uint8_t>(below);
    }
    // A viewer draws all the points of a node, whatever its patches say.
    const uint32_t start = std::exchange(done, index.graph.is_cloud ? 0 : end);
    if (done < start) fail_node(n, "has patches out of order");
    if (texture != none && !index.textures.empty() && texture >= index.textures.size()) {
      fail_node(n, "names a texture that there is not");
    }
    const bool is_textured = index.signature.has_uvs && !index.textures.empty() && done != start;
    nodes[n].patches.push_back({child == sink ? none : child, done - start});
    index.nodes[n].textures.push_back(is_textured ? texture : none);
  }
  if (done != record.faces) fail_node(n, "has patches that do not hold its triangles");
  if (index.graph.is_cloud) {
    nodes[n].patches.push_back({none, record.vertices});
    index.nodes[n].textures.push_back(none);
  }
}

void add_measures(const NodeRecord& record, const HeadRecord& head, Index& index) {
  const size_t n = index.nodes.size() - 1;
  Node& node = index.graph.nodes[n];
  // Nexus leaves those of an empty node to chance.
  const bool is_empty = node.primitives() == 0;
  node.bounds = is_empty ? Sphere{head.center, head.radius} : Sphere{record.center, record.radius};
  if (!std::isfinite(glm::length(node.bounds.center) + node.bounds.radius) ||
      node.bounds.radius < 0) {
    fail_node(n, "has no sphere");
  }
  if (!is_empty && index.nodes[n].range.size() == 0) fail_node(n, "has no bytes");
  // And it gives the points of a flat cloud no spacing, which would hide them for good.
  const bool has_error = record.error > 0 && std::isfinite(record.error);
  node.blur = has_error ? record.error / error_of_blur(index.graph.is_cloud)
                        : static_cast<float>(node.bounds.radius);
}

// Has the spheres and errors that a viewer needs, but no places.
std::vector<NodeRecord> saturated_records(NodeGraph graph) {
  link(graph);
  std::vector<NodeRecord> records(graph.nodes.size());
  for (size_t n = records.size(); n-- > 0;) {
    const Node& node = graph.nodes[n];
    NodeRecord& record = records[n];
    record.center = node.bounds.center;
    record.reach = record.radius = static_cast<float>(
        node.bounds.radius + glm::distance(node.bounds.center, dvec3(record.center)));
    // A root too is left out if its error looks small.
    record.error = node.parents.empty() ? record.radius : error_of_blur(graph.is_cloud) * node.blur;
    for (const NodePatch& patch : node.patches) {
      if (patch.child == none) continue;
      const NodeRecord& child = records[patch.child];
      const double apart = glm::distance(dvec3(record.center), dvec3(child.center));
      record.reach =
          std::max(record.reach, margin_over_children * static_cast<float>(apart + child.reach));
      record.error = std::max(record.error, margin_over_children * child.error);
    }
  }
  return records;
}

Sphere sphere_of_roots(const NodeGraph& graph) {
  Sphere sphere = graph.nodes[0].bounds;
  for (const Node& node : graph.nodes) {
    if (node.level == 0) sphere = enclose(sphere, node.bounds);
  }
  return sphere;
}

uint32_t block_at(uint64_t offset) {
  if (offset / alignment > UINT32_MAX) {
    fail(Fault::limit, "a Nexus file cannot pass a tebibyte; write a .bmt");
  }
  return static_cast<uint32_t>(offset / alignment);
}

}  // namespace

bool is_nexus(Source& source) {
  const std::string_view start = as_text(source.peek(magic.size())).substr(0, magic.size());
  return start.size() > 1 && magic.starts_with(start);
}

Index read_index(Source& source) {
  const auto head = peek_head(source, sizeof(HeadRecord)).get<HeadRecord>();
  Index index{signature_of(head), {}, {}, {}};
  if (head.nodes < 2) fail_damaged("the index has no nodes");
  uint64_t floor = head_size(head.nodes, head.patches, head.textures);
  ByteReader in = peek_head(source, floor);
  in.take(sizeof head);
  const auto records = in.get_array<NodeRecord>(head.nodes);
  const auto patches = in.get_array<PatchRecord>(head.patches);
  const auto textures = in.get_array<TextureRecord>(head.textures);
  source.consume(static_cast<size_t>(floor));

  const std::vector<ByteRange> ranges = ranges_of(records, floor);
  index.textures = ranges_of(textures, floor);
  index.graph = {std::vector<Node>(ranges.size()), head.fields[corners_slot] == Field{}};
  for (size_t n = 0; n < ranges.size(); ++n) {
    const uint32_t first = records[n].first_patch, end = records[n + 1].first_patch;
    if (first > end || end > patches.size()) fail_node(n, "has patches outside their table");
    index.nodes.push_back({ranges[n], records[n].vertices, {}});
    add_patches(records[n], std::span(patches).subspan(first, end - first), index);
    add_measures(records[n], head, index);
  }
  link(index.graph);
  return index;
}

uint64_t index_size(const Index& index) {
  uint64_t patches = 0;
  for (const Node& node : index.graph.nodes) patches += node.patches.size();
  const size_t textures = index.textures.size();
  return padded(head_size(index.nodes.size() + 1, patches, textures == 0 ? 0 : textures + 1));
}

Bytes write_index(const Index& index) {
  const NodeGraph& graph = index.graph;
  const auto sink = static_cast<uint32_t>(graph.nodes.size());
  HeadRecord head{};
  std::vector<NodeRecord> records = saturated_records(graph);
  std::vector<PatchRecord> patches;
  for (size_t n = 0; n < sink; ++n) {
    const StoredNode& stored = index.nodes[n];
    records[n].block = block_at(stored.range.begin);
    records[n].first_patch = static_cast<uint32_t>(patches.size());
    uint32_t end = 0;
    for (size_t p = 0; p < stored.textures.size(); ++p) {
      const auto [child, primitives] = graph.nodes[n].patches[p];
      patches.push_back({child == none ? sink : child, end += primitives, stored.textures[p]});
    }
    head.vertices += records[n].vertices = static_cast<uint16_t>(stored.vertices);
    head.faces += records[n].faces = static_cast<uint16_t>(graph.is_cloud ? 0 : end);
  }
  NodeRecord& last = records.emplace_back();
  last.block = block_at(index.nodes.back().range.end);
  last.first_patch = static_cast<uint32_t>(patches.size());
  std::vector<TextureRecord> textures;
  textures.reserve(index.textures.size() + 1);
  for (const ByteRange& range : index.textures) textures.push_back({block_at(range.begin), {}});
  if (!textures.empty()) textures.push_back({block_at(index.file_size()), {}});

  std::ranges::copy(magic, head.magic.begin());
  head.version = version;
  head.fields = fields_of(index.signature, graph.is_cloud);
  head.flags = index.signature.is_compressed ? uint32_t{corto} : 0;
  head.nodes = sink + 1;
  head.patches = last.first_patch;
  head.textures = static_cast<uint32_t>(textures.size());
  const Sphere sphere = sphere_of_roots(graph);
  head.center = sphere.center;
  head.radius = static_cast<float>(sphere.radius);

  ByteWriter out;
  out.put(head);
  for (const ByteSpan table : {bytes_of(records), bytes_of(patches), bytes_of(textures)}) {
    out.append(table);
  }
  Bytes bytes = std::move(out).finish();
  bytes.resize(static_cast<size_t>(padded(bytes.size())));
  return bytes;
}

}  // namespace aqp::nexus
