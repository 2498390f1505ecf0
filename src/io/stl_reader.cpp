// STL, binary and text. It has no indices, so corners with equal coordinates become one vertex.
#include "io/formats.h"
#include "io/mesh_builder.h"
#include "io/numbers.h"
#include "io/recognize.h"
#include "io/stl_layout.h"
#include "io/text.h"
#include "io/welder.h"

namespace aqp {
namespace {

template <class Vector>
uint32_t weld(const Vector& corner, Welder<Vector>& vertices) {
  return vertices(corner + Vector(0));  // the sum turns -0 into 0
}

// Five bits to a channel. Materialise has red lowest and clears the top bit to say so, and marks
// its files with COLOR=. VisCAM and SolidView have blue lowest, and set the top bit.
std::optional<Rgba> facet_color(uint16_t bits, bool is_materialise) {
  if ((bits >> 15 == 0) != is_materialise) return {};
  const auto channel = [&](int shift) { return ((bits >> shift & 31) * 255 + 15) / 31; };
  return Rgba(channel(is_materialise ? 0 : 10), channel(5), channel(is_materialise ? 10 : 0), 255);
}

void read_binary(Source& source, MeshBuilder& builder, Report& report) {
  const ByteSpan header = source.peek(stl::header_size);
  const auto count = load<uint32_t>(&header[stl::comment_size]);
  constexpr std::string_view color_mark = "COLOR=";
  const size_t mark = as_text(header).substr(0, stl::comment_size - sizeof(Rgba)).find(color_mark);
  const bool is_materialise = mark != std::string_view::npos;
  const Rgba plain(is_materialise ? load<Rgb>(&header[mark + color_mark.size()]) : Rgb(255), 255);
  source.consume(stl::header_size);

  PagedMesh& mesh = builder.mesh;
  Welder<vec3> vertices(mesh.paging);
  // A writer that streams cannot go back to fill in the count.
  while (count == 0 ? !source.at_end() : mesh.triangles.size() < count) {
    const ByteSpan facet = source.peek(stl::facet_size);
    if (facet.size() < stl::facet_size) {
      fail(Fault::cut_off, "byte {}: the file ends after {} of {} STL facets; {}",
           source.position(), mesh.triangles.size(), count, remedy::copy_again);
    }
    const auto corners = load<stl::Corners>(&facet[stl::corners_offset]);
    const auto color = facet_color(load<uint16_t>(&facet[stl::spare_offset]), is_materialise);
    if (color || is_materialise) {
      mesh.triangle_colors.resize(mesh.triangles.size(), plain);
      mesh.triangle_colors.push_back(color.value_or(plain));
    }
    mesh.triangles.push_back(
        {weld(corners[0], vertices), weld(corners[1], vertices), weld(corners[2], vertices)});
    source.consume(stl::facet_size);
  }
  // Many writers put COLOR= in the header and leave the spare bits zero, meaning nothing by it.
  const auto is_black = [](const Rgba& color) { return Rgb(color) == Rgb(0); };
  if (std::ranges::all_of(mesh.triangle_colors, is_black)) mesh.triangle_colors.clear();
  report_trailing_data(source, report);
  mesh.positions = std::move(vertices).finish(mesh.triangles);
}

void read_text(Source& source, MeshBuilder& builder, Report& report) {
  LineReader lines(source);
  Welder<dvec3> vertices(builder.mesh.paging);
  std::vector<uint32_t> corners;
  std::string word;
  for (std::string_view line; lines.next_filled(line);) {
    while (!line.empty()) {
      word = lower_case(take_word(line));
      if (word == "end") word += lower_case(take_word(line));
      if (word == "vertex") {
        corners.push_back(weld(lines.point_from(line), vertices));
      } else if (word == "endloop" || word == "endfacet") {
        if (!corners.empty()) builder.add_polygon(corners);
        corners.clear();
      } else if (word == "solid" || word == "endsolid") {
        // The rest is a name, unless the whole file is on this line.
        line.remove_prefix(std::min(line.size(), lower_case(line).find("facet normal")));
      } else if (word != "facet" && word != "normal" && word != "outer" && word != "loop" &&
                 word != "outerloop" && word != "color" && !to_number(word)) {
        const std::string shown = quote(word);
        if (source.at_end()) break;
        lines.fail(Fault::corrupt, "{} is not an STL keyword; mend the line", shown);
      }
    }
  }
  if (word == "endfacet") {
    report.loss("the file has no endsolid, and may be cut off");
  } else if (word != "endsolid" || !corners.empty()) {
    lines.fail(Fault::cut_off, "the file ends before endsolid; {}", remedy::copy_again);
  }
  for (const dvec3& position : std::move(vertices).finish(builder.mesh.triangles)) {
    builder.add_vertex(position);
  }
}

}  // namespace

PagedMesh read_stl(Source& source, const ReadOptions& options, Report& report) {
  MeshBuilder builder(source, options.paging);
  const std::string_view head = as_text(source.peek(stl::header_size));
  // With --from, a binary file may be here that is too odd to be recognised.
  const bool count_is_binary = head.size() >= stl::header_size && head[stl::header_size - 1] == 0;
  if (count_is_binary || is_binary_stl(source)) {
    read_binary(source, builder, report);
  } else {
    read_text(source, builder, report);
  }
  return std::move(builder).finish(report);
}

}  // namespace aqp
