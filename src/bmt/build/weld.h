// Making one vertex of several: where a surface was only split, or where nothing else will shrink.
#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.h"

namespace aqp::bmt {

// Vertices at one place on open edges, as in an STL or along the seams of a glTF.
struct Rips {
  std::vector<uint32_t> mates;  // for each vertex, the first at its place; empty if there is no rip
  std::vector<uint32_t> open;   // those firsts that would still be on an open edge once welded
};
Rips find_rips(const Mesh& mesh);

// Each vertex gives way to its mate, unless it is locked. A mate that is not locked takes the mean
// position, normal and colour of its group. Vertices keep their numbers.
void weld(Mesh& mesh, std::vector<uint32_t> mates, std::span<const uint8_t> locked);

// Rossignac and Borrel, "Multi-resolution 3D approximations for rendering complex scenes": welds
// all that is not locked in each cube of the finest lattice that leaves at most `goal` triangles.
// It minds no topology, but opens no edge. Returns an estimate of the RMS distance moved.
double cluster(Mesh& mesh, uint32_t goal, std::span<const uint8_t> locked);

}  // namespace aqp::bmt
