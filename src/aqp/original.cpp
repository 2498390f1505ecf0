#include "aqp/original.h"

#include "geometry/distance.h"

namespace aqp {
namespace {

constexpr size_t cloud_neighbors = 8;

// The file's own normals where they agree with the winding, since they may be smoother than a
// coarse mesh or keep its creases.
std::vector<vec3> shading_normals(const Mesh& mesh) {
  std::vector<vec3> normals = vertex_normals(mesh);
  for (size_t v = 0; v < mesh.normals.size(); ++v) {
    const vec3 given = normalize_or(mesh.normals[v], vec3(0));
    if (glm::dot(given, normals[v]) > 0.5f) normals[v] = given;
  }
  return normals;
}

// 1 well within `reach`, and falling smoothly to 0 at it, so that the source fades out at a hole.
float trust(float distance, float reach) {
  return 1 - glm::smoothstep(0.5f, 1.0f, distance / reach);
}

}  // namespace

Original::Surface::Surface(const Mesh& surface)
    : mesh(surface), index(surface), colors(surface), normals(shading_normals(surface)) {}

Original::Sample Original::Surface::at(const SurfacePoint& place) const {
  return {interpolate(mesh, mesh.positions, place),
          normalize_or(interpolate(mesh, normals, place), vec3(0)), colors(place)};
}

Original::Original(const Mesh& mapped, const Mesh* source)
    : inverse_(mapped), mapped_(mapped), source_(source) {
  if (!source) return;
  // A reconstruction strays from its scan by less than its own edges or the scan's spacing.
  const auto sparser = std::min(mapped.vertex_count(), source->vertex_count());
  reach_ = static_cast<float>(2 * std::sqrt(surface_area(mapped) / sparser));
  if (!source->is_cloud()) {
    source_mesh_.emplace(*source);
    return;
  }
  source_cloud_.emplace(source->positions);
  const auto feet = match(place_probes(*source, {}), mapped_.index, mapped.origin);
  heights_.resize(feet.size());
  parallel_for(feet.size(), [&](size_t i) {
    heights_[i] = glm::dot(source->positions[i] - feet[i].position,
                           interpolate(mapped, mapped_.normals, feet[i].point));
  });
}

const SurfaceIndex* Original::reference_index() const {
  if (!source_) return &mapped_.index;
  return source_mesh_ ? &source_mesh_->index : nullptr;
}

const Mesh* Original::colored() const {
  if (source_ && source_->has_color()) return source_;
  return mapped().has_color() ? &mapped() : nullptr;
}

double Original::texel_count() const {
  if (colored() == &mapped()) return mapped_.colors.texel_count();
  return source_mesh_ ? source_mesh_->colors.texel_count() : 0;
}

PatchGrid<SurfacePoint> Original::locate(const PatchLayout& layout, int level) const {
  PatchGrid<SurfacePoint> places(layout, level);
  const auto cells = static_cast<float>(places.cells());
  places.fill(
      [&](uint32_t patch, ivec2 sample) { return locate(layout, patch, vec2(sample) / cells); });
  return places;
}

Original::Sample Original::sample(const SurfacePoint& place) const {
  const Sample sample = mapped_.at(place);
  if (source_mesh_) return move_to_mesh(sample);
  return source_cloud_ ? move_to_cloud(sample) : sample;
}

PatchGrid<vec3> Original::sample(const PatchGrid<SurfacePoint>& places, vec3 Sample::*field) const {
  return transform(places, [&](const SurfacePoint& place) { return sample(place).*field; });
}

// Only along the normal: at the rim of a hole the nearest point is sideways, and samples that went
// there would fold over.
Original::Sample Original::move_to_mesh(Sample sample) const {
  const SurfaceIndex::Nearest nearest = source_mesh_->index.nearest(sample.position);
  Sample found = source_mesh_->at(nearest.point);
  // The source's winding is not to be trusted, so the mapped mesh says which way is out.
  if (glm::dot(found.normal, sample.normal) < 0) found.normal = -found.normal;

  const float weight = trust(std::sqrt(nearest.squared_distance), reach_);
  const float height = glm::dot(found.position - sample.position, found.normal);
  sample.position += weight * height * found.normal;
  sample.normal = normalize_or(glm::mix(sample.normal, found.normal, weight), sample.normal);
  if (colored() == source_) {
    sample.color = glm::mix(sample.color, found.color, mapped().has_color() ? weight : 1.0f);
  }
  return sample;
}

// Averaging the points' heights above the mapped mesh, and not the points, shrinks no curve.
Original::Sample Original::move_to_cloud(Sample sample) const {
  std::array<PointIndex::Neighbor, cloud_neighbors> room;
  const auto neighbors = source_cloud_->nearest(sample.position, room);
  const float squared_radius =
      1.01f * neighbors.back().squared_distance + std::numeric_limits<float>::min();
  float total = 0, height = 0;
  vec3 color(0), normal(0);
  for (const auto& [point, squared_distance] : neighbors) {
    const float closeness = 1 - squared_distance / squared_radius;
    const float weight = closeness * closeness;
    total += weight;
    height += weight * heights_[point];
    if (!source_->colors.empty()) color += weight * vec3(source_->colors[point]);
    if (!source_->normals.empty()) {
      const vec3 unit = normalize_or(source_->normals[point], vec3(0));
      normal += weight * glm::dot(unit, sample.normal) * unit;  // whichever way it points
    }
  }

  const float weight = trust(std::sqrt(neighbors[0].squared_distance), reach_);
  sample.position += weight * height / total * sample.normal;
  normal = normalize_or(normal, sample.normal);
  sample.normal = normalize_or(glm::mix(sample.normal, normal, weight), sample.normal);
  if (colored() == source_) {
    sample.color = glm::mix(sample.color, color / total, mapped().has_color() ? weight : 1.0f);
  }
  return sample;
}

}  // namespace aqp
