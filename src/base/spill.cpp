#include "base/spill.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <map>
#include <mutex>
#include <set>
#include <unordered_map>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"

namespace aqp {
namespace {

// Hands out stretches of a file, and takes them back: the smallest gap that fits, else the end.
class Extents {
 public:
  uint64_t end() const { return end_; }

  uint64_t claim(uint64_t size) {
    const auto fit = gaps_by_size_.lower_bound({size, 0});
    if (fit == gaps_by_size_.end()) return std::exchange(end_, end_ + size);
    const auto [room, start] = *fit;
    close_gap(gaps_.find(start));
    if (room > size) open_gap(start + size, room - size);
    return start;
  }

  void release(uint64_t start, uint64_t size) {
    if (const auto after = gaps_.find(start + size); after != gaps_.end()) size += close_gap(after);
    if (auto before = gaps_.lower_bound(start); before != gaps_.begin()) {
      --before;
      if (before->first + before->second == start) {
        start = before->first;
        size += close_gap(before);
      }
    }
    if (start + size == end_) {
      end_ = start;
    } else {
      open_gap(start, size);
    }
  }

 private:
  using Gaps = std::map<uint64_t, uint64_t>;  // from start to size

  void open_gap(uint64_t start, uint64_t size) {
    gaps_.emplace(start, size);
    gaps_by_size_.emplace(size, start);
  }

  uint64_t close_gap(Gaps::iterator gap) {
    const auto [start, size] = *gap;
    gaps_by_size_.erase({size, start});
    gaps_.erase(gap);
    return size;
  }

  Gaps gaps_;
  std::set<std::pair<uint64_t, uint64_t>> gaps_by_size_;
  uint64_t end_ = 0;
};

class NamelessFile {
 public:
  NamelessFile() {
    const char* given = std::getenv("TMPDIR");
    folder_ = given && *given ? given : "/tmp";
    descriptor_ = open(folder_.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor_ >= 0) return;
    std::string path = folder_ + "/aqp-XXXXXX";  // not every file system knows O_TMPFILE
    descriptor_ = mkostemp(path.data(), O_CLOEXEC);
    if (descriptor_ < 0) fail_with(errno);
    unlink(path.c_str());
  }
  ~NamelessFile() { close(descriptor_); }
  NamelessFile(const NamelessFile&) = delete;
  NamelessFile& operator=(const NamelessFile&) = delete;

  void write(uint64_t start, ByteSpan bytes) const { transfer(pwrite, start, bytes); }
  void read(uint64_t start, std::span<uint8_t> bytes) const { transfer(pread, start, bytes); }

 private:
  template <class Call, class Span>
  void transfer(Call call, uint64_t start, Span bytes) const {
    for (size_t done = 0; done < bytes.size();) {
      const ssize_t count =
          call(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(start + done));
      if (count > 0) {
        done += static_cast<size_t>(count);
      } else if (count == 0 || errno != EINTR) {
        fail_with(count == 0 ? EIO : errno);
      }
    }
  }

  [[noreturn]] void fail_with(int code) const {
    const std::string message =
        fmt::format("cannot keep temporary data here: {}; set TMPDIR to a folder that has room",
                    std::strerror(code));
    throw Error(Error(Fault::io, message).in_file(folder_));
  }

  std::string folder_;
  int descriptor_ = -1;
};

// The id of a string in the file is this plus its start.
constexpr uint64_t in_file = uint64_t{1} << 63;

// With what the allocator and the table add.
uint64_t heap_cost(uint64_t size) {
  return size + 80;
}

}  // namespace

struct Spill::State {
  uint64_t heap_left = 0;
  std::mutex mutex;
  std::unordered_map<uint64_t, Bytes> heap;
  uint64_t next_id = 1;
  std::unique_ptr<NamelessFile> file;  // a model that fits never needs TMPDIR
  Extents extents;
  uint64_t peak_spilled = 0;

  // Its caller frees the bytes, outside the lock.
  Bytes release(const Handle& handle) {
    if (handle.size == 0) return {};
    const std::lock_guard lock(mutex);
    if (handle.id >= in_file) {
      extents.release(handle.id - in_file, handle.size);
      return {};
    }
    const auto entry = heap.extract(handle.id);
    AQP_ASSERT(!entry.empty());
    heap_left += heap_cost(handle.size);
    return std::move(entry.mapped());
  }
};

Spill::Spill(uint64_t memory) : state_(std::make_unique<State>()) {
  state_->heap_left = memory;
}

Spill::~Spill() = default;

Spill::Handle Spill::put(Bytes bytes) {
  const uint64_t size = bytes.size();
  if (size == 0) return {};
  State& state = *state_;
  std::unique_lock lock(state.mutex);
  if (heap_cost(size) <= state.heap_left) {
    state.heap_left -= heap_cost(size);
    const uint64_t id = state.next_id++;
    Bytes& kept = state.heap[id];
    lock.unlock();
    kept = std::move(bytes);
    kept.shrink_to_fit();
    return {id, size};
  }
  if (!state.file) state.file = std::make_unique<NamelessFile>();
  const uint64_t start = state.extents.claim(size);
  state.peak_spilled = std::max(state.peak_spilled, state.extents.end());
  lock.unlock();
  state.file->write(start, bytes);
  return {in_file + start, size};
}

Bytes Spill::get(const Handle& handle) const {
  if (handle.size == 0) return {};
  if (handle.id >= in_file) {
    Bytes bytes(static_cast<size_t>(handle.size));
    state_->file->read(handle.id - in_file, bytes);
    return bytes;
  }
  std::unique_lock lock(state_->mutex);
  const Bytes& kept = state_->heap.at(handle.id);
  lock.unlock();
  return kept;
}

Bytes Spill::take(const Handle& handle) {
  if (handle.id < in_file) return state_->release(handle);
  Bytes bytes = get(handle);
  drop(handle);
  return bytes;
}

void Spill::drop(const Handle& handle) {
  state_->release(handle);
}

uint64_t Spill::peak_spilled() const {
  const std::lock_guard lock(state_->mutex);
  return state_->peak_spilled;
}

}  // namespace aqp
