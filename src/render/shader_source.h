// Puts programs together from the files in shaders/, which are embedded. It needs no GL.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aqp {

// What paint.glsl does with a fragment.
enum class Paint { lit, normals, facing };

struct ProgramSpec {
  std::vector<std::string_view> files;  // one for each stage, which its extension names
  Paint paint = Paint::lit;
  bool color_map = false;
};

namespace programs {
inline const std::vector<std::string_view> mesh{"mesh.vert", "mesh.frag"};
inline const std::vector<std::string_view> splats{"splat.vert", "splat.frag"};
inline const std::vector<std::string_view> patch_grids{"patch_grid.vert", "patch.frag"};
inline const std::vector<std::string_view> patch_blocks{"patch_block.vert", "patch_block.tesc",
                                                        "patch_block.tese", "patch.frag"};
inline const std::vector<std::string_view> tetrahedra{"tetra.vert", "tetra.frag"};
inline const std::vector<std::string_view> octree_nearest{"octree.vert", "octree_nearest.frag"};
inline const std::vector<std::string_view> octree_trilinear{"octree.vert", "octree_trilinear.frag"};
inline const std::vector all{mesh,         splats,         tetrahedra,      patch_grids,
                             patch_blocks, octree_nearest, octree_trilinear};
}  // namespace programs

// A version, the definitions that `spec` calls for, and the file with what it includes. The version
// is GLSL ES 3.00, or 3.20 for a program with tessellation stages.
std::string shader_source(const ProgramSpec& spec, std::string_view file);

}  // namespace aqp
