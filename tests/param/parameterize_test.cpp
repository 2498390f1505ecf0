#include "support/catch.h"

#include "param/parameterize.h"

#include <cmath>
#include <numbers>

#include "base/parallel.h"
#include "base/random.h"
#include "geometry/inverse_map.h"
#include "mesh/domain.h"
#include "mesh/topology.h"
#include "param/distortion.h"
#include "support/faults.h"
#include "support/shapes.h"

namespace aqp::param {
namespace {

Mesh mapped(const Mesh& mesh, std::optional<uint32_t> patches) {
  Report report;
  return parameterize(mesh, {patches}, report);
}

size_t patch_count(const Mesh& mesh) {
  return 3 * mesh.parameterization->faces.size() / 2;
}

Mesh made_of(std::vector<vec3> positions, std::vector<Triangle> triangles) {
  Mesh mesh;
  mesh.positions = std::move(positions);
  mesh.triangles = std::move(triangles);
  return mesh;
}

Mesh tetrahedron() {
  return made_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                 {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}});
}

// Two fans of slivers, joined at their rims.
Mesh spindle(uint32_t spokes) {
  Mesh mesh = made_of({{0, 0, 1}, {0, 0, -1}}, {});
  for (uint32_t i = 0; i < spokes; ++i) {
    const double angle = 2 * std::numbers::pi * i / spokes;
    mesh.positions.emplace_back(std::cos(angle), std::sin(angle), 0);
    const uint32_t next = 2 + (i + 1) % spokes;
    mesh.triangles.push_back({0, 2 + i, next});
    mesh.triangles.push_back({1, next, 2 + i});
  }
  return mesh;
}

// Most vertices coincide with others, so most triangles are lines or points.
Mesh snapped_sphere() {
  Mesh mesh = test::sphere(4);
  for (vec3& position : mesh.positions) position = glm::round(4.0f * position);
  return mesh;
}

// The largest distance on the surface between a vertex and where its domain point leads, or between
// the two sides of a domain edge.
double largest_gap(const Mesh& mesh) {
  const InverseMap inverse(mesh);
  const auto position = [&](const DomainPoint& point) {
    return dvec3(interpolate(mesh, mesh.positions, inverse(point)));
  };
  const auto& [faces, points] = *mesh.parameterization;
  double gap = 0;
  for (const Triangle& triangle : mesh.triangles) {
    const uint32_t v = triangle[0];
    gap = std::max(gap, glm::distance(position(points[v]), dvec3(mesh.positions[v])));
  }
  const std::vector<uint32_t> twins = find_twins(faces, static_cast<uint32_t>(faces.size()));
  const auto along = [&](uint32_t h, double t) {
    return position({h / 3, glm::mix(face_corner(h % 3), face_corner((h + 1) % 3), t)});
  };
  for (uint32_t h = 0; h < twins.size(); ++h) {
    for (int i = 0; i <= 16; ++i) {
      gap = std::max(gap, glm::distance(along(h, i / 16.0), along(twins[h], 1 - i / 16.0)));
    }
  }
  return gap;
}

void check_map(const Mesh& before, const Mesh& after) {
  const std::vector<Triangle>& faces = after.parameterization->faces;
  const Census domain = take_census(faces, static_cast<uint32_t>(faces.size()));
  const Census surface = take_census(before);
  CHECK(domain.is_closed_manifold());
  CHECK(domain.components == surface.components);
  CHECK(domain.handles == surface.handles);
  CHECK(take_census(after).is_closed_manifold());
  CHECK(std::equal(before.positions.begin(), before.positions.end(), after.positions.begin()));
  CHECK(surface_area(after) / surface_area(before) == Approx(1).epsilon(1e-5));
  CHECK(measure_distortion(after).flipped_triangles == 0);
  CHECK(largest_gap(after) < 1e-5 * local_bounds(after).diagonal());
}

TEST_CASE("every shape gets a one-to-one map onto a domain of its own topology") {
  const Mesh pillow = made_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}, {0, 2, 1}});
  Mesh with_unused = test::sphere(2);
  with_unused.positions.emplace_back(2, 0, 0);
  const std::vector<std::pair<std::string, Mesh>> shelf{
      {"tetrahedron", tetrahedron()},
      {"pillow", pillow},
      {"box", test::box(vec3(0), {1, 2, 3})},
      {"needle", test::box(vec3(0), {1, 1e-3f, 1e-3f})},
      {"blob", test::blob(4)},
      {"torus", test::torus(0.1f, 40, 6)},
      {"spindle", spindle(300)},
      {"snapped sphere", snapped_sphere()},
      {"tiny", test::scaled(test::sphere(2), 1e-25f)},
      {"huge", test::scaled(test::sphere(2), 1e25f)},
      {"unused vertex", with_unused},
      {"crumb", test::merge(test::sphere(3), test::scaled(tetrahedron(), 1e-4f), {2, 0, 0})},
      {"point", test::merge(test::sphere(3), test::scaled(test::sphere(2), 0), {2, 0, 0})}};
  for (const auto& [name, mesh] : shelf) {
    for (const uint32_t patches : {fewest_patches, 60u}) {
      INFO(name << ", " << patches << " patches");
      check_map(mesh, mapped(mesh, patches));
    }
  }
}

TEST_CASE("a smooth shape is mapped almost isometrically onto the paper's 300 patches") {
  Report report;
  const Mesh mesh = parameterize(test::blob(5), {}, report);
  const Distortion distortion = measure_distortion(mesh);
  CHECK(patch_count(mesh) == 300);
  CHECK(distortion.l2_stretch < 1.03);
  CHECK(distortion.area < 1.015);
  CHECK(distortion.angle < 1.04);
  CHECK(report.warnings().empty());
}

TEST_CASE("the number of patches follows the request, the topology and the limbs") {
  CHECK(patch_count(mapped(test::blob(3), 100)) == 99);

  Report report;
  const Mesh torus = parameterize(test::torus(0.3f, 20, 10), {12}, report);
  CHECK(patch_count(torus) > 12);
  REQUIRE(report.warnings().size() == 1);
  CHECK_THAT(report.warnings()[0], Catch::Contains("1 handle"));

  const Mesh limbs = mapped(test::torus(0.035f, 100, 8), std::nullopt);
  CHECK(patch_count(limbs) > 300);
  CHECK(measure_distortion(limbs).angle < 1.1);
}

TEST_CASE("the map is the same with any number of threads") {
  const auto with_threads = [](unsigned threads) {
    set_thread_count(threads);
    return *mapped(test::blob(6), 30).parameterization;
  };
  const Parameterization one = with_threads(1);
  const Parameterization many = with_threads(0);
  CHECK(one.faces == many.faces);
  CHECK(std::equal(one.points.begin(), one.points.end(), many.points.begin(), many.points.end(),
                   [](auto& a, auto& b) { return a.face == b.face && a.weights == b.weights; }));
}

TEST_CASE("triangles that are split keep their look") {
  Mesh box = test::box(vec3(0), vec3(1));
  box.materials.resize(12);
  box.scalars = {{"height", Scalar::Type::f32, {}}, {"class", Scalar::Type::u8, {}}};
  for (const vec3& p : box.positions) {
    box.colors.emplace_back(255.0f * p, 255);
    box.normals.push_back(p);
    box.scalars[0].values.push_back(p.z);
    box.scalars[1].values.push_back(7 * p.x);
  }
  // Each triangle has a UV island of its own.
  const auto uv = [](const vec3& p, uint32_t t) { return vec2(p.x + p.z, p.y + float(t)); };
  for (uint32_t t = 0; t < 12; ++t) {
    const auto [a, b, c] = box.triangles[t];
    box.uvs.push_back({uv(box.positions[a], t), uv(box.positions[b], t), uv(box.positions[c], t)});
    box.triangle_materials.push_back(t);
    box.triangle_colors.emplace_back(t, 0, 0, 255);
  }

  const Mesh mesh = mapped(box, 30);
  REQUIRE(mesh.triangle_count() > 12);
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const uint32_t parent = mesh.triangle_materials.at(t);
    REQUIRE(mesh.triangle_colors.at(t).x == parent);
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t v = mesh.triangles[t][k];
      const vec3& p = mesh.positions[v];
      REQUIRE(mesh.uvs.at(t)[k] == uv(p, parent));
      REQUIRE(mesh.normals.at(v) == p);
      REQUIRE(glm::distance(vec3(mesh.colors.at(v)), 255.0f * p) < 3);
      REQUIRE(mesh.scalars[0].values.at(v) == p.z);
      REQUIRE(std::fmod(mesh.scalars[1].values.at(v), 7) == 0);
    }
  }
}

TEST_CASE("distortion has the values that a known map gives") {
  // A regular tetrahedron is its own domain; a centre in each face lets the faces be read.
  Mesh mesh = made_of({{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}, {});
  Parameterization map{{{0, 1, 2}, {1, 0, 3}, {2, 3, 0}, {3, 2, 1}}, {}};
  for (uint32_t f = 0; f < 4; ++f) map.points.push_back({f, vec2(0)});
  for (uint32_t f = 0; f < 4; ++f) {
    const auto [a, b, c] = map.faces[f];
    mesh.positions.push_back((mesh.positions[a] + mesh.positions[b] + mesh.positions[c]) / 3.0f);
    mesh.triangles.insert(mesh.triangles.end(), {{a, b, 4 + f}, {b, c, 4 + f}, {c, a, 4 + f}});
    map.points.push_back({f, vec2(1.0f / 3)});
  }
  mesh.parameterization = map;
  const Distortion isometry = measure_distortion(mesh);
  CHECK(isometry.l2_stretch == Approx(1));
  CHECK(isometry.area == Approx(1));
  CHECK(isometry.angle == Approx(1));

  // One centre halfway to an edge: its triangles have 1/2, 5/4 and 5/4 of their areas.
  mesh.parameterization->points[4].weights = {5.0f / 12, 1.0f / 6};
  const Distortion squeezed = measure_distortion(mesh);
  CHECK(squeezed.area == Approx((9 + 1.25 + 2 * 1.025) / 12));
  CHECK(squeezed.max_stretch == Approx(2));
  CHECK(squeezed.flipped_triangles == 0);

  mesh.parameterization->points[4].weights = {0.5f, 0};
  CHECK(measure_distortion(mesh).flipped_triangles == 1);
}

TEST_CASE("a damaged map is refused, or still leads onto the surface") {
  const Mesh whole = mapped(test::blob(3), 30);
  const auto fault_after = [&](const auto& damage) {
    Mesh mesh = whole;
    damage(*mesh.parameterization);
    return test::fault_of([&] {
      const double gap = largest_gap(mesh);
      CHECK(std::isfinite(gap));
    });
  };
  using Map = Parameterization;
  CHECK(fault_after([](Map&) {}) == std::nullopt);
  CHECK(fault_after([](Map& map) { map.faces.clear(); }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) { map.faces.pop_back(); }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) { map.faces[0][0] = none; }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) { map.points.pop_back(); }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) { map.points[9].face = 20; }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) { map.points[9].weights.x = NAN; }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) {
          map.points.assign(map.points.size(), {0, vec2(0.25f)});
        }) == Fault::corrupt);
  CHECK(fault_after([](Map& map) {
          for (const auto& [a, b, c] : tetrahedron().triangles) {
            map.faces.push_back({a + 12, b + 12, c + 12});
          }
        }) == Fault::corrupt);

  Random random(1);
  int refused = 0;
  for (int i = 0; i < 200; ++i) {
    refused += fault_after([&](Map& map) {
                 DomainPoint& point = map.points[random.below(whole.vertex_count())];
                 if (i % 2 == 0) point.face = random.below(20);
                 point.weights = vec2(random.uniform(), random.uniform()) / 2.0f;
               }) == Fault::corrupt;
  }
  CHECK(refused > 150);
}

}  // namespace
}  // namespace aqp::param
