// The viewers shade by stored normals, which must agree where nodes meet. So a node waits as a
// draft until all are built, and is compressed once its neighbours have had their say.
#include "bmt/nexus/writer.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>

#include "base/error.h"
#include "bmt/format.h"
#include "bmt/nexus/index.h"
#include "bmt/nexus/sheet.h"
#include "bmt/nexus/source_tag.h"
#include "bmt/nexus/wedges.h"
#include "geometry/joint_table.h"
#include "io/text.h"
#include "mesh/arrays.h"

namespace aqp::nexus {
namespace {

// Every corner may need a vertex of its own.
constexpr uint32_t most_node_triangles = most_batch_count / 3;
// The web viewers hold offsets in 32 bits.
constexpr uint64_t largest_web_file = UINT32_MAX;
// UVs are rounded to this fraction of a texel.
constexpr float uv_steps_a_texel = 4;
// While one node is compressed.
constexpr uint64_t memory_per_primitive = 400;

// What the triangles of one node add to the normal at a joint.
struct Share {
  Joint joint;
  vec3 normal;  // as long as their area, in steps
};

struct Draft {
  Spill::Handle mesh;  // and the colours of its materials
  Spill::Handle shares;
  Spill::Handle texture;
  uint64_t texture_side = 1;
};

// It passes through zero, and its step is a float: a viewer multiplies, and adds nothing.
Grid choose_nexus_grid(const FragmentedMesh& model, const GridOptions& options, Report& report) {
  const Box box{model.source.lo, model.source.hi};
  const Box reach{dvec3(0), glm::max(glm::abs(box.lo), glm::abs(box.hi))};
  const double finest = std::max<double>(std::ldexp(reach.longest_side(), -most_grid_bits),
                                         std::numeric_limits<float>::min());
  const double wanted =
      box.longest_side() == 0 ? finest : choose_grid(box, model.spacing, options).step;
  if (wanted < finest && (options.bits || options.step)) {
    report.warn("raised the step to {:.2g}, since floats are no finer so far from zero", finest);
  }
  const double step = static_cast<float>(std::max(wanted, finest));
  return {glm::floor(box.lo / step) * step, step};
}

// The normals at the joints. Each is that of the finest level on which nodes meet there.
class JointNormals {
 public:
  JointNormals(const NodeGraph& graph, std::span<const Draft> drafts, Spill& spill)
      : uses_(drafts.size()) {
    JointTable table;
    std::vector<uint8_t> levels;
    for (size_t n = drafts.size(); n-- > 0;) {
      std::vector<Share> shares;
      append_bytes(shares, spill.take(drafts[n].shares));
      uses_[n].reserve(shares.size());
      for (const auto& [joint, normal] : shares) {
        const uint32_t sum = table.find_or_add(joint.key, static_cast<uint32_t>(sums_.size()));
        if (sum == sums_.size()) {
          sums_.emplace_back(0);
          levels.push_back(graph.nodes[n].level);
        }
        if (levels[sum] == graph.nodes[n].level) sums_[sum] += normal;
        uses_[n].push_back({joint.vertex, sum});
      }
    }
  }

  // To those that have none.
  void give(size_t node, Mesh& mesh) const {
    mesh.normals.resize(mesh.positions.size(), vec3(0));
    for (const auto& [vertex, sum] : uses_[node]) {
      if (mesh.normals[vertex] == vec3(0)) mesh.normals[vertex] = sums_[sum];
    }
  }

 private:
  struct Use {
    uint32_t vertex, sum;
  };

  std::vector<vec3> sums_;
  std::vector<std::vector<Use>> uses_;  // for each node
};

Bytes shares_of(const Piece& piece, double step) {
  const Mesh& mesh = piece.mesh;
  std::vector<Share> shares;
  std::vector<uint32_t> share_of(mesh.positions.size(), none);
  for (const Joint& joint : piece.joints) {
    share_of[joint.vertex] = static_cast<uint32_t>(shares.size());
    shares.push_back({joint, vec3(0)});
  }
  for (const Triangle& triangle : mesh.triangles) {
    for (const uint32_t v : triangle) {
      if (share_of[v] == none) continue;
      shares[share_of[v]].normal += area_vector(mesh.positions, triangle) / (step * step);
    }
  }
  const ByteSpan bytes = bytes_of(shares);
  return {bytes.begin(), bytes.end()};
}

class Writer {
 public:
  Writer(FragmentedMesh& model, const bmt::EncodeOptions& options, const Workshop& workshop,
         Report& report)
      : model_(model),
        options_(options),
        workshop_(workshop),
        spill_(workshop.spill),
        report_(report),
        textures_(bmt::prepare(model, options, workshop, report)),
        grid_(choose_nexus_grid(model, options.grid, report)),
        node_primitives_(options.node_primitives.value_or(bmt::usual_node_primitives)) {
    report.figure("step", grid_.step);
    const Mesh sample = get_fragment(spill_, model.fragments.front()).mesh;
    const bool is_tinted = std::ranges::any_of(
        model.materials, [](const Material& material) { return material.color != vec4(1); });
    index_.signature = {.is_compressed = true,
                        .has_normals = !model.is_cloud() || !sample.normals.empty(),
                        .has_colors = !sample.colors.empty() || !sample.triangle_colors.empty() ||
                                      (is_tinted && !sample.triangle_materials.empty()),
                        .has_uvs = textures_.are_used()};
    report_losses(sample);
  }

  void write(Sink& sink) && {
    const std::vector<Draft> drafts = build();
    if (has_shrunk_) report_.loss("shrank textures that repeat, which Nexus viewers cannot show");
    std::vector<Spill::Handle> payloads = compress(drafts);
    uint64_t offset = index_size(index_);
    const auto place = [&](const Spill::Handle& payload) {
      const uint64_t begin = std::exchange(offset, offset + padded(payload.size));
      return ByteRange{begin, offset};
    };
    for (size_t n = 0; n < drafts.size(); ++n) index_.nodes[n].range = place(payloads[n]);
    for (size_t n = 0; n < index_.textures.size(); ++n) {
      index_.textures[n] = place(payloads.emplace_back(drafts[n].texture));
    }
    if (offset > largest_web_file) {
      report_.warn("the file passes 4 GiB, beyond which the web viewers of Nexus cannot read");
    }
    sink.write(write_index(index_));
    for (const Spill::Handle& payload : payloads) {
      Bytes bytes = spill_.take(payload);
      bytes.resize(static_cast<size_t>(padded(bytes.size())));
      sink.write(bytes);
    }
  }

 private:
  void report_losses(const Mesh& sample) {
    std::string names;
    for (const Scalar& scalar : sample.scalars)
      names += (names.empty() ? "" : ", ") + quote(scalar.name);
    if (!names.empty()) report_.loss("dropped what .nxz cannot carry: {}; .bmt keeps them", names);
    if (!sample.uvs.empty() && !index_.signature.has_uvs) report_.loss("dropped UVs of no texture");
    if (const dvec3& origin = model_.source.origin; origin != dvec3(0)) {
      report_.warn("a .nxz holds floats, so Nexus viewers will have zero at {} {} {}", origin.x,
                   origin.y, origin.z);
    }
  }

  Bytes draft(Piece piece) {
    Mesh& mesh = piece.mesh;
    Draft draft;
    if (index_.signature.has_uvs) {
      Sheet sheet = take_sheet(mesh, options_.texture_quality);
      if (sheet.has_shrunk) has_shrunk_ = true;
      draft.texture = spill_.put(std::move(sheet.jpeg));
      draft.texture_side = sheet.longest_side;
    } else {
      mesh.uvs.clear();
    }
    mesh.scalars.clear();
    ByteWriter tints;
    for (const Material& material : mesh.materials) tints.put(material.color);
    draft.mesh = spill_.put(pack_arrays(mesh, tints.view()));
    draft.shares = spill_.put(shares_of(piece, grid_.step));
    ByteWriter out;
    out.put(draft);
    return std::move(out).finish();
  }

  std::vector<Draft> build() {
    auto [graph, handles] = bmt::build_levels(
        model_, textures_, {grid_, options_.flat, node_primitives_, most_node_triangles},
        [&](Piece piece, std::span<const NodePatch>) { return draft(std::move(piece)); }, workshop_,
        report_);
    index_.graph = std::move(graph);
    index_.nodes.resize(handles.size());
    // The web viewer's cache takes a texture's number to be its node's.
    index_.textures.resize(index_.signature.has_uvs ? handles.size() : 0);
    std::vector<Draft> drafts;
    drafts.reserve(handles.size());
    for (const Spill::Handle& handle : handles) {
      drafts.push_back(ByteReader(spill_.take(handle)).get<Draft>());
    }
    return drafts;
  }

  Batch batch_of(size_t node, const Draft& draft, const JointNormals& joint_normals) const {
    const Bytes packed = spill_.take(draft.mesh);
    ByteReader in(packed);
    Mesh mesh = unpack_arrays(in);
    if (model_.is_cloud()) {
      return {
          std::move(mesh.positions), std::move(mesh.normals), std::move(mesh.colors), {}, {}, {}};
    }
    while (in.remaining() != 0) mesh.materials.push_back({"", in.get<vec4>()});
    joint_normals.give(node, mesh);
    return split_into_batch(mesh, index_.graph.nodes[node].patches, index_.signature.has_colors);
  }

  std::vector<Spill::Handle> compress(std::span<const Draft> drafts) {
    const Stage stage(report_, "compress");
    const JointNormals joint_normals(index_.graph, drafts, spill_);
    std::vector<Spill::Handle> payloads(drafts.size());
    workshop_.for_each(drafts.size(), memory_per_primitive * node_primitives_, [&](size_t n) {
      const Batch batch = batch_of(n, drafts[n], joint_normals);
      index_.nodes[n].vertices = static_cast<uint32_t>(batch.positions.size());
      index_.nodes[n].textures.assign(index_.graph.nodes[n].patches.size(),
                                      index_.signature.has_uvs ? static_cast<uint32_t>(n) : none);
      const Precision precision{static_cast<float>(grid_.step),
                                1 / (uv_steps_a_texel * static_cast<float>(drafts[n].texture_side)),
                                options_.normal_bits.value_or(bmt::default_normal_bits),
                                options_.color_bits};
      const Tags tags = n == 0 ? tag_source(model_.source) : Tags();
      payloads[n] = spill_.put(encode_corto(batch, precision, tags));
    });
    return payloads;
  }

  const FragmentedMesh& model_;
  const bmt::EncodeOptions& options_;
  const Workshop& workshop_;
  Spill& spill_;
  Report& report_;
  bmt::Textures textures_;
  Grid grid_;
  uint32_t node_primitives_;
  Index index_;
  std::atomic<bool> has_shrunk_ = false;
};

}  // namespace

void check_options(const bmt::EncodeOptions& options) {
  if (options.node_primitives.value_or(0) > most_node_triangles) {
    fail(Fault::usage, "a .nxz counts in 16 bits; give a --node-size of at most {}",
         most_node_triangles);
  }
  if (options.normal_bits.value_or(0) > most_normal_bits) {
    fail(Fault::usage, "a .nxz holds at most --normal-bits {}", most_normal_bits);
  }
}

void write_nxz(FragmentedMesh model, const bmt::EncodeOptions& options, const Workshop& workshop,
               Sink& sink, Report& report) {
  check_options(options);
  Writer(model, options, workshop, report).write(sink);
}

}  // namespace aqp::nexus
