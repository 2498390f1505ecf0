// The PLY container, without regard to what it holds: a header, then the records of each element.
// Turk, "The PLY Polygon File Format".
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/report.h"
#include "io/numbers.h"
#include "io/text.h"

namespace aqp {

struct PlyProperty {
  std::string name;
  NumberType type = NumberType::f32;
  std::optional<NumberType> length_type;  // if it is a list
};

struct PlyElement {
  std::string name;  // in lower case
  uint64_t count = 0;
  std::vector<PlyProperty> properties;
};

struct PlyHeader {
  std::optional<std::endian> order;  // none for text
  std::vector<std::string> comments;
  std::vector<PlyElement> elements;
};

// The values of one property in a run of records; `width` of them for each record.
struct PlyColumn {
  size_t width = 1;
  std::vector<double> values;
  const uint8_t* stored = nullptr;  // the first, as a binary file has it
};

// Records in a row whose lists are equally long, so that they are decoded a column at a time.
struct PlyRun {
  size_t count = 0;
  size_t stride = 0;  // in bytes, in a binary file
  std::vector<PlyColumn> columns;

  // The T that each record has from a column on.
  template <class T>
  std::span<T> gather(size_t column, std::vector<T>& room) const {
    if (room.size() < count) room.resize(count);
    const uint8_t* from = columns[column].stored;
    const size_t step = stride;
    for (T& value : std::span(room).first(count)) {
      std::memcpy(&value, from, sizeof value);
      from += step;
    }
    return std::span(room).first(count);
  }
};

std::string_view ply_type_name(NumberType type);

class PlyRecords {
 public:
  // Reads the header.
  PlyRecords(Source& source, Report& report);

  const PlyHeader& header() const { return header_; }

  // Calls take(run) until all records of the element, which must be the next in the file, are read.
  // The `gathered` columns of a binary file get no values, unless `take` calls decode().
  template <class Take>
  void read(const PlyElement& element, const Take& take, std::span<const size_t> gathered = {}) {
    if (element.properties.empty()) return;
    run_.columns.resize(element.properties.size());
    for (done_ = 0; done_ < element.count; done_ += run_.count) {
      header_.order ? read_binary_run(element, gathered) : read_text_record(element);
      take(std::as_const(run_));
    }
  }

  void decode(const PlyElement& element, size_t column);

  // For a binary element that has one list and nothing else, which may be as long as the model:
  // calls take(piece) with the values of each record, and then take() with none.
  void read_long_lists(const PlyElement& element,
                       const std::function<void(std::span<const double>)>& take);

  // How many of the element's records the bytes that are known to follow could hold.
  size_t credible_count(const PlyElement& element) const;
  // "line 12" or "byte 345", of a record in the latest run.
  std::string place(size_t record) const;
  void finish() { report_trailing_data(source_, report_); }

 private:
  void read_header();
  ByteSpan peek_in(const PlyElement& element, size_t count);
  void read_binary_run(const PlyElement& element, std::span<const size_t> gathered);
  void read_text_record(const PlyElement& element);
  size_t list_length(double value) const;
  [[noreturn]] void fail_cut_off(const PlyElement& element) const;

  Source& source_;
  Report& report_;
  LineReader lines_;
  PlyHeader header_;
  PlyRun run_;
  uint64_t done_ = 0;  // records of the element before this run
  uint64_t run_start_ = 0;
  std::vector<size_t> offsets_;  // of each property's values in a record
};

}  // namespace aqp
