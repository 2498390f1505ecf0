// What aqp-compare finds, as the JSON that it prints and gates. aqp-compare(1) lists the members.
#pragma once

#include <string>

#include "base/json.h"
#include "geometry/distance.h"
#include "image/image.h"

namespace aqp::cli {

// One of the two files: an image, or else a model.
struct Operand {
  std::string name;
  std::string format;
  uint64_t bytes = 0;
  std::optional<Image> image{};
  Mesh mesh{};
  double diagonal = 0;  // of the box of the model, or of the source that it was made from
  uint64_t source_vertices = 0;
};

// Fails unless both are models that have some extent, or images of one size.
Json measure(const Operand& reference, const Operand& test, const Sampling& sampling,
             bool absolute);

// For people.
std::string as_table(const Json& figures);

}  // namespace aqp::cli
