#include "bmt/build/skin.h"

#include <optional>
#include <utility>

#include "bmt/build/weld.h"
#include "geometry/surface_index.h"
#include "mesh/topology.h"

namespace aqp::bmt {
namespace {

// Bilinear filtering reads a texel past an edge, and the rounding of UVs moves the edge a little.
constexpr double skin_margin = 1.25;

// The weights of a triangle's second and third corners, at the foot of a point on its plane. They
// are not numbers if it has no area.
struct Barycentrics {
  vec3 origin;
  std::array<vec3, 2> gradients;
  vec3 normal;

  Barycentrics(const vec3& a, const vec3& b, const vec3& c) : origin(a) {
    const dvec3 ab = dvec3(b) - dvec3(a), ac = dvec3(c) - dvec3(a), across = glm::cross(ab, ac);
    const dvec3 scaled = across / squared_length(across);
    gradients = {glm::cross(ac, scaled), glm::cross(scaled, ab)};
    normal = glm::normalize(across);
  }

  vec2 at(const vec3& point) const {
    return {glm::dot(point - origin, gradients[0]), glm::dot(point - origin, gradients[1])};
  }
};

bool is_within(const vec2& weights) {
  return weights.x >= 0 && weights.y >= 0 && weights.x + weights.y <= 1;
}

// The colours of the finer surface. One sample is mostly near the last, so it walks there from
// triangle to triangle, which is many times quicker than asking the index.
class FineSurface {
 public:
  FineSurface(const Mesh& mesh, const TriangleImages& images, double texel, double deviation)
      : mesh_(mesh),
        index_(mesh),
        texel_(static_cast<float>(texel)),
        trusted_(static_cast<float>(texel + 3 * deviation)) {
    std::vector<Triangle> welded = mesh.triangles;
    if (const std::vector<uint32_t> mates = find_rips(mesh).mates; !mates.empty()) {
      for (Triangle& t : welded) t = {mates[t[0]], mates[t[1]], mates[t[2]]};
    }
    twins_ = find_twins(welded, mesh.vertex_count());
    for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
      const auto [a, b, c] = corners_of(t);
      facets_.push_back({{a, b, c}, level_for(t, images[t])});
    }
  }

  // The next samples are elsewhere, on a surface that faces this way.
  void move_on(const vec3& facing) {
    facing_ = facing;
    triangle_ = none;
  }

  // As TileCache::sample() gives it.
  Rgba color_near(const vec3& point) {
    const SurfacePoint place = find(point);
    const auto& [a, b, c] = mesh_.uvs[place.triangle];
    const vec2 uv = interpolate(a, b, c, place.weights);
    if (!std::isfinite(uv.x + uv.y)) return Rgba(0);
    return tiles_.sample(*facets_[place.triangle].image, {uv.x, -uv.y});
  }

 private:
  struct Facet {
    Barycentrics weights;
    const TiledImage* image;
  };

  std::array<vec3, 3> corners_of(uint32_t triangle) const {
    const Triangle& t = mesh_.triangles[triangle];
    return {mesh_.positions[t[0]], mesh_.positions[t[1]], mesh_.positions[t[2]]};
  }

  // The finest of which a sample takes in at least half the width of a texel of the skin.
  const TiledImage* level_for(uint32_t triangle, const TiledImage* image) const {
    const double area = glm::length(area_vector(mesh_.positions, mesh_.triangles[triangle]));
    const double most_texels = area * std::pow(TiledImage::shrinkage / double{texel_}, 2);
    while (image->coarser() && area > 0 &&
           std::abs(signed_area(footprint_of(mesh_.uvs[triangle], image->size()))) > most_texels) {
      image = image->coarser();
    }
    return image;
  }

  SurfacePoint find(const vec3& point) {
    if (const auto walked = walk_to(point)) return *walked;
    SurfacePoint found = index_.nearest_facing(point, facing_, 2 * trusted_).point;
    if (found.triangle == none) found = index_.nearest(point).point;
    triangle_ = found.triangle;
    return found;
  }

  std::optional<SurfacePoint> walk_to(const vec3& point) {
    constexpr int most_steps = 12;
    uint32_t before = none;
    for (int step = 0; step < most_steps && triangle_ != none; ++step) {
      const Barycentrics& facet = facets_[triangle_].weights;
      const vec2 weights = facet.at(point);
      if (is_within(weights)) {
        if (std::abs(glm::dot(point - facet.origin, facet.normal)) > trusted_) break;
        return SurfacePoint{triangle_, weights};
      }
      // Across the edge that is opposite the corner of least weight.
      const std::array<float, 3> opposite{weights.y, 1 - weights.x - weights.y, weights.x};
      const auto edge =
          static_cast<uint32_t>(std::ranges::min_element(opposite) - opposite.begin());
      const uint32_t twin = twins_[3 * triangle_ + edge];
      if (twin == none || face_of(twin) == before) return on_edge(point, twin == none);
      before = std::exchange(triangle_, face_of(twin));
    }
    return {};
  }

  // Over a ridge the nearest point is on its crest. Past a border there may be more surface.
  std::optional<SurfacePoint> on_edge(const vec3& point, bool is_border) const {
    const auto [a, b, c] = corners_of(triangle_);
    const vec2 weights = closest_in_triangle(point, a, b, c);
    const float distance = glm::distance(point, interpolate(a, b, c, weights));
    if (distance > (is_border ? texel_ / 2 : trusted_)) return {};
    return SurfacePoint{triangle_, weights};
  }

  const Mesh& mesh_;
  SurfaceIndex index_;
  float texel_;    // of the skin
  float trusted_;  // a walk that ends further off than this has gone astray
  std::vector<uint32_t> twins_;
  std::vector<Facet> facets_;
  TileCache tiles_;
  vec3 facing_{0};
  uint32_t triangle_ = none;
};

// Paints the texels of a coarse triangle that are still blank, in one band of the skin.
class TrianglePainter {
 public:
  TrianglePainter(const Mesh& mesh, uint32_t triangle, const Footprint& footprint,
                  FineSurface& fine)
      : mesh_(mesh),
        triangle_(triangle),
        corners_{vec3(footprint[0], 0), vec3(footprint[1], 0), vec3(footprint[2], 0)},
        weights_(corners_[0], corners_[1], corners_[2]),
        fine_(fine) {
    fine.move_on(normalize_or(area_vector(mesh.positions, mesh.triangles[triangle]), vec3(0)));
  }

  void paint(const CellRun& run, Image& band, int top) {
    for (int i = run.first; i < run.end; ++i) {
      // To and fro, so that the walk never has far to go.
      const int x = run.row % 2 == 0 ? i : run.first + run.end - 1 - i;
      uint8_t* const texel = band.at(x, run.row - top);
      if (texel[3] != 0) continue;
      const Rgba color = fine_.color_near(position_at(vec2(x, run.row) + 0.5f));
      std::memcpy(texel, &color, sizeof color);
    }
  }

 private:
  vec3 position_at(const vec2& place) const {
    const vec3 point(place, 0);
    vec2 weights = weights_.at(point);
    if (!is_within(weights))
      weights = closest_in_triangle(point, corners_[0], corners_[1], corners_[2]);
    return interpolate(mesh_, mesh_.positions, {triangle_, weights});
  }

  const Mesh& mesh_;
  uint32_t triangle_;
  std::array<vec3, 3> corners_;
  Barycentrics weights_;
  FineSurface& fine_;
};

}  // namespace

std::unique_ptr<TiledImage> bake_skin(const Mesh& coarse, const ChartLayout& layout,
                                      const Mesh& fine, const TriangleImages& images,
                                      double deviation, Spill& spill) {
  FineSurface surface(fine, images, layout.texel, deviation);
  auto skin = std::make_unique<TiledImage>(layout.size, spill);
  for (int top = 0; top < layout.size.y; top += TiledImage::tile_side) {
    Image band(layout.size.x, std::min(TiledImage::tile_side, layout.size.y - top), 4);
    for (const double margin : {0.0, skin_margin}) {
      const Coverage coverage{1, margin, top, top + band.height};
      for (uint32_t t = 0; t < coarse.triangle_count(); ++t) {
        std::optional<TrianglePainter> painter;
        coverage.for_each_run(layout.footprints[t], [&](const CellRun& run) {
          if (!painter) painter.emplace(coarse, t, layout.footprints[t], surface);
          painter->paint(run, band, top);
        });
      }
    }
    skin->append(band);
  }
  return skin;
}

}  // namespace aqp::bmt
