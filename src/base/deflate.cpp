#include "base/deflate.h"

#include <new>

#include <zlib.h>

#include "base/error.h"

namespace aqp {

Bytes deflate_bytes(ByteSpan bytes) {
  uLongf size = compressBound(bytes.size());
  Bytes stream(size);
  if (compress(stream.data(), &size, bytes.data(), bytes.size()) != Z_OK) throw std::bad_alloc();
  stream.resize(size);
  return stream;
}

Bytes inflate_bytes(ByteSpan stream, size_t size) {
  constexpr size_t greatest_ratio = 1032;  // that deflate can reach
  if (size / greatest_ratio <= stream.size()) {
    Bytes bytes(size);
    uLongf got = size;
    const int status = uncompress(bytes.data(), &got, stream.data(), stream.size());
    if (status == Z_OK && got == size) return bytes;
  }
  fail_damaged("a zlib stream does not hold its {} bytes", size);
}

}  // namespace aqp
