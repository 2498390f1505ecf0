#include "p3dw/format.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.h"
#include "base/limits.h"

namespace aqp::p3dw {
namespace {

constexpr double codes_to_an_octave = 8;
constexpr size_t full_palette = 256;

void read_palette(Directory& directory, ByteReader& in) {
  const ByteSpan listed = in.sized();
  if (listed.size() > full_palette) fail_damaged("the palette is too long");
  directory.palette.assign(listed.begin(), listed.end());
  if (!listed.empty()) return;
  directory.palette.resize(full_palette);
  std::iota(directory.palette.begin(), directory.palette.end(), uint8_t{0});
}

void read_levels(Directory& directory, ByteReader& in) {
  directory.levels.resize(in.varint_at_most(most_levels, "the count of levels"));
  if (directory.levels.empty()) fail_damaged("it has no levels");
  Level level{.shift = directory.bits};
  for (Level& stored : directory.levels) {
    level.vertices += in.varint_at_most(limits::vertices - level.vertices, "a level's vertices");
    level.triangles +=
        in.varint_at_most(limits::triangles - level.triangles, "a level's triangles");
    level.shift = static_cast<uint8_t>(in.varint_at_most(level.shift, "a level's shift"));
    level.edge = in.get<uint8_t>();
    level.depth = in.get<uint8_t>();
    stored = level;
  }
}

}  // namespace

double Directory::length(uint8_t code) const {
  return grid.step * (std::exp2(code / codes_to_an_octave) - 1);
}

uint8_t length_code(double length) {
  return static_cast<uint8_t>(std::lround(codes_to_an_octave * std::log2(length + 1)));
}

void write_directory(const Directory& directory, ByteWriter& out) {
  out.put(directory.profile);
  out.put(directory.grid.step);
  out.put(directory.bits);
  out.put(directory.color_channels);
  out.put(directory.normal_bits);
  if (directory.color_channels != 0) {
    out.sized(directory.palette.size() == full_palette ? ByteSpan() : directory.palette);
  }
  out.varint(directory.levels.size());
  Level last;
  for (const Level& level : directory.levels) {
    out.varint(level.vertices - last.vertices);
    out.varint(level.triangles - last.triangles);
    out.varint(level.shift);
    out.put(level.edge);
    out.put(level.depth);
    last = level;
  }
}

Directory read_directory(const SourceInfo& source, ByteReader& in) {
  Directory directory;
  directory.profile = in.get<Profile>();
  if (directory.profile > Profile::compact) {
    fail(Fault::unsupported, "p3dw profile {} is unknown; use a newer aqp",
         static_cast<int>(directory.profile));
  }
  directory.grid = {source.lo, in.get<double>()};
  if (!(directory.grid.step > 0 && std::isfinite(directory.grid.step))) {
    fail_damaged("the grid has no step");
  }
  directory.bits = static_cast<uint8_t>(in.varint_at_most(most_grid_bits, "a coordinate's bits"));
  const uint8_t channels = directory.color_channels = in.get<uint8_t>();
  const uint8_t normal_bits = directory.normal_bits = in.get<uint8_t>();
  if ((channels != 0 && channels != 3 && channels != 4) ||
      (normal_bits != 0 && (normal_bits < least_normal_bits || normal_bits > most_normal_bits))) {
    fail_damaged("the colours or normals have an impossible size");
  }
  if (channels != 0) read_palette(directory, in);
  read_levels(directory, in);
  return directory;
}

}  // namespace aqp::p3dw
