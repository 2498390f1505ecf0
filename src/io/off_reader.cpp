// Geomview's Object File Format: a keyword, three counts, a line for each vertex and for each face.
#include "io/formats.h"
#include "io/mesh_builder.h"
#include "io/numbers.h"
#include "io/text.h"

namespace aqp {
namespace {

class OffReader {
 public:
  OffReader(Source& source, const Paging& paging, Report& report)
      : lines_(source), report_(report), builder_(source, paging) {}

  PagedMesh read() && {
    read_keyword();
    vertex_count_ = read_count();
    const uint32_t face_count = read_count();
    double edge_count = 0;
    take_number(line_, edge_count);
    is_one_line_ = !line_.empty();
    for (uint32_t v = 0; v < vertex_count_; ++v) read_vertex();
    for (uint32_t f = 0; f < face_count; ++f) read_face();
    if (!line_.empty() || lines_.next_filled(line_, '#')) {
      report_.loss("ignored line {} and what follows; the header's counts may be too low",
                   lines_.number());
    }
    builder_.mesh.colors = vertex_colors_.scaled();
    builder_.mesh.triangle_colors = face_colors_.scaled();
    builder_.set_vertex_uvs(uvs_);
    return std::move(builder_).finish(report_);
  }

 private:
  void fill_line() {
    if (!line_.empty() || lines_.next_filled(line_, '#')) return;
    lines_.fail(Fault::cut_off, "the file ends before all that its header counts; {}",
                remedy::copy_again);
  }

  double next_number() {
    fill_line();
    return lines_.number_from(line_);
  }

  // The keyword is optional, and its prefix says what each vertex has.
  void read_keyword() {
    fill_line();
    const std::string lower = lower_case(line_);
    const size_t at = lower.find("off");
    if (at == lower.npos) return;
    const std::string_view prefix = line_.substr(0, at);
    const auto has = [&](char letter) { return lower.find(letter) < at; };
    if (has('4') || (prefix.ends_with('n') && line_[at] == 'O')) {
      lines_.fail(Fault::unsupported, "OFF in other dimensions is not read; export it in three");
    }
    if (lower.find("binary") != lower.npos) {
      lines_.fail(Fault::unsupported, "binary OFF is not read; export it as text, or as PLY");
    }
    has_normals_ = has('n');
    has_colors_ = has('c');
    has_uvs_ = has('t');
    line_.remove_prefix(at + 3);
  }

  uint32_t read_count() {
    const double value = next_number();
    const uint32_t count = to_index(value, none);
    if (count == none) lines_.fail(Fault::corrupt, "{} is not a count; mend the line", value);
    return count;
  }

  // Of the line, unless lines do not mark where a vertex or a face ends.
  std::span<const double> optional_numbers() {
    numbers_.clear();
    while (!is_one_line_ && !line_.empty()) numbers_.push_back(lines_.number_from(line_));
    return numbers_;
  }

  void read_vertex() {
    fill_line();
    builder_.add_vertex(lines_.point_from(line_));
    if (has_normals_) builder_.mesh.normals.emplace_back(lines_.point_from(line_));
    std::span<const double> rest = optional_numbers();
    if (has_uvs_) {
      if (rest.size() < 2) lines_.fail(Fault::corrupt, "a vertex lacks its UV; mend the line");
      uvs_.emplace_back(rest[rest.size() - 2], rest.back());
      rest = rest.first(rest.size() - 2);
    }
    if (has_colors_ && (rest.size() == 3 || rest.size() == 4)) {
      vertex_colors_.set(builder_.mesh.positions.size() - 1, rest);
    } else if (!rest.empty()) {
      report_.loss("ignored numbers after the vertices; if they are colours, start with COFF");
    }
  }

  void read_face() {
    corners_.clear();
    for (uint32_t left = read_count(); left != 0; --left) {
      const double index = next_number();
      corners_.push_back(to_index(index, vertex_count_));
      if (corners_.back() != none) continue;
      lines_.fail(Fault::corrupt, "a face names vertex {}, but there are {}; {}", index,
                  vertex_count_, remedy::export_again);
    }
    size_t triangle = builder_.mesh.triangles.size();
    builder_.add_polygon(corners_);
    const std::span<const double> rest = optional_numbers();
    if (rest.size() == 3 || rest.size() == 4) {
      for (; triangle < builder_.mesh.triangles.size(); ++triangle)
        face_colors_.set(triangle, rest);
    } else if (!rest.empty()) {
      report_.loss("ignored numbers after the faces that are not RGB colours");
    }
  }

  LineReader lines_;
  Report& report_;
  std::string_view line_;  // what is left of it
  bool is_one_line_ = false;
  bool has_normals_ = false;
  bool has_colors_ = false;
  bool has_uvs_ = false;
  uint32_t vertex_count_ = 0;
  MeshBuilder builder_;
  RawColors vertex_colors_{builder_.mesh.paging};
  RawColors face_colors_{builder_.mesh.paging};
  PagedArray<vec2> uvs_{builder_.mesh.paging};
  std::vector<double> numbers_;
  std::vector<uint32_t> corners_;
};

}  // namespace

PagedMesh read_off(Source& source, const ReadOptions& options, Report& report) {
  return OffReader(source, options.paging, report).read();
}

}  // namespace aqp
