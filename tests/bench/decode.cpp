// Triangles decoded a second on one thread, memory to memory, the best of several runs: an encoded
// file beside Draco at level 7 and 14 bits on the mesh that it was made from.
#include <chrono>

#include <draco/compression/decode.h>
#include <draco/compression/encode.h>

#include "base/parallel.h"
#include "cli/model_input.h"

namespace aqp {
namespace {

Bytes encode_draco(const Mesh& mesh) {
  draco::Mesh theirs;
  theirs.set_num_points(mesh.vertex_count());
  draco::GeometryAttribute format;
  format.Init(draco::GeometryAttribute::POSITION, nullptr, 3, draco::DT_FLOAT32, false,
              sizeof(vec3), 0);
  draco::PointAttribute& positions =
      *theirs.attribute(theirs.AddAttribute(format, true, mesh.vertex_count()));
  positions.buffer()->Write(0, mesh.positions.data(), mesh.positions.size() * sizeof(vec3));
  for (const auto& [a, b, c] : mesh.triangles) {
    theirs.AddFace({draco::PointIndex(a), draco::PointIndex(b), draco::PointIndex(c)});
  }
  draco::Encoder encoder;
  encoder.SetSpeedOptions(3, 3);
  encoder.SetAttributeQuantization(draco::GeometryAttribute::POSITION, 14);
  draco::EncoderBuffer buffer;
  AQP_ASSERT(encoder.EncodeMeshToBuffer(theirs, &buffer).ok());
  return {buffer.data(), buffer.data() + buffer.size()};
}

uint32_t decode_draco(ByteSpan file) {
  draco::DecoderBuffer buffer;
  buffer.Init(as_text(file).data(), file.size());
  return draco::Decoder().DecodeMeshFromBuffer(&buffer).value()->num_faces();
}

uint32_t decode_ours(ByteSpan file) {
  MemorySource source(file);
  Report report;
  return to_mesh(open_model(source, {}, {}, report)).triangle_count();
}

double triangles_a_second(uint32_t (*decode)(ByteSpan), ByteSpan file) {
  double best = 0;
  for (int run = 0; run < 30; ++run) {
    const auto start = std::chrono::steady_clock::now();
    const uint32_t triangles = decode(file);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    best = std::max(best, triangles / seconds.count());
  }
  return best;
}

}  // namespace
}  // namespace aqp

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("decode", "Time a decoder beside Draco's.", "decode scan.ply scan.aqp",
                 cli::Tool::Operands::own);
  std::string mesh_path, encoded_path;
  tool.options().positional("MESH", "the original", mesh_path, true);
  tool.options().positional("ENCODED", "our file of it", encoded_path, true);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    set_thread_count(1);
    const double theirs =
        triangles_a_second(decode_draco, encode_draco(to_mesh(input.read(mesh_path))));
    const double ours = triangles_a_second(decode_ours, tool.open(encoded_path)->take_rest());
    tool.text_output().sink().write(
        fmt::format("{:.1f} million triangles a second; Draco {:.1f}; {:.1f} times\n", ours / 1e6,
                    theirs / 1e6, ours / theirs));
  });
}
