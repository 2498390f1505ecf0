#include "p3dw/decimate.h"

#include <algorithm>

#include "p3dw/veto.h"

namespace aqp::p3dw {
namespace {

// The paper's.
constexpr size_t base_vertices = 100;
// A step that removes fewer vertices than one to so many gates is poor. After a few of those in a
// row, more would cost more than they take off the base mesh.
constexpr size_t poor_yield = 60;
constexpr int patience = 4;
constexpr size_t sampled_gates = 4000;
// To look for an edge between two vertices that both have more would take quadratic time.
constexpr uint32_t most_searched_valence = 64;

// Null patches are dear in the plain profile. In the compact one they are all but free, and cost
// only the decoder's time.
struct Policy {
  // The share of the possible removals that pass the vetoes falls to this as the mesh shrinks: the
  // coarse levels are those that must look good, and they have few gates.
  double least_share;
  // Cleansing takes a symbol for nearly every face. Unless one vertex in so many has valence 3, as
  // where a mesh is regular, the next decimation removes them for less.
  size_t cleansing_yield;
};
constexpr Policy plain_policy{0.7, 10}, compact_policy{0.3, 4};
constexpr double greatest_share = 0.98;

// Of each shape, from the outside in: all but the last are ears of what is left of the ring.
constexpr auto shape_triangles = [] {
  std::array<Filling, shapes.size()> all{};
  for (size_t s = 0; s < shapes.size(); ++s) {
    const int valence = shapes[s].valence;
    std::array<uint8_t, most_valence + 1> places{0, 1, 2, 3, 4, 5};
    places[valence] = 0;
    for (int t = 0; t < valence - 2; ++t) {
      const int at = t == valence - 3 ? 0 : shapes[s].steps[valence - 4 - t];
      all[s][t] = {places[at], places[at + 1], places[at + 2]};
      for (int i = at + 1; i < most_valence; ++i) places[i] = places[i + 1];
    }
  }
  return all;
}();

class Decimator {
 public:
  Decimator(Surface& surface, std::span<const ivec3> points, std::span<const Rgba> colors,
            const Policy& policy)
      : policy_(policy),
        surface_(surface),
        edges_(surface.edges),
        valences_(surface.valences),
        points_(points),
        colors_(colors),
        turns_(surface.seeds.size()) {}

  // `left` of `all` vertices remain.
  Step take_step(size_t left, size_t all, bool is_stuck) {
    const double share = policy_.least_share + static_cast<double>(left) / static_cast<double>(all);
    tolerance_ = tolerance_for(sample_harm(left),
                               is_stuck ? greatest_share : std::min(share, greatest_share));
    depth_sum_ = 0;
    Step step;
    std::vector<uint32_t> decimated;
    step.decimation = conquer(Pass::decimation, decimated);
    const auto cleansable = static_cast<size_t>(std::count(valences_.begin(), valences_.end(), 3));
    if (cleansable * policy_.cleansing_yield >= left - decimated.size()) {
      step.cleansing = conquer(Pass::cleansing, step.removed);
    }
    step.removed.insert(step.removed.end(), decimated.begin(), decimated.end());
    step.depth = depth_sum_ / static_cast<double>(std::max<size_t>(step.removed.size(), 1));
    return step;
  }

  size_t take_gate_count() { return std::exchange(gate_count_, 0); }

 private:
  void clear_front() { front_.clear(edges_.faces.size(), valences_.size(), surface_.joints); }

  std::vector<Harm> sample_harm(size_t vertices) {
    clear_front();
    std::vector<Harm> sample;
    const size_t stride = 1 + 2 * vertices / sampled_gates;
    Removal removal;
    Ring rim;
    for (uint32_t f = 0, living = 0, tried = 0; f < edges_.face_count(); ++f) {
      if (edges_.faces[f].corners[0] == none || living++ % stride != 0) continue;
      const uint32_t gate = HalfEdges::first_of(f) + tried % 3;
      if (!plan(gate, static_cast<GateSigns>(tried++ / 3 % 3), removal, rim)) continue;
      if (const auto harm = harm_of(removal, points_, colors_)) sample.push_back(*harm);
    }
    return sample;
  }

  Conquest conquer(Pass pass, std::vector<uint32_t>& removed) {
    Conquest conquest;
    clear_front();
    for (uint32_t component = 0, skipped = 0; component < surface_.seeds.size(); ++component) {
      uint32_t seed = surface_.seeds[component];
      uint32_t& turns = turns_[component];
      turns = turns % most_turns + 1;
      for (uint32_t turn = 0; turn < turns; ++turn) seed = edges_.turn_left(seed);
      const size_t gates_before = conquest.valences.size(), removed_before = removed.size();
      front_.start(edges_, seed);
      for (auto wave = front_.next_wave(); !wave.empty(); wave = front_.next_wave()) {
        for (const uint32_t gate : wave) {
          if (front_.is_conquered(gate)) continue;
          conquest.valences.push_back(static_cast<uint8_t>(enter(pass, gate, removed)));
        }
      }
      if (removed.size() == removed_before) {
        conquest.valences.resize(gates_before);
        ++skipped;
        continue;
      }
      conquest.visits.push_back(std::exchange(skipped, 0));
      conquest.visits.push_back(std::exchange(turns, 0) - 1);
      surface_.seeds[component] = seed;
    }
    gate_count_ += conquest.valences.size();
    return conquest;
  }

  // Returns the gate's symbol.
  int enter(Pass pass, uint32_t gate, std::vector<uint32_t>& removed) {
    const GateSigns signs = front_.signs_at(edges_, gate);
    Removal removal;
    Ring rim;
    if ((pass == Pass::decimation || valences_[edges_.tip(gate)] == 3) &&
        plan(gate, signs, removal, rim) &&
        (pass == Pass::cleansing || !is_hemmed_in(removal, signs, rim))) {
      const std::optional<Harm> harm = harm_of(removal, points_, colors_);
      if (harm && harm->shape <= tolerance_.shape && harm->color <= tolerance_.color) {
        depth_sum_ += harm->depth;
        removed.push_back(removal.vertex);
        remove(pass, removal, rim);
        return removal.shape->valence;
      }
    }
    front_.pass_null_patch(edges_, gate, signs);
    return null_patch;
  }

  // False if the vertex in front of the gate cannot go and leave the topology as it is. `rim` gets
  // the ring's edges.
  bool plan(uint32_t gate, GateSigns signs, Removal& removal, Ring& rim) const {
    removal.vertex = edges_.tip(gate);
    if (front_.sign(removal.vertex) != Sign::free) return false;
    const uint32_t count = valences_[removal.vertex];
    if (count < least_valence || count > most_valence) return false;
    const auto valence = static_cast<int>(count);
    removal.shape = &shapes[shape_number(valence, signs)];
    removal.filling = &shape_triangles[shape_number(valence, signs)];
    removal.cap_place = -1;
    for (int i = 0; i < valence; ++i) {
      rim[i] = i == 0 ? gate : edges_.turn_right(HalfEdges::next(rim[i - 1]));
      const uint32_t vertex = removal.ring[i] = edges_.tail(rim[i]);
      if (vertex == cap) removal.cap_place = i;
      if (std::count(removal.ring.begin(), removal.ring.begin() + i, vertex) != 0) return false;
    }
    if (valence == 3) return !would_flatten(rim);
    for (int t = 0; t < valence - 3; ++t) {
      const auto [from, ear, to] = (*removal.filling)[t];
      // A new edge to the cap would put another vertex on the border.
      if (from == removal.cap_place || to == removal.cap_place) return false;
      if (may_be_joined(rim[from], rim[to])) return false;
    }
    return true;
  }

  // The compact profile has no symbol where only a patch of valence 3 would fit, as that is rare.
  bool is_hemmed_in(const Removal& removal, GateSigns signs, const Ring& rim) const {
    return removal.shape->valence == 3 &&
           front_.is_conquered(edges_.twin(rim[signs == head_minus ? 2 : 1]));
  }

  // Whether a vertex of this ring of three would be left with only two faces.
  bool would_flatten(const Ring& rim) const {
    const auto beyond = [&](int i) { return HalfEdges::face(edges_.twin(rim[i])); };
    return beyond(0) == beyond(1) || beyond(1) == beyond(2) || beyond(2) == beyond(0);
  }

  // Whether the tails of two half-edges are neighbours, or it is too costly to ask.
  bool may_be_joined(uint32_t from, uint32_t to) const {
    if (valences_[edges_.tail(from)] > valences_[edges_.tail(to)]) std::swap(from, to);
    if (valences_[edges_.tail(from)] > most_searched_valence) return true;
    const uint32_t sought = edges_.tail(to);
    bool is_found = false;
    edges_.for_each_spoke(from, [&](uint32_t spoke) { is_found |= edges_.head(spoke) == sought; });
    return is_found;
  }

  // An ear takes the place of the face on the edge that leaves its tip, and the last triangle that
  // of the gate's face, so that a seed keeps its number. The two faces left over die.
  void remove(Pass pass, const Removal& removal, const Ring& rim) {
    const int valence = removal.shape->valence;
    const Ring& ring = removal.ring;
    Ring exits{};
    for (int i = 0; i < valence; ++i) {
      exits[i] = edges_.twin(rim[i]);
      front_.conquer(rim[i]);
      edges_.faces[HalfEdges::face(rim[i])].corners[0] = none;
      --valences_[ring[i]];
    }
    valences_[removal.vertex] = 0;
    Ring outside = exits;  // of the edge that leaves each place, as the ring shrinks
    for (int t = 0; t < valence - 2; ++t) {
      const auto [a, b, c] = (*removal.filling)[t];
      const bool is_last = t == valence - 3;
      const uint32_t first = rim[is_last ? a : b];
      const uint32_t second = HalfEdges::next(first), third = HalfEdges::previous(first);
      edges_.tail(first) = ring[a];
      edges_.tail(second) = ring[b];
      edges_.tail(third) = ring[c];
      edges_.join(first, outside[a]);
      edges_.join(second, outside[b]);
      if (is_last) {
        edges_.join(third, outside[c]);
      } else {
        outside[a] = third;
        ++valences_[ring[a]];
        ++valences_[ring[c]];
      }
    }
    front_.pass_patch(edges_, pass, *removal.shape, ring, exits);
  }

  Policy policy_;
  Surface& surface_;
  HalfEdges& edges_;
  std::vector<uint32_t>& valences_;
  std::span<const ivec3> points_;
  std::span<const Rgba> colors_;
  std::vector<uint32_t> turns_;  // of each seed, since its component last took part
  Front front_;
  Harm tolerance_;
  double depth_sum_ = 0;
  size_t gate_count_ = 0;
};

}  // namespace

std::vector<Step> decimate(Surface& surface, std::span<const ivec3> points,
                           std::span<const Rgba> colors, Profile profile, Report& report) {
  Stage stage(report, "decimate");
  const auto all = static_cast<size_t>(std::count_if(
      surface.valences.begin() + 1, surface.valences.end(), [](uint32_t n) { return n != 0; }));
  Decimator decimator(surface, points, colors,
                      profile == Profile::plain ? plain_policy : compact_policy);
  std::vector<Step> steps;
  size_t left = all;
  for (int poor = 0; left > base_vertices && poor < patience && steps.size() + 1 < most_levels;) {
    stage.progress(1 - static_cast<double>(left) / static_cast<double>(all));
    Step step = decimator.take_step(left, all, poor != 0);
    poor = step.removed.size() * poor_yield <= decimator.take_gate_count() ? poor + 1 : 0;
    left -= step.removed.size();
    if (!step.removed.empty()) steps.push_back(std::move(step));
  }
  std::reverse(steps.begin(), steps.end());
  return steps;
}

}  // namespace aqp::p3dw
