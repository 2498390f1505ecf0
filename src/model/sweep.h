// The one table of codecs, as far as writing goes: each is tried over its range of rates. It is
// apart from codecs.h so that a tool that only reads does not carry the encoders.
#pragma once

#include <string>
#include <vector>

#include "base/report.h"
#include "mesh/mesh.h"
#include "model/curve.h"

namespace aqp {

struct SweepOptions {
  std::vector<std::string> codecs;  // all of them if empty
  bool prefixes = false;            // of each one's finest file, in place of a file for each rate
  bool absolute = false;
};

std::vector<std::string> sweepable_codecs();
// The table's name for what a user called a codec, or Fault::usage.
std::string codec_called(std::string_view name);

// Of the geometry alone: colour is left out, so that the bytes are those that the error paid for.
std::vector<Curve> sweep(const Mesh& model, const SweepOptions& options, Report& report);

}  // namespace aqp
