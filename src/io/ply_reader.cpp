// What PLY's elements and properties mean. aqp-formats(7) lists the names.
#include <fmt/format.h>

#include "io/formats.h"
#include "io/ply_properties.h"
#include "io/side_files.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

using namespace ply;

class PlyReader {
 public:
  PlyReader(Source& source, const ReadOptions& options, Report& report)
      : records_(source, report),
        options_(options),
        report_(report),
        builder_(source, options.paging) {}

  PagedMesh read() && {
    for (const PlyElement& element : records_.header().elements) {
      if (is_vertex(element)) vertex_count_ = element.count;
    }
    for (const PlyElement& element : records_.header().elements) {
      if (element.count != 0) read_element(element);
    }
    records_.finish();
    if (mesh_.uvs.empty()) builder_.set_vertex_uvs(vertex_uvs_);
    settle_materials();
    check_parameterization();
    if (!dropped_.empty()) report_.loss("ignored the PLY data {}", fmt::join(dropped_, ", "));
    return std::move(builder_).finish(report_);
  }

 private:
  static bool is_vertex(const PlyElement& element) {
    return element.name == "vertex" || element.name == "vertices";
  }

  void read_element(const PlyElement& element) {
    const std::string& name = element.name;
    if (is_vertex(element)) return read_vertices(element);
    if (name == "face" || name == "faces" || name == "tristrips") return read_faces(element);
    if (name == "domain_face") return read_domain_faces(element);
    if (name == "surface_material") return read_materials(element);
    if (name == "texture_file") return read_first_column(element, texture_sizes_);
    if (name == "texture_byte") return read_first_column(element, texture_bytes_);
    dropped_.push_back(quote(name));
    records_.read(element, [](const PlyRun&) {});
  }

  void drop(const PlyElement& element, size_t column) {
    dropped_.push_back(quote(element.name + " " + element.properties[column].name));
  }

  template <size_t size>
  static Group<size> require(const Group<size>& group, const PlyElement& element,
                             std::string_view what) {
    if (group) return group;
    fail(Fault::unsupported, "the PLY element {} has no {}; export it as a mesh or a point cloud",
         quote(element.name), what);
  }

  uint32_t vertex_named(double value, size_t record) const {
    const uint32_t index = to_index(value, vertex_count_);
    if (index == none) {
      fail(Fault::corrupt, "{}: a face names vertex {}, but there are {}; {}",
           records_.place(record), value, vertex_count_, remedy::export_again);
    }
    return index;
  }

  // Whatever has no other meaning.
  std::vector<size_t> claim_scalars(const PlyElement& element, const Properties& properties) {
    std::vector<size_t> columns;
    for (const size_t column : properties.unclaimed()) {
      const PlyProperty& property = element.properties[column];
      if (property.length_type) {
        drop(element, column);
      } else {
        columns.push_back(column);
        mesh_.add_scalar(property.name, property.type);
      }
    }
    return columns;
  }

  void read_vertices(const PlyElement& element) {
    if (!mesh_.positions.empty()) {
      fail(Fault::corrupt, "the header has two vertex elements; {}", remedy::export_again);
    }
    Properties properties(element);
    if (properties.claim<1>({"packed_position"})) {
      fail(Fault::unsupported,
           "this is a compressed Gaussian splat, which is not read; export it as plain PLY");
    }
    const auto position = require(properties.claim<3>({"x y z"}), element, "x, y and z");
    const auto normal = properties.claim<3>({"nx ny nz", "normal_x normal_y normal_z"});
    const auto uv =
        properties.claim<2>({"s t", "u v", "texture_u texture_v", "texture_s texture_t"});
    const auto domain = properties.claim<3>({"domain_face domain_u domain_v"});
    ColorProperties colors(element, properties, mesh_.paging);
    const auto splat = colors ? Group<3>() : properties.claim<3>({"f_dc_0 f_dc_1 f_dc_2"});
    if (splat) {
      report_.loss(
          "read a Gaussian splat as coloured points, without its opacity, scale, rotation and "
          "harmonics");
    }
    const auto scalars = splat ? std::vector<size_t>() : claim_scalars(element, properties);
    if (domain && !mesh_.parameterization) mesh_.parameterization.emplace();

    std::vector<size_t> gathered;
    const auto gathers = [&](const Group<3>& group) {
      if (!is_stored_as_vec3(records_.header(), element, group)) return false;
      gathered.insert(gathered.end(), group->begin(), group->end());
      return true;
    };
    const bool gathers_positions = gathers(position), gathers_normals = gathers(normal);
    const bool needs_each = gathered.size() + scalars.size() < element.properties.size();
    std::vector<vec3> room;

    builder_.reserve_vertices(records_.credible_count(element));
    if (normal) mesh_.normals.reserve(records_.credible_count(element));
    const auto take = [&](const PlyRun& run) {
      if (gathers_positions) builder_.add_vertices(run.gather((*position)[0], room));
      if (gathers_normals) mesh_.normals.append(run.gather((*normal)[0], room));
      for (size_t i = 0; needs_each && i < run.count; ++i) {
        if (!gathers_positions) builder_.add_vertex(values_at(run, position, i));
        if (normal && !gathers_normals) mesh_.normals.emplace_back(values_at(run, normal, i));
        if (uv) vertex_uvs_.emplace_back(values_at(run, uv, i));
        if (colors) colors.add(run, i);
        if (splat) mesh_.colors.push_back(splat_color(values_at(run, splat, i)));
        if (!domain) continue;
        const dvec3 point = values_at(run, domain, i);
        mesh_.parameterization->points.push_back({to_index(point.x, none), vec2(point.y, point.z)});
      }
      for (size_t s = 0; s < scalars.size(); ++s) {
        mesh_.scalars[s].values.append(run.columns[scalars[s]].values);
      }
    };
    records_.read(element, take, gathered);
    if (colors) mesh_.colors = colors.scaled();
  }

  // A negative index ends a strip. Triangles that repeat a vertex only join strips.
  void continue_strips(std::span<const double> indices, size_t record) {
    Triangle& last = strip_end_;
    for (const double index : indices) {
      strip_length_ = index < 0 ? 0 : strip_length_ + 1;
      if (strip_length_ == 0) continue;
      last = {last[1], last[2], vertex_named(index, record)};
      if (strip_length_ < 3 || is_degenerate(last)) continue;
      mesh_.triangles.push_back(strip_length_ % 2 == 1 ? last
                                                       : Triangle{last[1], last[0], last[2]});
    }
  }

  // Stanford's largest scans have all their strips in one list.
  void read_bare_strips(const PlyElement& element) {
    records_.read_long_lists(element, [&](std::span<const double> indices) {
      if (indices.empty()) strip_length_ = 0;
      continue_strips(indices, 0);
    });
  }

  void add_polygon(std::span<const double> indices, std::span<const double> uvs, size_t record) {
    corners_.clear();
    for (const double index : indices) corners_.push_back(vertex_named(index, record));
    corner_uvs_.clear();
    if (uvs.size() == 2 * indices.size()) {
      for (size_t k = 0; k < uvs.size(); k += 2) corner_uvs_.emplace_back(uvs[k], uvs[k + 1]);
    } else if (!uvs.empty()) {
      report_.loss("ignored texcoord lists that do not have two numbers for each corner");
    }
    builder_.add_polygon(corners_, corner_uvs_);
  }

  // The bulk of most files, in a loop that the compiler vectorises. If an index is out of range
  // this does nothing, and leaves add_polygon() to say where.
  bool add_bare_triangles(std::span<Triangle> triangles) {
    const std::span corners(triangles[0].data(), 3 * triangles.size());
    if (records_.header().order != std::endian::native) {
      for (uint32_t& v : corners) v = __builtin_bswap32(v);
    }
    const auto count = static_cast<uint32_t>(std::min<uint64_t>(vertex_count_, INT32_MAX));
    uint32_t in_range = ~0u;  // in its top bit
    for (const uint32_t v : corners) in_range &= ~v & (v - count);
    if (in_range >> 31 == 0) return false;
    mesh_.triangles.append(triangles);
    return true;
  }

  void read_faces(const PlyElement& element) {
    const bool is_strips = element.name == "tristrips";
    Properties properties(element);
    const auto indices = require(
        properties.claim<1>({"vertex_indices", "vertex_index", "vertex_ids", "indices"}, true),
        element, "vertex_indices");
    const auto uvs = properties.claim<1>({"texcoord", "texcoords"}, true);
    const auto texture = properties.claim<1>({"texnumber"});
    const auto own_material = properties.claim<1>({"surface_material"});
    const auto material = own_material ? own_material : texture;
    ColorProperties colors(element, properties, mesh_.paging);
    for (const size_t column : properties.unclaimed()) drop(element, column);
    faces_name_materials_ = material.has_value();
    if (is_strips && records_.header().order && element.properties.size() == 1) {
      return read_bare_strips(element);
    }
    const size_t list = (*indices)[0];
    const NumberType type = element.properties[list].type;
    const bool is_bare = (type == NumberType::i32 || type == NumberType::u32) &&
                         records_.header().order && !is_strips && !uvs && !material && !colors;
    std::vector<Triangle> room;

    builder_.reserve_triangles(records_.credible_count(element));
    size_t colored = mesh_.triangles.size();
    if (colors) {
      builder_.ledger.claim(2 * sizeof(vec4) * colored, "its many elements of faces");
      colors.pad(colored);
    }
    const auto take = [&](const PlyRun& run) {
      if (is_bare) {
        if (run.columns[list].width == 3 && add_bare_triangles(run.gather(list, room))) return;
        records_.decode(element, list);
      }
      for (size_t i = 0; i < run.count; ++i) {
        const size_t first = mesh_.triangles.size();
        if (is_strips) {
          strip_length_ = 0;
          continue_strips(list_at(run, indices, i), i);
        } else {
          add_polygon(list_at(run, indices, i), uvs ? list_at(run, uvs, i) : std::span<double>(),
                      i);
        }
        if (material) builder_.set_material(first, to_index(value_at(run, material, i), none));
        for (; colors && colored < mesh_.triangles.size(); ++colored) colors.add(run, i);
      }
    };
    records_.read(element, take, std::span(&list, is_bare ? 1 : 0));
    if (colors) mesh_.triangle_colors = colors.scaled();
  }

  void read_domain_faces(const PlyElement& element) {
    const auto indices =
        require(Properties(element).claim<1>({"vertex_indices"}, true), element, "vertex_indices");
    if (!mesh_.parameterization) mesh_.parameterization.emplace();
    records_.read(element, [&](const PlyRun& run) {
      for (size_t i = 0; i < run.count; ++i) {
        const auto list = list_at(run, indices, i);
        if (list.size() != 3) fail_in_domain("has a face that is no triangle");
        mesh_.parameterization->faces.push_back(
            {to_index(list[0], none), to_index(list[1], none), to_index(list[2], none)});
      }
    });
  }

  [[noreturn]] static void fail_in_domain(std::string_view cause) {
    fail(Fault::corrupt, "the parameterization {}; run aqp-param on the mesh again", cause);
  }

  void check_parameterization() {
    if (!mesh_.parameterization) return;
    const auto& [faces, points] = *mesh_.parameterization;
    if (faces.empty() || points.empty()) {  // as another program leaves it
      report_.loss("dropped what is left of a parameterization; run aqp-param again");
      return mesh_.parameterization.reset();
    }
    std::vector<bool> used(3 * faces.size());
    for (const Triangle& face : faces) {
      for (const uint32_t v : face) {
        if (v >= used.size()) fail_in_domain("names a domain vertex that is not there");
        used[v] = true;
      }
    }
    if (!std::is_sorted(used.rbegin(), used.rend())) fail_in_domain("skips a domain vertex");
    constexpr float slack = 1e-3f;  // for rounding, in a text file too
    for (const auto& [face, weights] : points) {
      if (face >= faces.size()) fail_in_domain("names a domain face that is not there");
      if (!(weights.x >= -slack && weights.y >= -slack && weights.x + weights.y <= 1 + slack)) {
        fail_in_domain("puts a vertex outside its domain face");
      }
    }
  }

  void read_materials(const PlyElement& element) {
    Properties properties(element);
    const auto color = require(properties.claim<4>({"red green blue alpha"}), element, "colour");
    const auto texture = require(properties.claim<1>({"texnumber"}), element, "texnumber");
    records_.read(element, [&](const PlyRun& run) {
      for (size_t i = 0; i < run.count; ++i) {
        mesh_.materials.push_back(
            {"", unit_color(values_at(run, color, i)), to_index(value_at(run, texture, i), none)});
      }
    });
  }

  template <class T>
  void read_first_column(const PlyElement& element, std::vector<T>& values) {
    records_.read(element, [&](const PlyRun& run) {
      for (const double value : run.columns[0].values) {
        values.push_back(static_cast<T>(to_index(value, none)));
      }
    });
  }

  // What follows the keyword, in each comment that starts with it.
  std::vector<std::string_view> comments_after(std::string_view keyword) const {
    std::vector<std::string_view> found;
    for (std::string_view comment : records_.header().comments) {
      if (lower_case(take_word(comment)) == keyword) found.push_back(trim(comment));
    }
    return found;
  }

  // For each TextureFile comment, its number in the mesh or `none`.
  std::vector<uint32_t> load_textures() {
    std::vector<uint32_t> numbers;
    ByteReader embedded(texture_bytes_);
    for (const std::string_view name : comments_after("texturefile")) {
      if (numbers.size() < texture_sizes_.size()) {
        const ByteSpan file = embedded.take(texture_sizes_[numbers.size()]);
        numbers.push_back(add_texture(builder_, name, Bytes(file.begin(), file.end()), report_));
      } else {
        numbers.push_back(load_texture(builder_, options_.base, name, report_));
      }
    }
    return numbers;
  }

  void settle_materials() {
    const std::vector<uint32_t> textures = load_textures();
    if (mesh_.materials.empty()) {  // MeshLab's way: one material for each texture
      for (uint32_t t = 0; t < textures.size(); ++t) mesh_.materials.push_back({"", vec4(1), t});
    }
    const std::vector<std::string_view> names = comments_after("surfacematerial");
    for (size_t m = 0; m < mesh_.materials.size(); ++m) {
      Material& material = mesh_.materials[m];
      if (m < names.size()) material.name = names[m];
      material.texture = material.texture < textures.size() ? textures[material.texture] : none;
    }
    if (!faces_name_materials_ && !mesh_.uvs.empty()) builder_.set_material(0, 0);
    if (mesh_.materials.empty()) mesh_.triangle_materials.clear();
    mesh_.triangle_materials.update([&](uint32_t& material) {
      if (material == none || material < mesh_.materials.size()) return;
      report_.loss("some faces name a texture that the header does not list");
      material = none;
    });
  }

  PlyRecords records_;
  const ReadOptions& options_;
  Report& report_;
  MeshBuilder builder_;
  PagedMesh& mesh_ = builder_.mesh;
  uint64_t vertex_count_ = 0;  // as the header has it: faces may come first
  bool faces_name_materials_ = false;
  PagedArray<vec2> vertex_uvs_{mesh_.paging};
  Triangle strip_end_{};
  size_t strip_length_ = 0;
  std::vector<uint32_t> texture_sizes_;
  Bytes texture_bytes_;
  std::vector<std::string> dropped_;
  std::vector<uint32_t> corners_;
  std::vector<vec2> corner_uvs_;
};

}  // namespace

PagedMesh read_ply(Source& source, const ReadOptions& options, Report& report) {
  return PlyReader(source, options, report).read();
}

}  // namespace aqp
