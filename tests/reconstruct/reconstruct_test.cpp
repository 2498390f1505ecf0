#include "support/catch.h"

#include "reconstruct/reconstruct.h"

#include <numeric>

#include "base/parallel.h"
#include "base/random.h"
#include "geometry/comparison.h"
#include "geometry/point_index.h"
#include "geometry/sampling.h"
#include "mesh/edit.h"
#include "mesh/topology.h"
#include "reconstruct/handles.h"
#include "support/faults.h"
#include "support/shapes.h"

namespace aqp::reconstruct {
namespace {

struct Outcome {
  Mesh mesh;
  Census census;
  std::string warnings;

  bool says(std::string_view words) const { return warnings.find(words) != std::string::npos; }
};

Outcome run(const Mesh& input, const Options& options = {}) {
  Report report;
  Outcome outcome;
  outcome.mesh = reconstruct(input, options, report);
  outcome.census = take_census(outcome.mesh);
  for (const std::string& line : report.warnings()) outcome.warnings += line + "\n";
  CAPTURE(outcome.warnings, outcome.census.defects());
  REQUIRE(outcome.census.unused_vertices == 0);
  if (!options.trim) {
    REQUIRE(outcome.census.is_closed_manifold());
    REQUIRE(signed_volume(outcome.mesh) > 0);
  }
  return outcome;
}

Options trimmed() {
  Options options;
  options.trim = true;
  return options;
}

Mesh cloud_of(const Mesh& mesh, size_t count) {
  Mesh cloud;
  for (const SurfacePoint& point : sample_surface(mesh, count, 7)) {
    const Triangle& triangle = mesh.triangles[point.triangle];
    cloud.positions.push_back(interpolate(mesh, mesh.positions, point));
    cloud.normals.emplace_back(area_vector(mesh.positions, triangle));
  }
  return cloud;
}

double rms_distance(const Mesh& reference, const Mesh& test, const Sampling& sampling) {
  return compare_meshes(reference, local_bounds(reference).diagonal(), test, sampling)
      .error.distances.rms;
}

Mesh inside_out(Mesh mesh) {
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) flip_triangle(mesh, t);
  return mesh;
}

Mesh cut_above(Mesh mesh, float z) {
  remove_triangles(mesh, [&](uint32_t t) { return mesh.positions[mesh.triangles[t][0]].z > z; });
  remove_unused_vertices(mesh);
  return mesh;
}

vec3 random_point(Random& random) {
  return 2.0f * vec3{random.uniform_float(), random.uniform_float(), random.uniform_float()} - 1.0f;
}

float farthest_from_unit_sphere(const Mesh& mesh) {
  float farthest = 0;
  for (const vec3& p : mesh.positions) farthest = std::max(farthest, std::abs(glm::length(p) - 1));
  return farthest;
}

TEST_CASE("nearest neighbours agree with a full search, and ties go to the lowest index") {
  Random random(1);
  std::vector<vec3> points(600);
  for (vec3& point : points) point = glm::round(3.0f * random_point(random));
  const PointIndex index(points);
  for (size_t query = 0; query < 30; ++query) {
    const auto distance = [&](uint32_t i) { return squared_length(points[i] - points[query]); };
    std::vector<uint32_t> expected(points.size()), found;
    std::iota(expected.begin(), expected.end(), 0u);
    std::stable_sort(expected.begin(), expected.end(),
                     [&](uint32_t a, uint32_t b) { return distance(a) < distance(b); });
    std::array<PointIndex::Neighbor, 9> room;
    expected.resize(room.size());
    for (const auto& neighbor : index.nearest(points[query], room)) found.push_back(neighbor.index);
    REQUIRE(found == expected);
  }
  CHECK(index.nearest(vec3(1e30f)).index == 0);
  CHECK(PointIndex({}).nearest(vec3(0)).index == none);
}

TEST_CASE("a closed manifold passes through, even where it touches itself") {
  const Mesh cube = test::box(vec3(0), vec3(1));
  const Mesh touching = test::merge(cube, cube, {1, 0, 0});
  const Outcome outcome = run(touching);
  CHECK(outcome.warnings.empty());
  CHECK(outcome.mesh.positions == touching.positions);
  CHECK(outcome.mesh.triangles == touching.triangles);
}

TEST_CASE("inside-out shells are turned with their cavities, and real cavities are kept") {
  const Mesh ball = test::sphere(2),
             hollow = test::merge(ball, inside_out(test::scaled(ball, 0.5f)), {});
  CHECK(run(hollow).mesh.triangles == hollow.triangles);
  CHECK(run(inside_out(hollow)).mesh.triangles == hollow.triangles);
  // In the ring's bounding box, but not in the ring.
  const Mesh ring = test::torus(0.3f, 16, 8), bead = test::scaled(ball, 0.2f);
  CHECK(run(test::merge(ring, inside_out(bead), {})).mesh.triangles ==
        test::merge(ring, bead, {}).triangles);
}

TEST_CASE("a fill continues the surface and its attributes, in well-shaped triangles") {
  Mesh mesh = cut_above(test::sphere(5), 0.9f);
  mesh.scalars.push_back({"class", Scalar::Type::u8, std::vector(mesh.positions.size(), 3.0)});
  mesh.normals = mesh.positions;
  for (const vec3& p : mesh.positions) mesh.colors.emplace_back(128 + 100 * p.x, 0, 0, 255);
  for (const auto& [a, b, c] : mesh.triangles) {
    mesh.uvs.push_back({mesh.positions[a], mesh.positions[b], mesh.positions[c]});
  }
  const Outcome outcome = run(mesh);
  const Mesh& filled = outcome.mesh;
  CHECK(outcome.says("filled 1 hole"));
  CHECK(std::equal(mesh.triangles.begin(), mesh.triangles.end(), filled.triangles.begin()));
  CHECK(farthest_from_unit_sphere(filled) < 0.03f);  // a flat lid would be 0.1 off
  for (uint32_t t = mesh.triangle_count(); t < filled.triangle_count(); ++t) {
    const uint32_t v = filled.triangles[t][0];
    const vec3 p = filled.positions[v];
    REQUIRE(glm::length(area_vector(filled.positions, filled.triangles[t])) >
            0.05 * squared_length(p - filled.positions[filled.triangles[t][1]]));
    REQUIRE(filled.colors[v].r == Approx(128 + 100 * p.x).margin(4));
    REQUIRE(glm::distance(filled.uvs[t][0], vec2(p)) < 0.04f);
    REQUIRE(glm::dot(filled.normals[v], p) > 0.9f);
    REQUIRE(filled.scalars[0].values[v] == 3);
  }
  CHECK(run(mesh, trimmed()).mesh.triangles == mesh.triangles);
}

TEST_CASE("a soup with mixed winding, repeats and degenerate faces is stitched") {
  const Mesh ring = test::torus(0.3f, 16, 8);
  Mesh soup;
  for (uint32_t t = 0; t < ring.triangle_count(); ++t) {
    for (const uint32_t v : ring.triangles[t]) soup.positions.push_back(ring.positions[v]);
    soup.positions.back().x += 1e-6f;
    soup.triangles.push_back({3 * t, 3 * t + 1, 3 * t + 2});
    if (t % 4 == 0) flip_triangle(soup, t);
  }
  soup.triangles.insert(soup.triangles.end(), {{3, 4, 5}, {7, 7, 9}});
  const Outcome outcome = run(soup);
  CHECK(outcome.mesh.vertex_count() == ring.vertex_count());
  CHECK(outcome.census.handles == 1);
  for (const char* words : {"stitched", "1 degenerate", "1 duplicate", "rewound 64"}) {
    CHECK(outcome.says(words));
  }
}

TEST_CASE("solids that share a vertex or an edge come apart, and a fin comes off") {
  const Mesh cube = test::box(vec3(0), vec3(1));
  for (const vec3& shift : {vec3(1, 1, 1), vec3(1, 1, 0)}) {
    Mesh mesh = test::merge(cube, cube, shift);
    const PointIndex index(mesh.positions);
    for (Triangle& triangle : mesh.triangles) {
      for (uint32_t& v : triangle) v = index.nearest(mesh.positions[v]).index;
    }
    const Outcome outcome = run(mesh);
    CHECK(outcome.census.components == 2);
    CHECK(outcome.mesh.triangle_count() == 24);
  }
  Mesh finned = cube;
  finned.positions.emplace_back(0.5f, -0.01f, -0.01f);
  finned.triangles.push_back({0, 1, 8});
  CHECK(run(finned).mesh.triangles == cube.triangles);
}

TEST_CASE("a surface that touches itself along edges gets no triangles without area") {
  Mesh mesh = test::torus(0.3f, 12, 6);
  // Opposite sides of the tube share three vertices in a row.
  for (Triangle& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v -= v == 3 || v == 9 || v == 15 ? 3 : 0;
  }
  CHECK(run(mesh).mesh.triangle_count() == mesh.triangle_count());
}

TEST_CASE("random damage always ends in a closed manifold") {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Mesh mesh = test::blob(4);
    for (int i = 0; i < 30; ++i) {
      const uint32_t t = random.below(mesh.triangle_count() - 8);
      if (i % 3 == 0) flip_triangle(mesh, t);
      if (i % 3 == 1) mesh.triangles[t] = mesh.triangles[t + 5];
      if (i % 3 == 2) mesh.triangles[t][0] = mesh.triangles[t + random.below(8)][1];
    }
    Options options;
    options.depth = 4;
    CHECK(signed_volume(run(mesh, options).mesh) ==
          Approx(signed_volume(test::blob(4))).epsilon(0.05));
  }
}

TEST_CASE("a reconstruction is accurate, and the same with any number of threads") {
  const Mesh blob = test::blob(5);
  Mesh cloud = cloud_of(blob, 20'000);
  cloud.origin = {5e6, 0, 0};
  for (const vec3& p : cloud.positions) cloud.colors.emplace_back(128 + 100 * p.x, 0, 0, 255);
  Outcome outcome = run(cloud);
  CHECK(outcome.warnings.empty());
  CHECK(outcome.census.handles == 0);
  CHECK(outcome.mesh.origin == cloud.origin);
  for (uint32_t v = 0; v < outcome.mesh.vertex_count(); v += 50) {
    REQUIRE(outcome.mesh.colors[v].r == Approx(128 + 100 * outcome.mesh.positions[v].x).margin(5));
  }
  set_thread_count(1);
  const Mesh serial = run(cloud).mesh;
  set_thread_count(0);
  CHECK((serial.positions == outcome.mesh.positions && serial.triangles == outcome.mesh.triangles));
  outcome.mesh.origin = dvec3(0);
  CHECK(rms_distance(blob, outcome.mesh, {10'000, 1}) < 1.5e-3);
}

TEST_CASE("missing and useless normals are replaced") {
  const Mesh ring = test::torus(0.35f, 64, 32);
  Mesh cloud = cloud_of(ring, 5000);
  const auto [defect, words] = GENERATE(table<int, const char*>({{0, "for 5000 points"},
                                                                 {1, "for 1000 points"},
                                                                 {2, "do not fit"},
                                                                 {3, "do not fit"},
                                                                 {4, "signs disagree"},
                                                                 {5, "signs disagree"},
                                                                 {6, "pointed inward"}}));
  Random random(2);
  for (size_t i = 0; i < cloud.normals.size(); ++i) {
    const vec3 good = cloud.normals[i];
    cloud.normals[i] = std::array{vec3(0),
                                  i % 5 == 0 ? vec3(0) : good,
                                  vec3(0, 0, 1),
                                  random_point(random),
                                  random.below(2) == 0 ? good : -good,
                                  good.z > 0 ? good : -good,
                                  -good}[static_cast<size_t>(defect)];
  }
  const Outcome outcome = run(cloud);
  CAPTURE(defect, outcome.warnings);
  CHECK(outcome.says(words));
  CHECK(outcome.census.handles == 1);
  CHECK(rms_distance(ring, outcome.mesh, {5000, 1}) < 5e-3);
}

TEST_CASE("outliers, near and absurdly far, leave no trace") {
  Mesh cloud = cloud_of(test::sphere(5), 10'000);
  cloud.normals.clear();
  Random random(3);
  for (int i = 0; i < 300; ++i) cloud.positions.push_back(3.0f * random_point(random));
  cloud.positions.insert(cloud.positions.end(), {vec3(500, 0, 0), vec3(-3e38f)});
  const Outcome outcome = run(cloud);
  CHECK(outcome.says("outlying"));
  CHECK(outcome.census.components == 1);
  CHECK(farthest_from_unit_sphere(outcome.mesh) < 0.1f);
}

TEST_CASE("levels of the octree meet without cracks") {
  const Mesh ball = test::sphere(6);
  Mesh cloud;
  Random random(4);
  for (const vec3& p : cloud_of(ball, 100'000).positions) {
    const float nearness = (1 + p.z) / 2;
    if (random.uniform_float() < 0.005f + std::pow(nearness, 12.0f)) cloud.positions.push_back(p);
  }
  cloud.normals = cloud.positions;
  const Outcome outcome = run(cloud);
  CHECK(outcome.census.handles == 0);
  CHECK(farthest_from_unit_sphere(outcome.mesh) < 0.05f);
}

TEST_CASE("noise with random normals still gives a closed manifold") {
  Mesh cloud;
  Random random(5);
  for (int i = 0; i < 3000; ++i) {
    cloud.positions.push_back(random_point(random) * random.uniform_float());
    cloud.normals.push_back(random_point(random));
  }
  CHECK(run(cloud).census.components >= 1);
}

TEST_CASE("an open scan is closed, or else trimmed to what was scanned") {
  Options options;
  options.depth = 5;
  const Mesh bowl = cut_above(test::sphere(4), 0);
  CHECK(run(bowl, options).says("too open"));
  options.trim = true;
  const Outcome outcome = run(bowl, options);
  CHECK(outcome.census.defects() == counted(outcome.census.border_edges, "border edge"));
  CHECK(surface_area(outcome.mesh) == Approx(surface_area(bowl)).epsilon(0.2));
}

TEST_CASE("a flat cloud faces up, unless it was scanned from below") {
  Mesh ground, ceiling;
  for (int y = 0; y < 50; ++y) {
    for (int x = 0; x < 50; ++x) {
      ground.positions.emplace_back(x, y, 0);
      const vec3 ray(x - 25, 40, y + 15);
      ceiling.positions.push_back(ray / ray.z);
    }
  }
  const auto facing = [](const Mesh& cloud) {
    const Mesh sheet = run(cloud, trimmed()).mesh;
    double up = 0;
    for (const Triangle& t : sheet.triangles) up += area_vector(sheet.positions, t).z;
    return up / surface_area(sheet);
  };
  CHECK(facing(ground) > 0.8);
  CHECK(facing(ceiling) < -0.8);
  CHECK(run(ground).census.components == 1);
}

TEST_CASE("crumbs go, and a cavity that was scanned stays") {
  const Mesh ball = test::sphere(4);
  const Mesh hollow = test::merge(ball, inside_out(test::scaled(ball, 0.6f)), {});
  const Mesh cloud = cloud_of(test::merge(hollow, test::scaled(ball, 0.08f), {1.3f, 0, 0}), 20'000);
  const Outcome outcome = run(cloud);
  CHECK(outcome.census.components == 2);
  CHECK(signed_volume(outcome.mesh) == Approx(signed_volume(hollow)).epsilon(0.02));
  Options options;
  options.min_component = 0;
  CHECK(run(cloud, options).census.components == 3);
}

TEST_CASE("only handles with a short loop are removed, and nothing comes apart") {
  Mesh mesh = test::merge(test::torus(0.05f, 60, 5), test::torus(0.3f, 30, 20), {0, 0, 2});
  CHECK(remove_tiny_handles(mesh) == 1);
  const Census census = take_census(mesh);
  CHECK(census.is_closed_manifold());
  CHECK(census.components == 2);
  CHECK(census.handles == 1);
}

TEST_CASE("tiny clouds and extreme scales work, and what outlines nothing is refused") {
  Mesh cloud;
  cloud.positions = test::box(vec3(-1), vec3(1)).positions;
  CHECK(run(cloud).census.components == 1);
  for (const float scale : {1e-25f, 1e25f}) {
    const Mesh ball = run(test::scaled(cloud_of(test::sphere(3), 500), scale)).mesh;
    CHECK(farthest_from_unit_sphere(test::scaled(ball, 1 / scale)) < 0.1f);
  }
  const auto fault = [&] { return test::fault_of([&] { run(cloud); }); };
  cloud.positions.assign(100, vec3(1));
  CHECK(fault() == Fault::unsuitable);
  for (size_t i = 0; i < 100; ++i)
    cloud.positions[i] = vec3(0.1f, 0.2f, 0.3f) * static_cast<float>(i);
  CHECK(fault() == Fault::unsuitable);
  cloud.positions.clear();
  CHECK(fault() == Fault::unsuitable);
}

}  // namespace
}  // namespace aqp::reconstruct
