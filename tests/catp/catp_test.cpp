#include "support/catch.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/parallel.h"
#include "base/random.h"
#include "catp/build/draft.h"
#include "catp/build/encode.h"
#include "catp/build/partition.h"
#include "catp/decode.h"
#include "container/writer.h"
#include "geometry/bake.h"
#include "geometry/comparison.h"
#include "image/png.h"
#include "mesh/edit.h"
#include "mesh/octahedral.h"
#include "mesh/topology.h"
#include "model/nodes.h"
#include "render/canvas.h"
#include "render/drawer.h"
#include "support/context.h"
#include "support/faults.h"
#include "support/shapes.h"

using namespace aqp;
using namespace aqp::catp;

namespace {

Container encoded(const Mesh& mesh, uint32_t fragment = 64) {
  Report report;
  return encode(mesh, {fragment}, report);
}

Model opened(const Container& file) {
  const Bytes bytes = to_bytes(file);
  MemorySource source(bytes);
  Report report;
  return open_model(source, {}, {.keep_structure = true}, report);
}

NodeModel& nodes_of(Model& model) {
  return std::get<NodeModel>(model.content);
}

Mesh finest(const Container& file) {
  Model model = opened(file);
  return assemble_cut(nodes_of(model), loaded_cut(nodes_of(model)));
}

// As if a random share of the nodes had not arrived.
Model interrupted(Model model, uint64_t seed) {
  Random random(seed);
  const double missing = 0.01 + 0.3 * random.uniform() * random.uniform();
  for (Bytes& payload : std::span(nodes_of(model).payloads).subspan(1)) {
    if (random.uniform() < missing) payload.clear();
  }
  return model;
}

Frame drawn(const Model& model, Shade shade, const ViewAngles& angles) {
  test::use_context();
  const Camera camera = orbit(model.bounds(), {ivec2(192)}, angles, 1).front();
  const auto drawer = make_drawer(model, {.shade = shade, .target = {0.0}});
  return Canvas(camera.size, Rgba(0), shade).render(*drawer, camera, sphere_around(model.bounds()));
}

int count_pixels(const Image& image, const Rgba& color) {
  int count = 0;
  for (size_t i = 0; i < image.pixels.size(); i += 4) {
    count += std::memcmp(&image.pixels[i], &color, 4) == 0;
  }
  return count;
}

// Random triangles among few vertices: borders, fins, repeated faces and every winding.
Mesh tangle(uint64_t seed) {
  Random random(seed);
  Mesh mesh;
  constexpr uint32_t count = 12;
  for (uint32_t v = 0; v < count; ++v) {
    mesh.positions.push_back(
        {random.uniform_float(), random.uniform_float(), random.uniform_float()});
    mesh.colors.push_back({random.below(256), random.below(256), random.below(256), 255});
  }
  while (mesh.triangles.size() < 60) {
    const Triangle triangle{random.below(count), random.below(count), random.below(count)};
    if (!is_degenerate(triangle)) mesh.triangles.push_back(triangle);
  }
  return mesh;
}

// Each triangle as its vertices' numbers, cell by cell, in an order that the code does not change.
std::vector<std::vector<int>> contents(const NodeMesh& mesh, const Diamond& diamond) {
  std::vector<std::vector<int>> all;
  for (size_t cell = 0; cell < diamond.cells.size(); ++cell) {
    for (uint32_t i = 0; i < diamond.cells[cell].triangles; ++i) {
      std::vector<std::vector<int>> corners;
      for (const uint32_t v : mesh.triangles[all.size()]) {
        const auto& [p, copy, n, c] = mesh.vertices[v];
        corners.push_back({p.x, p.y, p.z, static_cast<int>(copy), n.x, n.y, n.z, c.r, c.g, c.b});
      }
      std::ranges::rotate(corners, std::ranges::min_element(corners));
      all.push_back({static_cast<int>(cell)});
      for (const auto& corner : corners)
        all.back().insert(all.back().end(), corner.begin(), corner.end());
    }
  }
  std::ranges::sort(all);
  return all;
}

// Anywhere in the cell, with any weights zero, and any normal and colour.
Vertex random_vertex(const LocalTetrahedron& cell, Random& random) {
  Weights weights(0);
  for (int share = 0, left = weight_sum; left > 0; left -= share) {
    share = 1 + static_cast<int>(random.below(static_cast<uint32_t>(left)));
    weights[static_cast<int>(random.below(4))] += share;
  }
  const ivec3 point = cell.place(weights);
  const vec3 direction = vec3(random.below(9), random.below(9), random.below(9)) - 4.0f;
  return {point, is_joint(cell.carrier(point)) ? random.below(1000) : 0, quantize_normal(direction),
          Rgb(random.below(256), random.below(256), random.below(256))};
}

}  // namespace

TEST_CASE("catp: the finest tetrahedra meet face to face, however uneven the model") {
  Random random(1);
  std::vector<Path> samples;
  for (int cluster = 0; cluster < 3; ++cluster) {
    const dvec3 place =
        dvec3{random.uniform(), random.uniform(), random.uniform()} * (255.0 * cube_side);
    samples.insert(samples.end(), 2, deepest_path(place));
  }
  const Partition partition(samples, 1);
  std::map<std::array<std::array<int, 3>, 3>, int> faces;
  int depth = 0;
  for (const auto& [leaf, far, halves] : partition.branches()) {
    if (halves != none || depth_of(leaf.path) == 0) continue;  // the latter are outside the cube
    depth = std::max(depth, depth_of(leaf.path));
    for (size_t opposite = 0; opposite < 4; ++opposite) {
      std::array<std::array<int, 3>, 3> face{};
      ivec3 sum(0);
      for (size_t k = 0; k < 3; ++k) {
        const ivec3& corner = leaf.corners[(opposite + 1 + k) % 4];
        face[k] = {corner.x, corner.y, corner.z};
        sum += corner;
      }
      std::ranges::sort(face);
      if (glm::clamp(sum, 1, 3 * cube_side - 1) == sum) ++faces[face];
    }
  }
  CHECK(depth == deepest);
  CHECK(std::ranges::all_of(faces, [](const auto& face) { return face.second == 2; }));
}

TEST_CASE("catp: a node's code is exact for any triangles in any kind of diamond") {
  const std::vector<Diamond> diamonds =
      unfold([](Path) { return true; },
             [](const ivec3& at) { return (at.x | at.y | at.z) % (cube_side / 4) == 0; });
  for (size_t n = 0; n < diamonds.size(); n += n < 8 ? 1 : 16) {
    Random random(n);
    Diamond diamond = diamonds[n];
    NodeMesh mesh;
    for (size_t c = 0; c < diamond.cells.size(); ++c) {
      const LocalTetrahedron cell = diamond.local_cells()[c];
      for (int i = 0; i < 6; ++i) mesh.vertices.push_back(random_vertex(cell, random));
      std::vector<uint32_t> held;
      for (uint32_t v = 0; v < mesh.vertices.size(); ++v) {
        if (cell.carrier(mesh.vertices[v].point) != 0) held.push_back(v);
      }
      const auto any = [&] { return held[random.below(static_cast<uint32_t>(held.size()))]; };
      for (uint32_t tries = random.below(24); tries > 0; --tries) {
        const Triangle triangle{any(), any(), any()};
        if (is_degenerate(triangle)) continue;
        mesh.triangles.push_back(triangle);
        ++diamond.cells[c].triangles;
      }
    }
    CHECK(contents(decode_node(encode_node(mesh, diamond, 8), diamond, 8), diamond) ==
          contents(mesh, diamond));
  }
}

TEST_CASE("catp: random cuts of closed models are closed manifolds") {
  // The coarse boxes have edges that meet the tetrahedra's exactly; the twins have every vertex
  // twice.
  const Mesh ball = test::sphere(3);
  const std::map<std::string, Mesh> shelf{
      {"blob", test::blob(5)},
      {"torus", test::torus(0.3f, 60, 30)},
      {"boxes",
       test::merge(test::box(vec3(0), vec3(248)), test::box(vec3(1), vec3(128)), vec3(2, 1, -1))},
      {"twins", test::merge(ball, ball, vec3(0))},
      {"uneven", test::merge(test::box(vec3(-900), vec3(1000)), ball, vec3(0))}};
  for (const auto& [name, mesh] : shelf) {
    CAPTURE(name);
    const Container file = encoded(mesh, 32);
    const Census source = take_census(mesh), decoded = take_census(finest(file));
    CHECK(decoded.defects().empty());
    CHECK(decoded.components == source.components);
    CHECK(decoded.handles == source.handles);
    const Model model = opened(file);
    for (uint64_t seed = 0; seed < 12; ++seed) {
      CAPTURE(seed);
      Model cut = interrupted(model, seed);
      CHECK(
          take_census(assemble_cut(nodes_of(cut), loaded_cut(nodes_of(cut)))).is_closed_manifold());
    }
  }
}

TEST_CASE("catp: random cuts are drawn with no crack, and the finest looks like the source") {
  const Mesh mesh = test::blob(5);
  const Model model = opened(encoded(mesh));
  const Rgba white(255), red(255, 0, 0, 255);
  std::set<uint64_t> sizes;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Frame frame =
        drawn(interrupted(model, seed), Shade::facing, {47.0 * static_cast<double>(seed), 20});
    CHECK(count_pixels(frame.picture, red) == 0);
    CHECK(count_pixels(frame.picture, white) > 5000);
    sizes.insert(frame.cost.drawn.triangles);
  }
  CHECK(sizes.size() > 8);

  for (const Shade shade : {Shade::color, Shade::normals}) {
    const Image ours = drawn(model, shade, {160, -30}).picture;
    const Image source = drawn({"", 0, describe(mesh), mesh}, shade, {160, -30}).picture;
    size_t apart = 0;
    for (size_t i = 0; i < ours.pixels.size(); ++i)
      apart += std::abs(ours.pixels[i] - source.pixels[i]) > 6;
    CHECK(apart < ours.pixels.size() / 100);
  }
}

TEST_CASE("catp: the eight bytes hold the decoded mesh, in an order that suits a vertex cache") {
  const Container file = encoded(test::blob(5), 1024);
  Model model = opened(file);
  const NodeModel& nodes = nodes_of(model);
  const auto& decoder = dynamic_cast<const Decoder&>(*nodes.decoder);
  uint64_t vertices = 0, triangles = 0, misses = 0, wrong = 0;
  for (uint32_t n = 0; n < nodes.payloads.size(); ++n) {
    const Mesh mesh = nodes.decode(n).mesh;
    const GpuNode gpu = decoder.decode_for_gpu(n, nodes.payloads[n]);
    std::vector<uint64_t> leaves_cache_at(gpu.vertices.size());
    uint32_t t = 0;
    for (size_t p = 0; p < gpu.tetrahedra.size(); ++p) {
      for (const uint32_t end = t + nodes.graph.nodes[n].patches[p].primitives; t < end; ++t) {
        for (size_t k = 0; k < 3; ++k) {
          const auto& [w, normal, color] = gpu.vertices[gpu.triangles[t][k]];
          const uint32_t v = mesh.triangles[t][k];
          const ivec3 place =
              gpu.tetrahedra[p].place({weight_sum - w[0] - w[1] - w[2], w[0], w[1], w[2]});
          const vec3 unfolded = from_octahedral(vec2(normal[0], normal[1]) / float{normal_sum});
          wrong += decoder.places().position(place) != mesh.positions[v] ||
                   (normal[0] != GpuVertex::creased &&
                    glm::distance(unfolded, mesh.normals[v]) > 1e-5f) ||
                   Rgb(color[0], color[1], color[2]) != Rgb(mesh.colors[v]);
          uint64_t& leaves = leaves_cache_at[gpu.triangles[t][k]];
          if (leaves <= misses) leaves = ++misses + 32;
        }
      }
    }
    vertices += gpu.vertices.size();
    triangles += t;
  }
  CHECK(wrong == 0);
  CHECK(misses < triangles * 8 / 10);
  CHECK(decode_index(file.chunks[0].payload, nodes.payloads.size()).stored_vertices == vertices);
}

TEST_CASE("catp: any triangles come back with their area, in their place") {
  for (uint64_t seed = 0; seed < 3; ++seed) {
    const Mesh mesh = tangle(seed), decoded = finest(encoded(mesh, 16));
    CHECK(surface_area(decoded) == Approx(surface_area(mesh)).epsilon(0.02));
    CHECK(std::ranges::max(vertex_distances(decoded, mesh)) < 0.005f);
    CHECK(std::ranges::max(vertex_distances(mesh, decoded)) < 0.01f);
  }
}

TEST_CASE("catp: a soup is welded, with a warning, and its cuts are closed") {
  const Mesh whole = test::blob(3);
  Mesh soup = whole;
  for (Triangle& triangle : soup.triangles) {
    for (uint32_t& v : triangle) v = copy_vertex(soup, v);
  }
  remove_unused_vertices(soup);
  Report report;
  Model model = interrupted(opened(encode(soup, {32}, report)), 1);
  CHECK(report.warnings() == std::vector{fmt::format("welded {} vertices where open edges met",
                                                     soup.vertex_count() - whole.vertex_count())});
  CHECK(
      take_census(assemble_cut(nodes_of(model), loaded_cut(nodes_of(model)))).is_closed_manifold());
}

TEST_CASE("catp: a texture is baked as its mean around each vertex") {
  Image stripes(64, 1, 3);
  for (int x = 0; x < stripes.width; ++x) stripes.at(x, 0)[x % 2] = 200;
  Mesh square;
  square.positions = {{0, 0, 5}, {1, 0, 5}, {1, 1, 5}, {0, 1, 5}};
  square.triangles = {{0, 1, 2}, {0, 2, 3}};
  square.uvs = {{{{0, 0}, {1, 0}, {1, 64}}}, {{{0, 0}, {1, 64}, {0, 64}}}};
  square.triangle_materials = {0, 0};
  square.materials = {{"", {1, 0.5f, 1, 1}, 0}};
  square.textures = {{"stripes.png", encode_png(stripes, PngEffort::fast)}};

  Report report;
  const Mesh decoded = finest(encode(square, {}, report));
  CHECK(report.warnings() == std::vector<std::string>{"baked 1 texture into vertex colours"});
  CHECK(std::ranges::all_of(decoded.positions, [](const vec3& p) { return p.z == 5; }));
  bake_colors(square);
  CHECK((square.uvs.empty() && square.materials.empty() && square.textures.empty()));
  const auto is_mean = [](const Rgba& color) {
    return glm::distance(vec3(color), vec3(100, 50, 0)) < 5;
  };
  for (const Mesh& mesh : {square, decoded})
    CHECK(std::ranges::count_if(mesh.colors, is_mean) == mesh.vertex_count());
}

TEST_CASE("catp: neither threads nor memory change a byte") {
  const Mesh mesh = test::torus(0.3f, 300, 120);
  REQUIRE(mesh.triangle_count() > fragment_primitives);
  set_thread_count(3);
  const Bytes roomy = to_bytes(encoded(mesh, 2048));
  set_thread_count(0);
  Spill spill(0);
  Report report;
  const auto cramped = encode(fragment_mesh(mesh, spill), {}, {spill, 1 << 16}, report);
  CHECK((to_bytes(gather(cramped, spill)) == roomy));
  CHECK(spill.peak_spilled() > 0);
}

TEST_CASE("catp: damage gives a valid mesh or Fault::corrupt") {
  const Container file = encoded(test::blob(2));
  int refused = 0;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Container damaged = file;
    Bytes& payload =
        damaged.chunks[seed % 4 == 0 ? 0 : file.chunks.size() - 1 - random.below(8)].payload;
    const uint32_t at = random.below(static_cast<uint32_t>(payload.size()));
    if (seed % 5 == 0) {
      payload.resize(at);
    } else {
      payload[at] ^= static_cast<uint8_t>(1 + random.below(255));
    }
    const auto fault = test::fault_of([&] {
      const Mesh mesh = finest(damaged);
      CHECK(std::ranges::all_of(mesh.triangles, [&](const Triangle& t) {
        return std::ranges::max(t) < mesh.vertex_count();
      }));
    });
    CHECK(fault.value_or(Fault::corrupt) == Fault::corrupt);
    refused += fault.has_value();
  }
  CHECK(refused > 100);

  Container changed = file;
  changed.chunks.push_back({{7, true}, {1, 2, 3}});
  CHECK(finest(changed).triangles == finest(file).triangles);
  changed.chunks.back().label.optional = false;
  CHECK(test::fault_of([&] { finest(changed); }) == Fault::unsupported);
  changed = file;
  ++changed.header.version;
  CHECK(test::fault_of([&] { finest(changed); }) == Fault::unsupported);
}
