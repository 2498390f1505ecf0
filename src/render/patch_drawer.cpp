#include "render/patch_drawer.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "render/patch_atlas.h"
#include "render/scene.h"

namespace aqp {
namespace {

// The most cells along a side that every implementation of the tessellation stages can make.
constexpr int block_level = 6;

// The attributes that belong to a whole patch.
struct Instance {
  glm::ivec4 corners;
  glm::ivec4 side_levels;
  ivec2 slot;
  Rgba color;
};

// What is drawn for each patch of one level: its triangles, or for the tessellation stages a vertex
// at the start of each of its blocks.
struct UnitGrid {
  gl::Object places;
  gl::Object indices;
  GLsizei index_count = 0;
};

UnitGrid make_grid(int level, Tessellator tessellator) {
  const bool in_blocks = tessellator == Tessellator::hardware;
  const int stride = in_blocks ? cells_at(block_level) : 1;
  const int last = in_blocks ? cells_at(level) - 1 : cells_at(level);
  const auto row = static_cast<uint32_t>(samples_at(level));
  std::vector<ivec2> places;
  std::vector<uint32_t> indices;
  for (int v = 0; v <= last; v += stride) {
    for (int u = 0; u <= last; u += stride) {
      const auto i = static_cast<uint32_t>(places.size());
      places.emplace_back(u, v);
      if (in_blocks) {
        indices.push_back(i);
      } else if (u < last && v < last) {
        indices.insert(indices.end(), {i, i + 1, i + row, i + row, i + 1, i + row + 1});
      }
    }
  }
  return {gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(places))),
          gl::make_buffer(GL_ELEMENT_ARRAY_BUFFER, std::as_bytes(std::span(indices))),
          static_cast<GLsizei>(indices.size())};
}

class PatchDrawer final : public Drawer {
 public:
  PatchDrawer(const PatchModel& model, const Sphere& frame, const Style& style,
              std::function<VisibleCut(const Camera&)> select)
      : model_(model),
        frame_(frame),
        style_(style),
        shows_color_(style.shade == Shade::color && !model.colors.texels.empty()),
        select_(std::move(select)) {}

  Primitives select(const Camera& camera) override {
    visible_ = select_(camera);
    return {.triangles = visible_.triangles};
  }

  void upload() override {
    if (vertex_array_.name() == 0) upload_model();
    glBindVertexArray(vertex_array_.name());
    std::map<std::pair<uint32_t, int>, std::vector<Instance>> by_atlas_and_level;
    for (const uint32_t patch : visible_.patches) {
      const int level = visible_.cut.patch_level(model_.layout.patches[patch]);
      by_atlas_and_level[{textures_.slots[patch].atlas, level}].push_back(instance(patch, level));
    }
    batches_.clear();
    for (const auto& [key, instances] : by_atlas_and_level) {
      const auto [atlas, level] = key;
      if (grids_[level].index_count == 0) grids_[level] = make_grid(level, style_.tessellator);
      batches_.push_back({atlas, level, static_cast<GLsizei>(instances.size()),
                          gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(instances)))});
    }
  }

  void draw(const Scene& scene) override {
    scene.apply(program_, shows_color_ ? Lighting::gentle : Lighting::sculpting);
    program_.set_texture("ranges", 0, textures_.ranges);
    program_.set("range_row_bits", textures_.range_row_bits);
    program_.set("corner_count", static_cast<int>(model_.layout.corner_count()));
    program_.set("normals_are_dxt5", model_.normals.format == TexelFormat::dxt5);
    glBindVertexArray(vertex_array_.name());
    if (visible_.hides_back_faces) glEnable(GL_CULL_FACE);
    for (const Batch& batch : batches_) draw_batch(batch);
    glDisable(GL_CULL_FACE);
  }

 private:
  // The patches that one call draws.
  struct Batch {
    uint32_t atlas;
    int level;
    GLsizei count;
    gl::Object instances;
  };

  bool is_hardware() const { return style_.tessellator == Tessellator::hardware; }

  void upload_model() {
    if (is_hardware() && !gl::enable_tessellation()) {
      fail(Fault::unsupported,
           "the GL driver has no tessellation stages; use --tessellator instanced");
    }
    program_ = gl::Program({is_hardware() ? programs::patch_blocks : programs::patch_grids,
                            paint_for(style_.shade), shows_color_});
    textures_ = upload_patches(
        model_, frame_,
        {.largest_texture = std::min(style_.largest_texture, gl::integer(GL_MAX_TEXTURE_SIZE)),
         .keeps_dxt = style_.uses_s3tc && gl::enable_s3tc(),
         .with_colors = shows_color_});
    vertex_array_ = gl::make_vertex_array();
    for (GLuint location = 1; location <= 4; ++location) glVertexAttribDivisor(location, 1);
  }

  Instance instance(uint32_t patch, int level) const {
    const Patch& quad = model_.layout.patches[patch];
    Instance instance{};
    for (int k = 0; k < 4; ++k) {
      instance.corners[k] = static_cast<int>(quad.corners[k]);
      instance.side_levels[k] = visible_.cut.side_levels[quad.sides[k]];
    }
    instance.slot = textures_.slots[patch].place;
    instance.color = style_.shade == Shade::patches  ? patch_color(patch)
                     : style_.shade == Shade::levels ? level_color(level)
                                                     : plain_color(style_.shade);
    return instance;
  }

  void draw_batch(const Batch& batch) const {
    const Atlas& atlas = textures_.atlases[batch.atlas];
    program_.set_texture("displacements", 1, atlas.displacements);
    program_.set_texture("normal_map", 2, atlas.normals);
    program_.set_texture("color_map", 3, atlas.colors);
    program_.set("finest_levels", atlas.finest_levels);
    program_.set("texel_sizes", atlas.texel_sizes);
    program_.set("patch_level", batch.level);
    program_.set("block_cells", cells_at(std::min(batch.level, block_level)));

    const UnitGrid& grid = grids_[batch.level];
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, grid.indices.name());
    glBindBuffer(GL_ARRAY_BUFFER, grid.places.name());
    gl::integer_attribute(0, 2, GL_INT, sizeof(ivec2), 0);
    glBindBuffer(GL_ARRAY_BUFFER, batch.instances.name());
    gl::integer_attribute(1, 4, GL_INT, sizeof(Instance), offsetof(Instance, corners));
    gl::integer_attribute(2, 4, GL_INT, sizeof(Instance), offsetof(Instance, side_levels));
    gl::integer_attribute(3, 2, GL_INT, sizeof(Instance), offsetof(Instance, slot));
    gl::float_attribute(4, 4, GL_UNSIGNED_BYTE, sizeof(Instance), offsetof(Instance, color));
    glDrawElementsInstanced(is_hardware() ? GL_PATCHES : GL_TRIANGLES, grid.index_count,
                            GL_UNSIGNED_INT, nullptr, batch.count);
  }

  const PatchModel& model_;
  Sphere frame_;
  Style style_;
  bool shows_color_;
  std::function<VisibleCut(const Camera&)> select_;
  VisibleCut visible_;

  gl::Program program_;
  PatchTextures textures_;
  gl::Object vertex_array_;
  std::array<UnitGrid, finest_possible_level + 1> grids_;
  std::vector<Batch> batches_;
};

}  // namespace

std::unique_ptr<Drawer> make_patch_drawer(const PatchModel& model, const Sphere& frame,
                                          const Style& style) {
  CutSelector selector(model, style.shade == Shade::facing ? BackPatches::keep : BackPatches::cull);
  auto select = [selector = std::move(selector), target = style.target](
                    const Camera& camera) mutable { return selector.select(camera, target); };
  return make_patch_drawer(model, frame, style, std::move(select));
}

std::unique_ptr<Drawer> make_patch_drawer(const PatchModel& model, const Sphere& frame,
                                          const Style& style,
                                          std::function<VisibleCut(const Camera&)> select) {
  return std::make_unique<PatchDrawer>(model, frame, style, std::move(select));
}

}  // namespace aqp
