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

class PngRows final : public RowReader {
 public:
  PngRows(ByteSpan file, uint32_t longest_side) : reader_(file) {
    reader_.run([&] {
      png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      // Ancillary chunks, which may inflate to any size, are skipped; libpng keeps tRNS.
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
      png_read_info(png_, info_);
    });

    const uint32_t columns = png_get_image_width(png_, info_);
    const uint32_t rows = png_get_image_height(png_, info_);
    if (std::max(columns, rows) > longest_side) {
      fail(Fault::limit, "the PNG image is {} by {}, and no side may pass {}", columns, rows,
           longest_side);
    }
    if (uint64_t{png_get_rowbytes(png_, info_)} * rows > deflate_best_ratio * file.size()) {
      fail(Fault::cut_off, "the PNG image is too short for {} by {} pixels", columns, rows);
    }

    reader_.run([&] {
      png_set_expand(png_);
      png_set_scale_16(png_);
      passes_ = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    width = static_cast<int>(columns);
    rows_left_ = height = static_cast<int>(rows);
    if (passes_ > 1) held_bytes = uint64_t{png_get_rowbytes(png_, info_)} * rows;
  }

  Image read(int rows) override {
    Image image(width, passes_ > 1 ? rows_left_ : std::min(rows, rows_left_),
                png_get_channels(png_, info_));
    rows_left_ -= image.height;
    reader_.run([&] {
      for (int pass = 0; pass < passes_; ++pass) {
        for (int y = 0; y < image.height; ++y) png_read_row(png_, image.at(0, y), nullptr);
      }
      if (rows_left_ == 0) png_read_end(png_, nullptr);
    });
    return image;
  }

 private:
  Reader reader_;
  png_structp png_ = reader_.png;
  png_infop info_ = reader_.info;
  int passes_ = 0;
  int rows_left_ = 0;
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
  PngRows rows(file, longest_side);
  return rows.read(rows.height);
}

std::unique_ptr<RowReader> open_png(ByteSpan file, uint32_t longest_side) {
  return std::make_unique<PngRows>(file, longest_side);
}

Bytes encode_png(const Image& image, PngEffort effort) {
  AQP_ASSERT(image.width > 0 && image.height > 0 && image.channels >= 1 && image.channels <= 4);
  if (effort == PngEffort::smallest) return encode_with(image, choose_recipe(image));
  return encode_with(image, {PNG_FILTER_PAETH, Z_RLE, Z_BEST_SPEED});
}

}  // namespace aqp
