#include "image/decode.h"

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>

#include <jpeglib.h>
// This one needs jpeglib.h before it.
#include <jerror.h>

#include "base/error.h"
#include "base/limits.h"
#include "image/png.h"

namespace aqp {
namespace {

constexpr uint64_t jpeg_block_pixels = 64;

bool is_jpeg(ByteSpan file) {
  return as_text(file).starts_with("\xFF\xD8\xFF");
}

// libjpeg reports errors by longjmp, so the calls given to `run` hold no object with a destructor.
class JpegReader {
 public:
  JpegReader() {
    jpeg.err = jpeg_std_error(&errors_);
    jpeg.client_data = this;
    errors_.error_exit = give_up;
    errors_.emit_message = judge_warning;
  }
  ~JpegReader() { jpeg_destroy_decompress(&jpeg); }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;

  template <class Calls>
  void run(const Calls& calls) {
    if (setjmp(escape_) != 0) throw_error();
    calls();
  }

  void read_header(ByteSpan file) {
    run([&] {
      jpeg_create_decompress(&jpeg);
      jpeg_mem_src(&jpeg, file.data(), file.size());
      jpeg_read_header(&jpeg, TRUE);
    });
  }

  jpeg_decompress_struct jpeg{};

 private:
  [[noreturn]] static void give_up(j_common_ptr jpeg) {
    std::longjmp(static_cast<JpegReader*>(jpeg->client_data)->escape_, 1);
  }

  // After most warnings libjpeg would go on, and invent the pixels that it cannot read.
  static void judge_warning(j_common_ptr jpeg, int trace_level) {
    static constexpr std::array harmless{JWRN_ADOBE_XFORM, JWRN_EXTRANEOUS_DATA, JWRN_JFIF_MAJOR,
                                         JWRN_NOT_SEQUENTIAL};
    if (trace_level >= 0) return;
    if (std::count(harmless.begin(), harmless.end(), jpeg->err->msg_code) == 0) give_up(jpeg);
  }

  [[noreturn]] void throw_error() {
    if (errors_.msg_code == JWRN_JPEG_EOF) fail(Fault::cut_off, "the JPEG image ends early");
    std::array<char, JMSG_LENGTH_MAX> message{};
    errors_.format_message(reinterpret_cast<j_common_ptr>(&jpeg), message.data());
    fail(Fault::corrupt, "the JPEG image cannot be read ({})", message.data());
  }

  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
};

Image decode_jpeg(ByteSpan file) {
  JpegReader reader;
  jpeg_decompress_struct& jpeg = reader.jpeg;
  reader.read_header(file);
  const uint32_t width = jpeg.image_width;
  const uint32_t height = jpeg.image_height;
  if (std::max(width, height) > limits::image_side) {
    fail(Fault::limit, "the JPEG image is {} by {}, and no side may pass {}", width, height,
         limits::image_side);
  }
  // A Huffman code spends at least a bit on each block.
  if (jpeg.arith_code == FALSE && uint64_t{width} * height / jpeg_block_pixels > 8 * file.size()) {
    fail(Fault::cut_off, "the JPEG image is too short for {} by {} pixels", width, height);
  }
  if (jpeg.out_color_space == JCS_CMYK) {
    fail(Fault::unsupported, "the JPEG image is in CMYK; convert it to RGB");
  }

  if (jpeg.out_color_space != JCS_GRAYSCALE) jpeg.out_color_space = JCS_RGB;
  reader.run([&] { jpeg_start_decompress(&jpeg); });
  Image image(static_cast<int>(width), static_cast<int>(height), jpeg.output_components);
  reader.run([&] {
    for (int y = 0; y < image.height; ++y) {
      JSAMPROW row = image.at(0, y);
      jpeg_read_scanlines(&jpeg, &row, 1);
    }
  });
  return image;
}

Image to_rgba(Image image) {
  if (image.channels == 4) return image;
  Image rgba(image.width, image.height, 4);
  const bool grey = image.channels < 3;
  const uint8_t* from = image.pixels.data();
  for (size_t i = 0; i < rgba.pixels.size(); i += 4, from += image.channels) {
    rgba.pixels[i] = from[0];
    rgba.pixels[i + 1] = from[grey ? 0 : 1];
    rgba.pixels[i + 2] = from[grey ? 0 : 2];
    rgba.pixels[i + 3] = image.channels == 2 ? from[1] : UINT8_MAX;
  }
  return rgba;
}

[[noreturn]] void fail_unknown_image() {
  fail(Fault::unsupported, "the image is neither PNG nor JPEG; convert it to one of them");
}

}  // namespace

Image decode_rgba(ByteSpan file) {
  if (is_png(file)) return to_rgba(decode_png(file, limits::image_side));
  if (is_jpeg(file)) return to_rgba(decode_jpeg(file));
  fail_unknown_image();
}

uint32_t longest_side(ByteSpan file) {
  if (is_png(file)) {
    constexpr size_t before_sides = 16;  // the signature, and the first chunk's length and type
    ByteReader reader(file);
    reader.take(before_sides);
    const auto sides = reader.get<std::array<uint32_t, 2>>();
    return std::max(__builtin_bswap32(sides[0]), __builtin_bswap32(sides[1]));
  }
  if (!is_jpeg(file)) fail_unknown_image();
  JpegReader reader;
  reader.read_header(file);
  return std::max(reader.jpeg.image_width, reader.jpeg.image_height);
}

}  // namespace aqp
