#include "geometry/surface_index.h"

#include <new>

#include <embree3/rtcore.h>

#include "base/error.h"

namespace aqp {
namespace {

// Embree rounds its box distances in its own way; a radius this much wider keeps every tie in view.
constexpr float radius_margin = 1.001f;
// It rounds where a ray meets a box too. Boxes are wider by this many roundings of a coordinate, so
// that no processor misses a triangle that our own test would hit.
constexpr float box_margin = 16;
// Past this many triangles, a careful tree takes longer to build than a million queries gain by it.
constexpr uint32_t most_for_a_careful_tree = 400'000;

RTCDevice shared_device() {
  static RTCDevice device = rtcNewDevice(nullptr);
  if (!device) fail(Fault::unsupported, "Embree cannot start on this processor");
  return device;
}

struct Search {
  const Mesh& mesh;
  vec3 query;
  const vec3* direction;  // that triangles must face, if any
  float slack;            // the rounding error of a coordinate
  SurfaceIndex::Nearest best;

  bool offer(uint32_t triangle) {
    const Triangle& t = mesh.triangles[triangle];
    const vec3& a = mesh.positions[t[0]];
    const vec3& b = mesh.positions[t[1]];
    const vec3& c = mesh.positions[t[2]];
    if (direction && glm::dot(area_vector(mesh.positions, t), dvec3(*direction)) <= 0) return false;
    const vec2 weights = closest_in_triangle(query, a, b, c);
    const vec3 offset = interpolate(a - query, b - query, c - query, weights);
    return keep({triangle, weights}, offset);
  }

  // Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection".
  bool pierce(uint32_t triangle) {
    const Triangle& t = mesh.triangles[triangle];
    const dvec3 a(mesh.positions[t[0]]), along(*direction);
    const dvec3 ab = dvec3(mesh.positions[t[1]]) - a, ac = dvec3(mesh.positions[t[2]]) - a;
    const dvec3 aq = dvec3(query) - a, normal = glm::cross(ab, ac), turn = glm::cross(aq, along);
    const double facing = glm::dot(normal, along);
    const dvec2 weights(-glm::dot(ac, turn), glm::dot(ab, turn));
    if (!(facing > 0 && weights.x >= 0 && weights.y >= 0 && weights.x + weights.y <= facing)) {
      return false;
    }
    return keep({triangle, weights / facing}, along * (-glm::dot(normal, aq) / facing));
  }

  bool keep(const SurfacePoint& point, const vec3& offset) {
    const float squared = squared_length(offset);
    if (!(squared < best.squared_distance ||
          (squared == best.squared_distance && point.triangle < best.point.triangle))) {
      return false;
    }
    best = {point, query + offset, squared};
    return true;
  }

  float radius() const { return std::sqrt(best.squared_distance) * radius_margin + slack; }

  void run(RTCScene scene) {
    RTCPointQuery sphere{query.x, query.y, query.z, 0, radius()};
    RTCPointQueryContext context;
    rtcInitPointQueryContext(&context);
    const auto visit = [](RTCPointQueryFunctionArguments* args) {
      Search& search = *static_cast<Search*>(args->userPtr);
      if (!search.offer(args->primID)) return false;
      args->query->radius = search.radius();
      return true;
    };
    rtcPointQuery(scene, &sphere, &context, visit, this);
  }
};

// One ray does for both ways: it starts behind the query.
struct Cast {
  RTCIntersectContext context;  // first, since Embree hands its address back
  Search* search;
  float start;  // how far behind

  void run(RTCScene scene) {
    const vec3 along = *search->direction, from = search->query - start * along;
    RTCRayHit ray{
        {from.x, from.y, from.z, 0, along.x, along.y, along.z, 0, 2 * start, UINT32_MAX, 0, 0}, {}};
    rtcInitIntersectContext(&context);
    rtcIntersect1(scene, &context, &ray);
  }

  static void visit(const RTCIntersectFunctionNArguments* args) {
    const Cast& cast = *reinterpret_cast<const Cast*>(args->context);
    if (!cast.search->pierce(args->primID)) return;
    reinterpret_cast<RTCRayHit*>(args->rayhit)->ray.tfar = cast.start + cast.search->radius();
  }
};

}  // namespace

struct SurfaceIndex::Scene {
  const Mesh& mesh;
  float slack;
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> handle;
};

SurfaceIndex::SurfaceIndex(const Mesh& mesh) {
  const Box box = local_bounds(mesh);
  const double reach = box.empty() ? 0 : glm::length(glm::max(-box.lo, box.hi));
  if (reach > 1e18) {
    fail(Fault::limit,
         "coordinates reach {:g}, and distances overflow past 1e18; rescale the model", reach);
  }
  RTCDevice device = shared_device();
  const auto slack = static_cast<float>(reach) * std::numeric_limits<float>::epsilon();
  scene_ = std::make_unique<Scene>(Scene{mesh, slack, {rtcNewScene(device), rtcReleaseScene}});
  RTCScene scene = scene_->handle.get();

  if (!mesh.is_cloud()) {
    // As user geometry each triangle has a box of its own, and Embree keeps no copy of the mesh.
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_USER);
    rtcSetGeometryUserPrimitiveCount(geometry, mesh.triangle_count());
    rtcSetGeometryUserData(geometry, scene_.get());
    const auto bound = [](const RTCBoundsFunctionArguments* args) {
      const Scene& bounded = *static_cast<const Scene*>(args->geometryUserPtr);
      const Triangle& t = bounded.mesh.triangles[args->primID];
      const auto& p = bounded.mesh.positions;
      const float margin = box_margin * bounded.slack;
      const vec3 lo = glm::min(p[t[0]], glm::min(p[t[1]], p[t[2]])) - margin;
      const vec3 hi = glm::max(p[t[0]], glm::max(p[t[1]], p[t[2]])) + margin;
      *args->bounds_o = {lo.x, lo.y, lo.z, 0, hi.x, hi.y, hi.z, 0};
    };
    rtcSetGeometryBoundsFunction(geometry, bound, nullptr);
    rtcSetGeometryIntersectFunction(geometry, Cast::visit);
    if (mesh.triangle_count() > most_for_a_careful_tree) {
      rtcSetGeometryBuildQuality(geometry, RTC_BUILD_QUALITY_LOW);
      rtcSetSceneBuildQuality(scene, RTC_BUILD_QUALITY_LOW);
    }
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
  }
  rtcCommitScene(scene);
  const RTCError error = rtcGetDeviceError(device);
  if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
  AQP_ASSERT(error == RTC_ERROR_NONE);
}

SurfaceIndex::~SurfaceIndex() = default;

SurfaceIndex::Nearest SurfaceIndex::nearest(const vec3& query, uint32_t hint) const {
  Search search{scene_->mesh, query, nullptr, scene_->slack, {}};
  if (hint != none) search.offer(hint);
  search.run(scene_->handle.get());
  return search.best;
}

SurfaceIndex::Nearest SurfaceIndex::nearest_facing(const vec3& query, const vec3& direction,
                                                   float radius) const {
  Search search{scene_->mesh, query, &direction, scene_->slack, {{}, query, radius * radius}};
  search.run(scene_->handle.get());
  return search.best;
}

SurfaceIndex::Nearest SurfaceIndex::cast_facing(const vec3& query, const vec3& direction,
                                                float radius) const {
  Search search{scene_->mesh, query, &direction, scene_->slack, {{}, query, radius * radius}};
  Cast{{}, &search, search.radius()}.run(scene_->handle.get());
  return search.best;
}

// The foot of the perpendicular if it is inside, else the best of the three edges. In doubles,
// because products of four lengths cancel badly for slivers.
vec2 closest_in_triangle(const vec3& query, const vec3& a, const vec3& b, const vec3& c) {
  const dvec3 ab = dvec3(b) - dvec3(a);
  const dvec3 ac = dvec3(c) - dvec3(a);
  const dvec3 aq = dvec3(query) - dvec3(a);
  const double bb = glm::dot(ab, ab), bc = glm::dot(ab, ac), cc = glm::dot(ac, ac);
  const double qb = glm::dot(aq, ab), qc = glm::dot(aq, ac);

  const double area = bb * cc - bc * bc;
  const double u = cc * qb - bc * qc, v = bb * qc - bc * qb;
  if (area > 0 && u >= 0 && v >= 0 && u + v <= area) return {u / area, v / area};

  const auto along = [](double projection, double squared_edge) {
    return squared_edge > 0 ? glm::clamp(projection / squared_edge, 0.0, 1.0) : 0.0;
  };
  const double t = along(qc - qb + bb - bc, bb - 2 * bc + cc);
  const std::array<dvec2, 3> on_edges{{{along(qb, bb), 0}, {0, along(qc, cc)}, {1 - t, t}}};
  const auto cost = [&](const dvec2& w) {  // the squared distance, less that to a
    return w.x * (w.x * bb + 2 * (w.y * bc - qb)) + w.y * (w.y * cc - 2 * qc);
  };
  dvec2 best = on_edges[0];
  for (const dvec2& w : {on_edges[1], on_edges[2]}) best = cost(w) < cost(best) ? w : best;
  return best;
}

}  // namespace aqp
