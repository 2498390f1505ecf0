// Streams a PLY in which each triangle of a scan is split in four, with curved midpoints, several
// times: the input for measuring work out of core. It holds only the scan.
#include "cli/model_input.h"
#include "mesh/arrays.h"
#include "mesh/edges.h"
#include "mesh/edit.h"

namespace {
using namespace aqp;

struct Point {
  vec3 position, normal;
};

// On the cubic that is level with both ends. Both triangles of an edge get the same.
Point midpoint(const Point& a, const Point& b) {
  const vec3 along = b.position - a.position;
  const vec3 bulge = glm::dot(along, b.normal) * b.normal - glm::dot(along, a.normal) * a.normal;
  return {(a.position + b.position) / 2.0f + bulge / 8.0f,
          normalize_or(a.normal + b.normal, vec3(0))};
}

// Vertices are numbered: those of the scan, those within its edges, those within its triangles.
// Within a triangle, (i, j) is i steps towards its second corner and j towards its third.
class Subdivision {
 public:
  Subdivision(const Mesh& scan, int splits)
      : scan_(scan),
        normals_(vertex_normals(scan)),
        side_(1u << splits),
        edge_of_(3 * scan.triangles.size()) {
    for_each_edge(scan.triangles, scan.vertex_count(), [&](std::span<const uint32_t> half_edges) {
      for (const uint32_t h : half_edges) edge_of_[h] = static_cast<uint32_t>(edges_.size());
      edges_.push_back(half_edges[0]);
    });
  }

  uint64_t vertex_count() const { return first_within(scan_.triangle_count()); }
  uint64_t triangle_count() const { return uint64_t{side_} * side_ * scan_.triangle_count(); }

  void write_vertices(Sink& sink) const {
    sink.write(bytes_of(scan_.positions));
    for (const uint32_t h : edges_) {
      const std::vector<Point> grid = refine(h);
      std::vector<vec3> within;
      for (uint32_t i = 1; i < side_; ++i) within.push_back(grid[at(i, 0)].position);
      sink.write(bytes_of(within));
    }
    for (uint32_t t = 0; t < scan_.triangle_count(); ++t) {
      const std::vector<Point> grid = refine(3 * t);
      std::vector<vec3> within;
      for_each_within([&](uint32_t i, uint32_t j) { within.push_back(grid[at(i, j)].position); });
      sink.write(bytes_of(within));
    }
  }

  void write_triangles(Sink& sink) const {
    for (uint32_t t = 0; t < scan_.triangle_count(); ++t) {
      const std::vector<uint32_t> grid = numbers(t);
      ByteWriter out;
      const auto put = [&](size_t a, size_t b, size_t c) {
        out.put(uint8_t{3});
        out.put(Triangle{grid[a], grid[b], grid[c]});
      };
      for (uint32_t j = 0; j < side_; ++j) {
        for (uint32_t i = 0; i + j < side_; ++i) {
          put(at(i, j), at(i + 1, j), at(i, j + 1));
          if (i + j + 1 < side_) put(at(i + 1, j), at(i + 1, j + 1), at(i, j + 1));
        }
      }
      sink.write(out.view());
    }
  }

 private:
  size_t at(uint32_t i, uint32_t j) const { return size_t{j} * (side_ + 1) + i; }

  uint64_t first_within(uint64_t triangle) const {
    return scan_.vertex_count() + (side_ - 1) * (2 * edges_.size() + triangle * (side_ - 2)) / 2;
  }

  template <class Visit>
  void for_each_within(const Visit& visit) const {
    for (uint32_t j = 1; j < side_; ++j) {
      for (uint32_t i = 1; i + j < side_; ++i) visit(i, j);
    }
  }

  // Of the half-edge's triangle, with its tail as the first corner.
  std::vector<Point> refine(uint32_t half_edge) const {
    std::vector<Point> grid(at(0, side_) + 1);
    for (const size_t corner : {at(0, 0), at(side_, 0), at(0, side_)}) {
      const uint32_t v = tail(scan_.triangles, half_edge);
      grid[corner] = {scan_.positions[v], normals_[v]};
      half_edge = next_in_face(half_edge);
    }
    for (uint32_t step = side_, half = step / 2; half != 0; step = half, half /= 2) {
      for (uint32_t j = 0; j < side_; j += step) {
        for (uint32_t i = 0; i + j < side_; i += step) {
          const Point a = grid[at(i, j)], b = grid[at(i + step, j)], c = grid[at(i, j + step)];
          grid[at(i + half, j)] = midpoint(a, b);
          grid[at(i, j + half)] = midpoint(a, c);
          grid[at(i + half, j + half)] = midpoint(b, c);
        }
      }
    }
    return grid;
  }

  // Of the vertex so many steps along a half-edge, short of its head.
  uint32_t number_along(uint32_t half_edge, uint32_t steps) const {
    const uint32_t from = tail(scan_.triangles, half_edge), edge = edge_of_[half_edge];
    if (steps == 0) return from;
    const bool is_forward = from == tail(scan_.triangles, edges_[edge]);
    return scan_.vertex_count() + edge * (side_ - 1) + (is_forward ? steps : side_ - steps) - 1;
  }

  std::vector<uint32_t> numbers(uint32_t t) const {
    std::vector<uint32_t> grid(at(0, side_) + 1);
    for (uint32_t s = 0; s < side_; ++s) {
      grid[at(s, 0)] = number_along(3 * t, s);
      grid[at(side_ - s, s)] = number_along(3 * t + 1, s);
      grid[at(0, side_ - s)] = number_along(3 * t + 2, s);
    }
    auto next = static_cast<uint32_t>(first_within(t));
    for_each_within([&](uint32_t i, uint32_t j) { grid[at(i, j)] = next++; });
    return grid;
  }

  const Mesh& scan_;
  std::vector<vec3> normals_;
  uint32_t side_;
  std::vector<uint32_t> edges_;    // a half-edge of each
  std::vector<uint32_t> edge_of_;  // for each half-edge
};

}  // namespace

int main(int argc, char** argv) {
  cli::Tool tool("subdivide", "Split each triangle in four, several times.",
                 "subdivide --splits 3 buddha.ply | bmt-encode --memory 512 -o large.bmt");
  int splits = 1;
  tool.options().number("--splits N", "how many times (default: once)", splits, 1, 10);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    Sink& sink = tool.binary_output().sink();
    Mesh scan = input.read_mesh();
    remove_triangles(scan, [&](uint32_t t) { return is_degenerate(scan.triangles[t]); });
    const Subdivision finer(scan, splits);
    if (finer.vertex_count() > INT32_MAX) fail(Fault::limit, "that is too many; split less often");
    sink.write(as_bytes(
        fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n"
                    "property float x\nproperty float y\nproperty float z\n"
                    "element face {}\nproperty list uchar int vertex_indices\nend_header\n",
                    finer.vertex_count(), finer.triangle_count())));
    finer.write_vertices(sink);
    finer.write_triangles(sink);
  });
}
