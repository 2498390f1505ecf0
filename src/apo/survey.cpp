#include "apo/survey.h"

#include <algorithm>
#include <numeric>

#include "apo/cells.h"
#include "apo/outline.h"
#include "base/parallel.h"
#include "mesh/shading.h"

namespace aqp::apo {
namespace {

// By default, the deepest level is the last that has at most so many cells for each triangle of the
// source: about one along each edge. Creases never converge, so there must be such a limit.
constexpr double cells_to_a_detail = 4;
// Even a coarse source gets a level of up to the first of these, to keep its creases and colour
// edges sharp. The second keeps the default within the texture.
constexpr double least_cell_budget = 1.5e6, most_cell_budget = 8e6;
// A level with more could not be stored unless nearly all of it were pruned.
constexpr size_t most_cells = most_texels;
// Triangles or normals are on opposite sides of a wall from this cosine down.
constexpr float opposed_cosine = -0.5f;
constexpr size_t cells_in_a_block = 512;

// Of two opposite normals, whether this is the one that a cell is to keep.
bool has_its_turn(const vec3& normal, const ivec3& cell) {
  return (normal[longest_axis(normal)] < 0) == ((cell.x + cell.y + cell.z) % 2 == 1);
}

int usual_depth(const Mesh& coarse, const MortonCube& cube, double detail_count) {
  // A plane touches as many cells as its shadows along the three axes cover.
  double cells = 0;
  for (const Triangle& triangle : coarse.triangles) {
    const dvec3 shadows = glm::abs(area_vector(coarse.positions, triangle));
    cells += (shadows.x + shadows.y + shadows.z) / (cube.side * cube.side);
  }
  const double budget =
      std::clamp(cells_to_a_detail * detail_count, least_cell_budget, most_cell_budget);
  int depth = 0;
  for (; depth < deepest_level && 4 * cells <= budget; ++depth) cells *= 4;
  return depth;
}

// How the coarse mesh's own normals compare with the samples.
struct Shortfall {
  double area = 0;
  double squares = 0;
  float worst = 0;

  Shortfall& operator+=(const Shortfall& other) {
    area += other.area;
    squares += other.squares;
    worst = std::max(worst, other.worst);
    return *this;
  }
};

class Sampler {
 public:
  Sampler(const Root& root, const Projector& projector)
      : projector_(projector),
        cube_(root.cube),
        coarse_(root.coarse_mesh()),
        reach_(widest_gap(coarse_, projector.index()) +
               static_cast<float>(cube_.side / root.mesh.resolution)),
        shading_(corner_normals(coarse_)),
        smooth_(vertex_normals(coarse_)) {
    for (const Triangle& triangle : coarse_.triangles) {
      faces_.push_back(normalize_or(area_vector(coarse_.positions, triangle), vec3(0)));
    }
  }

  const Mesh& coarse() const { return coarse_; }

  // A ray from the place on the coarse mesh that is nearest to the cell's centre.
  SurveyCell sample(const ivec3& cell, int level, std::span<const uint32_t> triangles,
                    Shortfall& shortfall) const {
    const double side = cube_.side / (1 << level);
    const vec3 center(cube_.corner + (dvec3(cell) + 0.5) * side);
    Foot foot = nearest_foot(center, triangles, vec3(0));
    const vec3 front = faces_[foot.point.triangle];
    const bool is_two_sided = std::any_of(triangles.begin(), triangles.end(), [&](uint32_t t) {
      return glm::dot(faces_[t], front) < opposed_cosine;
    });
    if (is_two_sided && !has_its_turn(front, cell)) foot = nearest_foot(center, triangles, front);

    const vec3& face = faces_[foot.point.triangle];
    const auto& [a, b, c] = shading_[foot.point.triangle];
    const vec3 own = normalize_or(interpolate(a, b, c, foot.point.weights), vec3(0, 0, 1));
    // Rays fan out smoothly, or the shading would jump at the coarse mesh's creases. The triangle
    // has a say too, for the rim of a wall, where the smooth normal lies in its plane.
    constexpr float face_share = 0.3f;
    const vec3 direction =
        normalize_or(interpolate(coarse_, smooth_, foot.point) + face_share * face, own);
    const Appearance look = projector_.project(foot.position, direction, reach_);
    const float area = area_in_cell(face, vec3(dvec3(foot.position - center) / side)) /
                       static_cast<float>(uint64_t{1} << 2 * level);
    const float error = squared_length(look.normal - own);
    shortfall += {area, area * error, error};
    return {Moments::of(look, area), is_two_sided};
  }

 private:
  struct Foot {
    SurfacePoint point;
    vec3 position;
  };

  // Among the triangles that are opposed to `front`, unless that is zero. Those with no area are a
  // last resort.
  Foot nearest_foot(const vec3& center, std::span<const uint32_t> triangles,
                    const vec3& front) const {
    Foot best{{triangles[0]}, center};
    float least = std::numeric_limits<float>::infinity();
    for (const uint32_t t : triangles) {
      if (faces_[t] == vec3(0) ||
          (front != vec3(0) && glm::dot(faces_[t], front) >= opposed_cosine))
        continue;
      const auto [a, b, c] = coarse_.triangles[t];
      const auto& p = coarse_.positions;
      const vec2 weights = closest_in_triangle(center, p[a], p[b], p[c]);
      const vec3 position = interpolate(p[a], p[b], p[c], weights);
      if (const float squared = squared_length(position - center); squared < least) {
        least = squared;
        best = {{t, weights}, position};
      }
    }
    return best;
  }

  // About how much of a plane is in a unit cell, given a point of it relative to the centre. It is
  // whole while it passes through four parallel edges, and dwindles toward a corner.
  static float area_in_cell(const vec3& normal, const vec3& offset) {
    constexpr float least = 0.05f;
    const vec3 size = glm::abs(normal);
    const float main = std::max({size.x, size.y, size.z}), all = size.x + size.y + size.z;
    if (main == 0) return least;
    const float share =
        (all / 2 - std::abs(glm::dot(normal, offset))) / std::max(all - main, least);
    return std::clamp(share, least, 1.0f) / main;
  }

  const Projector& projector_;
  MortonCube cube_;
  Mesh coarse_;
  float reach_;  // rays must span the gap, but not go on to some other part of the source
  std::vector<std::array<vec3, 3>> shading_;
  std::vector<vec3> smooth_;
  std::vector<vec3> faces_;  // unit normals, or zero
};

SurveyCell sum_of(std::span<const SurveyCell> children) {
  SurveyCell sum;
  for (const SurveyCell& child : children) {
    sum.moments.add(child.moments);
    sum.is_two_sided |= child.is_two_sided;
  }
  return sum;
}

// The two sides of a wall would cancel, so the cell keeps one.
SurveyCell average(std::span<const SurveyCell> children, const ivec3& cell) {
  const SurveyCell sum = sum_of(children);
  if (glm::length(sum.moments.normal_sum) >= -opposed_cosine * sum.moments.area) return sum;
  const auto by_area = [](const SurveyCell& a, const SurveyCell& b) {
    return a.moments.area < b.moments.area;
  };
  const vec3 front = std::max_element(children.begin(), children.end(), by_area)->moments.normal();
  std::array<Moments, 2> sides;
  for (const SurveyCell& child : children) {
    sides[glm::dot(child.moments.normal_sum, front) < 0].add(child.moments);
  }
  return {sides[sides[1].area > 0 && !has_its_turn(front, cell)], true};
}

void average_upward(std::vector<SurveyLevel>& levels) {
  for (size_t below = levels.size() - 1; below > 0; --below) {
    SurveyLevel& level = levels[below - 1];
    parallel_for(level.cells.size(), [&](size_t i) {
      const auto [begin, end] = level.children(i);
      if (begin == end) return;
      const auto children = std::span(levels[below].cells).subspan(begin, end - begin);
      level.cells[i] = average(children, morton_cell(level.codes[i]));
    });
  }
}

// The cells that are to be split, with their numbers in their level.
struct Frontier {
  Cells cells;
  std::vector<uint32_t> numbers;
};

// What a run of the frontier's cells gave.
struct Brood {
  std::vector<uint64_t> codes;
  std::vector<SurveyCell> cells;
  Frontier next;  // numbered within the brood
  Shortfall shortfall;
};

class Surveyor {
 public:
  Surveyor(const Root& root, const Projector& projector, const Bounds& bounds,
           std::optional<int> depth)
      : mesh_(root.mesh), sampler_(root, projector), bounds_(bounds) {
    const int usual = usual_depth(sampler_.coarse(), root.cube, projector.detail_count());
    // A few rays could miss a scratch, so all cells are split until they are about as small as the
    // source's triangles.
    first_sampled_ = std::max(usual - 1, 1);
    depth_ = std::max(depth.value_or(usual), first_sampled_);
    frontier_ = {Cells(mesh_), {0}};
    levels_.push_back({{0}, {SurveyCell()}, {}});
  }

  int level() const { return static_cast<int>(levels_.size()) - 1; }
  int depth() const { return depth_; }
  bool is_done() const { return level() == depth_ || frontier_.numbers.empty(); }
  // Whether the next level can be followed by another. A cell has about four children, and at most
  // eight.
  bool has_room() const {
    const size_t count = frontier_.cells.size();
    return 4 * count <= most_cells / 4 && 8 * frontier_.cells.contacts(0, count) <= most_contacts;
  }
  void stop_at_next() {
    depth_ = level() + 1;
    first_sampled_ = std::min(first_sampled_, depth_);
  }

  void deepen() {
    std::vector<uint32_t>& families = levels_.back().families;
    families.resize(levels_.back().cells.size() + 1);
    std::vector<Brood> broods((frontier_.numbers.size() + cells_in_a_block - 1) / cells_in_a_block);
    parallel_blocks(frontier_.numbers.size(), cells_in_a_block, [&](size_t begin, size_t end) {
      broods[begin / cells_in_a_block] = split(begin, end, families);
    });
    std::partial_sum(families.begin(), families.end(), families.begin());

    SurveyLevel finer;
    finer.codes.reserve(families.back());
    finer.cells.reserve(families.back());
    frontier_ = {};
    for (Brood& brood : broods) {
      const auto start = static_cast<uint32_t>(finer.codes.size());
      finer.codes.insert(finer.codes.end(), brood.codes.begin(), brood.codes.end());
      finer.cells.insert(finer.cells.end(), brood.cells.begin(), brood.cells.end());
      frontier_.cells.append(brood.next.cells);
      for (const uint32_t number : brood.next.numbers) frontier_.numbers.push_back(start + number);
      if (level() + 1 == first_sampled_) shortfall_ += brood.shortfall;
      brood = {};
    }
    levels_.push_back(std::move(finer));
  }

  Survey finish() && {
    // Beyond what the corner of a leaf may be off by.
    const float plainly_wrong = 2 * bounds_.normal;
    average_upward(levels_);
    return {std::move(levels_), shortfall_.squares / shortfall_.area,
            shortfall_.worst > plainly_wrong * plainly_wrong};
  }

 private:
  // Notes each cell's count of children in `families`, one place after its own.
  Brood split(size_t begin, size_t end, std::vector<uint32_t>& families) const {
    const int finer = level() + 1;
    const bool is_sampled = finer >= first_sampled_;
    Splitter splitter(mesh_, frontier_.cells, level());
    Brood brood;
    Cells family;
    for (size_t i = begin; i < end; ++i) {
      family.clear();
      for (uint32_t left = splitter.split(i); left != 0; left &= left - 1) {
        splitter.add_child(static_cast<uint32_t>(std::countr_zero(left)), family);
      }
      const auto first = static_cast<uint32_t>(brood.cells.size());
      families[frontier_.numbers[i] + 1] = static_cast<uint32_t>(family.size());
      for (size_t k = 0; k < family.size(); ++k) {
        brood.codes.push_back(morton_code(family.place(k)));
        brood.cells.push_back(is_sampled ? sampler_.sample(family.place(k), finer,
                                                           family.triangles(k), brood.shortfall)
                                         : SurveyCell());
      }
      if (finer == depth_ || (is_sampled && is_even(std::span(brood.cells).subspan(first))))
        continue;
      brood.next.cells.append(family);
      for (uint32_t k = 0; k < family.size(); ++k) brood.next.numbers.push_back(first + k);
    }
    return brood;
  }

  // A cell varies about half as much as its parent. So where siblings are nearly within the
  // bounds together, each is well within them, and needs no closer look.
  bool is_even(std::span<const SurveyCell> siblings) const {
    constexpr float slack = 1.4f;
    const SurveyCell sum = sum_of(siblings);
    return !sum.is_two_sided &&
           Bounds{bounds_.normal * slack, bounds_.color * slack}.allow(sum.moments);
  }

  const SmallMesh& mesh_;
  Sampler sampler_;
  Bounds bounds_;
  int depth_ = 0;
  int first_sampled_ = 0;
  Frontier frontier_;
  std::vector<SurveyLevel> levels_;
  Shortfall shortfall_;
};

}  // namespace

Survey survey(const Root& root, const Projector& projector, const Bounds& bounds,
              std::optional<int> depth, Report& report) {
  Stage stage(report, "sample");
  Surveyor surveyor(root, projector, bounds, depth);
  while (!surveyor.is_done()) {
    if (surveyor.level() + 1 < surveyor.depth() && !surveyor.has_room()) {
      surveyor.stop_at_next();
      report.warn("stopped at depth {}, since a deeper tree would not fit its texture",
                  surveyor.depth());
    }
    stage.progress(std::ldexp(1.0, 2 * (surveyor.level() - surveyor.depth())));
    surveyor.deepen();
  }
  return std::move(surveyor).finish();
}

}  // namespace aqp::apo
