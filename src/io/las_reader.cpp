// ASPRS, "LAS Specification", versions 1.0 to 1.4, with point formats 0 to 10.
#include "io/formats.h"
#include "io/mesh_builder.h"
#include "io/numbers.h"
#include "io/text.h"

namespace aqp {
namespace {

// A number in a point record, or some bits of a byte.
struct Field {
  const char* name;
  NumberType type;
  size_t offset;
  int low_bit = 0;
  int bits = 0;

  double of(const uint8_t* record) const {
    if (bits == 0) return load_number(type, record + offset);
    return record[offset] >> low_bit & ((1 << bits) - 1);
  }
};

// The offsets are 0 for what a format does not have.
struct PointFormat {
  size_t size, time, color, infrared;
};

constexpr std::array<PointFormat, 11> point_formats = {{{20, 0, 0, 0},
                                                        {28, 20, 0, 0},
                                                        {26, 0, 20, 0},
                                                        {34, 20, 28, 0},
                                                        {28, 20, 0, 0},
                                                        {34, 20, 28, 0},
                                                        {30, 22, 0, 0},
                                                        {36, 22, 30, 0},
                                                        {38, 22, 30, 36},
                                                        {30, 22, 0, 0},
                                                        {38, 22, 30, 36}}};
constexpr size_t first_wide_format = 6;

std::vector<Field> fields_of(size_t format) {
  using enum Scalar::Type;
  std::vector<Field> fields;
  if (format < first_wide_format) {
    fields = {{"intensity", u16, 12},
              {"return_number", u8, 14, 0, 3},
              {"number_of_returns", u8, 14, 3, 3},
              {"scan_direction", u8, 14, 6, 1},
              {"edge_of_flight_line", u8, 14, 7, 1},
              {"classification", u8, 15, 0, 5},
              {"classification_flags", u8, 15, 5, 3},
              {"scan_angle_rank", i8, 16},
              {"user_data", u8, 17},
              {"point_source_id", u16, 18}};
  } else {
    fields = {{"intensity", u16, 12},
              {"return_number", u8, 14, 0, 4},
              {"number_of_returns", u8, 14, 4, 4},
              {"classification_flags", u8, 15, 0, 4},
              {"scanner_channel", u8, 15, 4, 2},
              {"scan_direction", u8, 15, 6, 1},
              {"edge_of_flight_line", u8, 15, 7, 1},
              {"classification", u8, 16},
              {"user_data", u8, 17},
              {"scan_angle", i16, 18},
              {"point_source_id", u16, 20}};
  }
  if (const size_t at = point_formats[format].time) fields.push_back({"gps_time", f64, at});
  if (const size_t at = point_formats[format].infrared) fields.push_back({"infrared", u16, at});
  return fields;
}

struct LasHeader {
  size_t format;
  size_t record_size;
  uint64_t count;
  dvec3 scale;
  dvec3 offset;
  bool has_coordinate_system;
};

// Leaves the source at the first point.
LasHeader read_header(Source& source) {
  constexpr size_t shortest = 227;
  constexpr size_t long_count_offset = 247;  // from version 1.4
  const auto have = [&](size_t size) {
    const ByteSpan bytes = source.peek(size);
    if (bytes.size() >= size) return bytes.first(size);
    fail(Fault::cut_off, "byte {}: the file ends in its LAS header; {}", bytes.size(),
         remedy::copy_again);
  };
  if (!as_text(have(4)).starts_with("LASF")) {
    fail(Fault::corrupt, "byte 0: a LAS file starts with LASF; check the file, or --from");
  }
  if (have(shortest)[104] >= 0x40) {
    fail(Fault::unsupported, "this is LAZ, which is not read; unpack it with laszip or pdal");
  }
  const size_t first_point = load<uint32_t>(&have(shortest)[96]);
  const ByteSpan head = have(std::max(shortest, first_point));
  LasHeader header{head[104],
                   load<uint16_t>(&head[105]),
                   load<uint32_t>(&head[107]),
                   load<dvec3>(&head[131]),
                   load<dvec3>(&head[155]),
                   as_text(head).find("LASF_Projection") != std::string_view::npos};
  if (head[24] != 1 || header.format >= point_formats.size()) {
    fail(Fault::unsupported, "LAS {}.{} with point format {} is not read; export it as LAS 1.4",
         head[24], head[25], header.format);
  }
  if (first_point < shortest || header.record_size < point_formats[header.format].size) {
    fail(Fault::corrupt, "byte 96: the header's sizes are too small; {}", remedy::export_again);
  }
  if (head[25] >= 4 && head.size() >= long_count_offset + sizeof(uint64_t)) {
    header.count = std::max(header.count, load<uint64_t>(&head[long_count_offset]));
  }
  source.consume(first_point);
  return header;
}

}  // namespace

PagedMesh read_las(Source& source, const ReadOptions& options, Report& report) {
  const LasHeader header = read_header(source);
  const PointFormat& format = point_formats[header.format];
  if (header.has_coordinate_system) {
    report.loss("dropped the name of the coordinate system; the coordinates are unchanged");
  }
  if (header.record_size > format.size) report.loss("dropped the points' waveforms or extra bytes");

  MeshBuilder builder(source, options.paging);
  PagedMesh& mesh = builder.mesh;
  const std::vector<Field> fields = fields_of(header.format);
  for (const Field& field : fields) mesh.add_scalar(field.name, field.type);
  RawColors colors(options.paging);
  bool has_color = false;
  for (uint64_t point = 0; point < header.count; ++point) {
    const ByteSpan record = source.peek(header.record_size);
    if (record.size() < header.record_size) {
      fail(Fault::cut_off, "byte {}: the file ends after {} of {} points; {}", source.position(),
           point, header.count, remedy::copy_again);
    }
    builder.add_vertex(dvec3(load<ivec3>(record.data())) * header.scale + header.offset);
    if (format.color != 0) {
      const vec3 color(load<glm::vec<3, uint16_t>>(&record[format.color]));
      colors.add(vec4(color, RawColors::opaque));
      has_color |= color != vec3(0);
    }
    // Every record has room for every field. Those that the scanner did not fill are all zero.
    for (size_t f = 0; f < fields.size(); ++f) {
      const double value = fields[f].of(record.data());
      if (value == 0) continue;
      mesh.scalars[f].values.resize(point);
      mesh.scalars[f].values.push_back(value);
    }
    source.consume(header.record_size);
  }
  std::erase_if(mesh.scalars, [](const PagedScalar& scalar) { return scalar.values.empty(); });
  if (has_color) mesh.colors = colors.scaled(255);
  return std::move(builder).finish(report);
}

}  // namespace aqp
