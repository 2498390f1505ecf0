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
  KindNamer chunk_kind;
};

// Throws Fault::unsupported for a codec that we do not know.
const CodecEntry& find_codec(Codec id);

// Tells --stats of a tool's input.
void report_input(Report& report, std::string_view format, uint64_t bytes,
                  const SourceInfo& source);

}  // namespace aqp
