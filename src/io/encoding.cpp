#include "io/encoding.h"

#include "base/error.h"
#include "io/numbers.h"

namespace aqp {
namespace {

struct WideForm {
  size_t width;
  std::endian order;

  uint32_t unit(ByteSpan bytes, size_t at) const {
    return width == 2 ? load<uint16_t>(&bytes[at], order) : load<uint32_t>(&bytes[at], order);
  }
};

constexpr uint32_t byte_order_mark = 0xfeff;

// Without a mark, wide text shows by the zeros in its ASCII characters.
bool is_in_form(ByteSpan head, const WideForm& form) {
  if (head.size() < 2 * form.width) return false;
  size_t ascii = 0;
  for (size_t at = 0; at + form.width <= head.size(); at += form.width) {
    const uint32_t unit = form.unit(head, at);
    if (unit == 0) return false;
    ascii += unit < 0x80;
  }
  return form.unit(head, 0) == byte_order_mark || 2 * ascii > head.size() / form.width;
}

size_t put_utf8(uint32_t code, uint8_t* out) {
  const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (size_t k = length - 1; k > 0; --k, code >>= 6) out[k] = 0x80 | (code & 0x3f);
  out[0] = static_cast<uint8_t>(length == 1 ? code : (0xff00u >> length) | code);
  return length;
}

class WideSource final : public Source {
 public:
  WideSource(Source& raw, const WideForm& form) : Source(raw.name()), raw_(raw), form_(form) {}

  uint64_t stored_bytes() const override { return raw_.stored_bytes(); }

 private:
  uint32_t take_unit() {
    const ByteSpan bytes = raw_.peek(form_.width);
    if (bytes.size() < form_.width) {
      fail(Fault::cut_off, "byte {}: the text ends inside a character; copy it again",
           raw_.position());
    }
    raw_.consume(form_.width);
    return form_.unit(bytes, 0);
  }

  uint32_t take_character() {
    const uint32_t first = take_unit();
    const bool starts_pair = form_.width == 2 && (first & 0xfc00) == 0xd800;
    return starts_pair ? 0x10000 + ((first & 0x3ff) << 10) + (take_unit() & 0x3ff) : first;
  }

  size_t read_some(std::span<uint8_t> into) override {
    size_t count = 0;
    while (count < into.size()) {
      if (pending_.empty()) {
        if (raw_.at_end()) break;
        pending_ = ByteSpan(character_).first(put_utf8(take_character(), character_.data()));
      }
      into[count++] = pending_.front();
      pending_ = pending_.subspan(1);
    }
    return count;
  }

  Source& raw_;
  WideForm form_;
  std::array<uint8_t, 4> character_{};
  ByteSpan pending_;  // of character_, not yet handed on
};

}  // namespace

Utf8Text::Utf8Text(Source& raw) : raw_(raw) {
  constexpr size_t sample = 512;
  ByteSpan head = raw.peek(sample);
  head = head.first(std::min(sample, head.size()));
  using enum std::endian;
  for (const WideForm form : {WideForm{4, little}, {4, big}, {2, little}, {2, big}}) {
    if (!is_in_form(head, form)) continue;
    converted_ = std::make_unique<WideSource>(raw, form);
    break;
  }
  constexpr std::string_view mark = "\xef\xbb\xbf";
  while (as_text(source().peek(mark.size())).starts_with(mark)) source().consume(mark.size());
}

}  // namespace aqp
