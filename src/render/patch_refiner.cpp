// The tiles of an .aqp are decoded as their parents are. The coarse ones say which others the
// camera calls for, and coarse to fine is also the order of their error on the screen.
#include <map>

#include "aqp/tile_set.h"
#include "render/refiner.h"
#include "render/snapshot.h"
#include "view/patch_cut.h"

namespace aqp {
namespace {

class PatchRefiner final : public Refiner {
 public:
  PatchRefiner(ContainerReader& reader, const Style& style)
      : style_(style),
        tiles_(reader),
        ceiling_(tiles_.root().directory.finest_levels),
        survey_chunks_(tiles_.chunks_for(ceiling_, {}, survey_level)),
        is_added_(reader.index().size()) {
    is_added_[0] = true;
    PatchRefiner::decode({}, Showing::now);
    PatchRefiner::publish();
  }

  std::vector<uint32_t> lacking(const Camera& camera) override {
    std::vector<uint32_t> chunks = survey_chunks_;
    if (shown_.survey) {
      const double tolerance = style_.target.tolerance.value_or(usual_patch_edge_pixels);
      const Bytes levels = levels_worth_reading(*shown_.survey, {&camera, 1}, tolerance);
      chunks = tiles_.chunks_for(ceiling_, levels);
    }
    std::erase_if(chunks, [&](uint32_t chunk) { return shown_.is_held[chunk]; });
    return chunks;
  }

  bool decode(std::vector<ReadChunk> chunks, Showing showing) override {
    for (ReadChunk& read : chunks) orphans_.emplace(read.chunk, std::move(read.payload));
    std::vector<ReadChunk> ready;
    for (auto orphan = orphans_.begin(); orphan != orphans_.end();) {
      if (!is_added_[tiles_.parent_of(orphan->first)]) {
        ++orphan;
        continue;
      }
      is_added_[orphan->first] = true;
      pace_.add(orphan->second.size());
      ready.push_back({orphan->first, std::move(orphan->second)});
      orphan = orphans_.erase(orphan);
    }
    tiles_.add(ready);

    const auto patches = [&] { return tiles_.decoder().patches(tiles_.levels(ceiling_)); };
    const auto is_added = [&](uint32_t chunk) { return is_added_[chunk]; };
    if (!next_.survey && std::ranges::all_of(survey_chunks_, is_added)) {
      next_.survey = std::make_shared<PatchModel>(patches());
    }
    next_.is_held = is_added_;
    for (const auto& [chunk, payload] : orphans_) next_.is_held[chunk] = true;
    if (!pace_.takes_one(showing)) return false;
    next_.snapshot = std::make_shared<Snapshot>(tiles_.root().source, patches(), style_);
    return true;
  }

  void publish() override {
    shown_.survey = next_.survey;
    shown_.is_held = next_.is_held;
    if (next_.snapshot) shown_.snapshot = std::move(next_.snapshot);
  }

  Drawer* drawer() override { return shown_.snapshot->drawer.get(); }

 private:
  struct State {
    std::vector<bool> is_held;  // for each chunk
    std::shared_ptr<const PatchModel> survey;
    std::shared_ptr<Snapshot> snapshot;
  };

  Style style_;
  TileSet tiles_;
  LayerLevels ceiling_;
  std::vector<uint32_t> survey_chunks_;
  State shown_;

  // The rest is decode()'s.
  State next_;
  std::vector<bool> is_added_;
  std::map<uint32_t, Bytes> orphans_;  // whose parents have yet to come
  SnapshotPace pace_;
};

}  // namespace

std::unique_ptr<Refiner> make_patch_refiner(ContainerReader& reader, const Style& style) {
  return std::make_unique<PatchRefiner>(reader, style);
}

}  // namespace aqp
