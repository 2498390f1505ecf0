// A glTF or GLB file as JSON, and the numbers that its accessors stand for.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "base/source.h"
#include "io/ledger.h"

namespace aqp::gltf {

using Node = nlohmann::json;

// A member of an object; null if it is absent. Errors of type are thrown as Node::exception.
const Node& member(const Node& object, const char* key);
const Node& extension(const Node& object, const char* name);
// A whole number from 0 up, which must be there if there is no fallback.
uint64_t whole(const Node& object, const char* key, std::optional<uint64_t> fallback = {});

// An accessor's elements, with normalised integers scaled.
struct Numbers {
  size_t width = 1;
  std::vector<double> values;

  size_t count() const { return values.size() / width; }
};

class Document {
 public:
  // `source` and `ledger` must outlive this. Side files are read from `folder` once they are
  // needed.
  Document(Source& source, std::string folder, Ledger& ledger);

  // A scene may use the same bytes any number of times, so each use is counted.
  void claim(uint64_t memory) { ledger_.claim(memory, "the glTF scene"); }

  const Node& root() const { return root_; }
  // An entry of one of the root's arrays, such as "meshes".
  const Node& item(const char* array, const Node& index) const;

  Numbers accessor(const Node& index);
  ByteSpan view(const Node& index);
  // Of a data URI or a side file; nothing if the file is missing.
  std::optional<Bytes> fetch(const std::string& uri);

 private:
  std::string_view split_glb(ByteSpan file);
  ByteSpan buffer(const Node& index);
  ByteSpan range(const Node& view);
  void load(const Node& place, const Node& component, size_t count, bool is_strided,
            Numbers& numbers);

  std::string folder_;
  Ledger& ledger_;
  Node root_;
  ByteSpan binary_chunk_;
  uint64_t bytes_read_ = 0;
  std::map<Node, Bytes> buffers_;
  std::map<Node, Bytes> decoded_views_;
};

// Scales the integers of a normalised accessor to the range from -1 or 0 to 1.
void normalize(const Node& accessor, Numbers& numbers);
// The name of the file that a URI stands for; empty for a data URI.
std::string file_in_uri(std::string_view uri);

}  // namespace aqp::gltf
