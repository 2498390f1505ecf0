#include "p3dw/decoder.h"

#include "base/allowance.h"
#include "base/error.h"
#include "p3dw/progression.h"
#include "p3dw/swell.h"

namespace aqp::p3dw {
namespace {

// A few vertices are several times as deep as is typical.
constexpr double depths_of_swell = 4;

// The middle of each cell.
std::vector<vec3> positions_of(const Points& points, const Grid& grid) {
  const double cell = std::ldexp(grid.step, points.shift);
  const Grid cells{grid.corner + (cell - grid.step) / 2, cell};
  std::vector<vec3> positions(points.cells.size() - 1);
  for (size_t v = 0; v < positions.size(); ++v) positions[v] = cells.position(points.cells[v + 1]);
  return positions;
}

void restore_irregulars(const Script& rest, Mesh& mesh) {
  uint64_t face = 0;
  for (const uint32_t passed : rest.flipped) {
    face += passed;
    if (face >= mesh.triangles.size()) fail_damaged("a flipped triangle does not exist");
    Triangle& triangle = mesh.triangles[static_cast<size_t>(face++)];
    std::swap(triangle[1], triangle[2]);
  }
  Triangle triangle{};
  for (size_t i = 0; i < rest.set_aside.size(); ++i) {
    triangle[i % 3] += static_cast<uint32_t>(unfold_sign(rest.set_aside[i]));
    if (triangle[i % 3] >= mesh.vertex_count()) fail_damaged("a triangle's vertex does not exist");
    if (i % 3 == 2) mesh.triangles.push_back(triangle);
  }
}

}  // namespace

struct Decoder::State {
  State(const SourceInfo& source, ByteReader& in)
      : origin(source.origin), directory(read_directory(source, in)) {}

  dvec3 origin;
  Directory directory;
  Progression progression{directory};
  Script script{};
  size_t next_level = 0;
  uint64_t bytes = 0;
  uint64_t walked_faces = 0;  // each level may pass over all, however little it adds

  void check_cost(size_t payload_size) {
    constexpr uint64_t for_an_element = 80, for_a_walk = 16;
    const Level& level = directory.levels[next_level];
    walked_faces += progression.edges().face_count();
    require_memory(
        for_an_element * (uint64_t{level.vertices} + level.triangles) + for_a_walk * walked_faces,
        bytes += payload_size, "the next level");
  }

  template <class Coder>
  void decode(Coder coder) {
    script = {};
    progression.code_level(coder, next_level, script);
    if (next_level + 1 == directory.levels.size()) progression.code_rest(coder, script);
    if (!coder.is_at_end() || progression.vertex_count() != directory.levels[next_level].vertices) {
      fail_damaged("level {} does not end where it should", next_level);
    }
    ++next_level;
  }
};

Decoder::Decoder(const SourceInfo& source, ByteSpan first_payload) {
  ByteReader in(first_payload);
  state_ = std::make_unique<State>(source, in);
  refine(in.take_rest());
}

Decoder::~Decoder() = default;

const Directory& Decoder::directory() const {
  return state_->directory;
}

size_t Decoder::level() const {
  return state_->next_level - 1;
}

void Decoder::reserve(size_t level, uint64_t bytes) {
  // Hardly a mesh takes less than a byte for each vertex, and one that does just grows as it comes.
  const uint64_t vertices = std::min<uint64_t>(directory().levels[level].vertices, bytes);
  state_->progression.reserve(static_cast<size_t>(vertices));
}

void Decoder::refine(ByteSpan payload) {
  AQP_ASSERT(state_->next_level < directory().levels.size());
  state_->check_cost(payload.size());
  state_->progression.allow(items_in_a_byte * payload.size());
  const ByteSpan stream = ByteReader(payload).sized();
  if (directory().profile == Profile::plain) {
    state_->decode(PlainDecoder(stream));
  } else {
    state_->decode(RansDecoder(stream));
  }
}

Mesh Decoder::mesh() const {
  const Progression& progression = state_->progression;
  const std::vector<HalfEdges::Face>& faces = progression.edges().faces;
  Mesh mesh;
  mesh.origin = state_->origin;
  mesh.positions = positions_of(progression.points(), directory().grid);
  if (!progression.attributes().empty()) {
    from_channels(std::span(progression.attributes()).subspan(1), directory(), mesh);
  }
  mesh.triangles.reserve(faces.size() + state_->script.set_aside.size() / 3);
  for (const HalfEdges::Face& face : faces) {
    const Triangle& c = face.corners;
    if (!is_of_hole(c)) mesh.triangles.push_back({c[0] - 1, c[1] - 1, c[2] - 1});
  }
  restore_irregulars(state_->script, mesh);
  if (mesh.triangle_count() != directory().levels[level()].triangles) {
    fail_damaged("level {} has the wrong count of triangles", level());
  }
  if (const uint8_t depth = directory().levels[level()].depth; depth != 0) {
    swell(mesh, depths_of_swell * directory().length(depth));
  }
  const auto is_finite = [](const vec3& p) {
    return std::isfinite(p.x) && std::isfinite(p.y) && std::isfinite(p.z);
  };
  if (!std::all_of(mesh.positions.begin(), mesh.positions.end(), is_finite)) {
    fail_damaged("a vertex is beyond all numbers");
  }
  return mesh;
}

}  // namespace aqp::p3dw
