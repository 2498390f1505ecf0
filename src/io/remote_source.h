#pragma once

#include "io/download.h"

namespace aqp {

// For a URL; else the file or pipe at `path`. A `rate` in bytes a second throttles it. The timeout
// is the environment's AQP_TIMEOUT.
std::unique_ptr<Download> open_download(const std::string& path, std::optional<double> rate = {});

// Fetches the opening, and then what it is told to expect. Where it has been told nothing, it
// fetches all the rest.
std::unique_ptr<Source> make_remote_source(std::shared_ptr<Download> download, std::string name);

}  // namespace aqp
