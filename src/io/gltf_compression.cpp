#include "io/gltf_compression.h"

#include <draco/compression/decode.h>
#include <draco/compression/point_cloud/point_cloud_decoder.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>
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

// The library takes memory for the counts at the start of a stream before it reads on. Its
// "Bitstream Specification" says where they are.
uint64_t draco_memory(draco::DecoderBuffer buffer) {
  const auto require = [](bool is_read) {
    if (!is_read) fail_to_decode("Draco");
  };
  draco::DracoHeader header{};
  require(draco::PointCloudDecoder::DecodeHeader(&buffer, &header).ok());
  const int version = DRACO_BITSTREAM_VERSION(header.version_major, header.version_minor);
  if (version >= DRACO_BITSTREAM_VERSION(1, 3) && (header.flags & METADATA_FLAG_MASK) != 0) {
    draco::GeometryMetadata metadata;
    require(draco::MetadataDecoder().DecodeGeometryMetadata(&buffer, &metadata));
  }
  const auto count = [&](bool is_varint) {
    uint32_t value = 0;
    require(is_varint ? draco::DecodeVarint(&value, &buffer) : buffer.Decode(&value));
    return uint64_t{value};
  };
  constexpr uint64_t memory_for_an_element = 64;  // a point or a face, in one of its tables
  const bool is_latest = version >= DRACO_BITSTREAM_VERSION(2, 2);
  if (header.encoder_type == draco::POINT_CLOUD) return 2 * memory_for_an_element * count(false);
  if (header.encoder_method == draco::MESH_SEQUENTIAL_ENCODING) {
    return 2 * memory_for_an_element * (count(is_latest) + count(is_latest));
  }
  const bool has_varints = version >= DRACO_BITSTREAM_VERSION(2, 0);
  uint8_t traversal = 0, seam_tables = 0;
  require(buffer.Decode(&traversal));
  if (!is_latest) count(has_varints);
  const uint64_t elements = count(has_varints) + count(has_varints);
  require(buffer.Decode(&seam_tables));
  return (2u + seam_tables) * memory_for_an_element * elements;
}

// The library's other counts are out of our sight, and it throws if one is absurd.
std::unique_ptr<draco::PointCloud> run_draco(draco::DecoderBuffer buffer) try {
  // Makes a Mesh of a mesh, and takes clouds too.
  auto result = draco::Decoder().DecodePointCloudFromBuffer(&buffer);
  if (!result.ok()) fail_to_decode("Draco");
  return std::move(result).value();
} catch (const std::length_error&) {
  fail_to_decode("Draco");
}

}  // namespace

Bytes decode_meshopt(const Node& settings, ByteSpan packed, Document& document) {
  constexpr size_t best_ratio = 64;  // two bits for sixteen zeros
  const size_t count = whole(settings, "count");
  const size_t stride = whole(settings, "byteStride");
  const std::string mode = member(settings, "mode");
  const std::string filter = settings.value("filter", "NONE");
  if (!meshopt_accepts(mode, filter, count, stride) ||
      count * stride > best_ratio * packed.size()) {
    fail_to_decode("meshopt");
  }
  document.claim(count * stride);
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

DracoMesh decode_draco(ByteSpan packed, Document& document) {
  draco::DecoderBuffer buffer;
  buffer.Init(as_text(packed).data(), packed.size());
  document.claim(packed.size() + draco_memory(buffer));
  const std::unique_ptr<draco::PointCloud> result = run_draco(buffer);
  const draco::PointCloud& points = *result;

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
    document.claim(sizeof(double) * numbers.width * points.num_points());
    numbers.values.resize(numbers.width * points.num_points());
    // The accessor says whether to normalise.
    result->attribute(a)->set_normalized(false);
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
