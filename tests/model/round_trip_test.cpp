// Random models through every writer and every codec, and back.
#include "support/catch.h"

#include <filesystem>

#include <unistd.h>

#include "api/aqp.h"
#include "base/random.h"
#include "io/file_source.h"
#include "io/side_files.h"
#include "io/write_mesh.h"
#include "mesh/topology.h"
#include "model/model.h"
#include "support/meshes.h"
#include "support/shapes.h"

namespace aqp {
namespace {

uint32_t below(Random& random, uint32_t count) {
  return static_cast<uint32_t>(random.next() % count);
}

// From -1 to 1.
vec3 any_vector(Random& random) {
  return vec3{below(random, 2001), below(random, 2001), below(random, 2001)} / 1000.0f - 1.0f;
}

// Of any size, and perhaps far from the origin. Each vertex is first used in its turn, as STL has
// it.
Mesh random_soup(Random& random) {
  Mesh mesh;
  const float scale = std::ldexp(1.0f, static_cast<int>(below(random, 24)) - 16);
  if (scale > 0.1f && below(random, 2) == 0) mesh.origin = {512000, 4100000, 256};
  for (uint32_t v = 0, count = 3 + below(random, 60); v < count; ++v) {
    mesh.positions.push_back(scale * any_vector(random));
    mesh.normals.push_back(normalize_or(any_vector(random), {0, 0, 1}));
    mesh.colors.emplace_back(Rgb(128.0f + 127.0f * any_vector(random)), UINT8_MAX);
    if (v >= 2) mesh.triangles.push_back({v == 2 ? 0 : below(random, v - 1), v - 1, v});
  }
  return mesh;
}

Mesh written_and_read(const Mesh& mesh, const std::string& format) {
  const std::string path =
      std::filesystem::temp_directory_path() / fmt::format("aqp-trip-{}", getpid());
  Report report;
  Output output(path);
  write_mesh(mesh, format, output, report);
  output.commit();
  const std::unique_ptr<Source> source = open_source(path);
  std::filesystem::remove(path);
  return to_mesh(open_model(*source, {}, {}, report));
}

TEST_CASE("each writer keeps all of a random soup that its format can hold") {
  Random random(3);
  for (int trial = 0; trial < 30; ++trial) {
    const Mesh soup = random_soup(random);
    for (const std::string& format : writable_formats()) {
      CAPTURE(trial, format);
      Mesh kept = soup;
      if (format == "xyz") kept.triangles.clear();
      if (format == "stl") kept.normals.clear(), kept.colors.clear();
      CHECK_THAT(test::difference(kept, written_and_read(soup, format)), Catch::Equals(""));
    }
  }
}

v1::Model random_torus(Random& random) {
  const Mesh torus = test::torus(0.25f + 0.01f * static_cast<float>(below(random, 30)),
                                 20 + below(random, 12), 10 + below(random, 6));
  const vec3 stretch = std::ldexp(1.0f, static_cast<int>(below(random, 20)) - 10) *
                       (1.0f + 0.3f * any_vector(random));
  v1::Arrays arrays{{1e5 * below(random, 2), 0, 0}, {}, torus.triangles};
  for (const vec3& position : torus.positions) {
    const vec3 p = stretch * (position + 0.01f * any_vector(random));
    arrays.positions.push_back({p.x, p.y, p.z});
  }
  return v1::Model(arrays);
}

TEST_CASE("each codec gives back a random torus as a closed torus, within its error") {
  Random random(GENERATE(1u, 2u));
  const v1::Model source = random_torus(random);
  const auto check = [&](const char* codec, const v1::Bytes& file, double most_rms) {
    CAPTURE(codec);
    const v1::Model decoded = v1::decode(file.data(), file.size());
    CHECK(v1::compare(source, decoded).rms <= most_rms);
    const v1::Arrays arrays = decoded.arrays();
    const Census census =
        take_census(arrays.triangles, static_cast<uint32_t>(arrays.positions.size()));
    CHECK(census.is_closed_manifold());
    CHECK(census.handles == 1);
  };
  constexpr double half_step = 0.5 / 1023;  // of ten bits; the diagonal is longer than any side
  check("aqp", v1::encode(source, v1::Aqp{3e-3}), 3e-3 * 1.05);
  check("bmt", v1::encode(source, v1::Bmt{10}), half_step);
  check("p3dw", v1::encode(source, v1::P3dw{10}), half_step);
  check("catp", v1::encode(source, v1::Catp{}), 0.5 / 248);
  check("apo", v1::encode(source, v1::Apo{300, 0.2}), 1e-2);
}

}  // namespace
}  // namespace aqp
