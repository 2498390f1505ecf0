// The nodes of a .bmt or .catp are decoded in any order, and each shows as soon as its parents do.
#include <algorithm>
#include <map>

#include "base/parallel.h"
#include "render/node_drawer.h"
#include "render/refiner.h"

namespace aqp {
namespace {

class NodeRefiner final : public Refiner {
 public:
  NodeRefiner(Model model, const Style& style)
      : model_(std::move(model)),
        nodes_(std::get<NodeModel>(model_.content)),
        owner_(make_drawer(model_, style)),
        drawer_(dynamic_cast<NodeDrawer&>(*owner_)) {
    for (uint32_t n = 0; n < nodes_.chunks.size(); ++n) {
      if (!nodes_.has(n)) node_of_chunk_.emplace(nodes_.chunks[n], n);
    }
    has_any_ = node_of_chunk_.empty();
  }

  std::vector<uint32_t> lacking(const Camera& camera) override {
    std::vector<uint32_t> wanted = drawer_.lacking(camera);
    // Nothing is to hold up the first frame.
    const auto is_root = [&](uint32_t n) { return nodes_.graph.nodes[n].parents.empty(); };
    if (!has_any_ && std::ranges::any_of(wanted, is_root))
      std::erase_if(wanted, std::not_fn(is_root));
    has_any_ |= wanted.empty();
    for (uint32_t& node : wanted) node = nodes_.chunks[node];
    return wanted;
  }

  bool decode(std::vector<ReadChunk> chunks, Showing /*showing*/) override {
    decoded_.resize(chunks.size());
    const auto prepare = [&](size_t i) {
      const uint32_t node = node_of_chunk_.at(chunks[i].chunk);
      decoded_[i] = {node, drawer_.painter().prepare(node, chunks[i].payload)};
    };
    parallel_for(chunks.size(), prepare, 1);
    return true;
  }

  void publish() override {
    for (auto& [node, buffers] : std::exchange(decoded_, {})) {
      drawer_.adopt(node, std::move(buffers));
      has_any_ = true;
    }
  }

  Drawer* drawer() override { return has_any_ ? &drawer_ : nullptr; }

 private:
  Model model_;
  const NodeModel& nodes_;
  std::unique_ptr<Drawer> owner_;
  NodeDrawer& drawer_;
  std::map<uint32_t, uint32_t> node_of_chunk_;
  bool has_any_ = false;
  std::vector<std::pair<uint32_t, std::unique_ptr<NodeBuffers>>> decoded_;
};

}  // namespace

std::unique_ptr<Refiner> make_node_refiner(ContainerReader& reader,
                                           NodeModel (*open)(ContainerReader&),
                                           const Style& style) {
  return std::make_unique<NodeRefiner>(Model{{}, 0, reader.header().source, open(reader)}, style);
}

}  // namespace aqp
