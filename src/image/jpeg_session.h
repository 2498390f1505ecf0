// libjpeg reports errors by longjmp, so the calls given to `run` hold no object with a destructor.
#pragma once

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
#include <new>

#include <jpeglib.h>
// This one needs jpeglib.h before it.
#include <jerror.h>

#include "base/error.h"

namespace aqp {

// `State` is libjpeg's for decoding or for encoding.
template <class State>
class JpegSession {
 public:
  JpegSession() {
    jpeg.err = jpeg_std_error(&errors_);
    jpeg.client_data = this;
    errors_.error_exit = give_up;
    errors_.emit_message = judge_warning;
  }
  ~JpegSession() { jpeg_destroy(reinterpret_cast<j_common_ptr>(&jpeg)); }
  JpegSession(const JpegSession&) = delete;
  JpegSession& operator=(const JpegSession&) = delete;

  template <class Calls>
  void run(const Calls& calls) {
    if (setjmp(escape_) != 0) throw_error();
    calls();
  }

  State jpeg{};

 private:
  [[noreturn]] static void give_up(j_common_ptr jpeg) {
    std::longjmp(static_cast<JpegSession*>(jpeg->client_data)->escape_, 1);
  }

  // After most warnings libjpeg would go on, and invent the pixels that it cannot read.
  static void judge_warning(j_common_ptr jpeg, int trace_level) {
    static constexpr std::array harmless{JWRN_ADOBE_XFORM, JWRN_EXTRANEOUS_DATA, JWRN_JFIF_MAJOR,
                                         JWRN_NOT_SEQUENTIAL};
    if (trace_level >= 0) return;
    if (std::count(harmless.begin(), harmless.end(), jpeg->err->msg_code) == 0) give_up(jpeg);
  }

  [[noreturn]] void throw_error() {
    if (errors_.msg_code == JERR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (errors_.msg_code == JWRN_JPEG_EOF) fail(Fault::cut_off, "the JPEG image ends early");
    std::array<char, JMSG_LENGTH_MAX> message{};
    errors_.format_message(reinterpret_cast<j_common_ptr>(&jpeg), message.data());
    fail(Fault::corrupt, "the JPEG image cannot be read ({})", message.data());
  }

  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
};

}  // namespace aqp
