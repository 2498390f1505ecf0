// Borůvka's spanning tree, but with all votes between two pieces added up after each round. Along a
// plain tree one wrong vote turns everything beyond it; here it is outvoted.
#include "reconstruct/sign_votes.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "base/disjoint_sets.h"
#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

// Leaves one vote for each pair of different pieces that do not cancel.
void tally(std::vector<Vote>& votes, uint32_t piece_count) {
  std::erase_if(votes, [](const Vote& vote) { return vote.a == vote.b; });
  std::vector<size_t> starts(size_t{piece_count} + 1, 0);
  for (Vote& vote : votes) {
    if (vote.a > vote.b) std::swap(vote.a, vote.b);
    ++starts[vote.a];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Vote> by_piece(votes.size());
  for (const Vote& vote : votes) by_piece[--starts[vote.a]] = vote;

  votes.clear();
  std::vector<size_t> place_of(piece_count, SIZE_MAX);
  for (const Vote& vote : by_piece) {
    size_t& place = place_of[vote.b];
    if (place == SIZE_MAX || votes[place].a != vote.a) {
      place = votes.size();
      votes.push_back(vote);
    } else {
      votes[place].weight += vote.weight;
    }
  }
  std::erase_if(votes, [](const Vote& vote) { return vote.weight == 0; });
}

// Joins each piece to the neighbour that it is surest about.
Signs join_surest(std::span<const Vote> votes, uint32_t piece_count) {
  std::vector<Vote> surest(piece_count);
  for (const Vote& vote : votes) {
    for (const uint32_t piece : {vote.a, vote.b}) {
      if (std::abs(vote.weight) > std::abs(surest[piece].weight)) surest[piece] = vote;
    }
  }
  // Member 2p is piece p as it is, and 2p + 1 the same turned.
  DisjointSets sides(2 * size_t{piece_count});
  for (const auto& [a, b, weight] : surest) {
    if (sides.find(2 * a) / 2 == sides.find(2 * b) / 2) continue;
    sides.unite(2 * a, 2 * b + (weight < 0));
    sides.unite(2 * a + 1, 2 * b + (weight > 0));
  }
  Signs joined{std::vector<bool>(piece_count), std::vector<uint32_t>(piece_count)};
  for (uint32_t p = 0; p < piece_count; ++p) {
    const uint32_t side = sides.find(2 * p);
    joined.is_turned[p] = side % 2 == 1;
    joined.pieces[p] = side / 2 == p ? joined.piece_count++ : joined.pieces[side / 2];
  }
  return joined;
}

}  // namespace

Signs settle_votes(uint32_t item_count, std::vector<Vote> votes) {
  Signs signs{std::vector<bool>(item_count), std::vector<uint32_t>(item_count), item_count};
  std::iota(signs.pieces.begin(), signs.pieces.end(), 0u);
  for (tally(votes, item_count); !votes.empty(); tally(votes, signs.piece_count)) {
    const Signs joined = join_surest(votes, signs.piece_count);
    for (uint32_t i = 0; i < item_count; ++i) {
      if (joined.is_turned[signs.pieces[i]]) signs.is_turned[i].flip();
      signs.pieces[i] = joined.pieces[signs.pieces[i]];
    }
    signs.piece_count = joined.piece_count;
    parallel_for(votes.size(), [&](size_t v) {
      const auto [a, b, weight] = votes[v];
      votes[v] = {joined.pieces[a], joined.pieces[b],
                  joined.is_turned[a] == joined.is_turned[b] ? weight : -weight};
    });
  }
  return signs;
}

}  // namespace aqp::reconstruct
