// The holes of an oriented manifold, and their filling.
#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

// The border half-edges of one loop. The head of each is the tail of the one before.
using Hole = std::vector<uint32_t>;

std::vector<Hole> find_holes(std::span<const uint32_t> twins);
double perimeter(const Mesh& mesh, const Hole& hole);

// Appends triangles that match those around each hole in size, and continue their surface smoothly.
// Colours are blended from the rim, and so are UVs if the rim lies in one chart; whatever else
// there is comes from the nearest place on the rim. New normals are zero.
void fill_holes(Mesh& mesh, std::span<const uint32_t> twins, std::span<const Hole> holes);

}  // namespace aqp
