#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "bmt/nexus/corto.h"
#include "bmt/nexus/corto_model.h"
#include "bmt/nexus/corto_tunstall.h"
#include "geometry/morton.h"
#include "mesh/topology.h"

namespace aqp::nexus {
namespace {

// These fix the format.
constexpr uint8_t tunstall_entropy = 1;
constexpr uint8_t from_bytes = 4, from_floats = 6;

// Words of 32 bits, each from its highest bit down.
class WordWriter {
 public:
  void put(uint32_t value, uint32_t width) {
    buffer_ = buffer_ << width | value;
    held_ += width;
    if (held_ < 32) return;
    held_ -= 32;
    words_.put(static_cast<uint32_t>(buffer_ >> held_));
  }

  // `out` starts where the payload does.
  void write_to(ByteWriter& out) && {
    put(0, (32 - held_) % 32);
    out.put(static_cast<uint32_t>(words_.size() / 4));
    while (out.size() % 4 != 0) out.put(uint8_t{0});
    out.append(words_.view());
  }

 private:
  ByteWriter words_;
  uint64_t buffer_ = 0;
  uint32_t held_ = 0;
};

// The order in which the decoder meets the vertices and the triangles.
struct Traversal {
  std::vector<uint32_t> vertices;  // the batch's numbers
  // These are in the new ones.
  std::vector<Predictor> predictors;
  std::vector<Triangle> triangles;

  Bytes moves;
  WordWriter splits;
  uint32_t most_edges = 0;
};

class RegionGrower {
 public:
  explicit RegionGrower(const Batch& batch)
      : triangles_(batch.triangles),
        twins_(find_twins(triangles_, static_cast<uint32_t>(batch.positions.size()))),
        numbers_(batch.positions.size(), none),
        last_patch_(batch.positions.size(), none),
        is_coded_(triangles_.size()),
        split_width_(static_cast<uint32_t>(std::bit_width(batch.positions.size()))) {}

  Traversal traverse(std::span<const uint32_t> patch_ends) && {
    for (const uint32_t end : patch_ends) grow_patch(end);
    AQP_ASSERT(walk_.vertices.size() == numbers_.size());
    return std::move(walk_);
  }

 private:
  void grow_patch(uint32_t end) {
    end_ = end;
    front_ = {};
    half_edges_.clear();
    for (auto unseeded = static_cast<uint32_t>(walk_.triangles.size());
         walk_.triangles.size() < end;) {
      if (const uint32_t gate = front_.next_gate(); gate != none) {
        visit(gate);
        continue;
      }
      while (is_coded_[unseeded] != 0) ++unseeded;
      seed(unseeded);
    }
    walk_.most_edges = std::max(walk_.most_edges, front_.size());
  }

  void emit(Move move) { walk_.moves.push_back(static_cast<uint8_t>(move)); }

  uint32_t name(uint32_t vertex, const Predictor& predictor) {
    last_patch_[vertex] = end_;
    if (numbers_[vertex] != none) {
      walk_.splits.put(numbers_[vertex], split_width_);
    } else {
      numbers_[vertex] = static_cast<uint32_t>(walk_.vertices.size());
      walk_.vertices.push_back(vertex);
      walk_.predictors.push_back(predictor);
    }
    return numbers_[vertex];
  }

  void seed(uint32_t triangle) {
    Triangle corners = triangles_[triangle];
    uint32_t known = 0;
    for (uint32_t k = 0; k < 3; ++k) known |= numbers_[corners[k]] != none ? 1u << k : 0;
    emit(known != 0 ? Move::split : Move::vertex);
    if (known != 0) walk_.splits.put(known, 3);
    for (uint32_t k = 0; k < 3; ++k) {
      corners[k] =
          name(corners[k], Predictor::before(static_cast<uint32_t>(walk_.vertices.size())));
      half_edges_.push_back(next_in_face(3 * triangle + k));
    }
    front_.seed(corners);
    is_coded_[triangle] = 1;
    walk_.triangles.push_back(corners);
  }

  void visit(uint32_t gate) {
    const uint32_t twin = twins_[half_edges_[gate]];
    if (face_of(twin) >= end_ || is_coded_[face_of(twin)] != 0) return emit(Move::boundary);

    const uint32_t vertex = tail(triangles_, previous_in_face(twin));
    uint32_t tip = numbers_[vertex];
    const bool closes_left = tip == front_.left_tip(gate);
    const bool closes_right = tip == front_.right_tip(gate);
    if (closes_left || closes_right) {
      emit(!closes_right ? Move::left : !closes_left ? Move::right : Move::end);
    } else if (last_patch_[vertex] == end_ && front_.has_queued()) {
      // The region would touch itself, and will likely close this gap from the side.
      front_.delay(gate);
      return emit(Move::delay);
    } else {
      emit(tip == none ? Move::vertex : Move::split);
      tip = name(vertex, Predictor::beyond(front_[gate]));
    }
    is_coded_[face_of(twin)] = 1;
    walk_.triangles.push_back({front_[gate].to, front_[gate].from, tip});
    front_.cross(gate, tip, closes_left, closes_right);
    if (!closes_left) half_edges_.push_back(next_in_face(twin));
    if (!closes_right) half_edges_.push_back(previous_in_face(twin));
  }

  std::span<const Triangle> triangles_;
  std::vector<uint32_t> twins_;
  std::vector<uint32_t> numbers_;     // for each vertex
  std::vector<uint32_t> last_patch_;  // for each vertex, the end of the last that has used it
  std::vector<uint8_t> is_coded_;
  uint32_t split_width_;
  Traversal walk_;

  uint32_t end_ = 0;  // of this patch
  Front front_;
  std::vector<uint32_t> half_edges_;  // for each of its edges
};

Traversal traverse_cloud(const Batch& batch) {
  Box box;
  for (const vec3& position : batch.positions) box.add(position);
  Traversal walk;
  walk.vertices = morton_order(batch.positions, MortonCube::around(box, 1));
  for (uint32_t v = 0; v < walk.vertices.size(); ++v) {
    walk.predictors.push_back(Predictor::before(v));
  }
  return walk;
}

// Numbers as their widths, which are entropy coded, and their bits, which are not.
struct Residuals {
  uint8_t strategy = 0;
  std::vector<Bytes> widths;  // one stream if channels share them, else one for each
  WordWriter bits;
  double cost = 0;  // an estimate, in bits

  Residuals(const Channels& numbers, uint8_t how) : strategy(how) {
    (strategy & shared_width) != 0 ? add_rows(numbers) : add_columns(numbers);
    for (const Bytes& stream : widths) {
      std::array<double, 33> counts{};
      for (const uint8_t width : stream) ++counts[width];
      const double each = static_cast<double>(numbers.count) / static_cast<double>(widths.size());
      for (size_t width = 0; width < counts.size(); ++width) {
        if (counts[width] == 0) continue;
        const double surprise = std::log2(static_cast<double>(stream.size()) / counts[width]);
        cost += counts[width] * (surprise + each * static_cast<double>(width));
      }
    }
  }

  void write_to(ByteWriter& out) && {
    std::move(bits).write_to(out);
    for (const Bytes& stream : widths) write_tunstall(stream, out);
  }

 private:
  void add_rows(const Channels& numbers) {
    Bytes& stream = widths.emplace_back(numbers.rows());
    for (size_t row = 0; row < stream.size(); ++row) {
      const auto values = std::span(numbers.values).subspan(row * numbers.count, numbers.count);
      uint32_t folded = 0;
      for (const int32_t value : values) folded |= static_cast<uint32_t>(2 * value ^ value >> 31);
      if (folded == 0) continue;
      const uint8_t width = stream[row] = static_cast<uint8_t>(std::bit_width(folded));
      for (const int32_t value : values) {
        bits.put(static_cast<uint32_t>(value + (1 << (width - 1))), width);
      }
    }
  }

  void add_columns(const Channels& numbers) {
    for (size_t c = 0; c < numbers.count; ++c) {
      Bytes& stream = widths.emplace_back(numbers.rows());
      for (size_t row = 0; row < stream.size(); ++row) {
        const int32_t value = numbers.at(row, c);
        const auto size = static_cast<uint32_t>(std::abs(value));
        stream[row] = static_cast<uint8_t>(std::bit_width(size));
        bits.put(value < 0 ? size - std::bit_floor(size) : size, stream[row]);
      }
    }
  }
};

struct CodedAttribute {
  std::string_view name;
  Coding coding;
  float step;
  uint8_t components;
  Bytes preamble;
  Residuals residuals;
};

class AttributeCoder {
 public:
  AttributeCoder(const Batch& batch, const Precision& precision, const Traversal& walk)
      : batch_(batch),
        precision_(precision),
        walk_(walk),
        places_(quantize(batch.positions, [&](const vec3& position) {
          return ivec3(glm::floor(dvec3(position) / double{precision.step} + 0.5));
        })) {}

  CodedAttribute positions() const {
    return {"position", Coding::plain, precision_.step, 3, {}, code_plain(places_)};
  }

  CodedAttribute uvs() const {
    const Channels texels = quantize(
        batch_.uvs, [&](const vec2& uv) { return ivec2(glm::round(uv / precision_.uv_step)); });
    return {"uv", Coding::plain, precision_.uv_step, 2, {}, code_plain(texels)};
  }

  CodedAttribute colors() const {
    const int step = 1 << (8 - precision_.color_bits);
    const Channels colors = quantize(batch_.colors, [&](const Rgba& color) {
      const ivec3 rgb = glm::min(ivec3(color) + step / 2, UINT8_MAX) / step;
      return glm::ivec4(rgb.g, rgb.b - rgb.g, rgb.r - rgb.g, color.a);
    });
    const auto code = [&](uint8_t strategy) {
      Channels differences = subtract_predictions(colors, strategy);
      for (int32_t& value : differences.values) value = ((value + 128) & 255) - 128;
      return Residuals(differences, strategy);
    };
    Bytes steps(3, static_cast<uint8_t>(step));
    steps.push_back(1);
    Residuals best = is_cloud() ? code(0) : cheaper(code(0), code(by_parallelogram));
    return {"color", Coding::color, 0, 4, std::move(steps), std::move(best)};
  }

  CodedAttribute normals() const {
    const float unit = std::ldexp(1.0f, precision_.normal_bits - 1);
    Channels codes = quantize(batch_.normals, [&](const vec3& normal) {
      return ivec2(glm::round(to_octahedral(normal) * unit));
    });
    is_cloud() ? void(codes = subtract_predictions(codes, 0)) : subtract_estimates(codes, unit);
    const NormalMode mode = is_cloud() ? NormalMode::by_neighbour : NormalMode::by_triangles;
    return {"normal", Coding::normal, unit, 3, {static_cast<uint8_t>(mode)}, {codes, shared_width}};
  }

 private:
  bool is_cloud() const { return batch_.triangles.empty(); }

  static Residuals cheaper(Residuals a, Residuals b) { return std::move(b.cost < a.cost ? b : a); }

  // In the order of the traversal.
  template <class Value, class Round>
  Channels quantize(const std::vector<Value>& values, const Round& round) const {
    constexpr int count = decltype(round(values[0]))::length();
    Channels channels{count, {}};
    channels.values.reserve(count * values.size());
    for (const uint32_t vertex : walk_.vertices) {
      const auto whole = round(values[vertex]);
      for (int c = 0; c < count; ++c) channels.values.push_back(whole[c]);
    }
    return channels;
  }

  Channels subtract_predictions(const Channels& channels, uint8_t strategy) const {
    Channels differences = channels;
    for (size_t v = 1; v < walk_.predictors.size(); ++v) {
      for (size_t c = 0; c < channels.count; ++c) {
        differences.at(v, c) -=
            static_cast<int32_t>(channels.predict(walk_.predictors[v], c, strategy));
      }
    }
    return differences;
  }

  void subtract_estimates(Channels& codes, float unit) const {
    const std::vector<vec3> estimates = estimate_normals(places_, walk_.triangles);
    for (size_t v = 0; v < estimates.size(); ++v) {
      const bool is_given = batch_.normals[walk_.vertices[v]] != vec3(0);
      const ivec2 estimate = is_given ? estimate_on_octahedron(estimates[v], unit) : ivec2(0);
      codes.at(v, 0) -= estimate.x;
      codes.at(v, 1) -= estimate.y;
    }
  }

  Residuals code_plain(const Channels& channels) const {
    // The viewers know no parallelogram in a cloud, not even a flat one.
    const uint8_t strategy = is_cloud() ? 0 : by_parallelogram;
    const Channels differences = subtract_predictions(channels, strategy);
    return cheaper({differences, static_cast<uint8_t>(strategy | shared_width)},
                   {differences, strategy});
  }

  const Batch& batch_;
  const Precision& precision_;
  const Traversal& walk_;
  Channels places_;
};

void put_text(std::string_view text, ByteWriter& out) {
  out.put(static_cast<uint16_t>(text.size() + 1));
  out.append(as_bytes(text));
  out.put('\0');
}

void put_head(const Tags& tags, std::span<const CodedAttribute> attributes, ByteWriter& out) {
  out.put(corto_magic);
  out.put(corto_version);
  out.put(tunstall_entropy);
  out.put(static_cast<uint32_t>(tags.size()));
  for (const auto& [key, value] : tags) {
    put_text(key, out);
    put_text(value, out);
  }
  out.put(static_cast<uint32_t>(attributes.size()));
  for (const CodedAttribute& attribute : attributes) {
    put_text(attribute.name, out);
    out.put(attribute.coding);
    out.put(attribute.step);
    out.put(attribute.components);
    out.put(attribute.coding == Coding::color ? from_bytes : from_floats);
    out.put(attribute.residuals.strategy);
  }
}

}  // namespace

Bytes encode_corto(const Batch& batch, const Precision& precision, const Tags& tags) {
  AQP_ASSERT(std::max(batch.positions.size(), batch.triangles.size()) <= most_batch_count);
  Traversal walk = batch.triangles.empty() ? traverse_cloud(batch)
                                           : RegionGrower(batch).traverse(batch.patch_ends);
  const AttributeCoder coder(batch, precision, walk);
  std::vector<CodedAttribute> attributes;  // by name
  if (!batch.colors.empty()) attributes.push_back(coder.colors());
  if (!batch.normals.empty()) attributes.push_back(coder.normals());
  attributes.push_back(coder.positions());
  if (!batch.uvs.empty()) attributes.push_back(coder.uvs());

  ByteWriter out;
  put_head(tags, attributes, out);
  out.put(static_cast<uint32_t>(batch.positions.size()));
  out.put(static_cast<uint32_t>(batch.triangles.size()));
  out.put(static_cast<uint32_t>(batch.patch_ends.size()));
  for (const uint32_t end : batch.patch_ends) {
    out.put(end);
    out.put(uint8_t{0});  // it has no tags of its own
  }
  if (!batch.triangles.empty()) {
    out.put(walk.most_edges);
    write_tunstall(walk.moves, out);
    std::move(walk.splits).write_to(out);
  }
  for (CodedAttribute& attribute : attributes) {
    out.append(attribute.preamble);
    std::move(attribute.residuals).write_to(out);
  }
  return std::move(out).finish();
}

}  // namespace aqp::nexus
