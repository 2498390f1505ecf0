#include "aqp/inspect.h"

#include "aqp/unpack.h"

namespace aqp {

void inspect_aqp(ContainerReader& reader, Report& facts) {
  const Root root = read_root(reader);
  const Directory& directory = root.directory;
  const Tessellation finest(root.layout, directory.finest_levels[geometry_layer]);
  facts.figure("method", name_of(directory.method));
  facts.figure("patches", directory.patch_count());
  facts.figure("level", directory.finest_levels[geometry_layer]);
  facts.figure("vertices", finest.vertex_count());
  facts.figure("triangles", finest.triangle_count());

  for (const Layer layer : all_layers) {
    if (!directory.has(layer)) continue;
    uint64_t bytes = root.layers[layer].size();
    for (const IndexEntry& entry : reader.index()) {
      if (!entry.label.optional && entry.label.kind == 1u + layer) bytes += entry.size;
    }
    // Images store every level whole; a wavelet has one coefficient for each finest sample.
    const int level = directory.finest_levels[layer];
    uint64_t samples = Tessellation(root.layout, level).vertex_count();
    if (directory.method != Method::wavelet) {
      samples = 0;
      for (int each = 0; each <= level; ++each) samples += stored_samples(root.layout, each);
    }
    const std::string name(name_of(layer));
    if (layer != geometry_layer) facts.figure(name + "_level", level);
    facts.figure(name + "_bytes", bytes);
    facts.figure(name + "_samples", samples);
    facts.figure(name + "_bits_per_sample",
                 8 * static_cast<double>(bytes) / static_cast<double>(samples));
  }
}

std::string_view aqp_chunk_kind(uint32_t kind) {
  if (kind == root_kind) return "root";
  return kind <= all_layers.size() ? name_of(all_layers[kind - 1]) : "";
}

}  // namespace aqp
