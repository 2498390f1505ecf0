#include "aqp/wavelet/lifting.h"

#include "mesh/domain.h"

namespace aqp {
namespace {

// In 32nds. 4 would keep the mean exactly; 5 leaves the wavelets nearer to orthogonal to the level
// before them.
constexpr uint32_t update_weight = 5;

// 12 x - (the sum of the ring - 6 x) for each sample x: all that the prediction takes from the ends
// of an edge, in 32nds.
PatchGrid<Fixed> sharpen(const PatchGrid<Fixed>& coarse) {
  const PatchLayout& layout = coarse.layout();
  PatchGrid<Fixed> sharp(layout, coarse.level());
  const ptrdiff_t up = coarse.stride();
  const int cells = coarse.cells();
  coarse.for_each_patch([&](uint32_t patch) {
    for (int v = 0; v <= cells; ++v) {
      const Fixed* x = &coarse.at(patch, {0, v});
      Fixed* out = &sharp.at(patch, {0, v});
      for (int u = 0; u <= cells; ++u, ++x) {
        out[u] = 18 * x[0] - (x[1] + x[up] + x[up - 1] + x[-1] + x[-up] + x[1 - up]);
      }
    }
  });
  for (uint32_t vertex = 0; vertex < layout.vertex_count; ++vertex) {
    const std::vector<PatchCorner>& star = layout.stars[vertex];
    const Fixed x = coarse.at(star[0]);
    Fixed spokes;
    for (const PatchCorner& place : star) spokes += coarse.wedge(place)[0] - x;
    const Fixed value = 12 * x - spokes.scaled(flat_valence, static_cast<int>(star.size()));
    sharp.for_each_copy(vertex, [&](Fixed& copy) { copy = value; });
  }
  return sharp;
}

PatchGrid<Fixed> predict(PatchGrid<Fixed>& coarse) {
  coarse.fill_halos();
  const PatchGrid<Fixed> sharp = sharpen(coarse);
  PatchGrid<Fixed> fine(coarse.layout(), coarse.level() + 1);
  const ptrdiff_t up = coarse.stride();
  const int cells = coarse.cells();
  fine.for_each_patch([&](uint32_t patch) {
    for (int v = 0; v <= cells; ++v) {
      const Fixed* x = &coarse.at(patch, {0, v});
      const Fixed* s = &sharp.at(patch, {0, v});
      Fixed* row = &fine.at(patch, {0, 2 * v});
      for (int u = 0; u <= cells; ++u) row[2 * u] = x[u];
      for (int u = 0; u < cells; ++u) {
        row[2 * u + 1] = (s[u] + s[u + 1] + 4 * (x[u + up] + x[u + 1 - up])).over_32();
      }
      if (v == cells) break;
      row += fine.stride();
      for (int u = 0; u <= cells; ++u) {
        row[2 * u] = (s[u] + s[u + up] + 4 * (x[u + 1] + x[u + up - 1])).over_32();
      }
      for (int u = 0; u < cells; ++u) {
        row[2 * u + 1] = (s[u + 1] + s[u + up] + 4 * (x[u] + x[u + up + 1])).over_32();
      }
    }
  });
  return fine;
}

// Calls apply(copy, share) at both ends of the edge. A vertex of the domain has as many details
// around it as its valence, so each counts for less or more.
template <class Apply>
void update(PatchGrid<Fixed>& coarse, const WaveletDetail& detail, const Apply& apply) {
  const Fixed regular = (update_weight * detail.value).over_32();
  const Edge edge(detail.sample);
  for (const ivec2& end : {edge.from, edge.to()}) {
    Fixed share = regular;
    if (is_domain_vertex(end, coarse.cells())) {
      const PatchLayout& layout = coarse.layout();
      const uint32_t vertex = layout.patches[detail.patch].corners[end.x == 0 ? 0 : 2];
      share = share.scaled(flat_valence, static_cast<int>(layout.stars[vertex].size()));
    }
    coarse.for_each_copy(detail.patch, end, [&](Fixed& copy) { apply(copy, share); });
  }
}

}  // namespace

PatchGrid<Fixed> synthesize(PatchGrid<Fixed> coarse, std::span<const WaveletDetail> details) {
  for (const WaveletDetail& detail : details) {
    update(coarse, detail, [](Fixed& x, Fixed share) { x = x - share; });
  }
  PatchGrid<Fixed> fine = predict(coarse);
  for (const WaveletDetail& detail : details) {
    fine.for_each_copy(detail.patch, detail.sample, [&](Fixed& x) { x += detail.value; });
  }
  return fine;
}

Decomposition analyze(PatchGrid<Fixed> finest) {
  const PatchLayout& layout = finest.layout();
  Decomposition levels;
  levels.push_back(std::move(finest));
  while (levels.back().level() > 0) {
    PatchGrid<Fixed>& fine = levels.back();
    PatchGrid<Fixed> coarse = subsample(fine);
    const PatchGrid<Fixed> predicted = predict(coarse);
    fine.for_each_sample([&](uint32_t patch, ivec2 sample) {
      fine.at(patch, sample) = fine.at(patch, sample) - predicted.at(patch, sample);
    });
    for (uint32_t patch = 0; patch < layout.patch_count(); ++patch) {
      OwnedSamples(layout, patch, fine.cells()).for_each_odd([&](ivec2 sample) {
        update(coarse, {fine.at(patch, sample), patch, sample},
               [](Fixed& x, Fixed share) { x += share; });
      });
    }
    levels.push_back(std::move(coarse));
  }
  std::reverse(levels.begin(), levels.end());
  return levels;
}

}  // namespace aqp
