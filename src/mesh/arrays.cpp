#include "mesh/arrays.h"

namespace aqp {

Bytes pack_arrays(const Mesh& mesh, ByteSpan tail) {
  ByteWriter head;
  head.put(mesh.origin);
  head.varint(mesh.scalars.size());
  for (const Scalar& scalar : mesh.scalars) {
    head.sized(as_bytes(scalar.name));
    head.put(scalar.type);
  }
  std::vector<ByteSpan> parts;
  size_t size = tail.size();
  const auto list = [&](const auto& /*blank*/, const auto& values) {
    parts.push_back(bytes_of(values));
    head.varint(parts.back().size());
    size += parts.back().size();
  };
  visit_arrays(list, mesh);
  parts.insert(parts.begin(), head.view());
  parts.push_back(tail);

  Bytes bytes;
  bytes.reserve(head.size() + size);
  for (const ByteSpan part : parts) bytes.insert(bytes.end(), part.begin(), part.end());
  return bytes;
}

Mesh unpack_arrays(ByteReader& in) {
  Mesh mesh;
  mesh.origin = in.get<dvec3>();
  mesh.scalars.resize(static_cast<size_t>(in.varint()));
  for (Scalar& scalar : mesh.scalars) {
    scalar.name = as_text(in.sized());
    scalar.type = in.get<Scalar::Type>();
  }
  std::vector<uint64_t> sizes;
  visit_arrays([&](const auto&...) { sizes.push_back(in.varint()); }, mesh);
  size_t next = 0;
  const auto fill = [&](const auto& /*blank*/, auto& values) {
    append_bytes(values, in.take(sizes[next++]));
  };
  visit_arrays(fill, mesh);
  return mesh;
}

}  // namespace aqp
