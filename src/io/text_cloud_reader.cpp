// XYZ, PTS and CSV: a row of numbers for each point, perhaps after a title, headings or a count.
#include <cmath>
#include <deque>
#include <limits>

#include "io/columns.h"
#include "io/formats.h"
#include "io/mesh_builder.h"
#include "io/numbers.h"
#include "io/text.h"

namespace aqp {
namespace {

using Fields = std::vector<std::string_view>;

constexpr char spaces = ' ';  // as a separator: any run of spaces and tabs
constexpr std::string_view skipped = "_";

// Spreadsheets put quotes around fields, and pad short rows with empty ones.
void split(std::string_view line, char separator, Fields& fields) {
  fields.clear();
  while (!line.empty()) {
    if (separator == spaces) line = trim_front(line);
    size_t end = 0;
    for (bool quoted = false; end < line.size(); ++end) {
      quoted ^= line[end] == '"';
      if (!quoted && (separator == spaces ? is_space(line[end]) : line[end] == separator)) break;
    }
    fields.push_back(unquote(line.substr(0, end)));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

Fields split(std::string_view line, char separator) {
  Fields fields;
  split(line, separator, fields);
  return fields;
}

bool is_number(std::string_view field) {
  return to_number(field).has_value();
}

bool is_blank(std::string_view field) {
  const std::string word = lower_case(field);
  return word.empty() || word == "na" || word == "n/a" || word == "#n/a" || word == "null";
}

bool is_text(std::string_view field) {
  return !is_number(field) && !is_blank(field);
}

bool is_comment(std::string_view line) {
  line = trim_front(line);
  return line.starts_with('#') || line.starts_with("//") || line.starts_with('%');
}

// The one that yields the most numbers, if that is three or more. So "1,5 2,5 3,5" has decimal
// commas, and "1, 5, 2" has not.
std::optional<char> separator_of(std::string_view line) {
  if (is_comment(line)) return {};
  std::optional<char> best;
  ptrdiff_t most = 2;
  for (const char separator : {';', '|', ',', '\t', spaces}) {
    const Fields fields = split(line, separator);
    const ptrdiff_t numbers = std::ranges::count_if(fields, is_number);
    if (numbers <= most) continue;
    best = separator;
    most = numbers;
  }
  return best;
}

class TextCloudReader {
 public:
  TextCloudReader(Source& source, const ReadOptions& options, Report& report)
      : source_(source),
        lines_(source),
        options_(options),
        report_(report),
        builder_(source, options.paging) {}

  PagedMesh read() && {
    find_first_row();
    name_columns();
    assign_columns();
    for (const Line& line : sample_) read_line(line.text, line.number);
    for (std::string_view line; lines_.next(line);) read_line(line, lines_.number());
    check_count();
    guess_columns(mesh_.scalars, scalar_columns_, report_);
    promote_columns(mesh_, report_);
    return std::move(builder_).finish(report_);
  }

 private:
  struct Line {
    std::string text;
    uint64_t number;
  };

  // A title may have numbers in it too, but the next line does not have them in the same places.
  bool sample_starts_with_row() {
    const auto separator = separator_of(sample_[0].text);
    if (!separator) return false;
    separator_ = *separator;
    const Fields first = split(sample_[0].text, separator_);
    if (std::ranges::none_of(first, is_text)) return true;
    if (!preamble_.empty() && read_headings(preamble_.back().text).size() >= first.size())
      return true;
    const Fields second =
        split(sample_.size() > 1 ? std::string_view(sample_[1].text) : "", separator_);
    size_t alike = 0;
    for (size_t c = 0; c < std::min(first.size(), second.size()); ++c) {
      if (is_text(first[c]) && is_number(second[c])) break;
      alike += is_number(first[c]) && is_number(second[c]);
    }
    return alike >= 3;
  }

  // Of a line before the first point.
  void check_is_no_broken_row(const Line& line) {
    const Fields fields = split(line.text, separator_);
    if (fields.size() < 2 || !is_number(fields[0]) || std::ranges::count_if(fields, is_number) < 2)
      return;
    report_.loss("took line {} for a title, though it starts like a point", line.number);
  }

  void find_first_row() {
    constexpr size_t sample_size = 200;
    constexpr size_t longest_preamble = 1000;
    for (;;) {
      for (std::string_view line; sample_.size() < sample_size && lines_.next(line);) {
        if (!trim(line).empty()) sample_.push_back({std::string(line), lines_.number()});
      }
      if (sample_.empty() || preamble_.size() == longest_preamble) {
        fail(Fault::unsupported,
             "not a format that is read, and no line has the three numbers of a point; "
             "export it as PLY, or name the format with --from");
      }
      if (sample_starts_with_row()) break;
      preamble_.push_back(std::move(sample_.front()));
      sample_.pop_front();
    }
    // Tabs that line columns up are not the marks of empty fields.
    if (separator_ == '\t' && std::ranges::count(split(sample_[0].text, '\t'), "") != 0 &&
        (preamble_.empty() || read_headings(preamble_.back().text).empty())) {
      separator_ = spaces;
    }
    const auto counts =
        std::ranges::count_if(preamble_, [&](const Line& line) { return take_count(line.text); });
    if (counts == 2 && preamble_.size() == 2) {
      fail(Fault::unsupported, "this is a PTX scan, which is not read; export it as PTS or PLY");
    }
    for (const Line& line : preamble_) check_is_no_broken_row(line);
  }

  // PTS has a line with the number of points before each scan.
  bool take_count(std::string_view line) {
    const Fields fields = split(line, separator_);
    const uint32_t count =
        fields.size() == 1 ? to_index(to_number(fields[0]).value_or(-1), none) : none;
    if (count != none) promised_ = promised_.value_or(0) + count;
    return count != none;
  }

  // Our names for them, or nothing if x, y and z are not among them.
  std::vector<std::string> read_headings(std::string_view line) const {
    if (is_comment(line))
      line.remove_prefix(std::min(line.find_first_not_of("#/% \t"), line.size()));
    for (const char separator : {separator_, ',', spaces}) {
      std::vector<std::string> names;
      for (const std::string_view field : split(line, separator)) {
        const bool is_unit = field.starts_with('(') || field.starts_with('[');
        if (!is_unit || separator != spaces) names.push_back(column_name(field));
      }
      if (has_position(names)) return names;
    }
    return {};
  }

  static bool has_position(const std::vector<std::string>& names) {
    return std::ranges::count(names, "x") != 0 && std::ranges::count(names, "y") != 0 &&
           std::ranges::count(names, "z") != 0;
  }

  void name_columns() {
    const Fields first = split(sample_[0].text, separator_);
    if (!options_.columns.empty()) {
      for (const auto name : split(options_.columns, ',')) names_.push_back(column_name(name));
      if (!has_position(names_) || names_.size() > first.size()) {
        fail(Fault::usage, "--columns must name x, y and z, and at most the file's {} columns",
             first.size());
      }
      names_.resize(first.size(), std::string(skipped));
      return;
    }
    for (auto line = preamble_.rbegin(); line != preamble_.rend() && names_.empty(); ++line) {
      names_ = read_headings(line->text);
      // A title may mention X Y Z in passing.
      if (names_.size() > first.size() && separator_ == spaces) names_.clear();
    }
    if (!names_.empty()) {
      names_.resize(std::max(names_.size(), first.size()));
    } else if (promised_ && first.size() == 4) {
      names_ = {"x", "y", "z", "intensity"};
    } else if (promised_ && first.size() == 7) {
      names_ = {"x", "y", "z", "intensity", "r", "g", "b"};
    } else {
      guess_position(first);
    }
  }

  // Surveyors number their points in the first column.
  bool first_column_counts_rows() const {
    std::optional<double> previous;
    bool has_fractions = false;
    for (const Line& line : sample_) {
      const Fields fields = split(line.text, separator_);
      if (fields.size() < 4) continue;
      const auto number = to_number(fields[0]);
      if (!number || *number != std::floor(*number)) return false;
      if (previous && *number != *previous + 1) return false;
      previous = number;
      has_fractions |= fields[1].find_first_of(".,") != std::string_view::npos;
    }
    return has_fractions && sample_.size() > 2;
  }

  void guess_position(const Fields& first) {
    names_.resize(first.size());
    size_t column = 0;
    if (std::ranges::count_if(first, is_number) > 3 && first_column_counts_rows()) {
      names_[column++] = "id";
    }
    for (const char* axis : {"x", "y", "z"}) {
      while (!is_number(first[column])) ++column;
      names_[column++] = axis;
    }
    if (column == 3) return;
    report_.loss("guessed that z is column {}, after x and y; name the columns with --columns",
                 column);
  }

  // For each that is named, and one more.
  std::vector<bool> find_text_columns() const {
    std::vector<bool> has_text(names_.size() + 1);
    for (const Line& line : sample_) {
      if (is_remark(line.text)) continue;
      const Fields fields = split(line.text, separator_);
      for (size_t column = 0; column < std::min(fields.size(), has_text.size()); ++column) {
        if (is_text(fields[column])) has_text[column] = true;
      }
    }
    return has_text;
  }

  void assign_columns() {
    if (names_.size() > most_columns) {
      fail(Fault::limit, "line {}: over {} columns; put each point on a line of its own",
           sample_[0].number, most_columns);
    }
    const std::vector<bool> has_text = find_text_columns();
    if (has_text.back()) names_.emplace_back();  // a remark that the first row lacks
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto found = std::ranges::find(names_, std::string(1, "xyz"[axis]));
      axis_columns_[axis] = static_cast<size_t>(found - names_.begin());
    }
    for (size_t column = 0; column < names_.size(); ++column) {
      if (std::ranges::count(axis_columns_, column) != 0 || names_[column] == skipped) continue;
      if (has_text[column]) {
        report_.loss("ignored column {}, which holds text", column + 1);
      } else {
        scalar_columns_.push_back(column);
        mesh_.add_scalar(names_[column], NumberType::f64);
      }
    }
  }

  // Files that were joined with cat repeat their headings.
  bool is_remark(std::string_view line) const {
    return is_comment(line) || std::ranges::count(preamble_, line, &Line::text) != 0;
  }

  double value_in(size_t column, uint64_t line_number) const {
    const std::string_view field = column < fields_.size() ? fields_[column] : "";
    if (const auto value = to_number(field)) return *value;
    if (is_blank(field)) return std::numeric_limits<double>::quiet_NaN();
    fail(Fault::corrupt, "line {}: {} in column {} is not a number; mend it, or use --columns",
         line_number, quote(field), column + 1);
  }

  void read_line(std::string_view line, uint64_t number) {
    split(line, separator_, fields_);
    if (fields_.empty() || (fields_.size() == 1 && promised_ && take_count(line))) return;
    if (is_remark(line)) return;
    size_t count = fields_.size();
    if (count < names_.size() && separator_ != spaces) {  // its last fields may be there, but empty
      count =
          std::min(names_.size(), static_cast<size_t>(std::ranges::count(line, separator_)) + 1);
    }
    const size_t needed = std::max(std::ranges::max(axis_columns_),
                                   scalar_columns_.empty() ? 0 : scalar_columns_.back());
    const bool ends_in_text = needed + 1 < names_.size();  // which may be absent, or several words
    if (ends_in_text ? count <= needed : count != names_.size()) {
      const bool is_cut = count < names_.size() && number == lines_.number() && source_.at_end();
      fail(is_cut ? Fault::cut_off : Fault::corrupt, "line {}: {}, where the others have {}; {}",
           number, counted(count, "column"), names_.size(),
           is_cut ? remedy::copy_again : "mend or remove the line");
    }
    dvec3 position;
    for (int k = 0; k < 3; ++k)
      position[k] = value_in(axis_columns_[static_cast<size_t>(k)], number);
    builder_.add_vertex(position);
    for (size_t s = 0; s < scalar_columns_.size(); ++s) {
      mesh_.scalars[s].values.push_back(value_in(scalar_columns_[s], number));
    }
  }

  void check_count() {
    const uint64_t count = mesh_.positions.size();
    if (count < promised_.value_or(0)) {
      lines_.fail(Fault::cut_off, "the file ends after {} of the {} points that it counts; {}",
                  count, *promised_, remedy::copy_again);
    }
    if (count > promised_.value_or(count)) {
      report_.warn("read {} points, though the file counts {}", count, *promised_);
    }
  }

  Source& source_;
  LineReader lines_;
  const ReadOptions& options_;
  Report& report_;
  MeshBuilder builder_;
  PagedMesh& mesh_ = builder_.mesh;

  std::vector<Line> preamble_;
  std::deque<Line> sample_;  // the first rows, which settle the layout
  char separator_ = spaces;
  std::optional<uint64_t> promised_;
  std::vector<std::string> names_;  // of each column; empty where it has to be guessed
  std::array<size_t, 3> axis_columns_{};
  std::vector<size_t> scalar_columns_;
  Fields fields_;
};

}  // namespace

PagedMesh read_text_cloud(Source& source, const ReadOptions& options, Report& report) {
  return TextCloudReader(source, options, report).read();
}

}  // namespace aqp
