// Every parser and decoder, as a function of any bytes. libFuzzer and the unit tests both call
// them.
#pragma once

#include <string_view>

#include "model/model.h"

namespace aqp::fuzz {

struct Target {
  std::string_view name;
  // It may throw an Error. Any other exception is a bug.
  void (*run)(ByteSpan bytes);
};

std::span<const Target> targets();
// Null if there is none of that name.
const Target* find_target(std::string_view name);

// So low that a small input which takes much more has slipped past base/allowance.h.
inline constexpr uint64_t low_max_memory = 8 << 20;

// Throws std::logic_error unless the mesh is as a reader must leave it.
Mesh open_mesh(Source& source, const OpenOptions& options, const Detail& detail = {});
// As a mesh, as it is drawn, and cut short.
void open_in_every_way(ByteSpan bytes, const OpenOptions& options);

// Each line of `script` is a server's answer to one request for a golden file.
void read_from_server(ByteSpan script);

}  // namespace aqp::fuzz
