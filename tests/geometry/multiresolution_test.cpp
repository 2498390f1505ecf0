#include "support/catch.h"

#include "geometry/assemble.h"
#include "geometry/simplify.h"
#include "mesh/edit.h"
#include "mesh/grid.h"
#include "mesh/topology.h"
#include "support/faults.h"
#include "support/shapes.h"
#include "view/node_cut.h"

namespace aqp {
namespace {

// A root with two patches, a child for each, and a grandchild that needs both.
NodeGraph diamond_graph() {
  const auto node = [](double x, uint8_t level, float blur, std::vector<NodePatch> patches) {
    return Node{{{x, 0, 0}, 1}, level, std::move(patches), blur, blur, {}, {}};
  };
  NodeGraph graph{{node(0, 0, 0, {{1, 10}, {2, 10}}), node(-3, 1, 0.01f, {{3, 10}, {none, 20}}),
                   node(3, 1, 0.05f, {{3, 10}, {none, 20}}), node(0, 2, 0.02f, {{none, 50}})}};
  link(graph);
  return graph;
}

}  // namespace

TEST_CASE("simplifying keeps a closed surface's genus and volume") {
  const Mesh source = test::torus(0.3f, 300, 150);  // large enough to be cut into blocks
  const Mesh coarse = simplified(source, 500);
  CHECK(coarse.triangle_count() == 500);
  CHECK(take_census(coarse).is_closed_manifold());
  CHECK(take_census(coarse).handles == 1);
  CHECK(signed_volume(coarse) == Approx(signed_volume(source)).epsilon(0.005));

  const Mesh least = simplified(coarse, 1);
  CHECK(take_census(least).handles == 1);
  CHECK(least.triangle_count() < 40);
}

TEST_CASE("simplifying estimates its error") {
  Mesh mesh = test::sphere(5);
  const double estimate = simplify(mesh, {400});
  double sum = 0;
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    for (const vec2 weights : {vec2(0.1f, 0.1f), vec2(0.45f, 0.45f), vec2(0.3f, 0.3f)}) {
      sum += std::pow(glm::length(interpolate(mesh, mesh.positions, {t, weights})) - 1, 2);
    }
  }
  CHECK(estimate == Approx(std::sqrt(sum / (3 * 400))).epsilon(0.7));
}

TEST_CASE("a speck vanishes, but not a whole model") {
  Mesh speck = test::sphere(1);
  for (vec3& position : speck.positions) position *= 1e-3f;
  const Mesh coarse = simplified(test::merge(test::sphere(3), speck, {2, 0, 0}), 50);
  CHECK(take_census(coarse).components == 1);
  CHECK(take_census(coarse).is_closed_manifold());
  CHECK(simplified(speck, 0).triangle_count() == 4);
}

TEST_CASE("simplifying keeps borders, locks and walls") {
  const Mesh source = test::sheet(32);
  CHECK(surface_area(simplified(source, 8)) == Approx(1).epsilon(0.01));

  std::vector<uint8_t> locked;
  std::vector<uint32_t> walls;
  for (const vec3& p : source.positions) {
    locked.push_back(p.y == 0);
    walls.push_back(p.x == 0.5f);
  }
  Mesh mesh = source;
  simplify(mesh,
           {60, locked, walls, [](uint32_t, const vec3& p) { return round(p * 64.f) / 64.f; }});
  CHECK(mesh.triangle_count() <= 60);
  uint32_t locked_edges = 0;
  for (const Triangle& t : mesh.triangles) {
    const vec3 a = mesh.positions[t[0]], b = mesh.positions[t[1]], c = mesh.positions[t[2]];
    CHECK((std::max({a.x, b.x, c.x}) <= 0.5f || std::min({a.x, b.x, c.x}) >= 0.5f));
    CHECK(a * 64.f == round(a * 64.f));
    CHECK(area_vector(mesh.positions, t).z > 0);
    locked_edges += locked[t[0]] + locked[t[1]] + locked[t[2]] == 2;
  }
  CHECK(locked_edges == 32);
  CHECK(
      std::equal(source.positions.begin(), source.positions.begin() + 33, mesh.positions.begin()));
}

TEST_CASE("simplifying keeps a colour edge sharp") {
  Mesh mesh = test::sheet(64);
  for (const vec3& p : mesh.positions) mesh.colors.emplace_back(p.x < 0.3f ? 0 : 255);
  mesh = simplified(mesh, 100);
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const float x = centroid(mesh, t).x;
    if (std::abs(x - 0.3f) < 0.03f) continue;
    for (const uint32_t v : mesh.triangles[t]) {
      CHECK(int{mesh.colors[v].r} == Approx(x < 0.3f ? 0 : 255).margin(16));
    }
  }
}

TEST_CASE("simplifying keeps each triangle in its chart") {
  Mesh mesh = test::sheet(32);
  const auto shift = [&](uint32_t t) { return vec2(centroid(mesh, t).x < 0.25f ? 0 : 5, 0); };
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    auto& uvs = mesh.uvs.emplace_back();
    for (size_t k = 0; k < 3; ++k) uvs[k] = vec2(mesh.positions[mesh.triangles[t][k]]) + shift(t);
  }
  mesh = simplified(mesh, 20);
  REQUIRE(mesh.triangle_count() <= 20);
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    for (size_t k = 0; k < 3; ++k) {
      const vec2 expected = vec2(mesh.positions[mesh.triangles[t][k]]) + shift(t);
      CHECK(glm::distance(mesh.uvs[t][k], expected) < 1e-4f);
    }
  }
}

TEST_CASE("a grid follows the bits, the step or the edges") {
  const Box box{{1, 1, 1}, {3, 2, 1}};
  CHECK(choose_grid(box, 0.1, {.bits = 8}).snap({3, 2, 1}) == ivec3(255, 128, 0));
  CHECK(choose_grid(box, 0.1, {.step = 0.5}).position({1, 2, 0}) == vec3(1.5f, 2, 1));
  CHECK(choose_grid(box, 1e-3, {}).step == Approx(1e-3 / 32));
  CHECK(choose_grid(box, 2, {}).step == Approx(2.0 / 4095));
  CHECK(test::fault_of([&] { choose_grid(box, 1, {.step = 1e-9}); }) == Fault::usage);
}

TEST_CASE("linking nests the spheres and orders the errors") {
  NodeGraph graph = diamond_graph();
  CHECK(graph.nodes[1].blur == 0.02f);
  CHECK(graph.nodes[1].reach.radius == 2.5);
  CHECK(graph.nodes[0].reach.radius == 4);
  CHECK(graph.nodes[3].parents.size() == 2);
  graph.nodes[3].patches[0].child = 1;
  CHECK(test::fault_of([&] { link(graph); }) == Fault::corrupt);
}

TEST_CASE("a cut holds the parents of its nodes, within its budget") {
  const NodeGraph graph = diamond_graph();
  const auto from = [&](double distance, std::optional<uint64_t> budget = {}) {
    return cut_around(graph, {0, 0, distance}, {1, budget});
  };
  CHECK(from(1000) == NodeCut{true, false, false, false});
  CHECK(from(50) == NodeCut{true, false, true, false});
  CHECK(from(10) == NodeCut{true, true, true, true});
  CHECK(drawn_primitives(graph, from(10)) == 90);
  CHECK(from(10, 89) == NodeCut{true, true, true, false});
  CHECK(from(10, 59) == NodeCut{true, false, true, false});
  CHECK(from(10, 1) == NodeCut{true, false, false, false});

  const CutRule interrupted{.urgency = [](uint32_t) { return 1.0; },
                            .is_available = [](uint32_t node) { return node != 2; }};
  CHECK(select_cut(graph, interrupted) == NodeCut{true, true, false, false});
}

TEST_CASE("pieces are welded by their joints, and not by their places") {
  // Two squares on one side. In the second, one end of that side is another vertex at its place.
  Piece left{test::sheet(1), {{1, {{1, 0, 0}}}, {3, {{1, 1, 0}}}}};
  Piece right{test::sheet(1), {{0, {{1, 0, 0}}}, {2, {{1, 1, 0}, 1}}}};
  for (vec3& position : right.mesh.positions) position.x += 1;
  const NodeCut cut{true, true};
  Assembler assembler;
  assembler.add(left, {.bounds = {}, .patches = {{none, 1}, {1, 1}}, .reach = {}, .parents = {}},
                cut);
  CHECK(assembler.take().vertex_count() == 3);
  assembler.add(right, {.bounds = {}, .patches = {{none, 2}}, .reach = {}, .parents = {}}, cut);
  const Mesh second = assembler.take();
  CHECK(second.vertex_count() == 3);
  CHECK(second.triangles == std::vector<Triangle>{{1, 3, 5}, {1, 5, 4}});
}

}  // namespace aqp
