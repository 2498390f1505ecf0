// Numbers that the Khronos "glTF 2.0 Specification" fixes.
#pragma once

#include <cstdint>

namespace aqp::gltf {

// A GLB file is this header, then a JSON chunk and perhaps a binary one.
struct Header {
  uint32_t magic = 0x46546c67;  // "glTF"
  uint32_t version = 2;
  uint32_t length = 0;  // of the file
};

struct ChunkHeader {
  uint32_t length;
  uint32_t type;
};

inline constexpr uint32_t json_chunk = 0x4e4f534a;
inline constexpr uint32_t binary_chunk = 0x004e4942;

enum Component : uint32_t { i8 = 5120, u8, i16, u16, i32, u32, f32 };
enum Mode : uint32_t { points, lines, line_loop, line_strip, triangles, strip, fan };
enum Target : uint32_t { vertex_data = 34962, index_data };
inline constexpr uint32_t repeat = 10497;

}  // namespace aqp::gltf
