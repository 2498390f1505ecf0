// The position of a new vertex, from its ring: first where it is along the surface, and then its
// height at just that place.
#pragma once

#include "p3dw/anchors.h"

namespace aqp::p3dw {

class PointModel {
 public:
  // Sets the vertex's cell and the lengths of its spokes. A decoder's `given` says nothing.
  template <class Coder>
  void code(Coder& coder, const Patch& patch, bool has_anchors, const ivec3& given, uint32_t vertex,
            Points& points, HalfEdges& edges) {
    const Task<Coder> task{coder, patch, has_anchors, given, points.cells[vertex], points, edges};
    switch (patch.valence) {
      case 3:
        return code_vertex<3>(task);
      case 4:
        return code_vertex<4>(task);
      case 5:
        return code_vertex<5>(task);
      default:
        return code_vertex<6>(task);
    }
  }

  void age() {
    for (Habits& habits : habits_) {
      for (auto& model : habits.anchors) model.age();
    }
    for (ResidualModel& model : across_) model.age();
    height_.age();
  }

 private:
  static constexpr int gain_bits = 10;
  static constexpr int lean_bits = 8;
  using Bias = ResidualModel::Bias;

  template <class Coder>
  struct Task {
    Coder& coder;
    const Patch& patch;
    bool has_anchors;
    const ivec3& given;
    ivec3& cell;
    const Points& points;
    HalfEdges& edges;
  };

  // What is learnt of one valence.
  struct Habits {
    std::array<SymbolModel<16>, Figure::grades * most_valence> anchors;
    std::array<std::array<Bias, 2>, 3> across;  // by the kind of anchor, and the axis
    Bias height;
    int32_t ring_gain = 1 << gain_bits, tip_gain = -(1 << gain_bits) / 3;
  };

  // Heights above the ring's mean.
  template <int Valence>
  struct Relief {
    std::array<int64_t, Valence> ring;
    int64_t mean = 0;
    int64_t tips = 0;   // their mean
    int roughness = 0;  // the sum of their sizes, in quarter octaves
  };

  // `guess` has a fraction. The residual's sign is such that the nearer neighbour is positive.
  template <class Coder>
  [[gnu::always_inline]] static int64_t code_coordinate(const Task<Coder>& task,
                                                        ResidualModel& model, int64_t guess,
                                                        int64_t given, int hint, Bias& bias) {
    const int64_t last = task.points.last_cell;
    const int64_t rounded =
        std::clamp<int64_t>((guess + (1 << (fraction - 1))) >> fraction, 0, last);
    const int64_t sign = 1 - (guess >> (fraction - 2) & 2);
    const int32_t residual =
        model.code(task.coder, static_cast<int32_t>(sign * (given - rounded)), hint, bias);
    return (rounded + sign * residual) & last;
  }

  template <int Valence, class Coder>
  [[gnu::noinline]] void code_vertex(const Task<Coder>& task) {
    const Patch& patch = task.patch;
    bool is_on_border = false;
    for (int i = 0; i < Valence; ++i) is_on_border |= patch.ring[i] == cap;
    SpokeLengths spokes;
    if (is_on_border) [[unlikely]] {
      spokes = code_on_border(task);
    } else {
      const RingFrame<Valence> ring(task.points, patch.ring);
      const Relief<Valence> relief = relief_of(ring, patch, task.points);
      Long3 own = ring.in_axes(task.given);
      code_across(task, ring, relief, own);
      code_height(task, ring, relief, own, spokes);
      for (int k = 0; k < 3; ++k)
        glm::value_ptr(task.cell)[ring.axes[k]] = static_cast<int32_t>(own[k]);
    }
    for (int i = 0; i < Valence; ++i) {
      std::array<Length, 4>& lengths = task.edges.faces[patch.faces[i]].lengths;
      lengths[1] = spokes[(i + 1) % Valence];
      lengths[2] = spokes[i];
    }
  }

  template <int Valence>
  [[gnu::always_inline]] static Relief<Valence> relief_of(const RingFrame<Valence>& ring,
                                                          const Patch& patch,
                                                          const Points& points) {
    Relief<Valence> relief;
    for (int i = 0; i < Valence; ++i) {
      relief.mean += relief.ring[i] = ring.height({ring.x[i], ring.y[i], ring.z[i]});
    }
    relief.mean /= Valence;
    int64_t sizes = 0;
    const int64_t level = ring.height(ring.origin) + relief.mean;
    for (int i = 0; i < Valence; ++i) {
      const uint32_t tip = patch.tips[i] == cap ? patch.ring[i] : patch.tips[i];
      const int64_t above = ring.height(ring.in_axes(points.cells[tip])) - level;
      relief.tips += above;
      sizes += std::abs(above);
    }
    relief.roughness = quarter_octaves((sizes >> fraction) + 4);
    relief.tips /= Valence;
    return relief;
  }

  // Sets x and y.
  template <int Valence, class Coder>
  [[gnu::always_inline]] void code_across(const Task<Coder>& task, const RingFrame<Valence>& ring,
                                          const Relief<Valence>& relief, Long3& own) {
    Habits& habits = habits_[Valence - least_valence];
    int64_t guess_x = ring.origin.x << fraction;
    int64_t guess_y = ring.origin.y << fraction;
    uint32_t number = 0;
    Figure figure{};
    if (Valence > 3 && task.has_anchors) {
      figure = figure_of(ring);
      SymbolModel<16>& model = habits.anchors[figure.context];
      if constexpr (Coder::is_encoder)
        number = likeliest_anchor(ring, figure.turn, model, dvec2(own - ring.origin));
      number = task.coder.code(model, number);
    }
    int kind = 0, hint_x = 0, hint_y = 0;
    int64_t lean = 0;
    if (number != 0 && number < anchors<Valence>.size()) {
      const Anchor& anchor = anchors<Valence>[number];
      const auto [x, y] = place_of(anchor, ring, figure.turn);
      guess_x += x << (fraction - 1);
      guess_y += y << (fraction - 1);
      kind = 1 + anchor.is_parallelogram();
      hint_x = hint_y = relief.roughness / 2;
    } else {
      // The residual is spread as the ring is: y leans on x, and has what spread is left.
      int64_t sum_x = 0, sum_y = 0, xx = 0, xy = 0, yy = 0;
      for (int i = 1; i < Valence; ++i) {
        sum_x += ring.x[i];
        sum_y += ring.y[i];
        xx += ring.x[i] * ring.x[i];
        xy += ring.x[i] * ring.y[i];
        yy += ring.y[i] * ring.y[i];
      }
      xx = Valence * xx - sum_x * sum_x + 1;
      xy = Valence * xy - sum_x * sum_y;
      yy = Valence * yy - sum_y * sum_y;
      lean = std::clamp<int64_t>((xy << lean_bits) / xx, -4 << lean_bits, 4 << lean_bits);
      guess_x += (sum_x << fraction) / Valence;
      guess_y += (sum_y << fraction) / Valence;
      hint_x = quarter_octaves(xx) / 2;
      hint_y = quarter_octaves(yy - (lean * xy >> lean_bits)) / 2;
    }
    ResidualModel& model = across_[kind != 0 ? 2 : task.has_anchors];
    own.x = code_coordinate(task, model, guess_x, own.x, hint_x, habits.across[kind][0]);
    guess_y += lean * ((own.x << fraction) - guess_x) >> lean_bits;
    own.y = code_coordinate(task, model, guess_y, own.y, hint_y, habits.across[kind][1]);
  }

  // From the ring's plane, the height rises with the nearest of the ring, and falls as the tips
  // beyond the ring rise, as in the butterfly scheme. How much is learnt from the signs of the
  // errors.
  template <int Valence, class Coder>
  [[gnu::always_inline]] void code_height(const Task<Coder>& task, const RingFrame<Valence>& ring,
                                          const Relief<Valence>& relief, Long3& own,
                                          SpokeLengths& spokes) {
    Habits& habits = habits_[Valence - least_valence];
    const int64_t x = own.x - ring.origin.x, y = own.y - ring.origin.y;
    const int64_t plane = relief.mean - ring.height({x, y, 0});
    int shortest = UINT8_MAX;
    for (int i = 0; i < Valence; ++i) {
      spokes[i] =
          task.points.length({x - ring.x[i], y - ring.y[i], (plane >> fraction) - ring.z[i]});
      shortest = std::min<int>(shortest, spokes[i]);
    }
    int64_t near = 0, weights = 0;
    for (int i = 0; i < Valence; ++i) {
      const int weight = spoke_weight(spokes[i] - shortest);
      near += weight * relief.ring[i];
      weights += weight;
    }
    near = near / weights - relief.mean;

    const int64_t guess = (ring.origin.z << fraction) + plane +
                          ((habits.ring_gain * near + habits.tip_gain * relief.tips) >> gain_bits);
    const int hint = (4 * relief.roughness + shortest) / 8;
    own.z = code_coordinate(task, height_, guess, own.z, hint, habits.height);
    const int64_t error = (own.z << fraction) - guess;
    const auto nudge = [&](int32_t& gain, int64_t feature) {
      const auto pull = static_cast<int32_t>((error ^ feature) >> 63 | 1);
      gain += 2 * (pull - gain / (2 << gain_bits));  // it stays from -2 to 2
    };
    nudge(habits.ring_gain, near);
    nudge(habits.tip_gain, relief.tips);
  }

  // It is expected halfway between its neighbours on the border.
  template <class Coder>
  [[gnu::noinline]] SpokeLengths code_on_border(const Task<Coder>& task) {
    const Points& points = task.points;
    const Ring& ring = task.patch.ring;
    const int valence = task.patch.valence;
    const auto place = static_cast<int>(std::find(ring.begin(), ring.end(), cap) - ring.begin());
    const ivec3 before = points.cells[ring[(place + valence - 1) % valence]];
    const ivec3 after = points.cells[ring[(place + 1) % valence]];
    const Length chord = points.length(after - before);
    for (int k = 0; k < 3; ++k) {
      const int64_t guess = int64_t{before[k] + after[k]} << (fraction - 1);
      task.cell[k] = static_cast<int32_t>(code_coordinate(
          task, border_, guess, task.given[k], chord / 2 - 4 * points.shift, border_bias_));
    }
    SpokeLengths spokes{};
    for (int i = 0; i < valence; ++i) {
      spokes[i] = ring[i] == cap ? chord : points.length(points.cells[ring[i]] - task.cell);
    }
    return spokes;
  }

  std::array<Habits, most_valence - least_valence + 1> habits_;
  std::array<ResidualModel, 3>
      across_;  // from a centre with no anchors, one among them, and one of them
  ResidualModel height_, border_;
  Bias border_bias_;
};

}  // namespace aqp::p3dw
