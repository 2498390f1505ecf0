#include "support/catch.h"

#include <algorithm>

#include "apo/build.h"
#include "apo/decoder.h"
#include "base/random.h"
#include "geometry/sampling.h"
#include "geometry/surface_index.h"
#include "mesh/edit.h"
#include "mesh/topology.h"
#include "render/canvas.h"
#include "render/octree_drawer.h"
#include "support/context.h"
#include "support/faults.h"
#include "support/shapes.h"

using namespace aqp;
using namespace aqp::apo;

namespace {

constexpr int picture_side = 96;

Container built(const Mesh& source, const BuildOptions& options) {
  Report report;
  return build(source, options, report);
}

OctreeModel decoded(const Container& file, size_t chunks = SIZE_MAX) {
  Decoder decoder(file.chunks[0].payload);
  decoder.add(std::span(file.chunks).first(std::min(chunks, file.chunks.size())).subspan(1));
  return std::move(decoder).finish();
}

// The waves get shorter toward the right, so that the tree has leaves at many levels.
Appearance ripple_at(const vec3& p) {
  const float phase = 60 * p.x * p.x * p.x + 8 * p.y;
  return {glm::normalize(vec3(0.5f * std::sin(phase), 0.3f * std::cos(phase), 1)),
          vec3(255 * p.x, p.y < 0.5f ? 40 : 220, 128)};
}

// A tilted sheet, whose shading alone has the ripples.
const Container& rippled_file() {
  static const Container file = [] {
    Mesh source = test::sheet(128);
    for (vec3& position : source.positions) {
      source.normals.push_back(ripple_at(position).normal);
      source.colors.emplace_back(ripple_at(position).color, 255);
      position.z = 0.2f * position.x + 0.1f * position.y;
    }
    return built(source, {.triangles = 50, .error = 0.02});
  }();
  return file;
}

const vec3 sheet_normal = glm::normalize(vec3(-0.2f, -0.1f, 1));

const Container& blob_file() {
  static const Container file = built(test::blob(5), {.triangles = 200, .depth = 6});
  return file;
}

Camera camera_for(const Container& file, double zoom) {
  const Box box{file.header.source.lo, file.header.source.hi};
  return orbit(box, {ivec2(picture_side), zoom}, {20, 10}, 1).front();
}

class Viewer {
 public:
  Viewer(const Container& file, const OctreeModel& model, const Style& style)
      : frame_(sphere_around({file.header.source.lo, file.header.source.hi})) {
    test::use_context();
    drawer_ = make_octree_drawer(model, frame_, style);
  }

  // Asking for Shade::facing gets a canvas with one sample to a pixel.
  Frame operator()(const Camera& camera) const {
    return Canvas(camera.size, Rgba(0), Shade::facing).render(*drawer_, camera, frame_);
  }

 private:
  Sphere frame_;
  std::unique_ptr<Drawer> drawer_;
};

// Where the ray through the centre of a pixel meets the plane of the sheet.
vec3 on_sheet(const Camera& camera, int x, int y) {
  const dvec2 offset = (dvec2(x, y) + 0.5 - picture_side / 2.0) / camera.focal_length;
  const dvec3 ray = offset.x * camera.right - offset.y * camera.up - camera.back;
  const dvec3 normal(sheet_normal);
  return camera.eye - ray * (glm::dot(camera.eye, normal) / glm::dot(ray, normal));
}

}  // namespace

TEST_CASE("a ray finds the nearest front face either way, and passes through back faces") {
  const Mesh boxes =
      test::merge(test::box(vec3(0), vec3(1)), test::box(vec3(0), vec3(1)), {2, 0, 0});
  const SurfaceIndex index(boxes);
  const vec3 right(1, 0, 0);
  CHECK(index.cast_facing({1.9f, 0.3f, 0.6f}, right, 5).position.x == Approx(1));
  CHECK(index.cast_facing({2.1f, 0.3f, 0.6f}, right, 5).position.x == Approx(3));
  CHECK(index.cast_facing({1.1f, 0.3f, 0.6f}, -right, 5).position.x == Approx(2));
  CHECK(index.cast_facing({2.1f, 0.3f, 0.6f}, right, 0.5f).point.triangle == none);
  CHECK(index.cast_facing({2.1f, 1.3f, 0.6f}, right, 5).point.triangle == none);
  const SurfaceIndex::Nearest hit = index.cast_facing({0.9f, 0.3f, 0.6f}, right, 5);
  CHECK(glm::distance(interpolate(boxes, boxes.positions, hit.point), vec3(1, 0.3f, 0.6f)) < 1e-6f);
}

TEST_CASE("a coarse mesh keeps its borders, handles and parts") {
  Mesh source = test::merge(test::torus(0.4f, 12, 7), test::sphere(2), {3, 0, 0});
  remove_triangles(source, [](uint32_t t) { return t == 5 || t == 60 || t == 200; });
  const Mesh coarse = decoded(built(source, {})).coarse;
  const Census census = take_census(coarse);
  CHECK(coarse.triangle_count() == source.triangle_count());
  CHECK(coarse.vertex_count() == source.vertex_count());
  CHECK(census.components == 2);
  CHECK(census.border_edges == 9);
  CHECK(signed_volume(coarse) == Approx(signed_volume(source)).epsilon(0.002));
}

TEST_CASE("the texture has just the cells that the coarse mesh touches, in 4 and 8 bytes") {
  const OctreeModel model = decoded(blob_file());
  const Octree& tree = model.tree;
  const SurfaceIndex index(model.coarse);
  // Breadth first, each node is where the one before it ended.
  std::vector<std::pair<ivec3, int>> cells{{ivec3(0), 0}};
  uint32_t address = 0, misplaced = 0, untouched = 0;
  for (size_t i = 0; i < cells.size(); ++i) {
    const auto [cell, level] = cells[i];
    misplaced += tree.find(cell, level) != address;
    const double side = model.cube.side / (1 << level);
    const vec3 center(model.cube.corner + (dvec3(cell) + 0.5) * side);
    untouched += index.nearest(center).squared_distance > 0.7501 * side * side;
    for (uint32_t octant = 0; octant < 8; ++octant) {
      if (tree.child(address, octant) != none)
        cells.emplace_back(2 * cell + octant_offset(octant), level + 1);
    }
    address += tree.children(address) == 0 ? 1 : 2;
  }
  CHECK(cells.back().second == 6);
  CHECK(address == tree.texels.size());
  CHECK(misplaced == 0);
  CHECK(untouched == 0);

  uint32_t lost = 0;
  for (const SurfacePoint& point : sample_surface(model.coarse, 3000, 1)) {
    const dvec3 place =
        model.cube.to_unit(interpolate(model.coarse, model.coarse.positions, point));
    uint32_t node = 0;
    for (int level = 1; node != none && tree.children(node) != 0; ++level) {
      node = tree.child(node, octant_of(place * std::ldexp(1.0, level)));
    }
    lost += node == none;
  }
  CHECK(lost == 0);
}

TEST_CASE("lookups keep to the bounds, and filtering leaves no steps") {
  const OctreeModel model = decoded(rippled_file());
  const auto errors = [&](Filter filter) {
    constexpr int count = 8000;
    double normal = 0, color = 0, step = 0;
    vec3 last(0);
    for (int i = 0; i < count; ++i) {
      const float x = static_cast<float>(i) / count, y = 0.05f + 0.4f * x;
      const vec3 position(x, y, 0.2f * x + 0.1f * y);
      const Appearance found = look_up(model, position, sheet_normal, 0, filter);
      normal += squared_length(found.normal - ripple_at(position).normal) / count;
      color += squared_length(found.color - ripple_at(position).color) / (3 * count);
      if (i != 0) step = std::max<double>(step, glm::distance(found.normal, last));
      last = found.normal;
    }
    return dvec3(std::sqrt(normal), std::sqrt(color), step);
  };
  const dvec3 filtered = errors(Filter::trilinear), nearest = errors(Filter::nearest);
  CHECK(filtered.x < 0.03);
  CHECK(filtered.x < nearest.x);
  CHECK(filtered.y < 4);
  CHECK(filtered.z < 0.025);
  CHECK(nearest.z > 0.1);
}

TEST_CASE("each side of a wall thinner than any cell keeps its own normals and colours") {
  Mesh front = test::sheet(8), back = front;
  for (uint32_t t = 0; t < back.triangle_count(); ++t) flip_triangle(back, t);
  Mesh wall = test::merge(front, back, {0, 0, -2e-3f});
  const std::array normals{glm::normalize(vec3(0.4f, 0, 1)), glm::normalize(vec3(0, 0.4f, -1))};
  const std::array colors{vec3(250, 10, 10), vec3(10, 10, 250)};
  for (const vec3& position : wall.positions) {
    wall.normals.push_back(normals[position.z < 0]);
    wall.colors.emplace_back(colors[position.z < 0], 255);
  }
  const OctreeModel model = decoded(built(wall, {.triangles = 100, .depth = 6}));
  Random random(1);
  for (const size_t side : {0, 1}) {
    double normal = 0, color = 0;
    for (int i = 0; i < 500; ++i) {
      const vec3 position(0.1 + 0.8 * random.uniform(), 0.1 + 0.8 * random.uniform(),
                          side == 0 ? 0 : -2e-3);
      const Appearance found =
          look_up(model, position, vec3(0, 0, side == 0 ? 1 : -1), 0, Filter::trilinear);
      normal = std::max<double>(normal, glm::distance(found.normal, normals[side]));
      color = std::max<double>(color, glm::distance(found.color, colors[side]));
    }
    CHECK(normal < 0.1);
    CHECK(color < 25);
  }
}

TEST_CASE("the tree's normals are used only once they say more than the coarse mesh's") {
  const OctreeModel whole = decoded(blob_file());
  REQUIRE(whole.first_useful_level > 2);
  REQUIRE(whole.first_useful_level <= 6);
  const Mesh& coarse = whole.coarse;
  const std::vector<vec3> own = vertex_normals(coarse);
  const auto changed_after = [&](int level) {
    const OctreeModel model = decoded(blob_file(), static_cast<size_t>(level) + 1);
    uint32_t changed = 0;
    for (size_t v = 0; v < own.size(); ++v) {
      changed += look_up(model, coarse.positions[v], own[v], 0, Filter::trilinear).normal != own[v];
    }
    return changed;
  };
  CHECK(changed_after(whole.first_useful_level - 1) == 0);
  CHECK(changed_after(whole.first_useful_level) == own.size());
  CHECK(built(test::box(vec3(0), vec3(1)), {}).chunks.size() == 1);
}

TEST_CASE("the shaders find what the lookup does, near and far") {
  const Container& file = rippled_file();
  const OctreeModel model = decoded(file);
  for (const Filter filter : {Filter::trilinear, Filter::nearest}) {
    const Viewer view(file, model,
                      {.shade = Shade::normals,
                       .target = {.tolerance = 0},
                       .filters_octree = filter == Filter::trilinear});
    for (const double zoom : {1.0, 9.0}) {
      const Camera camera = camera_for(file, zoom);
      const Image picture = view(camera).picture;
      int compared = 0, differing = 0;
      for (int i = 0; i < picture_side * picture_side; ++i) {
        const int x = i % picture_side, y = i / picture_side;
        const uint8_t* pixel = picture.at(x, y);
        if (pixel[3] == 0) continue;
        const vec3 position = on_sheet(camera, x, y);
        const float spacing = std::min(glm::distance(position, on_sheet(camera, x ^ 1, y)),
                                       glm::distance(position, on_sheet(camera, x, y ^ 1)));
        const vec3 normal = look_up(model, position, sheet_normal, spacing, filter).normal;
        ++compared;
        differing +=
            glm::distance(127.5f * (normal + 1.0f), vec3(pixel[0], pixel[1], pixel[2])) > 2;
      }
      CHECK(compared > picture_side * picture_side / 3);
      // Unfiltered, rounding decides on which side of a cell's face a pixel falls.
      CHECK(differing <= (filter == Filter::nearest ? compared / 20 : 0));
    }
  }
}

TEST_CASE("a drawer takes whole levels, or parts of them, as a decoder gets them") {
  const Container& file = rippled_file();
  const Camera camera = camera_for(file, 1.5);
  Decoder decoder(file.chunks[0].payload);
  const auto viewer = [&](Update update) {
    return Viewer(file, decoder.model(),
                  {.target = {.tolerance = 0}, .filters_octree = false, .update = update});
  };
  const Viewer by_level = viewer(Update::levels), timed = viewer(Update::timed);
  uint64_t whole_levels = *by_level(camera).cost.resident_bytes;
  int partial_levels = 0;
  for (const Chunk& chunk : std::span(file.chunks).subspan(1)) {
    decoder.add(chunk);
    const uint64_t arrived = 8 * decoder.model().tree.texels.size();
    const bool completes_level = decoder.model().arrivals.back().completes_level;
    if (completes_level) whole_levels = arrived;
    partial_levels += !completes_level;
    CHECK(by_level(camera).cost.resident_bytes == whole_levels);
    CHECK(timed(camera).cost.resident_bytes == arrived);
  }
  CHECK(partial_levels > 0);
  const Camera close = camera_for(file, 6);
  const Image finished = viewer(Update::timed)(close).picture;
  CHECK(by_level(close).picture.pixels == finished.pixels);
  CHECK(timed(close).picture.pixels == finished.pixels);
}

TEST_CASE("a part that has not arrived falls back to its parents") {
  const Container& file = rippled_file();
  const auto second_part = std::find_if(file.chunks.begin(), file.chunks.end(),
                                        [](const Chunk& chunk) { return chunk.label.part == 1; });
  REQUIRE(second_part != file.chunks.end());
  const auto count = static_cast<size_t>(second_part - file.chunks.begin());
  const std::array models{decoded(file, count - 1), decoded(file, count), decoded(file)};
  const Camera camera = look_at({0.9, 0.5, 3}, {0.9, 0.5, 0}, {{16, 1024}, 45});
  std::vector<Image> pictures;
  pictures.reserve(models.size());
  for (const OctreeModel& model : models) {
    pictures.push_back(
        Viewer(file, model, {.shade = Shade::normals, .filters_octree = false})(camera).picture);
  }
  int refined = 0, waiting = 0, wrong = 0;
  for (size_t i = 0; i < pictures[0].pixels.size(); i += 4) {
    const int before = pictures[0].pixels[i], now = pictures[1].pixels[i];
    const int after = pictures[2].pixels[i];
    refined += now != before;
    waiting += now == before && now != after;
    wrong += std::abs(now - after) > 40;
  }
  CHECK(refined > 100);
  CHECK(waiting > 100);
  CHECK(wrong == 0);
}

TEST_CASE("chunks out of order are refused, and damaged ones give a sound model or are refused") {
  const Container& sound = blob_file();
  CHECK(test::fault_of([&] { Decoder(sound.chunks[0].payload).add(sound.chunks[2]); }) ==
        Fault::corrupt);
  int refused = 0;
  for (uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    Container file = sound;
    Bytes& payload = file.chunks[seed % 2 * random.below(7)].payload;
    const uint32_t reach =
        static_cast<uint32_t>(std::min<size_t>(payload.size(), seed % 4 ? 1 << 20 : 64));
    if (seed % 7 == 0) {
      payload.resize(random.below(reach));
    } else {
      payload[random.below(reach)] = static_cast<uint8_t>(random.next());
    }
    const std::optional<Fault> fault = test::fault_of([&] {
      const Mesh mesh = to_mesh(decoded(file));
      const auto is_finite = [](const vec3& v) { return std::isfinite(v.x + v.y + v.z); };
      CHECK(std::all_of(mesh.normals.begin(), mesh.normals.end(), is_finite));
    });
    CHECK(fault.value_or(Fault::corrupt) == Fault::corrupt);
    refused += fault.has_value();
  }
  CHECK(refused > 50);
}
