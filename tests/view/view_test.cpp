#include "support/catch.h"

#include <algorithm>

#include "aqp/tessellate.h"
#include "support/faults.h"
#include "support/patch_models.h"
#include "view/camera_path.h"
#include "view/patch_cut.h"

using namespace aqp;

namespace {

const Box unit_box{dvec3(-1.1), dvec3(1.1)};

// From -1 to 1 across the picture; beyond that for a point behind the eye.
dvec2 on_screen(const Camera& camera, const dvec3& point) {
  const dvec3 offset = point - camera.eye;
  const double depth = -glm::dot(offset, camera.back);
  if (depth <= 0) return dvec2(2);
  return 2 * camera.focal_length / depth *
         dvec2(glm::dot(offset, camera.right), glm::dot(offset, camera.up)) / dvec2(camera.size);
}

double off_center(const Camera& camera, const dvec3& point) {
  const dvec2 place = glm::abs(on_screen(camera, point));
  return std::max(place.x, place.y);
}

dvec3 random_point(Random& random, double reach) {
  return reach * (2.0 * dvec3{random.uniform(), random.uniform(), random.uniform()} - 1.0);
}

std::vector<Shot> parse_camera_path(std::string_view text) {
  MemorySource source(as_bytes(text));
  return read_camera_path(source);
}

int finest_side(const PatchCut& cut) {
  return *std::max_element(cut.side_levels.begin(), cut.side_levels.end());
}

}  // namespace

TEST_CASE("an orbit keeps the box in view from one distance, and nearly fills a picture") {
  const Box box{{1e6, 0, -3},
                dvec3(1e6, 0, -3) + GENERATE(dvec3(1), dvec3(5, 0, 2), dvec3(1e-3, 4e-3, 1e-3))};
  const Lens lens{GENERATE(ivec2(512, 512), ivec2(100, 700)), 1,
                  GENERATE(UpAxis::x, UpAxis::y, UpAxis::z)};
  const std::vector<Camera> cameras = orbit(box, lens, default_angles(box, lens.up), 7);
  double farthest = 0;
  for (const Camera& camera : cameras) {
    CHECK(glm::distance(camera.eye, box.center()) ==
          Approx(glm::distance(cameras[0].eye, box.center())));
    for (int k = 0; k < 8; ++k) {
      farthest = std::max(
          farthest, off_center(camera, box.lo + box.size() * dvec3(k & 1, k >> 1 & 1, k >> 2)));
    }
  }
  CHECK(farthest > 0.95);
  CHECK(farthest < 1);
}

TEST_CASE("angles mean what the manual says") {
  const auto back = [](UpAxis up, ViewAngles angles) {
    return glm::round(orbit(unit_box, {.up = up}, angles, 1)[0].back);
  };
  CHECK(back(UpAxis::y, {0, 0}) == dvec3(0, 0, 1));
  CHECK(back(UpAxis::y, {90, 0}) == dvec3(1, 0, 0));
  CHECK(back(UpAxis::y, {0, 90}) == dvec3(0, 1, 0));
  CHECK(back(UpAxis::z, {0, 0}) == dvec3(0, -1, 0));
  CHECK(back(UpAxis::z, {0, 90}) == dvec3(0, 0, 1));
  CHECK(back(UpAxis::x, {0, 90}) == dvec3(1, 0, 0));
  CHECK(default_angles({dvec3(0), {1, 0, 1}}, UpAxis::y).elevation > 80);
}

TEST_CASE("a path has angles or places, in the file's own coordinates") {
  const std::vector<Shot> shots =
      parse_camera_path("# a comment\r\n90, 0\n\n1000 7 +5  1000 7 0  2 # near");
  REQUIRE(shots.size() == 2);
  const SourceInfo source{{1000, 0, 0}, unit_box.lo, unit_box.hi};
  CHECK(camera_for(shots[0], source, {}).back.x == Approx(1));
  const Camera near = camera_for(shots[1], source, {});
  CHECK(near.eye == dvec3(0, 7, 5));
  CHECK(near.back == dvec3(0, 0, 1));
  CHECK(near.focal_length == 2 * Lens().focal_length());

  for (const char* bad : {"", "1", "1 2 3 4", "1 x", "1 nan", "1 2 0", "1 2 3 1 2 3"}) {
    CHECK(test::fault_of([&] { parse_camera_path(bad); }) == Fault::corrupt);
  }
}

TEST_CASE("levels follow projected size") {
  const PatchModel model = test::hilly_patches(5);
  const dvec3 eye(0, 0, 3);
  const double tolerance = 40;
  const PatchCut cut = cut_around(model, eye, {tolerance, {}});
  const auto [coarsest, finest] =
      std::minmax_element(cut.side_levels.begin(), cut.side_levels.end());
  CHECK(*coarsest < *finest);
  for (const Patch& patch : model.layout.patches) {
    const dvec3 from(model.geometry.corners[patch.corners[0]]);
    const dvec3 to(model.geometry.corners[patch.corners[1]]);
    const double pixels =
        Lens().focal_length() * glm::distance(from, to) / glm::distance(eye, from);
    CHECK(pixels / cells_at(cut.side_levels[patch.sides[0]]) <= tolerance);
    CHECK(pixels / cells_at(cut.side_levels[patch.sides[0]]) > tolerance / 4);
  }
  CHECK(finest_side(cut_around(model, {0, 0, 1e6}, {})) == 0);
  CHECK(cut_around(model, {0, 0, 1e6}, {0, {}}).side_levels == finest_cut(model).side_levels);
}

TEST_CASE("a patch that is larger inside than along its sides is refined") {
  PatchModel model = test::hilly_patches(4, 16);
  const auto level_of_first = [&] {
    return cut_around(model, {0, 0, 1000}, {}).patch_level(model.layout.patches[0]);
  };
  CHECK(level_of_first() == 0);
  for (CornerRange& range : model.geometry.ranges[4]) range.step *= 100;
  for (auto& samples : model.geometry.displacements.levels[4])
    std::fill(samples.begin(), samples.end(), Displacement(0));
  model.geometry.displacements.levels[4][0][8 * 17 + 8].x = 10'000;
  CHECK(level_of_first() >= 2);
}

TEST_CASE("a cut keeps to what has arrived, and to a budget") {
  PatchModel model = test::hilly_patches(5);
  test::drop_levels(model, 7, 1);
  CHECK(cut_around(model, dvec3(0), {0, {}}).side_levels == finest_cut(model).side_levels);

  CutSelector selector(model, BackPatches::cull);
  const Camera camera = orbit(unit_box, {}, {20, 10}, 1)[0];
  for (const uint64_t budget : {500, 3000, 20'000}) {
    CHECK(tessellate(model, cut_around(model, camera.eye, {0, budget})).triangle_count() <= budget);
    const uint64_t drawn = selector.select(camera, {0, budget}).triangles;
    CHECK(drawn <= budget);
    CHECK(drawn > budget * 3 / 4);
  }
  CHECK(finest_side(selector.select(camera, {0, 1}).cut) == 0);
}

TEST_CASE("culling removes patches, but never a triangle that could be seen") {
  const PatchModel model = test::hilly_patches(3);
  CutSelector selector(model, BackPatches::cull);
  Random random(3);
  size_t culled = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const Camera camera = look_at(random_point(random, trial % 3 == 0 ? 1.5 : 8),
                                  random_point(random, 1), {.zoom = 0.2 + random.uniform()});
    const VisibleCut visible = selector.select(camera, {100 * random.uniform(), {}});
    culled += model.layout.patch_count() - visible.patches.size();
    const bool is_inside = glm::length(camera.eye) < 1.1;

    // A tessellation's UVs say which patch each of its triangles came from.
    const Mesh mesh = tessellate(model, visible.cut);
    std::vector<vec2> origins(model.layout.patch_count());
    for (size_t patch = 0; patch < origins.size(); ++patch)
      origins[patch].x = static_cast<float>(patch);
    const auto uvs = Tessellation(model.layout, visible.cut).uvs(origins, vec2(0.5f));
    int lost = 0;
    for (size_t t = 0; t < mesh.triangles.size(); ++t) {
      const dvec3 corner(mesh.positions[mesh.triangles[t][0]]);
      const bool shows = off_center(camera, corner) < 1 &&
                         (is_inside || glm::dot(area_vector(mesh.positions, mesh.triangles[t]),
                                                camera.eye - corner) > 0);
      lost += shows && !std::binary_search(visible.patches.begin(), visible.patches.end(),
                                           static_cast<uint32_t>(uvs[t][0].x));
    }
    CHECK(lost == 0);
  }
  CHECK(culled > 60 * 10);

  const Camera whole = orbit(unit_box, {}, {20, 10}, 1)[0];
  CHECK(selector.select(whole, {}).patches.size() < 44);
  CHECK(CutSelector(model, BackPatches::keep).select(whole, {}).patches.size() == 48);
}

TEST_CASE("the back of a model that is inside out is what shows, and is kept") {
  PatchModel model = test::hilly_patches(2);
  for (vec3& corner : model.geometry.corners) corner = -corner;
  for (auto& ranges : model.geometry.ranges) {
    for (CornerRange& range : ranges) range = {-range.base, -range.step};
  }
  const VisibleCut visible =
      CutSelector(model, BackPatches::cull).select(orbit(unit_box, {}, {}, 1)[0], {});
  CHECK(visible.patches.size() == 48);
  CHECK_FALSE(visible.hides_back_faces);
}

TEST_CASE("the levels worth reading are those that the cameras can show") {
  const PatchModel coarse = test::hilly_patches(2);
  const auto levels = [&](const Lens& lens, double tolerance) {
    const auto chosen = levels_worth_reading(coarse, orbit(unit_box, lens, {}, 1), tolerance);
    const auto [least, most] = std::minmax_element(chosen.begin(), chosen.end());
    return ivec2(*least, *most);
  };
  // A patch reaches across a little more than a quarter of the picture.
  CHECK(levels({{64, 64}}, 4).y == 5);
  CHECK(levels({{512, 512}}, 4).y == 8);
  CHECK(levels({{64, 64}}, 0) == ivec2(finest_possible_level));

  const Camera looking_away = look_at({0, 0, 9}, {0, 0, 10}, {});
  CHECK(levels_worth_reading(coarse, {&looking_away, 1}, 4) == std::vector<uint8_t>(48, 0));
}
