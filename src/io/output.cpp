#include "io/output.h"

#include <atomic>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

namespace aqp {
namespace {

namespace fs = std::filesystem;

// A signal handler walks this list at any moment, so nodes are only ever added, and never freed.
struct Temporary {
  std::string path;
  std::atomic<bool> unfinished = true;
  Temporary* next = nullptr;
};
std::atomic<Temporary*> temporaries = nullptr;

Temporary* name_temporary_beside(const fs::path& target) {
  static std::atomic<unsigned> serial = 0;
  auto node = std::make_unique<Temporary>();
  node->path = target.parent_path() / fmt::format(".aqp-{}-{}.tmp", getpid(), serial++);
  node->next = temporaries;
  while (!temporaries.compare_exchange_weak(node->next, node.get())) {
  }
  return node.release();
}

[[noreturn]] void fail_to_write(const std::string& path, int code) {
  const char* remedy = code == ENOSPC || code == EDQUOT ? "free some space"
                       : code == ENOENT                 ? "create its folder first"
                                                        : "choose another place with -o";
  const std::string message = fmt::format("cannot write: {}; {}", std::strerror(code), remedy);
  throw Error(Error(Fault::io, message).in_file(path == "-" ? "standard output" : path));
}

// Renaming over a symbolic link would replace the link, and not the file that the user means.
fs::path follow_links(const std::string& path) {
  fs::path target = path;
  std::error_code code;
  for (int hops = 0; fs::is_symlink(target, code); ++hops) {
    if (hops == 40) fail_to_write(path, ELOOP);
    target = target.parent_path() / fs::read_symlink(target, code);
  }
  return target;
}

bool is_standard_output(const std::string& path) {
  return path == "-" || path == "/dev/stdout" || path == "/dev/fd/1";
}

}  // namespace

class Output::File final : public Sink {
 public:
  File(std::string path, bool replace) : path_(std::move(path)) {
    if (!replace) {
      descriptor_ = is_standard_output(path_) ? dup(STDOUT_FILENO)
                                              : open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    } else {
      target_ = follow_links(path_);
      do {
        if (temporary_) temporary_->unfinished = false;  // the name is somebody else's
        temporary_ = name_temporary_beside(target_);
        descriptor_ = open(temporary_->path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      } while (descriptor_ < 0 && errno == EEXIST);
    }
    if (descriptor_ < 0) fail_to_write(path_, errno);
    struct stat old {};
    if (replace && stat(target_.c_str(), &old) == 0) fchmod(descriptor_, old.st_mode & 0777);
  }

  ~File() override {
    if (descriptor_ >= 0) close(descriptor_);
    if (!temporary_ || !temporary_->unfinished) return;
    unlink(temporary_->path.c_str());
    temporary_->unfinished = false;
  }

  // Some file systems report a full disk only here.
  void finish() {
    if (close(std::exchange(descriptor_, -1)) != 0) fail_to_write(path_, errno);
  }

  void publish() {
    if (!temporary_) return;
    if (rename(temporary_->path.c_str(), target_.c_str()) != 0) fail_to_write(path_, errno);
    temporary_->unfinished = false;
  }

 private:
  void write_all(ByteSpan bytes) override {
    while (!bytes.empty()) {
      const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) fail_to_write(path_, errno);
      if (count > 0) bytes = bytes.subspan(static_cast<size_t>(count));
    }
  }

  std::string path_;
  fs::path target_;
  Temporary* temporary_ = nullptr;
  int descriptor_ = -1;
};

Output::Output(std::string path) : path_(std::move(path)) {
  if (path_.empty()) fail(Fault::usage, "the output's name is empty; give a file, or -");
  if (is_standard_output(path_)) return;
  std::error_code code;
  const fs::file_status status = fs::status(path_, code);
  if (fs::is_directory(status)) fail_to_write(path_, EISDIR);
  if (fs::exists(status) && access(path_.c_str(), W_OK) != 0) fail_to_write(path_, errno);
  is_file_ = !fs::exists(status) || fs::is_regular_file(status);
  if (!is_file_) return;
  const fs::path folder = follow_links(path_).parent_path() / ".";
  if (access(folder.c_str(), W_OK) != 0) fail_to_write(path_, errno);
}

Output::~Output() = default;

bool Output::is_terminal() const {
  return is_standard_output(path_) && isatty(STDOUT_FILENO) != 0;
}

Sink& Output::sink() {
  if (!main_) main_ = std::make_unique<File>(path_, is_file_);
  return *main_;
}

Sink& Output::side_file(const std::string& name) {
  AQP_ASSERT(is_file_ && name.find('/') == std::string::npos && name != "." && name != "..");
  const fs::path path = fs::path(path_).parent_path() / name;
  return *sides_.emplace_back(std::make_unique<File>(path, true));
}

void Output::commit() {
  // Close all before renaming any, and rename the main file last, as it refers to the others.
  for (const auto& side : sides_) side->finish();
  if (main_) main_->finish();
  for (const auto& side : sides_) side->publish();
  if (main_) main_->publish();
}

uint64_t Output::written() const {
  uint64_t bytes = main_ ? main_->written() : 0;
  for (const auto& side : sides_) bytes += side->written();
  return bytes;
}

void remove_unfinished_output() noexcept {
  for (const Temporary* node = temporaries; node; node = node->next) {
    if (node->unfinished) unlink(node->path.c_str());
  }
}

}  // namespace aqp
