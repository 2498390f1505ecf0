#include "render/tetra_painter.h"

#include <optional>

#include "render/drawer.h"

namespace aqp {
namespace {

class TetraBuffers final : public NodeBuffers {
 public:
  explicit TetraBuffers(catp::GpuNode node) : node_(std::move(node)) {
    // WebGL keeps the highest index of a type for restarting a strip.
    if (node_.vertices.size() <= UINT16_MAX) {
      index_type_ = GL_UNSIGNED_SHORT;
      for (const Triangle& triangle : std::exchange(node_.triangles, {})) {
        for (const uint32_t v : triangle) short_indices_.push_back(static_cast<uint16_t>(v));
      }
    }
    bytes_ = std::span(node_.vertices).size_bytes() + index_bytes().size();
  }

  uint64_t bytes() const override { return bytes_; }

  void upload() override {
    vertex_array_ = gl::make_vertex_array();
    vertices_ = gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(node_.vertices)));
    indices_ = gl::make_buffer(GL_ELEMENT_ARRAY_BUFFER, index_bytes());
    // As two aligned words, which every GPU fetches at full speed.
    gl::integer_attribute(0, 4, GL_UNSIGNED_BYTE, sizeof(catp::GpuVertex), 0);
    gl::integer_attribute(1, 4, GL_UNSIGNED_BYTE, sizeof(catp::GpuVertex), 4);
    node_ = {{}, {}, std::move(node_.tetrahedra)};
    short_indices_ = std::vector<uint16_t>();
  }

  // Calls prepare(tetrahedron) before each fragment that the cut draws.
  template <class Prepare>
  void draw(const Node& node, const NodeCut& cut, const Prepare& prepare) const {
    glBindVertexArray(vertex_array_.name());
    size_t first = 0;
    for (size_t p = 0; p < node.patches.size(); first += node.patches[p++].primitives) {
      if (!node.patches[p].is_drawn_in(cut) || node.patches[p].primitives == 0) continue;
      prepare(node_.tetrahedra[p]);
      gl::draw_triangles(index_type_, first, node.patches[p].primitives);
    }
  }

 private:
  std::span<const std::byte> index_bytes() const {
    return index_type_ == GL_UNSIGNED_SHORT ? std::as_bytes(std::span(short_indices_))
                                            : std::as_bytes(std::span(node_.triangles));
  }

  catp::GpuNode node_;
  std::vector<uint16_t> short_indices_;
  GLenum index_type_ = GL_UNSIGNED_INT;
  uint64_t bytes_ = 0;
  gl::Object vertex_array_, vertices_, indices_;
};

class TetraPainter final : public NodePainter {
 public:
  TetraPainter(const NodeGraph& graph, const catp::Decoder& decoder, const Sphere& frame,
               Shade shade)
      : graph_(graph), decoder_(decoder), frame_(frame), shade_(shade) {}

  std::unique_ptr<NodeBuffers> prepare(uint32_t node, ByteSpan payload) const override {
    return std::make_unique<TetraBuffers>(decoder_.decode_for_gpu(node, payload));
  }

  void draw(const Scene& scene, const NodeView& view) override {
    if (!program_) program_.emplace(ProgramSpec{programs::tetrahedra, paint_for(shade_)});
    const bool shows_color = shade_ == Shade::color && decoder_.has_color();
    scene.apply(*program_, shows_color ? Lighting::gentle : Lighting::sculpting);
    program_->set("first_place", within(frame_, decoder_.places().corner));
    program_->set("place_step", static_cast<float>(decoder_.places().step / frame_.radius));
    for (const NodeView::Drawn& drawn : view.nodes) {
      const auto prepare = [&](const catp::Tetrahedron& tetrahedron) {
        // The paper's patches are the fragments.
        const Rgba color = shade_ == Shade::patches ? patch_color(tetrahedron.path)
                                                    : node_color(graph_, drawn.node, shade_);
        program_->set("own_color", vec4(vec3(color) / 255.0f, shows_color ? 0 : 1));
        program_->set("corners", tetrahedron.corners);
      };
      dynamic_cast<const TetraBuffers&>(*drawn.buffers)
          .draw(graph_.nodes[drawn.node], view.cut, prepare);
    }
  }

 private:
  const NodeGraph& graph_;
  const catp::Decoder& decoder_;
  Sphere frame_;
  Shade shade_;
  std::optional<gl::Program> program_;
};

}  // namespace

std::unique_ptr<NodePainter> make_tetra_painter(const NodeGraph& graph,
                                                const catp::Decoder& decoder, const Sphere& frame,
                                                const Style& style) {
  return std::make_unique<TetraPainter>(graph, decoder, frame, style.shade);
}

}  // namespace aqp
