// A local search, in which each edit is judged by the energy of the map once it has relaxed. So
// cones drift to where the curvature is, and faces move from where they are wasted to the limbs.
#include "param/improve_domain.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/random.h"
#include "param/domain_editor.h"

namespace aqp::param {
namespace {

// Relaxing is the slow part of a trial, and seldom wins back more than this, in the mean energy of
// a face. Moving a cone disturbs the map less than the other edits, and so wins back less.
constexpr double hope_for_edit = 1.5;
constexpr double hope_for_move = 0.45;

class Improver {
 public:
  Improver(Embedding& embedding, uint32_t faces)
      : map_(embedding), domain_(embedding.domain), editor_(embedding), goal_(faces) {}

  // Tries all edits, but for those in parts that the last round left as they were.
  void improve() {
    // A tenth too many faces doubles their price, which leaves room to trade one for another.
    begin_round(10.0 / goal_);
    for (uint32_t h = 0; h < domain_.twins.size(); ++h) {
      if (!is_used(h) || changed_in_[face_of(h)] + 1 < round_) continue;
      if (!try_flip(h) && !try_collapse(h) && !try_split(h)) try_moving_cone(h);
    }
    editor_.relax_all(sweeps_after_round);
  }

  // Bids more and more for the faces that are missing, or for the removal of those that are extra.
  void meet_goal() {
    constexpr int most_rounds = 12;
    for (int i = 0; i < most_rounds; ++i) {
      const double gap = std::abs(static_cast<double>(editor_.face_count()) - goal_);
      if (gap <= count_tolerance * goal_) break;
      begin_round(0.25 * (1 << i) / (gap - 1));
      for (uint32_t h = 0; h < domain_.twins.size(); ++h) {
        if (is_used(h) && editor_.face_count() > goal_) try_collapse(h);
        if (is_used(h) && editor_.face_count() < goal_) try_split(h);
      }
    }
    editor_.relax_all(sweeps_after_round);
    editor_.finish();
  }

 private:
  static constexpr int sweeps_after_round = 20;

  void begin_round(double price_slope) {
    double energy = 0;
    for (const uint32_t t : map_.mesh.present_triangles()) energy += map_.energy(t);
    face_energy_ = energy / editor_.face_count();
    price_slope_ = price_slope;
    changed_in_.resize(domain_.faces.size(), round_++);
  }

  bool is_used(uint32_t half_edge) const {
    return domain_.faces[face_of(half_edge)] != unused_face;
  }

  bool try_flip(uint32_t h) {
    return h < domain_.twins[h] && attempt(flip_edge(domain_, h), 0, hope_for_edit);
  }

  bool try_collapse(uint32_t h) {
    return h < domain_.twins[h] &&
           attempt(collapse_edge(domain_, h), price_of_two_faces(-1), hope_for_edit);
  }

  // Opposite half-edges give much the same split, so half of them are enough.
  bool try_split(uint32_t h) {
    return random_.below(2) == 0 && attempt(split_vertex(domain_, h, editor_.unused_vertex()),
                                            -price_of_two_faces(1), hope_for_edit);
  }

  // To a neighbour of the vertex that is pinned there, if that one lives in the half-edge's face.
  void try_moving_cone(uint32_t half_edge) {
    const std::span<const uint32_t> residents = editor_.residents(face_of(half_edge));
    const auto cone = std::find_if(residents.begin(), residents.end(), [&](uint32_t v) {
      return map_.pinned[v] && map_.places[v].at == face_corner(half_edge % 3);
    });
    if (cone == residents.end()) return;
    bool has_moved = false;
    map_.mesh.for_each_spoke(*cone, [&](uint32_t h) {
      const Place& to = map_.places[map_.mesh.head(h)];
      has_moved = has_moved || attempt(move_vertex(domain_, half_edge, to), 0, hope_for_move);
    });
  }

  // The energy that they must save to be added (1) or kept (-1). The L2 term, which is most of the
  // energy, falls as one over the number of faces; that sets the price at the goal.
  double price_of_two_faces(int direction) const {
    constexpr double share_of_l2 = 1 / (1 + angle_weight);
    const double excess = static_cast<double>(editor_.face_count()) + direction - goal_;
    return 2 * face_energy_ * (share_of_l2 + price_slope_ * excess);
  }

  // Keeps the edit if it adds less than `allowance` to the energy.
  bool attempt(const std::optional<DomainEdit>& edit, double allowance, double hope) {
    if (!edit) return false;
    // Edits that make the valences much less regular seldom pay, and those that mend them often do.
    if (edit->irregularity > 4 && random_.below(4) != 0) return false;
    if (edit->irregularity < 0) hope *= 2;
    if (!editor_.begin(*edit) || !relaxes_below(allowance, hope * face_energy_)) {
      editor_.undo();
      return false;
    }
    changed_in_.resize(domain_.faces.size());
    for (const uint32_t f : editor_.region()) changed_in_[f] = round_;
    editor_.keep();
    return true;
  }

  // Gives up as soon as the rest of the way is too far: the first few sweeps win the most by far.
  bool relaxes_below(double allowance, double hope) {
    double cost = editor_.cost();
    for (const int sweeps : {3, 6}) {
      if (!(cost < allowance + hope)) return false;
      editor_.relax_around(sweeps);
      const double before = std::exchange(cost, editor_.cost());
      hope = (before - cost) / 4;
    }
    return cost < allowance;
  }

  Embedding& map_;
  const Domain& domain_;
  DomainEditor editor_;
  uint32_t goal_;
  uint32_t round_ = 0;
  std::vector<uint32_t> changed_in_;  // the last round that changed each face
  double face_energy_ = 0;            // the mean
  double price_slope_ = 0;            // for each face beyond the goal
  Random random_{0};
};

}  // namespace

void improve_domain(Embedding& embedding, uint32_t faces, Stage& stage) {
  // The first round wins the most, and is all that a large domain has time for.
  constexpr uint32_t faces_in_all_rounds = 2400;
  const uint32_t rounds = std::clamp(faces_in_all_rounds / faces, 1u, 4u);
  Improver improver(embedding, faces);
  for (uint32_t round = 0; round < rounds; ++round) {
    improver.improve();
    stage.progress((round + 1.0) / rounds);
  }
  improver.meet_goal();
}

}  // namespace aqp::param
