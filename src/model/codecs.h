// The one table of codecs, as far as reading goes.
#pragma once

#include <string_view>

#include "container/reader.h"
#include "model/model.h"

namespace aqp {

struct CodecEntry {
  Codec id;
  std::string_view name;  // and extension
  Content (*decode)(ContainerReader& reader, const Detail& detail, Report& report);
  // Gives `facts` the figures that aqp-info shows. It may read the first chunk, and no other.
  void (*inspect)(ContainerReader& reader, Report& facts);
  // Empty for a kind that it does not know.
  std::string_view (*chunk_kind)(uint32_t kind);
};

// Throws Fault::unsupported for a codec that we do not know.
const CodecEntry& find_codec(Codec id);

}  // namespace aqp
