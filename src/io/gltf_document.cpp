#include "io/gltf_document.h"

#include <charconv>

#include "io/gltf_compression.h"
#include "io/gltf_layout.h"
#include "io/numbers.h"
#include "io/side_files.h"
#include "io/text.h"

namespace aqp::gltf {
namespace {

[[noreturn]] void fail_broken(std::string_view cause) {
  fail(Fault::corrupt, "{}; {}", cause, remedy::export_again);
}

[[noreturn]] void refuse_version() {
  fail(Fault::unsupported, "only version 2 of glTF is read; upgrade the file with gltf-pipeline");
}

Bytes decode_base64(std::string_view text) {
  Bytes bytes;
  uint32_t bits = 0;
  int count = 0;
  for (const char c : text) {
    if (c == '=' || is_space(c)) continue;
    const int value = c >= 'A' && c <= 'Z'   ? c - 'A'
                      : c >= 'a' && c <= 'z' ? c - 'a' + 26
                      : is_digit(c)          ? c - '0' + 52
                      : c == '+' || c == '-' ? 62
                      : c == '/' || c == '_' ? 63
                                             : -1;
    if (value < 0) fail_broken("a data URI is not base64");
    bits = bits << 6 | static_cast<uint32_t>(value);
    count += 6;
    if (count < 8) continue;
    count -= 8;
    bytes.push_back(static_cast<uint8_t>(bits >> count));
  }
  return bytes;
}

std::string decode_percents(std::string_view text) {
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    uint8_t byte = 0;
    const char* const digits = text.data() + at + 1;
    const bool is_escape = text[at] == '%' && at + 2 < text.size() &&
                           std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    plain += is_escape ? static_cast<char>(byte) : text[at];
    if (is_escape) at += 2;
  }
  return plain;
}

NumberType number_type(const Node& component) {
  const uint32_t code = to_index(component.get<double>(), none);
  if (code < i8 || code > f32) fail_broken(fmt::format("{} is no componentType", component.dump()));
  return static_cast<NumberType>(code - i8);  // the two are in the same order
}

size_t width_of(const std::string& type) {
  if (type == "SCALAR") return 1;
  if (type == "VEC2" || type == "VEC3" || type == "VEC4") return static_cast<size_t>(type[3] - '0');
  fail_broken(fmt::format("a mesh uses an accessor of type {}", quote(type)));
}

Node parse(std::string_view text) {
  try {
    return Node::parse(trim(text), nullptr, true, /*ignore_comments=*/true);
  } catch (const Node::parse_error& error) {
    if (error.byte > trim(text).size()) {
      fail(Fault::cut_off, "byte {}: the JSON ends early; {}", text.size(), remedy::copy_again);
    }
    fail(Fault::corrupt, "byte {}: not valid JSON; {}", error.byte, remedy::export_again);
  }
}

}  // namespace

const Node& member(const Node& object, const char* key) {
  static const Node null;
  if (!object.is_object() && !object.is_null()) {
    fail_broken(fmt::format("what should have '{}' is no JSON object", key));
  }
  const auto found = object.find(key);
  return found == object.end() ? null : *found;
}

const Node& extension(const Node& object, const char* name) {
  return member(member(object, "extensions"), name);
}

uint64_t whole(const Node& object, const char* key, std::optional<uint64_t> fallback) {
  const Node& value = member(object, key);
  if (value.is_null() && fallback) return *fallback;
  const uint32_t number = value.is_number() ? to_index(value.get<double>(), none) : none;
  if (number == none) fail_broken(fmt::format("'{}' is missing, or is no whole number", key));
  return number;
}

void normalize(const Node& accessor, Numbers& numbers) {
  const NumberType type = number_type(member(accessor, "componentType"));
  if (member(accessor, "normalized") != true || !is_integer(type)) return;
  const double full =
      with_number_type(type, []<class T>(T) -> double { return std::numeric_limits<T>::max(); });
  for (double& value : numbers.values) value = std::max(value / full, -1.0);
}

std::string file_in_uri(std::string_view uri) {
  return uri.starts_with("data:") ? "" : decode_percents(uri);
}

Document::Document(Source& source, std::string folder, Ledger& ledger)
    : folder_(std::move(folder)), ledger_(ledger) {
  const ByteSpan file = source.take_rest();
  bytes_read_ = file.size();
  const std::string_view text = as_text(file).starts_with("glTF") ? split_glb(file) : as_text(file);
  constexpr uint64_t memory_for_a_value = 96;
  const auto starts_value = [](char c) { return c == ',' || c == '[' || c == '{'; };
  claim(memory_for_a_value * static_cast<uint64_t>(std::ranges::count_if(text, starts_value)));
  root_ = parse(text);
  if (!root_.contains("asset") && !root_.contains("meshes")) {
    fail(Fault::unsupported, "this is JSON, but not glTF; give a model");
  }
  if (member(root_, "meshes").is_object()) refuse_version();  // arrays came with version 2
}

std::string_view Document::split_glb(ByteSpan file) {
  size_t at = 0;
  const auto take = [&](size_t size) {
    if (file.size() - at < size) {
      fail(Fault::cut_off, "byte {}: the GLB file ends early; {}", file.size(), remedy::copy_again);
    }
    return file.subspan(std::exchange(at, at + size), size);
  };
  const auto header = aqp::load<Header>(take(sizeof(Header)).data());
  if (header.version != Header().version) refuse_version();
  std::string_view json;
  while (at < header.length) {
    const auto chunk = aqp::load<ChunkHeader>(take(sizeof(ChunkHeader)).data());
    const ByteSpan contents = take(chunk.length);
    if (chunk.type == json_chunk) json = as_text(contents);
    if (chunk.type == binary_chunk) binary_chunk_ = contents;
  }
  return json;
}

const Node& Document::item(const char* array, const Node& index) const {
  const Node& items = member(root_, array);
  const double number = index.is_number() ? index.get<double>() : -1;
  if (!items.is_array() || to_index(number, items.size()) == none) {
    fail_broken(fmt::format("/{}/{} is used, but is not there", array, number));
  }
  return items[static_cast<size_t>(number)];
}

std::optional<Bytes> Document::fetch(const std::string& uri) {
  if (uri.starts_with("data:")) {
    const size_t start = uri.find(',') + 1;
    const std::string_view data = std::string_view(uri).substr(start);
    if (uri.substr(0, start).ends_with(";base64,")) return decode_base64(data);
    const std::string plain = decode_percents(data);
    return Bytes(plain.begin(), plain.end());
  }
  auto path = find_side_file(folder_, file_in_uri(uri));
  if (!path) path = find_side_file(folder_, uri);  // not every exporter escapes
  if (!path) return {};
  return ledger_.read_side_file(*path);
}

ByteSpan Document::buffer(const Node& index) {
  const Node& uri = member(item("buffers", index), "uri");
  if (uri.is_null()) return binary_chunk_;
  if (!buffers_.contains(index)) {
    std::optional<Bytes> bytes = fetch(uri);
    if (!bytes) {
      fail(Fault::io, "the buffer {} is missing; {}", quote(file_in_uri(uri.get<std::string>())),
           remedy::find_side_file);
    }
    bytes_read_ += bytes->size();
    buffers_[index] = std::move(*bytes);
  }
  return buffers_[index];
}

ByteSpan Document::range(const Node& view) {
  const ByteSpan bytes = buffer(member(view, "buffer"));
  const uint64_t offset = whole(view, "byteOffset", 0);
  const uint64_t length = whole(view, "byteLength");
  if (offset + length > bytes.size()) {
    fail(Fault::cut_off, "/buffers/{} has {} of the {} bytes that are used; {}",
         whole(view, "buffer"), bytes.size(), offset + length, remedy::copy_again);
  }
  return bytes.subspan(offset, length);
}

ByteSpan Document::view(const Node& index) {
  const Node& view = item("bufferViews", index);
  const Node& packed = extension(view, "EXT_meshopt_compression");
  if (packed.is_null()) return range(view);
  if (!decoded_views_.contains(index)) {
    decoded_views_[index] = decode_meshopt(packed, range(packed), *this);
  }
  return decoded_views_[index];
}

// `place` has a bufferView and a byteOffset.
void Document::load(const Node& place, const Node& component, size_t count, bool is_strided,
                    Numbers& numbers) {
  const Node& index = member(place, "bufferView");
  const ByteSpan bytes = view(index);
  const NumberType type = number_type(component);
  const size_t size = numbers.width * size_of(type);
  const size_t stride =
      std::max(size, is_strided ? whole(item("bufferViews", index), "byteStride", 0) : 0);
  const size_t offset = whole(place, "byteOffset", 0);
  if (count != 0 && offset + (count - 1) * stride + size > bytes.size()) {
    fail_broken(fmt::format("an accessor runs past the end of /bufferViews/{}", index.dump()));
  }
  claim(sizeof(double) * count * numbers.width);
  numbers.values.resize(count * numbers.width);
  with_number_type(type, [&]<class T>(T) {
    for (size_t i = 0; i < count; ++i) {
      for (size_t k = 0; k < numbers.width; ++k) {
        numbers.values[i * numbers.width + k] =
            aqp::load<T>(&bytes[offset + i * stride + k * sizeof(T)]);
      }
    }
  });
}

Numbers Document::accessor(const Node& index) {
  const Node& accessor = item("accessors", index);
  const Node& component = member(accessor, "componentType");
  const size_t count = whole(accessor, "count");
  Numbers numbers{width_of(member(accessor, "type")), {}};

  Numbers places;
  Numbers changes = numbers;
  if (const Node& sparse = member(accessor, "sparse"); !sparse.is_null()) {
    const Node& indices = member(sparse, "indices");
    load(indices, member(indices, "componentType"), whole(sparse, "count"), false, places);
    load(member(sparse, "values"), component, places.count(), false, changes);
  }
  if (accessor.contains("bufferView")) {
    load(accessor, component, count, true, numbers);
  } else if (count <= bytes_read_) {
    claim(sizeof(double) * count * numbers.width);
    numbers.values.resize(count * numbers.width);
  } else {
    fail_broken(fmt::format("/accessors/{} has a count, but no data", index.dump()));
  }
  for (size_t i = 0; i < places.count(); ++i) {
    const size_t place = to_index(places.values[i], count);
    if (place == none) fail_broken("a sparse accessor has an index past its end");
    std::copy_n(&changes.values[i * numbers.width], numbers.width,
                &numbers.values[place * numbers.width]);
  }
  normalize(accessor, numbers);
  return numbers;
}

}  // namespace aqp::gltf
