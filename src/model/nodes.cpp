#include "model/nodes.h"

#include <algorithm>
#include <limits>

#include "base/error.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "geometry/assemble.h"

namespace aqp {
namespace {

// So many are decoded side by side, unless that is fewer than there are threads.
constexpr uint64_t batch_primitives = 1 << 18;

// What a node takes off the squared error for each triangle that it adds, under the root. The
// second term orders nodes whose surface is flat, and the third keeps any from being left out.
double worth(const Node& node) {
  return (node.deviation + 1e-3 * node.blur) * node.blur + std::numeric_limits<double>::min();
}

// Decodes and welds the nodes that the cut draws, a batch at a time. `payload_of` is asked for each
// in order, and `after_batch` may take what there is from the assembler.
void assemble_nodes(const NodeModel& model, const NodeCut& cut, Assembler& assembler,
                    const std::function<Bytes(uint32_t)>& payload_of,
                    const std::function<void(double done)>& after_batch) {
  const std::vector<Node>& nodes = model.graph.nodes;
  const unsigned threads = thread_count();
  for (uint32_t next = 0; next < nodes.size();) {
    std::vector<std::pair<uint32_t, Bytes>> batch;
    // One thread does best with one piece, which stays in its cache.
    const uint64_t enough = threads == 1 ? 1 : batch_primitives;
    for (uint64_t count = 0; next < nodes.size() && (count < enough || batch.size() < threads);
         ++next) {
      if (!cut[next] || drawn_primitives(nodes[next], cut) == 0) continue;
      batch.emplace_back(next, payload_of(next));
      count += nodes[next].primitives();
    }
    std::vector<Piece> pieces(batch.size());
    const auto decode = [&](size_t i) {
      pieces[i] = model.decoder->decode(model.graph, batch[i].first, batch[i].second);
    };
    parallel_for(batch.size(), decode, 1);
    for (size_t i = 0; i < batch.size(); ++i) {
      assembler.add(std::move(pieces[i]), nodes[batch[i].first], cut);
    }
    after_batch(static_cast<double>(next) / static_cast<double>(nodes.size()));
  }
}

// Tells the reader of the nodes that `is_needed`.
void expect_nodes(const NodeModel& model, ContainerReader& reader,
                  const std::function<bool(uint32_t)>& is_needed) {
  std::vector<uint32_t> chunks;
  for (uint32_t n = 0; n < model.chunks.size(); ++n) {
    if (is_needed(n)) chunks.push_back(model.chunks[n]);
  }
  reader.expect(chunks);
}

void load_payloads(NodeModel& model, ContainerReader& reader, const NodeCut& cut) {
  model.payloads.resize(cut.size());
  const auto is_needed = [&](uint32_t n) { return cut[n] && !model.has(n); };
  expect_nodes(model, reader, is_needed);
  for (uint32_t n = 0; n < cut.size(); ++n) {
    if (!is_needed(n)) continue;
    std::optional<Bytes> payload = reader.read(model.chunks[n]);
    if (!payload) {
      if (drawn_primitives(model.graph, loaded_cut(model)) != 0) return;
      const IndexEntry& entry = reader.index()[model.chunks[n]];
      fail_cut_off_in_first("node", *reader.cut_at(), entry.range().end);
    }
    if (payload->empty()) fail_damaged("node {} is empty", n);
    model.payloads[n] = std::move(*payload);
  }
}

}  // namespace

NodeCut wanted_cut(const NodeGraph& graph, const SourceInfo& source, const Detail& detail) {
  const NodeCut chosen = detail.choose_nodes ? detail.choose_nodes(source, graph) : NodeCut();
  const auto urgency = [&](uint32_t n) {
    const Node& node = graph.nodes[n];
    const bool is_out =
        node.level > detail.level.value_or(UINT8_MAX) || (!chosen.empty() && !chosen[n]);
    return is_out ? 0 : worth(node);
  };
  return select_cut(graph, {urgency, detail.triangles.value_or(UINT64_MAX)});
}

NodeCut loaded_cut(const NodeModel& model) {
  return select_cut(model.graph, {.urgency = [](uint32_t) { return 1.0; },
                                  .is_available = [&](uint32_t n) { return model.has(n); }});
}

Mesh assemble_cut(const NodeModel& model, const NodeCut& cut) {
  Assembler assembler;
  assemble_nodes(
      model, cut, assembler, [&](uint32_t n) { return model.payloads[n]; }, [](double) {});
  return assembler.take();
}

Content read_nodes(NodeModel model, ContainerReader& reader, const Detail& detail, Report& report) {
  const SourceInfo& source = reader.header().source;
  NodeCut cut = wanted_cut(model.graph, source, detail);
  // Where a partial file ends decides which of the nodes before are drawn.
  const bool loads_first = detail.keep_structure || reader.is_partial();
  if (loads_first) {
    load_payloads(model, reader, cut);
    cut = loaded_cut(model);
  } else {
    expect_nodes(model, reader, [&](uint32_t n) {
      return cut[n] && drawn_primitives(model.graph.nodes[n], cut) != 0;
    });
  }
  if (detail.keep_structure) {
    reader.finish(report, detail.stops_early());
    return model;
  }
  const auto payload_of = [&](uint32_t n) {
    return loads_first ? std::move(model.payloads[n]) : reader.read(model.chunks[n]).value();
  };
  Mesh mesh =
      weld_cut(model, cut, {source.origin, reader.known_bytes(), payload_of}, detail, report);
  reader.finish(report, detail.stops_early());
  return mesh;
}

Mesh weld_cut(const NodeModel& model, const NodeCut& cut, const NodeFeed& feed,
              const Detail& detail, Report& report) {
  const uint64_t primitives = drawn_primitives(model.graph, cut);
  if (primitives > limits::triangles) {
    fail(Fault::limit, "the cut has {} primitives, above {}; ask for fewer with --triangles",
         primitives, limits::triangles);
  }
  Assembler assembler;
  // No codec gets a triangle into less than a bit, but for a damaged index.
  const uint64_t borne_out = std::min(primitives, 8 * feed.known_bytes);
  if (!detail.take_batch) assembler.reserve(borne_out, model.graph.is_cloud);
  const auto take = [&] {
    Mesh mesh = assembler.take();
    mesh.origin = feed.origin;
    return mesh;
  };
  Stage stage(report, "decode");
  assemble_nodes(model, cut, assembler, feed.payload_of, [&](double done) {
    if (detail.take_batch) detail.take_batch(take());
    stage.progress(done);
  });
  return take();
}

}  // namespace aqp
