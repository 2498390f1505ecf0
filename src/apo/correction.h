// A node is coded as a correction to what the level above forecasts. Encoder and decoder share the
// arithmetic, which is all in integers, and the adaptive models.
#pragma once

#include <algorithm>

#include "apo/root.h"
#include "entropy/integer_model.h"

namespace aqp::apo {

// Forecasts are in sixteenths of a texel's units.
inline constexpr int fine = 16;
inline constexpr int largest_correction = 1023;

struct Correction {
  bool is_turned = false;  // the normal is on the other side of a wall from its forecast
  ivec2 normal{0};
  ivec3 color{0};
  bool is_inner = false;
};

// A forecast normal and two tangents. Corrections are stereographic coordinates around it, so that
// they are alike in all directions and every one gives a unit vector.
class Tangents {
 public:
  explicit Tangents(const ivec3& forecast);

  // In a texel's units.
  ivec3 corrected(const Correction& correction, int step) const;
  bool faces(const vec3& normal) const { return glm::dot(vec3(normal_), normal) >= 0; }
  // The exact correction for a unit normal that it faces.
  vec2 correction_to(const vec3& normal, int step) const;

 private:
  ivec3 normal_, u_, v_;
};

// Brightness and two hues: they are orthogonal, and each about `fine` long.
inline constexpr std::array<ivec3, 3> color_axes{{{9, 9, 9}, {12, 0, -12}, {-7, 14, -7}}};
ivec3 corrected_color(const ivec3& forecast, const Correction& correction, int step);

struct Forecast {
  Tangents normal;
  ivec3 color;
  // How far the parent is from its neighbours, in sixteenths of a step.
  int normal_roughness;
  int color_roughness;
};

// Through a RangeEncoder, or a RangeDecoder, which ignores the values that it is given.
class CorrectionModel {
 public:
  template <class Coder>
  Correction code(Coder& coder, const Forecast& forecast, Correction c, bool has_color,
                  bool may_be_inner) {
    const int rough = grade(forecast.normal_roughness), mottled = grade(forecast.color_roughness);
    c.is_turned = coder.code(turned_[2 * rough + was_turned_], c.is_turned);
    was_turned_ = c.is_turned;
    for (int k = 0; k < 2; ++k) c.normal[k] = normals_.code(coder, rough, c.normal[k]);
    if (has_color) {
      c.color.x = brightness_.code(coder, mottled, c.color.x);
      for (int k = 1; k < 3; ++k) {
        c.color[k] =
            hues_[k - 1].code(coder, std::min(std::abs(c.color.x), grades - 1), c.color[k]);
      }
    }
    if (may_be_inner) {
      const int size = std::abs(c.normal.x) + std::abs(c.normal.y) + std::abs(c.color.x);
      c.is_inner =
          coder.code(inner_[std::max(rough, mottled)][std::min(size, 3)][were_inner_], c.is_inner);
      were_inner_ = (2 * were_inner_ + c.is_inner) & 3;
    }
    return c;
  }

 private:
  static constexpr int grades = 8;

  // Zero below 4, and one more for each doubling.
  static int grade(int amount) {
    return std::min(static_cast<int>(std::bit_width(static_cast<uint32_t>(amount) / 4)),
                    grades - 1);
  }

  // Small numbers in unary, by how large the last few were.
  class Channel {
   public:
    template <class Coder>
    [[gnu::always_inline]] int code(Coder& coder, int context, int value) {
      std::array<BitModel, unary>& models = models_[context][grade(recent_)];
      int size = 0;
      while (size < unary && coder.code(models[size], std::abs(value) > size)) ++size;
      if (size == unary) {
        size +=
            std::clamp(rest_.code(coder, std::abs(value) - unary), 0, largest_correction - unary);
      }
      recent_ = (7 * recent_ + 32 * size) / 8;
      return size != 0 && coder.code_bits(value < 0, 1) != 0 ? -size : size;
    }

   private:
    static constexpr int unary = 8;

    std::array<std::array<std::array<BitModel, unary>, grades>, grades> models_;
    IntegerModel rest_;
    int recent_ = 0;  // a running mean, in 32nds
  };

  Channel normals_;
  Channel brightness_;
  std::array<Channel, 2> hues_;
  std::array<BitModel, 2 * grades> turned_;
  std::array<std::array<std::array<BitModel, 4>, 4>, grades> inner_;
  int was_turned_ = 0;
  int were_inner_ = 0;
};

}  // namespace aqp::apo
