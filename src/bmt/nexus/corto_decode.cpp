#include <algorithm>
#include <optional>

#include "base/error.h"
#include "bmt/nexus/corto.h"
#include "bmt/nexus/corto_model.h"
#include "bmt/nexus/corto_tunstall.h"

namespace aqp::nexus {
namespace {

// A triangle adds at most three edges, and each is delayed at most once and then crossed.
constexpr size_t most_moves_per_triangle = 7;
constexpr float largest_normal_unit = 1 << 15;

// Words of 32 bits, each from its highest bit down.
class WordReader {
 public:
  explicit WordReader(ByteSpan words) : words_(words) {}

  uint32_t get(uint32_t width) {
    if (width > 32) fail_damaged("a number has more than 32 bits");
    if (width > held_) {
      buffer_ = buffer_ << 32 | words_.get<uint32_t>();
      held_ += 32;
    }
    held_ -= width;
    return static_cast<uint32_t>(buffer_ >> held_ & ((uint64_t{1} << width) - 1));
  }

 private:
  ByteReader words_;
  uint64_t buffer_ = 0;
  uint32_t held_ = 0;
};

struct Attribute {
  std::string name;
  Coding coding{};
  float step = 0;
  uint8_t components = 0;
  uint8_t strategy = 0;

  bool is_known() const {
    if (name == "position") return coding == Coding::plain && components == 3;
    if (name == "uv") return coding == Coding::plain && components == 2;
    if (name == "color") return coding == Coding::color && (components == 3 || components == 4);
    return name == "normal" && coding == Coding::normal && step >= 1 && step <= largest_normal_unit;
  }
};

// Vertices whose neighbours do not cancel in pairs. The format asks for just this test.
std::vector<uint32_t> border_marks(const Batch& batch, size_t vertex_count) {
  std::vector<uint32_t> marks(vertex_count);
  for (const Triangle& t : batch.triangles) {
    for (const uint32_t v : t) marks[v] ^= t[0] ^ t[1] ^ t[2] ^ v;
  }
  return marks;
}

class PayloadDecoder {
 public:
  explicit PayloadDecoder(ByteSpan payload) : size_(payload.size()), in_(payload) {
    if (in_.get<uint32_t>() != corto_magic) fail_damaged("it does not start as Corto does");
    if (const auto version = in_.get<uint32_t>(); version != corto_version) {
      fail(Fault::unsupported, "Corto version {} is not read; extract a PLY with nxsedit", version);
    }
    read_entropy();
    for (auto count = in_.get<uint32_t>(); count != 0; --count) {
      const std::string key = text();
      head_.tags[key] = text();
    }
    for (auto count = in_.get<uint32_t>(); count != 0; --count) read_attribute();
    if (!(head_.step > 0)) fail_damaged("its positions have no step");
    vertex_count_ = in_.get<uint32_t>();
    triangle_count_ = in_.get<uint32_t>();
    if (std::max(vertex_count_, triangle_count_) > most_batch_count) {
      fail_damaged("it counts more than a node can hold");
    }
  }

  const CortoHead& head() const { return head_; }

  Batch decode() && {
    read_groups();
    if (triangle_count_ != 0) read_triangles();
    while (triangle_count_ == 0 && predictors_.size() < vertex_count_) add_lone_vertex();
    for (const Attribute& attribute : attributes_) {
      if (attribute.name == "position") read_positions(attribute);
      if (attribute.name == "uv") read_uvs(attribute);
      if (attribute.name == "color") read_colors(attribute);
      if (attribute.name == "normal") read_normal_codes(attribute);
    }
    if (normal_mode_) make_normals();
    return std::move(batch_);
  }

 private:
  void read_entropy() {
    constexpr std::array names{"no", "Tunstall", "Huffman", "zlib", "LZ4"};
    const auto kind = in_.get<uint8_t>();
    if (kind >= names.size()) fail_damaged("its entropy coding is unknown");
    if (kind > 1) {
      fail(Fault::unsupported, "Corto with {} coding is not read; extract a PLY with nxsedit",
           names[kind]);
    }
    is_tunstall_ = kind == 1;
  }

  void read_attribute() {
    Attribute attribute{text(), in_.get<Coding>(), in_.get<float>(), in_.get<uint8_t>()};
    in_.take(1);  // the type that it was made from
    attribute.strategy = in_.get<uint8_t>();
    if (!attribute.is_known() ||
        (!attributes_.empty() && attributes_.back().name >= attribute.name)) {
      fail_damaged("it has an attribute that no node has");
    }
    if (attribute.name == "position") head_.step = attribute.step;
    attributes_.push_back(std::move(attribute));
  }

  std::string text() {
    const std::string_view stored = as_text(in_.take(in_.get<uint16_t>()));
    return std::string(stored.substr(0, stored.find('\0')));
  }

  WordReader words() {
    const uint64_t count = in_.get<uint32_t>();
    in_.take((in_.remaining() - size_) % 4);
    return WordReader(in_.take(4 * count));
  }

  Bytes symbols(size_t most) {
    if (is_tunstall_) return read_tunstall(in_, most);
    const ByteSpan stored = in_.take(in_.get<uint32_t>());
    if (stored.size() > most) fail_damaged("a stream has too many symbols");
    return {stored.begin(), stored.end()};
  }

  void read_groups() {
    uint32_t last = 0;
    for (auto count = in_.get<uint32_t>(); count != 0; --count) {
      const auto end = in_.get<uint32_t>();
      for (int texts = 2 * in_.get<uint8_t>(); texts != 0; --texts) text();
      if (triangle_count_ == 0) continue;
      if (end < last) fail_damaged("its patches are out of order");
      batch_.patch_ends.push_back(last = end);
    }
    if (last != triangle_count_) fail_damaged("its patches do not hold its triangles");
  }

  uint32_t add_vertex(const Predictor& predictor) {
    predictors_.push_back(predictor);
    return static_cast<uint32_t>(predictors_.size() - 1);
  }

  uint32_t add_lone_vertex() {
    return add_vertex(Predictor::before(static_cast<uint32_t>(predictors_.size())));
  }

  uint32_t known_vertex(WordReader& bits) const {
    const uint32_t vertex = bits.get(std::max<uint32_t>(std::bit_width(vertex_count_), 1));
    if (vertex >= predictors_.size()) fail_damaged("a triangle names a vertex that is yet to come");
    return vertex;
  }

  void read_seed(Move move, WordReader& bits, Front& front) {
    if (move != Move::vertex && move != Move::split) fail_damaged("a surface starts with no seed");
    const uint32_t known = move == Move::split ? bits.get(3) : 0;
    Triangle& seed = batch_.triangles.emplace_back();
    for (size_t k = 0; k < 3; ++k) {
      seed[k] = (known >> k & 1) != 0 ? known_vertex(bits) : add_lone_vertex();
    }
    front.seed(seed);
  }

  void read_crossing(Move move, uint32_t gate, WordReader& bits, Front& front) {
    const bool closes_left = move == Move::left || move == Move::end;
    const bool closes_right = move == Move::right || move == Move::end;
    const uint32_t tip = closes_left           ? front.left_tip(gate)
                         : closes_right        ? front.right_tip(gate)
                         : move == Move::split ? known_vertex(bits)
                                               : add_vertex(Predictor::beyond(front[gate]));
    batch_.triangles.push_back({front[gate].to, front[gate].from, tip});
    front.cross(gate, tip, closes_left, closes_right);
  }

  void read_triangles() {
    in_.take(4);  // the most edges of a front
    const Bytes stored = symbols(most_moves_per_triangle * triangle_count_);
    WordReader bits = words();
    auto next = stored.begin();
    for (const uint32_t end : batch_.patch_ends) {
      for (Front front; batch_.triangles.size() < end; ++next) {
        if (next == stored.end() || Move{*next} > Move::split) fail_damaged("a move is missing");
        const Move move{*next};
        if (const uint32_t gate = front.next_gate(); gate == none) {
          read_seed(move, bits, front);
        } else if (move == Move::delay) {
          front.delay(gate);
        } else if (move != Move::boundary) {
          read_crossing(move, gate, bits, front);
        }
      }
    }
    if (next != stored.end() || predictors_.size() != vertex_count_) {
      fail_damaged("its triangles do not use its moves and vertices");
    }
  }

  // Rows whose channels share a width, up to one for each vertex.
  Channels read_rows(size_t count) {
    WordReader bits = words();
    const Bytes widths = symbols(vertex_count_);
    Channels rows{count, std::vector<int32_t>(count * widths.size())};
    for (size_t row = 0; row < widths.size(); ++row) {
      for (size_t c = 0; c < count && widths[row] != 0; ++c) {
        const uint32_t stored = bits.get(widths[row]);
        rows.at(row, c) = static_cast<int32_t>(stored - (1u << (widths[row] - 1)));
      }
    }
    return rows;
  }

  Channels read_columns(size_t count) {
    WordReader bits = words();
    Channels columns{count, std::vector<int32_t>(count * vertex_count_)};
    for (size_t c = 0; c < count; ++c) {
      const Bytes widths = symbols(vertex_count_);
      check_complete(widths.size());
      for (size_t row = 0; row < widths.size(); ++row) {
        if (widths[row] == 0) continue;
        const uint32_t stored = bits.get(widths[row]), top = 1u << (widths[row] - 1);
        columns.at(row, c) = static_cast<int32_t>(stored < top ? 0 - stored - top : stored);
      }
    }
    return columns;
  }

  void check_complete(size_t rows) const {
    if (rows != vertex_count_) fail_damaged("an attribute lacks some vertices");
  }

  Channels add_predictions(Channels channels, uint8_t strategy) const {
    check_complete(channels.rows());
    for (size_t v = 1; v < vertex_count_; ++v) {
      for (size_t c = 0; c < channels.count; ++c) {
        channels.at(v, c) = static_cast<int32_t>(static_cast<uint32_t>(channels.at(v, c)) +
                                                 channels.predict(predictors_[v], c, strategy));
      }
    }
    return channels;
  }

  Channels read_plain(const Attribute& attribute) {
    const size_t count = attribute.components;
    const bool in_rows = (attribute.strategy & shared_width) != 0;
    return add_predictions(in_rows ? read_rows(count) : read_columns(count), attribute.strategy);
  }

  void read_positions(const Attribute& attribute) {
    places_ = read_plain(attribute);
    batch_.positions.resize(vertex_count_);
    for (size_t v = 0; v < vertex_count_; ++v) {
      batch_.positions[v] =
          vec3(places_.at(v, 0), places_.at(v, 1), places_.at(v, 2)) * attribute.step;
    }
  }

  void read_uvs(const Attribute& attribute) {
    const Channels uvs = read_plain(attribute);
    for (size_t v = 0; v < vertex_count_; ++v) {
      batch_.uvs.push_back(vec2(uvs.at(v, 0), uvs.at(v, 1)) * attribute.step);
    }
  }

  void read_colors(const Attribute& attribute) {
    const ByteSpan steps = in_.take(attribute.components);
    const Channels stored = add_predictions(read_columns(steps.size()), attribute.strategy);
    batch_.colors.resize(vertex_count_);
    for (size_t v = 0; v < vertex_count_; ++v) {
      const auto channel = [&](size_t c) { return static_cast<uint32_t>(stored.at(v, c)); };
      const uint32_t green = channel(0);
      batch_.colors[v] = {(channel(2) + green) * steps[0], green * steps[1],
                          (channel(1) + green) * steps[2],
                          steps.size() == 4 ? channel(3) * steps[3] : UINT8_MAX};
    }
  }

  // They come before the positions that they may need.
  void read_normal_codes(const Attribute& attribute) {
    normal_mode_ = in_.get<NormalMode>();
    if (normal_mode_ > NormalMode::only_on_border) fail_damaged("its normals' mode is unknown");
    normal_unit_ = std::trunc(attribute.step);
    normal_codes_ = read_rows(2);
  }

  void make_normals() {
    if (normal_mode_ == NormalMode::by_neighbour) {
      normal_codes_ = add_predictions(std::move(normal_codes_), 0);
    }
    batch_.normals = normal_mode_ == NormalMode::by_neighbour
                         ? std::vector<vec3>(vertex_count_, vec3(0))
                         : estimate_normals(places_, batch_.triangles);
    const bool codes_all = normal_mode_ != NormalMode::only_on_border;
    const auto marks = codes_all ? std::vector<uint32_t>() : border_marks(batch_, vertex_count_);
    size_t row = 0;
    for (size_t v = 0; v < vertex_count_; ++v) {
      vec3& normal = batch_.normals[v];
      if (!codes_all && marks[v] == 0) {
        normal = normalize_or(normal, vec3(0));
        continue;
      }
      if (row == normal_codes_.rows()) fail_damaged("a normal is missing");
      const vec2 correction(normal_codes_.at(row, 0), normal_codes_.at(row, 1));
      normal = from_octahedral((vec2(estimate_on_octahedron(normal, normal_unit_)) + correction) /
                               normal_unit_);
      ++row;
    }
  }

  size_t size_;
  ByteReader in_;
  bool is_tunstall_ = false;
  CortoHead head_;
  std::vector<Attribute> attributes_;
  uint32_t vertex_count_ = 0;
  uint32_t triangle_count_ = 0;

  Batch batch_;
  std::vector<Predictor> predictors_;  // for each vertex
  Channels places_;
  std::optional<NormalMode> normal_mode_;
  float normal_unit_ = 1;
  Channels normal_codes_;
};

}  // namespace

Batch decode_corto(ByteSpan payload) {
  return PayloadDecoder(payload).decode();
}

CortoHead read_corto_head(ByteSpan payload) {
  return PayloadDecoder(payload).head();
}

}  // namespace aqp::nexus
