#include "bmt/nexus/source_tag.h"

#include <cmath>
#include <cstdlib>

#include <glm/vector_relational.hpp>

#include "base/error.h"

namespace aqp::nexus {
namespace {

constexpr const char* source_key = "aqp.source";

}  // namespace

Tags tag_source(const SourceInfo& source) {
  std::string text;
  for (const dvec3& point : {source.origin, source.lo, source.hi}) {
    text += fmt::format("{} {} {} ", point.x, point.y, point.z);
  }
  return {{source_key, fmt::format("{}{} {}", text, source.vertices, source.triangles)}};
}

std::optional<SourceInfo> tagged_source(const Tags& tags) {
  const auto tag = tags.find(source_key);
  if (tag == tags.end()) return std::nullopt;
  std::string text = tag->second;
  char* rest = text.data();
  SourceInfo source;
  for (dvec3* point : {&source.origin, &source.lo, &source.hi}) {
    for (int axis = 0; axis < 3; ++axis) (*point)[axis] = std::strtod(rest, &rest);
  }
  source.vertices = std::strtoull(rest, &rest, 10);
  source.triangles = std::strtoull(rest, &rest, 10);
  if (*rest != '\0' || source.vertices == 0 || !source.has_valid_box()) {
    fail_damaged("the tag {} is not an origin and a box", source_key);
  }
  return source;
}

}  // namespace aqp::nexus
