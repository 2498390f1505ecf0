// The whole of a tool that turns one codec's file back into a mesh.
#pragma once

#include <string>

namespace aqp::cli {

struct DecoderText {
  std::string name;
  std::string format;  // the one that it takes
  std::string summary;
  std::string example;
};

// Returns the exit status.
int run_decoder(int argc, const char* const* argv, const DecoderText& text);

}  // namespace aqp::cli
