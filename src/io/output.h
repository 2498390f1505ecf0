// Output that appears whole or not at all.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/sink.h"

namespace aqp {

// A file and its side files. Each is written under a temporary name beside its target, and renamed
// by commit(); without a commit, the old files stay and nothing else does. Standard output ("-"),
// devices and FIFOs are written directly.
class Output {
 public:
  // Fails at once if the path cannot be written, but creates nothing until sink() is called.
  explicit Output(std::string path);
  ~Output();
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  const std::string& path() const { return path_; }
  // False for a stream, which has no folder for side files.
  bool is_file() const { return is_file_; }
  bool is_terminal() const;

  Sink& sink();
  // A file in the same folder. `name` has no folder part, and is_file() must hold.
  Sink& side_file(const std::string& name);
  void commit();

  // Of all its files.
  uint64_t written() const;

 private:
  class File;

  std::string path_;
  bool is_file_ = false;
  std::unique_ptr<File> main_;
  std::vector<std::unique_ptr<File>> sides_;
};

// Removes the temporary files of every Output. Safe in a signal handler.
void remove_unfinished_output() noexcept;

}  // namespace aqp
