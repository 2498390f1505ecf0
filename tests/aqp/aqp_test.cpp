#include "support/catch.h"

#include <atomic>
#include <map>

#include "aqp/pack.h"
#include "aqp/pyramid.h"
#include "aqp/unpack.h"
#include "aqp/wavelet/lifting.h"
#include "container/writer.h"
#include "geometry/comparison.h"
#include "mesh/topology.h"
#include "param/parameterize.h"
#include "support/faults.h"
#include "support/patch_models.h"
#include "support/shapes.h"

namespace aqp {
namespace {

const Mesh& mapped_blob() {
  static const Mesh mesh = [] {
    Report report;
    return param::parameterize(test::blob(4), {48}, report);
  }();
  return mesh;
}

Container packed(const Mesh& mapped, Method method, int level) {
  PackOptions options;
  options.method = method;
  options.level = level;
  Report report;
  return pack(mapped, std::nullopt, options, report);
}

// With more than one tile in its finest level.
const Container& tiled_blob(Method method) {
  static std::map<Method, Container> files;
  if (!files.contains(method)) files[method] = packed(mapped_blob(), method, 6);
  return files[method];
}

// unpack(reader, options, report) of the first `chunks`.
template <class Unpack>
auto read(const Container& container, const Unpack& unpack, const UnpackOptions& options = {},
          size_t chunks = SIZE_MAX) {
  MemorySink sink;
  write_container(container, sink);
  size_t size = sink.bytes().size();
  for (size_t i = chunks; i < container.chunks.size(); ++i) {
    size -= container.chunks[i].payload.size() + checksum_size;
  }
  MemorySource source(sink.bytes().first(size));
  ContainerReader reader(source, true);
  Report report;
  return unpack(reader, options, report);
}

Deviation deviation(const Mesh& from, const Mesh& to) {
  return measure_deviation(from, to, {5000});
}

TEST_CASE("a base mesh of any genus and several parts comes back, in a few bits a face") {
  const Mesh mesh = test::merge(test::torus(0.4f, 9, 5), test::sphere(2), {3, 0, 0});
  Parameterization map{mesh.triangles, {{7, {0.5f, 0.25f}}}};
  put_in_coding_order(map);
  SmallMesh base{map.faces, 100, std::vector<ivec3>(mesh.vertex_count(), ivec3(3, 100, 0))};
  ByteWriter out;
  write_small_mesh(base, Borders::absent, out);
  ByteReader in(out.view());
  const SmallMesh decoded = read_small_mesh(in, Borders::absent, 1000);
  CHECK(decoded.faces == base.faces);
  CHECK(decoded.positions == base.positions);
  CHECK(8 * out.size() < 4 * base.faces.size());
  const Census census = take_census(decoded.faces, mesh.vertex_count());
  CHECK(census.components == 2);
  CHECK(census.handles == 1);
}

TEST_CASE("patches agree on the sides that they share") {
  const PatchLayout layout = make_patch_layout(test::torus(0.4f, 4, 3).triangles);
  for (uint32_t p = 0; p < layout.patch_count(); ++p) {
    const Patch& patch = layout.patches[p];
    for (int k = 0; k < 4; ++k) {
      REQUIRE(layout.patches[patch.neighbors[k]].sides[patch.mirrors[k]] == patch.sides[k]);
      const DomainPoint own = domain_point(layout, p, vec2(side_sample(k, 1, 4)) / 4.0f);
      const DomainPoint other = domain_point(layout, patch.neighbors[k],
                                             vec2(side_sample(patch.mirrors[k], 1, 4)) / 4.0f);
      REQUIRE(own.face == other.face);
      REQUIRE(own.weights == other.weights);
    }
  }
}

TEST_CASE("the wavelet inverts exactly, and a constant has no detail") {
  const PatchLayout layout = make_patch_layout(test::box({0, 0, 0}, {1, 1, 1}).triangles);
  const int noise = GENERATE(1, 100'000);
  PatchGrid<Fixed> samples(layout, 3);
  samples.fill([&](uint32_t patch, ivec2 at) {
    return Fixed({static_cast<int>(Random(patch, 9 * at.x + at.y).below(noise)), -77, 1 << 22});
  });
  const Decomposition levels = analyze(samples);
  PatchGrid<Fixed> rebuilt = levels[0];
  bool has_detail = false;
  for (int level = 1; level <= 3; ++level) {
    std::vector<WaveletDetail> details;
    for (uint32_t patch = 0; patch < layout.patch_count(); ++patch) {
      OwnedSamples(layout, patch, cells_at(level)).for_each_odd([&](ivec2 at) {
        details.push_back({levels[level].at(patch, at), patch, at});
        has_detail |= details.back().value.value() != ivec3(0);
      });
    }
    rebuilt = synthesize(std::move(rebuilt), details);
  }
  CHECK(has_detail == (noise > 1));
  std::atomic<int> wrong = 0;
  samples.for_each_sample([&](uint32_t patch, ivec2 at) {
    wrong += rebuilt.at(patch, at).value() != samples.at(patch, at).value();
  });
  CHECK(wrong == 0);
}

TEST_CASE("the pyramid's filter keeps corners, and keeps a side to itself") {
  const PatchLayout layout = make_patch_layout(test::sphere(0).triangles);
  PatchGrid<vec3> samples(layout, 2);
  samples.fill(
      [](uint32_t, ivec2 at) { return vec3(!is_on_border(at, 4), at.x % 4 + at.y % 4 == 0, 0); });
  const PatchGrid<vec3> coarse = filter_pyramid(samples)[1];
  CHECK(coarse.at(3, {0, 0}) == vec3(0, 1, 0));
  CHECK(coarse.at(3, {1, 0}) == vec3(0, 0, 0));
  CHECK(coarse.at(3, {1, 1}) == vec3(1, 0, 0));
}

TEST_CASE("each method gives back the shape and the colours") {
  const Method method = GENERATE(Method::png, Method::png_dxt, Method::wavelet);
  const Mesh mesh = read(tiled_blob(method), unpack_mesh);
  CHECK(mesh.triangle_count() == 2 * 48 * 64 * 64);
  CHECK(signed_volume(mesh) == Approx(signed_volume(mapped_blob())).epsilon(1e-3));
  const Deviation error = deviation(mapped_blob(), mesh);
  CHECK(error.distances.rms < 1.5e-4 * local_bounds(mesh).diagonal());
  CHECK(error.color_rms.value() < 0.015);
  REQUIRE(mesh.normals.empty() == (method == Method::wavelet));
  const std::vector<vec3> true_normals = vertex_normals(mesh);
  for (size_t v = 0; v < mesh.normals.size(); v += 997) {
    REQUIRE(glm::dot(mesh.normals[v], true_normals[v]) > 0.9f);
  }
}

TEST_CASE("every cut of a file is closed, and its patches meet to the last bit") {
  const PatchModel model =
      read(tiled_blob(GENERATE(Method::png, Method::wavelet)), unpack_patches, {4, {}, {}});
  Random random(5);
  for (int trial = 0; trial < 6; ++trial) {
    const Census census = take_census(tessellate(model, test::random_cut(model.layout, 4, random)));
    REQUIRE(census.is_closed_manifold());
    REQUIRE(census.unused_vertices + census.handles == 0);
  }
  int apart = 0;
  for (uint32_t p = 0; p < model.layout.patch_count(); ++p) {
    const Patch& patch = model.layout.patches[p];
    for (int k = 0; k < 4; ++k) {
      for (int steps = 0; steps <= 16; ++steps) {
        apart +=
            sample_position(model, p, 4, side_sample(k, steps, 16)) !=
            sample_position(model, patch.neighbors[k], 4, side_sample(patch.mirrors[k], steps, 16));
      }
    }
  }
  CHECK(apart == 0);
}

TEST_CASE("every prefix is a closed model, and no worse than the one before") {
  const Container& file = tiled_blob(GENERATE(Method::png, Method::wavelet));
  double first = 0, last = HUGE_VAL;
  for (size_t chunks = 1; chunks <= file.chunks.size(); ++chunks) {
    if (file.chunks[chunks - 1].label.kind > 1 + geometry_layer) continue;
    const Mesh mesh = read(file, unpack_mesh, {}, chunks);
    REQUIRE(take_census(mesh).is_closed_manifold());
    const double rms = deviation(mapped_blob(), mesh).distances.rms;
    REQUIRE(rms < 1.02 * last);
    last = rms;
    if (chunks == 1) first = rms;
  }
  CHECK(last < first / 20);
}

TEST_CASE("tiles that no patch wants are not decoded") {
  const Method method = GENERATE(Method::png, Method::wavelet);
  Container file = tiled_blob(method);
  UnpackOptions options;
  options.choose_levels = [](const PatchModel& coarse) {
    Bytes wanted(coarse.layout.patch_count(), 0);
    wanted[0] = 6;
    return wanted;
  };
  const PatchModel before = read(file, unpack_patches, options);
  int spoilt = 0;
  for (Chunk& chunk : file.chunks) {
    if (chunk.label.part == 0) continue;
    chunk.payload.assign(100, 0xA5);
    ++spoilt;
  }
  REQUIRE(spoilt > 0);
  const PatchModel after = read(file, unpack_patches, options);
  CHECK(after.geometry.displacements.finest_level(0) == 6);
  CHECK(after.geometry.displacements.levels == before.geometry.displacements.levels);
  CHECK(take_census(tessellate(after, finest_cut(after))).is_closed_manifold());
}

TEST_CASE("unknown chunks are passed over if they are optional, and unknown versions are named") {
  Container file = packed(mapped_blob(), Method::png, 2);
  const Mesh plain = read(file, unpack_mesh);
  file.chunks.insert(file.chunks.begin() + 1, Chunk{{40, true}, {1, 2, 3}});
  CHECK(read(file, unpack_mesh).positions == plain.positions);
  file.chunks[1].label.optional = false;
  CHECK(test::fault_of([&] { read(file, unpack_mesh); }) == Fault::unsupported);
  file.header.version = 9;
  CHECK_THROWS_WITH(read(file, unpack_mesh), Catch::Contains("version 9"));
}

TEST_CASE("damage behind good checksums gives a model or an error") {
  const Container good =
      packed(mapped_blob(), GENERATE(Method::png, Method::png_dxt, Method::wavelet), 2);
  int refused = 0;
  for (uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    Container file = good;
    Bytes& payload = file.chunks[random.below(2)].payload;
    const auto reach = static_cast<uint32_t>(std::min<size_t>(payload.size(), 150));
    // Not the levels, in bytes 1 to 3 of the root: the index would refuse them at once.
    payload[4 + random.below(reach - 4)] ^= static_cast<uint8_t>(1 << random.below(8));
    refused += test::fault_of([&] {
                 const Mesh mesh = read(file, unpack_mesh);
                 REQUIRE(take_census(mesh).is_closed_manifold());
                 REQUIRE(std::isfinite(signed_volume(mesh)));
               }).has_value();
  }
  CHECK(refused > 0);
}

TEST_CASE("a model far from the origin, or of any size, is packed alike") {
  Mesh moved = mapped_blob();
  const float scale = GENERATE(1e-6f, 1e6f);
  moved.origin = {512345.678, 4512345.321, 1234.567};
  for (vec3& position : moved.positions) position *= scale;
  for (const Method method : {Method::png, Method::wavelet}) {
    const Mesh mesh = read(packed(moved, method, 4), unpack_mesh);
    const Mesh usual = read(packed(mapped_blob(), method, 4), unpack_mesh);
    CHECK(mesh.origin == moved.origin);
    CHECK(deviation(moved, mesh).distances.rms / scale ==
          Approx(deviation(mapped_blob(), usual).distances.rms).epsilon(0.1));
  }
}

}  // namespace
}  // namespace aqp
