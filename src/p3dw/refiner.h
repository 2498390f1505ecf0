// Undoes conquests: the connectivity of the next level, from that of this one.
#pragma once

#include "p3dw/coders.h"
#include "p3dw/gate_model.h"

namespace aqp::p3dw {

// Where a vertex was put.
struct Patch {
  Ring ring;
  Ring tips;   // of the faces beyond the ring's edges, just then
  Ring faces;  // face i has the corners ring[i], ring[i + 1] and the vertex
  int valence;
};

class Refiner {
 public:
  HalfEdges edges;  // whoever places a vertex measures its spokes
  std::vector<uint32_t> seeds;
  std::vector<uint32_t> joints{cap};

  // Adds `count` vertices, numbered from `first`, and returns where. A decoder's `conquest` has
  // only the visits.
  template <class Coder>
  std::span<const Patch> undo(Coder& coder, Pass pass, const Conquest& conquest, uint32_t first,
                              uint32_t count) {
    make_room(first, count);
    const uint8_t* valences = conquest.valences.data();
    for (size_t i = 0, component = 0; i + 1 < conquest.visits.size(); i += 2, ++component) {
      const uint32_t skipped = conquest.visits[i], turns = conquest.visits[i + 1];
      if (skipped >= seeds.size() - component || turns >= most_turns) {
        fail_damaged("a conquest starts nowhere");
      }
      component += skipped;
      uint32_t& seed = seeds[component];
      const uint32_t tail = edges.tail(seed), head = edges.head(seed);
      front_.start(edges, seed);
      for (auto wave = front_.next_wave(); !wave.empty(); wave = front_.next_wave()) {
        if (pass == Pass::cleansing) {
          undo_cleansing(coder, wave, valences);
        } else {
          undo_decimation(coder, wave, valences);
        }
      }
      // If it was a patch's gate, it is now the first edge of its face.
      if (edges.tail(seed) != tail || edges.head(seed) != head) seed -= HalfEdges::corner(seed);
      for (uint32_t turn = 0; turn <= turns; ++turn) seed = edges.turn_right(seed);
    }
    if (next_patch_ != patches_end_) fail_damaged("a conquest has too few vertices");
    return {patches_.data(), count};
  }

  void reserve_patches(size_t count) { patches_.reserve(count); }
  void age() { model_.age(); }

 private:
  void make_room(uint32_t first, uint32_t count) {
    next_face_ = edges.face_count();
    const uint64_t faces = next_face_ + 2 * uint64_t{count};
    if (faces > HalfEdges::most_faces) fail_damaged("it has too many faces");
    edges.faces.resize(static_cast<size_t>(faces));
    front_.clear(edges.faces.size(), size_t{first} + count, joints);
    if (patches_.size() < count) patches_.resize(count);
    next_patch_ = patches_.data();
    patches_end_ = next_patch_ + count;
    next_vertex_ = first;
  }

  // An encoder's next valence, as a symbol.
  template <class Coder>
  static uint32_t take_symbol(const uint8_t*& valences) {
    if (!Coder::is_encoder) return 0;
    const int valence = *valences++;
    return valence == null_patch ? 0 : static_cast<uint32_t>(1 + valence - least_valence);
  }

  template <class Coder>
  void undo_cleansing(Coder& coder, std::span<const uint32_t> wave, const uint8_t*& valences) {
    for (const uint32_t gate : wave) {
      if (front_.is_conquered(gate)) continue;
      if (coder.code(model_.cleansing(edges, gate), take_symbol<Coder>(valences)) == 0) {
        front_.pass_null_patch(edges, gate, head_minus);  // the signs of this pass decide nothing
      } else {
        insert<0, Pass::cleansing>(gate);
      }
    }
  }

  template <class Coder>
  [[gnu::noinline]] void undo_decimation(Coder& coder, std::span<const uint32_t> wave,
                                         const uint8_t*& valences) {
    if (prospects_.size() < wave.size()) prospects_.resize(2 * wave.size());
    GateModel::survey(edges, front_, wave, prospects_.data());
    for (size_t i = 0; i < wave.size(); ++i) {
      const uint32_t gate = wave[i];
      if (front_.is_conquered(gate)) continue;
      const Prospect& prospect = prospects_[i];
      uint32_t symbol = take_symbol<Coder>(valences);
      if (!is_compact<Coder> || !front_.is_conquered(prospect.side)) {
        symbol = coder.code(model_.decimation(prospect, front_), symbol);
      }
      switch (symbol == 0
                  ? -1
                  : shape_number(static_cast<int>(symbol) - 1 + least_valence, prospect.signs)) {
        case 0:
          insert<0>(gate);
          break;
        case 1:
          insert<1>(gate);
          break;
        case 2:
          insert<2>(gate);
          break;
        case 3:
          insert<3>(gate);
          break;
        case 4:
          insert<4>(gate);
          break;
        case 5:
          insert<5>(gate);
          break;
        case 6:
          insert<6>(gate);
          break;
        case 7:
          insert<7>(gate);
          break;
        case 8:
          insert<8>(gate);
          break;
        default:
          front_.pass_null_patch(edges, gate, prospect.signs);
      }
    }
  }

  // A template, so that its loops unroll.
  template <int Number, Pass Undone = Pass::decimation>
  [[gnu::noinline]] void insert(uint32_t gate) {
    constexpr Shape shape = shapes[Number];
    constexpr int valence = shape.valence;
    if (next_patch_ == patches_end_) fail_damaged("a conquest has too many vertices");
    Patch& patch = *next_patch_++;
    Ring rim{gate, HalfEdges::next(gate), HalfEdges::previous(gate)};
    Ring firsts{gate - HalfEdges::corner(gate)};  // of the faces around the new vertex
    front_.conquer(gate);
    for (int step = 0; step < valence - 3; ++step) {
      const int at = shape.steps[step];
      const uint32_t inner = edges.twin(rim[at]);
      if (front_.is_conquered(inner)) fail_damaged("two patches overlap");
      front_.conquer(inner);
      firsts[step + 1] = inner - HalfEdges::corner(inner);
      for (int i = step + 3; i > at + 1; --i) rim[i] = rim[i - 1];
      rim[at] = HalfEdges::next(inner);
      rim[at + 1] = HalfEdges::previous(inner);
    }
    for (int i = valence - 2; i < valence; ++i) {
      firsts[i] = HalfEdges::first_of(next_face_++);
      front_.conquer(firsts[i]);
    }

    Ring ring, exits;
    std::array<Length, valence> lengths;
    for (int i = 0; i < valence; ++i) {
      patch.ring[i] = ring[i] = edges.tail(rim[i]);
      exits[i] = edges.twin(rim[i]);
      patch.tips[i] = edges.tip(exits[i]);
      lengths[i] = edges.length(rim[i]);
    }
    patch.valence = valence;
    const uint32_t vertex = next_vertex_++;
    for (int i = 0; i < valence; ++i) {
      const int after = (i + 1) % valence, before = (i + valence - 1) % valence;
      HalfEdges::Face& face = edges.faces[patch.faces[i] = HalfEdges::face(firsts[i])];
      face.corners = {ring[i], ring[after], vertex};
      face.lengths[0] = lengths[i];
      face.twins = {exits[i], firsts[after] + 2, firsts[before] + 1};
      edges.twin(exits[i]) = firsts[i];
    }
    front_.pass_patch(edges, Undone, shape, ring, exits);
  }

  Front front_;
  GateModel model_;
  std::vector<Prospect> prospects_;
  std::vector<Patch> patches_;
  Patch* next_patch_ = nullptr;
  Patch* patches_end_ = nullptr;
  uint32_t next_face_ = 0;
  uint32_t next_vertex_ = 0;
};

}  // namespace aqp::p3dw
