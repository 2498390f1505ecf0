#include "entropy/rans.h"

#include "base/error.h"

namespace aqp {

// The state starts at zero, not at 2^32, which saves four bytes: a decoder that has no words left
// simply takes none.
Bytes RansEncoder::finish() && {
  uint64_t state = 0;
  std::vector<uint32_t> words;
  for (; !ranges_.empty(); ranges_.pop_back()) {
    const Range& range = ranges_.back();
    if (state >> (64 - range.precision) >= range.frequency) {
      words.push_back(static_cast<uint32_t>(state));
      state >>= 32;
    }
    state = (state / range.frequency << range.precision) + state % range.frequency + range.start;
  }
  ByteWriter out;
  out.varint(state);
  for (; !words.empty(); words.pop_back()) out.put(words.back());
  return std::move(out).finish();
}

RansDecoder::RansDecoder(ByteSpan bytes) : end_(bytes.data() + bytes.size()) {
  ByteReader in(bytes);
  state_ = in.varint();
  next_ = end_ - in.remaining();
  if (in.remaining() % sizeof(uint32_t) != 0) fail_damaged("a stream ends inside a word");
}

}  // namespace aqp
