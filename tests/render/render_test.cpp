#include "support/catch.h"

#include <algorithm>
#include <numeric>

#include "aqp/tessellate.h"
#include "image/dxt.h"
#include "image/png.h"
#include "render/canvas.h"
#include "render/patch_drawer.h"
#include "support/context.h"
#include "support/patch_models.h"
#include "support/shapes.h"

using namespace aqp;

namespace {

constexpr int side = 128;
const Box unit_box{dvec3(-1.1), dvec3(1.1)};
const Rgba white(255);
const Rgba red(255, 0, 0, 255);

Camera camera_at(const Box& box, ViewAngles angles = {25, 15}, double zoom = 1) {
  return orbit(box, {ivec2(side), zoom}, angles, 1).front();
}

Image picture_of(const Model& model, const Style& style, const Camera& camera) {
  test::use_context();
  const Canvas canvas(camera.size, Rgba(0), style.shade);
  return canvas.render(*make_drawer(model, style), camera, sphere_around(model.bounds())).picture;
}

Image picture_of(const Mesh& mesh, Shade shade = Shade::color, ViewAngles angles = {25, 15}) {
  const Model model{"", 0, describe(mesh), mesh};
  return picture_of(model, {.shade = shade}, camera_at(model.bounds(), angles));
}

// Framed by the unit box, as if that were its source's.
Image framed(Content content, const Style& style, const Camera& camera = camera_at(unit_box)) {
  return picture_of({"", 0, {dvec3(0), unit_box.lo, unit_box.hi}, std::move(content)}, style,
                    camera);
}

Rgba pixel(const Image& image, int x, int y) {
  const uint8_t* p = image.at(x, y);
  return {p[0], p[1], p[2], p[3]};
}

int gap(const Rgba& a, const Rgba& b) {
  const glm::ivec4 d = glm::abs(glm::ivec4(a) - glm::ivec4(b));
  return std::max({d.x, d.y, d.z, d.w});
}

template <class Test>
int count_pixels(const Test& test) {
  int count = 0;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) count += test(x, y) ? 1 : 0;
  }
  return count;
}

int count_of(const Image& image, const Rgba& color) {
  return count_pixels([&](int x, int y) { return pixel(image, x, y) == color; });
}

int differing(const Image& a, const Image& b, int by_more_than) {
  return count_pixels(
      [&](int x, int y) { return gap(pixel(a, x, y), pixel(b, x, y)) > by_more_than; });
}

// Faces +z, and fills the picture from there.
Mesh square() {
  Mesh mesh;
  mesh.positions = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  mesh.triangles = {{0, 1, 2}, {0, 2, 3}};
  return mesh;
}

void compress(PatchMap& map, TexelFormat format) {
  for (int level = 0; level <= map.texels.finest_level(); ++level) {
    for (Bytes& texels : map.texels.levels[level]) {
      Image rgba(padded_samples_at(level), padded_samples_at(level), 4);
      for (int i = 0; i < rgba.width * rgba.height; ++i) {
        const ivec2 place(i % rgba.width, i / rgba.width);
        const ivec2 from = glm::min(place, cells_at(level));
        const uint8_t* t = &texels[3 * static_cast<size_t>(from.y * samples_at(level) + from.x)];
        const Rgba texel =
            format == TexelFormat::dxt1 ? Rgba(t[0], t[1], t[2], 255) : Rgba(t[2], t[1], 0, t[0]);
        std::memcpy(rgba.at(place.x, place.y), &texel, sizeof texel);
      }
      texels = encode_dxt(rgba, format == TexelFormat::dxt1 ? Dxt::dxt1 : Dxt::dxt5);
    }
  }
  map.format = format;
}

// Draws every patch, at whatever levels `cut` holds at the time.
class CutPainter {
 public:
  CutPainter(const PatchModel& model, Tessellator tessellator) {
    test::use_context();
    visible.patches.resize(model.layout.patch_count());
    std::iota(visible.patches.begin(), visible.patches.end(), 0u);
    drawer_ = make_patch_drawer(model, sphere_around(unit_box),
                                {.shade = Shade::facing, .tessellator = tessellator},
                                [this](const Camera&) { return visible; });
  }

  Image operator()(const Camera& camera) const {
    return Canvas(camera.size, Rgba(0), Shade::facing)
        .render(*drawer_, camera, sphere_around(unit_box))
        .picture;
  }

  VisibleCut visible;

 private:
  std::unique_ptr<Drawer> drawer_;
};

}  // namespace

TEST_CASE("a surface that faces the camera shows its own colour, from either side") {
  const Rgba color = GENERATE(Rgba(200, 120, 40, 255), Rgba(10, 60, 250, 255));
  Mesh mesh = square();
  SECTION("of vertices") {
    mesh.colors.assign(4, color);
  }
  SECTION("of triangles") {
    mesh.triangle_colors.assign(2, color);
  }
  SECTION("of a material") {
    mesh.materials = {{"", vec4(color) / 255.0f}};
    mesh.triangle_materials = {0, 0};
  }
  for (const double azimuth : {0, 180}) {
    CHECK(gap(pixel(picture_of(mesh, Shade::color, {azimuth, 0}), 40, 70), color) <= 2);
  }
}

TEST_CASE("a texture lies the right way up, and only on its own triangles") {
  Image texture(2, 2, 3);
  texture.pixels = {200, 0, 0, 0, 200, 0, 0, 0, 200, 200, 200, 0};
  Mesh mesh = square();
  mesh.textures = {{"quarters", encode_png(texture, PngEffort::fast)}};
  mesh.materials = {{"", vec4(1), 0}};
  mesh.triangle_materials = {none, 0};
  mesh.uvs = {{}, {vec2(0, 0), vec2(1, 1), vec2(0, 1)}};
  const Image picture = picture_of(mesh, Shade::color, {0, 0});
  CHECK(gap(pixel(picture, 32, 32), {200, 0, 0, 255}) < 8);
  CHECK(gap(pixel(picture, 96, 96), white) < 8);
}

TEST_CASE("edges are antialiased, with no dark fringe") {
  Mesh mesh = square();
  mesh.colors.assign(4, Rgba(250, 240, 230, 255));
  const Image picture = picture_of(mesh);
  const Rgb inside(pixel(picture, 64, 64));
  const auto is_edge = [&](int x, int y) { return pixel(picture, x, y).a % 255 != 0; };
  CHECK(count_pixels(is_edge) > 200);
  CHECK(count_pixels([&](int x, int y) {
          return is_edge(x, y) && Rgb(pixel(picture, x, y)) != inside;
        }) == 0);
}

TEST_CASE("creases stay sharp, and curves smooth") {
  const Image cube = picture_of(test::box(vec3(0), vec3(1)), Shade::normals, {0, 0});
  CHECK(count_pixels([&](int x, int y) {
          return gap(pixel(cube, x, y), {128, 128, 255, 255}) <= 1;
        }) > 120 * 120);
  const Image coarse = picture_of(test::sphere(3), Shade::normals);
  const Image fine = picture_of(test::sphere(5), Shade::normals);
  for (int x = 32; x < 96; ++x) CHECK(gap(pixel(coarse, x, 60), pixel(fine, x, 60)) <= 4);
}

TEST_CASE("a parameterised mesh shows the patches of its domain") {
  Mesh mesh = square();
  mesh.parameterization = {
      {{0, 1, 2}, {2, 1, 3}},
      {{0, {0.45f, 0.45f}}, {1, {0.5f, 0}}, {1, {0.4f, 0.1f}}, {0, {0.5f, 0}}}};
  const Image picture = picture_of(mesh, Shade::patches, {0, 0});
  CHECK(pixel(picture, 60, 120) == pixel(picture, 120, 60));
  CHECK(gap(pixel(picture, 8, 8), pixel(picture, 120, 60)) > 20);
}

TEST_CASE("scale and place make no difference") {
  const Mesh mesh = test::blob(3);
  const Image expected = picture_of(mesh);
  for (const float scale : {0x1p-80f, 0x1p80f}) {
    Mesh moved = mesh;
    moved.origin = {5e5, 4e6, 100};
    for (vec3& position : moved.positions) position *= scale;
    CHECK(picture_of(moved).pixels == expected.pixels);
  }
}

TEST_CASE("a cloud looks like its surface, with normals or without") {
  Mesh mesh = test::sphere(4);
  const Image surface = picture_of(mesh, Shade::normals);
  mesh.triangles.clear();
  if (GENERATE(false, true)) mesh.normals = mesh.positions;
  const Image cloud = picture_of(mesh, Shade::normals);
  CHECK(count_pixels([&](int x, int y) {
          return pixel(surface, x, y).a == 255 && pixel(cloud, x, y).a != 255;
        }) < 10);
  for (int x = 32; x < 96; ++x) CHECK(gap(pixel(cloud, x, 60), pixel(surface, x, 60)) <= 16);
}

TEST_CASE("no mix of levels opens a crack, in either tessellator") {
  const PatchModel model = test::hilly_patches(4, GENERATE(8, 16));
  const Tessellator tessellator = GENERATE(Tessellator::instanced, Tessellator::hardware);
  CutPainter paint(model, tessellator);
  Random random(5);
  for (int trial = 0; trial < 8; ++trial) {
    paint.visible.cut = test::random_cut(model.layout, 4, random);
    const ViewAngles angles{360 * random.uniform(), 180 * random.uniform() - 90};
    const Image whole = paint(camera_at(unit_box, angles));
    CHECK(count_of(whole, red) == 0);
    CHECK(count_of(whole, white) > side * side / 6);
    if (trial == 0 && tessellator == Tessellator::instanced) {
      const Mesh mesh = tessellate(model, paint.visible.cut);
      CHECK(differing(whole, framed(mesh, {.shade = Shade::facing}, camera_at(unit_box, angles)),
                      0) <= 2);
    }

    // So close to a shared sample that a difference in its last bit is wider than a pixel.
    const uint32_t patch = random.below(model.layout.patch_count());
    const int level = paint.visible.cut.side_levels[model.layout.patches[patch].sides[trial % 4]];
    const ivec2 sample = side_sample(trial % 4, cells_at(level) * 3 / 4, cells_at(level));
    const dvec3 target(sample_position(model, patch, level, sample));
    const Image close = paint(look_at(1.02 * target, target, {ivec2(side), 1e4}));
    CHECK(count_of(close, white) == side * side);
  }

  paint.visible.patches.resize(paint.visible.patches.size() / 2);
  CHECK(count_of(paint(camera_at(unit_box)), red) +
            count_of(paint(camera_at(unit_box, {205, -15})), red) >
        100);
}

TEST_CASE("a patch that is finer than the tessellation stages can cut is drawn in blocks") {
  PatchModel model = test::hilly_patches(7);

  CutPainter blocks(model, Tessellator::hardware);
  Random random(7);
  blocks.visible.cut = test::random_cut(model.layout, 2, random);
  const Patch& patch = model.layout.patches[0];
  blocks.visible.cut.side_levels[patch.sides[0]] = 7;
  blocks.visible.cut.side_levels[patch.sides[2]] = 0;

  const Camera camera =
      look_at(14.0f * model.geometry.corners[patch.corners[0]], dvec3(0), {ivec2(side), 2});
  const Image picture = blocks(camera);
  CHECK(count_of(picture, red) == 0);
  CHECK(count_of(picture, white) > side * side / 2);
}

TEST_CASE("patches look like their mesh, however they are stored") {
  PatchModel model = test::hilly_patches(4);
  const Style style{.target = {0, {}}};
  const Image expected = framed(model, style);
  CHECK(differing(expected, framed(tessellate(model, finest_cut(model)), style), 4) < 10);

  SECTION("in several atlases") {
    CHECK(differing(expected, framed(model, {.target = style.target, .largest_texture = 200}), 1) ==
          0);
    CHECK_THROWS_WITH(framed(model, {.largest_texture = 64}),
                      Catch::Contains("too small for level 5"));
  }
  SECTION("as DXT, whether the driver decodes it or we do") {
    compress(model.normals, TexelFormat::dxt5);
    compress(model.colors, TexelFormat::dxt1);
    const Image by_driver = framed(model, style);
    CHECK(differing(expected, by_driver, 12) < 20);
    CHECK(differing(by_driver, framed(model, {.target = style.target, .uses_s3tc = false}), 2) ==
          0);
  }
}

TEST_CASE("maps have no seams, even between patches that have arrived to different levels") {
  PatchModel model = test::hilly_patches(3);
  for (uint32_t patch = 0; patch < model.layout.patch_count(); patch += 3)
    test::drop_levels(model, patch, 1);
  // Each level is a shade of its own, so that any jump in level shows.
  for (int level = 0; level <= model.colors.texels.finest_level(); ++level) {
    for (Bytes& texels : model.colors.texels.levels[level])
      std::fill(texels.begin(), texels.end(), 100 + 30 * level);
  }
  const Image picture = framed(model, {.target = {0, {}}}, camera_at(unit_box, {25, 15}, 12));
  CHECK(count_pixels([&](int x, int y) {
          return gap(pixel(picture, x, y), pixel(picture, 0, 0)) > 60;
        }) > 0);
  CHECK(count_pixels([&](int x, int y) {
          return x > 0 && gap(pixel(picture, x, y), pixel(picture, x - 1, y)) > 25;
        }) == 0);
}

TEST_CASE("a distant patch is painted from a coarse level, so that it does not shimmer") {
  PatchModel model = test::hilly_patches(4);
  const Camera far = camera_at(unit_box, {25, 15}, 0.08);
  const Image expected = framed(model, {}, far);
  Random random(9);
  for (Bytes& texels : model.colors.texels.levels.back()) {
    for (uint8_t& byte : texels) byte = static_cast<uint8_t>(random.next());
  }
  CHECK(differing(expected, framed(model, {}, far), 0) == 0);
}
