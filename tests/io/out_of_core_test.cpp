#include "support/catch.h"

#include <filesystem>

#include <unistd.h>

#include "base/random.h"
#include "container/spilled.h"
#include "container/writer.h"
#include "geometry/fragment.h"
#include "io/read_mesh.h"
#include "io/side_files.h"
#include "io/write_mesh.h"
#include "mesh/arrays.h"
#include "mesh/edit.h"
#include "support/shapes.h"

namespace aqp {
namespace {

using Catch::Contains;

// So little that every table is cut into several ranges.
constexpr uint64_t tiny_memory = 32 << 10;

// It visits each number below `count` once, in leaps.
uint32_t scattered(uint32_t number, uint32_t count) {
  constexpr uint64_t prime = 1'000'003;
  return static_cast<uint32_t>(number * prime % count);
}

// Has every attribute, several pages of each, and triangles that jump about among the vertices.
Mesh laden_mesh() {
  Mesh mesh = test::blob(6);
  mesh.normals = vertex_normals(mesh);
  mesh.scalars.push_back({"quality", Scalar::Type::u16, {}});
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) mesh.scalars[0].values.push_back(v % 1000);
  std::vector<uint32_t> order;
  for (const Triangle& t : mesh.triangles) {
    mesh.uvs.push_back({mesh.positions[t[0]], mesh.positions[t[1]], mesh.positions[t[2]]});
    mesh.triangle_materials.push_back(t[0] % 2);
    order.push_back(scattered(static_cast<uint32_t>(order.size()), mesh.triangle_count()));
  }
  mesh.materials = {{"red", {1, 0, 0, 1}}, {"green", {0, 1, 0, 1}}};
  select_triangles(mesh, order);
  copy_vertex(mesh, 0);
  return mesh;
}

template <class AnyMesh>
std::string written(const AnyMesh& mesh, const std::string& format) {
  namespace fs = std::filesystem;
  const fs::path folder = fs::temp_directory_path() / fmt::format("aqp-paged-{}", getpid());
  fs::create_directory(folder);
  Report report;
  Output output(folder / "model");
  write_mesh(mesh, format, output, report);
  output.commit();
  std::string bytes(as_text(read_file(output.path())));
  fs::remove_all(folder);
  return bytes;
}

// Returns the warnings.
std::string check_read_alike(const std::string& file) {
  MemorySource source(as_bytes(file));
  MemorySource again(as_bytes(file));
  Spill spill(0);
  Report whole_report;
  Report paged_report;
  const Mesh whole = read_mesh(source, {}, whole_report).mesh;
  const Mesh paged = read_mesh(again, {"", "", "", {&spill, tiny_memory}}, paged_report).mesh;
  CHECK(spill.peak_spilled() > 0);
  CHECK((pack_arrays(whole) == pack_arrays(paged)));
  CHECK(whole_report.warnings() == paged_report.warnings());
  std::string warnings;
  for (const std::string& warning : paged_report.warnings()) warnings += warning + '\n';
  return warnings;
}

// Darts, each of four vertices that lie far apart in the file, at survey coordinates.
constexpr uint32_t darts = 5000;

std::string dart_vertices(std::string_view before, std::string_view after) {
  const std::array<dvec2, 4> outline{{{0, 0}, {1, 0.25}, {2, 0}, {1, 1}}};
  std::string text;
  for (uint32_t v = 0; v < 4 * darts; ++v) {
    const dvec2 at = outline[v / darts] + dvec2(500'000.001, 4'000'000.001 + v % darts);
    text += fmt::format("{}{} {} {}{}\n", before, at.x, at.y, v == 9000 ? "nan" : "1", after);
  }
  return text;
}

TEST_CASE("a spill gives back what it was given, and uses freed room again") {
  Spill spill(1000);
  Random random(1);
  std::vector<std::pair<Spill::Handle, Bytes>> kept(20);
  for (int round = 0; round < 2000; ++round) {
    auto& [handle, bytes] = kept[random.below(20)];
    REQUIRE((spill.get(handle) == bytes));
    REQUIRE((spill.take(handle) == bytes));
    bytes.assign(random.below(500), static_cast<uint8_t>(round));
    handle = spill.put(bytes);
  }
  CHECK(spill.peak_spilled() > 0);
  CHECK(spill.peak_spilled() < 20 * 500);
}

TEST_CASE("a paged array shrinks, grows and changes as a vector does") {
  Spill spill(0);
  PagedArray<uint32_t> paged({&spill}, 4);
  std::vector<uint32_t> plain;
  Random random(2);
  for (uint32_t round = 0; round < 500; ++round) {
    const uint32_t size = 1 + random.below(30);
    paged.resize(size, round);
    plain.resize(size, round);
    const uint32_t at = random.below(size);
    paged.edit(at) = plain[at] = ~round;
    if (round % 3 == 0) REQUIRE(paged.copy(0, paged.size()) == plain);
  }
}

TEST_CASE("a spilled container is written as one in memory is") {
  const Container whole{{Codec::bmt, 1, {}}, {{{0}, {1, 2, 3}}, {{1}, {}}, {{1}, Bytes(999, 7)}}};
  Spill spill(100);
  SpilledContainer spilled{whole.header, {}};
  for (const auto& [label, payload] : whole.chunks) {
    spilled.chunks.push_back({label, spill.put(payload)});
  }
  MemorySink expected;
  MemorySink got;
  write_container(whole, expected);
  write_container(spilled, spill, got);
  CHECK(as_text(got.bytes()) == as_text(expected.bytes()));
}

TEST_CASE("each format is written and read alike in pages and whole") {
  const Mesh mesh = laden_mesh();
  Spill spill(0);
  PagedMesh paged({&spill, tiny_memory});
  Mesh vertices = mesh;
  Mesh faces;
  visit_triangle_attributes([](auto /*blank*/, auto& a, auto& b) { a.swap(b); }, vertices, faces);
  faces.triangles.swap(vertices.triangles);
  append(paged, vertices);
  append(paged, faces);
  for (const std::string format : {"ply", "obj", "off", "stl", "xyz"}) {
    INFO(format);
    const std::string file = written(mesh, format);
    CHECK((written(paged, format) == file));
    check_read_alike(file);
  }
}

TEST_CASE("concave faces before far and NaN vertices are read alike in pages") {
  std::string ply = fmt::format(
      "ply\nformat ascii 1.0\nelement face {}\nproperty list uchar int vertex_indices\n"
      "element vertex {}\n",
      darts, 4 * darts);
  for (const char* name : {"x", "y", "z", "s", "t", "r", "g", "b"}) {
    ply += fmt::format("property double {}\n", name);
  }
  ply += "end_header\n";
  std::string obj = "vn 0 0 1\nvn 0 1 0\nvt 0 1\n";
  for (uint32_t d = 0; d < darts; ++d) {
    ply += fmt::format("4 {} {} {} {}\n", d, d + darts, d + 2 * darts, d + 3 * darts);
    obj += fmt::format("f {0}/1/1 {1}/9/1 {2}//1 {3}\nf {0}//2 {1} {2}\n", d + 1, d + 1 + darts,
                       d + 1 + 2 * darts, d + 1 + 3 * darts);
  }
  CHECK_THAT(check_read_alike(ply + dart_vertices("", " 0.5 0.25 300 2 1")),
             Contains("dropped 1 point"));
  CHECK_THAT(check_read_alike(obj + dart_vertices("v ", "")),
             Contains("averaged the normals at 5000") && Contains("UVs that are not there"));
}

TEST_CASE("fragments are the same for any bound, and merge into their source") {
  Mesh mesh = laden_mesh();
  for (uint32_t t = 0; t < fragment_primitives; ++t) copy_triangle(mesh, t / 2);
  Spill roomy(UINT64_MAX);
  Spill tight(0);
  PagedMesh paged({&tight, 1000});
  append(paged, mesh);
  const FragmentedMesh expected = fragment_mesh(mesh, roomy);
  const FragmentedMesh got = fragment_mesh(std::move(paged), tight);
  CHECK(roomy.peak_spilled() == 0);
  CHECK(got.unused_vertices == 1);
  CHECK(got.spacing == expected.spacing);
  REQUIRE(got.fragments.size() == 2);
  std::vector<Fragment> fragments;
  for (size_t f = 0; f < 2; ++f) {
    CHECK((tight.get(got.fragments[f]) == roomy.get(expected.fragments[f])));
    fragments.push_back(take_fragment(tight, got.fragments[f]));
  }

  Fragment merged = merge(fragments);
  CHECK(merged.ids.size() == mesh.positions.size() - 1);
  const Fragment part = extract(merged, std::vector<uint32_t>{70'000, 3});
  CHECK(part.mesh.uvs[0] == mesh.uvs[70'000]);
  CHECK(part.ids[part.mesh.triangles[1][2]] == mesh.triangles[3][2]);
  const std::vector<uint32_t> ids(merged.ids.begin(), merged.ids.end());
  for (Triangle& t : merged.mesh.triangles) t = {ids[t[0]], ids[t[1]], ids[t[2]]};
  select_vertices(mesh, ids);
  CHECK((pack_arrays(merged.mesh) == pack_arrays(mesh)));
}

TEST_CASE("a cloud's spacing does not depend on its order") {
  constexpr uint32_t side = 400;
  Mesh cloud;
  for (uint32_t p = 0; p < side * side; ++p) {
    const uint32_t cell = scattered(p, side * side);
    cloud.positions.emplace_back(3 * (cell % side), 3 * (cell / side), 0);
  }
  Spill spill(0);
  CHECK(fragment_mesh(cloud, spill).spacing == Approx(3));
}

}  // namespace
}  // namespace aqp
