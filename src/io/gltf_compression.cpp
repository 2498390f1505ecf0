#include "io/gltf_compression.h"

#include <draco/compression/decode.h>
#include <meshoptimizer.h>

#include "io/text.h"

namespace aqp::gltf {
namespace {

[[noreturn]] void fail_to_decode(std::string_view what) {
  fail(Fault::corrupt, "the {} data is damaged, or of a later version; {}", what,
       remedy::export_again);
}

// The library only asserts what it needs of the count and the stride.
bool meshopt_accepts(std::string_view mode, std::string_view filter, size_t count, size_t stride) {
  if (mode == "ATTRIBUTES") {
    return stride != 0 && stride % 4 == 0 && stride <= 256 &&
           (filter == "NONE" || filter == "EXPONENTIAL" ||
            (filter == "OCTAHEDRAL" && stride <= 8) || (filter == "QUATERNION" && stride == 8));
  }
  return (stride == 2 || stride == 4) && filter == "NONE" &&
         (mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0));
}

}  // namespace

Bytes decode_meshopt(const Node& settings, ByteSpan packed) {
  constexpr size_t best_ratio = 64;  // two bits for sixteen zeros
  const size_t count = whole(settings, "count");
  const size_t stride = whole(settings, "byteStride");
  const std::string mode = member(settings, "mode");
  const std::string filter = settings.value("filter", "NONE");
  if (!meshopt_accepts(mode, filter, count, stride) ||
      count * stride > best_ratio * packed.size()) {
    fail_to_decode("meshopt");
  }
  Bytes bytes(count * stride);
  auto* decode = meshopt_decodeVertexBuffer;
  if (mode == "TRIANGLES") decode = meshopt_decodeIndexBuffer;
  if (mode == "INDICES") decode = meshopt_decodeIndexSequence;
  if (decode(bytes.data(), count, stride, packed.data(), packed.size()) != 0) {
    fail_to_decode("meshopt");
  }
  if (filter == "OCTAHEDRAL") meshopt_decodeFilterOct(bytes.data(), count, stride);
  if (filter == "QUATERNION") meshopt_decodeFilterQuat(bytes.data(), count, stride);
  if (filter == "EXPONENTIAL") meshopt_decodeFilterExp(bytes.data(), count, stride);
  return bytes;
}

DracoMesh decode_draco(ByteSpan packed) {
  draco::DecoderBuffer buffer;
  buffer.Init(as_text(packed).data(), packed.size());
  // Makes a Mesh of a mesh, and takes clouds too.
  auto result = draco::Decoder().DecodePointCloudFromBuffer(&buffer);
  if (!result.ok()) fail_to_decode("Draco");
  const draco::PointCloud& points = *result.value();

  DracoMesh decoded;
  if (const auto* mesh = dynamic_cast<const draco::Mesh*>(&points)) {
    for (draco::FaceIndex f(0); f < mesh->num_faces(); ++f) {
      for (const auto& corner : mesh->face(f)) decoded.indices.values.push_back(corner.value());
    }
  }
  for (int a = 0; a < points.num_attributes(); ++a) {
    const draco::PointAttribute& attribute = *points.attribute(a);
    Numbers& numbers = decoded.attributes[attribute.unique_id()];
    numbers.width = std::max<size_t>(attribute.num_components(), 1);
    numbers.values.resize(numbers.width * points.num_points());
    // The accessor says whether to normalise.
    result.value()->attribute(a)->set_normalized(false);
    for (draco::PointIndex p(0); p < points.num_points(); ++p) {
      const draco::AttributeValueIndex value = attribute.mapped_index(p);
      if (value.value() >= attribute.size() ||
          !attribute.ConvertValue(value, &numbers.values[p.value() * numbers.width])) {
        fail_to_decode("Draco");
      }
    }
  }
  return decoded;
}

}  // namespace aqp::gltf
