// The two extensions that compress glTF's geometry. Their libraries do the decoding.
#pragma once

#include "io/gltf_document.h"

namespace aqp::gltf {

// Both claim their memory from `document`. `settings` is the EXT_meshopt_compression object of a
// buffer view.
Bytes decode_meshopt(const Node& settings, ByteSpan packed, Document& document);

struct DracoMesh {
  Numbers indices;
  std::map<uint64_t, Numbers> attributes;  // by the ids that KHR_draco_mesh_compression lists
};

DracoMesh decode_draco(ByteSpan packed, Document& document);

}  // namespace aqp::gltf
