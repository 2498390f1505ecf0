#include "cli/curve_csv.h"

#include <algorithm>

#include "io/encoding.h"
#include "io/text.h"

namespace aqp::cli {
namespace {

// In quotes where it needs them, and never something that a spreadsheet would run as a formula.
std::string csv_text(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text = fmt::format("'{}", text);
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::vector<std::string> split(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"' && !(is_quoted && line.substr(i, 2) == "\"\"")) {
      is_quoted = !is_quoted;
    } else if (line[i] == separator && !is_quoted) {
      cells.emplace_back();
    } else {
      cells.back() += line[i];
      i += line[i] == '"';
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  return cells;
}

struct Columns {
  char separator;
  size_t count, bytes, rms, codec;  // `codec` is `count` if there is none
};

// Lines above the header, such as a title, are passed over.
Columns find_header(LineReader& lines) {
  for (std::string_view line; lines.next_filled(line);) {
    for (const char separator : {',', ';', '\t', '|'}) {
      const std::vector<std::string> names = split(lower_case(line), separator);
      const auto column = [&](std::string_view name) {
        return static_cast<size_t>(std::find(names.begin(), names.end(), name) - names.begin());
      };
      const Columns columns{separator, names.size(), column("bytes"), column("rms"),
                            column("codec")};
      if (columns.bytes < columns.count && columns.rms < columns.count) return columns;
    }
  }
  fail(Fault::corrupt, "no line names the columns; start the table with codec,bytes,rms");
}

RatePoint read_point(const std::vector<std::string>& cells, const Columns& columns,
                     const LineReader& lines) {
  const auto number = [&](size_t column, std::string_view name, double least) {
    const std::optional<double> value = to_number(cells[column]);
    if (!value || !(*value >= least && *value < 1e30)) {
      lines.fail(Fault::corrupt, "{} is {}; give a number, at least {}", name, quote(cells[column]),
                 least);
    }
    return *value;
  };
  const std::string& size = cells[columns.bytes];
  if (size.size() > 4 && size.find_first_not_of("0123456789") == size.size() - 4 &&
      is_digit(size[size.size() - 3])) {
    lines.fail(Fault::corrupt, "bytes is {}, which may or may not be thousands; give plain digits",
               quote(size));
  }
  return {number(columns.bytes, "bytes", 1), number(columns.rms, "rms", 0)};
}

}  // namespace

std::string curves_as_csv(std::span<const Curve> curves) {
  std::string text = "codec,setting,bytes,bpv,triangles,rms,hausdorff,psnr\n";
  for (const Curve& curve : curves) {
    const std::string name = csv_text(curve.name);
    for (const auto& [bytes, rms, own] : curve.points) {
      text += own ? fmt::format("{},{},{:.0f},{:.4f},{},{:.6g},{:.6g},{:.3f}\n", name, own->setting,
                                bytes, own->bpv, own->triangles, rms, own->hausdorff, own->psnr)
                  : fmt::format("{},,{:.0f},,,{:.6g},,\n", name, bytes, rms);
    }
  }
  return text;
}

std::string bd_rates_as_csv(std::span<const Curve> curves, const Curve& anchor) {
  std::string text = "codec,anchor,bd_rate_percent\n";
  for (const Curve& curve : curves) {
    if (&curve == &anchor) continue;
    const std::optional<double> rate = bd_rate(anchor, curve);
    text += fmt::format("{},{},{}\n", csv_text(curve.name), csv_text(anchor.name),
                        rate ? fmt::format("{:.2f}", 100 * *rate) : "");
  }
  return text;
}

std::vector<Curve> read_curves(Source& source, const std::string& name) {
  Utf8Text text(source);
  LineReader lines(text.source());
  const Columns columns = find_header(lines);
  constexpr size_t most = 1000;  // each row costs a pass over both
  if (columns.count > most) lines.fail(Fault::limit, "over {} columns; remove some", most);
  std::vector<Curve> curves;
  for (std::string_view line; lines.next_filled(line);) {
    std::vector<std::string> cells = split(line, columns.separator);
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (cells.empty() || cells[0].starts_with('#')) continue;
    if (cells.size() > columns.count) {
      lines.fail(Fault::corrupt,
                 "{} cells under {} names; put quotes around a cell that holds '{}'", cells.size(),
                 columns.count, columns.separator);
    }
    cells.resize(columns.count + 1);
    const std::string& codec = cells[columns.codec].empty() ? name : cells[columns.codec];
    auto curve =
        std::find_if(curves.begin(), curves.end(), [&](const Curve& c) { return c.name == codec; });
    if (curve == curves.end()) curve = curves.insert(curve, {codec, {}});
    if (curves.size() > most) lines.fail(Fault::limit, "over {} codecs; split the table", most);
    curve->points.push_back(read_point(cells, columns, lines));
  }
  if (curves.empty())
    fail(Fault::corrupt, "the table has no rows; give bytes and rms on each line");
  return curves;
}

}  // namespace aqp::cli
