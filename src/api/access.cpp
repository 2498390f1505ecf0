#include "api/access.h"

#include "base/allowance.h"
#include "base/parallel.h"
#include "base/version.h"

namespace aqp::v1 {
namespace {

Error::Kind kind_of(Fault fault) {
  switch (fault) {
    case Fault::usage:
      return Error::Kind::usage;
    case Fault::io:
      return Error::Kind::io;
    case Fault::cut_off:
      return Error::Kind::cut_off;
    case Fault::corrupt:
      return Error::Kind::corrupt;
    case Fault::unsupported:
      return Error::Kind::unsupported;
    case Fault::unsuitable:
      return Error::Kind::unsuitable;
    case Fault::limit:
      return Error::Kind::limit;
    case Fault::target_missed:
      return Error::Kind::target_missed;
  }
  assertion_failed("a known fault", __FILE__, __LINE__);
}

}  // namespace

Error published(const aqp::Error& error) {
  return {kind_of(error.fault()),
          error.file().empty() ? error.what() : error.file() + ": " + error.what()};
}

std::string version() {
  return std::string(aqp::version);
}

void set_threads(unsigned count) {
  set_thread_count(count);
}

void set_max_memory(uint64_t bytes) {
  max_memory = bytes;
}

}  // namespace aqp::v1
