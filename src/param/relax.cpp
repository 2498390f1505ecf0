#include "param/relax.h"

#include <algorithm>

#include "base/parallel.h"

namespace aqp::param {
namespace {

// Overshooting speeds the slow, smooth modes but leaves noise, so it fades out over the last
// sweeps.
double boost_with(int sweeps_left) {
  return 1.9 - 0.9 * 4 / (3 + sweeps_left);
}

// The rings of some free vertices, in flat arrays. Each vertex stays in the frame that it began in
// until the end, so that the rings hold however many domain edges it crosses.
class Rings {
 public:
  Rings(Embedding& embedding, std::span<const uint32_t> vertices) : embedding_(embedding) {
    const ProgressiveMesh& mesh = embedding.mesh;
    centres_.reserve(vertices.size());
    uint32_t count = 0;
    for (const uint32_t v : vertices) {
      centres_.push_back({v, count, count + mesh.valence(v), Motion()});
      count += mesh.valence(v);
    }
    spokes_.resize(count + lookahead);
    parallel_for(centres_.size(), [&](size_t i) {
      Spoke* spoke = &spokes_[centres_[i].begin];
      mesh.for_each_spoke(centres_[i].vertex, [&](uint32_t h) {
        const Motion motion = embedding.charts[h].inverse() * embedding.charts[next_in_face(h)];
        *spoke++ = {mesh.head(h), motion, embedding.rest(h)};
      });
    });
  }

  void sweep(size_t begin, size_t end, double boost) {
    std::vector<Place>& places = embedding_.places;
    std::vector<RingPoint> ring;
    for (Centre& centre : std::span(centres_).subspan(begin, end - begin)) {
      Place& place = places[centre.vertex];
      const size_t valence = centre.end - centre.begin;
      if (ring.size() < valence) ring.resize(2 * valence);
      for (size_t i = 0; i < valence; ++i) {
        const Spoke& spoke = spokes_[centre.begin + i];
        __builtin_prefetch(&places[spokes_[centre.begin + i + lookahead].vertex]);
        ring[i] = {to_cartesian(spoke.motion(places[spoke.vertex].at) - place.at), spoke.rest};
      }
      const dvec2 to = place.at + from_cartesian(relaxation_step({ring.data(), valence}, boost));
      if (!is_in_face(centre.to_face(to))) {
        const auto [arrived, motion] =
            embedding_.domain.walk({place.face, centre.to_face(place.at)}, centre.to_face(to));
        place.face = arrived.face;
        centre.to_face = motion * centre.to_face;
      }
      place.at = to;
    }
  }

  void settle() {
    for (const Centre& centre : centres_) {
      const auto [face, at] = embedding_.places[centre.vertex];
      embedding_.settle(centre.vertex, {{face, centre.to_face(at)}, centre.to_face});
    }
  }

 private:
  // In spokes. A sweep would otherwise spend half its time waiting for its neighbours' places.
  static constexpr size_t lookahead = 18;

  struct Centre {
    uint32_t vertex;
    uint32_t begin;  // in `spokes_`
    uint32_t end;
    Motion to_face;  // from the frame that it began in
  };
  struct Spoke {
    uint32_t vertex;
    Motion motion;  // from that vertex's frame to the centre's
    RestShape rest;
  };

  Embedding& embedding_;
  std::vector<Centre> centres_;
  std::vector<Spoke> spokes_;
};

// The free vertices, in sets within which none are neighbours.
std::vector<std::vector<uint32_t>> independent_sets(const Embedding& embedding) {
  const ProgressiveMesh& mesh = embedding.mesh;
  std::vector<std::vector<uint32_t>> sets;
  std::vector<uint32_t> set_of(embedding.places.size(), none);
  std::vector<uint32_t> barred_for;
  for (const uint32_t v : mesh.present_vertices()) {
    if (embedding.pinned[v]) continue;
    mesh.for_each_spoke(v, [&](uint32_t h) {
      if (const uint32_t set = set_of[mesh.head(h)]; set != none) barred_for[set] = v;
    });
    uint32_t set = 0;
    while (set < sets.size() && barred_for[set] == v) ++set;
    if (set == sets.size()) {
      sets.emplace_back();
      barred_for.push_back(none);
    }
    set_of[v] = set;
    sets[set].push_back(v);
  }
  return sets;
}

// The vertices of the triangles with the most energy for their area, and those near them.
std::vector<uint32_t> around_worst(const Embedding& embedding,
                                   std::span<const uint32_t> triangles) {
  // That of a stretch of about 4, in one direction; an isometry has 3.
  constexpr double bad_density = 20;
  constexpr size_t most_triangles = 500;
  constexpr int rings_around = 3;
  std::vector<std::pair<double, uint32_t>> worst(triangles.size());
  parallel_for(worst.size(), [&](size_t i) {
    const uint32_t t = triangles[i];
    worst[i] = {embedding.energy(t) / embedding.rests[t].area, t};
  });
  std::erase_if(worst, [&](const auto& entry) { return entry.first < bad_density; });
  std::sort(worst.rbegin(), worst.rend());
  worst.resize(std::min(worst.size(), most_triangles));

  std::vector<uint32_t> vertices;
  std::vector<bool> is_listed(embedding.places.size(), false);
  const auto list = [&](uint32_t v) {
    if (!is_listed[v]) vertices.push_back(v);
    is_listed[v] = true;
  };
  for (const auto& [density, t] : worst) list(embedding.mesh.tail(3 * t));
  size_t done = 0;
  for (int ring = 0; ring <= rings_around; ++ring) {
    for (const size_t end = vertices.size(); done < end; ++done) {
      embedding.mesh.for_each_spoke(vertices[done],
                                    [&](uint32_t h) { list(embedding.mesh.head(h)); });
    }
  }
  return vertices;
}

}  // namespace

void VertexRelaxer::gather(uint32_t vertex) {
  ring_.clear();
  embedding_.mesh.for_each_spoke(vertex, [&](uint32_t h) {
    const dvec2 neighbor = embedding_.charts[h].inverse()(embedding_.corner(next_in_face(h)));
    ring_.push_back({to_cartesian(neighbor - embedding_.places[vertex].at), embedding_.rest(h)});
  });
}

void VertexRelaxer::move(uint32_t vertex, const dvec2& step) {
  const Place& place = embedding_.places[vertex];
  embedding_.settle(vertex, embedding_.domain.walk(place, place.at + from_cartesian(step)));
}

void VertexRelaxer::relax(uint32_t vertex, int steps) {
  if (embedding_.pinned[vertex]) return;
  gather(vertex);
  dvec2 total(0);
  for (int i = 0; i < steps; ++i) {
    const dvec2 step = relaxation_step(ring_, 1);
    for (RingPoint& point : ring_) point.at -= step;
    total += step;
  }
  move(vertex, total);
}

void VertexRelaxer::untangle(uint32_t vertex) {
  if (embedding_.pinned[vertex]) return;
  gather(vertex);
  move(vertex, untangling_step(ring_));
}

void relax(Embedding& embedding, std::span<const uint32_t> vertices, int sweeps) {
  std::vector<uint32_t> free(vertices.begin(), vertices.end());
  std::erase_if(free, [&](uint32_t v) { return embedding.pinned[v]; });
  Rings rings(embedding, free);
  for (int left = sweeps; left > 0; --left) rings.sweep(0, free.size(), boost_with(left));
  rings.settle();
}

void relax_globally(Embedding& embedding, int sweeps) {
  constexpr size_t grain = 1024;
  std::vector<Rings> colors;
  const std::vector<std::vector<uint32_t>> sets = independent_sets(embedding);
  colors.reserve(sets.size());
  for (const std::vector<uint32_t>& set : sets) colors.emplace_back(embedding, set);
  for (int left = sweeps; left > 0; --left) {
    for (size_t i = 0; i < sets.size(); ++i) {
      parallel_blocks(sets[i].size(), grain, [&](size_t begin, size_t end) {
        colors[i].sweep(begin, end, boost_with(left));
      });
    }
  }
  for (Rings& rings : colors) rings.settle();
}

void relax_worst(Embedding& embedding) {
  constexpr int sweeps = 100;
  relax(embedding, around_worst(embedding, embedding.mesh.present_triangles()), sweeps);
}

}  // namespace aqp::param
