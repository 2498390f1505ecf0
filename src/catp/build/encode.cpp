#include "catp/build/encode.h"

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "base/error.h"
#include "catp/build/clip.h"
#include "catp/build/coarsen.h"
#include "catp/build/shading.h"
#include "catp/build/survey.h"

namespace aqp::catp {
namespace {

// The most that the work on a triangle fills, in any stage.
constexpr uint64_t bytes_per_triangle = 300;
constexpr uint64_t most_cells = 16;
// The RMS distance that quantisation adds, in steps of the lattice.
constexpr double rounding_steps = 0.1;
// How far the worst of a surface strays, for its RMS distance.
constexpr float peak_to_rms = 3;

// Only what decides its colour: materials, textures, and one of each kind of attribute.
Mesh take_look(FragmentedMesh& model, const Spill& spill) {
  const Fragment first = get_fragment(spill, model.fragments[0]);
  Mesh look = extract(first, std::array{0u}).mesh;
  look.materials = model.materials;
  look.textures = std::move(model.textures);
  if (!look.colors.empty()) look.triangle_colors.clear();
  look.colors.clear();
  return look;
}

class Builder {
 public:
  Builder(const EncodeOptions& options, const Workshop& workshop, Report& report)
      : spill_(workshop.spill),
        memory_(workshop.memory),
        options_(options),
        report_(report),
        fragments_(spill_, memory_ / 4) {}

  SpilledContainer build(FragmentedMesh model) && {
    const Partition partition = clip_to_leaves(model);
    unfold_occupied(partition);
    merge_and_simplify();

    SpilledContainer file{{Codec::catp, version, model.source}, {}};
    file.chunks.push_back({index_label, spill_.put(encode_index(index_))});
    for (size_t n = 0; n < payloads_.size(); ++n) {
      file.chunks.push_back({node_label(index_.diamonds[n]), payloads_[n]});
    }
    report_.figure("nodes", payloads_.size());
    report_.figure("stored_vertices", index_.stored_vertices);
    return file;
  }

 private:
  // Each task works on so many triangles at most. Progress is counted toward `total` tasks.
  void run_tasks(Stage& stage, size_t total, size_t begin, size_t end, uint64_t triangles,
                 const std::function<void(uint32_t)>& task) {
    const Workshop workshop{spill_, memory_ / 2};
    std::mutex mutex;
    size_t done = total - end;
    workshop.for_each(end - begin, bytes_per_triangle * triangles, [&](size_t i) {
      task(static_cast<uint32_t>(begin + i));
      const std::scoped_lock lock(mutex);
      stage.progress(static_cast<double>(++done) / static_cast<double>(total));
    });
  }

  void run_stage(const char* name, size_t count, const std::function<void(uint32_t)>& task) {
    Stage stage(report_, name);
    run_tasks(stage, count, 0, count, fragment_primitives, task);
  }

  Partition clip_to_leaves(FragmentedMesh& model) {
    const Grid places = grid_of_places(model.source);
    const Mesh look = take_look(model, spill_);
    std::optional<SurfaceColor> colors;
    if (look.has_color()) {
      const bool is_textured = !look.textures.empty() && !look.uvs.empty();
      report_.loss("baked {} into vertex colours", is_textured
                                                       ? counted(look.textures.size(), "texture")
                                                       : "the colours of the triangles");
      colors.emplace(look);
    }

    Survey survey(places, options_.fragment);
    Shading shading(model.source, colors ? &*colors : nullptr, spill_, memory_ / 4);
    run_stage("survey", model.fragments.size(), [&](uint32_t f) {
      Fragment fragment = get_fragment(spill_, model.fragments[f]);
      survey.add(f, fragment.mesh);
      shading.add(f, std::move(fragment));
    });
    survey.report_losses(model, report_);
    index_.color_bits = colors ? 8 : survey.color_bits();
    Partition partition = std::move(survey).partition();

    run_stage("shade", shading.group_count(), [&](uint32_t group) { shading.sum(group); });
    if (shading.welded_vertices() != 0) {
      report_.warn("welded {} where open edges met",
                   counted(shading.welded_vertices(), "vertex", "vertices"));
    }
    run_stage("clip", model.fragments.size(), [&](uint32_t f) {
      Fragment fragment = take_fragment(spill_, model.fragments[f]);
      shading.apply(f, fragment);
      for (const auto& [leaf, draft] : clip(fragment, partition, places, index_.color_bits)) {
        fragments_.put(leaf, f, pack(draft));
      }
    });
    return partition;
  }

  void unfold_occupied(const Partition& partition) {
    std::unordered_set<Path> occupied;
    for (Path path : fragments_.filled()) {
      while (path != 0 && occupied.insert(path).second) path /= 2;
    }
    if (occupied.empty())
      fail(Fault::unsuitable, "no triangle has three different vertices; check the input");
    index_.diamonds = unfold([&](Path path) { return occupied.contains(path); },
                             [&](const ivec3& center) { return partition.is_split(center); });
  }

  // The diamonds of one depth need nothing of each other.
  void merge_and_simplify() {
    Stage stage(report_, "simplify");
    const std::vector<Diamond>& diamonds = index_.diamonds;
    payloads_.resize(diamonds.size());
    drifts_.resize(diamonds.size());
    for (size_t end = diamonds.size(), begin = end; end != 0; end = begin) {
      while (begin != 0 && diamonds[begin - 1].depth == diamonds[end - 1].depth) --begin;
      run_tasks(stage, diamonds.size(), begin, end, most_cells * options_.fragment,
                [&](uint32_t n) { build_node(n); });
    }
    index_.stored_vertices = stored_vertices_;
  }

  // Counts the cells' triangles.
  Draft merge_cells(Diamond& diamond) {
    std::vector<Draft> drafts;
    for (Cell& cell : diamond.cells) {
      Draft& draft = drafts.emplace_back(unpack(fragments_.take(cell.path)));
      number_copies(draft.vertices);
      cell.triangles = static_cast<uint32_t>(draft.triangles.size());
    }
    if (diamond.triangles() > most_node_triangles) {
      fail(Fault::limit, "over {} triangles meet in one diamond; simplify the model first",
           most_node_triangles);
    }
    auto [merged, stored_vertices] = weld(drafts);
    stored_vertices_ += stored_vertices;
    return std::move(merged);
  }

  void build_node(uint32_t number) {
    Diamond& diamond = index_.diamonds[number];
    Draft merged = merge_cells(diamond);
    const LocalFrame frame = diamond.frame();
    NodeMesh mesh{{merged.vertices.begin(), merged.vertices.end()}, merged.triangles};
    for (Vertex& vertex : mesh.vertices) vertex.point = frame.point(vertex.point);
    payloads_[number] = spill_.put(encode_node(mesh, diamond, index_.color_bits));
    if (number == 0) return;

    const Coarsening coarse = coarsen(std::move(merged), diamond, index_.color_bits);
    for (const auto& [whole, draft] : coarse.fragments) fragments_.put(whole, 0, pack(draft));
    const double squared =
        inherited_drift(diamond) / frame.unit / frame.unit + coarse.deviation * coarse.deviation;
    const double rounding = rounding_steps * coarse_step(diamond);
    drifts_[number] = squared * frame.unit * frame.unit;
    diamond.deviation = static_cast<float>(std::sqrt(squared + rounding * rounding));
    diamond.blur = std::max(static_cast<float>(coarse.edge / 2), peak_to_rms * diamond.deviation);
  }

  double inherited_drift(const Diamond& diamond) const {
    double sum = 0;
    for (const Cell& cell : diamond.cells) {
      if (cell.child != none) sum += drifts_[cell.child] * cell.triangles;
    }
    return sum / static_cast<double>(std::max<uint64_t>(diamond.triangles(), 1));
  }

  Spill& spill_;
  uint64_t memory_;  // half for the tasks, and a quarter each for the fragments and the shading
  const EncodeOptions& options_;
  Report& report_;
  Bins fragments_;  // by path: those whose diamond is yet to be built
  Index index_;
  std::atomic<uint64_t> stored_vertices_ = 0;
  // For each diamond. A drift is how far its coarse fragments are from the source, in squared
  // places.
  std::vector<Spill::Handle> payloads_;
  std::vector<double> drifts_;
};

}  // namespace

SpilledContainer encode(FragmentedMesh model, const EncodeOptions& options,
                        const Workshop& workshop, Report& report) {
  if (model.is_cloud()) {
    fail(Fault::unsuitable, "it has no triangles; use bmt-encode, or aqp-reconstruct first");
  }
  if (!fits_floats(grid_of_places(model.source))) {
    fail(Fault::unsuitable, "its coordinates are too large for floats; scale it down");
  }
  return Builder(options, workshop, report).build(std::move(model));
}

Container encode(Mesh mesh, const EncodeOptions& options, Report& report) {
  Spill spill(UINT64_MAX);
  return gather(encode(fragment_mesh(std::move(mesh), spill), options, {spill, UINT64_MAX}, report),
                spill);
}

}  // namespace aqp::catp
