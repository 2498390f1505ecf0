#include "catp/build/shading.h"

#include <map>

#include "base/random.h"
#include "catp/build/draft.h"
#include "geometry/joint_table.h"

namespace aqp::catp {
namespace {

constexpr uint64_t group_size = 1 << 15;

struct VertexSums {
  FanSum fan;
  FanSum given;  // of the source's unit normals
  Tint color{0};
  // Of a hash of the next corner less that of the previous, which cancel around a closed fan.
  uint32_t gap = 0;

  void operator+=(const VertexSums& other) {
    fan += other.fan;
    given += other.given;
    color += other.color;
    gap += other.gap;
  }

  vec3 normal() const {
    const FanSum& sum = given.area != 0 ? given : fan;
    return sum.is_creased() ? vec3(0) : normalize_or(sum.area_vector, vec3(0));
  }
};

// What one fragment knows of a vertex.
struct VertexPart {
  JointKey key;  // the bits of its position, and its id
  uint32_t fragment;
  uint32_t vertex;  // in the fragment
  VertexSums sums;
};

struct ShadedVertex {
  uint32_t vertex;
  uint32_t id;
  vec3 normal;
  Tint color;
};

template <class Record>
std::vector<Record> take_records(Bins& bins, uint64_t bin) {
  std::vector<Record> all;
  for (const Bytes& bytes : bins.take(bin)) append_bytes(all, bytes);
  return all;
}

std::vector<VertexSums> sum_within(Fragment& fragment, const SurfaceColor* look, double step) {
  Mesh& mesh = fragment.mesh;
  const std::vector<Tint> tints = look ? take_tints(mesh, *look) : std::vector<Tint>();
  std::vector<VertexSums> sums(mesh.positions.size());
  std::vector<uint32_t> hashes(sums.size());
  for (size_t v = 0; v < sums.size(); ++v) {
    hashes[v] = static_cast<uint32_t>(Random(fragment.ids[v]).next());
    sums[v].color = look ? tints[v] : Tint(vec3(UINT8_MAX), 1);
    if (!mesh.colors.empty()) sums[v].color *= Tint(vec3(mesh.colors[v]) / 255.0f, 1);
    if (!mesh.normals.empty()) sums[v].given = FanSum::of(normalize_or(mesh.normals[v], vec3(0)));
  }
  for (const Triangle& t : mesh.triangles) {
    // In places, where no model is too small or too large for a float.
    const FanSum own = FanSum::of(area_vector(mesh.positions, t) / (step * step));
    for (size_t k = 0; k < 3; ++k) {
      sums[t[k]].fan += own;
      sums[t[k]].gap += hashes[t[(k + 1) % 3]] - hashes[t[(k + 2) % 3]];
    }
  }
  return sums;
}

}  // namespace

Shading::Shading(const SourceInfo& source, const SurfaceColor* look, Spill& spill, uint64_t memory)
    : places_(grid_of_places(source)),
      group_count_(static_cast<uint32_t>(source.vertices / group_size + 1)),
      look_(look),
      parts_(spill, memory / 2),
      results_(spill, memory / 2) {}

void Shading::add(uint32_t fragment_number, Fragment fragment) {
  const std::vector<VertexSums> sums = sum_within(fragment, look_, places_.step);
  std::vector<std::vector<VertexPart>> by_group(group_count_);
  for (uint32_t v = 0; v < sums.size(); ++v) {
    const ivec3 bits = position_key(fragment.mesh.positions[v]);
    const glm::vec<3, uint64_t> words = glm::uvec3(bits);
    by_group[Random(words.x << 32 | words.y, words.z).below(group_count_)].push_back(
        {{bits, static_cast<uint32_t>(fragment.ids[v])}, fragment_number, v, sums[v]});
  }
  for (uint32_t group = 0; group < group_count_; ++group) {
    if (!by_group[group].empty()) parts_.put(group, fragment_number, bytes_of(by_group[group]));
  }
}

void Shading::sum(uint32_t group) {
  std::vector<VertexPart> parts = take_records<VertexPart>(parts_, group);
  // Each part is added to an earlier one, or is the first of its vertex.
  std::vector<uint32_t> firsts(parts.size());
  JointTable by_id(parts.size()), by_position;
  for (uint32_t p = 0; p < parts.size(); ++p) {
    firsts[p] = by_id.find_or_add(parts[p].key, p);
    if (firsts[p] != p) parts[firsts[p]].sums += parts[p].sums;
  }
  uint64_t welded = 0;
  for (uint32_t p = 0; p < parts.size(); ++p) {
    if (firsts[p] != p) {
      firsts[p] = firsts[firsts[p]];
    } else if (parts[p].sums.gap != 0) {
      firsts[p] = by_position.find_or_add({parts[p].key.place}, p);
      if (firsts[p] == p) continue;
      parts[firsts[p]].sums += parts[p].sums;
      ++welded;
    }
  }
  welded_ += welded;

  std::map<uint32_t, std::vector<ShadedVertex>> by_fragment;
  for (size_t p = 0; p < parts.size(); ++p) {
    const VertexPart& total = parts[firsts[p]];
    by_fragment[parts[p].fragment].push_back(
        {parts[p].vertex, total.key.copy, total.sums.normal(), total.sums.color});
  }
  for (const auto& [fragment, own] : by_fragment) results_.put(fragment, group, bytes_of(own));
}

void Shading::apply(uint32_t fragment_number, Fragment& fragment) {
  Mesh& mesh = fragment.mesh;
  mesh.normals.resize(mesh.positions.size());
  std::vector<Tint> colors(mesh.positions.size());
  for (const auto& [vertex, id, normal, color] :
       take_records<ShadedVertex>(results_, fragment_number)) {
    fragment.ids[vertex] = id;
    mesh.normals[vertex] = normal;
    colors[vertex] = color;
  }
  mesh.colors.clear();
  apply_tints(mesh, colors);
}

}  // namespace aqp::catp
