// The wires of a program that runs in a terminal.
#pragma once

#include "io/wire.h"

namespace aqp {

bool is_url(std::string_view path);
// What a message calls it: without the password and the query, which may be secret.
std::string url_name(std::string_view url);

// Follows redirects, and keeps its connections. libcurl and the many libraries under it take longer
// to load than a small file takes to decode, so it is loaded here, and not when a tool starts.
std::unique_ptr<Wire> make_http_wire(const std::string& url);

// Over a file. Over a pipe, or "-", it acts as a server that ignores Range, and poll() blocks as
// the pipe does.
std::unique_ptr<Wire> make_local_wire(const std::string& path);

// Lets through so many bytes a second, shared equally among the transfers.
std::unique_ptr<Wire> throttle(std::unique_ptr<Wire> wire, double rate);

}  // namespace aqp
