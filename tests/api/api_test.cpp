#include "support/catch.h"

#include <cmath>

#include "api/aqp.h"

namespace aqp::v1 {
namespace {

// A square of `side` x `side` cells, far from zero, with bumps in it.
Arrays sheet(uint32_t side) {
  Arrays arrays{.origin = {4e6, 5e5, 100}};
  for (uint32_t y = 0; y <= side; ++y) {
    for (uint32_t x = 0; x <= side; ++x) {
      const auto u = static_cast<float>(x), v = static_cast<float>(y);
      const auto i = static_cast<uint32_t>(arrays.positions.size());
      arrays.positions.push_back({u, v, std::sin(u / 3) * std::sin(v / 3)});
      arrays.colors.push_back({10, 200, 30, 255});
      if (x == side || y == side) continue;
      arrays.triangles.push_back({i, i + 1, i + side + 2});
      arrays.triangles.push_back({i, i + side + 2, i + side + 1});
    }
  }
  return arrays;
}

template <class Work>
std::optional<Error::Kind> kind_thrown(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.kind();
  }
  return std::nullopt;
}

TEST_CASE("the library gives back the arrays that it was given, and refuses bad ones") {
  const Arrays given = sheet(2), got = Model(given).arrays();
  CHECK(got.origin == given.origin);
  CHECK((got.positions == given.positions && got.triangles == given.triangles));
  CHECK((got.colors == given.colors && got.normals.empty()));

  std::vector<Arrays> bad(5, given);
  bad[0].triangles[1][2] = 9;
  bad[1].positions[3][1] = NAN;
  bad[2].colors.pop_back();
  bad[3].origin[0] = INFINITY;
  bad[4] = {};
  for (const Arrays& arrays : bad) {
    CHECK(kind_thrown([&] { return Model(arrays); }) == Error::Kind::usage);
  }
}

TEST_CASE("the library decodes a file where it was, in whole or in part") {
  const Model model(sheet(40));
  const Bytes file = encode(model, P3dw{.step = 0.01});
  const Model whole = decode(file.data(), file.size());
  CHECK(whole.format() == "p3dw");
  CHECK(whole.triangle_count() == model.triangle_count());
  const Comparison error = compare(model, whole);
  CHECK(error.rms > 0);
  CHECK(error.hausdorff * error.diagonal < 0.01);
  CHECK(error.color_psnr.value_or(0) > 40);

  CHECK(decode(file.data(), file.size(), {.triangles = 2000}).triangle_count() <= 2000);
  CHECK(decode(file.data(), file.size(), {.level = 0}).triangle_count() < model.triangle_count());
  CHECK(decode(file.data(), file.size() - 1, {.partial = true}).triangle_count() > 0);
  CHECK(kind_thrown([&] { decode(file.data(), file.size() - 1); }) == Error::Kind::cut_off);
  Bytes damaged = file;
  damaged.back() ^= 1;
  CHECK(kind_thrown([&] { decode(damaged.data(), damaged.size()); }) == Error::Kind::corrupt);
  CHECK(kind_thrown([&] { decode(nullptr, 0); }).has_value());
}

TEST_CASE("the library refuses options that are out of range") {
  const Model model(sheet(2));
  const auto is_refused = [&](const auto& options) {
    return kind_thrown([&] { encode(model, options); }) == Error::Kind::usage;
  };
  CHECK(is_refused(Aqp{.error = NAN}));
  CHECK(is_refused(Bmt{.bits = 25}));
  CHECK(is_refused(P3dw{.bits = 10, .step = 1}));
  CHECK(is_refused(P3dw{.step = 0}));
  CHECK(is_refused(Catp{.fragment = 1}));
  CHECK(is_refused(Apo{.triangles = 0}));
}

TEST_CASE("the library tells of a loss, or if strict fails") {
  const std::string obj = "mtllib gone.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
  std::string heard;
  decode(obj.data(), obj.size(), {}, {[&](const std::string& line) { heard += line; }});
  CHECK_THAT(heard, Catch::Contains("gone.mtl"));
  CHECK(kind_thrown([&] { decode(obj.data(), obj.size(), {}, {.strict = true}); }) ==
        Error::Kind::unsuitable);
}

}  // namespace
}  // namespace aqp::v1
