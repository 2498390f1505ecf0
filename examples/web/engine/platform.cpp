// What the decoders take from libraries that Debian's emscripten lacks: oneTBB, zlib, libpng and
// libjpeg. There is one thread, and stb_image reads the images.
#include <array>
#include <memory>

#define STB_IMAGE_IMPLEMENTATION
#define STBI_ONLY_JPEG
#define STBI_ONLY_PNG
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#include <stb/stb_image.h>

#include "base/checksum.h"
#include "base/deflate.h"
#include "base/error.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "image/decode.h"
#include "image/png.h"

namespace aqp {
namespace {

// With the file's own channels, if `channels` is 0.
Image decode_image(ByteSpan file, uint32_t longest_side, int channels) {
  const auto refuse = [] {
    fail(Fault::corrupt, "an image is damaged: {}", stbi_failure_reason());
  };
  const auto size = static_cast<int>(file.size());
  int width = 0, height = 0, own = 0;
  if (stbi_info_from_memory(file.data(), size, &width, &height, &own) == 0) refuse();
  if (static_cast<uint32_t>(std::max(width, height)) > longest_side) {
    fail(Fault::limit, "an image is {} x {}, above {} a side", width, height, longest_side);
  }
  const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> pixels(
      stbi_load_from_memory(file.data(), size, &width, &height, &own, channels), stbi_image_free);
  if (!pixels) refuse();
  Image image(width, height, channels != 0 ? channels : own);
  std::copy_n(pixels.get(), image.pixels.size(), image.pixels.begin());
  return image;
}

}  // namespace

Image decode_png(ByteSpan file, uint32_t longest_side) {
  return decode_image(file, longest_side, 0);
}

// Only a mesh with a texture needs it. The viewer makes none, but the linker cannot tell.
Bytes encode_png(const Image& /*image*/, PngEffort /*effort*/) {
  assertion_failed("the viewer writes no images", __FILE__, __LINE__);
}

Image decode_rgba(ByteSpan file) {
  return decode_image(file, limits::image_side, 4);
}

Bytes inflate_bytes(ByteSpan stream, size_t size) {
  Bytes bytes(size);
  const int got =
      stbi_zlib_decode_buffer(reinterpret_cast<char*>(bytes.data()), static_cast<int>(size),
                              as_text(stream).data(), static_cast<int>(stream.size()));
  if (got < 0 || static_cast<size_t>(got) != size) {
    fail(Fault::corrupt, "a zlib stream does not hold its {} bytes; the file is damaged", size);
  }
  return bytes;
}

uint32_t checksum(ByteSpan bytes, uint32_t seed) {
  static const auto table = [] {
    constexpr uint32_t polynomial = 0xEDB88320;  // of CRC-32, lowest term first
    std::array<uint32_t, 256> remainders{};
    for (uint32_t byte = 0; byte < remainders.size(); ++byte) {
      uint32_t remainder = byte;
      for (int bit = 0; bit < 8; ++bit) remainder = remainder >> 1 ^ (remainder & 1) * polynomial;
      remainders[byte] = remainder;
    }
    return remainders;
  }();
  uint32_t sum = ~seed;
  for (const uint8_t byte : bytes) sum = table[(sum ^ byte) & 255] ^ sum >> 8;
  return ~sum;
}

unsigned thread_count() {
  return 1;
}

void parallel_blocks(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body) {
  for (size_t begin = 0; begin < count; begin += grain) body(begin, std::min(count, begin + grain));
}

void parallel_invoke(const std::function<void()>& first, const std::function<void()>& second) {
  first();
  second();
}

}  // namespace aqp
