#include "geometry/hole_patch.h"

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>

#include "base/indices.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

// The best triangulation takes cubic time, so longer outlines are first cut at their necks.
constexpr size_t longest_outline = 150;
// How fast edges may lengthen away from the rim, which keeps large patches small.
constexpr double grading = 0.1;
// Each round triples the triangles that are too large, so few rounds are ever used.
constexpr int most_refinements = 16;
constexpr double impossible = std::numeric_limits<double>::infinity();

// Rim points in the rim's order, which bound a part of the hole.
using Outline = std::vector<uint32_t>;

bool is_taken(const HolePatch& patch, uint32_t a, uint32_t b) {
  return patch.taken_edges.contains({std::min(a, b), std::max(a, b)});
}

double distance(const HolePatch& patch, uint32_t a, uint32_t b) {
  return glm::distance(dvec3(patch.points[a]), dvec3(patch.points[b]));
}

// The unit normal of the mesh's triangle across the edge from a to b; zero if that is no rim edge.
vec3 outer_normal(const HolePatch& patch, uint32_t a, uint32_t b) {
  if (b != patch.next(a)) return vec3(0);
  const std::array corners{patch.points[b], patch.points[a], patch.fans[b][1]};
  return normalize_or(area_vector(corners, {0, 1, 2}), vec3(0));
}

// Dynamic programming over the spans from i to j. Liepa minimises the worst dihedral angle, which
// one bad rim triangle makes meaningless; here each edge pays for its own bend.
bool span_outline(HolePatch& patch, const Outline& outline) {
  struct Span {
    double cost = impossible;
    size_t apex = 0;
    vec3 normal{0};  // of the triangle on the edge ij
  };
  const size_t n = outline.size();
  std::vector<Span> spans(n * n);
  const auto bend = [&](size_t i, size_t j, const vec3& first, const vec3& second) {
    // The constant part prefers short edges where all is flat.
    return squared_length(patch.points[outline[i]] - patch.points[outline[j]]) *
           (1.1 - glm::dot(first, second));
  };
  for (size_t i = 0; i + 1 < n; ++i) {
    spans[i * n + i + 1] = {0, 0, outer_normal(patch, outline[i], outline[i + 1])};
  }
  const vec3 closing_normal = outer_normal(patch, outline.back(), outline.front());
  for (size_t length = 2; length < n; ++length) {
    for (size_t i = 0, j = length; j < n; ++i, ++j) {
      const bool is_whole = length == n - 1;
      if (!is_whole && is_taken(patch, outline[i], outline[j])) continue;
      for (size_t k = i + 1; k < j; ++k) {
        const Span &left = spans[i * n + k], &right = spans[k * n + j];
        const dvec3 area = area_vector(patch.points, {outline[i], outline[k], outline[j]});
        const vec3 normal = normalize_or(area, vec3(0));
        const double cost = left.cost + right.cost + glm::length(area) +
                            bend(i, k, normal, left.normal) + bend(k, j, normal, right.normal) +
                            (is_whole ? bend(i, j, normal, closing_normal) : 0);
        if (cost < spans[i * n + j].cost) spans[i * n + j] = {cost, k, normal};
      }
    }
  }
  if (spans[n - 1].cost == impossible) return false;
  for (std::vector<std::pair<size_t, size_t>> open{{0, n - 1}}; !open.empty();) {
    const auto [i, j] = open.back();
    open.pop_back();
    if (j == i + 1) continue;
    const size_t k = spans[i * n + j].apex;
    patch.triangles.push_back({outline[i], outline[k], outline[j]});
    open.insert(open.end(), {{i, k}, {k, j}});
  }
  return true;
}

bool triangulate_outline(HolePatch& patch, const Outline& outline) {
  const size_t n = outline.size();
  if (n <= longest_outline) return span_outline(patch, outline);
  const size_t stride = n / longest_outline;
  double narrowest = impossible;
  size_t from = 0, to = 0;
  for (size_t i = 0; i < n; i += stride) {
    for (size_t j = i + n / 4; j < std::min(n, i + n - n / 4); j += stride) {
      const double width =
          distance(patch, outline[i], outline[j]) / static_cast<double>(std::min(j - i, n - j + i));
      if (width >= narrowest || is_taken(patch, outline[i], outline[j])) continue;
      narrowest = width;
      from = i;
      to = j;
    }
  }
  if (narrowest == impossible) return false;
  const auto at = [&](size_t i) { return outline.begin() + static_cast<ptrdiff_t>(i); };
  Outline rest(at(0), at(from + 1));
  rest.insert(rest.end(), at(to), at(n));
  return triangulate_outline(patch, Outline(at(from), at(to + 1))) &&
         triangulate_outline(patch, rest);
}

// Of the angle opposite the half-edge.
double cotangent_facing(const HolePatch& patch, uint32_t half_edge) {
  const dvec3 apex(patch.points[tail(patch.triangles, previous_in_face(half_edge))]);
  const dvec3 a = dvec3(patch.points[tail(patch.triangles, half_edge)]) - apex;
  const dvec3 b = dvec3(patch.points[head(patch.triangles, half_edge)]) - apex;
  return glm::dot(a, b) / glm::length(glm::cross(a, b));
}

// Flips each edge whose facing angles add up to more than a half turn, at most one to a triangle.
bool flip_towards_delaunay(HolePatch& patch) {
  std::vector<Triangle>& triangles = patch.triangles;
  const std::vector<uint32_t> twins =
      find_twins(triangles, static_cast<uint32_t>(patch.points.size()));
  std::set<std::pair<uint32_t, uint32_t>> edges = patch.taken_edges;
  for (uint32_t h = 0; h < twins.size(); ++h) {
    if (tail(triangles, h) < head(triangles, h)) {
      edges.emplace(tail(triangles, h), head(triangles, h));
    }
  }
  std::vector<bool> changed(triangles.size());
  for (uint32_t h = 0; h < twins.size(); ++h) {
    const uint32_t twin = twins[h];
    if (twin > h || changed[face_of(h)] || changed[face_of(twin)]) continue;
    // The margin keeps four points on a circle from flipping for ever.
    if (!(cotangent_facing(patch, h) + cotangent_facing(patch, twin) < -1e-3)) continue;
    const uint32_t a = tail(triangles, h), c = tail(triangles, previous_in_face(h));
    const uint32_t b = head(triangles, h), d = tail(triangles, previous_in_face(twin));
    if (!edges.emplace(std::min(c, d), std::max(c, d)).second) continue;
    triangles[face_of(h)] = {c, a, d};
    triangles[face_of(twin)] = {d, b, c};
    changed[face_of(h)] = changed[face_of(twin)] = true;
  }
  return std::find(changed.begin(), changed.end(), true) != changed.end();
}

// The length that edges should have at each point of the rim. A very short edge there is an
// accident, and would draw points without end.
std::vector<double> rim_scales(const HolePatch& patch) {
  std::vector<double> scales(patch.rim);
  for (uint32_t i = 0; i < patch.rim; ++i) {
    scales[i] = (distance(patch, i, patch.next(i)) + distance(patch, i, patch.previous(i))) / 2;
  }
  const double mean = std::accumulate(scales.begin(), scales.end(), 0.0) / patch.rim;
  for (double& scale : scales) scale = std::max(scale, mean / 2);
  return scales;
}

bool split_large_triangles(HolePatch& patch, std::vector<double>& scales) {
  const size_t count = patch.triangles.size();
  for (size_t t = 0; t < count; ++t) {
    const auto [a, b, c] = patch.triangles[t];
    const dvec3 centroid =
        (dvec3(patch.points[a]) + dvec3(patch.points[b]) + dvec3(patch.points[c])) / 3.0;
    double scale = impossible, room = impossible;
    for (const uint32_t v : {a, b, c}) {
      const double reach = glm::distance(centroid, dvec3(patch.points[v]));
      scale = std::min(scale, scales[v] + grading * reach);
      room = std::min(room, reach);
    }
    // A long sliver has room at its corners, but would only turn into three.
    const double area = glm::length(area_vector(patch.points, patch.triangles[t]));
    if (std::numbers::sqrt2 * room <= scale || 2 * area <= scale * scale) continue;
    const auto middle = static_cast<uint32_t>(patch.points.size());
    patch.points.emplace_back(centroid);
    scales.push_back(scale);
    patch.triangles[t] = {a, b, middle};
    patch.triangles.insert(patch.triangles.end(), {{b, c, middle}, {c, a, middle}});
  }
  return patch.triangles.size() != count;
}

}  // namespace

void triangulate_patch(HolePatch& patch) {
  if (triangulate_outline(patch, count_to(patch.rim))) return;

  // Every triangulation would repeat an edge of the mesh. A fan about a new point cannot.
  dvec3 sum(0);
  for (const vec3& point : patch.points) sum += point;
  patch.points.emplace_back(sum / static_cast<double>(patch.rim));
  patch.triangles.clear();
  for (uint32_t i = 0; i < patch.rim; ++i) patch.triangles.push_back({i, patch.next(i), patch.rim});
}

void refine_patch(HolePatch& patch) {
  std::vector<double> scales = rim_scales(patch);
  scales.resize(patch.points.size(), scales.front());
  for (int round = 0; round < most_refinements && split_large_triangles(patch, scales); ++round) {
    // Off the plane, flips need not come to an end.
    for (uint32_t pass = 0; pass < longest_outline && flip_towards_delaunay(patch);) ++pass;
  }
}

}  // namespace aqp
