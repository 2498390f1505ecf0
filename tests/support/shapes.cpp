#include "support/shapes.h"

#include <algorithm>
#include <map>
#include <numbers>

namespace aqp::test {

Mesh box(const vec3& lo, const vec3& hi) {
  Mesh mesh;
  for (int i = 0; i < 8; ++i) {
    mesh.positions.emplace_back(i & 1 ? hi.x : lo.x, i & 2 ? hi.y : lo.y, i & 4 ? hi.z : lo.z);
  }
  mesh.triangles = {{0, 2, 3}, {0, 3, 1}, {4, 5, 7}, {4, 7, 6}, {0, 1, 5}, {0, 5, 4},
                    {2, 6, 7}, {2, 7, 3}, {0, 4, 6}, {0, 6, 2}, {1, 3, 7}, {1, 7, 5}};
  return mesh;
}

Mesh sphere(int splits) {
  Mesh mesh;
  mesh.positions = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
  mesh.triangles = {{0, 2, 4}, {2, 1, 4}, {1, 3, 4}, {3, 0, 4},
                    {2, 0, 5}, {1, 2, 5}, {3, 1, 5}, {0, 3, 5}};
  for (int split = 0; split < splits; ++split) {
    std::map<std::pair<uint32_t, uint32_t>, uint32_t> midpoints;
    const auto midpoint = [&](uint32_t a, uint32_t b) {
      const auto [at, is_new] = midpoints.try_emplace(std::minmax(a, b), mesh.vertex_count());
      if (is_new) mesh.positions.push_back(glm::normalize(mesh.positions[a] + mesh.positions[b]));
      return at->second;
    };
    std::vector<Triangle> finer;
    for (const auto& [a, b, c] : mesh.triangles) {
      const uint32_t ab = midpoint(a, b), bc = midpoint(b, c), ca = midpoint(c, a);
      finer.insert(finer.end(), {{a, ab, ca}, {b, bc, ab}, {c, ca, bc}, {ab, bc, ca}});
    }
    mesh.triangles = std::move(finer);
  }
  return mesh;
}

Mesh blob(int splits) {
  Mesh mesh = sphere(splits);
  for (vec3& p : mesh.positions) {
    mesh.colors.emplace_back(128.0f + 120.0f * p, 255);
    p *= 1 + 0.2f * std::sin(3 * p.x + 1) * std::cos(4 * p.y) + 0.03f * std::sin(11 * p.z);
  }
  return mesh;
}

Mesh torus(float tube_radius, uint32_t around, uint32_t across) {
  const auto angle = [](uint32_t i, uint32_t count) {
    return 2 * std::numbers::pi_v<float> * static_cast<float>(i) / static_cast<float>(count);
  };
  const auto index = [&](uint32_t i, uint32_t j) { return i % around * across + j % across; };
  Mesh mesh;
  for (uint32_t i = 0; i < around; ++i) {
    for (uint32_t j = 0; j < across; ++j) {
      const float a = angle(i, around), b = angle(j, across);
      const float reach = 1 + tube_radius * std::cos(b);
      mesh.positions.emplace_back(reach * std::cos(a), reach * std::sin(a),
                                  tube_radius * std::sin(b));
      mesh.triangles.push_back({index(i, j), index(i + 1, j), index(i + 1, j + 1)});
      mesh.triangles.push_back({index(i, j), index(i + 1, j + 1), index(i, j + 1)});
    }
  }
  return mesh;
}

Mesh sheet(uint32_t cells) {
  Mesh mesh;
  for (uint32_t y = 0; y <= cells; ++y) {
    for (uint32_t x = 0; x <= cells; ++x) {
      const uint32_t v = mesh.vertex_count(), above = v + cells + 1;
      mesh.positions.push_back(vec3(x, y, 0) / static_cast<float>(cells));
      if (x == cells || y == cells) continue;
      mesh.triangles.insert(mesh.triangles.end(), {{v, v + 1, above + 1}, {v, above + 1, above}});
    }
  }
  return mesh;
}

Mesh scaled(Mesh mesh, float factor) {
  for (vec3& position : mesh.positions) position *= factor;
  return mesh;
}

Mesh merge(const Mesh& first, const Mesh& second, const vec3& shift) {
  Mesh mesh;
  mesh.positions = first.positions;
  mesh.triangles = first.triangles;
  const uint32_t offset = first.vertex_count();
  for (const vec3& p : second.positions) mesh.positions.push_back(p + shift);
  for (const auto& [a, b, c] : second.triangles) {
    mesh.triangles.push_back({a + offset, b + offset, c + offset});
  }
  return mesh;
}

}  // namespace aqp::test
