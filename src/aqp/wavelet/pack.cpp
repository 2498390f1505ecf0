#include "aqp/methods.h"
#include "aqp/tile_decoder.h"
#include "base/error.h"

namespace aqp {

Packed pack_wavelet(const Job& /*job*/) {
  fail(Fault::unsupported, "the wavelet method is not written; use --codec png");
}

std::unique_ptr<TileDecoder> make_wavelet_decoder(const Root& /*root*/) {
  fail(Fault::unsupported, "the wavelet method is not written");
}

}  // namespace aqp
