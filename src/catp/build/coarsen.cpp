#include "catp/build/coarsen.h"

#include <algorithm>

#include "base/error.h"
#include "geometry/simplify.h"

namespace aqp::catp {
namespace {

// A level has half the triangles of the next, but its tetrahedra are only 1.6 times fewer, so
// fragments dwindle on the way up. That stops at edges of so many steps.
constexpr double longest_edge_steps = 14;
// A shallow model must hurry, to have such edges by the root: a fragment may be this many times
// denser than that for each level below it.
constexpr double most_growth = 1.6;
// What cannot be simplified: one triangle for each locked vertex, and these for a handle.
constexpr double handle_triangles = 14;
// Of the rest, at least this share goes, and at least this share stays.
constexpr double least_share = 0.25;
constexpr double equilateral_area = 0.433;

// Where a vertex is among the diamond's tetrahedra.
struct Site {
  uint32_t whole = none;  // one that holds it
  CornerSet carrier = 0;
};

class Coarsener {
 public:
  Coarsener(Draft fine, const Diamond& diamond, int color_bits)
      : diamond_(diamond),
        frame_(diamond.frame()),
        color_bits_(color_bits),
        vertices_(std::move(fine.vertices)),
        sites_(vertices_.size()) {
    mesh_.triangles = std::move(fine.triangles);
    mesh_.positions.reserve(vertices_.size());
    if (color_bits != 0) mesh_.colors.reserve(vertices_.size());
    for (const DraftVertex& vertex : vertices_) {
      mesh_.positions.push_back(vec3(frame_.point(vertex.point)) + vertex.remainder / unit());
      if (color_bits != 0) mesh_.colors.emplace_back(vertex.color, UINT8_MAX);
    }
    find_sites();
  }

  Coarsening run() && {
    Coarsening result;
    const double area = surface_area(mesh_);
    result.deviation = simplify_within_faces(area);
    result.edge = std::sqrt(area / equilateral_area / std::max(mesh_.triangle_count(), 1u));
    requantize();
    result.fragments = distribute();
    return result;
  }

 private:
  float unit() const { return static_cast<float>(frame_.unit); }
  bool is_locked(uint32_t v) const { return (sites_[v].carrier & spine_) != spine_; }

  void find_sites() {
    std::span<const Triangle> rest = mesh_.triangles;
    for (const Cell& cell : diamond_.cells) {
      if (wholes_.empty() || wholes_.back().path != cell.path / 2) {
        wholes_.push_back(frame_.local(cell.path / 2));
      }
      const auto whole = static_cast<uint32_t>(wholes_.size() - 1);
      for (const Triangle& triangle : rest.first(cell.triangles)) {
        for (const uint32_t v : triangle) {
          if (sites_[v].whole != none) continue;
          sites_[v] = {whole, wholes_.back().carrier(frame_.point(vertices_[v].point))};
        }
      }
      rest = rest.subspan(cell.triangles);
    }
    spine_ = wholes_[0].corner(0) | wholes_[0].corner(wholes_[0].far_end());
  }

  // An inner face goes by its corner off the spine.
  uint32_t inner_faces(uint32_t v) const {
    const CornerSet off_spine = sites_[v].carrier & ~spine_;
    return off_spine == 0 ? UINT32_MAX : std::has_single_bit(off_spine) ? off_spine : 0;
  }

  // Of a point near the vertex's carrier: positive at its corners, and zero at the others.
  glm::dvec4 weights_at(uint32_t v, const vec3& position) const {
    constexpr double least = 1e-3;
    const LocalTetrahedron& whole = wholes_[sites_[v].whole];
    glm::dvec4 weights = whole.volumes(dvec3(position));
    for (int i = 0; i < 4; ++i) {
      weights[i] = (sites_[v].carrier & whole.corner(i)) != 0 ? std::max(least, weights[i]) : 0;
    }
    return weights;
  }

  vec3 keep_inside(uint32_t v, const vec3& wanted) const {
    const glm::dvec4 weights = weights_at(v, wanted);
    dvec3 sum(0);
    for (int i = 0; i < 4; ++i) sum += weights[i] * dvec3(wholes_[sites_[v].whole].corners[i]);
    return sum * (weight_sum / (weights.x + weights.y + weights.z + weights.w));
  }

  uint32_t target_triangles(double area, double locked) const {
    const double count = mesh_.triangle_count();
    // By Euler's formula, with the locked vertices as the border.
    const double handles = std::max((count + locked) / 2 - mesh_.vertex_count(), 0.0) / 2;
    const double held = std::min(locked + handle_triangles * handles, count), free = count - held;
    const double longest = longest_edge_steps * coarse_step(diamond_);
    const double sparsest = area / (equilateral_area * longest * longest);
    double densest = sparsest;
    for (int depth = 1; depth < diamond_.depth; ++depth) densest *= most_growth;
    return static_cast<uint32_t>(
        std::max(std::min(count / 2, densest),
                 held + std::clamp(sparsest, least_share * free, (1 - least_share) * free)));
  }

  double simplify_within_faces(double area) {
    std::vector<uint8_t> locked(vertices_.size());
    std::vector<uint32_t> walls(vertices_.size());
    for (uint32_t v = 0; v < vertices_.size(); ++v) {
      locked[v] = is_locked(v);
      walls[v] = inner_faces(v);
    }
    const uint32_t target =
        target_triangles(area, static_cast<double>(std::ranges::count(locked, 1)));
    return simplify(mesh_, {target, locked, walls, [&](uint32_t v, const vec3& wanted) {
                              return keep_inside(v, wanted);
                            }});
  }

  // Normals come from the new triangles: those of the source would alias, and cost more.
  void requantize() {
    std::vector<FanSum> fans(vertices_.size());
    std::vector<uint8_t> is_used(vertices_.size());
    for (const Triangle& t : mesh_.triangles) {
      const FanSum own = FanSum::of(area_vector(mesh_.positions, t));
      for (const uint32_t v : t) {
        fans[v] += own;
        is_used[v] = 1;
      }
    }
    for (uint32_t v = 0; v < vertices_.size(); ++v) {
      if (is_used[v] == 0 || is_locked(v)) continue;
      DraftVertex& vertex = vertices_[v];
      if (vertex.normal != Normal(0) || !fans[v].is_creased()) {
        vertex.normal = quantize_normal(fans[v].area_vector);
      }
      if (color_bits_ != 0) vertex.color = quantize_color(vec3(mesh_.colors[v]), color_bits_);
      quantize(wholes_[sites_[v].whole], weights_at(v, mesh_.positions[v]), vertex);
      vertex.point = frame_.place(vertex.point);
      vertex.remainder *= unit();
    }
    number_copies(vertices_);
  }

  // A triangle that lies in an inner face goes to the first of its two tetrahedra.
  std::map<Path, Draft> distribute() const {
    std::vector<Draft> drafts(wholes_.size());
    for (Draft& draft : drafts) {
      draft.triangles.reserve(mesh_.triangles.size());
      draft.vertices.reserve(vertices_.size() / 2);
    }
    std::vector<uint32_t> numbers(wholes_.size() * vertices_.size(), none);
    for (Triangle triangle : mesh_.triangles) {
      CornerSet carrier = 0;
      for (const uint32_t v : triangle) carrier |= sites_[v].carrier;
      size_t owner = 0;
      while (owner < wholes_.size() && !wholes_[owner].holds(carrier)) ++owner;
      AQP_ASSERT(owner < wholes_.size());
      Draft& draft = drafts[owner];
      for (uint32_t& v : triangle) {
        uint32_t& number = numbers[owner * vertices_.size() + v];
        if (number == none) {
          number = static_cast<uint32_t>(draft.vertices.size());
          draft.vertices.push_back(vertices_[v]);
        }
        v = number;
      }
      draft.triangles.push_back(triangle);
    }
    std::map<Path, Draft> fragments;
    for (size_t i = 0; i < drafts.size(); ++i) fragments[wholes_[i].path] = std::move(drafts[i]);
    return fragments;
  }

  const Diamond& diamond_;
  LocalFrame frame_;
  int color_bits_;
  std::vector<DraftVertex> vertices_;
  std::vector<Site> sites_;
  std::vector<LocalTetrahedron> wholes_;
  CornerSet spine_ = 0;
  Mesh mesh_;  // in the frame, and not quantised
};

}  // namespace

Coarsening coarsen(Draft fine, const Diamond& diamond, int color_bits) {
  return Coarsener(std::move(fine), diamond, color_bits).run();
}

double coarse_step(const Diamond& diamond) {
  constexpr std::array cube_roots_of_8_4_2{2.0, 1.587, 1.26};
  return cube_roots_of_8_4_2[static_cast<size_t>(diamond.depth % 3)];
}

}  // namespace aqp::catp
