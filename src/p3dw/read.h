// A .p3dw from a container, as far as it is wanted.
#pragma once

#include <functional>

#include "container/reader.h"
#include "mesh/mesh.h"
#include "p3dw/format.h"

namespace aqp::p3dw {

// The finest level within all of these is read, or else level 0.
struct ReadOptions {
  std::optional<int> level{};
  std::optional<uint64_t> triangles{};
  double smallest_detail = 0;  // in model units; a level may miss details of half an edge
  // It is given each level, before anything of the next is asked of the reader.
  std::function<void(size_t level, const Mesh& mesh)> take_level{};
};

// What a Decoder is made from, and the chunks that it then takes, from level 1 on.
Bytes read_first_level(ContainerReader& reader);
std::vector<uint32_t> find_refinements(const ContainerHead& head, const Directory& directory);
size_t last_wanted_level(const Directory& directory, const ReadOptions& options);

// The caller finishes the reader.
Mesh read(ContainerReader& reader, const ReadOptions& options, Report& report);

// For aqp-info.
void inspect(ContainerReader& reader, Report& facts);
std::string_view chunk_kind(uint32_t kind);

}  // namespace aqp::p3dw
