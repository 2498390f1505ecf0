// Wavefront OBJ: the polygons, with their materials. Curves and surfaces are not read.
#include <charconv>
#include <set>

#include "io/decimals.h"
#include "io/formats.h"
#include "io/mesh_builder.h"
#include "io/mtl.h"
#include "io/side_files.h"
#include "io/text.h"

namespace aqp {
namespace {

// What the corners of faces name by one of their three indices.
struct CornerIndices {
  explicit CornerIndices(const Paging& paging) : of_triangle(paging) {}

  std::vector<uint32_t> of_face;
  PagedArray<Triangle> of_triangle;  // `none` where not given; stops after the last that has any

  // In the order that MeshBuilder::add_polygon makes triangles.
  void add_fan(size_t first_triangle, size_t corners) {
    if (of_face.empty()) return;
    of_face.resize(corners, none);
    of_triangle.resize(first_triangle, {none, none, none});
    for (size_t k = 2; k < corners; ++k)
      of_triangle.push_back({of_face[0], of_face[k - 1], of_face[k]});
    of_face.clear();
  }
};

// A Mesh has one normal for each vertex, and splitting vertices would cut the surface.
struct VertexNormal {
  vec3 first{0};
  vec3 sum{0};
  bool is_crease = false;

  void add(const vec3& normal) {
    if (first == vec3(0)) first = normal;
    is_crease |= first != normal;
    sum += normal;
  }
  vec3 mean() const { return is_crease ? normalize_or(sum, first) : first; }
};

class ObjReader {
 public:
  ObjReader(Source& source, const ReadOptions& options, Report& report)
      : lines_(source), options_(options), report_(report), builder_(source, options.paging) {
    // About what a scan of this size has. What is not used is never touched, and costs nothing.
    const size_t vertices = std::min<uint64_t>(source.known_remaining() / 56, 1 << 25);
    builder_.reserve_vertices(vertices);
    builder_.reserve_triangles(2 * vertices);
  }

  PagedMesh read() && {
    for (std::string_view line; next_statement(line);) {
      read_statement(line);
      lines_.skim(
          [&](std::string_view& text, uint64_t number) { return take_plain_line(text, number); });
    }
    if (highest_vertex_ > mesh_.positions.size()) {
      fail(Fault::corrupt, "line {}: a face names vertex {}, but there are {}; {}", highest_line_,
           highest_vertex_, mesh_.positions.size(), remedy::export_again);
    }
    mesh_.colors = colors_.scaled();
    if (mesh_.colors.empty()) mesh_.colors = std::move(polypaint_);
    settle_normals();
    settle_uvs();
    settle_materials();
    return std::move(builder_).finish(report_);
  }

 private:
  // A backslash at the end of a line joins the next to it; but a comment may end in a folder's
  // name.
  bool next_statement(std::string_view& line) {
    if (!lines_.next_filled(line)) return false;
    if (!line.ends_with('\\') || line.starts_with('#')) return true;
    joined_ = line;
    while (joined_.ends_with('\\')) {
      joined_.back() = ' ';
      if (lines_.next(line)) joined_ += trim(line);
    }
    line = trim(joined_);
    return true;
  }

  // "v x y z" and "f a b c" are the bulk of a large scan. Any other line is declined.
  // Left to itself, the compiler calls out for each number, which takes a fifth longer.
  [[gnu::flatten]] bool take_plain_line(std::string_view& text, uint64_t number) {
    if (text.empty()) return false;
    const char keyword = text[0];
    text.remove_prefix(1);
    const auto take = [&](char c) {
      if (!text.starts_with(c)) return false;
      text.remove_prefix(1);
      return true;
    };
    const auto take_line_end = [&] { return take('\n') || (take('\r') && take('\n')); };
    if (keyword == 'v') {
      dvec3 position;
      for (int k = 0; k < 3; ++k) {
        if (!take(' ') || !take_plain_decimal(text, position[k])) return false;
      }
      if (!take_line_end()) return false;
      builder_.add_vertex(position);
      return true;
    }
    Triangle triangle;
    for (uint32_t& vertex : triangle) {
      if (keyword != 'f' || !take(' ')) return false;
      vertex = take_index(text, mesh_.positions.size());
      if (vertex == none) return false;
    }
    if (!take_line_end()) return false;
    note_vertex(std::ranges::max(triangle), number);
    mesh_.triangles.push_back(triangle);
    if (material_ != none) builder_.set_material(mesh_.triangles.size() - 1, material_);
    return true;
  }

  void note_vertex(uint32_t vertex, uint64_t line) {
    if (vertex < highest_vertex_) return;
    highest_vertex_ = vertex + 1;
    highest_line_ = line;
  }

  void read_statement(std::string_view line) {
    const std::string_view word = take_word(line);
    if (word == "v") return read_vertex(line);
    if (word == "f") return read_face(line);
    if (word == "#MRGB") return read_polypaint(trim(line));
    if (word.empty() || word.starts_with('#')) return;

    const std::string keyword = lower_case(word);
    if (keyword == "v") {
      read_vertex(line);
    } else if (keyword == "f" || keyword == "fo") {
      read_face(line);
    } else if (keyword == "vn") {
      normals_.emplace_back(lines_.point_from(line));
    } else if (keyword == "vt") {
      dvec2 uv(lines_.number_from(line), 0);
      take_number(line, uv.y);
      uvs_.emplace_back(uv);
    } else if (keyword == "usemtl") {
      const auto number = static_cast<uint32_t>(material_numbers_.size());
      material_ = material_numbers_.emplace(trim(line), number).first->second;
    } else if (keyword == "mtllib") {
      read_libraries(trim(line));
    } else if (keyword == "l" || keyword == "curv" || keyword == "surf") {
      report_.loss("dropped the lines and curves, and kept their vertices");
    } else if (keyword != "o" && keyword != "g" && keyword != "s" && keyword != "p" &&
               keyword != "vp" && !std::exchange(has_unknown_statements_, true)) {
      report_.loss("ignored statements that are not known, such as {} on line {}", quote(word),
                   lines_.number());
    }
  }

  // After x, y and z may come a weight, a colour, or a colour with alpha.
  void read_vertex(std::string_view rest) {
    builder_.add_vertex(lines_.point_from(rest));
    if (rest.empty()) return;
    numbers_.clear();
    rest = trim(rest.substr(0, rest.find('#')));
    while (!rest.empty()) numbers_.push_back(lines_.number_from(rest));
    if (numbers_.size() == 3 || numbers_.size() == 4) {
      colors_.set(mesh_.positions.size() - 1, numbers_);
    } else if (numbers_.size() > 1) {
      report_.loss("ignored numbers after the vertices that are neither a weight nor a colour");
    }
  }

  // ZBrush's vertex colours: a mask byte, red, green and blue for each, in hexadecimal.
  void read_polypaint(std::string_view digits) {
    for (; digits.size() >= 8; digits.remove_prefix(8)) {
      uint32_t bits = 0;
      std::from_chars(digits.data(), digits.data() + 8, bits, 16);
      polypaint_.emplace_back(bits >> 16 & 255, bits >> 8 & 255, bits & 255, 255);
    }
  }

  // Indices count from 1, or back from the latest if negative. `none` if there is none, or it
  // reaches back too far. One that is too high may yet be met by a later line.
  static uint32_t take_index(std::string_view& text, size_t defined) {
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    uint64_t value = 0;
    if (take_digits(text, value) > most_exact_digits) return none;
    if (value == 0 || value >= none || (negative && value > defined)) return none;
    return static_cast<uint32_t>(negative ? defined - value : value - 1);
  }

  void take_attribute(std::string_view& text, size_t defined, CornerIndices& indices) const {
    if (!text.starts_with('/')) return;
    text.remove_prefix(1);
    const uint32_t index = take_index(text, defined);
    if (index == none) return;
    indices.of_face.resize(corners_.size(), none);
    indices.of_face.push_back(index);
  }

  // Each corner is v, v/vt, v//vn or v/vt/vn.
  void read_face(std::string_view rest) {
    corners_.clear();
    while (!(rest = trim_front(rest)).empty() && !rest.starts_with('#')) {
      std::string_view corner = rest;
      const uint32_t vertex = take_index(rest, mesh_.positions.size());
      take_attribute(rest, uvs_.size(), uv_indices_);
      take_attribute(rest, normals_.size(), normal_indices_);
      if (vertex == none || (!rest.empty() && !is_space(rest[0]) && rest[0] != '#')) {
        lines_.fail(Fault::corrupt, "{} names no vertex (they count from 1); mend the face",
                    quote(take_word(corner)));
      }
      note_vertex(vertex, lines_.number());
      corners_.push_back(vertex);
    }
    const size_t first = mesh_.triangles.size();
    builder_.add_polygon(corners_);
    builder_.set_material(first, material_);
    uv_indices_.add_fan(first, corners_.size());
    normal_indices_.add_fan(first, corners_.size());
  }

  // One name with spaces in it, or several without.
  void read_libraries(std::string_view names) {
    constexpr uint64_t cost_of_a_search = 20'000;  // a name that is not there takes a listing
    const auto try_to_read = [&](std::string_view name) {
      builder_.ledger.claim(cost_of_a_search, "looking for its material libraries");
      const auto path = find_side_file(options_.base, unquote(name));
      if (path && builder_.ledger.add_side_file(*path)) read_mtl(*path, library_);
      return path.has_value();
    };
    if (names.empty() || !library_lines_.emplace(names).second || try_to_read(names)) return;
    bool found_all = true;
    for (std::string_view rest = names; !rest.empty();) found_all &= try_to_read(take_word(rest));
    if (found_all) return;
    report_.loss("the material library {} is missing; {}", quote(names), remedy::find_side_file);
    library_is_missing_ = true;
  }

  // Calls visit(triangle, values) with the values that its corners name, or zeros.
  template <class T, class Visit>
  void look_up(const PagedArray<T>& values, const PagedArray<Triangle>& indices,
               std::string_view what, const Visit& visit) {
    Lookup<T> lookup(values, [&](const auto& ask) {
      for (const Triangle& triangle : indices) {
        for (const uint32_t index : triangle) {
          if (index < values.size()) ask(index);
        }
      }
    });
    const auto value = [&](uint32_t index) {
      if (index < values.size()) return lookup(index);
      if (index != none) report_.loss("some faces name {} that are not there", what);
      return T(0);
    };
    size_t number = 0;
    for (const auto& [a, b, c] : indices) visit(number++, {value(a), value(b), value(c)});
  }

  void settle_normals() {
    const PagedArray<Triangle>& indices = normal_indices_.of_triangle;
    if (indices.empty() && normals_.size() == mesh_.positions.size()) {
      mesh_.normals = std::move(normals_);
      return;
    }
    if (indices.empty() && !normals_.empty()) report_.loss("dropped normals that no face names");
    if (indices.empty()) return;

    const auto walk_corners = [&](const auto& give) {
      look_up(normals_, indices, "normals", [&](size_t t, const std::array<vec3, 3>& normals) {
        const Triangle vertices = mesh_.triangles[t];
        for (size_t k = 0; k < 3; ++k) {
          if (squared_length(normals[k]) > 0) give(vertices[k], normals[k]);
        }
      });
    };
    uint64_t creases = 0;
    const auto average = [&](size_t first, size_t count, const auto& walk) {
      std::vector<VertexNormal> normals(count);
      walk([&](uint32_t vertex, const vec3& normal) { normals[vertex - first].add(normal); });
      for (const VertexNormal& normal : normals) {
        mesh_.normals.push_back(normal.mean());
        creases += normal.is_crease;
      }
    };
    mesh_.normals.reserve(mesh_.positions.size());
    const TableRanges ranges(mesh_.paging, mesh_.positions.size(), sizeof(VertexNormal));
    serve_by_range<vec3>(mesh_.paging, ranges, walk_corners, average);
    if (creases == 0) return;
    report_.loss("averaged the normals at {} where faces disagree",
                 counted(creases, "vertex", "vertices"));
  }

  void settle_uvs() {
    mesh_.uvs.reserve(uv_indices_.of_triangle.size());
    look_up(uvs_, uv_indices_.of_triangle, "UVs",
            [&](size_t /*triangle*/, const std::array<vec2, 3>& uvs) { mesh_.uvs.push_back(uvs); });
    if (mesh_.uvs.empty() && !uvs_.empty()) report_.loss("dropped UVs that no face names");
  }

  // For each material of the mesh; null if the library has none of its name, in any letter case.
  std::vector<const MtlMaterial*> find_materials() const {
    std::map<std::string, const MtlMaterial*> by_lower_case;
    for (const auto& [name, material] : library_)
      by_lower_case.emplace(lower_case(name), &material);
    std::vector<const MtlMaterial*> found(material_numbers_.size());
    for (const auto& [name, number] : material_numbers_) {
      found[number] =
          library_.contains(name) ? &library_.at(name) : by_lower_case[lower_case(name)];
    }
    return found;
  }

  uint32_t texture_of(const MtlMaterial& material) {
    if (material.texture.empty()) return none;
    // Exporters give the path from the library, as they should, or from the model.
    const bool by_library = find_side_file(material.folder, material.texture).has_value();
    const auto [entry, is_new] = texture_numbers_.emplace(
        std::pair(by_library ? material.folder : options_.base, material.texture), none);
    const auto& [folder, name] = entry->first;
    if (is_new) entry->second = load_texture(builder_, folder, name, report_);
    return entry->second;
  }

  void settle_materials() {
    // Scanners often write one material, and no usemtl.
    if (material_numbers_.empty() && library_.size() == 1 && !mesh_.uvs.empty()) {
      material_numbers_[library_.begin()->first] = 0;
      builder_.set_material(0, 0);
    }
    mesh_.materials.resize(material_numbers_.size());
    for (const auto& [name, number] : material_numbers_) mesh_.materials[number].name = name;
    const std::vector<const MtlMaterial*> sources = find_materials();
    for (size_t m = 0; m < sources.size(); ++m) {
      Material& material = mesh_.materials[m];
      if (sources[m]) {
        material.color = sources[m]->color;
        material.texture = texture_of(*sources[m]);
        if (sources[m]->has_other_maps) report_.loss(other_maps_dropped);
      } else if (!library_lines_.empty() && !library_is_missing_ && !material.name.empty()) {
        report_.loss("the material {} is not in the library, so it is white", quote(material.name));
      }
    }
    for (size_t t = 0; t < std::min(mesh_.uvs.size(), mesh_.triangle_materials.size()); ++t) {
      const uint32_t m = mesh_.triangle_materials[t];
      if (m == none || !sources[m]) continue;
      for (vec2& uv : mesh_.uvs.edit(t)) uv = uv * sources[m]->uv_scale + sources[m]->uv_offset;
    }
  }

  LineReader lines_;
  const ReadOptions& options_;
  Report& report_;
  MeshBuilder builder_;
  PagedMesh& mesh_ = builder_.mesh;

  RawColors colors_{mesh_.paging};
  PagedArray<Rgba> polypaint_{mesh_.paging};
  PagedArray<vec3> normals_{mesh_.paging};
  PagedArray<vec2> uvs_{mesh_.paging};
  CornerIndices normal_indices_{mesh_.paging};
  CornerIndices uv_indices_{mesh_.paging};
  uint32_t highest_vertex_ = 0;  // that a face names, from 1
  uint64_t highest_line_ = 0;

  MaterialLibrary library_;
  std::set<std::string> library_lines_;
  bool library_is_missing_ = false;
  std::map<std::string, uint32_t> material_numbers_;
  std::map<std::pair<std::string, std::string>, uint32_t> texture_numbers_;
  uint32_t material_ = none;
  bool has_unknown_statements_ = false;

  std::string joined_;
  std::vector<double> numbers_;
  std::vector<uint32_t> corners_;
};

}  // namespace

PagedMesh read_obj(Source& source, const ReadOptions& options, Report& report) {
  return ObjReader(source, options, report).read();
}

}  // namespace aqp
