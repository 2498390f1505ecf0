#include "io/ply_records.h"

#include <cmath>

namespace aqp {
namespace {

// In the order of NumberType.
constexpr std::array<std::array<std::string_view, 3>, 8> type_names = {{
    {"char", "int8"},
    {"uchar", "uint8", "byte"},
    {"short", "int16"},
    {"ushort", "uint16"},
    {"int", "int32", "long"},
    {"uint", "uint32", "ulong"},
    {"float", "float32"},
    {"double", "float64"},
}};

constexpr size_t run_bytes = 16 << 10;  // its columns then stay in the cache

NumberType parse_type(std::string_view word, const LineReader& lines) {
  const std::string name = lower_case(word);
  for (size_t type = 0; type < type_names.size() && !name.empty(); ++type) {
    if (std::ranges::count(type_names[type], name) != 0) return static_cast<NumberType>(type);
  }
  lines.fail(Fault::unsupported, "{} is not one of PLY's number types; {}", quote(word),
             remedy::export_again);
}

std::optional<std::endian> parse_format(std::string_view rest, const LineReader& lines) {
  const std::string format = lower_case(take_word(rest));
  if (format == "binary_little_endian") return std::endian::little;
  if (format == "binary_big_endian") return std::endian::big;
  if (format == "ascii") return {};
  lines.fail(Fault::unsupported, "{} is not a PLY encoding; {}", quote(format),
             remedy::export_again);
}

PlyElement parse_element(std::string_view rest, const LineReader& lines) {
  constexpr double most = 0x1p53;
  const std::string name = lower_case(take_word(rest));
  const double count = lines.number_from(rest);
  if (!(count >= 0 && count <= most) || count != std::floor(count)) {
    lines.fail(Fault::corrupt, "{} is not a count; {}", count, remedy::export_again);
  }
  return {name, static_cast<uint64_t>(count), {}};
}

PlyProperty parse_property(std::string_view rest, const LineReader& lines) {
  PlyProperty property;
  std::string_view type = take_word(rest);
  if (lower_case(type) == "list") {
    property.length_type = parse_type(take_word(rest), lines);
    type = take_word(rest);
  }
  property.type = parse_type(type, lines);
  property.name = trim(rest);
  return property;
}

template <class T, std::endian order>
void decode_as(const uint8_t* at, size_t stride, size_t count, PlyColumn& column) {
  column.values.resize(count * column.width);
  for (size_t k = 0; k < column.width; ++k, at += sizeof(T)) {
    for (size_t i = 0; i < count; ++i) {
      column.values[i * column.width + k] = load<T>(at + i * stride, order);
    }
  }
}

void decode_column(NumberType type, std::endian order, const uint8_t* at, size_t stride,
                   size_t count, PlyColumn& column) {
  with_number_type(type, [&]<class T>(T) {
    const auto decode = order == std::endian::little ? decode_as<T, std::endian::little>
                                                     : decode_as<T, std::endian::big>;
    decode(at, stride, count, column);
  });
}

}  // namespace

std::string_view ply_type_name(NumberType type) {
  return type_names[static_cast<size_t>(type)][0];
}

PlyRecords::PlyRecords(Source& source, Report& report)
    : source_(source), report_(report), lines_(source) {
  read_header();
}

void PlyRecords::read_header() {
  std::string_view line;
  if (!lines_.next_filled(line) || lower_case(line) != "ply") {
    lines_.fail(Fault::corrupt, "a PLY file starts with 'ply'; check the file, or --from");
  }
  const auto at_feed = [&] { return as_text(source_.peek(1)).starts_with('\n'); };
  const bool returns_only = lines_.ended_at_return() && !at_feed();
  while (lines_.next_filled(line)) {
    const std::string keyword = lower_case(take_word(line));
    if (keyword == "format") {
      header_.order = parse_format(line, lines_);
    } else if (keyword == "element") {
      header_.elements.push_back(parse_element(line, lines_));
    } else if (keyword == "property" && !header_.elements.empty()) {
      std::vector<PlyProperty>& properties = header_.elements.back().properties;
      if (properties.size() == most_columns) {
        lines_.fail(Fault::limit, "an element has over {} properties; export fewer", most_columns);
      }
      properties.push_back(parse_property(line, lines_));
    } else if (keyword == "comment") {
      header_.comments.emplace_back(trim(line));
    } else if (keyword == "end_header") {
      // A binary body may start with the byte of an LF.
      if (header_.order && lines_.ended_at_return() && !returns_only && at_feed()) {
        source_.consume(1);
      }
      return;
    } else if (keyword == "property" || to_number(keyword)) {
      lines_.fail(Fault::corrupt, "{} is out of place in the header; {}", quote(keyword),
                  remedy::export_again);
    }  // Some exporters write remarks without the word "comment".
  }
  lines_.fail(Fault::cut_off, "the file ends before end_header; {}", remedy::copy_again);
}

size_t PlyRecords::credible_count(const PlyElement& element) const {
  uint64_t least_bytes = 0;
  for (const PlyProperty& property : element.properties) {
    const uint64_t size = header_.order ? size_of(property.type) : 2;
    least_bytes += property.length_type ? 3 * size : size;
  }
  return std::min(element.count, source_.known_remaining() / std::max<uint64_t>(least_bytes, 1));
}

std::string PlyRecords::place(size_t record) const {
  return header_.order ? fmt::format("byte {}", run_start_ + record * run_.stride)
                       : fmt::format("line {}", lines_.number());
}

void PlyRecords::fail_cut_off(const PlyElement& element) const {
  fail(Fault::cut_off, "{}: the file ends after {} of the {} {} records that its header counts; {}",
       place(0), done_, element.count, quote(element.name), remedy::copy_again);
}

size_t PlyRecords::list_length(double value) const {
  const uint32_t length = to_index(value, none);
  if (length == none) {
    fail(Fault::corrupt, "{}: a list cannot hold {} values; {}", place(0), value,
         remedy::export_again);
  }
  return length;
}

ByteSpan PlyRecords::peek_in(const PlyElement& element, size_t count) {
  const ByteSpan bytes = source_.peek(count);
  if (bytes.size() < count) fail_cut_off(element);
  return bytes;
}

void PlyRecords::read_long_lists(const PlyElement& element,
                                 const std::function<void(std::span<const double>)>& take) {
  const NumberType type = element.properties[0].type;
  const NumberType length_type = *element.properties[0].length_type;
  PlyColumn piece;
  for (done_ = 0; done_ < element.count; ++done_) {
    run_start_ = source_.position();
    const ByteSpan head = peek_in(element, size_of(length_type));
    size_t left = list_length(load_number(length_type, head.data(), *header_.order));
    source_.consume(size_of(length_type));
    for (; left != 0; left -= piece.values.size()) {
      const size_t count = std::min(left, run_bytes / size_of(type));
      const ByteSpan bytes = peek_in(element, count * size_of(type));
      decode_column(type, *header_.order, bytes.data(), size_of(type), count, piece);
      source_.consume(count * size_of(type));
      take(piece.values);
    }
    take({});
  }
}

void PlyRecords::decode(const PlyElement& element, size_t column) {
  PlyColumn& own = run_.columns[column];
  decode_column(element.properties[column].type, *header_.order, own.stored, run_.stride,
                run_.count, own);
}

void PlyRecords::read_binary_run(const PlyElement& element, std::span<const size_t> gathered) {
  const auto& properties = element.properties;
  const std::endian order = *header_.order;

  // The first record sets the layout.
  run_start_ = source_.position();
  size_t stride = 0;
  offsets_.clear();
  for (size_t p = 0; p < properties.size(); ++p) {
    run_.columns[p].width = 1;
    if (const auto type = properties[p].length_type) {
      const ByteSpan bytes = peek_in(element, stride + size_of(*type));
      run_.columns[p].width = list_length(load_number(*type, &bytes[stride], order));
      stride += size_of(*type);
    }
    offsets_.push_back(stride);
    stride += run_.columns[p].width * size_of(properties[p].type);
  }

  const ByteSpan bytes = peek_in(element, stride);
  size_t count = std::min(std::clamp(run_bytes, stride, bytes.size()) / stride,
                          static_cast<size_t>(element.count - done_));
  for (size_t p = 0; p < properties.size(); ++p) {
    if (!properties[p].length_type) continue;
    with_number_type(*properties[p].length_type, [&]<class T>(T) {
      const uint8_t* const length = bytes.data() + offsets_[p] - sizeof(T);
      size_t alike = 1;
      while (alike < count && std::memcmp(length, length + alike * stride, sizeof(T)) == 0) ++alike;
      count = alike;
    });
  }

  run_.count = count;
  run_.stride = stride;
  for (size_t p = 0; p < properties.size(); ++p) {
    run_.columns[p].stored = bytes.data() + offsets_[p];
    if (std::ranges::count(gathered, p) == 0) decode(element, p);
  }
  source_.consume(count * stride);
}

void PlyRecords::read_text_record(const PlyElement& element) {
  std::string_view line;
  uint64_t lines_used = 0;
  const auto next_number = [&] {
    if (line.empty()) {
      if (!lines_.next_filled(line)) fail_cut_off(element);
      ++lines_used;
    }
    return lines_.number_from(line);
  };
  for (size_t p = 0; p < element.properties.size(); ++p) {
    PlyColumn& column = run_.columns[p];
    // A cloud's header may lack "element face 0" and still have the faces' list, with no values.
    const bool is_absent = line.empty() && p != 0 && element.name == "vertex";
    column.width = !element.properties[p].length_type ? 1
                   : is_absent                        ? 0
                                                      : list_length(next_number());
    column.values.clear();
    for (size_t k = 0; k < column.width; ++k) column.values.push_back(next_number());
  }
  run_.count = 1;
  if (line.empty()) return;
  // A long record may be wrapped, but then it ends where a line does.
  if (lines_used > 1) {
    lines_.fail(Fault::corrupt, "the line before has too few numbers for a {}; mend it",
                quote(element.name));
  }
  report_.loss("ignored values that the header does not declare for {}", quote(element.name));
}

}  // namespace aqp
