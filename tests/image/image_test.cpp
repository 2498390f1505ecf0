#include "support/catch.h"

#include <cmath>
#include <cstdio>

#include <jpeglib.h>
#include <squish.h>
#include <zlib.h>

#include "base/random.h"
#include "image/decode.h"
#include "image/dxt.h"
#include "image/png.h"
#include "image/shrink.h"
#include "support/faults.h"

using namespace aqp;
using test::fault_of;

namespace {

Image waves(int width, int height, int channels) {
  Image image(width, height, channels);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      for (int c = 0; c < channels; ++c) {
        image.at(x, y)[c] =
            static_cast<uint8_t>(128 + 100 * std::sin(0.04 * x + 0.03 * y * (c + 1)));
      }
    }
  }
  return image;
}

// Over the first `channels` of each pixel.
double rms_difference(const Image& a, const Image& b, int channels) {
  double sum = 0;
  for (int y = 0; y < a.height; ++y) {
    for (int x = 0; x < a.width; ++x) {
      for (int c = 0; c < channels; ++c) sum += std::pow(a.at(x, y)[c] - b.at(x, y)[c], 2);
    }
  }
  return std::sqrt(sum / (a.width * a.height * channels));
}

Bytes encode_jpeg(Image rgb) {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  Bytes file(rgb.pixels.size() + 1024);
  unsigned char* start = file.data();
  unsigned long size = file.size();
  jpeg_mem_dest(&jpeg, &start, &size);
  jpeg.image_width = static_cast<JDIMENSION>(rgb.width);
  jpeg.image_height = static_cast<JDIMENSION>(rgb.height);
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < rgb.height; ++y) {
    JSAMPROW row = rgb.at(0, y);
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  file.resize(size);
  return file;
}

}  // namespace

TEST_CASE("a PNG keeps its pixels and channels, and has only the three critical chunks") {
  const Image image = waves(67, 41, GENERATE(1, 2, 3, 4));
  const Bytes fast = encode_png(image, PngEffort::fast);
  const Bytes smallest = encode_png(image, PngEffort::smallest);
  CHECK(smallest.size() <= fast.size());
  for (const Bytes& file : {fast, smallest}) {
    const Image back = decode_png(file, 67);
    CHECK(back.width == 67);
    CHECK(back.channels == image.channels);
    CHECK(back.pixels == image.pixels);
    std::string chunks;
    for (size_t at = 8; at < file.size(); at += 12u + 256u * file[at + 2] + file[at + 3]) {
      chunks += as_text(file).substr(at + 4, 4);
    }
    CHECK(chunks == "IHDRIDATIEND");
  }
}

TEST_CASE("a bad PNG is cut off, corrupt or too large") {
  Bytes file = encode_png(waves(16, 16, 3), PngEffort::fast);
  for (size_t size = 0; size < file.size(); ++size) {
    CHECK(fault_of([&] { decode_png(ByteSpan(file).first(size), 16); }) == Fault::cut_off);
  }
  CHECK(fault_of([&] { decode_png(file, 15); }) == Fault::limit);

  SECTION("a changed byte") {
    file[file.size() / 2] ^= 1;
    CHECK(fault_of([&] { decode_png(file, 16); }) == Fault::corrupt);
  }
  SECTION("a header that promises more than the bytes can hold") {
    file[18] = file[22] = 0x70;
    const auto crc = crc32(0, &file[12], 17);
    for (size_t i = 0; i < 4; ++i) file[29 + i] = static_cast<uint8_t>(crc >> (24 - 8 * i));
    CHECK_THROWS_WITH(decode_png(file, 32768), Catch::Contains("too short"));
  }
}

TEST_CASE("textures are recognised by content, and come as RGBA") {
  const Image grey = waves(8, 8, 2);
  const Image from_grey = decode_rgba(encode_png(grey, PngEffort::fast));
  const uint8_t* pixel = grey.at(3, 5);
  CHECK(Bytes(from_grey.at(3, 5), from_grey.at(4, 5)) ==
        Bytes{pixel[0], pixel[0], pixel[0], pixel[1]});

  const Image rgb = waves(50, 30, 3);
  const Bytes jpeg = encode_jpeg(rgb);
  const Image from_jpeg = decode_rgba(jpeg);
  REQUIRE(from_jpeg.pixels.size() == 50 * 30 * 4);
  CHECK(rms_difference(rgb, from_jpeg, 3) < 4);
  CHECK(from_jpeg.at(49, 29)[3] == 255);

  CHECK(fault_of([&] { decode_rgba(ByteSpan(jpeg).first(jpeg.size() - 60)); }) == Fault::cut_off);
  CHECK(fault_of([&] { decode_rgba(as_bytes("\xFF\xD8\xFF\xD8")); }) == Fault::corrupt);
  CHECK(fault_of([&] { decode_rgba(as_bytes("GIF89a")); }) == Fault::unsupported);
}

TEST_CASE("DXT keeps a smooth image, and decodes as libsquish does") {
  const Dxt format = GENERATE(Dxt::dxt1, Dxt::dxt5);
  const int channels = format == Dxt::dxt1 ? 3 : 4;
  const Image image = waves(32, 20, 4);
  Bytes blocks = encode_dxt(image, format);
  CHECK(blocks.size() == (format == Dxt::dxt1 ? 320 : 640));
  CHECK(rms_difference(image, decode_dxt(blocks, 32, 20, format), channels) < 4);
  CHECK(fault_of([&] { decode_dxt(blocks, 32, 24, format); }) == Fault::corrupt);

  Random random(1);
  for (uint8_t& byte : blocks) byte = static_cast<uint8_t>(random.next());
  Image expected(32, 20, 4);
  squish::DecompressImage(expected.pixels.data(), 32, 20, blocks.data(),
                          format == Dxt::dxt1 ? squish::kDxt1 : squish::kDxt5);
  CHECK(rms_difference(expected, decode_dxt(blocks, 32, 20, format), channels) == 0);
}

TEST_CASE("shrinking averages light, and only of what is there") {
  Image image(2, 1, 4);
  image.pixels = {0, 0, 0, 255, 255, 255, 255, 255};
  CHECK(shrink(image, 2).pixels == Bytes{188, 188, 188, 255});
  image.pixels = {0, 0, 0, 0, 200, 100, 50, 255};
  CHECK(shrink(image, 2).pixels == Bytes{200, 100, 50, 128});

  Image every_value(256, 1, 4);
  for (int x = 0; x < 256; ++x) std::fill_n(every_value.at(x, 0), 4, x);
  CHECK(shrink(every_value, 1).pixels == every_value.pixels);
}
