#include "p3dw/read.h"

#include "base/error.h"
#include "p3dw/decoder.h"

namespace aqp::p3dw {
namespace {

// The number of each level's chunk.
std::vector<size_t> find_level_chunks(const ContainerReader& reader) {
  const uint8_t version = reader.header().version;
  if (version != format_version) {
    fail(Fault::unsupported, "p3dw version {} is unknown, and we read {}; use a newer aqp", version,
         format_version);
  }
  std::vector<size_t> chunks;
  for (size_t chunk = 0; chunk < reader.index().size(); ++chunk) {
    const ChunkLabel& label = reader.index()[chunk].label;
    if (label.kind == level_kind) {
      if (label != label_of(chunks.size())) fail_damaged("the levels are out of order");
      chunks.push_back(chunk);
    } else if (!label.optional) {
      fail(Fault::unsupported, "chunk kind {} is unknown; use a newer aqp", label.kind);
    }
  }
  if (chunks.empty()) fail_damaged("it has no levels");
  return chunks;
}

Bytes read_first_level(ContainerReader& reader, size_t chunk) {
  if (std::optional<Bytes> payload = reader.read(chunk)) return std::move(*payload);
  const IndexEntry& entry = reader.index()[chunk];
  fail(Fault::cut_off, "byte {}: cut off in the base mesh; even --partial needs {} bytes",
       *reader.cut_at(), entry.offset + entry.size + checksum_size);
}

void require_all_levels(const Directory& directory, std::span<const size_t> chunks) {
  if (directory.levels.size() != chunks.size())
    fail_damaged("the levels are not those of the index");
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

}  // namespace

Mesh read(ContainerReader& reader, const ReadOptions& options, Report& report) {
  const std::vector<size_t> chunks = find_level_chunks(reader);
  Decoder decoder(reader.header().source, read_first_level(reader, chunks[0]));
  const Directory& directory = decoder.directory();
  require_all_levels(directory, chunks);
  const size_t last = last_wanted_level(directory, options);
  decoder.reserve(last, reader.known_bytes());

  Stage stage(report, "decode");
  for (;;) {
    if (options.take_level) options.take_level(decoder.level(), decoder.mesh());
    if (decoder.level() == last) break;
    const std::optional<Bytes> payload = reader.read(chunks[decoder.level() + 1]);
    if (!payload) break;
    decoder.refine(*payload);
    stage.progress(directory.levels[decoder.level()].vertices /
                   (directory.levels[last].vertices + 1.0));
  }
  report.figure("level", decoder.level());
  return decoder.mesh();
}

void inspect(ContainerReader& reader, Report& facts) {
  const std::vector<size_t> chunks = find_level_chunks(reader);
  const Bytes payload = read_first_level(reader, chunks[0]);
  ByteReader in(payload);
  const Directory directory = read_directory(reader.header().source, in);
  require_all_levels(directory, chunks);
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
