#include "support/catch.h"

#include <algorithm>
#include <numeric>

#include "base/random.h"
#include "container/writer.h"
#include "entropy/rans.h"
#include "mesh/topology.h"
#include "p3dw/decoder.h"
#include "p3dw/encode.h"
#include "p3dw/read.h"
#include "support/faults.h"
#include "support/shapes.h"

namespace aqp::p3dw {
namespace {

constexpr std::array profiles{Profile::compact, Profile::plain};

Encoded encode_quietly(const Mesh& mesh, Profile profile, int bits = 12) {
  Report report;
  return encode(mesh, {profile, {bits}}, report);
}

std::vector<Mesh> decode_levels(const Container& file) {
  Decoder decoder(file.header.source, file.chunks[0].payload);
  std::vector<Mesh> levels{decoder.mesh()};
  for (size_t level = 1; level < std::min(file.chunks.size(), decoder.directory().levels.size());
       ++level) {
    decoder.refine(file.chunks[level].payload);
    levels.push_back(decoder.mesh());
  }
  return levels;
}

// Each from its least rotation, which keeps its winding.
std::vector<Triangle> sorted(std::vector<Triangle> triangles) {
  for (Triangle& t : triangles)
    t = std::min({t, Triangle{t[1], t[2], t[0]}, Triangle{t[2], t[0], t[1]}});
  std::sort(triangles.begin(), triangles.end());
  return triangles;
}

// Returns the levels.
std::vector<Mesh> require_round_trip(const Mesh& mesh, Profile profile, int bits = 12) {
  const auto [file, order] = encode_quietly(mesh, profile, bits);
  std::vector<Mesh> levels = decode_levels(file);
  const Mesh& last = levels.back();
  std::vector<uint32_t> numbers = order, all(mesh.vertex_count());
  std::sort(numbers.begin(), numbers.end());
  std::iota(all.begin(), all.end(), 0u);
  REQUIRE((numbers == all));
  REQUIRE(last.vertex_count() == mesh.vertex_count());
  REQUIRE(last.colors.size() == mesh.colors.size());

  const Grid grid = choose_grid(local_bounds(mesh), 0, {bits});
  size_t wrong = 0;
  for (uint32_t v = 0; v < last.vertex_count(); ++v) {
    wrong += last.positions[v] != grid.position(grid.snap(mesh.positions[order[v]]));
    if (!mesh.colors.empty() && profile == Profile::compact)
      wrong += last.colors[v] != mesh.colors[order[v]];
  }
  REQUIRE(wrong == 0);
  std::vector<Triangle> triangles = last.triangles;
  for (Triangle& triangle : triangles) {
    for (uint32_t& corner : triangle) corner = order.at(corner);
  }
  REQUIRE((sorted(triangles) == sorted(mesh.triangles)));
  return levels;
}

// A flat square of side x side cells.
Mesh sheet(uint32_t side) {
  Mesh mesh;
  for (uint32_t y = 0, v = 0; y <= side; ++y) {
    for (uint32_t x = 0; x <= side; ++x, ++v) {
      mesh.positions.emplace_back(x, y, 0);
      if (x == side || y == side) continue;
      mesh.triangles.push_back({v, v + 1, v + side + 2});
      mesh.triangles.push_back({v, v + side + 2, v + side + 1});
    }
  }
  return mesh;
}

// Torn, pinched, glued, flipped, doubled and collapsed, each a random number of times.
Mesh random_mesh(uint64_t seed) {
  Random random(seed);
  Mesh mesh = seed % 3 == 0 ? sheet(4 + random.below(16)) : test::sphere(2 + seed % 2);
  mesh = test::merge(mesh, test::torus(0.3f, 3 + random.below(20), 3 + random.below(10)), vec3(1));
  for (vec3& position : mesh.positions) {
    position[static_cast<int>(random.below(3))] += 0.05f * random.uniform_float();
    if (seed % 2 == 0) continue;
    mesh.colors.emplace_back(random.below(256), 4 * random.below(9), 7,
                             seed % 4 == 1 ? 255 : random.below(256));
  }
  std::vector<Triangle>& triangles = mesh.triangles;
  const auto any_vertex = [&] { return random.below(mesh.vertex_count()); };
  for (int harm = 0; harm < 7; ++harm) {
    const uint32_t most = std::min(1u << random.below(9), mesh.triangle_count() / 2 + 1);
    for (uint32_t count = random.below(most); count != 0; --count) {
      const uint32_t t = random.below(mesh.triangle_count());
      const auto [a, b, c] = triangles[t];
      if (harm == 0) triangles.erase(triangles.begin() + t);
      if (harm == 1) std::swap(triangles[t][0], triangles[t][1]);
      if (harm == 2) triangles.push_back({a, b, any_vertex()});
      if (harm == 3)
        triangles.push_back(random.below(2) == 0 ? Triangle{b, c, a} : Triangle{c, b, a});
      if (harm == 4) triangles.push_back({a, a, random.below(2) == 0 ? a : c});
      if (harm < 5) continue;
      const uint32_t other = harm == 5 ? b : any_vertex();
      for (Triangle& triangle : triangles) std::replace(triangle.begin(), triangle.end(), other, a);
    }
  }
  return mesh;
}

TEST_CASE("rANS gives back symbols and bits, in little more than their entropy") {
  constexpr int count = 20'000;
  const auto run = [](auto& coder) {
    Random random(1);
    SymbolModel<16> wide;
    SymbolModel<3> narrow;
    int wrong = 0;
    for (int i = 0; i < count; ++i) {
      const auto symbol = static_cast<uint32_t>(std::countr_zero(random.next() | 1 << 15));
      const auto bits = static_cast<uint32_t>(random.next());
      wrong += coder.code(wide, symbol) != symbol;
      wrong += coder.code(narrow, 2) != 2;
      if (i % 32 == 0) wrong += coder.code_bits(bits, 32) != bits;
    }
    return wrong;
  };
  RansEncoder encoder;
  run(encoder);
  const Bytes bytes = std::move(encoder).finish();
  CHECK(8.0 * static_cast<double>(bytes.size()) / count == Approx(2 + 1).epsilon(0.02));
  RansDecoder decoder(bytes);
  CHECK(run(decoder) == 0);
  CHECK(decoder.is_at_end());
}

TEST_CASE("p3dw gives back random meshes, torn, pinched and glued") {
  size_t refined = 0;
  for (uint64_t seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const int bits = std::array{12, 24, 3, 1, 16}[seed % 5];
    refined += require_round_trip(random_mesh(seed), profiles[seed / 4 % 2], bits).size() > 2;
  }
  CHECK(refined > 60);
}

TEST_CASE("p3dw stores what resists decimation") {
  Mesh point, soup, cone, moebius = sheet(12);
  point.positions.assign(300, vec3(1, 2, 3));
  Random random(2);
  for (uint32_t v = 0; v < 900; ++v) {
    soup.positions.emplace_back(random.uniform(), random.uniform(), random.uniform());
    if (v % 3 == 0) soup.triangles.push_back({v, v + 1, v + 2});
    cone.positions.emplace_back(std::cos(v * 0.007), std::sin(v * 0.007), v < 2 ? v - 0.5 : 0);
    if (v < 2) continue;
    const uint32_t next = v == 899 ? 2 : v + 1;
    cone.triangles.insert(cone.triangles.end(), {{0, next, v}, {1, v, next}});
  }
  for (Triangle& triangle : moebius.triangles) {
    for (uint32_t& v : triangle) v = v % 13 == 12 ? 13 * (12 - v / 13) : v;
  }
  for (const Profile profile : profiles) {
    for (const Mesh& mesh : {Mesh(), point, soup, cone, moebius, test::box(vec3(0), vec3(1))}) {
      require_round_trip(mesh, profile);
    }
  }
}

TEST_CASE("every level of a p3dw keeps the topology, down to about a hundred vertices") {
  const Mesh mesh = test::merge(test::blob(4), test::torus(0.3f, 60, 20), vec3(3, 0, 0));
  for (const Profile profile : profiles) {
    const std::vector<Mesh> levels = require_round_trip(mesh, profile);
    CHECK(levels[0].vertex_count() <= 100);
    for (const Mesh& level : levels) {
      const Census census = take_census(level);
      CHECK(census.is_closed_manifold());
      CHECK(census.components == 2);
      CHECK(census.handles == 1);
      CHECK(signed_volume(level) == Approx(signed_volume(mesh)).epsilon(0.4));
    }
  }
}

TEST_CASE("a p3dw decimates borders, and keeps their corners") {
  for (const Profile profile : profiles) {
    // With 63 cells, the vertices are on the grid.
    const Mesh base = require_round_trip(sheet(63), profile)[0];
    CHECK(base.vertex_count() <= 100);
    CHECK(surface_area(base) == Approx(63 * 63).epsilon(0.01));
  }
}

TEST_CASE("the colour veto keeps a spot for longer than the vertices around it") {
  Mesh mesh = sheet(63);
  mesh.colors.assign(mesh.vertex_count(), Rgba(255));
  const Rgba red(255, 0, 0, 255);
  for (const uint32_t v : {700, 1500, 2222, 3333}) mesh.colors[v] = red;
  const std::vector<Mesh> levels = require_round_trip(mesh, Profile::compact);
  const Mesh& coarse = *std::find_if(levels.begin(), levels.end(),
                                     [](const Mesh& level) { return level.vertex_count() > 400; });
  CHECK(std::count(coarse.colors.begin(), coarse.colors.end(), red) == 4);
}

TEST_CASE("a p3dw keeps normals, and its plain profile colours, nearly") {
  Mesh mesh = test::blob(3);
  mesh.normals = vertex_normals(mesh);
  mesh.normals[5] = vec3(0);
  for (const Profile profile : profiles) {
    const auto [file, order] = encode_quietly(mesh, profile);
    const Mesh last = decode_levels(file).back();
    float normal_error = 0, color_error = 0;
    for (uint32_t v = 0; v < last.vertex_count(); ++v) {
      normal_error =
          std::max(normal_error, glm::distance(last.normals.at(v), mesh.normals[order[v]]));
      color_error += glm::distance(vec4(last.colors.at(v)), vec4(mesh.colors[order[v]]));
    }
    CHECK(normal_error < 0.005);
    CHECK(color_error / static_cast<float>(last.vertex_count()) < 2);
  }
}

TEST_CASE("each level of a p3dw is handed over as soon as its bytes are read") {
  MemorySink sink;
  write_container(encode_quietly(test::blob(4), Profile::compact).file, sink);
  MemorySource source(sink.bytes());
  ContainerReader reader(source, false);
  size_t count = 0;
  ReadOptions options{.triangles = 1000};
  options.take_level = [&](size_t level, const Mesh&) {
    CHECK(level == count++);
    CHECK(source.position() == reader.index().at(level + 1).offset);
  };
  Report report;
  const uint32_t triangles = read(reader, options, report).triangle_count();
  CHECK((triangles > 600 && triangles <= 1000));
  CHECK(reader.next_chunk() == count);
}

TEST_CASE("a damaged p3dw gives a valid mesh or an error") {
  size_t refused = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Container whole =
        encode_quietly(random_mesh(seed), profiles[seed / 2 % 2], seed % 3 == 0 ? 24 : 10).file;
    Random random(seed, 1);
    for (int trial = 0; trial < 150; ++trial) {
      Container file = whole;
      Bytes& payload = file.chunks[random.below(static_cast<uint32_t>(file.chunks.size()))].payload;
      const uint32_t size = static_cast<uint32_t>(payload.size());
      payload[random.below(trial % 3 == 0 ? std::min(size, 40u) : size)] ^=
          static_cast<uint8_t>(1 + random.below(255));
      if (trial % 10 == 0) payload.resize(random.below(size));
      size_t invalid = 0;
      const std::optional<Fault> fault = test::fault_of([&] {
        for (const Mesh& mesh : decode_levels(file)) {
          for (const Triangle& t : mesh.triangles)
            invalid += std::max({t[0], t[1], t[2]}) >= mesh.vertex_count();
          for (const vec3& p : mesh.positions) invalid += !std::isfinite(glm::length(dvec3(p)));
        }
      });
      REQUIRE((invalid == 0 && (!fault || fault == Fault::corrupt || fault == Fault::unsupported)));
      refused += fault.has_value();
    }
  }
  CHECK(refused > 900);
}

}  // namespace
}  // namespace aqp::p3dw
