#include "bmt/build/islands.h"

#include "base/disjoint_sets.h"

namespace aqp::bmt {
namespace {

// Sorts them, and makes one of those that touch.
void join_runs(std::vector<CellRun>& runs) {
  std::ranges::sort(runs);
  size_t count = 0;
  for (const CellRun& run : runs) {
    if (count != 0 && runs[count - 1].row == run.row && runs[count - 1].end >= run.first) {
      runs[count - 1].end = std::max(runs[count - 1].end, run.end);
    } else {
      runs[count++] = run;
    }
  }
  runs.resize(count);
}

// Unites the runs that overlap in consecutive rows.
DisjointSets connect_runs(std::span<const CellRun> runs) {
  DisjointSets sets(runs.size());
  for (uint32_t above = 0, below = 0; below < runs.size();) {
    const CellRun &a = runs[above], &b = runs[below];
    if (a.row + 1 == b.row && a.first < b.end && b.first < a.end) sets.unite(above, below);
    ++(std::pair(a.row + 1, a.end) < std::pair(b.row, b.end) ? above : below);
  }
  return sets;
}

// Its runs are still where they were found.
void measure_island(Island& island) {
  ivec2 low(INT_MAX), high(INT_MIN);
  for (const auto& [row, first, end] : island.runs) {
    low = glm::min(low, {first, row});
    high = glm::max(high, {end, row + 1});
  }
  // A JPEG has one block of colour for two cells a side. Only a large island is worth the room.
  constexpr int least_aligned_side = 12;
  if (std::min(high.x - low.x, high.y - low.y) >= least_aligned_side) {
    island.alignment = 2;
    low &= ~1;
  }
  island.corner = low;
  island.size = high - low;
  for (CellRun& run : island.runs) run = {run.row - low.y, run.first - low.x, run.end - low.x};
}

// For each column of an island, its first row and the one after its last.
std::vector<ivec2> profile_of(const Island& island) {
  std::vector<ivec2> profile(static_cast<size_t>(island.size.x), {INT_MAX / 2, INT_MIN / 2});
  for (const auto& [row, first, end] : island.runs) {
    for (ivec2& column : std::span(profile.begin() + first, profile.begin() + end)) {
      column = {std::min(column[0], row), row + 1};
    }
  }
  return profile;
}

// Returns the size that they take.
ivec2 drop_islands(std::span<Island* const> islands, int width) {
  std::vector<int> horizon(static_cast<size_t>(width), 0);
  ivec2 size(0);
  for (Island* island : islands) {
    const std::vector<ivec2> profile = profile_of(*island);
    ivec2 best(0, INT_MAX);
    for (int x = 0; x + island->size.x <= width; x += island->alignment) {
      const std::span<const int> under(horizon.begin() + x, profile.size());
      int y = 0;
      for (size_t c = 0; c < under.size() && y < best.y; ++c) {
        y = std::max(y, under[c] - profile[c][0]);
      }
      y += y % island->alignment;
      if (y < best.y) best = {x, y};
    }
    const std::span<int> under(horizon.begin() + best.x, profile.size());
    for (size_t c = 0; c < under.size(); ++c) under[c] = std::max(under[c], best.y + profile[c][1]);
    island->place = best;
    size = glm::max(size, best + island->size);
  }
  return size;
}

}  // namespace

int64_t Island::cell_count() const {
  int64_t count = 0;
  for (const CellRun& run : runs) count += run.end - run.first;
  return count;
}

Island rectangle(const ivec2& size) {
  Island island{{}, size, {}};
  for (int row = 0; row < size.y; ++row) island.runs.push_back({row, 0, size.x});
  return island;
}

Archipelago find_islands(std::span<const Footprint> footprints, const Coverage& coverage) {
  std::vector<CellRun> runs;
  std::vector<CellRun> anchors;  // a run of each footprint
  size_t room = 1 << 16;         // long slivers would otherwise take memory without bound
  for (const Footprint& footprint : footprints) {
    coverage.for_each_run(footprint, [&](const CellRun& run) { runs.push_back(run); });
    anchors.push_back({runs.back().row, runs.back().first, INT_MAX});
    if (runs.size() < room) continue;
    join_runs(runs);
    room = std::max(room, 2 * runs.size());
  }
  join_runs(runs);

  DisjointSets sets = connect_runs(runs);
  Archipelago found;
  std::vector<uint32_t> of_run(runs.size());
  for (uint32_t r = 0; r < runs.size(); ++r) {
    const uint32_t first = sets.find(r);
    if (first == r) found.islands.emplace_back();
    of_run[r] = first == r ? static_cast<uint32_t>(found.islands.size() - 1) : of_run[first];
    found.islands[of_run[r]].runs.push_back(runs[r]);
  }
  for (Island& island : found.islands) measure_island(island);
  for (const CellRun& anchor : anchors) {
    const auto after = static_cast<size_t>(std::ranges::upper_bound(runs, anchor) - runs.begin());
    found.of_footprint.push_back(of_run[after - 1]);
  }
  return found;
}

ivec2 pack(std::span<Island* const> islands, int most_width) {
  std::vector<Island*> order(islands.begin(), islands.end());
  std::ranges::stable_sort(order, std::greater(), [](const Island* i) { return i->size.y; });
  int widest = 0;
  double cells = 0;
  for (const Island* island : islands) {
    widest = std::max(widest, island->size.x);
    cells += static_cast<double>(island->cell_count());
  }
  // A few large islands fit much better at one width than at another.
  int best_width = 0;
  int64_t least_area = INT64_MAX;
  for (const double stretch : {0.9, 1.1, 1.3, 1.6}) {
    const auto wanted = static_cast<int>(stretch * std::sqrt(cells));
    const int width = std::max(widest, std::min(wanted, most_width));
    const ivec2 size = drop_islands(order, width);
    if (int64_t{size.x} * size.y >= least_area) continue;
    least_area = int64_t{size.x} * size.y;
    best_width = width;
  }
  return drop_islands(order, best_width);
}

}  // namespace aqp::bmt
