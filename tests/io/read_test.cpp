#include "support/catch.h"

#include <nlohmann/json.hpp>

#include "geometry/surface_color.h"
#include "io/file_source.h"
#include "io/read_mesh.h"
#include "io/side_files.h"
#include "support/faults.h"

namespace aqp {
namespace {

using Catch::Contains;
using nlohmann::json;

const std::string forms = "tests/forms/";

// A byte at a time, as the slowest of pipes gives them.
class Trickle final : public Source {
 public:
  explicit Trickle(std::string_view bytes) : Source("pipe"), rest_(bytes) {}

 private:
  size_t read_some(std::span<uint8_t> into) override {
    if (rest_.empty()) return 0;
    into[0] = static_cast<uint8_t>(rest_[0]);
    rest_.remove_prefix(1);
    return 1;
  }

  std::string_view rest_;
};

struct Read : Mesh {
  std::string warnings;

  explicit Read(std::string_view bytes, const ReadOptions& options = {}) {
    Trickle source(bytes);
    Report report;
    Mesh::operator=(read_mesh(source, options, report).mesh);
    for (const std::string& warning : report.warnings()) warnings += warning + '\n';
  }

  dvec3 at(size_t vertex) const { return origin + dvec3(positions.at(vertex)); }
};

std::string contents(const std::string& path) {
  return std::string(as_text(read_file(path)));
}

bool near(const dvec3& a, const dvec3& b, double tolerance = 0.0005) {
  return glm::all(glm::lessThanEqual(glm::abs(a - b), dvec3(tolerance)));
}

dvec3 triple(const json& array) {
  return {array[0].get<double>(), array[1].get<double>(), array[2].get<double>()};
}

template <class T>
void put(std::string& bytes, size_t at, T value) {
  bytes.resize(std::max(bytes.size(), at + sizeof value));
  std::memcpy(&bytes[at], &value, sizeof value);
}

void check_form(const Mesh& mesh, const json& expected) {
  CHECK(mesh.triangle_count() == expected["triangles"].get<uint32_t>());
  CHECK(mesh.vertex_count() == expected.value("points", mesh.vertex_count()));
  CHECK(surface_area(mesh) == Approx(expected.value("area", 0.0)));
  CHECK(signed_volume(mesh) == Approx(expected.value("volume", 0.0)).margin(1e-6));
  const Box box = local_bounds(mesh).moved(mesh.origin);
  CHECK(near(box.lo, triple(expected["lo"])));
  CHECK(near(box.hi, triple(expected["hi"])));
  CHECK((mesh.origin != dvec3(0)) == (box.lo.x > 1000));
  if (expected.contains("normals")) CHECK(mesh.normals.size() == mesh.positions.size());
  const json color = expected.value("mean_color", json());
  CHECK(mesh.colors.size() == (color.is_null() ? 0 : mesh.positions.size()));
  for (const Rgba& got : mesh.colors) CHECK(got == Rgba(triple(color), 255));
  if (!expected.contains("texture_color")) return;
  CHECK(near(SurfaceColor(mesh)({5, vec2(0.3f)}), triple(expected["texture_color"])));
}

TEST_CASE("each form gives its expected result, from a file and from a pipe") {
  const json all = json::parse(contents(forms + "expected.json"));
  for (const auto& entry : all.items()) {
    const std::string path = forms + entry.key();
    CAPTURE(path);
    const ReadOptions options{"", "", folder_of(path)};
    Report report;
    if (entry.value().contains("refuse")) {
      CHECK_THROWS_AS(read_mesh(*open_source(path), options, report), Error);
      continue;
    }
    check_form(read_mesh(*open_source(path), options, report).mesh, entry.value());
    check_form(Read(contents(path), options), entry.value());
  }
}

TEST_CASE("text forms survive any line end, letter case and Unicode form") {
  const json all = json::parse(contents(forms + "expected.json"));
  for (const char* name : {"extra-properties.ply", "wrapped-lines.obj", "colour.off",
                           "two-solids.stl", "count-line.pts", "header.csv", "semicolons.xyz"}) {
    CAPTURE(name);
    std::string returns, upper = "\xef\xbb\xbf", big_16, little_32("\xff\xfe\0\0", 4);
    for (const char c : contents(forms + name)) {
      returns += c == '\n' ? '\r' : c;
      upper += c == '\n' ? " \r\n" : std::string(1, static_cast<char>(std::toupper(c)));
      big_16 += {'\0', c};
      little_32 += {c, '\0', '\0', '\0'};
    }
    for (const std::string& text : {returns, upper + '\x1a', big_16, little_32}) {
      check_form(Read(text), all[name]);
    }
  }
}

TEST_CASE("a file that is cut or damaged anywhere gives an Error or a sound mesh") {
  for (const std::string& path :
       {forms + "quads-int-count.ply", forms + "wedge-uv/box.ply", forms + "corner-forms.obj",
        forms + "glued-counts.off", forms + "binary-says-solid.stl", forms + "count-line.pts",
        forms + "mirrored.gltf", std::string("tests/io/meshopt.glb")}) {
    const std::string whole = contents(path);
    const bool knows_its_length =
        path.ends_with("count.ply") || path.ends_with("stl") || path.ends_with("glb");
    size_t unsound = 0, cuts_missed = 0;
    const auto is_read = [&](const std::string& bytes) {
      return !test::fault_of([&] {
        const Read mesh(bytes);
        for (const Triangle& t : mesh.triangles)
          unsound += std::ranges::max(t) >= mesh.vertex_count();
        unsound += !std::isfinite(local_bounds(mesh).diagonal());
      });
    };
    for (size_t at = 0; at < whole.size(); ++at) {
      cuts_missed += is_read(whole.substr(0, at)) && knows_its_length;
      for (const char byte : {'9', '\xff'}) is_read(std::string(whole).replace(at, 1, 1, byte));
    }
    CAPTURE(path);
    CHECK(unsound == 0);
    CHECK(cuts_missed == 0);
  }
}

TEST_CASE("formats that are not read are named") {
  const std::pair<std::string, const char*> cases[] = {
      {"ASTM-E57\1", "E57"},
      {"Kaydara FBX Binary  ", "FBX"},
      {"LASF" + std::string(100, '\0') + "\x83" + std::string(200, '\0'), "LAZ"},
      {"\n<!DOCTYPE html><title>scan.ply</title>", "HTML"},
      {"# .PCD v0.7\nPOINTS 1\n1 2 3\n", "PCD"},
      {"2\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n", "PTX"},
      {R"({"asset": {}, "meshes": {"a": {}}})", "version 2"},
      {R"({"asset": {}, "extensionsRequired": ["ACME_voxels"]})", "ACME_voxels"},
      {"Dear colleague,\nthe scan follows.\n", "not a format"}};
  for (const auto& [bytes, name] : cases) CHECK_THROWS_WITH(Read(bytes), Contains(name));
}

TEST_CASE("PLY elements and properties come in any order and type") {
  const Read mesh(
      "ply\nformat ascii 1.0\nelement face 1\nproperty uchar red\nproperty uchar green\n"
      "property uchar blue\nproperty list float short vertex_index\nelement vertex 4\n"
      "property short Z\nproperty ushort blue\nproperty double Time\nproperty int y\n"
      "property ushort green\nproperty ushort red\nproperty char x\nend_header\n"
      "9 8 7 4 0 1 2 3\n5 65535 0.1 0 0 257 0\n5 0 0 0 0 0 2\n5 0 0 2 0 0 2\n5 0 0 2\n0 0 0\n");
  CHECK(mesh.at(3) == dvec3(0, 2, 5));
  CHECK(surface_area(mesh) == 4);
  CHECK(mesh.colors[0] == Rgba(1, 0, 255, 255));
  CHECK(mesh.triangle_colors == std::vector(2, Rgba(9, 8, 7, 255)));
  CHECK(mesh.scalars.at(0).name == "Time");
  CHECK(mesh.scalars[0].values[0] == 0.1);
  CHECK(mesh.warnings.empty());
}

TEST_CASE("binary PLY is the same in either byte order, however its records are laid out") {
  const bool is_big = GENERATE(false, true);
  const auto file = [&](int32_t last_index) {
    std::string bytes = fmt::format(
        "ply\nformat binary_{}_endian 1.0\nelement vertex 4\nproperty uchar flag\n"
        "property float x\nproperty float y\nproperty float z\nproperty float nz\n"
        "property float nx\nproperty float ny\nelement face 3\n"
        "property list uchar int vertex_indices\nend_header\n",
        is_big ? "big" : "little");
    const auto put_record = [&]<class T>(char first, std::initializer_list<T> values) {
      bytes += first;
      for (const T value : values) {
        auto parts = std::bit_cast<std::array<char, 4>>(value);
        if (is_big) std::ranges::reverse(parts);
        bytes.append(parts.begin(), parts.end());
      }
    };
    for (const vec2 p : {vec2(0, 0), vec2(2, 0), vec2(2, 3), vec2(0, 3)}) {
      put_record(7, {p.x, p.y, 5.0f, 1.0f, 0.0f, 0.0f});
    }
    put_record(3, {2, 1, 0});
    put_record(4, {0, 1, 2, 3});
    put_record(3, {0, 1, last_index});
    return bytes;
  };
  const Read mesh(file(3));
  CHECK(mesh.at(2) == dvec3(2, 3, 5));
  CHECK(mesh.normals == std::vector(4, vec3(0, 0, 1)));
  CHECK(mesh.scalars.at(0).values == std::vector(4, 7.0));
  CHECK(mesh.triangles == std::vector<Triangle>{{2, 1, 0}, {0, 1, 2}, {0, 2, 3}, {0, 1, 3}});
  for (const int32_t wrong : {4, -1, INT32_MIN}) {
    CHECK_THROWS_WITH(Read(file(wrong)), Contains(fmt::format("names vertex {}", wrong)));
  }
}

TEST_CASE("a Gaussian splat is named, and read as coloured points") {
  const Read splat(
      "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\n"
      "property float z\nproperty float f_dc_0\nproperty float f_dc_1\nproperty float f_dc_2\n"
      "property float opacity\nend_header\n1 2 3 0 9 -9 1\n");
  CHECK(splat.colors.at(0) == Rgba(128, 255, 0, 255));
  CHECK_THAT(splat.warnings, Contains("Gaussian splat"));
}

TEST_CASE("points that are not numbers go, with their triangles and attributes") {
  const Read mesh(
      "v nan 0 0 1 1 1\nv 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3\nf 2 3 4\n");
  CHECK(mesh.triangles == std::vector<Triangle>{{0, 1, 2}});
  CHECK(mesh.colors == std::vector(3, Rgba(255, 0, 0, 255)));
  CHECK_THAT(mesh.warnings, Contains("1 point") && Contains("1 triangle"));
}

TEST_CASE("a concave polygon keeps its area and its UVs, from whichever corner it starts") {
  std::string head;
  for (const char* p : {"0 0", "5 0", "5 3", "4 3", "4 1", "1 1", "1 3", "0 3"}) {
    head += fmt::format("v {0} 7\nvt {0}\n", p);
  }
  for (int start = 0; start < 8; ++start) {
    std::string face = "f";
    for (int k = 0; k < 8; ++k) face += fmt::format(" {0}/{0}", (start + k) % 8 + 1);
    const Read mesh(head + face);
    CHECK(surface_area(mesh) == 9);
    for (size_t corner = 0; corner < 18; ++corner) {
      CHECK(mesh.uvs[corner / 3][corner % 3] ==
            vec2(mesh.positions[mesh.triangles[corner / 3][corner % 3]]));
    }
  }
}

TEST_CASE("there is an origin only where floats would lose the file's digits") {
  CHECK(Read("0.12345678901234 0 0\n1 1 1\n").origin == dvec3(0));
  CHECK(Read("512346.7 4512347.5 10\n512348.7 4512349.5 12\n").origin == dvec3(0));
  const Read tile("30000.001 31000.002 5.003\n32000.004 33000.005 9.006\n");
  CHECK(near(tile.at(1), {32000.004, 33000.005, 9.006}, 1e-4));
  CHECK(tile.warnings.empty());
  CHECK_THAT(Read("500000.001 0 0\n600000.002 0 0\n").warnings, Contains("moved by"));
}

TEST_CASE("text clouds have any separator, and their columns any order") {
  for (const char* text : {
           "1.5, 2, 3\n",
           "1,5 2 3,0\n",
           "+15D-1\t\t2.\t.3e1",
           "\"X\",\"Y\",\"Z\"\n\"1,5\",\"2\",\"3\"\n,,\n",
           "Scan 7 of 12 in 2024\nHeight (m);Northing;Easting;Note\n3;2;1,5;old wall\n3;2;1\n",
           "# x y z\n1.5 2 3\n# x y z\n0 0 0\n",
           "1,1.5,2,3,tree\n2,1.5,2,4,\n3,1.5,2,5,kerb\n",
           "1.5 2 3\n1 1 1 old oak\n",
           "1\n1.5 2 3 -7\n1\n0 0 0 9\n",
       }) {
    CAPTURE(text);
    CHECK(Read(text).at(0) == dvec3(1.5, 2, 3));
  }
  CHECK_THAT(Read("1 2 3x\n4 5 6\n").warnings, Contains("line 1"));
  CHECK_THROWS_WITH(Read("1 2 3\n4 5\n7 8 9\n"), Contains("line 2"));
  CHECK_THROWS_WITH(Read("1 2 3\n4 5 6\n7 8 9x\n"), Contains("line 3") && Contains("9x"));
  CHECK(test::fault_of([] { Read("3\n1 2 3\n"); }) == Fault::cut_off);
}

TEST_CASE("unnamed columns are guessed with a warning, and named ones are not") {
  const std::string row = "1 2 3 0.25 204 102 51 0 0.6 0.8\n";
  const Read guessed(row);
  CHECK(guessed.colors.at(0) == Rgba(204, 102, 51, 255));
  CHECK(guessed.normals.at(0) == vec3(0, 0.6f, 0.8f));
  CHECK_THAT(guessed.warnings, Contains("intensity,r,g,b,nx,ny,nz"));
  const Read named(row, {"", "z,y,x,_,b,g,r", ""});
  CHECK(named.at(0) == dvec3(3, 2, 1));
  CHECK(named.colors.at(0) == Rgba(51, 102, 204, 255));
  CHECK((named.scalars.empty() && named.warnings.empty()));
  CHECK(test::fault_of([&] { Read(row, {"", "x,y", ""}); }) == Fault::usage);
}

TEST_CASE("LAS gives its millimetres, colours and fields") {
  const bool is_wide = GENERATE(false, true);
  const size_t start = is_wide ? 375 : 227;
  std::string file = "LASF";
  put(file, 24, std::array<uint8_t, 2>{1, is_wide ? uint8_t{4} : uint8_t{2}});
  put(file, 96, static_cast<uint32_t>(start));
  put<uint8_t>(file, 104, is_wide ? 7 : 2);
  put<uint16_t>(file, 105, is_wide ? 36 : 26);
  put<uint32_t>(file, is_wide ? 247 : 107, 1);
  put(file, 131, dvec3(0.001));
  put(file, 155, dvec3(500000, 4500000, 0));
  put(file, start, ivec3(12345, -1, 7));
  put<uint8_t>(file, start + (is_wide ? 16 : 15), 6);
  put(file, start + (is_wide ? 30 : 20),
      glm::vec<3, uint16_t>(ivec3(204, 102, 51) * (is_wide ? 256 : 1)));
  const Read cloud(file);
  CHECK(near(cloud.at(0), {500012.345, 4499999.999, 0.007}, 1e-6));
  CHECK(cloud.colors.at(0) == Rgba(204, 102, 51, 255));
  REQUIRE(cloud.scalars.size() == 1);
  CHECK(cloud.scalars[0].name == "classification");
  CHECK(cloud.scalars[0].values[0] == 6);
  CHECK(test::fault_of([&] { Read(file.substr(0, file.size() - 1)); }) == Fault::cut_off);
}

TEST_CASE("only STL is welded, and its colours are read") {
  CHECK(Read(contents(forms + "negative-indices.obj")).vertex_count() == 24);
  std::string file = contents(forms + "binary-says-solid.stl");
  CHECK(Read(file).vertex_count() == 8);
  put<uint16_t>(file, 84 + 48, 0xfc00);
  CHECK(Read(file).triangle_colors.at(0) == Rgba(255, 0, 0, 255));
}

TEST_CASE("text STL may be on one line, and is suspect if it lacks its end") {
  const std::string facet =
      "solid a b facet normal 0 0 1 outer loop vertex 0 0 0 vertex 2 0 0 vertex 0 2 0 endloop "
      "endfacet";
  CHECK(surface_area(Read(facet + " endsolid")) == 2);
  CHECK_THAT(Read(facet).warnings, Contains("cut off"));
  CHECK(test::fault_of([&] { Read(facet + " facet normal 0"); }) == Fault::cut_off);
}

TEST_CASE("glTF nodes compose, and a mesh may be placed twice") {
  json scene = json::parse(contents(forms + "mirrored.gltf"));
  scene["nodes"] = json::parse(R"([
    {"translation": [10, 0, 0], "rotation": [0, 0, 0.70710678, 0.70710678], "children": [1, 2]},
    {"mesh": 0, "scale": [2, 2, 2]},
    {"mesh": 0, "matrix": [1,0,0,0, 0,1,0,0, 0,0,-1,0, 0,0,-1,1]}])");
  const Read mesh(scene.dump());
  CHECK(near(mesh.at(0), {6, 2, 6}));
  CHECK(near(mesh.at(8), {8, 1, -4}));
  CHECK(signed_volume(mesh) == Approx(8 * 30 + 30));
  scene["nodes"][1]["children"] = {0};
  CHECK(test::fault_of([&] { Read(scene.dump()); }) == Fault::corrupt);
}

TEST_CASE("glTF's sparse accessors and linear colours are undone") {
  json scene = json::parse(contents(forms + "mirrored.gltf"));
  // Vertex 2, the second index in the file, takes the first position.
  scene["accessors"][0]["sparse"] = json::parse(R"({"count": 1, "values": {"bufferView": 0},
    "indices": {"bufferView": 1, "byteOffset": 2, "componentType": 5123}})");
  scene["meshes"][0]["primitives"][0]["material"] = 0;
  scene["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = {0.21404, 1, 0, 1};
  const Read mesh(scene.dump());
  CHECK(mesh.at(2) == mesh.at(0));
  CHECK(near(mesh.materials.at(0).color, {0.5, 1, 0}));
}

TEST_CASE("glTF may be quantised and compressed") {
  for (const char* path : {"tests/io/draco.gltf", "tests/io/meshopt.glb"}) {
    CAPTURE(path);
    const Read mesh(contents(path));
    CHECK(mesh.triangle_count() == 12);
    CHECK(signed_volume(mesh) == Approx(30).epsilon(1e-3));
    CHECK(near(local_bounds(mesh).hi, {3, 5, 8}, 1e-3));
    CHECK(near(mesh.colors.at(0), {204, 102, 51}, 1));
  }
}

}  // namespace
}  // namespace aqp
