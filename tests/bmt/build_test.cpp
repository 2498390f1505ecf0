#include "support/catch.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "base/random.h"
#include "bmt/build/encode.h"
#include "bmt/build/necks.h"
#include "container/writer.h"
#include "geometry/comparison.h"
#include "geometry/simplify.h"
#include "mesh/arrays.h"
#include "mesh/edit.h"
#include "mesh/topology.h"
#include "model/nodes.h"
#include "support/shapes.h"

using namespace aqp;

namespace {

// Small nodes give a small mesh many levels and outlines.
const bmt::EncodeOptions in_small_nodes{.node_primitives = 512};

NodeModel built(const Mesh& mesh, const bmt::EncodeOptions& options, Report& report) {
  const Bytes file = to_bytes(bmt::encode(mesh, options, report));
  MemorySource source(file);
  return std::get<NodeModel>(open_model(source, {}, {.keep_structure = true}, report).content);
}

NodeModel built(const Mesh& mesh, const bmt::EncodeOptions& options = in_small_nodes) {
  Report strict(true);
  NodeModel model = built(mesh, options, strict);
  CHECK(strict.warnings().empty());
  return model;
}

Mesh level_of(const NodeModel& model, int level) {
  const auto urgency = [&](uint32_t n) { return model.graph.nodes[n].level <= level ? 1.0 : 0.0; };
  return assemble_cut(model, select_cut(model.graph, {urgency}));
}

Mesh finest_of(const NodeModel& model) {
  return level_of(model, UINT8_MAX);
}

Mesh random_cut_of(const NodeModel& model, uint64_t seed) {
  const auto urgency = [&](uint32_t n) { return Random(seed, n).uniform() - 0.15; };
  return assemble_cut(model, select_cut(model.graph, {urgency}));
}

void check_small_root(const NodeModel& model) {
  const auto is_root = [](const Node& node) { return node.parents.empty(); };
  CHECK(std::ranges::count_if(model.graph.nodes, is_root) == 1);
  CHECK(model.graph.nodes[0].primitives() <= 2048);
  CHECK(model.payloads[0].size() <= 10'000);
}

// A scalar tells which vertex is which, wherever it lies and however it is renumbered.
Mesh with_names(Mesh mesh) {
  mesh.scalars = {{"name", Scalar::Type::u32, std::vector<double>(mesh.positions.size())}};
  std::iota(mesh.scalars[0].values.begin(), mesh.scalars[0].values.end(), 0);
  return mesh;
}

void check_same_connectivity(const Mesh& decoded, const Mesh& source) {
  const auto named_triangles = [](const Mesh& mesh) {
    std::vector<Triangle> named = mesh.triangles;
    for (Triangle& t : named) {
      for (uint32_t& v : t) v = static_cast<uint32_t>(mesh.scalars[0].values[v]);
      t = std::min({t, Triangle{t[1], t[2], t[0]}, Triangle{t[2], t[0], t[1]}});
    }
    std::ranges::sort(named);
    return named;
  };
  CHECK(decoded.vertex_count() == source.vertex_count());
  CHECK((named_triangles(decoded) == named_triangles(source)));
}

Mesh warped(Mesh mesh, vec3 (*warp)(vec3)) {
  for (vec3& position : mesh.positions) position = warp(position);
  return mesh;
}

// With three vertices of its own for each triangle.
Mesh ripped(Mesh mesh) {
  std::vector<uint32_t> corners;
  for (Triangle& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) {
      corners.push_back(v);
      v = static_cast<uint32_t>(corners.size() - 1);
    }
  }
  select_vertices(mesh, corners);
  return mesh;
}

Mesh gravel() {
  Mesh mesh = test::box(vec3(0), vec3(0.5f));
  for (int doubling = 0; doubling < 12; ++doubling) {
    vec3 shift(0.1f);
    shift[doubling % 2] = std::exp2(static_cast<float>(doubling >> 1)) * 1.07f;
    mesh = test::merge(mesh, mesh, shift);
  }
  return mesh;
}

// A thin square plate with a tiny tunnel in each of holes x holes tiles.
Mesh sieve(int holes) {
  Mesh mesh;
  std::map<std::array<int, 3>, uint32_t> numbers;
  const auto vertex = [&](const ivec3& p) {
    const auto [entry, is_new] = numbers.try_emplace({p.x, p.y, p.z}, mesh.vertex_count());
    const auto along = [](int i) {
      return static_cast<float>(i >> 1) + 0.95f * static_cast<float>(i & 1);
    };
    if (is_new) mesh.positions.emplace_back(along(p.x), along(p.y), 0.2f * static_cast<float>(p.z));
    return entry->second;
  };
  const int side = 2 * holes + 1;
  const auto is_solid = [&](const ivec3& p) {
    return p.z == 0 && std::min(p.x, p.y) >= 0 && std::max(p.x, p.y) < side && (p.x & p.y & 1) == 0;
  };
  for (int face = 0; face < 6 * side * side; ++face) {
    const ivec3 cube(face / 6 % side, face / 6 / side, 0);
    const int axis = face % 3, is_far = face / 3 % 2;
    ivec3 out(0), u(0), v(0);
    out[axis] = 2 * is_far - 1;
    u[(axis + 2 - is_far) % 3] = v[(axis + 1 + is_far) % 3] = 1;
    if (!is_solid(cube) || is_solid(cube + out)) continue;
    const ivec3 p = cube + is_far * out;
    mesh.triangles.push_back({vertex(p), vertex(p + u), vertex(p + u + v)});
    mesh.triangles.push_back({vertex(p), vertex(p + u + v), vertex(p + v)});
  }
  return mesh;
}

Mesh tangle(uint32_t vertices, uint32_t triangles) {
  Mesh mesh;
  Random random(1);
  for (uint32_t v = 0; v < vertices; ++v) {
    mesh.positions.push_back(
        {random.uniform_float(), random.uniform_float(), random.uniform_float()});
  }
  for (uint32_t t = 0; t < triangles; ++t) {
    mesh.triangles.push_back({t % vertices, random.below(vertices), random.below(vertices)});
  }
  return mesh;
}

// A square with nine tenths of its points in one corner.
Mesh uneven_cloud() {
  Mesh cloud;
  Random random(2);
  for (int p = 0; p < 60'000; ++p) {
    const vec3 place{random.uniform_float(), random.uniform_float(), 0};
    cloud.positions.push_back(place * (p % 10 == 0 ? 1 : 0.25f));
  }
  return cloud;
}

}  // namespace

TEST_CASE("every cut of a closed model is closed, and the finest is the source") {
  const auto [name, shape, bits] = GENERATE(table<std::string, Mesh, int>({
      {"blob", test::blob(5), 14},
      {"blob on a grid where most vertices coincide", test::blob(5), 3},
      {"two spheres at one place", test::merge(test::sphere(4), test::sphere(4), vec3(0)), 12},
      {"wire", test::torus(0.002f, 1200, 4), 16},
      {"uneven sphere", warped(test::sphere(5), [](vec3 p) { return p * std::exp(4 * p.x); }), 20},
      {"sieve", sieve(20), 14},
  }));
  INFO(name);
  const Mesh source = with_names(shape);
  const NodeModel model = built(source, {.grid = {bits}, .node_primitives = 512});
  check_small_root(model);
  check_same_connectivity(finest_of(model), source);
  std::set<uint32_t> sizes;
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Mesh cut = random_cut_of(model, seed);
    REQUIRE_THAT(take_census(cut).defects(), Catch::Equals(""));
    sizes.insert(cut.triangle_count());
  }
  CHECK(sizes.size() > 8);
}

TEST_CASE("a flat file has only roots, which join up") {
  const Mesh source = with_names(test::blob(4));
  const NodeModel model = built(source, {.grid = {4}, .flat = true, .node_primitives = 300});
  CHECK(model.graph.nodes.size() > 6);
  for (const Node& node : model.graph.nodes) {
    CHECK((node.parents.empty() && node.level == 0 && node.primitives() <= 300));
  }
  check_same_connectivity(finest_of(model), source);
}

TEST_CASE("outlines do not last from one level to the next") {
  const NodeModel model = built(GENERATE(test::sphere(6), test::torus(0.01f, 2048, 8)));
  std::map<int, std::set<std::array<float, 3>>> outlines;
  for (uint32_t n = 0; n < model.graph.nodes.size(); ++n) {
    const Mesh mesh = model.decode(n).mesh;
    const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
    for (uint32_t h = 0; h < twins.size(); ++h) {
      const vec3 p = mesh.positions[tail(mesh.triangles, h)];
      if (twins[h] == none) outlines[model.graph.nodes[n].level].insert({p.x, p.y, p.z});
    }
  }
  const int finest = model.graph.nodes.back().level;
  const auto lasts = [&](const auto& place) { return outlines[finest - 1].contains(place); };
  const auto lasting = static_cast<size_t>(std::ranges::count_if(outlines[finest], lasts));
  CHECK(lasting > 0);
  CHECK(lasting < outlines[finest].size() / 5);
}

TEST_CASE("a node's deviation is near the true one, and its sphere holds it") {
  const Mesh source = test::blob(6);
  const NodeModel model = built(source, {.grid = {16}});
  const double measured = measure_deviation(level_of(model, 0), source, {}).distances.rms;
  const Node& child = model.graph.nodes[1];
  CHECK(child.deviation > measured / 2);
  CHECK(child.deviation < measured * 2);
  for (uint32_t n = 0; n < model.graph.nodes.size(); ++n) {
    const Sphere& sphere = model.graph.nodes[n].bounds;
    CHECK(std::ranges::all_of(model.decode(n).mesh.positions, [&](const vec3& p) {
      return glm::distance(dvec3(p), sphere.center) <= sphere.radius;
    }));
  }
}

TEST_CASE("triangles that share no vertices simplify as the surface that they make") {
  const Mesh source = with_names(ripped(test::blob(5)));
  const NodeModel model = built(source);
  check_small_root(model);
  check_same_connectivity(finest_of(model), source);
  const Mesh root = level_of(model, 0);
  CHECK(surface_area(root) == Approx(surface_area(source)).epsilon(0.02));
  CHECK(signed_volume(root) == Approx(signed_volume(source)).epsilon(0.02));
}

TEST_CASE("the model's own borders simplify") {
  Mesh band = test::sphere(6);
  remove_triangles(band, [&](uint32_t t) { return band.positions[band.triangles[t][0]].z < 0; });
  remove_unused_vertices(band);
  CHECK(take_census(level_of(built(band), 0)).border_edges < take_census(band).border_edges / 2);
}

TEST_CASE("thousands of components leave a closed root that covers them") {
  const Mesh source = gravel();
  const NodeModel model = built(source, {});
  check_small_root(model);
  const Mesh root = level_of(model, 0);
  CHECK(take_census(root).is_closed_manifold());
  CHECK(surface_area(root) > surface_area(source) / 3);
}

TEST_CASE("cutting necks takes handles from a closed manifold, and nothing else") {
  Mesh mesh = sieve(6);
  simplify(mesh, {mesh.triangle_count() / 3});
  REQUIRE(take_census(mesh).handles == 36);
  std::vector<uint8_t> locked(mesh.positions.size(), 1);
  bmt::cut_necks(mesh, locked, 4);
  CHECK(take_census(mesh).handles == 36);
  std::ranges::fill(locked, 0);
  bmt::cut_necks(mesh, locked, 4);
  CHECK(take_census(mesh).is_closed_manifold());
  CHECK(take_census(mesh).handles < 18);
}

TEST_CASE("a chart for each triangle neither stops the levels nor is left") {
  Mesh source = test::blob(5);
  for (uint32_t t = 0; t < source.triangle_count(); ++t) {
    const vec2 corner = vec2(t % 128, t / 128) / 128.0f;
    source.uvs.push_back({corner, corner + vec2(0.005f, 0), corner + vec2(0, 0.005f)});
  }
  const NodeModel model = built(source);
  check_small_root(model);
  const Mesh root = level_of(model, 0);
  CHECK(take_census(root).is_closed_manifold());
  CHECK(signed_volume(root) == Approx(signed_volume(source)).epsilon(0.02));
  REQUIRE(root.uvs.size() == root.triangles.size());
  CHECK(std::ranges::all_of(root.uvs, [](const auto& uv) {
    return glm::distance(uv[0], uv[1]) + glm::distance(uv[0], uv[2]) < 0.02f;
  }));
}

TEST_CASE("triangles with no surface to speak of still come to a root") {
  const Mesh source = with_names(GENERATE(tangle(1, 5000), tangle(3, 5000), tangle(900, 6000),
                                          warped(test::sphere(5), [](vec3) { return vec3(1); })));
  Report report;
  const NodeModel model = built(source, in_small_nodes, report);
  check_small_root(model);
  check_same_connectivity(finest_of(model), source);
}

TEST_CASE("a tangle that no node can hold is simplified without locks, and with a warning") {
  const auto joints_with = [](unsigned threads) {
    set_thread_count(threads);
    Spill spill(UINT64_MAX);
    const Workshop workshop{spill, UINT64_MAX};
    Report report;
    FragmentedMesh model = fragment_mesh(tangle(500, 4000), spill);
    bmt::Textures textures(model, {}, workshop, report);
    const auto put_joints = [](const Piece& piece, std::span<const NodePatch>) {
      const ByteSpan joints = bytes_of(piece.joints);
      return Bytes(joints.begin(), joints.end());
    };
    const bmt::Levels levels = bmt::build_levels(
        model, textures, {{dvec3(0), 1e-3}, false, 256, 256}, put_joints, workshop, report);
    set_thread_count(0);
    CHECK(levels.graph.nodes[0].primitives() <= 256);
    REQUIRE(report.warnings().size() == 1);
    CHECK_THAT(report.warnings()[0], Catch::Contains("too tangled"));
    std::vector<Bytes> joints;
    joints.reserve(levels.payloads.size());
    for (const Spill::Handle& payload : levels.payloads) joints.push_back(spill.get(payload));
    return joints;
  };
  CHECK((joints_with(1) == joints_with(4)));
}

TEST_CASE("a cloud's layers hold each point once, and the coarsest is even") {
  const Mesh source = with_names(uneven_cloud());
  const NodeModel model = built(source, {.node_primitives = 4096});
  check_small_root(model);
  std::vector<double> names = finest_of(model).scalars[0].values;
  std::ranges::sort(names);
  CHECK((names == source.scalars[0].values));

  const Mesh root = level_of(model, 0);
  const auto is_in_corner = [](const vec3& p) { return std::max(p.x, p.y) < 0.25f; };
  const auto in_corner = static_cast<double>(std::ranges::count_if(root.positions, is_in_corner));
  CHECK(in_corner == Approx(root.vertex_count() / 16.0).epsilon(0.5));
}

TEST_CASE("neither the memory nor the threads change a byte") {
  const Mesh source = GENERATE(test::blob(7), uneven_cloud());
  const auto file_with = [&](uint64_t memory, unsigned threads) {
    set_thread_count(threads);
    Spill spill(memory);
    Report report;
    MemorySink sink;
    write_container(
        bmt::encode(fragment_mesh(source, spill), in_small_nodes, {spill, memory}, report), spill,
        sink);
    CHECK((spill.peak_spilled() != 0) == (memory == 0));
    set_thread_count(0);
    return Bytes(sink.bytes().begin(), sink.bytes().end());
  };
  CHECK((file_with(0, 1) == file_with(UINT64_MAX, 4)));
}
