#include "render/octree_drawer.h"

#include <algorithm>

#include <fmt/core.h>

#include "render/scene.h"
#include "render/wedges.h"

namespace aqp {
namespace {

// A square of this side holds the largest tree.
constexpr int longest_row = 4096;

// An array of texels, row after row in a texture.
class LinearTexture {
 public:
  const gl::Object& object() const { return texture_; }

  // What it held is lost.
  void allocate(int row_bits, uint32_t rows) {
    row_bits_ = row_bits;
    texture_ = gl::make_texture(GL_NEAREST);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_R32UI, 1 << row_bits, static_cast<GLsizei>(rows));
  }

  void write(std::span<const uint32_t> texels, uint32_t begin, uint32_t end) const {
    glBindTexture(GL_TEXTURE_2D, texture_.name());
    while (begin < end) {
      const uint32_t row = begin >> row_bits_, stop = std::min(end, (row + 1) << row_bits_);
      glTexSubImage2D(GL_TEXTURE_2D, 0, static_cast<GLint>(begin - (row << row_bits_)),
                      static_cast<GLint>(row), static_cast<GLsizei>(stop - begin), 1,
                      GL_RED_INTEGER, GL_UNSIGNED_INT, &texels[begin]);
      begin = stop;
    }
  }

 private:
  gl::Object texture_;
  int row_bits_ = 0;
};

class OctreeDrawer final : public Drawer {
 public:
  OctreeDrawer(const apo::OctreeModel& model, const Sphere& frame, const Style& style)
      : model_(model),
        frame_(frame),
        style_(style),
        shows_color_(style.shade == Shade::color && !model.tree.colors.empty()),
        bounds_(local_bounds(model.coarse)),
        mesh_(split_into_wedges(model.coarse, frame, style.shade)) {}

  Primitives select(const Camera& camera) override {
    const double tolerance = style_.target.tolerance.value_or(usual_detail_pixels);
    worth_level_ = model_.level_under(camera.smallest_pixel_in(bounds_) * tolerance);
    arrived_ = count_arrivals();
    ++frames_;
    return {.triangles = model_.coarse.triangles.size()};
  }

  void upload() override {
    if (vertex_array_.name() == 0) upload_mesh();
    const std::vector<apo::Arrival>& arrivals = model_.arrivals;
    size_t count = arrived_;
    const auto must_wait = [&](const apo::Arrival& last) {
      return last.level > worth_level_ || last.end > most_texels_ ||
             (style_.update == Update::levels && !last.completes_level);
    };
    while (must_wait(arrivals[count - 1])) --count;
    if (count <= uploaded_) return;

    if (arrivals[count - 1].end > rows_ << row_bits_) allocate();
    for (; uploaded_ < count; ++uploaded_) {
      const apo::Arrival& arrival = arrivals[uploaded_];
      const uint32_t begin = uploaded_ == 0 ? 0 : arrivals[uploaded_ - 1].end;
      nodes_.write(model_.tree.texels, arrival.parents_begin, arrival.parents_end);
      nodes_.write(model_.tree.texels, begin, arrival.end);
      if (shows_color_) colors_.write(model_.tree.colors, begin, arrival.end);
    }
  }

  void draw(const Scene& scene) override {
    scene.apply(program_, shows_color_ ? Lighting::gentle : Lighting::sculpting);
    const int deepest = std::min(model_.arrivals[uploaded_ - 1].level, worth_level_);
    const bool uses_normals =
        std::min(model_.level_after(uploaded_), worth_level_) >= model_.first_useful_level;
    program_.set_texture("nodes", 0, nodes_.object());
    program_.set_texture("colors", 1, (shows_color_ ? colors_ : nodes_).object());
    program_.set("texel_count", static_cast<int>(texel_count()));
    program_.set("uses_normals", uses_normals);
    glBindVertexArray(vertex_array_.name());
    if (style_.shade == Shade::facing ||
        !(uses_normals || shows_color_ || style_.shade == Shade::levels)) {
      draw_down_to(0);
      return;
    }
    // A descent is dear, so the depths are drawn first, and only what is visible then pays for one.
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    draw_down_to(0);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glDepthFunc(GL_LEQUAL);
    draw_down_to(deepest);
    glDepthFunc(GL_LESS);
  }

  std::optional<uint64_t> resident_bytes() const override {
    return uint64_t{texel_count()} * sizeof(uint32_t) * (shows_color_ ? 2 : 1);
  }

 private:
  uint32_t texel_count() const { return model_.arrivals[uploaded_ - 1].end; }

  // In a rehearsal, the bytes come at an even rate: none by the first frame, and all by the last.
  size_t count_arrivals() const {
    const std::vector<apo::Arrival>& arrivals = model_.arrivals;
    if (frames_ + 1 >= style_.arrival_frames) return arrivals.size();
    const uint64_t bytes = arrivals.back().bytes * frames_ / (style_.arrival_frames - 1);
    const auto has_come = [&](const apo::Arrival& arrival) { return arrival.bytes < bytes; };
    return static_cast<size_t>(
        std::partition_point(arrivals.begin() + 1, arrivals.end(), has_come) - arrivals.begin());
  }

  void upload_mesh() {
    const bool shows_levels = style_.shade == Shade::levels;
    const bool filters = style_.filters_octree && !shows_levels;
    program_ = gl::Program({filters ? programs::octree_trilinear : programs::octree_nearest,
                            paint_for(style_.shade), shows_color_});
    const auto largest = static_cast<uint32_t>(
        std::min({longest_row, style_.largest_texture, gl::integer(GL_MAX_TEXTURE_SIZE)}));
    row_bits_ = static_cast<int>(std::bit_width(largest)) - 1;
    most_texels_ = largest << row_bits_;

    program_.use();
    program_.set("row_bits", row_bits_);
    program_.set("to_cube", vec4((frame_.center - model_.cube.corner) / model_.cube.side,
                                 frame_.radius / model_.cube.side));
    program_.set("plain_color", vec3(plain_color(style_.shade)) / 255.0f);
    program_.set("shows_levels", shows_levels);
    for (int level = 0; shows_levels && level <= apo::deepest_level; ++level) {
      program_.set(fmt::format("level_colors[{}]", level).c_str(),
                   vec3(level_color(level)) / 255.0f);
    }

    vertex_array_ = gl::make_vertex_array();
    vertices_ = gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(mesh_.wedges)));
    indices_ = gl::make_buffer(GL_ELEMENT_ARRAY_BUFFER, std::as_bytes(std::span(mesh_.triangles)));
    gl::float_attribute(0, 3, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, position));
    gl::float_attribute(1, 3, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, normal));
    mesh_ = {};
  }

  // For all that the model has now, and at least twice what there was room for.
  void allocate() {
    const auto needed = static_cast<uint32_t>((model_.tree.texels.size() >> row_bits_) + 1);
    rows_ = std::min(std::max(needed, 2 * rows_), most_texels_ >> row_bits_);
    nodes_.allocate(row_bits_, rows_);
    if (shows_color_) colors_.allocate(row_bits_, rows_);
    uploaded_ = 0;
  }

  void draw_down_to(int level) const {
    program_.set("deepest", static_cast<float>(level));
    gl::draw_triangles(GL_UNSIGNED_INT, 0, model_.coarse.triangles.size());
  }

  const apo::OctreeModel& model_;
  Sphere frame_;
  Style style_;
  bool shows_color_;
  Box bounds_;
  WedgeMesh mesh_;  // until it is uploaded

  uint64_t frames_ = 0;
  int worth_level_ = 0;  // the first whose cells are under a pixel
  size_t arrived_ = 0;   // of the model's arrivals
  size_t uploaded_ = 0;

  gl::Program program_;
  gl::Object vertex_array_;
  gl::Object vertices_;
  gl::Object indices_;
  LinearTexture nodes_;
  LinearTexture colors_;
  int row_bits_ = 0;
  uint32_t rows_ = 0;
  uint32_t most_texels_ = 0;
};

}  // namespace

std::unique_ptr<Drawer> make_octree_drawer(const apo::OctreeModel& model, const Sphere& frame,
                                           const Style& style) {
  return std::make_unique<OctreeDrawer>(model, frame, style);
}

}  // namespace aqp
