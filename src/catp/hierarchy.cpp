#include "catp/hierarchy.h"

#include <algorithm>
#include <map>
#include <unordered_set>

#include "base/error.h"
#include "entropy/integer_model.h"
#include "geometry/morton.h"

namespace aqp::catp {
namespace {

// An error is the leading bits of a float, rounded: its exponent and three more.
constexpr int dropped_error_bits = 20;
constexpr float least_error = 0x1p-8f;
constexpr float most_error = 0x1p12f;

constexpr int32_t error_code(float error) {
  const auto bits = std::bit_cast<int32_t>(std::clamp(error, least_error, most_error));
  return (bits + (1 << (dropped_error_bits - 1))) >> dropped_error_bits;
}

// Each is coded as a change from the diamond before.
class ErrorModel {
 public:
  template <class Coder>
  float code(Coder& coder, float error = 0) {
    const int64_t coded = int64_t{last_} + changes_.code(coder, error_code(error) - last_);
    if (coded < error_code(least_error) || coded > error_code(most_error)) {
      fail_damaged("a diamond's error is out of range");
    }
    last_ = static_cast<int32_t>(coded);
    return std::bit_cast<float>(last_ << dropped_error_bits);
  }

 private:
  IntegerModel changes_;
  int32_t last_ = error_code(1);
};

struct IndexModels {
  BitModel occupied, split;
  IntegerModel triangles;
  ErrorModel deviation, blur;
};

std::vector<Path> tetrahedra_of_cube() {
  std::vector<Path> paths;
  for (Path path = 1 << -outer_depth; depth_of(path) == 0; ++path) {
    if (tetrahedron_at(path).center() == ivec3(cube_side / 2)) paths.push_back(path);
  }
  return paths;
}

}  // namespace

std::vector<LocalTetrahedron> Diamond::local_cells() const {
  std::vector<LocalTetrahedron> result;
  result.reserve(cells.size());
  for (const Cell& cell : cells) result.push_back(frame().local(cell.path));
  return result;
}

uint64_t Diamond::triangles() const {
  uint64_t sum = 0;
  for (const Cell& cell : cells) sum += cell.triangles;
  return sum;
}

std::vector<Diamond> unfold(const std::function<bool(Path)>& is_occupied,
                            const std::function<bool(const ivec3& center)>& is_split) {
  const auto halve = [&](int depth, const ivec3& center, std::vector<Path> wholes) {
    Diamond diamond{depth, center, {}};
    std::ranges::sort(wholes);
    for (const Path whole : wholes) {
      for (const Path half : {2 * whole, 2 * whole + 1}) {
        if (is_occupied(half)) diamond.cells.push_back({half});
      }
    }
    return diamond;
  };

  std::vector<Diamond> diamonds{halve(0, ivec3(cube_side / 2), tetrahedra_of_cube())};
  size_t parents = 0;  // the first of the depth before
  for (int depth = 1; depth < deepest; ++depth) {
    std::map<uint64_t, std::vector<Cell*>> around_spines;
    for (; parents < diamonds.size(); ++parents) {
      for (Cell& cell : diamonds[parents].cells) {
        around_spines[morton_code(tetrahedron_at(cell.path).center())].push_back(&cell);
      }
    }
    for (const auto& [code, cells] : around_spines) {
      if (!is_split(morton_cell(code))) continue;
      std::vector<Path> wholes;
      for (Cell* cell : cells) {
        cell->child = static_cast<uint32_t>(diamonds.size());
        wholes.push_back(cell->path);
      }
      diamonds.push_back(halve(depth, morton_cell(code), std::move(wholes)));
    }
  }
  return diamonds;
}

ChunkLabel node_label(const Diamond& diamond) {
  return {node_kind, false,
          static_cast<uint8_t>(std::min<int>(diamond.depth, highest_chunk_level))};
}

Bytes encode_index(const Index& index) {
  std::unordered_set<Path> occupied;
  std::unordered_set<uint64_t> split;
  for (const Diamond& diamond : index.diamonds) {
    split.insert(morton_code(diamond.center));
    for (const Cell& cell : diamond.cells) occupied.insert(cell.path);
  }

  RangeEncoder encoder;
  IndexModels models;
  unfold(
      [&](Path path) { return encoder.code(models.occupied, occupied.contains(path)); },
      [&](const ivec3& at) { return encoder.code(models.split, split.contains(morton_code(at))); });
  for (const Diamond& diamond : index.diamonds) {
    models.deviation.code(encoder, diamond.deviation);
    models.blur.code(encoder, diamond.blur);
    for (const Cell& cell : diamond.cells) {
      models.triangles.code(encoder, static_cast<int32_t>(cell.triangles));
    }
  }

  ByteWriter writer;
  writer.varint(static_cast<uint64_t>(index.color_bits));
  writer.varint(index.stored_vertices);
  writer.append(std::move(encoder).finish());
  return std::move(writer).finish();
}

Index decode_index(ByteSpan payload, size_t diamond_count) {
  ByteReader reader(payload);
  Index index;
  index.color_bits = static_cast<int>(reader.varint_at_most(8, "a colour's bits"));
  index.stored_vertices = reader.varint();

  RangeDecoder decoder(reader.take_rest());
  IndexModels models;
  size_t count = 1;
  const auto is_split = [&](const ivec3&) {
    const bool bit = count <= diamond_count && decoder.decode(models.split);
    count += bit;
    return bit;
  };
  index.diamonds = unfold([&](Path) { return decoder.decode(models.occupied); }, is_split);
  if (count != diamond_count) fail_damaged("the index does not have a diamond for each node");
  for (Diamond& diamond : index.diamonds) {
    diamond.deviation = models.deviation.code(decoder);
    diamond.blur = models.blur.code(decoder);
    for (Cell& cell : diamond.cells) {
      cell.triangles = static_cast<uint32_t>(models.triangles.code(decoder));
    }
  }
  return index;
}

}  // namespace aqp::catp
