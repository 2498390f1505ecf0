#include "support/catch.h"

#include <algorithm>
#include <limits>
#include <tuple>

#include "base/random.h"
#include "bmt/codec/node.h"
#include "container/writer.h"
#include "image/png.h"
#include "mesh/edit.h"
#include "mesh/topology.h"
#include "support/faults.h"
#include "support/shapes.h"

namespace aqp::bmt {
namespace {

struct Specimen {
  Piece piece;
  std::vector<NodePatch> patches;
  NodeFormat format;

  Bytes encode() const { return encode_node(piece, patches, format); }
  Piece decode(ByteSpan payload) const { return codec::decode_node(payload, patches, format); }
};

Mesh on_grid(Mesh mesh, float side) {
  const Box box = local_bounds(mesh);
  for (vec3& position : mesh.positions) {
    position = glm::round((dvec3(position) - box.lo) * (side / std::max(box.longest_side(), 1.0)));
  }
  return mesh;
}

Specimen plain_specimen(const Mesh& mesh) {
  const uint32_t count = mesh.is_cloud() ? mesh.vertex_count() : mesh.triangle_count();
  return {{mesh, {}}, {{none, count}}, format_for(mesh, Grid(), mesh.is_cloud())};
}

// Edge flips keep a closed surface closed, and make its valences wild.
void flip_edges(Mesh& mesh, Random& random) {
  const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  const std::vector<Triangle> old = mesh.triangles;
  for (uint32_t edge = 0; edge < twins.size(); edge += 1 + random.below(6)) {
    if (twins[edge] == none) continue;
    const uint32_t near = face_of(edge), far = face_of(twins[edge]);
    if (mesh.triangles[near] != old[near] || mesh.triangles[far] != old[far]) continue;
    const uint32_t left = tail(old, previous_in_face(edge));
    const uint32_t right = tail(old, previous_in_face(twins[edge]));
    mesh.triangles[near] = {left, tail(old, edge), right};
    mesh.triangles[far] = {right, head(old, edge), left};
  }
}

// Holes, pinches, and repeated, reversed, degenerate and stray triangles.
void spoil(Mesh& mesh, Random& random) {
  for (uint32_t faults = random.below(12); faults != 0; --faults) {
    const uint32_t t = random.below(mesh.triangle_count());
    const auto any = [&] { return random.below(mesh.vertex_count()); };
    const uint32_t a = any(), b = any(), fault = random.below(6);
    if (fault == 0) remove_triangles(mesh, [&](uint32_t each) { return each == t && t != 0; });
    if (fault == 1) copy_triangle(mesh, t);
    if (fault == 2) flip_triangle(mesh, copy_triangle(mesh, t));
    if (fault == 3) mesh.triangles.push_back({a, b, a});
    if (fault == 4) mesh.triangles.push_back({a, b, any()});
    if (fault != 5) continue;
    for (Triangle& triangle : mesh.triangles) std::ranges::replace(triangle, a, b);
  }
}

Mesh random_surface(Random& random) {
  Mesh mesh = test::torus(0.4f, 3 + random.below(12), 3 + random.below(8));
  if (random.below(2)) mesh = test::merge(mesh, test::sphere(1), vec3(3, 0, 0));
  for (uint32_t rounds = random.below(4); rounds != 0; --rounds) flip_edges(mesh, random);
  spoil(mesh, random);
  if (random.below(6) == 0) {
    const uint32_t few = 1 + random.below(7);
    for (Triangle& triangle : mesh.triangles) {
      for (uint32_t& v : triangle) v = random.below(few);
    }
  }
  remove_unused_vertices(mesh);
  return mesh;
}

Rgba random_color(Random& random) {
  return std::bit_cast<Rgba>(static_cast<uint32_t>(random.next()));
}

// The first scalar names each vertex.
void dress_vertices(Mesh& mesh, Random& random) {
  using enum Scalar::Type;
  mesh.scalars = {{"name", u32, {}}, {"class", i8, {}}, {"gain", f32, {}}, {"time", f64, {}}};
  const std::array odd{-0.0, 1e30, -3.0, std::numeric_limits<double>::infinity(), std::nan("")};
  const uint32_t lattice = 1 << random.below(6);
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    if (random.below(8)) mesh.positions[v] = glm::uvec3(mesh.positions[v]) / lattice * lattice;
    mesh.colors.push_back(random_color(random));
    mesh.normals.push_back(v % 5 == 0 ? vec3(0) : vec3(random_color(random)) - 128.0f);
    mesh.scalars[0].values.push_back(v);
    mesh.scalars[1].values.push_back(static_cast<int8_t>(random.next()));
    mesh.scalars[2].values.push_back(static_cast<float>(odd[v % 5] * random.uniform()));
    mesh.scalars[3].values.push_back(1e9 + random.uniform());
  }
}

// The UVs are whole texels, and so are kept exactly.
void dress_triangles(Mesh& mesh, Random& random) {
  mesh.textures = {{"wall.png", encode_png(Image(64, 16, 1), PngEffort::fast)}};
  mesh.materials = {{"wall", vec4(1), 0}, {"trim", vec4(0.5), none}};
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const uint32_t chart = random.below(20) == 0 ? 3 : t / 40 % 3;
    const auto uv = [&](size_t k) {
      return (vec2(mesh.triangles[t][k], 9 * chart) - 20.0f) / 64.0f;
    };
    mesh.uvs.push_back({uv(0), uv(1), uv(2)});
    mesh.triangle_materials.push_back(chart < 2 ? chart : none);
    mesh.triangle_colors.push_back(random_color(random));
  }
}

Specimen random_specimen(uint64_t seed) {
  Random random(seed);
  Mesh mesh = on_grid(random_surface(random), static_cast<float>((2 << random.below(24)) - 1));
  if (seed % 4 == 0) mesh.triangles.clear();
  if (seed % 4 == 1) dress_triangles(mesh, random);
  dress_vertices(mesh, random);
  Specimen specimen = plain_specimen(mesh);
  for (uint32_t more = random.below(4); more != 0; --more) {
    const uint32_t taken = random.below(specimen.patches[0].primitives + 1);
    specimen.patches[0].primitives -= taken;
    specimen.patches.push_back({none, taken});
  }
  for (uint32_t v = 0; v < mesh.vertex_count(); v += 1 + random.below(4)) {
    specimen.piece.joints.push_back({v, {ivec3(mesh.positions[v]), random.below(2) * v}});
  }
  return specimen;
}

using Record = std::vector<double>;

// For each primitive, its patch and all that it has, from its least corner; sorted.
std::vector<Record> primitive_records(const Mesh& mesh, std::span<const NodePatch> patches) {
  const std::vector<double>& names = mesh.scalars[0].values;
  const auto triangle_record = [&](size_t t, size_t first) {
    Record record;
    for (size_t k = first; k < first + 3; ++k) {
      record.push_back(names[mesh.triangles[t][k % 3]]);
      if (mesh.uvs.empty()) continue;
      record.insert(record.end(),
                    {mesh.uvs[t][k % 3].x, mesh.uvs[t][k % 3].y, 1.0 * mesh.triangle_materials[t],
                     1.0 * std::bit_cast<uint32_t>(mesh.triangle_colors[t])});
    }
    return record;
  };
  std::vector<Record> records;
  for (uint32_t patch = 0; patch < patches.size(); ++patch) {
    for (uint32_t i = 0; i < patches[patch].primitives; ++i) {
      const size_t p = records.size();
      records.push_back(mesh.is_cloud() ? Record{names[p]}
                                        : std::min({triangle_record(p, 0), triangle_record(p, 1),
                                                    triangle_record(p, 2)}));
      records.back().push_back(patch);
    }
  }
  std::ranges::sort(records);
  return records;
}

bool is_same_vertex(const Mesh& given, uint32_t v, const Mesh& decoded, uint32_t w) {
  constexpr float quarter_degree = 0.00436f;
  const vec3 normal = normalize_or(given.normals[v], vec3(0));
  bool is_same = given.positions[v] == decoded.positions[w] &&
                 given.colors[v] == decoded.colors[w] &&
                 glm::distance(normal, decoded.normals[w]) < quarter_degree;
  for (size_t s = 0; s < given.scalars.size(); ++s) {
    is_same &= std::bit_cast<uint64_t>(given.scalars[s].values[v]) ==
               std::bit_cast<uint64_t>(decoded.scalars[s].values[w]);
  }
  return is_same;
}

TEST_CASE("a node keeps any soup or cloud, and all that it carries") {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const Specimen specimen = random_specimen(seed);
    const auto& [given, given_joints] = specimen.piece;
    const auto [mesh, joints] = specimen.decode(specimen.encode());
    REQUIRE(mesh.vertex_count() == given.vertex_count());
    REQUIRE(mesh.triangle_count() == given.triangle_count());
    CHECK(
        (primitive_records(mesh, specimen.patches) == primitive_records(given, specimen.patches)));

    const std::vector<uint32_t> names(mesh.scalars[0].values.begin(), mesh.scalars[0].values.end());
    uint32_t same = 0;
    for (uint32_t v = 0; v < names.size(); ++v) same += is_same_vertex(given, names[v], mesh, v);
    CHECK(same == names.size());

    CHECK(std::ranges::is_sorted(joints, {}, &Joint::vertex));
    const auto named = [&](const Joint& joint) { return Joint{names[joint.vertex], joint.key}; };
    std::vector<Joint> renamed(joints.size());
    std::ranges::transform(joints, renamed.begin(), named);
    std::ranges::sort(renamed, {}, &Joint::vertex);
    CHECK(std::ranges::equal(renamed, given_joints, [](const Joint& a, const Joint& b) {
      return a.vertex == b.vertex && a.key == b.key;
    }));

    REQUIRE(mesh.materials.size() == given.materials.size());
    if (given.materials.empty()) continue;
    CHECK(mesh.textures.at(mesh.materials[0].texture).file == given.textures[0].file);
    CHECK((mesh.materials[1].name == "trim" && mesh.materials[1].color == vec4(0.5) &&
           mesh.materials[1].texture == none));
  }
}

bool is_valid_piece(const Piece& piece, const Specimen& specimen) {
  const Mesh& mesh = piece.mesh;
  bool is_valid = mesh.triangle_count() == specimen.piece.mesh.triangle_count() &&
                  mesh.colors.size() == mesh.vertex_count();
  for (const Triangle& t : mesh.triangles) is_valid &= std::ranges::max(t) < mesh.vertex_count();
  for (const vec3& normal : mesh.normals) is_valid &= glm::length(normal) < 1.001f;
  for (const Joint& joint : piece.joints) is_valid &= joint.vertex < mesh.vertex_count();
  for (const uint32_t m : mesh.triangle_materials) is_valid &= m + 1 <= mesh.materials.size();
  for (const Material& m : mesh.materials) is_valid &= m.texture + 1 <= mesh.textures.size();
  return is_valid;
}

TEST_CASE("a damaged node is a valid piece or is corrupt") {
  uint32_t refused = 0, decoded = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const Specimen specimen = random_specimen(seed);
    const Bytes payload = specimen.encode();
    Random random(seed, 1);
    for (int trial = 0; trial < 150; ++trial) {
      CAPTURE(seed, trial);
      Bytes damaged = payload;
      // The connectivity comes first, and has the most to check.
      const auto size = static_cast<uint32_t>(payload.size());
      const uint32_t at = random.below(trial % 2 ? size : std::min(size, 200u));
      damaged[at] ^= static_cast<uint8_t>(trial % 3 ? 1 << random.below(8) : random.below(256));
      if (trial % 10 == 0) damaged.resize(at);
      const std::optional<Fault> fault =
          test::fault_of([&] { decoded += is_valid_piece(specimen.decode(damaged), specimen); });
      refused += fault == Fault::corrupt;
    }
  }
  CHECK(refused + decoded == 60 * 150);
  CHECK(std::min(refused, decoded) > 1000);
}

TEST_CASE("values on a coarser lattice cost only the bits that they have") {
  Mesh coarse = on_grid(test::blob(5), 1023);
  for (Rgba& color : coarse.colors) color = Rgba(Rgb(color) / uint8_t{4}, 255);
  Mesh fine = coarse;
  for (vec3& position : fine.positions) position *= 16;
  for (Rgba& color : fine.colors) color = Rgba(Rgb(color) * uint8_t{4}, 255);
  fine.positions[77] += 1;
  CHECK(plain_specimen(fine).encode().size() < plain_specimen(coarse).encode().size() + 20);
}

TEST_CASE("what is uncertain along a surface costs nothing across it") {
  Random random(1);
  const auto jitter = [&] { return (vec3(random_color(random)) - 127.5f) / 10'000.0f; };
  Mesh smooth = test::sphere(5), rough = smooth;
  for (vec3& position : smooth.positions) position = glm::normalize(position + jitter());
  for (vec3& position : rough.positions) position += jitter();
  const auto bits_for_each_vertex = [](Mesh mesh) {
    mesh = on_grid(mesh, 1 << 18);
    const Specimen specimen = plain_specimen(mesh);
    const Bytes payload = specimen.encode();
    const auto in_order = [](std::vector<vec3> positions) {
      std::ranges::sort(positions, {}, [](const vec3& p) { return std::tuple(p.x, p.y, p.z); });
      return positions;
    };
    CHECK((in_order(specimen.decode(payload).mesh.positions) == in_order(mesh.positions)));
    return 8.0 * static_cast<double>(payload.size()) / mesh.vertex_count();
  };
  CHECK(bits_for_each_vertex(smooth) + 2.5 < bits_for_each_vertex(rough));
}

TEST_CASE("fewer colour bits round to the nearest level, and leave alpha alone") {
  Mesh mesh;
  for (int level = 0; level < 256; ++level) {
    mesh.positions.emplace_back(level, 0, 0);
    mesh.colors.emplace_back(level, 255 - level, 0, level);
  }
  Specimen specimen = plain_specimen(mesh);
  specimen.format.color_bits = 4;
  const std::vector<Rgba> colors = specimen.decode(specimen.encode()).mesh.colors;
  for (int level = 0; level < 256; ++level) {
    const int nearest = (level + 8) / 17 * 17;
    CHECK((colors[static_cast<size_t>(level)] == Rgba(nearest, 255 - nearest, 0, level)));
  }
}

TEST_CASE("a node that would code to nothing is padded, and is refused without its padding") {
  Mesh mesh;
  mesh.positions.assign(64'000, vec3(0));
  const Specimen specimen = plain_specimen(mesh);
  const Bytes payload = specimen.encode();
  CHECK(payload.size() == 1000);
  CHECK(specimen.decode(payload).mesh.positions == mesh.positions);
  CHECK(test::fault_of([&] { specimen.decode(ByteSpan(payload).first(999)); }) == Fault::corrupt);
}

NodeModel open_container(const Container& container) {
  const Bytes file = to_bytes(container);
  MemorySource source(file);
  ContainerReader reader(source, false);
  return open(reader);
}

TEST_CASE("the index rounds spheres and errors outward, and only a little") {
  const NodeFormat format{Grid{dvec3(-3, 1, 0), 1e-4}};
  NodeGraph graph;
  Random random(1);
  for (uint32_t n = 0; n < 50; ++n) {
    Node& node = graph.nodes.emplace_back();
    node.bounds = {format.grid.corner + dvec3(random.uniform(), random.uniform(), 0),
                   1.0 / (n + 1)};
    node.deviation = node.blur = 0.37f / static_cast<float>(n + 1);
    node.patches = {{n + 1 < 50 ? n + 1 : none, n}};
  }
  Container container{{Codec::bmt, version, {}}, {{index_label, encode_index(graph, format)}}};
  for (uint32_t n = 0; n < 50; ++n) container.chunks.push_back({node_label(graph, n), {}});

  const NodeModel model = open_container(container);
  for (uint32_t n = 0; n < 50; ++n) {
    const Node &given = graph.nodes[n], &node = model.graph.nodes.at(n);
    CHECK(glm::distance(node.bounds.center, given.bounds.center) + given.bounds.radius <=
          node.bounds.radius);
    CHECK(node.bounds.radius < 1.04 * given.bounds.radius);
    CHECK((node.deviation >= given.deviation && node.blur < 1.01f * given.blur));
    CHECK((node.patches.at(0).child == given.patches[0].child && node.primitives() == n));
    CHECK(model.chunks.at(n) == n + 1);
  }

  const auto fault = [&] { return test::fault_of([&] { open_container(container); }); };
  SECTION("any damage to it is found or harmless") {
    for (uint8_t& byte : container.chunks[0].payload) {
      const uint8_t kept = std::exchange(byte, static_cast<uint8_t>(random.next()));
      CHECK(fault().value_or(Fault::corrupt) == Fault::corrupt);
      byte = kept;
    }
  }
  SECTION("a chunk of an unknown kind must be optional") {
    container.chunks.insert(container.chunks.begin() + 1, Chunk{{9, true}, {}});
    CHECK(open_container(container).chunks[0] == 2);
    container.chunks[1].label.optional = false;
    CHECK(fault() == Fault::unsupported);
  }
  SECTION("each node must have a chunk") {
    container.chunks.pop_back();
    CHECK(fault() == Fault::corrupt);
  }
  SECTION("a later version is refused") {
    ++container.header.version;
    CHECK(fault() == Fault::unsupported);
  }
}

}  // namespace
}  // namespace aqp::bmt
