// Draws the pieces of a mesh. Where they have no normals, a piece alone would give its joints those
// of half a fan, and every outline would show. So whenever the cut changes, each joint gets the sum
// over all the patches that meet there, as it would in the welded mesh. That costs no bytes.
#include <algorithm>

#include "geometry/joint_table.h"
#include "render/mesh_buffers.h"
#include "render/node_painter.h"

namespace aqp {
namespace {

// What a piece adds to the normals at its joints, and which of its wedges take them.
struct Seams {
  struct Share {
    uint32_t joint;
    NodePatch patch;
    vec3 normal;  // as long as the area, within the frame
  };

  std::vector<JointKey> keys;
  std::vector<Share> shares;
  std::vector<Wedge> wedges;  // the first of the piece's, with the normals that it alone gives them
  std::vector<uint32_t> wedge_joints;
};

// Moves the wedges of the joints to the front, so that one write updates them.
Seams find_seams(const Piece& piece, const Node& node, const Sphere& frame, WedgeMesh& split) {
  const Mesh& mesh = piece.mesh;
  Seams seams;
  std::vector<uint32_t> joint_of(mesh.positions.size(), none);
  for (const auto& [vertex, key] : piece.joints) {
    if (!mesh.normals.empty() && mesh.normals[vertex] != vec3(0)) continue;
    joint_of[vertex] = static_cast<uint32_t>(seams.keys.size());
    seams.keys.push_back(key);
  }

  std::vector<uint32_t> numbers(split.wedges.size(), none);
  uint32_t t = 0;
  for (const NodePatch& patch : node.patches) {
    for (const uint32_t end = t + patch.primitives; t < end; ++t) {
      for (size_t k = 0; k < 3; ++k) {
        const uint32_t joint = joint_of[mesh.triangles[t][k]], wedge = split.triangles[t][k];
        if (joint == none) continue;
        const dvec3 area = area_vector(mesh.positions, mesh.triangles[t]);
        seams.shares.push_back({joint, patch, area / (frame.radius * frame.radius)});
        if (numbers[wedge] != none) continue;
        numbers[wedge] = static_cast<uint32_t>(seams.wedges.size());
        seams.wedges.push_back(split.wedges[wedge]);
        seams.wedge_joints.push_back(joint);
      }
    }
  }

  std::vector<Wedge> wedges = seams.wedges;
  wedges.reserve(numbers.size());
  for (size_t w = 0; w < numbers.size(); ++w) {
    if (numbers[w] != none) continue;
    numbers[w] = static_cast<uint32_t>(wedges.size());
    wedges.push_back(split.wedges[w]);
  }
  split.wedges = std::move(wedges);
  for (Triangle& triangle : split.triangles) {
    for (uint32_t& wedge : triangle) wedge = numbers[wedge];
  }
  return seams;
}

struct PieceBuffers final : NodeBuffers {
  PieceBuffers(Seams found, MeshBuffers made) : seams(std::move(found)), mesh(std::move(made)) {}

  uint64_t bytes() const override { return mesh.bytes(); }
  void upload() override { mesh.upload(); }

  Seams seams;
  MeshBuffers mesh;
};

const PieceBuffers& piece_of(const NodeView::Drawn& drawn) {
  return dynamic_cast<const PieceBuffers&>(*drawn.buffers);
}

void smooth_seams(const NodeView& view) {
  JointTable table;
  std::vector<vec3> sums;
  std::vector<std::vector<uint32_t>> sum_of_joint;
  for (const NodeView::Drawn& drawn : view.nodes) {
    const Seams& seams = piece_of(drawn).seams;
    std::vector<uint32_t>& places = sum_of_joint.emplace_back();
    for (const JointKey& key : seams.keys) {
      places.push_back(table.find_or_add(key, static_cast<uint32_t>(sums.size())));
      if (places.back() == sums.size()) sums.emplace_back(0);
    }
    for (const Seams::Share& share : seams.shares) {
      if (share.patch.is_drawn_in(view.cut)) sums[places[share.joint]] += share.normal;
    }
  }
  for (size_t i = 0; i < view.nodes.size(); ++i) {
    const PieceBuffers& piece = piece_of(view.nodes[i]);
    std::vector<Wedge> wedges = piece.seams.wedges;
    for (size_t w = 0; w < wedges.size(); ++w) {
      vec3& normal = wedges[w].normal;
      const vec3 whole = normalize_or(sums[sum_of_joint[i][piece.seams.wedge_joints[w]]], normal);
      if (glm::dot(whole, normal) >= half_crease_cosine) normal = whole;
    }
    piece.mesh.update(wedges);
  }
}

class PiecePainter final : public NodePainter {
 public:
  PiecePainter(const NodeModel& model, const Sphere& frame, const Style& style)
      : model_(model), frame_(frame), style_(style), programs_(style.shade) {}

  std::unique_ptr<NodeBuffers> prepare(uint32_t node, ByteSpan payload) const override {
    const Piece piece = model_.decoder->decode(model_.graph, node, payload);
    WedgeMesh split = split_into_wedges(piece.mesh, frame_, style_.shade);
    if (style_.shade != Shade::color) {
      for (Wedge& wedge : split.wedges) wedge.color = node_color(model_.graph, node, style_.shade);
    }
    const Node& own = model_.graph.nodes[node];
    Seams seams = find_seams(piece, own, frame_, split);
    return std::make_unique<PieceBuffers>(
        std::move(seams), MeshBuffers(piece.mesh, std::move(split), own.patches, style_));
  }

  void draw(const Scene& scene, const NodeView& view) override {
    if (view.cut != smoothed_.cut || view.nodes != smoothed_.nodes) smooth_seams(smoothed_ = view);
    const bool shows_color = std::ranges::any_of(view.nodes, [](const NodeView::Drawn& drawn) {
      return piece_of(drawn).mesh.shows_color();
    });
    programs_.start(scene, shows_color ? Lighting::gentle : Lighting::sculpting);
    for (const NodeView::Drawn& drawn : view.nodes) piece_of(drawn).mesh.draw(programs_, view.cut);
  }

 private:
  const NodeModel& model_;
  Sphere frame_;
  Style style_;
  MeshPrograms programs_;
  NodeView smoothed_;
};

}  // namespace

std::unique_ptr<NodePainter> make_piece_painter(const NodeModel& model, const Sphere& frame,
                                                const Style& style) {
  return std::make_unique<PiecePainter>(model, frame, style);
}

}  // namespace aqp
