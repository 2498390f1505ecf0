#include "support/catch.h"

#include <algorithm>
#include <set>

#include "base/random.h"
#include "bmt/nexus/corto.h"
#include "bmt/nexus/corto_tunstall.h"
#include "bmt/nexus/index.h"
#include "bmt/nexus/writer.h"
#include "image/decode.h"
#include "image/png.h"
#include "mesh/arrays.h"
#include "mesh/topology.h"
#include "model/model.h"
#include "support/faults.h"
#include "support/shapes.h"

namespace aqp::nexus {
namespace {

Bytes nxz_of(Mesh mesh, const bmt::EncodeOptions& options = {.node_primitives = 512}) {
  Spill spill(UINT64_MAX);
  MemorySink sink;
  Report report;
  write_nxz(fragment_mesh(std::move(mesh), spill), options, {spill, UINT64_MAX}, sink, report);
  return std::move(sink).finish();
}

Model open_file(ByteSpan file, const Detail& detail = {}, bool partial = false) {
  MemorySource source(file);
  Report report;
  return open_model(source, {{}, partial}, detail, report);
}

Index index_of(ByteSpan file) {
  MemorySource source(file);
  return read_index(source);
}

Batch batch_in(ByteSpan file, const StoredNode& node) {
  return decode_corto(file.subspan(node.range.begin, node.range.size()));
}

bool is_closed(const Mesh& mesh) {
  return take_census(mesh).is_closed_manifold();
}

// The same nodes as plain arrays.
Bytes nxs_of(ByteSpan nxz) {
  Index index = index_of(nxz);
  index.signature.is_compressed = false;
  ByteWriter body;
  for (StoredNode& node : index.nodes) {
    const Batch batch = batch_in(nxz, node);
    node.range.begin = index_size(index) + body.size();
    body.append(bytes_of(batch.positions));
    for (const vec3& normal : batch.normals) body.put(glm::vec<3, int16_t>(normal * 32767.0f));
    body.append(bytes_of(batch.colors));
    for (const auto& [a, b, c] : batch.triangles) body.put(glm::vec<3, uint16_t>(a, b, c));
    body.append(Bytes(padded(body.size()) - body.size()));
    node.range.end = index_size(index) + body.size();
  }
  Bytes file = write_index(index);
  file.insert(file.end(), body.view().begin(), body.view().end());
  return file;
}

// Three squares: with a texture that is red on the left and blue on the right, with its next
// repeat but one, and with none.
Mesh three_squares() {
  Image image(32, 32, 3);
  for (int y = 0; y < 32; ++y) {
    for (int x = 0; x < 32; ++x) image.at(x, y)[x < 16 ? 0 : 2] = 255;
  }
  Mesh mesh;
  mesh.textures = {{"flag.png", encode_png(image, PngEffort{})}};
  mesh.materials = {{"flag", vec4(1), 0}, {"green", vec4(0, 1, 0, 1)}};
  for (uint32_t square = 0; square < 3; ++square) {
    const float left = 2 * static_cast<float>(square), repeats = square == 1 ? 4 : 1;
    const std::array corners{vec2(0, 0), vec2(1, 0), vec2(1, 1), vec2(0, 1)};
    for (const vec2& corner : corners) mesh.positions.emplace_back(corner + vec2(left, 0), 0);
    for (const uint32_t k : {1u, 2u}) {
      mesh.triangles.push_back({4 * square, 4 * square + k, 4 * square + k + 1});
      mesh.uvs.push_back({corners[0], corners[k] * repeats, corners[k + 1] * repeats});
      mesh.triangle_materials.push_back(square / 2);
    }
  }
  return mesh;
}

TEST_CASE("Corto's Tunstall code brings back symbols of any skew") {
  Random random(1);
  for (const uint32_t letters : {1u, 2u, 3u, 7u, 16u, 30u, 255u}) {
    for (const double first : {0.0, 0.5, 0.85, 0.93, 0.97, 0.999}) {
      Bytes symbols(random.below(3000));
      for (uint8_t& symbol : symbols) {
        symbol = static_cast<uint8_t>(random.uniform() < first ? 0 : random.below(letters));
      }
      ByteWriter out;
      write_tunstall(symbols, out);
      ByteReader in(out.view());
      REQUIRE(read_tunstall(in, symbols.size()) == symbols);
    }
  }
}

TEST_CASE("Corto keeps each triangle of a soup in its patch, with its winding") {
  Random random(2);
  Batch batch;
  for (int v = 0; v < 12; ++v) batch.positions.emplace_back(v, v * v, -v);
  while (batch.triangles.size() < 300) {
    const Triangle t{random.below(12), random.below(12), random.below(12)};
    if (!is_degenerate(t)) batch.triangles.push_back(t);
  }
  batch.patch_ends = {20, 20, 90, 300};
  const auto census = [](const Batch& of) {
    std::multiset<std::array<float, 4>> triangles;
    for (uint32_t t = 0; t < of.triangles.size(); ++t) {
      const auto patch = std::ranges::upper_bound(of.patch_ends, t) - of.patch_ends.begin();
      std::array<float, 4> key{0, 0, 0, static_cast<float>(patch)};
      for (size_t k = 0; k < 3; ++k) key[k] = of.positions[of.triangles[t][k]].x;
      std::rotate(key.begin(), std::min_element(key.begin(), key.end() - 1), key.end() - 1);
      triangles.insert(key);
    }
    return triangles;
  };
  CHECK(census(decode_corto(encode_corto(batch, {}))) == census(batch));
}

TEST_CASE("Corto is read with no entropy coding, and normals only on the border") {
  ByteWriter out;
  const auto put = [&](auto... values) { (out.put(values), ...); };
  const auto put_attribute = [&](std::string_view name, uint32_t coding, float step) {
    put(static_cast<uint16_t>(name.size() + 1));
    out.append(as_bytes(name));
    put('\0', coding, step, '\3', '\6', '\2');
  };
  const auto put_words = [&](auto... words) {
    put(uint32_t{sizeof...(words)});
    out.append(Bytes(-out.size() % 4));
    put(words...);
  };
  put(0x787A6300, 1, '\0', 0, 2);
  put_attribute("normal", 2, 2);
  put_attribute("position", 1, 0.5f);
  put(3, 1, 1, 1, '\0', 3, 1, '\0');  // one patch of one triangle, which is a seed
  put_words();
  put('\2');
  put_words(0b100'010u << 26 | 0b110'100u << 20);  // (0, -2) and (2, 0)
  put(3, '\0', '\3', '\3');
  put_words(0b11'10'10'01'11'10u << 20);  // (1, 0, 0) and (-1, 1, 0)
  put(3, '\0', '\2', '\2');

  const Batch batch = decode_corto(out.view());
  CHECK(batch.positions == std::vector<vec3>{{0, 0, 0}, {0.5, 0, 0}, {0, 0.5, 0}});
  CHECK(batch.normals == std::vector<vec3>{{0, 0, 1}, {0, -1, 0}, {1, 0, 0}});
}

TEST_CASE("every cut of a Nexus file is closed, compressed or not") {
  const Mesh source = test::blob(5);
  const Bytes nxz = nxz_of(source);
  for (const Bytes& file : {nxz, nxs_of(nxz)}) {
    const Mesh finest = to_mesh(open_file(file));
    CHECK(finest.vertex_count() == source.vertex_count());
    CHECK(signed_volume(finest) == Approx(signed_volume(source)).epsilon(1e-3));
    const auto colors = [](const Mesh& mesh) {
      std::multiset<uint32_t> all;
      for (const Rgba& color : mesh.colors) all.insert(std::bit_cast<uint32_t>(color));
      return all;
    };
    CHECK(colors(finest) == colors(source));
    for (const uint64_t most : {1000u, 2500u, 6000u, 9000u}) {
      const Mesh cut = to_mesh(open_file(file, {.triangles = most}));
      CHECK(cut.triangle_count() <= most);
      CHECK(is_closed(cut));
    }
    const ByteSpan half = ByteSpan(file).first(file.size() / 2);
    CHECK(test::fault_of([&] { open_file(half); }) == Fault::cut_off);
    CHECK(is_closed(to_mesh(open_file(half, {}, true))));
  }
}

TEST_CASE("the normals of a .nxz do not show where nodes meet") {
  const Bytes file = nxz_of(test::sphere(5));
  const Index index = index_of(file);
  float least_cosine = 1;
  for (size_t n = 0; n < index.nodes.size(); ++n) {
    if (index.graph.nodes[n].patches[0].child != none) continue;
    const Batch batch = batch_in(file, index.nodes[n]);
    for (size_t v = 0; v < batch.normals.size(); ++v) {
      least_cosine =
          std::min(least_cosine, glm::dot(batch.normals[v], glm::normalize(batch.positions[v])));
    }
  }
  CHECK(least_cosine > std::cos(0.02f));  // half a fan would lean by more
}

TEST_CASE("a .nxz keeps degenerate triangles, lone points and an origin") {
  Mesh mesh = test::box(vec3(0), vec3(1));
  mesh.triangles.insert(mesh.triangles.end(), {{0, 0, 1}, {2, 2, 2}});
  CHECK(to_mesh(open_file(nxz_of(mesh))).triangle_count() == 14);

  Mesh point;
  point.origin = {5e6, 4e5, 0};
  point.positions = {{0.3f, 0.1f, 0}};
  const Mesh back = to_mesh(open_file(nxz_of(point)));
  CHECK(back.origin == point.origin);
  CHECK(glm::distance(back.positions.at(0), point.positions[0]) < 1e-7f);
}

TEST_CASE("a node of a .nxz has one texture, which need not repeat") {
  const Mesh mesh = to_mesh(open_file(nxz_of(three_squares())));
  REQUIRE(mesh.textures.size() == 1);
  const Image sheet = decode_rgba(mesh.textures[0].file);
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const SurfacePoint point{t, {0.3f, 0.4f}};
    const float x = interpolate(mesh, mesh.positions, point).x;
    const vec2 uv = interpolate(mesh.uvs[t][0], mesh.uvs[t][1], mesh.uvs[t][2], point.weights);
    REQUIRE(glm::clamp(uv, 0.0f, 0.999f) == uv);
    const ivec2 at(vec2(uv.x, 1 - uv.y) * vec2(sheet.width, sheet.height));
    const uint8_t* texel = sheet.at(at.x, at.y);
    const vec3 shown =
        vec3(texel[0], texel[1], texel[2]) * vec3(mesh.colors[mesh.triangles[t][0]]) / 65025.0f;
    const bool is_red = glm::fract(x < 2 ? x : 4 * x) < 0.5f;
    CHECK(glm::distance(shown, x > 4 ? vec3(0, 1, 0) : vec3(is_red, 0, !is_red)) < 0.2f);
  }
}

TEST_CASE("a damaged Nexus file gives an error or a valid mesh") {
  Mesh cloud = test::blob(3);
  cloud.triangles.clear();
  const Bytes mesh = nxz_of(test::blob(3), {.flat = true, .node_primitives = 256});
  Random random(3);
  for (const Bytes& whole : {mesh, nxs_of(mesh), nxz_of(cloud), nxz_of(three_squares())}) {
    int refused = 0;
    for (int trial = 0; trial < 500; ++trial) {
      Bytes file = whole;
      const auto reach = static_cast<uint32_t>(trial % 2 == 0 ? file.size() : 512);
      file[4 + random.below(reach - 4)] ^= static_cast<uint8_t>(1 + random.below(255));
      bool is_valid = true;
      const auto fault = test::fault_of([&] {
        const Mesh read = to_mesh(open_file(file));
        for (const vec3& p : read.positions) is_valid &= std::isfinite(p.x + p.y + p.z);
        for (const Triangle& t : read.triangles)
          is_valid &= std::ranges::max(t) < read.vertex_count();
      });
      REQUIRE(is_valid);
      refused += fault.has_value();
    }
    CHECK(refused > 50);
  }
}

}  // namespace
}  // namespace aqp::nexus
