#include "image/decode.h"

#include <numeric>

#include "base/allowance.h"
#include "base/limits.h"
#include "image/extent.h"
#include "image/jpeg_session.h"
#include "image/png.h"

namespace aqp {
namespace {

constexpr uint64_t jpeg_block_pixels = 64;

bool is_jpeg(ByteSpan file) {
  return as_text(file).starts_with("\xFF\xD8\xFF");
}

// The inverse of how libjpeg scales the standard table, for any table as coarse on the whole.
int quality_of(const JQUANT_TBL& luminance) {
  constexpr int standard_sum = 3688;  // of table K.1 in ITU-T T.81
  const int sum = std::accumulate(std::begin(luminance.quantval), std::end(luminance.quantval), 0);
  const int percent = (100 * sum + standard_sum / 2) / standard_sum;
  return percent <= 100 ? (201 - percent) / 2 : std::max(5000 / percent, 1);
}

class JpegReader final : public RowReader {
 public:
  explicit JpegReader(ByteSpan file) {
    bool has_many_scans = false;
    session_.run([&] {
      jpeg_create_decompress(&jpeg_);
      jpeg_.progress = &monitor_;
      jpeg_mem_src(&jpeg_, file.data(), file.size());
      jpeg_read_header(&jpeg_, TRUE);
      has_many_scans = jpeg_has_multiple_scans(&jpeg_) != FALSE;
    });
    check_header(file.size());
    if (jpeg_.out_color_space != JCS_GRAYSCALE) jpeg_.out_color_space = JCS_RGB;
    width = static_cast<int>(jpeg_.image_width);
    height = static_cast<int>(jpeg_.image_height);
    if (jpeg_.quant_tbl_ptrs[0]) quality.level = quality_of(*jpeg_.quant_tbl_ptrs[0]);
    quality.halves_color = jpeg_.num_components == 1 || jpeg_.max_v_samp_factor > 1;
    for (int c = 0; has_many_scans && c < jpeg_.num_components; ++c) {
      const jpeg_component_info& component = jpeg_.comp_info[c];
      held_bytes +=
          sizeof(JBLOCK) * uint64_t{component.width_in_blocks} * component.height_in_blocks;
    }
  }

  Image read(int rows) override {
    const auto done = static_cast<int>(jpeg_.output_scanline);
    if (done == 0) session_.run([&] { jpeg_start_decompress(&jpeg_); });
    Image image(width, std::min(rows, height - done), jpeg_.output_components);
    session_.run([&] {
      for (int y = 0; y < image.height; ++y) {
        JSAMPROW row = image.at(0, y);
        jpeg_read_scanlines(&jpeg_, &row, 1);
      }
    });
    return image;
  }

 private:
  // A few bytes can order a pass over all of a progressive image. Encoders write about ten.
  static void count_scans(j_common_ptr jpeg) {
    constexpr int most_scans = 100;
    const int scan = reinterpret_cast<j_decompress_ptr>(jpeg)->input_scan_number;
    if (scan > most_scans) ERREXIT1(jpeg, JERR_BAD_SCAN_SCRIPT, scan);
  }

  void check_header(uint64_t file_size) const {
    const uint32_t columns = jpeg_.image_width;
    const uint32_t rows = jpeg_.image_height;
    if (std::max(columns, rows) > limits::image_side) {
      fail(Fault::limit, "the JPEG image is {} by {}, and no side may pass {}", columns, rows,
           limits::image_side);
    }
    // A Huffman code spends at least a bit on each block.
    if (jpeg_.arith_code == FALSE && uint64_t{columns} * rows / jpeg_block_pixels > 8 * file_size) {
      fail(Fault::cut_off, "the JPEG image is too short for {} by {} pixels", columns, rows);
    }
    if (jpeg_.out_color_space == JCS_CMYK) {
      fail(Fault::unsupported, "the JPEG image is in CMYK; convert it to RGB");
    }
  }

  jpeg_progress_mgr monitor_{count_scans, 0, 0, 0, 0};
  JpegSession<jpeg_decompress_struct> session_;
  jpeg_decompress_struct& jpeg_ = session_.jpeg;
};

}  // namespace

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

std::unique_ptr<RowReader> open_image(ByteSpan file) {
  if (!is_png(file) && !is_jpeg(file)) {
    fail(Fault::unsupported, "the image is neither PNG nor JPEG; convert it to one of them");
  }
  std::unique_ptr<RowReader> reader =
      is_png(file) ? open_png(file, limits::image_side) : std::make_unique<JpegReader>(file);
  // With the file's channels, and again as RGBA.
  require_memory(2 * decoded_size(file) + reader->held_bytes, file.size(),
                 fmt::format("an image of {} by {}", reader->width, reader->height));
  return reader;
}

Image decode_rgba(ByteSpan file) {
  const std::unique_ptr<RowReader> reader = open_image(file);
  return to_rgba(reader->read(reader->height));
}

uint32_t longest_side(ByteSpan file) {
  const std::unique_ptr<RowReader> reader = open_image(file);
  return static_cast<uint32_t>(std::max(reader->width, reader->height));
}

}  // namespace aqp
