#pragma once

#include <memory>

#include "base/source.h"

namespace aqp {

// Text as UTF-8, whichever Unicode form it was saved in. A byte-order mark is dropped, UTF-16 and
// UTF-32 are converted as they are read, and anything else passes as it is.
class Utf8Text {
 public:
  explicit Utf8Text(Source& raw);

  Source& source() { return converted_ ? *converted_ : raw_; }

 private:
  Source& raw_;
  std::unique_ptr<Source> converted_;
};

}  // namespace aqp
