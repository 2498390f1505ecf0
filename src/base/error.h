// Typed errors for bad data, and an assertion for our own mistakes.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include <fmt/core.h>

namespace aqp {

enum class Fault {
  usage,          // the options contradict each other or the input
  io,             // the system refused a read or a write
  cut_off,        // the data is right so far, but ends early
  corrupt,        // the data breaks its format's rules
  unsupported,    // a valid format, version or feature that we do not read
  unsuitable,     // a valid model that this method cannot take
  limit,          // more than base/limits.h allows
  target_missed,  // the work was done, but a gate or a requested target was missed
};

// what() is one line, "[line N: | byte N: ]cause; remedy". Whoever opened the file adds its name.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}

  Fault fault() const { return fault_; }
  const std::string& file() const { return file_; }

  // The first name given stays: it comes from the reader nearest to the fault.
  Error& in_file(const std::string& name) {
    if (file_.empty()) file_ = name;
    return *this;
  }

 private:
  Fault fault_;
  std::string file_;
};

template <class... Args>
[[noreturn]] void fail(Fault fault, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(fault, fmt::format(format, std::forward<Args>(args)...));
}

[[noreturn]] void vfail_damaged(fmt::string_view cause, fmt::format_args args);

// Fault::corrupt, as "CAUSE; the file is damaged". It adds only a call to a decoder's inner loop.
template <class... Args>
[[noreturn]] void fail_damaged(fmt::format_string<Args...> cause, Args&&... args) {
  vfail_damaged(cause, fmt::make_format_args(args...));
}

// Runs `work`, naming `file` in any Error that escapes it.
template <class Work>
decltype(auto) blaming(const std::string& file, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (Error& error) {
    error.in_file(file);
    throw;
  }
}

[[noreturn]] void assertion_failed(const char* condition, const char* file, int line);

}  // namespace aqp

// On in every build. Throws std::logic_error, so that unfinished output is still removed.
#define AQP_ASSERT(condition) \
  ((condition) ? void() : ::aqp::assertion_failed(#condition, __FILE__, __LINE__))
