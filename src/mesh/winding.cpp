#include "mesh/winding.h"

#include "mesh/topology.h"

namespace aqp {

void orient_component(std::span<const Triangle> triangles, uint32_t first,
                      std::span<uint32_t> mates, std::span<Winding> windings) {
  const auto opposite = [](Winding winding) {
    return winding == Winding::kept ? Winding::flipped : Winding::kept;
  };
  std::vector<uint32_t> reached{first};
  windings[first] = Winding::kept;
  size_t flipped = 0;
  for (size_t i = 0; i < reached.size(); ++i) {
    const uint32_t t = reached[i];
    flipped += windings[t] == Winding::flipped;
    for (uint32_t h = 3 * t; h < 3 * t + 3; ++h) {
      const uint32_t mate = mates[h];
      if (mate == none) continue;
      const bool agree = tail(triangles, h) != tail(triangles, mate);
      const Winding due = agree ? windings[t] : opposite(windings[t]);
      Winding& winding = windings[face_of(mate)];
      if (winding == Winding::undecided) {
        winding = due;
        reached.push_back(face_of(mate));
      } else if (winding != due) {
        mates[h] = mates[mate] = none;
      }
    }
  }
  if (2 * flipped <= reached.size()) return;
  for (const uint32_t t : reached) windings[t] = opposite(windings[t]);
}

}  // namespace aqp
