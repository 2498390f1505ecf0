// A .p3dw and an .apo refine everywhere at once, by a chain of chunks of which each needs the one
// before. A camera calls for a prefix of it.
#include <map>

#include "apo/decoder.h"
#include "p3dw/decoder.h"
#include "p3dw/read.h"
#include "render/refiner.h"
#include "render/snapshot.h"

namespace aqp {
namespace {

class ChainRefiner : public Refiner {
 public:
  std::vector<uint32_t> lacking(const Camera& camera) final {
    const size_t length = length_for(smallest_detail(camera, source(), style_.target));
    std::vector<uint32_t> chunks(chain_.data(), chain_.data() + length);
    std::erase_if(chunks, [&](uint32_t chunk) { return was_held_[chunk]; });
    return chunks;
  }

  bool decode(std::vector<ReadChunk> chunks, Showing showing) final {
    for (ReadChunk& read : chunks) {
      is_held_[read.chunk] = true;
      early_.emplace(read.chunk, std::move(read.payload));
    }
    std::vector<Chunk> links;
    for (; added_ < chain_.size() && early_.contains(chain_[added_]); ++added_) {
      const uint32_t chunk = chain_[added_];
      links.push_back({head_.index[chunk].label, std::move(early_.extract(chunk).mapped())});
      pace_.add(links.back().payload.size());
    }
    add(links, added_ == chain_.size());
    if (!pace_.takes_one(showing)) return false;
    set_aside();
    return true;
  }

  void publish() final {
    was_held_ = is_held_;
    show();
  }

 protected:
  ChainRefiner(ContainerHead head, const Style& style)
      : head_(std::move(head)), style_(style), was_held_(head_.index.size()), is_held_(was_held_) {}

  const SourceInfo& source() const { return head_.header.source; }

  // How much of the chain it takes to show a detail of this length. It may run beside the next two.
  virtual size_t length_for(double detail) const = 0;
  virtual void add(std::span<const Chunk> links, bool are_last) = 0;
  // Copies what has been decoded; show() gives the last such copy to the drawer.
  virtual void set_aside() = 0;
  virtual void show() = 0;

  ContainerHead head_;
  Style style_;
  std::vector<uint32_t> chain_;

 private:
  std::vector<bool> was_held_;  // for each chunk, at the last publish()

  // The rest is decode()'s.
  std::vector<bool> is_held_;
  std::map<uint32_t, Bytes> early_;
  size_t added_ = 0;
  SnapshotPace pace_;
};

class LevelRefiner final : public ChainRefiner {
 public:
  LevelRefiner(ContainerReader& reader, const Style& style)
      : ChainRefiner(reader.head(), style), decoder_(source(), p3dw::read_first_level(reader)) {
    chain_ = p3dw::find_refinements(head_, decoder_.directory());
    set_aside();
    show();
  }

  Drawer* drawer() override { return shown_->drawer.get(); }

 private:
  size_t length_for(double detail) const override {
    return p3dw::last_wanted_level(decoder_.directory(), {{}, style_.target.triangles, detail});
  }
  void add(std::span<const Chunk> links, bool /*are_last*/) override {
    for (const Chunk& link : links) decoder_.refine(link.payload);
  }
  void set_aside() override {
    next_ = std::make_unique<Snapshot>(source(), decoder_.mesh(), style_);
  }
  void show() override {
    if (next_) shown_ = std::move(next_);
  }

  p3dw::Decoder decoder_;
  std::unique_ptr<Snapshot> next_;
  std::unique_ptr<Snapshot> shown_;
};

// There is one drawer, whose tree grows, so that the GPU is given only what is new.
class OctreeRefiner final : public ChainRefiner {
 public:
  OctreeRefiner(ContainerReader& reader, Style style)
      : ChainRefiner(reader.head(), style), decoder_(apo::read_first_chunk(reader)) {
    chain_ = head_.later_chunks(apo::chunk_kind);
    style.arrival_frames = 0;  // they arrive in earnest
    shown_.emplace(source(), decoder_.model(), style);
  }

  Drawer* drawer() override { return shown_->drawer.get(); }

 private:
  size_t length_for(double detail) const override {
    const int level = std::get<apo::OctreeModel>(shown_->model.content).level_under(detail);
    return apo::chunks_down_to(head_, level).size();
  }
  void add(std::span<const Chunk> links, bool are_last) override {
    decoder_.add(links);
    if (are_last) decoder_.require_complete();
  }
  void set_aside() override { next_.emplace(decoder_.model().tree, decoder_.model().arrivals); }
  void show() override {
    auto& model = std::get<apo::OctreeModel>(shown_->model.content);
    if (next_) std::tie(model.tree, model.arrivals) = std::move(*next_);
    next_.reset();
  }

  apo::Decoder decoder_;
  std::optional<std::pair<apo::Octree, std::vector<apo::Arrival>>> next_;
  std::optional<Snapshot> shown_;
};

}  // namespace

std::unique_ptr<Refiner> make_level_refiner(ContainerReader& reader, const Style& style) {
  return std::make_unique<LevelRefiner>(reader, style);
}

std::unique_ptr<Refiner> make_octree_refiner(ContainerReader& reader, const Style& style) {
  return std::make_unique<OctreeRefiner>(reader, style);
}

}  // namespace aqp
