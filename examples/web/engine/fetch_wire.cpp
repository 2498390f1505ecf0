#include "fetch_wire.h"

#include <utility>

#include <emscripten.h>

// clang-format off
EM_JS(void, start_transfer, (uint32_t transfer, const char* range), {
  Module["startTransfer"](transfer, UTF8ToString(range));
})
EM_JS(void, cancel_transfer, (uint32_t transfer), { Module["cancelTransfer"](transfer); })
// clang-format on

namespace aqp::web {
namespace {

std::vector<Wire::Event> events;

class FetchWire final : public Wire {
 public:
  void start(uint32_t transfer, ByteRange range) override {
    start_transfer(transfer, range_header(range).c_str());
  }
  void cancel(uint32_t transfer) override { cancel_transfer(transfer); }
  std::vector<Event> poll(double /*seconds*/) override { return std::exchange(events, {}); }
};

}  // namespace

std::unique_ptr<Wire> make_fetch_wire() {
  return std::make_unique<FetchWire>();
}

extern "C" {

EMSCRIPTEN_KEEPALIVE void take_response(uint32_t transfer, int status, const char* content_range,
                                        const char* content_length, const char* etag,
                                        const char* last_modified) {
  events.push_back(
      {transfer, read_response(status, {content_range, content_length, etag, last_modified})});
}

// The caller fills it at once.
EMSCRIPTEN_KEEPALIVE uint8_t* room_for_body(uint32_t transfer, size_t size) {
  events.push_back({transfer, Bytes(size)});
  return std::get<Bytes>(events.back().what).data();
}

EMSCRIPTEN_KEEPALIVE void take_end(uint32_t transfer, const char* error) {
  events.push_back({transfer, Wire::End{error}});
}

}  // extern "C"

}  // namespace aqp::web
