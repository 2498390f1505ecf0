// The mesh so far, and the stream that takes it to its next level. An encoder goes through it just
// as a decoder will, with a script of what is to come.
#pragma once

#include "p3dw/attribute_model.h"
#include "p3dw/base_mesh.h"
#include "p3dw/point_model.h"

namespace aqp::p3dw {

// What an encoder is to write, or where a decoder puts the lists that it reads.
struct Script {
  // Of all vertices, in the decoder's order and without the cap.
  std::span<const ivec3> points;
  std::span<const Channels> attributes;

  BaseLists base;
  Conquest cleansing, decimation;
  uint32_t cleansed = 0, decimated = 0;  // vertices

  // What the last level has besides: vertices that no face has, and these.
  std::vector<uint32_t> set_aside;  // each corner less that of the triangle before, by fold_sign()
  std::vector<uint32_t> flipped;    // how many faces are passed over before each
};

class Progression {
 public:
  // `directory` must outlive it. Each call below takes what it needs of it as given.
  explicit Progression(const Directory& directory)
      : directory_(directory), attribute_model_(directory) {}

  const HalfEdges& edges() const { return refiner_.edges; }
  // The cap is the first of these.
  const Points& points() const { return points_; }
  const std::vector<Channels>& attributes() const { return attributes_; }
  uint32_t vertex_count() const { return static_cast<uint32_t>(points_.cells.size() - 1); }

  void reserve(size_t vertices) {
    const size_t faces = 2 * vertices + vertices / 8;  // and some for handles and holes
    refiner_.edges.faces.reserve(faces);
    refiner_.reserve_patches(vertices / 3);
    points_.cells.reserve(vertices + 1);
    if (!attribute_model_.is_empty()) attributes_.reserve(vertices + 1);
  }

  // A chunk may add only so many vertices, faces and entries of lists.
  void allow(uint64_t items) { allowance_ = items; }
  uint64_t allowance() const { return allowance_; }

  template <class Coder>
  void code_level(Coder& coder, size_t level, Script& script) {
    code_precision(coder, directory_.levels[level].shift, script);
    if (level == 0) return code_base(coder, script);
    refiner_.age();
    point_model_.age();
    script.cleansed = code_number(coder, count_model_, script.cleansed);
    script.decimated = code_number(coder, count_model_, script.decimated);
    code_conquest(coder, Pass::cleansing, script.cleansing, script.cleansed, script);
    code_conquest(coder, Pass::decimation, script.decimation, script.decimated, script);
  }

  // It follows the last level.
  template <class Coder>
  void code_rest(Coder& coder, Script& script) {
    if (vertex_count() > directory_.levels.back().vertices)
      fail_damaged("it has too many vertices");
    code_loose_vertices(coder, directory_.levels.back().vertices - vertex_count(), script);
    code_list(coder, script.set_aside);
    code_list(coder, script.flipped);
  }

 private:
  // Enough for the encoder to tell whether anchors pay, once their frequencies are learnt.
  static constexpr size_t trial_patches = 6000;
  static constexpr ptrdiff_t lookahead = 8;  // in patches

  void spend(uint64_t items) {
    if (items > allowance_) fail_damaged("a level has more than its size bears out");
    allowance_ -= items;
  }

  // Returns the number of the first.
  uint32_t add_vertices(uint32_t count) {
    spend(count);
    if (uint64_t{vertex_count()} + count > directory_.levels.back().vertices)
      fail_damaged("it has too many vertices");
    points_.cells.resize(points_.cells.size() + count);
    if (!attribute_model_.is_empty()) attributes_.resize(points_.cells.size());
    return vertex_count() + 1 - count;
  }

  template <class Coder>
  ivec3 given_cell(const Script& script, uint32_t vertex) const {
    return given<Coder>(script.points, vertex - 1) >> points_.shift;
  }

  template <class Coder>
  void code_list(Coder& coder, std::vector<uint32_t>& list) {
    const uint32_t count = code_number(coder, count_model_, static_cast<uint32_t>(list.size()));
    spend(count);
    list.resize(count);
    std::array<NumberModel, 4> models;
    uint32_t context = 0;
    for (uint32_t& entry : list) {
      entry = code_number(coder, models[context], entry);
      context = (2 * context + (entry != 0)) % models.size();
    }
  }

  // The bits that the vertices so far gain are as good as random.
  template <class Coder>
  void code_precision(Coder& coder, int shift, const Script& script) {
    const auto gained = static_cast<uint32_t>(points_.shift - shift);
    points_.shift = shift;
    points_.last_cell = (1 << (directory_.bits - shift)) - 1;
    for (uint32_t v = 1; gained != 0 && v <= vertex_count(); ++v) {
      const ivec3 finer = given_cell<Coder>(script, v);
      ivec3& cell = points_.cells[v];
      for (int k = 0; k < 3; ++k) {
        cell[k] = cell[k] << gained |
                  static_cast<int32_t>(coder.code_bits(static_cast<uint32_t>(finer[k]), gained));
      }
    }
  }

  template <class Coder>
  void code_raw_points(Coder& coder, uint32_t first, const Script& script) {
    const auto bits = static_cast<uint32_t>(directory_.bits - points_.shift);
    for (uint32_t v = first; v <= vertex_count(); ++v) {
      const ivec3 cell = given_cell<Coder>(script, v);
      for (int k = 0; k < 3; ++k) {
        points_.cells[v][k] =
            static_cast<int32_t>(coder.code_bits(static_cast<uint32_t>(cell[k]), bits));
      }
    }
    for (uint32_t v = first; v < attributes_.size(); ++v) {
      attributes_[v] = attribute_model_.code_raw(coder, given<Coder>(script.attributes, v - 1));
    }
  }

  // With no ring, each is predicted by the one before it.
  template <class Coder>
  void code_loose_vertices(Coder& coder, uint32_t count, const Script& script) {
    const uint32_t first = add_vertices(count);
    if constexpr (is_compact<Coder>) {
      ResidualModel model;
      ResidualModel::Bias bias;
      int size = quarter_octaves(points_.last_cell);
      for (uint32_t v = first, last = v - 1; v <= vertex_count(); last = v++) {
        const ivec3 from = points_.cells[last], offset = given_cell<Coder>(script, v) - from;
        for (int k = 0; k < 3; ++k) {
          const int64_t residual = model.code(coder, offset[k], size / 2, bias);
          size = quarter_octaves(2 * std::abs(residual) + 1);
          points_.cells[v][k] = static_cast<int32_t>((from[k] + residual) & points_.last_cell);
        }
        if (attribute_model_.is_empty()) continue;
        attributes_[v] = attribute_model_.code(coder, attributes_, {&last, 1}, {},
                                               given<Coder>(script.attributes, v - 1));
      }
    } else {
      code_raw_points(coder, first, script);
    }
  }

  template <class Coder>
  void code_base(Coder& coder, Script& script) {
    code_list(coder, script.base.links);
    code_list(coder, script.base.fans);
    code_loose_vertices(coder, build_base(script.base, refiner_), script);
    HalfEdges& edges = refiner_.edges;
    edges.for_each(0, [&](uint32_t edge) {
      // One to the cap is as long as the border edge of its face.
      const uint32_t tail = edges.tail(edge), head = edges.head(edge), tip = edges.tip(edge);
      edges.faces[HalfEdges::face(edge)].lengths[HalfEdges::corner(edge)] = points_.length(
          points_.cells[tail == cap ? tip : tail] - points_.cells[head == cap ? tip : head]);
    });
  }

  // As in the paper: connectivity, then geometry, then colour.
  template <class Coder>
  void code_conquest(Coder& coder, Pass pass, Conquest& conquest, uint32_t count,
                     const Script& script) {
    if (count == 0) return;
    spend(2 * uint64_t{count});
    const uint32_t first = add_vertices(count);
    code_list(coder, conquest.visits);
    const std::span<const Patch> patches = refiner_.undo(coder, pass, conquest, first, count);
    if constexpr (is_compact<Coder>) {
      bool has_anchors = false;
      if constexpr (Coder::is_encoder) {
        const auto size_with = [&](bool anchored) {
          RansEncoder trial;
          PointModel model = point_model_;
          code_points(trial, model, patches.first(std::min(patches.size(), trial_patches)), first,
                      anchored, script);
          return std::move(trial).finish().size();
        };
        has_anchors = pass == Pass::decimation && size_with(true) < size_with(false);
      }
      has_anchors = coder.code_bits(has_anchors, 1) != 0;
      code_points(coder, point_model_, patches, first, has_anchors, script);
      if (!attribute_model_.is_empty()) code_attributes(coder, patches, first, script);
    } else {
      code_raw_points(coder, first, script);
    }
  }

  // The choice of valence is seldom foreseen, so the processor would not fetch these by itself.
  void prefetch_after(const Patch* patch) const {
    __builtin_prefetch(patch + 2 * lookahead);
    for (int i = 0; i < most_valence; ++i) {
      __builtin_prefetch(&points_.cells[patch[lookahead].ring[i]]);
      __builtin_prefetch(&points_.cells[patch[lookahead].tips[i]]);
      __builtin_prefetch(&refiner_.edges.faces[patch[lookahead].faces[i]]);
    }
  }

  template <class Coder>
  void code_points(Coder& coder, PointModel& model, std::span<const Patch> patches, uint32_t vertex,
                   bool has_anchors, const Script& script) {
    for (const Patch& patch : patches) {
      if (&patches.back() - &patch >= 2 * lookahead) prefetch_after(&patch);
      model.code(coder, patch, has_anchors, given_cell<Coder>(script, vertex), vertex, points_,
                 refiner_.edges);
      ++vertex;
    }
  }

  template <class Coder>
  void code_attributes(Coder& coder, std::span<const Patch> patches, uint32_t vertex,
                       const Script& script) {
    for (const Patch& patch : patches) {
      SpokeLengths spokes{};
      for (int i = 0; i < patch.valence; ++i)
        spokes[i] = refiner_.edges.faces[patch.faces[i]].lengths[2];
      const auto ring = std::span(patch.ring).first(static_cast<size_t>(patch.valence));
      attributes_[vertex] = attribute_model_.code(coder, attributes_, ring, spokes,
                                                  given<Coder>(script.attributes, vertex - 1));
      ++vertex;
    }
  }

  const Directory& directory_;
  Refiner refiner_;
  Points points_{{ivec3(0)}, most_grid_bits};
  std::vector<Channels> attributes_;
  PointModel point_model_;
  AttributeModel attribute_model_;
  NumberModel count_model_;
  uint64_t allowance_ = 0;
};

}  // namespace aqp::p3dw
