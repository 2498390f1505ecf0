#include "io/recognize.h"

#include <cmath>

#include "io/numbers.h"
#include "io/stl_layout.h"
#include "io/text.h"

namespace aqp {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view magic;
  std::string_view what;
  std::string_view remedy;
  size_t offset = 0;
};

constexpr std::string_view export_mesh = "export it as glTF, OBJ or PLY";
constexpr std::string_view export_cloud = "export it as PLY or LAS";
constexpr std::string_view unpack = "unpack it first";

constexpr ForeignFormat foreign_formats[] = {
    {"version https://git-lfs", "a Git LFS pointer", "fetch the real file with 'git lfs pull'"},
    {"/annex/objects/", "a git-annex pointer", "fetch the real file with 'git annex get'"},
    {"ASTM-E57", "an E57 scan", export_cloud},
    {"# .PCD", "a PCD cloud", "convert it with pcl_pcd2ply"},
    {"VERSION 0.7", "a PCD cloud", "convert it with pcl_pcd2ply"},
    {"VERSION .7", "a PCD cloud", "convert it with pcl_pcd2ply"},
    {"NGSP", "an SPZ Gaussian splat", export_cloud},
    {"Kaydara FBX", "an FBX scene", export_mesh},
    {"; FBX", "an FBX scene", export_mesh},
    {"BLENDER", "a Blender scene", export_mesh},
    {"PXR-USDC", "a USD scene", export_mesh},
    {"#usda", "a USD scene", export_mesh},
    {"#VRML", "a VRML scene", export_mesh},
    {"# vtk", "a VTK data set", export_mesh},
    {"ISO-10303-21", "a STEP drawing", export_mesh},
    {"DRACO", "a bare Draco stream", "convert it with draco_decoder"},
    {"\x89PNG", "a PNG image", "give a model"},
    {"\xff\xd8\xff", "a JPEG image", "give a model"},
    {"%PDF", "a PDF document", export_mesh},
    {"PK\x03\x04", "a ZIP archive (or 3MF, USDZ or a spreadsheet)", "unpack or export it"},
    {"\x28\xb5\x2f\xfd", "Zstandard data", "pipe it through zstdcat"},
    {"\3757zXZ", "xz data", "pipe it through xzcat"},
    {"BZh", "bzip2 data", "pipe it through bzcat"},
    {"\x1f\x8b", "gzip inside gzip", "pipe it through zcat"},
    {"7z\xbc\xaf", "a 7-Zip archive", unpack},
    {"Rar!", "a RAR archive", unpack},
    {"ustar", "a tar archive", unpack, 257},
};

[[noreturn]] void refuse(std::string_view what, std::string_view remedy) {
  fail(Fault::unsupported, "this is {}, which is not read; {}", what, remedy);
}

// The same bytes from a pipe as from a file, however many have arrived.
std::string_view head_of(Source& source, size_t size) {
  return as_text(source.peek(size)).substr(0, size);
}

bool looks_like_text(std::string_view head) {
  return trim(head).find('\0') == head.npos;
}

void refuse_foreign(std::string_view head) {
  for (const auto& [magic, what, remedy, offset] : foreign_formats) {
    if (head.substr(std::min(offset, head.size())).starts_with(magic)) refuse(what, remedy);
  }
  if (!trim_front(head).starts_with('<')) return;
  const std::string markup = lower_case(head);
  if (markup.find("<html") != markup.npos || markup.find("<!doctype html") != markup.npos) {
    refuse("an HTML page", "download the raw file, and not the page about it");
  }
  refuse(markup.find("<collada") != markup.npos ? "a COLLADA scene" : "an XML document",
         export_mesh);
}

// [ST][C][N][4][n]OFF, perhaps with the first count glued on.
bool is_off_keyword(std::string_view word) {
  const size_t at = word.find_first_not_of("stcn4");
  if (at == word.npos || !word.substr(at).starts_with("off")) return false;
  return word.find_first_not_of("0123456789", at + 3) == word.npos;
}

std::string_view recognize_text(std::string_view head) {
  MemorySource source(as_bytes(head));
  LineReader lines(source);
  std::string_view line;
  std::string_view likeliest = "obj";  // as long as nothing speaks against it
  for (bool is_first = true; lines.next_filled(line, '#'); is_first = false) {
    const std::string word = lower_case(take_word(line));
    if (is_first && word.starts_with('{')) return "gltf";
    double number = 0;
    const bool number_follows = take_number(line, number);
    const bool is_title = !number_follows && !line.empty() && lower_case(line) != "binary";
    if (is_first && is_off_keyword(word) && !is_title) return "off";
    if (is_first && word == "newmtl")
      refuse("a material library", "give the OBJ file that uses it");
    if (word == "facet" || word == "endsolid") return "stl";
    if (word == "mtllib" || word == "usemtl") return "obj";
    if ((word == "v" || word == "vn" || word == "vt") && number_follows) return "obj";
    if (to_number(word) && number_follows) return "xyz";
    if (word != "o" && word != "g" && word != "s" && word != "f")
      likeliest = word == "solid" ? "stl" : "xyz";
  }
  return likeliest;
}

}  // namespace

bool is_binary_stl(Source& source) {
  constexpr size_t facets_tried = 16;
  const std::string_view head = head_of(source, stl::header_size + facets_tried * stl::facet_size);
  if (head.size() < stl::header_size + stl::facet_size) return false;
  // The count's top byte is no character, up to 150 million facets; past that, expect a NUL or two.
  if (static_cast<uint8_t>(head[stl::header_size - 1]) >= '\t' &&
      std::ranges::count(trim(head), '\0') < 2)
    return false;
  // Other data, read as floats, is as often astronomic or minute as not. Allow for a stray NaN.
  int likely = 0;
  int unlikely = 0;
  for (size_t at = stl::header_size; at + stl::facet_size <= head.size(); at += stl::facet_size) {
    for (const vec3& corner : load<stl::Corners>(&as_bytes(head)[at + stl::corners_offset])) {
      for (const float value : {corner.x, corner.y, corner.z}) {
        if (value == 0 || std::isnan(value)) continue;
        ++(std::abs(value) > 1e-20f && std::abs(value) < 1e10f ? likely : unlikely);
      }
    }
  }
  const size_t count = load<uint32_t>(&as_bytes(head)[stl::comment_size]);
  const bool size_agrees = head.size() == stl::header_size + count * stl::facet_size;
  return size_agrees || likely > 4 * unlikely;
}

std::string_view recognize_format(Source& source) {
  const std::string_view head = head_of(source, 1024);
  std::string_view rest = head;
  if (lower_case(take_word(rest)) == "ply" && !trim_front(rest).empty()) return "ply";
  if (head.starts_with("glTF\2\0"sv) || head.starts_with("glTF\1\0"sv)) return "glb";
  if (head.starts_with("LASF")) return "las";
  if (is_binary_stl(source)) return "stl";
  refuse_foreign(head_of(source, 1024));
  const std::string_view text = head_of(source, 128 << 10);  // room for a licence in comments
  const std::string_view format = recognize_text(text);
  if (format != "off" && !looks_like_text(text.substr(0, 1024))) {
    fail(Fault::unsupported, "not a format that is read; {}, or name it with --from", export_mesh);
  }
  return format;
}

}  // namespace aqp
