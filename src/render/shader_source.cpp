#include "render/shader_source.h"

#include <algorithm>
#include <array>
#include <map>

namespace aqp {
namespace {

const std::map<std::string_view, std::string_view> embedded{
    {
        "mesh.frag",
#include "shaders/mesh.frag.inc"
    },
    {
        "mesh.vert",
#include "shaders/mesh.vert.inc"
    },
    {
        "octree.glsl",
#include "shaders/octree.glsl.inc"
    },
    {
        "octree.vert",
#include "shaders/octree.vert.inc"
    },
    {
        "octree_nearest.frag",
#include "shaders/octree_nearest.frag.inc"
    },
    {
        "octree_trilinear.frag",
#include "shaders/octree_trilinear.frag.inc"
    },
    {
        "paint.glsl",
#include "shaders/paint.glsl.inc"
    },
    {
        "patch.frag",
#include "shaders/patch.frag.inc"
    },
    {
        "patch_atlas.glsl",
#include "shaders/patch_atlas.glsl.inc"
    },
    {
        "patch_block.glsl",
#include "shaders/patch_block.glsl.inc"
    },
    {
        "patch_block.tesc",
#include "shaders/patch_block.tesc.inc"
    },
    {
        "patch_block.tese",
#include "shaders/patch_block.tese.inc"
    },
    {
        "patch_block.vert",
#include "shaders/patch_block.vert.inc"
    },
    {
        "patch_grid.vert",
#include "shaders/patch_grid.vert.inc"
    },
    {
        "patch_vertex.glsl",
#include "shaders/patch_vertex.glsl.inc"
    },
    {
        "splat.frag",
#include "shaders/splat.frag.inc"
    },
    {
        "splat.vert",
#include "shaders/splat.vert.inc"
    },
    {
        "tetra.frag",
#include "shaders/tetra.frag.inc"
    },
    {
        "tetra.vert",
#include "shaders/tetra.vert.inc"
    },
};

void append_file(std::string_view file, std::string& source) {
  constexpr std::string_view directive = "#include \"";
  std::string_view rest = embedded.at(file);
  for (size_t at = rest.find(directive); at != std::string_view::npos; at = rest.find(directive)) {
    source += rest.substr(0, at);
    rest.remove_prefix(at + directive.size());
    const size_t quote = rest.find('"');
    append_file(rest.substr(0, quote), source);
    rest.remove_prefix(quote + 1);
  }
  source += rest;
}

}  // namespace

std::string shader_source(const ProgramSpec& spec, std::string_view file) {
  static constexpr std::array paints{"#define PAINT_LIT\n", "#define PAINT_NORMALS\n",
                                     "#define PAINT_FACING\n"};
  const bool tessellates =
      std::any_of(spec.files.begin(), spec.files.end(),
                  [](std::string_view name) { return name.ends_with(".tese"); });
  std::string source = tessellates ? "#version 320 es\n" : "#version 300 es\n";
  source += paints[static_cast<size_t>(spec.paint)];
  if (spec.color_map) source += "#define COLOR_MAP\n";
  for (const char* type : {"float", "int", "sampler2D", "usampler2D"}) {
    source.append("precision highp ").append(type).append(";\n");
  }
  append_file(file, source);
  return source;
}

}  // namespace aqp
