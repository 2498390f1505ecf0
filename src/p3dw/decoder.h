// A .p3dw back to a mesh, one chunk at a time.
#pragma once

#include <memory>

#include "p3dw/format.h"

namespace aqp::p3dw {

// Any bytes give a valid mesh or an Error, after which the decoder is of no more use.
class Decoder {
 public:
  // Decodes level 0, from the first chunk's payload.
  Decoder(const SourceInfo& source, ByteSpan first_payload);
  ~Decoder();
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  const Directory& directory() const;
  size_t level() const;

  // Makes room for a level at once, as far as so many bytes of the file could bear it out.
  void reserve(size_t level, uint64_t bytes);
  // Takes the payload of the next level, which must exist.
  void refine(ByteSpan payload);

  // The present level. Its vertices are the first of every later one's, in the same order.
  Mesh mesh() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aqp::p3dw
