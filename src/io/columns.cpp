#include "io/columns.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "io/mesh_builder.h"
#include "io/numbers.h"
#include "io/text.h"

namespace aqp {
namespace {

// Our name first.
constexpr std::string_view spellings[] = {
    "x e east easting posx positionx pointx xcoord xcoordinate points0 lon long longitude",
    "y n north northing posy positiony pointy ycoord ycoordinate points1 lat latitude",
    "z h height elev elevation alt altitude posz positionz pointz zcoord zcoordinate points2",
    "nx normalx normals0",
    "ny normaly normals1",
    "nz normalz normals2",
    "r red rf colorr colourr diffusered",
    "g green gf colorg colourg diffusegreen",
    "b blue bf colorb colourb diffuseblue",
    "a alpha af",
};

bool is_whole(double value) {
  return value == std::floor(value);
}

bool all_within(std::span<const PagedScalar> columns, double most, bool whole) {
  return std::ranges::all_of(columns, [&](const PagedScalar& column) {
    return std::ranges::all_of(column.values, [&](double value) {
      return std::isnan(value) || (value >= 0 && value <= most && (!whole || is_whole(value)));
    });
  });
}

bool are_unit_vectors(std::span<const PagedScalar> three) {
  constexpr double slack = 0.04;  // of the squared length, for two decimals
  size_t others = 0;
  for (size_t i = 0; i < three[0].values.size(); ++i) {
    const double square =
        squared_length(dvec3(three[0].values[i], three[1].values[i], three[2].values[i]));
    others += square != 0 && std::abs(square - 1) > slack;
  }
  return others <= three[0].values.size() / 100;
}

bool are_colors(std::span<const PagedScalar> three) {
  return all_within(three, 255, true) || all_within(three, 1, false);
}

// Gives the names to the last three unnamed columns in a row that fit: intensity comes first.
template <class Fits>
void name_three(std::span<PagedScalar> columns, const std::array<const char*, 3>& names,
                const Fits& fits) {
  const auto is_unnamed = [](const PagedScalar& column) { return column.name.empty(); };
  if (std::ranges::count(columns, names[0], &PagedScalar::name) != 0) return;
  for (size_t end = columns.size(); end >= 3; --end) {
    const std::span<PagedScalar> three = columns.subspan(end - 3, 3);
    if (!std::ranges::all_of(three, is_unnamed) || !fits(three)) continue;
    for (size_t k = 0; k < 3; ++k) three[k].name = names[k];
    return;
  }
}

// Removes the scalars of these names and returns their values, if all are there.
std::vector<PagedArray<double>> take_scalars(PagedMesh& mesh,
                                             std::initializer_list<const char*> names) {
  const auto find = [&](const char* name) {
    return std::ranges::find(mesh.scalars, name, &PagedScalar::name);
  };
  if (std::ranges::any_of(names, [&](auto name) { return find(name) == mesh.scalars.end(); })) {
    return {};
  }
  std::vector<PagedArray<double>> taken;
  for (const char* name : names) {
    taken.push_back(std::move(find(name)->values));
    mesh.scalars.erase(find(name));
  }
  return taken;
}

NumberType smallest_type(const PagedArray<double>& values) {
  for (const NumberType type : {NumberType::u8, NumberType::u16, NumberType::i32}) {
    if (holds_all(type, values)) return type;
  }
  return std::ranges::all_of(values, float_holds) ? NumberType::f32 : NumberType::f64;
}

}  // namespace

std::string column_name(std::string_view heading) {
  std::string key = lower_case(heading.substr(0, heading.find_first_of("([")));
  if (key.ends_with("_m") || key.ends_with("/m")) key.pop_back();
  std::erase_if(key, [](char c) { return !is_digit(c) && (c < 'a' || c > 'z'); });
  for (std::string_view words : spellings) {
    const std::string_view ours = words.substr(0, words.find(' '));
    while (!words.empty()) {
      if (take_word(words) == key) return std::string(ours);
    }
  }
  return std::string(heading);
}

void guess_columns(std::span<PagedScalar> columns, std::span<const size_t> numbers,
                   Report& report) {
  std::vector<size_t> unnamed;
  for (size_t c = 0; c < columns.size(); ++c) {
    if (columns[c].name.empty()) unnamed.push_back(c);
  }
  if (unnamed.empty()) return;
  name_three(columns, {"nx", "ny", "nz"}, are_unit_vectors);
  // Opaque alpha, which would otherwise be taken for blue.
  PagedScalar& last = columns.back();
  const auto is_full = [](double value) { return value == 255; };
  if (unnamed.size() > 3 && last.name.empty() && std::ranges::all_of(last.values, is_full) &&
      are_colors(columns.last(4).first(3))) {
    last.name = std::string("a");
  }
  name_three(columns, {"r", "g", "b"}, are_colors);
  if (columns.size() <= 4) {
    name_three(columns, {"r", "g", "b"}, [](auto three) { return all_within(three, 65535, true); });
    name_three(columns, {"nx", "ny", "nz"}, [](auto three) { return three.size() == 3; });
  }
  std::vector<std::string> guesses;
  for (const size_t c : unnamed) {
    std::string& name = columns[c].name;
    if (name.empty()) name = c == 0 ? "intensity" : fmt::format("column{}", numbers[c] + 1);
    guesses.push_back(name);
  }
  report.loss("guessed that the columns beside x, y and z are {}; name them with --columns",
              fmt::join(guesses, ","));
}

void promote_columns(PagedMesh& mesh, Report& report) {
  if (const auto n = take_scalars(mesh, {"nx", "ny", "nz"}); !n.empty()) {
    for (size_t v = 0; v < n[0].size(); ++v) mesh.normals.emplace_back(n[0][v], n[1][v], n[2][v]);
  }
  if (const auto c = take_scalars(mesh, {"r", "g", "b"}); !c.empty()) {
    const auto alpha = take_scalars(mesh, {"a"});
    RawColors colors(mesh.paging);
    uint64_t blanks = 0;
    for (size_t v = 0; v < c[0].size(); ++v) {
      blanks += std::isnan(c[0][v] + c[1][v] + c[2][v]);
      colors.add(vec4(c[0][v], c[1][v], c[2][v], alpha.empty() ? RawColors::opaque : alpha[0][v]));
    }
    mesh.colors = colors.scaled();
    if (blanks != 0)
      report.loss("took the missing colour values of {} as zero", counted(blanks, "point"));
  }
  for (PagedScalar& scalar : mesh.scalars) scalar.type = smallest_type(scalar.values);
}

}  // namespace aqp
