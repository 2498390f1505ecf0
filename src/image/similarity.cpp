#include "image/similarity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.h"
#include "base/parallel.h"
#include "base/vectors.h"

namespace aqp {
namespace {

using Channels = glm::dvec4;

constexpr double peak = 255;

Channels visible(const uint8_t* pixel) {
  return {dvec3(pixel[0], pixel[1], pixel[2]) * (pixel[3] / peak), pixel[3]};
}

bool is_opaque(const Image& image) {
  for (size_t alpha = 3; alpha < image.pixels.size(); alpha += 4) {
    if (image.pixels[alpha] != 255) return false;
  }
  return true;
}

// The paper's Gaussian, 11 wide; narrower only if the picture is.
std::vector<double> window(int room) {
  constexpr double sigma = 1.5;
  std::vector<double> weights(static_cast<size_t>(std::min(11, room)));
  double offset = -static_cast<double>(weights.size() - 1) / 2;
  for (double& weight : weights) {
    weight = std::exp(-offset * offset / (2 * sigma * sigma));
    offset += 1;
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

// Weighted sums over a window.
struct Moments {
  Channels a{0}, b{0}, squares{0}, product{0};

  void add(const Moments& other, double weight) {
    a += other.a * weight;
    b += other.b * weight;
    squares += other.squares * weight;
    product += other.product * weight;
  }

  Channels ssim() const {
    constexpr double c1 = (0.01 * peak) * (0.01 * peak);
    constexpr double c2 = (0.03 * peak) * (0.03 * peak);
    const Channels means = a * a + b * b;
    return (2.0 * a * b + c1) * (2.0 * (product - a * b) + c2) /
           ((means + c1) * (squares - means + c2));
  }
};

// Over the windows that lie wholly in the picture.
Channels mean_ssim(const Image& reference, const Image& test) {
  const std::vector<double> across = window(reference.width);
  const std::vector<double> down = window(reference.height);
  const auto width = static_cast<size_t>(reference.width);
  const size_t columns = width - across.size() + 1;
  const int rows = reference.height - static_cast<int>(down.size()) + 1;
  const auto row_sum = [&](int top) {
    std::vector<Moments> strips(width);
    for (size_t k = 0; k < down.size(); ++k) {
      const int y = top + static_cast<int>(k);
      for (size_t x = 0; x < width; ++x) {
        const Channels a = visible(reference.at(0, y) + 4 * x);
        const Channels b = visible(test.at(0, y) + 4 * x);
        strips[x].add({a, b, a * a + b * b, a * b}, down[k]);
      }
    }
    Channels sum(0);
    for (size_t left = 0; left < columns; ++left) {
      Moments moments;
      for (size_t k = 0; k < across.size(); ++k) moments.add(strips[left + k], across[k]);
      sum += moments.ssim();
    }
    return sum;
  };
  return parallel_sum<Channels>(rows, row_sum, 16) / (static_cast<double>(columns) * rows);
}

Channels difference(const Image& reference, const Image& test, size_t pixel) {
  return visible(&reference.pixels[4 * pixel]) - visible(&test.pixels[4 * pixel]);
}

}  // namespace

double psnr(double relative_rms) {
  return -20 * std::log10(std::max(relative_rms, 1e-10));
}

Similarity compare_images(const Image& reference, const Image& test) {
  AQP_ASSERT(reference.channels == 4 && test.channels == 4);
  AQP_ASSERT(reference.width == test.width && reference.height == test.height);
  const Channels counted(1, 1, 1, is_opaque(reference) && is_opaque(test) ? 0 : 1);
  const double channels = squared_length(counted);
  const size_t pixels = reference.pixels.size() / 4;
  const auto squares = parallel_sum<double>(
      pixels, [&](size_t pixel) { return squared_length(difference(reference, test, pixel)); });
  return {psnr(std::sqrt(squares / (static_cast<double>(pixels) * channels)) / peak),
          glm::dot(mean_ssim(reference, test), counted) / channels};
}

std::vector<float> pixel_errors(const Image& reference, const Image& test) {
  std::vector<float> errors(reference.pixels.size() / 4);
  parallel_for(errors.size(), [&](size_t pixel) {
    const vec4 error = glm::abs(difference(reference, test, pixel));
    errors[pixel] = std::max({error.r, error.g, error.b, error.a});
  });
  return errors;
}

}  // namespace aqp
