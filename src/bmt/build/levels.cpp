#include "bmt/build/levels.h"

#include <cmath>

#include "bmt/build/layers.h"
#include "bmt/build/mesh_reducer.h"
#include "bmt/build/partition.h"
#include "container/container.h"

namespace aqp::bmt {
namespace {

// The paper halves each level, so that the coarse ones together are as large as the finest. These
// are a third of it, and each halves the length of an edge.
constexpr double mesh_ratio = 4;
// Voxels come in few sizes, so a cloud falls by this or up to twice as much.
constexpr double cloud_ratio = 3;
// A coarse level has smaller nodes, so that a cut can still choose among some.
constexpr uint64_t least_cells = 4;
constexpr uint64_t least_coarse_node = 4096;
// The root is all that a viewer needs for its first picture.
constexpr uint64_t most_root_primitives = 2048, most_root_bytes = 10'000;
// Below this no picture is left, however many bytes the attributes take.
constexpr uint64_t least_root_primitives = 64;
// A thumbnail needs a texture of about 200 by 200.
constexpr uint64_t most_textured_root_bytes = 20'000;
// So many texels weigh as much as a triangle. Nodes are sized by whichever weighs more, and while
// that is the texture, it is the texture that shrinks from level to level.
constexpr uint64_t texels_a_triangle = 64;
// However large their texture, fewer triangles would only make atlases of empty corners.
constexpr uint64_t least_textured_node = 32;
// A level that passes on more of its primitives than this has stalled.
constexpr double most_passed_on = 0.75;
// A surface that is off by some distance shows it in outline and shading over several times that.
constexpr double blur_of_deviation = 3;
// The progress bar moves after so many cells.
constexpr size_t cells_per_report = 256;

// What is tried, each after the one before has stalled.
enum class Resort { usual_nodes, large_nodes, no_locks };

uint64_t weight_of(uint64_t primitives, uint64_t texels) {
  return std::max(primitives, texels / texels_a_triangle);
}

Sphere sphere_around(const Mesh& mesh, const Grid& grid) {
  Sphere sphere{local_bounds(mesh).center()};
  for (const vec3& position : mesh.positions) {
    sphere.radius = std::max(sphere.radius, squared_length(dvec3(position) - sphere.center));
  }
  sphere.radius = std::sqrt(sphere.radius) + grid.step;  // which rounding does not exceed
  return sphere;
}

std::vector<NodePatch> patches_of(const Parts& cell) {
  std::vector<NodePatch> patches;
  for (const Part& part : cell) {
    if (patches.empty() || patches.back().child != part.child) patches.push_back({part.child});
    patches.back().primitives += part.primitives;
  }
  return patches;
}

// Until finish(), nodes are numbered as they are made, and their levels count from the finest.
class LevelBuilder {
 public:
  LevelBuilder(const FragmentedMesh& model, Textures& textures, const LevelOptions& options,
               const NodeEncoder& encode, const Workshop& workshop, Report& report)
      : model_(model),
        textures_(textures),
        options_(options),
        encode_(encode),
        workshop_(workshop),
        report_(report),
        reducer_(model.is_cloud()
                     ? make_cloud_reducer({model.source.lo, model.source.hi}, cloud_ratio)
                     : make_mesh_reducer(model.source, options.grid, mesh_ratio)) {}

  Levels build() && {
    Stage stage(report_, "build");
    Parts parts = source_parts();
    const auto source_count = static_cast<double>(primitive_count(parts));
    while (!parts.empty()) {
      const uint64_t count = primitive_count(parts);
      // The work on a level, and on all after it, goes by its size.
      const double left = static_cast<double>(count) / source_count;
      const double share = options_.flat ? 1 : left * (1 - 1 / mesh_ratio);
      parts = add_level(std::move(parts), [&](double done) {
        stage.progress(std::clamp(1 - left + share * done, 0.0, 1.0));
      });
      const double kept_for_texels = static_cast<double>(texels_) / texels_a_triangle;
      const double passed_on = static_cast<double>(primitive_count(parts)) - kept_for_texels;
      if (passed_on > most_passed_on * static_cast<double>(count)) escalate();
    }
    return finish();
  }

 private:
  Parts source_parts() const {
    Parts parts;
    uint64_t left = model_.is_cloud() ? model_.source.vertices : model_.source.triangles;
    for (const Spill::Handle& fragment : model_.fragments) {
      parts.push_back(
          {fragment, static_cast<uint32_t>(std::min<uint64_t>(left, fragment_primitives))});
      left -= parts.back().primitives;
    }
    return parts;
  }

  uint32_t cell_size(uint64_t count) const {
    if (resort_ != Resort::usual_nodes) return options_.tangled_node_primitives;
    const uint64_t weight = weight_of(count, texels_);
    const uint64_t share = std::max(weight / least_cells, least_coarse_node);
    const uint64_t most = options_.flat ? options_.node_primitives
                                        : std::min<uint64_t>(share, options_.node_primitives);
    return static_cast<uint32_t>(std::max(most * count / weight, least_textured_node));
  }

  void escalate() {
    if (resort_ == Resort::large_nodes) {
      report_.warn("the triangles are too tangled to simplify in parts; coarse cuts may have gaps");
      reducer_->unlock();
    }
    resort_ = resort_ == Resort::usual_nodes ? Resort::large_nodes : Resort::no_locks;
  }

  // Returns what goes on to the next, which is nothing after the last.
  Parts add_level(Parts parts, const std::function<void(double)>& progress) {
    const uint64_t count = primitive_count(parts);
    const uint32_t most = cell_size(count);
    const uint64_t task_memory =
        std::min<uint64_t>(most, count) * memory_per_primitive(parts) + textures_.task_memory();
    const bool is_odd = level_starts_.size() % 2 == 1;
    const std::vector<Parts> cells = partition(std::move(parts), most, is_odd, workshop_);
    const auto first = static_cast<uint32_t>(nodes_.size());
    textures_.keep_skins(level_starts_.empty() ? 0 : level_starts_.back(), first + cells.size());
    texels_ = 0;
    level_starts_.push_back(first);
    nodes_.resize(first + cells.size());
    payloads_.resize(nodes_.size());

    std::vector<Spill::Handle> merged(cells.size());
    workshop_.for_each(cells.size(), task_memory, [&](size_t c) {
      nodes_[first + c].patches = patches_of(cells[c]);
      const Fragment cell = take_merged(cells[c], workshop_.spill);
      reducer_->survey(cell);
      merged[c] = put_fragment(workshop_.spill, cell);
    });
    reducer_->settle();

    Parts coarser(cells.size());
    for (size_t done = 0; done < cells.size(); done += cells_per_report) {
      progress(static_cast<double>(done) / static_cast<double>(cells.size()));
      workshop_.for_each(
          std::min(cells_per_report, cells.size() - done), task_memory, [&](size_t i) {
            const size_t c = done + i;
            coarser[c] = add_node(static_cast<uint32_t>(first + c),
                                  take_fragment(workshop_.spill, merged[c]), cells.size() == 1);
          });
    }
    std::erase_if(coarser, [](const Part& part) { return part.primitives == 0; });
    return coarser;
  }

  // Returns its stand-in, if it has one.
  Part add_node(uint32_t number, Fragment cell, bool is_alone) {
    Node& node = nodes_[number];
    node.bounds = sphere_around(cell.mesh, options_.grid);
    const double inherited = inherited_deviation(node);
    const uint64_t texels = textures_.texels_of(cell.mesh, node.patches);
    const uint64_t weight = weight_of(cell.primitive_count(), texels);
    if (options_.flat || (is_alone && weight <= most_root_primitives)) {
      Bytes payload = encode(node, reducer_->keep(cell));
      const uint64_t most_bytes = textures_.are_used() ? most_textured_root_bytes : most_root_bytes;
      if (options_.flat || payload.size() <= most_bytes || weight <= least_root_primitives) {
        payloads_[number] = workshop_.spill.put(std::move(payload));
        return {};
      }
    }
    auto [piece, stand_in] = reduce(number, std::move(cell), texels);
    payloads_[number] = workshop_.spill.put(encode(node, std::move(piece)));
    const double deviation = std::hypot(inherited, stand_in.deviation);
    node.deviation = static_cast<float>(deviation);
    node.blur = static_cast<float>(
        std::max(stand_in.gap, model_.is_cloud() ? 0 : blur_of_deviation * deviation));
    return {put_fragment(workshop_.spill, stand_in.fragment), stand_in.fragment.primitive_count(),
            number};
  }

  std::pair<Piece, StandIn> reduce(uint32_t number, Fragment cell, uint64_t texels) {
    if (!textures_.are_used()) return reducer_->reduce(std::move(cell), 0);
    Mesh textured = cell.mesh;
    textures_.strip(cell.mesh);
    const uint64_t fewer = texels / 4;  // for half the resolution
    auto [piece, stand_in] = reducer_->reduce(std::move(cell), fewer / texels_a_triangle);
    Mesh& coarse = stand_in.fragment.mesh;
    const Textures::Skin skin =
        textures_.bake(number, coarse, stand_in.deviation, fewer, textured, nodes_[number].patches);
    texels_ += skin.texels;
    // Long edges hide nothing where no triangle has gone.
    const bool is_intact = coarse.triangles.size() == textured.triangles.size();
    stand_in.gap = std::max(skin.texel, is_intact ? 0 : stand_in.gap);
    piece.mesh = std::move(textured);
    return {std::move(piece), std::move(stand_in)};
  }

  // How far the node's own primitives are from the finest.
  double inherited_deviation(const Node& node) const {
    double squares = 0;
    for (const auto& [child, primitives] : node.patches) {
      if (child != none) squares += primitives * std::pow(double{nodes_[child].deviation}, 2);
    }
    return std::sqrt(squares / static_cast<double>(node.primitives()));
  }

  Bytes encode(Node& node, Piece piece) const {
    if (model_.is_cloud()) {
      std::erase_if(node.patches, [](const NodePatch& patch) { return patch.child == none; });
      for (NodePatch& patch : node.patches) patch.primitives = 0;
      node.patches.push_back({none, piece.mesh.vertex_count()});
    }
    textures_.dress(piece.mesh, node.patches);
    return encode_(std::move(piece), node.patches);
  }

  Levels finish() {
    Levels levels{{{}, model_.is_cloud()}, {}};
    std::vector<uint32_t> numbers(nodes_.size());
    auto end = static_cast<uint32_t>(nodes_.size());
    // Levels beyond those that a container has count as the coarsest.
    const auto top =
        static_cast<uint32_t>(std::min<size_t>(level_starts_.size() - 1, highest_chunk_level));
    for (auto height = static_cast<uint32_t>(level_starts_.size()); height-- > 0;) {
      for (uint32_t n = level_starts_[height]; n < end; ++n) {
        numbers[n] = static_cast<uint32_t>(levels.payloads.size());
        nodes_[n].level = static_cast<uint8_t>(top - std::min(height, top));
        levels.graph.nodes.push_back(std::move(nodes_[n]));
        levels.payloads.push_back(payloads_[n]);
      }
      end = level_starts_[height];
    }
    for (Node& node : levels.graph.nodes) {
      for (NodePatch& patch : node.patches) {
        if (patch.child != none) patch.child = numbers[patch.child];
      }
    }
    report_.figure("levels", level_starts_.empty() ? 0 : top + 1);
    report_.figure("nodes", numbers.size());
    return levels;
  }

  const FragmentedMesh& model_;
  Textures& textures_;
  const LevelOptions& options_;
  const NodeEncoder& encode_;
  const Workshop& workshop_;
  Report& report_;
  std::unique_ptr<Reducer> reducer_;
  Resort resort_ = Resort::usual_nodes;
  std::atomic<uint64_t> texels_ = textures_.source_texels();  // on the parts of the next level

  std::vector<Node> nodes_;
  std::vector<Spill::Handle> payloads_;
  std::vector<uint32_t> level_starts_;
};

}  // namespace

Levels build_levels(const FragmentedMesh& model, Textures& textures, const LevelOptions& options,
                    const NodeEncoder& encode, const Workshop& workshop, Report& report) {
  return LevelBuilder(model, textures, options, encode, workshop, report).build();
}

}  // namespace aqp::bmt
