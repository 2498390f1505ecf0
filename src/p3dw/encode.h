// A mesh to a .p3dw (Lavoué, Chevalier and Dupont, "Streaming Compressed 3D Data on the Web using
// JavaScript and WebGL").
#pragma once

#include "base/report.h"
#include "p3dw/format.h"

namespace aqp::p3dw {

struct EncodeOptions {
  Profile profile = Profile::compact;
  GridOptions grid{};
  int normal_bits = 10;  // a normal is then within a quarter of a degree
};

struct Encoded {
  Container file;
  // For each decoded vertex, its number in the mesh. A level has the first so many of them.
  std::vector<uint32_t> order;
};

// Takes any mesh. The last level has all its vertices, on the grid, and all its triangles with
// their windings. Textures and materials become vertex colours; scalars are reported as lost.
Encoded encode(Mesh mesh, const EncodeOptions& options, Report& report);

}  // namespace aqp::p3dw
