#include "model/facts.h"

#include <algorithm>

#include "base/error.h"
#include "mesh/topology.h"
#include "model/codecs.h"
#include "model/nexus.h"

namespace aqp {
namespace {

Json to_json(const dvec3& v) {
  return {v.x, v.y, v.z};
}

void add_bounds(Json& facts, const SourceInfo& source) {
  facts["lo"] = to_json(source.origin + source.lo);
  facts["hi"] = to_json(source.origin + source.hi);
  facts["diagonal"] = glm::distance(source.lo, source.hi);
  facts["origin"] = to_json(source.origin);
}

void add_source(Json& facts, const SourceInfo& source, uint64_t file_size) {
  facts["source_vertices"] = source.vertices;
  facts["source_triangles"] = source.triangles;
  if (source.vertices != 0) {
    facts["bpv"] = 8 * static_cast<double>(file_size) / static_cast<double>(source.vertices);
  }
  add_bounds(facts, source);
}

std::vector<std::string> attributes_of(const Mesh& mesh) {
  std::vector<std::string> names;
  if (!mesh.normals.empty()) names.emplace_back("normals");
  if (!mesh.colors.empty()) names.emplace_back("colors");
  if (!mesh.triangle_colors.empty()) names.emplace_back("triangle colors");
  if (!mesh.uvs.empty()) names.emplace_back("uvs");
  for (const Scalar& scalar : mesh.scalars) names.push_back(scalar.name);
  return names;
}

void add_surface(Json& facts, const Mesh& mesh) {
  const Census census = take_census(mesh);
  facts["area"] = surface_area(mesh);
  facts["closed_manifold"] = census.is_closed_manifold();
  facts["components"] = census.components;
  facts["unused_vertices"] = census.unused_vertices;
  if (census.is_closed_manifold()) {
    facts["handles"] = census.handles;
    facts["volume"] = signed_volume(mesh);
    return;
  }
  facts["border_edges"] = census.border_edges;
  facts["non_manifold_edges"] = census.non_manifold_edges;
  facts["miswound_edges"] = census.miswound_edges;
  facts["pinched_vertices"] = census.pinched_vertices;
  facts["degenerate_triangles"] = census.degenerate_triangles;
}

Json mesh_facts(const Model& model, Report& report) {
  report_input(report, model.format, model.bytes, model.source);
  const Mesh& mesh = std::get<Mesh>(model.content);
  Json facts = {{"format", model.format},
                {"bytes", model.bytes},
                {"vertices", mesh.vertex_count()},
                {"triangles", mesh.triangle_count()},
                {"attributes", attributes_of(mesh)}};
  if (!mesh.materials.empty()) facts["materials"] = mesh.materials.size();
  for (const Texture& texture : mesh.textures) facts["textures"].push_back(texture.name);
  if (mesh.parameterization) facts["patches"] = mesh.parameterization->faces.size() * 3 / 2;
  add_bounds(facts, model.source);
  if (!mesh.is_cloud()) add_surface(facts, mesh);
  return facts;
}

Json container_facts(ContainerReader& reader, bool list_chunks, Report& report) {
  const Header& header = reader.header();
  const CodecEntry& codec = find_codec(header.codec);
  Json facts = {{"format", codec.name}, {"version", header.version}, {"bytes", reader.file_size()}};
  report_input(report, codec.name, reader.file_size(), header.source);
  Report own;
  codec.inspect(reader, own);
  for (const auto& figure : own.figures()) {
    std::visit([&](const auto& value) { facts[figure.first] = value; }, figure.second);
  }
  add_source(facts, header.source, reader.file_size());

  size_t checked = reader.next_chunk();
  reader.expect_until(reader.index().size());
  while (checked < reader.index().size() && reader.read(checked)) ++checked;
  reader.finish(report);
  facts["head_bytes"] = reader.head_size();
  facts["chunk_count"] = reader.index().size();
  facts["chunks_checked"] = checked;
  if (reader.cut_at()) facts["cut_off_at"] = *reader.cut_at();
  if (!list_chunks) return facts;
  for (const auto& [label, offset, size] : reader.index()) {
    const std::string_view kind = codec.chunk_kind(label.kind);
    facts["chunks"].push_back({{"offset", offset},
                               {"bytes", size + checksum_size},
                               {"kind", kind.empty() ? std::to_string(label.kind) : kind},
                               {"level", label.level},
                               {"part", label.part}});
  }
  return facts;
}

Json nexus_facts(nexus::Reader& reader, bool list_chunks) {
  const auto& [signature, graph, nodes, textures] = reader.index();
  Json facts = {{"format", reader.format()},
                {"version", nexus::version},
                {"bytes", reader.index().file_size()},
                {"levels", std::ranges::max(graph.nodes, {}, &Node::level).level + 1},
                {"nodes", nodes.size()},
                {"attributes", Json::array()}};
  facts[graph.is_cloud ? "vertices" : "triangles"] =
      drawn_primitives(graph, NodeCut(nodes.size(), true));
  if (signature.has_normals) facts["attributes"].push_back("normals");
  if (signature.has_colors) facts["attributes"].push_back("colors");
  if (signature.has_uvs) facts["attributes"].push_back("uvs");
  if (!textures.empty()) {
    facts["texture_count"] = textures.size();
    facts["texture_bytes"] = textures.back().end - textures.front().begin;
  }
  if (reader.step() != 0) facts["step"] = reader.step();
  add_source(facts, reader.source(), reader.index().file_size());
  facts["nodes_checked"] = check_nexus(reader);
  if (reader.cut_at()) facts["cut_off_at"] = *reader.cut_at();
  if (!list_chunks) return facts;
  const auto add_chunk = [&](const auto& range, const char* kind, int level, size_t part) {
    facts["chunks"].push_back({{"offset", range.begin},
                               {"bytes", range.size()},
                               {"kind", kind},
                               {"level", level},
                               {"part", part}});
  };
  std::vector<int> texture_levels(textures.size());
  for (size_t n = 0; n < nodes.size(); ++n) {
    add_chunk(nodes[n].range, "node", graph.nodes[n].level, n);
    for (const uint32_t texture : nodes[n].textures) {
      if (texture != none) texture_levels[texture] = graph.nodes[n].level;
    }
  }
  for (size_t t = 0; t < textures.size(); ++t) {
    add_chunk(textures[t], "texture", texture_levels[t], t);
  }
  return facts;
}

}  // namespace

Json gather_facts(Source& source, const OpenOptions& open, bool list_chunks, Report& report) {
  const Stage stage(report, "read");
  return blaming(source.name(), [&] {
    if (nexus::is_nexus(source)) {
      nexus::Reader reader(source, open.partial, report);
      report_input(report, reader.format(), reader.index().file_size(), reader.source());
      return nexus_facts(reader, list_chunks);
    }
    if (!is_container(source)) return mesh_facts(open_model(source, open, {}, report), report);
    ContainerReader reader(source, open.partial);
    return container_facts(reader, list_chunks, report);
  });
}

}  // namespace aqp
