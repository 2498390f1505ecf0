// libpng reports errors by longjmp, so each run of its calls goes through `survives`, and holds no
// object with a destructor.
#include "image/png.h"

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
#include <new>

#include <png.h>
#include <zlib.h>

#include "base/error.h"

namespace aqp {
namespace {

constexpr size_t signature_size = 8;
constexpr uint64_t deflate_best_ratio = 1032;

using Message = std::array<char, 160>;

[[noreturn]] void keep_error(png_structp png, png_const_charp text) {
  Message& message = *static_cast<Message*>(png_get_error_ptr(png));
  std::snprintf(message.data(), message.size(), "%s", text);
  png_longjmp(png, 1);
}

void ignore_warning(png_structp /*png*/, png_const_charp /*text*/) {}

template <class Calls>
bool survives(png_structp png, const Calls& calls) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  calls();
  return true;
}

class Reader {
 public:
  explicit Reader(ByteSpan file) : rest_(file) {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &message_, keep_error, ignore_warning);
    info = png_create_info_struct(png);
    if (info == nullptr) throw std::bad_alloc();
    png_set_read_fn(png, this, supply);
  }
  ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  template <class Calls>
  void run(const Calls& calls) {
    if (survives(png, calls)) return;
    if (ran_out_) fail(Fault::cut_off, "the PNG image ends early");
    fail(Fault::corrupt, "the PNG image is damaged ({})", message_.data());
  }

  png_structp png = nullptr;
  png_infop info = nullptr;

 private:
  static void supply(png_structp png, png_bytep into, size_t count) {
    Reader& reader = *static_cast<Reader*>(png_get_io_ptr(png));
    reader.ran_out_ = count > reader.rest_.size();
    if (reader.ran_out_) png_error(png, "");
    std::copy_n(reader.rest_.data(), count, into);
    reader.rest_ = reader.rest_.subspan(count);
  }

  Message message_{};
  ByteSpan rest_;
  bool ran_out_ = false;
};

struct Recipe {
  int filters;
  int strategy;
  int level;
};

void append(png_structp png, png_bytep bytes, size_t count) {
  Bytes& file = *static_cast<Bytes*>(png_get_io_ptr(png));
  try {
    file.insert(file.end(), bytes, bytes + count);
    return;
  } catch (const std::bad_alloc&) {
    file.clear();
  }
  png_error(png, "out of memory");
}

Bytes encode_with(const Image& image, const Recipe& recipe) {
  static constexpr std::array color_types{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA,
                                          PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGB_ALPHA};
  Bytes file;
  Message message{};
  png_structp png =
      png_create_write_struct(PNG_LIBPNG_VER_STRING, &message, keep_error, ignore_warning);
  png_infop info = png_create_info_struct(png);
  const auto write = [&] {
    png_set_write_fn(png, &file, append, nullptr);
    png_set_IHDR(png, info, static_cast<uint32_t>(image.width), static_cast<uint32_t>(image.height),
                 8, color_types[static_cast<size_t>(image.channels - 1)], PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, recipe.filters);
    png_set_compression_strategy(png, recipe.strategy);
    png_set_compression_level(png, recipe.level);
    // Each IDAT chunk costs 12 bytes, so a tile should need only one.
    png_set_compression_buffer_size(png, std::min<size_t>(image.pixels.size() + 1024, 1 << 20));
    png_write_info(png, info);
    for (int y = 0; y < image.height; ++y) png_write_row(png, image.at(0, y));
    png_write_end(png, nullptr);
  };
  const bool written = info != nullptr && survives(png, write);
  png_destroy_write_struct(&png, &info);
  if (!written) throw std::bad_alloc();
  return file;
}

// Run-length coding is quick, and ranks the filters much as the slower strategies would. Those are
// then tried with the best filter alone, and with none, which suits pictures of few colours.
// The recipe that does best on three bands of the image, together about an eighth of it.
Recipe choose_recipe(const Image& image) {
  constexpr int bands = 3, fewest_rows = 8;
  const int rows = std::min(std::max(fewest_rows, image.height / 24), image.height / bands);
  Image sample(image.width, bands * rows, image.channels);
  for (int band = 0; band < bands; ++band) {
    const int first = (2 * band + 1) * (image.height - rows) / (2 * bands);
    std::copy(image.at(0, first), image.at(0, first + rows), sample.at(0, band * rows));
  }

  // Levels above 7 take several times as long on smooth data, and gain a few bytes in a thousand.
  constexpr int level = 7;
  Recipe best{};
  size_t least = SIZE_MAX;
  const auto consider = [&](int filters, int strategy) {
    const Recipe recipe{filters, strategy, level};
    const size_t size = encode_with(rows == 0 ? image : sample, recipe).size();
    if (size < least) best = recipe;
    least = std::min(least, size);
  };
  for (const int filters :
       {PNG_FILTER_PAETH, PNG_ALL_FILTERS, PNG_FILTER_AVG, PNG_FILTER_UP, PNG_FILTER_SUB}) {
    consider(filters, Z_RLE);
  }
  for (const int strategy : {Z_HUFFMAN_ONLY, Z_FILTERED, Z_DEFAULT_STRATEGY}) {
    consider(best.filters, strategy);
  }
  consider(PNG_FILTER_NONE, Z_DEFAULT_STRATEGY);
  return best;
}

}  // namespace

bool is_png(ByteSpan file) {
  return file.size() >= signature_size && png_sig_cmp(file.data(), 0, signature_size) == 0;
}

Image decode_png(ByteSpan file, uint32_t longest_side) {
  Reader reader(file);
  png_structp png = reader.png;
  png_infop info = reader.info;
  reader.run([&] {
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    // Ancillary chunks, which may inflate to any size, are skipped; libpng keeps tRNS.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, info);
  });

  const uint32_t width = png_get_image_width(png, info);
  const uint32_t height = png_get_image_height(png, info);
  if (std::max(width, height) > longest_side) {
    fail(Fault::limit, "the PNG image is {} by {}, and no side may pass {}", width, height,
         longest_side);
  }
  if (uint64_t{png_get_rowbytes(png, info)} * height > deflate_best_ratio * file.size()) {
    fail(Fault::cut_off, "the PNG image is too short for {} by {} pixels", width, height);
  }

  int passes = 0;
  reader.run([&] {
    png_set_expand(png);
    png_set_scale_16(png);
    passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  Image image(static_cast<int>(width), static_cast<int>(height), png_get_channels(png, info));
  reader.run([&] {
    for (int pass = 0; pass < passes; ++pass) {
      for (int y = 0; y < image.height; ++y) png_read_row(png, image.at(0, y), nullptr);
    }
    png_read_end(png, nullptr);
  });
  return image;
}

Bytes encode_png(const Image& image, PngEffort effort) {
  AQP_ASSERT(image.width > 0 && image.height > 0 && image.channels >= 1 && image.channels <= 4);
  if (effort == PngEffort::smallest) return encode_with(image, choose_recipe(image));
  return encode_with(image, {PNG_FILTER_PAETH, Z_RLE, Z_BEST_SPEED});
}

}  // namespace aqp
