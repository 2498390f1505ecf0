// Finds the properties of a PLY element by their names, and their values in a run of records.
#pragma once

#include "io/mesh_builder.h"
#include "io/ply_records.h"

namespace aqp::ply {

// The columns of properties that belong together, such as x, y and z.
template <size_t size>
using Group = std::optional<std::array<size_t, size>>;

// Finds an element's properties by name, and remembers which have been given a meaning.
class Properties {
 public:
  explicit Properties(const PlyElement& element)
      : all_(element.properties), claimed_(all_.size()) {}

  // The first spelling whose words are all there.
  template <size_t size>
  Group<size> claim(std::initializer_list<std::string_view> spellings, bool is_list = false) {
    for (std::string_view words : spellings) {
      std::array<size_t, size> columns{};
      for (size_t& column : columns) column = find(take_word(words), is_list);
      if (std::ranges::count(columns, all_.size()) != 0) continue;
      for (const size_t column : columns) claimed_[column] = true;
      return columns;
    }
    return {};
  }

  std::vector<size_t> unclaimed() const {
    std::vector<size_t> columns;
    for (size_t p = 0; p < all_.size(); ++p) {
      if (!claimed_[p]) columns.push_back(p);
    }
    return columns;
  }

 private:
  size_t find(std::string_view name, bool is_list) const {
    const auto match = std::ranges::find_if(all_, [&](const PlyProperty& property) {
      return property.length_type.has_value() == is_list && lower_case(property.name) == name;
    });
    return static_cast<size_t>(match - all_.begin());
  }

  const std::vector<PlyProperty>& all_;
  std::vector<bool> claimed_;
};

// Whether each record has these as memory has a vec3, so that they need no decoding.
inline bool is_stored_as_vec3(const PlyHeader& header, const PlyElement& element,
                              const Group<3>& group) {
  if (!group || header.order != std::endian::native) return false;
  const size_t first = (*group)[0];
  return *group == std::array{first, first + 1, first + 2} &&
         std::ranges::all_of(*group, [&](size_t column) {
           return element.properties[column].type == NumberType::f32;
         });
}

template <size_t size>
auto values_at(const PlyRun& run, const Group<size>& group, size_t record) {
  glm::vec<size, double> values;
  for (size_t k = 0; k < size; ++k) {
    values[static_cast<int>(k)] = run.columns[(*group)[k]].values[record];
  }
  return values;
}

inline double value_at(const PlyRun& run, const Group<1>& group, size_t record) {
  return run.columns[(*group)[0]].values[record];
}

inline std::span<const double> list_at(const PlyRun& run, const Group<1>& group, size_t record) {
  const PlyColumn& column = run.columns[(*group)[0]];
  return std::span(column.values).subspan(record * column.width, column.width);
}

// The colours of an element's records, of any type and on any scale.
class ColorProperties {
 public:
  ColorProperties(const PlyElement& element, Properties& properties, const Paging& paging)
      : rgb_(properties.claim<3>({"red green blue", "diffuse_red diffuse_green diffuse_blue",
                                  "r g b", "color_r color_g color_b"})),
        colors_(paging) {
    if (!rgb_) return;
    alpha_ = properties.claim<1>({"alpha", "diffuse_alpha", "a", "color_a"});
    type_ = element.properties[(*rgb_)[0]].type;
  }

  explicit operator bool() const { return rgb_.has_value(); }

  void add(const PlyRun& run, size_t record) {
    vec4 color(values_at(run, rgb_, record),
               alpha_ ? value_at(run, alpha_, record) : RawColors::opaque);
    if (type_ == NumberType::i8) {  // bytes that a writer without unsigned types declared as char
      for (int c = 0; c < (alpha_ ? 4 : 3); ++c) color[c] += color[c] < 0 ? 256.0f : 0.0f;
    }
    colors_.add(color);
  }

  void pad(size_t count) { colors_.pad(count); }
  PagedArray<Rgba> scaled() const { return colors_.scaled(is_integer(type_) ? 255 : 1); }

 private:
  Group<3> rgb_;
  Group<1> alpha_;
  NumberType type_ = NumberType::u8;
  RawColors colors_;
};

// Kerbl et al., "3D Gaussian Splatting": colour is spherical harmonics, and these are of degree 0.
inline Rgba splat_color(const dvec3& coefficients) {
  constexpr double basis = 0.28209479177387814;  // 1 / sqrt(4 pi)
  return unit_color(vec4(0.5 + basis * coefficients, 1)) * 255.0f + 0.5f;
}

}  // namespace aqp::ply
