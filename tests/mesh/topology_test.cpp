#include "support/catch.h"

#include "mesh/topology.h"

#include "support/shapes.h"

namespace aqp {
namespace {

TEST_CASE("closed manifolds have their components and handles counted") {
  const Mesh mesh = test::merge(test::sphere(2), test::torus(0.3f, 12, 8), {5, 0, 0});
  const Census census = take_census(mesh);
  CHECK(census.is_closed_manifold());
  CHECK(census.components == 2);
  CHECK(census.handles == 1);

  const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  for (uint32_t h = 0; h < twins.size(); ++h) {
    REQUIRE(twins[twins[h]] == h);
    REQUIRE(tail(mesh.triangles, h) == head(mesh.triangles, twins[h]));
  }
  const Components components = find_components(twins);
  CHECK(components.count == 2);
  CHECK(components.of_triangle.front() == 0);
  CHECK(components.of_triangle.back() == 1);
}

TEST_CASE("each defect is named") {
  Mesh mesh = test::box({0, 0, 0}, {1, 1, 1});
  std::string expected;
  SECTION("a hole") {
    mesh.triangles.pop_back();
    expected = "3 border edges";
  }
  SECTION("a face turned over") {
    std::swap(mesh.triangles[0][0], mesh.triangles[0][1]);
    expected = "3 edges between opposite windings";
  }
  SECTION("a repeated face") {
    mesh.triangles.push_back(mesh.triangles[0]);
    expected = "3 non-manifold edges";
  }
  SECTION("a degenerate face") {
    mesh.triangles.push_back({1, 1, 2});
    expected = "1 degenerate triangle";
  }
  SECTION("two boxes that share a corner") {
    mesh = test::merge(mesh, mesh, {1, 1, 1});
    for (Triangle& t : mesh.triangles) std::replace(t.begin(), t.end(), 8u, 7u);
    expected = "1 pinched vertex";
  }
  CHECK_FALSE(take_census(mesh).is_closed_manifold());
  CHECK(take_census(mesh).defects() == expected);
}

TEST_CASE("a box has its area and volume") {
  const Mesh mesh = test::box({1, 2, 3}, {3, 5, 8});
  CHECK(surface_area(mesh) == Approx(62));
  CHECK(signed_volume(mesh) == Approx(30));
}

}  // namespace
}  // namespace aqp
