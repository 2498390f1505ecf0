#include "p3dw/read.h"

#include "base/error.h"
#include "p3dw/decoder.h"

namespace aqp::p3dw {

Bytes read_first_level(ContainerReader& reader) {
  return reader.read_first(".p3dw", format_version, label_of(0));
}

std::vector<uint32_t> find_refinements(const ContainerHead& head, const Directory& directory) {
  std::vector<uint32_t> chunks = head.later_chunks(chunk_kind);
  if (directory.levels.size() != chunks.size() + 1) {
    fail_damaged("the levels are not those of the index");
  }
  for (size_t i = 0; i < chunks.size(); ++i) {
    if (head.index[chunks[i]].label != label_of(i + 1)) fail_damaged("the levels are out of order");
  }
  return chunks;
}

size_t last_wanted_level(const Directory& directory, const ReadOptions& options) {
  const std::vector<Level>& levels = directory.levels;
  size_t last = 0;
  while (last + 1 < levels.size() && static_cast<int>(last) < options.level.value_or(most_levels) &&
         levels[last + 1].triangles <= options.triangles.value_or(UINT64_MAX) &&
         directory.length(levels[last].edge) / 2 >= options.smallest_detail) {
    ++last;
  }
  return last;
}

Mesh read(ContainerReader& reader, const ReadOptions& options, Report& report) {
  Decoder decoder(reader.header().source, read_first_level(reader));
  const Directory& directory = decoder.directory();
  const std::vector<uint32_t> chunks = find_refinements(reader.head(), directory);
  const size_t last = last_wanted_level(directory, options);
  decoder.reserve(last, reader.known_bytes());
  reader.expect(std::span(chunks).first(last));

  Stage stage(report, "decode");
  for (;;) {
    if (options.take_level) options.take_level(decoder.level(), decoder.mesh());
    if (decoder.level() == last) break;
    const std::optional<Bytes> payload = reader.read(chunks[decoder.level()]);
    if (!payload) break;
    decoder.refine(*payload);
    stage.progress(directory.levels[decoder.level()].vertices /
                   (directory.levels[last].vertices + 1.0));
  }
  report.figure("level", decoder.level());
  return decoder.mesh();
}

void inspect(ContainerReader& reader, Report& facts) {
  const Bytes payload = read_first_level(reader);
  ByteReader in(payload);
  const Directory directory = read_directory(reader.header().source, in);
  find_refinements(reader.head(), directory);
  facts.figure("profile", directory.profile == Profile::plain ? "plain" : "compact");
  facts.figure("step", directory.grid.step);
  facts.figure("bits", directory.bits);
  if (directory.color_channels != 0) facts.figure("color_channels", directory.color_channels);
  if (directory.normal_bits != 0) facts.figure("normal_bits", directory.normal_bits);
  facts.figure("levels", directory.levels.size());
  facts.figure("base_vertices", directory.levels.front().vertices);
  facts.figure("base_triangles", directory.levels.front().triangles);
  facts.figure("vertices", directory.levels.back().vertices);
  facts.figure("triangles", directory.levels.back().triangles);
}

std::string_view chunk_kind(uint32_t kind) {
  return kind == level_kind ? "level" : "";
}

}  // namespace aqp::p3dw
