#include "bmt/node.h"

namespace aqp::bmt {
namespace {

template <class T>
void put_array(const std::vector<T>& values, ByteWriter& writer) {
  writer.sized({reinterpret_cast<const uint8_t*>(values.data()), values.size() * sizeof(T)});
}

template <class T>
void get_array(ByteReader& reader, std::vector<T>& values) {
  ByteReader array(reader.sized());
  while (array.remaining() != 0) values.push_back(array.get<T>());
}

template <class AnyPiece, class Visit>
void visit_arrays(AnyPiece& piece, const Visit& visit) {
  visit(piece.joints);
  visit(piece.mesh.positions);
  visit(piece.mesh.triangles);
  visit(piece.mesh.normals);
  visit(piece.mesh.colors);
  visit(piece.mesh.uvs);
  visit(piece.mesh.triangle_materials);
  visit(piece.mesh.triangle_colors);
  for (auto& scalar : piece.mesh.scalars) visit(scalar.values);
}

}  // namespace

Bytes encode_node(const Piece& piece, std::span<const NodePatch>, const NodeFormat&) {
  ByteWriter writer;
  visit_arrays(piece, [&](const auto& values) { put_array(values, writer); });
  writer.varint(piece.mesh.materials.size());
  for (const Material& material : piece.mesh.materials) {
    writer.sized(as_bytes(material.name));
    writer.put(material.color);
    writer.put(material.texture);
  }
  writer.varint(piece.mesh.textures.size());
  for (const Texture& texture : piece.mesh.textures) {
    writer.sized(as_bytes(texture.name));
    writer.sized(texture.file);
  }
  return std::move(writer).finish();
}

Piece decode_node(ByteSpan payload, std::span<const NodePatch>, const NodeFormat& format) {
  ByteReader reader(payload);
  Piece piece;
  Mesh& mesh = piece.mesh;
  for (const auto& [name, type] : format.scalars) mesh.scalars.push_back({name, type, {}});
  visit_arrays(piece, [&](auto& values) { get_array(reader, values); });
  for (uint64_t count = reader.varint(); count != 0; --count) {
    mesh.materials.push_back(
        {std::string(as_text(reader.sized())), reader.get<vec4>(), reader.get<uint32_t>()});
  }
  for (uint64_t count = reader.varint(); count != 0; --count) {
    mesh.textures.push_back({std::string(as_text(reader.sized())), {}});
    get_array(reader, mesh.textures.back().file);
  }
  for (Joint& joint : piece.joints) joint.key.place = mesh.positions.at(joint.vertex);
  for (vec3& position : mesh.positions) position = format.grid.position(position);
  return piece;
}

}  // namespace aqp::bmt
