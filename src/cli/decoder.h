// The whole of a tool that turns one codec's file back into a mesh.
#pragma once

#include <string>

#include "cli/options.h"
#include "model/model.h"

namespace aqp::cli {

struct DecoderText {
  std::string name;
  std::string format;  // the one that it takes
  std::string summary;
  std::string example;
};

// Returns the exit status.
int run_decoder(int argc, const char* const* argv, const DecoderText& text);

// Its parts, for a decoder with other options.

// --level and --triangles.
void add_level_options(Options& options, Detail& detail);
void require_format(const std::string& wanted, const std::string& format);
// Throws Fault::target_missed.
void require_within(std::optional<uint64_t> most_triangles, uint32_t triangles);

}  // namespace aqp::cli
