#include "io/mtl.h"

#include <algorithm>

#include "io/encoding.h"
#include "io/file_source.h"
#include "io/mesh_builder.h"
#include "io/side_files.h"
#include "io/text.h"

namespace aqp {
namespace {

// Options come first, and the rest is the file's name, spaces and all.
void parse_texture(std::string_view rest, MtlMaterial& material) {
  for (;;) {
    std::string_view after = rest;
    const std::string option = lower_case(take_word(after));
    if (!option.starts_with('-') || after.empty()) break;
    vec2 values(option == "-s" ? 1 : 0);
    int count = 0;
    for (double value = 0; count < 3 && take_number(after, value); ++count) {
      if (count < 2) values[count] = static_cast<float>(value);
    }
    if (count == 0) take_word(after);  // -clamp on
    if (option == "-s") material.uv_scale = values;
    if (option == "-o") material.uv_offset = values;
    rest = after;
  }
  material.texture = unquote(rest);
}

// One number stands for a grey.
void parse_color(std::string_view rest, vec4& color) {
  double value = 0;
  if (!take_number(rest, value)) return;  // "spectral" or "xyz"
  vec3 rgb(static_cast<float>(value));
  for (int c = 1; c < 3 && take_number(rest, value); ++c) rgb[c] = static_cast<float>(value);
  const bool is_bytes = std::max({rgb.r, rgb.g, rgb.b}) >= 2;
  color = vec4(is_bytes ? rgb / 255.0f : rgb, color.a);
}

void parse_library(Source& source, const std::string& folder, MaterialLibrary& library) {
  const bool is_ours = as_text(source.peek(mtl_signature.size())).starts_with(mtl_signature);
  LineReader lines(source);
  MaterialLibrary found;
  MtlMaterial* material = nullptr;
  bool has_opacity = false;
  for (std::string_view line; lines.next_filled(line);) {
    const std::string keyword = lower_case(take_word(line));
    double value = 0;
    if (keyword == "newmtl") {
      material = &found[std::string(trim(line))];
      material->folder = folder;
      has_opacity = false;
    } else if (!material) {
      continue;
    } else if (keyword == "kd") {
      parse_color(line, material->color);
    } else if (keyword == "map_kd") {
      parse_texture(line, *material);
    } else if (keyword == "d" && take_number(line, value)) {
      material->color.a = static_cast<float>(value);
      has_opacity = true;
    } else if (keyword == "tr" && take_number(line, value)) {
      // Some exporters write "Tr 1" for opaque, and nobody means a model to be invisible.
      if (!has_opacity && value < 1) material->color.a = static_cast<float>(1 - value);
    } else if (keyword.starts_with("map_") || keyword == "bump" || keyword == "norm" ||
               keyword == "disp") {
      material->has_other_maps |= keyword != "map_ka";  // which repeats map_Kd
    }
  }
  for (auto& [name, entry] : found) {
    vec4& color = entry.color;
    color = unit_color(color);
    // Beside a texture, exporters write a grey or black stand-in that they do not multiply in.
    const bool is_grey = color.r == color.g && color.g == color.b;
    if (is_grey && !entry.texture.empty() && !is_ours) color = vec4(1, 1, 1, color.a);
  }
  library.merge(found);
}

}  // namespace

void read_mtl(const std::string& path, MaterialLibrary& library) {
  blaming(path, [&] {
    const auto file = open_source(path);
    Utf8Text text(*file);
    parse_library(text.source(), folder_of(path), library);
  });
}

}  // namespace aqp
