// Sizes, and triangles or points decoded a second on one thread, memory to memory: an encoded file
// beside Draco at level 7 and meshoptimizer with zstd at level 9, which are given the positions and
// colours of the model that it was made from. The three take turns, and each keeps its best time.
// A line of the output is a name, the bytes, and millions a second.
#include <ctime>

#include <draco/compression/decode.h>
#include <draco/compression/encode.h>
#include <meshoptimizer.h>
#include <zstd.h>

#include "base/parallel.h"
#include "cli/model_input.h"
#include "mesh/grid.h"

namespace aqp {
namespace {

struct Contestant {
  std::string name;
  size_t bytes;
  std::function<uint32_t()> decode;  // returns the count of primitives
  double rate = 0;
};

template <class T>
void add_attribute(draco::Mesh& mesh, draco::GeometryAttribute::Type kind, draco::DataType type,
                   const std::vector<T>& values) {
  draco::GeometryAttribute format;
  format.Init(kind, nullptr, T::length(), type, type == draco::DT_UINT8, sizeof(T), 0);
  mesh.attribute(mesh.AddAttribute(format, true, mesh.num_points()))
      ->buffer()
      ->Write(0, values.data(), values.size() * sizeof(T));
}

Contestant draco_level_7(const Mesh& mesh, int bits) {
  draco::Mesh theirs;
  theirs.set_num_points(mesh.vertex_count());
  add_attribute(theirs, draco::GeometryAttribute::POSITION, draco::DT_FLOAT32, mesh.positions);
  if (!mesh.colors.empty()) {
    add_attribute(theirs, draco::GeometryAttribute::COLOR, draco::DT_UINT8,
                  std::vector<Rgb>(mesh.colors.begin(), mesh.colors.end()));
  }
  for (const auto& [a, b, c] : mesh.triangles) {
    theirs.AddFace({draco::PointIndex(a), draco::PointIndex(b), draco::PointIndex(c)});
  }
  draco::Encoder encoder;
  encoder.SetSpeedOptions(3, 3);
  encoder.SetAttributeQuantization(draco::GeometryAttribute::POSITION, bits);
  draco::EncoderBuffer buffer;
  const bool is_cloud = mesh.is_cloud();
  AQP_ASSERT((is_cloud ? encoder.EncodePointCloudToBuffer(theirs, &buffer)
                       : encoder.EncodeMeshToBuffer(theirs, &buffer))
                 .ok());
  return {"draco", buffer.size(), [is_cloud, file = *buffer.buffer()] {
            draco::DecoderBuffer input;
            input.Init(file.data(), file.size());
            draco::Decoder decoder;
            return is_cloud ? decoder.DecodePointCloudFromBuffer(&input).value()->num_points()
                            : decoder.DecodeMeshFromBuffer(&input).value()->num_faces();
          }};
}

// 16 bits for each coordinate and for padding, and then any colour.
Bytes interleave(const Mesh& mesh, int bits) {
  const Grid grid = choose_grid(local_bounds(mesh), 0, {.bits = bits});
  ByteWriter writer;
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    writer.put(glm::vec<4, uint16_t>(grid.snap(mesh.positions[v]), 0));
    if (!mesh.colors.empty()) writer.put(mesh.colors[v]);
  }
  return std::move(writer).finish();
}

// It decodes into buffers that it already has, and leaves the positions as integers.
Contestant meshoptimizer_with_zstd(const Mesh& mesh, int bits) {
  Bytes vertices = interleave(mesh, bits);
  const size_t stride = vertices.size() / mesh.vertex_count(), corners = 3 * mesh.triangles.size();
  std::vector<uint32_t> indices(corners);
  meshopt_optimizeVertexCacheStrip(indices.data(), mesh.triangles[0].data(), corners,
                                   mesh.vertex_count());
  const size_t used = meshopt_optimizeVertexFetch(vertices.data(), indices.data(), corners,
                                                  vertices.data(), mesh.vertex_count(), stride);
  meshopt_encodeIndexVersion(1);
  Bytes coded(meshopt_encodeVertexBufferBound(used, stride) +
              meshopt_encodeIndexBufferBound(corners, used));
  const size_t middle =
      meshopt_encodeVertexBuffer(coded.data(), coded.size(), vertices.data(), used, stride);
  coded.resize(middle + meshopt_encodeIndexBuffer(&coded[middle], coded.size() - middle,
                                                  indices.data(), corners));
  Bytes file(ZSTD_compressBound(coded.size()));
  file.resize(ZSTD_compress(file.data(), file.size(), coded.data(), coded.size(), 9));
  return {"meshoptimizer", file.size(), [=]() mutable {
            AQP_ASSERT(ZSTD_decompress(coded.data(), coded.size(), file.data(), file.size()) ==
                       coded.size());
            AQP_ASSERT(meshopt_decodeVertexBuffer(vertices.data(), used, stride, coded.data(),
                                                  middle) == 0);
            AQP_ASSERT(meshopt_decodeIndexBuffer(indices.data(), corners, &coded[middle],
                                                 coded.size() - middle) == 0);
            return static_cast<uint32_t>(corners / 3);
          }};
}

// To a whole mesh, with checksums checked.
Contestant ours(ByteSpan file) {
  return {"ours", file.size(), [file] {
            MemorySource source(file);
            Report report;
            const Mesh mesh = to_mesh(open_model(source, {}, {}, report));
            return mesh.is_cloud() ? mesh.vertex_count() : mesh.triangle_count();
          }};
}

// At least once, and then until 20 ms have passed. It counts the processor's time.
void take_turn(Contestant& contestant) {
  for (double spent = 0; spent < 0.02;) {
    const std::clock_t start = std::clock();
    const uint32_t primitives = contestant.decode();
    const double seconds = static_cast<double>(std::clock() - start + 1) / CLOCKS_PER_SEC;
    contestant.rate = std::max(contestant.rate, primitives / seconds);
    spent += seconds;
  }
}

}  // namespace
}  // namespace aqp

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("decode", "Time a decoder beside its peers.", "decode --bits 12 scan.ply scan.bmt",
                 cli::Tool::Operands::own);
  std::string mesh_path, encoded_path;
  int bits = 14, turns = 10;
  tool.options().positional("MESH", "the original", mesh_path, true);
  tool.options().positional("ENCODED", "our file of it", encoded_path, true);
  tool.options().number("--bits Q", "of the peers' grid", bits, 1, 16);
  tool.options().number("--turns N", "for each decoder", turns, 1, 1000);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    set_thread_count(1);
    const Mesh mesh = to_mesh(input.read(mesh_path));
    const auto encoded = tool.open(encoded_path);
    std::vector contestants{draco_level_7(mesh, bits)};
    if (!mesh.is_cloud()) contestants.push_back(meshoptimizer_with_zstd(mesh, bits));
    contestants.push_back(ours(encoded->take_rest()));
    for (int turn = 0; turn < turns; ++turn) std::ranges::for_each(contestants, take_turn);

    std::string table;
    for (const auto& [name, bytes, decode, rate] : contestants) {
      table += fmt::format("{}\t{}\t{}\n", name, bytes, rate / 1e6);
    }
    tool.text_output().sink().write(table);
  });
}
