#pragma once

#include "io/wire.h"

namespace aqp::web {

// The browser's fetch, which worker.js calls for it. Its poll() never waits.
std::unique_ptr<Wire> make_fetch_wire();

}  // namespace aqp::web
