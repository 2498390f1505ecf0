#include "image/jpeg.h"

#include <cstdlib>
#include <memory>

#include "image/jpeg_session.h"

namespace aqp {
namespace {

// Huffman tables of its own save a file about a twentieth, but libjpeg then holds all of it.
constexpr int64_t most_optimized_pixels = 3 << 20;

}  // namespace

Bytes encode_jpeg(int width, int height, const JpegQuality& quality,
                  const std::function<Image()>& next_rows) {
  // libjpeg moves on from this buffer to larger ones of its own, of which we must free the last.
  std::array<uint8_t, 4096> first_buffer;
  uint8_t* buffer = first_buffer.data();
  unsigned long size = first_buffer.size();
  JpegSession<jpeg_compress_struct> session;
  jpeg_compress_struct& jpeg = session.jpeg;
  session.run([&] {
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &buffer, &size);
    jpeg.image_width = static_cast<JDIMENSION>(width);
    jpeg.image_height = static_cast<JDIMENSION>(height);
    jpeg.input_components = 4;
    jpeg.in_color_space = JCS_EXT_RGBX;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, quality.level, TRUE);
    jpeg.optimize_coding = int64_t{width} * height <= most_optimized_pixels;
    if (!quality.halves_color) {
      jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;
    }
    jpeg_start_compress(&jpeg, TRUE);
  });
  while (jpeg.next_scanline < jpeg.image_height) {
    Image band = next_rows();
    session.run([&] {
      for (int y = 0; y < band.height; ++y) {
        JSAMPROW row = band.at(0, y);
        jpeg_write_scanlines(&jpeg, &row, 1);
      }
    });
  }
  session.run([&] { jpeg_finish_compress(&jpeg); });
  const std::unique_ptr<uint8_t, void (*)(void*)> owner(
      buffer == first_buffer.data() ? nullptr : buffer, std::free);
  return {buffer, buffer + size};
}

}  // namespace aqp
