#include "bmt/build/mesh_reducer.h"

#include <algorithm>
#include <cmath>

#include "bmt/build/coarsen.h"
#include "bmt/build/outlines.h"
#include "bmt/build/weld.h"

namespace aqp::bmt {
namespace {

// Simplified vertices go to a lattice whose step is at most so many times their deviation,
// and a small part of an edge.
constexpr double lattice_of_deviation = 2, lattice_of_edge = 1.0 / 16;

class MeshReducer final : public Reducer {
 public:
  MeshReducer(const SourceInfo& source, const Grid& grid, double ratio)
      : box_{source.lo, source.hi}, grid_(grid), ratio_(ratio), outlines_(source.vertices, grid) {}

  void survey(const Fragment& cell) override {
    if (is_torn_) return;
    outlines_.add(cell);
    for (const uint32_t v : find_rips(cell.mesh).open) outlines_.add_open(cell.mesh.positions[v]);
  }

  void settle() override {
    outlines_.settle();
    is_torn_ = is_unlocked_;
  }

  void unlock() override { is_unlocked_ = true; }

  Piece keep(Fragment cell) const override {
    outlines_.mark_shared(cell);
    std::vector<Joint> joints = outlines_.joints_of(cell);
    return {std::move(cell.mesh), std::move(joints)};
  }

  std::pair<Piece, StandIn> reduce(Fragment cell, uint64_t least_triangles) const override {
    std::vector<uint8_t> locked = outlines_.mark_shared(cell);
    Piece piece{cell.mesh, outlines_.joints_of(cell)};
    mend_rips(cell.mesh, locked);
    if (is_unlocked_) std::ranges::fill(locked, 0);

    const double count = cell.mesh.triangle_count();
    const double held = std::min(count, static_cast<double>(std::ranges::count(locked, 1)));
    const double least = std::min(count, static_cast<double>(least_triangles));
    const auto goal =
        static_cast<uint32_t>(std::ceil(std::max(held + (count - held) / ratio_, least)));
    double deviation = coarsen(cell.mesh, goal, locked, box_);
    // The longest edges lie where the surface is straight, so their length would overstate the gap.
    const double edge = even_edge(surface_area(cell.mesh), cell.mesh.triangle_count());
    const double lattice = std::min(lattice_of_deviation * deviation, lattice_of_edge * edge);
    deviation = std::hypot(deviation, snap(cell.mesh, locked, lattice));
    for (size_t v = 0; v < locked.size(); ++v) {
      if (locked[v] == 0) cell.ids[v] = Outlines::released(cell.ids[v]);
    }

    return {std::move(piece), StandIn{without_unused_vertices(cell), deviation, edge / 2}};
  }

 private:
  // Welds those within the cell, and locks those that run on into another, which a later level
  // welds. A closed surface has none.
  void mend_rips(Mesh& mesh, std::vector<uint8_t>& locked) const {
    const auto [mates, open] = find_rips(mesh);
    if (!mates.empty()) weld(mesh, mates, locked);
    for (const uint32_t v : open) {
      if (outlines_.is_touched(mesh.positions[v])) locked[v] = 1;
    }
  }

  // To every second point of the grid, or fourth, and so on, up to a step of `most`: the bits below
  // would say nothing of the source. Returns the RMS distance that this adds.
  double snap(Mesh& mesh, std::span<const uint8_t> locked, double most) const {
    if (most < 2 * grid_.step) return 0;
    const Grid lattice{grid_.corner, std::ldexp(grid_.step, std::ilogb(most / grid_.step))};
    const ivec3 last((box_.hi - lattice.corner) / lattice.step);
    for (size_t v = 0; v < locked.size(); ++v) {
      if (locked[v] != 0) continue;
      mesh.positions[v] = lattice.position(glm::min(lattice.snap(mesh.positions[v]), last));
    }
    // Within a triangle the errors of its corners cancel by half.
    return lattice.step / std::sqrt(2 * 12.0);
  }

  Box box_;
  Grid grid_;
  double ratio_;
  Outlines outlines_;
  bool is_unlocked_ = false;
  bool is_torn_ = false;  // cells have moved their vertices apart, and so share none
};

}  // namespace

std::unique_ptr<Reducer> make_mesh_reducer(const SourceInfo& source, const Grid& grid,
                                           double ratio) {
  return std::make_unique<MeshReducer>(source, grid, ratio);
}

}  // namespace aqp::bmt
