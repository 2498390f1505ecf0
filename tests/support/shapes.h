// Meshes whose properties are known. Closed ones are wound outward.
#pragma once

#include "mesh/mesh.h"

namespace aqp::test {

// 8 vertices and 12 triangles.
Mesh box(const vec3& lo, const vec3& hi);
// An octahedron split `splits` times, on the unit sphere: 8 x 4^splits triangles.
Mesh sphere(int splits);
// That sphere with smooth hills and dents, and a colour that follows the position.
Mesh blob(int splits);
// About the z axis, with a centre line of radius 1.
Mesh torus(float tube_radius, uint32_t around, uint32_t across);

// The one open shape: the unit square in the plane z = 0, facing +z, with so many cells a side.
Mesh sheet(uint32_t cells);

Mesh scaled(Mesh mesh, float factor);
// The positions and triangles of both, `second` moved by `shift`.
Mesh merge(const Mesh& first, const Mesh& second, const vec3& shift);

}  // namespace aqp::test
