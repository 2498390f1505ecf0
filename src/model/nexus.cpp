#include "model/nexus.h"

#include "base/indices.h"
#include "base/parallel.h"
#include "model/nodes.h"

namespace aqp {
namespace {

// Returns those that were there.
std::span<const uint32_t> load_nexus_nodes(nexus::Reader& reader, std::span<const uint32_t> nodes,
                                           NodeModel& model) {
  reader.expect(nodes);
  for (size_t i = 0; i < nodes.size(); ++i) {
    std::optional<Bytes> payload = reader.read_node(nodes[i]);
    if (!payload) return nodes.first(i);
    model.payloads[nodes[i]] = std::move(*payload);
  }
  return nodes;
}

}  // namespace

Model open_nexus(Source& source, bool partial, const Detail& detail, Report& report) {
  nexus::Reader reader(source, partial, report);
  NodeModel model = reader.model();
  NodeCut cut = wanted_cut(model.graph, reader.source(), detail);
  // Where a partial file ends decides which of the nodes before are drawn.
  const bool needs_ancestors = detail.keep_structure || partial;
  std::vector<uint32_t> needed;
  for (uint32_t n = 0; n < cut.size(); ++n) {
    if (!cut[n] || model.has(n)) continue;
    if (needs_ancestors || drawn_primitives(model.graph.nodes[n], cut) != 0) needed.push_back(n);
  }
  // Textures follow all the nodes, which must wait for them.
  const bool loads_first = needs_ancestors || reader.index().signature.has_uvs;
  if (loads_first) reader.read_textures(load_nexus_nodes(reader, needed, model));
  if (!loads_first) reader.expect(needed);
  if (needs_ancestors) cut = loaded_cut(model);

  const auto payload_of = [&](uint32_t n) {
    return loads_first ? std::move(model.payloads[n]) : reader.read_node(n).value();
  };
  Content content;
  if (detail.keep_structure) {
    content = std::move(model);
  } else {
    const uint64_t known_bytes = source.position() + source.known_remaining();
    content =
        weld_cut(model, cut, {reader.source().origin, known_bytes, payload_of}, detail, report);
  }
  reader.finish(detail.stops_early());
  return {std::string(reader.format()), reader.cut_at().value_or(reader.index().file_size()),
          reader.source(), std::move(content)};
}

uint32_t check_nexus(nexus::Reader& reader) {
  NodeModel model = reader.model();
  const std::vector<uint32_t> all = count_to(model.payloads.size());
  uint32_t checked = 0;
  for (std::span<const uint32_t> left = all; !left.empty() && !reader.cut_at();) {
    const size_t count = std::min<size_t>(left.size(), 8 * size_t{thread_count()});
    const std::span<const uint32_t> batch = load_nexus_nodes(reader, left.first(count), model);
    const auto check = [&](size_t i) {
      if (model.graph.nodes[batch[i]].primitives() != 0) model.decode(batch[i]);
      model.payloads[batch[i]] = Bytes();
    };
    parallel_for(batch.size(), check, 1);
    checked += static_cast<uint32_t>(batch.size());
    left = left.subspan(count);
  }
  reader.read_textures(all);
  reader.finish(false);
  return checked;
}

}  // namespace aqp
