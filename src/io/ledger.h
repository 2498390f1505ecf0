#pragma once

#include <set>
#include <string>

#include "base/source.h"

namespace aqp {

// Keeps one model and its side files within base/allowance.h, however often it uses a part of them.
class Ledger {
 public:
  explicit Ledger(const Source& source) : source_(source) {}

  // Adds to what the model has cost so far. Throws Fault::limit, naming `what`.
  void claim(uint64_t memory, std::string_view what);
  // What may still be claimed.
  uint64_t left() const;

  // Its bytes count as the model's. False if it is empty, or was added before under any name.
  bool add_side_file(const std::string& path);
  Bytes read_side_file(const std::string& path);

 private:
  uint64_t file_bytes() const { return source_.stored_bytes() + side_bytes_; }

  const Source& source_;
  std::set<std::string> side_files_;
  uint64_t side_bytes_ = 0;
  uint64_t claimed_ = 0;
};

}  // namespace aqp
