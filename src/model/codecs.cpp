#include "model/codecs.h"

#include "apo/decoder.h"
#include "aqp/inspect.h"
#include "aqp/unpack.h"
#include "base/error.h"
#include "bmt/format.h"
#include "catp/decode.h"
#include "model/nodes.h"
#include "p3dw/read.h"

namespace aqp {
namespace {

Content decode_aqp(ContainerReader& reader, const Detail& detail, Report& report) {
  UnpackOptions options{detail.level, detail.triangles, {}, detail.texture};
  if (!detail.keep_structure) return unpack_mesh(reader, options, report);
  if (detail.choose_levels) {
    options.choose_levels = [&](const PatchModel& coarse) {
      return detail.choose_levels(reader.header().source, coarse);
    };
  }
  return unpack_patches(reader, options, report);
}

Content decode_bmt(ContainerReader& reader, const Detail& detail, Report& report) {
  return read_nodes(bmt::open(reader), reader, detail, report);
}

Content decode_p3dw(ContainerReader& reader, const Detail& detail, Report& report) {
  p3dw::ReadOptions options{detail.level,
                            detail.triangles ? detail.triangles : detail.whole_triangles, 0,
                            detail.take_level};
  if (detail.smallest_detail)
    options.smallest_detail = detail.smallest_detail(reader.header().source);
  Mesh mesh = p3dw::read(reader, options, report);
  reader.finish(report, detail.stops_early());
  return mesh;
}

Content decode_catp(ContainerReader& reader, const Detail& detail, Report& report) {
  return read_nodes(catp::open(reader), reader, detail, report);
}

Content decode_apo(ContainerReader& reader, const Detail& detail, Report& report) {
  const SourceInfo& source = reader.header().source;
  apo::OctreeModel model = apo::read_model(
      reader, {detail.level, detail.smallest_detail ? detail.smallest_detail(source) : 0}, report);
  model.coarse.origin = source.origin;
  if (detail.keep_structure) return model;
  return apo::to_mesh(model);
}

constexpr std::array codecs{
    CodecEntry{Codec::aqp, "aqp", decode_aqp, inspect_aqp, aqp_chunk_kind},
    CodecEntry{Codec::bmt, "bmt", decode_bmt, bmt::inspect, bmt::chunk_kind},
    CodecEntry{Codec::p3dw, "p3dw", decode_p3dw, p3dw::inspect, p3dw::chunk_kind},
    CodecEntry{Codec::catp, "catp", decode_catp, catp::inspect, catp::chunk_kind},
    CodecEntry{Codec::apo, "apo", decode_apo, apo::inspect, apo::chunk_kind},
};

}  // namespace

const CodecEntry& find_codec(Codec id) {
  for (const CodecEntry& codec : codecs) {
    if (codec.id == id) return codec;
  }
  fail_unknown(id);
}

void report_input(Report& report, std::string_view format, uint64_t bytes,
                  const SourceInfo& source) {
  report.figure("input_format", format);
  report.figure("input_bytes", bytes);
  report.figure("input_vertices", source.vertices);
  report.figure("input_triangles", source.triangles);
}

}  // namespace aqp
