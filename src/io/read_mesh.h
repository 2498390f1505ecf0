// The one way in for meshes and clouds in other people's formats.
#pragma once

#include <string>
#include <vector>

#include "base/report.h"
#include "base/source.h"
#include "mesh/paged_mesh.h"

namespace aqp {

struct ReadOptions {
  std::string format;   // overrules what the content says, if not empty
  std::string columns;  // of a text cloud, if not empty: "x,y,z,_,r,g,b"
  std::string base;     // the folder of the side files; empty is the current one
  Paging paging{};      // glTF's buffers and all texture files are held whole even so
};

struct MeshFile {
  Mesh mesh;
  std::string format;  // "ply", "obj"...
};

struct PagedMeshFile {
  PagedMesh mesh;
  std::string format;
};

// What ReadOptions::format may be.
std::vector<std::string> readable_formats();

// Reports as a loss whatever a Mesh cannot hold, and whatever had to be guessed.
MeshFile read_mesh(Source& source, const ReadOptions& options, Report& report);
// The same mesh and the same warnings, whatever the paging.
PagedMeshFile read_paged_mesh(Source& source, const ReadOptions& options, Report& report);

}  // namespace aqp
