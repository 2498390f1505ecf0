#include "bmt/nexus/reader.h"

#include <map>
#include <set>

#include "base/allowance.h"
#include "bmt/nexus/source_tag.h"
#include "image/extent.h"

namespace aqp::nexus {

Reader::Reader(Source& source, bool partial, Report& report)
    : source_(source),
      report_(report),
      index_(read_index(source)),
      file_(source, index_.file_size(), partial),
      decoder_(std::make_shared<PieceDecoder>(index_)) {
  info_ = describe_source();
  const bool can_show_textures = index_.signature.has_uvs && !index_.graph.is_cloud;
  if (!index_.textures.empty() && !can_show_textures) {
    report.loss("dropped {} of no triangle", counted(index_.textures.size(), "texture"));
  } else if (index_.textures.empty() && index_.signature.has_uvs) {
    report.loss("dropped UVs of no texture");
  }
}

// Bytes that were passed over bear out nothing: a server may only have claimed them.
void Reader::claim(uint64_t memory, std::string_view what) {
  require_memory(claimed_ += memory, std::min(bytes_read_, source_.stored_bytes()), what);
}

std::optional<Bytes> Reader::fetch_node(size_t node) {
  const StoredNode& stored = index_.nodes[node];
  std::optional<Bytes> payload = file_.read(stored.range);
  if (!payload) return std::nullopt;
  bytes_read_ += payload->size();
  constexpr uint64_t memory_for_an_element = 48;
  claim(memory_for_an_element * (stored.vertices + index_.graph.nodes[node].primitives()),
        "the nodes");
  return payload;
}

// Null after the last of those at the front.
const Bytes* Reader::read_root() {
  const size_t n = roots_.size();
  if (n == index_.nodes.size() || !index_.graph.nodes[n].parents.empty()) return nullptr;
  std::optional<Bytes> payload = fetch_node(n);
  if (!payload && n == 0) fail_cut_off_in_first("node", *cut_at(), index_.nodes[0].range.end);
  return payload ? &roots_.emplace_back(std::move(*payload)) : nullptr;
}

SourceInfo Reader::describe_source() {
  const NodeGraph& graph = index_.graph;
  Box box;
  for (uint32_t n = 0; const Bytes* payload = read_root(); ++n) {
    if (graph.nodes[n].primitives() == 0) continue;
    for (const vec3& position : decoder_->decode(graph, n, *payload).mesh.positions) {
      box.add(position);
    }
    if (n != 0 || !index_.signature.is_compressed) continue;
    const CortoHead head = read_corto_head(*payload);
    step_ = head.step;
    if (const auto tagged = tagged_source(head.tags)) return *tagged;
  }
  if (box.empty()) {
    const Sphere& reach = graph.nodes[0].reach;
    box = {reach.center - reach.radius, reach.center + reach.radius};
  }
  SourceInfo info{.lo = box.lo, .hi = box.hi};
  const NodeCut all(graph.nodes.size(), true);
  for (size_t n = 0; n < all.size(); ++n) {
    const uint64_t drawn = drawn_primitives(graph.nodes[n], all);
    info.vertices += drawn != 0 ? index_.nodes[n].vertices : 0;
    info.triangles += graph.is_cloud ? 0 : drawn;
  }
  return info;
}

NodeModel Reader::model() const {
  return {index_.graph, decoder_, {}, std::vector<Bytes>(index_.nodes.size())};
}

void Reader::expect(std::span<const uint32_t> nodes) {
  std::vector<ByteRange> ranges;
  for (const uint32_t n : nodes) ranges.push_back(index_.nodes[n].range);
  file_.expect(ranges);
}

std::optional<Bytes> Reader::read_node(uint32_t node) {
  return node < roots_.size() ? std::move(roots_[node]) : fetch_node(node);
}

void Reader::read_textures(std::span<const uint32_t> nodes) {
  std::map<uint32_t, uint64_t> users;  // each of which gets a copy
  for (const uint32_t n : nodes) {
    const std::vector<uint32_t>& own = index_.nodes[n].textures;
    for (const uint32_t texture : std::set(own.begin(), own.end())) ++users[texture];
  }
  users.erase(none);
  for (const auto& [texture, count] : users) file_.expect({&index_.textures[texture], 1});
  for (const auto& [texture, count] : users) {
    std::optional<Bytes> stored = file_.read(index_.textures[texture]);
    if (!stored) {
      report_.loss("dropped the textures, which come last and need {} bytes",
                   index_.textures[users.rbegin()->first].end);
      return decoder_->drop_textures();
    }
    bytes_read_ += stored->size();
    claim(count * stored->size() + decoded_size(*stored), "the textures");
    decoder_->add_texture(texture, std::move(*stored));
  }
}

}  // namespace aqp::nexus
