#include "fuzz/targets.h"

#include <algorithm>

#include <sys/mman.h>
#include <unistd.h>

#include "aqp/tessellate.h"
#include "base/error.h"
#include "catp/decode.h"
#include "cli/baseline.h"
#include "cli/curve_csv.h"
#include "entropy/tunstall_stream.h"
#include "fuzz/reseal.h"
#include "image/decode.h"
#include "image/extent.h"
#include "io/file_source.h"
#include "io/mtl.h"
#include "io/write_mesh.h"
#include "model/facts.h"
#include "support/meshes.h"
#include "view/camera_path.h"
#include "view/node_cut.h"
#include "view/patch_cut.h"

namespace aqp::fuzz {
namespace {

void require_sound(const Mesh& mesh) {
  if (const std::string flaw = test::flaw(mesh); !flaw.empty()) throw std::logic_error(flaw);
}

// All that a drawer does before it calls GL.
void draw(Model model) {
  const Camera camera = orbit(model.bounds(), Lens{{64, 64}}, {30, 20}, 1)[0];
  if (const auto* patches = std::get_if<PatchModel>(&model.content)) {
    levels_worth_reading(*patches, {&camera, 1}, usual_patch_edge_pixels);
    const VisibleCut visible = CutSelector(*patches, BackPatches::cull).select(camera, {});
    require_sound(tessellate(*patches, visible.cut));
    return;
  }
  if (const auto* nodes = std::get_if<NodeModel>(&model.content)) {
    const NodeCut cut = select_cut(nodes->graph, rule_for(nodes->graph, camera, {}));
    const auto* tetrahedra = dynamic_cast<const catp::Decoder*>(nodes->decoder.get());
    for (uint32_t n = 0; n < cut.size(); ++n) {
      if (nodes->payloads[n].empty() || nodes->graph.nodes[n].primitives() == 0) continue;
      tetrahedra ? void(tetrahedra->decode_for_gpu(n, nodes->payloads[n]))
                 : require_sound(nodes->decode(n).mesh);
    }
    return;
  }
  require_sound(to_mesh(std::move(model)));
}

void read_as(const char* format, ByteSpan bytes, const char* folder = "wedge-uv") {
  MemorySource source(bytes);
  Report report;
  require_sound(
      read_mesh(source, {format, "", fmt::format("tests/forms/{}", folder)}, report).mesh);
}

// What aqp-convert does.
void convert(ByteSpan bytes) {
  const auto source = undo_gzip(std::make_unique<MemorySource>(bytes));
  const Mesh mesh = open_mesh(*source, {{"", "", "tests/forms/wedge-uv"}});
  const std::vector<std::string> formats = writable_formats();
  Output output("/dev/null");
  Report report;
  write_mesh(mesh, formats[bytes.size() % formats.size()], output, report);
}

void read_library(ByteSpan bytes) {
  static const int file = memfd_create("mtl", 0);
  AQP_ASSERT(ftruncate(file, 0) == 0);
  AQP_ASSERT(pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  MaterialLibrary library;
  read_mtl(fmt::format("/proc/self/fd/{}", file), library);
  for (const auto& [name, material] : library) AQP_ASSERT(glm::length(material.color) <= 2);
}

// As the contents of two members with padding, which must come back; and then as they are.
void inflate(ByteSpan bytes) {
  const size_t half = bytes.size() / 2;
  Bytes packed = gzip(bytes.first(half));
  packed.resize(packed.size() + half % 3);
  for (const uint8_t byte : gzip(bytes.subspan(half))) packed.push_back(byte);
  AQP_ASSERT(
      std::ranges::equal(undo_gzip(std::make_unique<MemorySource>(packed))->take_rest(), bytes));
  undo_gzip(std::make_unique<MemorySource>(bytes))->skip(UINT64_MAX);
}

void inspect(ByteSpan bytes) {
  const Bytes sealed = reseal(bytes);
  MemorySource source(sealed);
  Report report;
  if (is_container(source)) gather_facts(source, {{}, true}, true, report);
}

template <Codec codec>
void decode(ByteSpan bytes) {
  const Bytes sealed = reseal(bytes);
  MemorySource source(sealed);
  if (ContainerHead::read(source).header.codec == codec) open_in_every_way(sealed, {});
}

void decode_nexus(ByteSpan bytes) {
  if (!as_text(bytes).starts_with(" sxN")) return;
  open_in_every_way(bytes, {});
  MemorySource source(bytes);
  Report report;
  if (bytes.size() % 2 == 1) gather_facts(source, {}, true, report);
}

void decode_blocks(ByteSpan bytes) {
  class Discard final : public Sink {
    void write_all(ByteSpan /*bytes*/) override {}
  } sink;
  const Bytes sealed = reseal(bytes);
  MemorySource source(sealed);
  Report report;
  decode_tunstall_stream(source, sink, true, report);
}

void decode_image(ByteSpan bytes) {
  const Bytes sealed = reseal(bytes);
  AQP_ASSERT(decode_rgba(sealed).pixels.size() == decoded_size(sealed));
}

void read_path(ByteSpan bytes) {
  MemorySource source(bytes);
  for (const Shot& shot : read_camera_path(source)) camera_for(shot, {.hi = dvec3(1)}, {});
}

void read_table(ByteSpan bytes) {
  MemorySource source(bytes);
  const std::vector<Curve> curves = cli::read_curves(source, "peer");
  cli::curves_as_csv(curves);
  cli::bd_rates_as_csv(curves, curves[0]);
}

void read_figures(ByteSpan bytes) {
  MemorySource source(bytes);
  AQP_ASSERT(cli::read_baseline(source).is_object());
}

constexpr Target all_targets[] = {
    {"aqp", decode<Codec::aqp>},
    {"bmt", decode<Codec::bmt>},
    {"p3dw", decode<Codec::p3dw>},
    {"catp", decode<Codec::catp>},
    {"apo", decode<Codec::apo>},
    {"nexus", decode_nexus},
    {"container", inspect},
    {"tunstall", decode_blocks},
    {"ply", [](ByteSpan bytes) { read_as("ply", bytes); }},
    {"obj", [](ByteSpan bytes) { read_as("obj", bytes, "windows-paths"); }},
    {"mtl", read_library},
    {"off", [](ByteSpan bytes) { read_as("off", bytes); }},
    {"stl", [](ByteSpan bytes) { read_as("stl", bytes); }},
    {"gltf", [](ByteSpan bytes) { read_as("gltf", bytes, "escaped-uri"); }},
    {"xyz", [](ByteSpan bytes) { read_as("xyz", bytes); }},
    {"las", [](ByteSpan bytes) { read_as("las", bytes); }},
    {"convert", convert},
    {"gzip", inflate},
    {"image", decode_image},
    {"path", read_path},
    {"curves", read_table},
    {"baseline", read_figures},
    {"http", read_from_server},
};

}  // namespace

std::span<const Target> targets() {
  return all_targets;
}

const Target* find_target(std::string_view name) {
  const Target* found = std::ranges::find(all_targets, name, &Target::name);
  return found == std::end(all_targets) ? nullptr : found;
}

Mesh open_mesh(Source& source, const OpenOptions& options, const Detail& detail) {
  Report report;
  Mesh mesh = to_mesh(open_model(source, options, detail, report));
  require_sound(mesh);
  return mesh;
}

void open_in_every_way(ByteSpan bytes, const OpenOptions& options) {
  MemorySource whole(bytes), again(bytes), start(bytes.first(bytes.size() * 3 / 4));
  open_mesh(whole, options, {.texture = true});
  const OpenOptions partial{options.read, true};
  Report report;
  draw(open_model(again, partial, {.keep_structure = true}, report));
  if (bytes.size() % 2 == 0)
    return draw(open_model(start, partial, {.keep_structure = true}, report));
  open_mesh(start, partial, {.triangles = bytes.size() / 8 + 1});
}

}  // namespace aqp::fuzz
