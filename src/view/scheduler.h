// Fetches the chunks of a container that a view wants, for any codec: the most urgent first, with
// neighbours in one request, and no more under way than the link can soon deliver, so that a change
// of mind takes effect soon. It has no thread of its own.
#pragma once

#include <list>
#include <map>
#include <set>

#include "container/reader.h"
#include "io/download.h"

namespace aqp {

class Scheduler {
 public:
  struct Options {
    bool partial = false;             // do without the chunks that a cut-off file lacks
    uint64_t cache_bytes = 64 << 20;  // of chunks that may be wanted again
  };

  struct Progress {
    // Once: the start of the file, to the end of its first chunk.
    std::optional<Bytes> opening;
    std::vector<ReadChunk> arrivals;
    // Chunks from this one on will never come. Only with Options::partial.
    uint32_t first_missing = none;
  };

  // `download` must outlive it, and have no other user.
  Scheduler(Download& download, const Options& options);

  // Replaces the last list. Each arrives once, unless it is wanted anew. Requests for nothing that
  // is still wanted are dropped.
  void want(std::vector<uint32_t> chunks);
  // Waits at most so long. Throws what Download::poll and ContainerReader do.
  Progress step(double seconds);

  // Whether to step now would do more than wait.
  bool is_due() const { return download_.has_due_request(); }
  bool is_idle() const { return head_ && wanted_.empty() && requests_.empty(); }

 private:
  // For neighbouring chunks, of which `first` is the next to be complete.
  struct Request {
    uint32_t first;
    uint32_t end;
    Bytes buffer{};
  };

  void ask_for_opening(uint64_t size);
  void take_opening(Progress& progress);
  uint64_t left_of(const Request& request) const;
  bool is_requested(uint32_t chunk) const;
  void issue();
  Request merge_around(uint32_t chunk, const std::set<uint32_t>& candidates, uint64_t room) const;
  void split_off(Request& request, Progress& progress);
  void cut_off_at(uint64_t size);
  void remember(uint32_t chunk, Bytes payload);
  void estimate_rate(uint64_t bytes, double seconds);

  Download& download_;
  Options options_;
  Bytes opening_;
  uint64_t opening_asked_ = 0;
  std::optional<ContainerHead> head_;
  uint32_t first_missing_ = none;

  std::vector<uint32_t> wanted_;          // most urgent first
  std::map<uint32_t, Request> requests_;  // by the download's number
  std::map<uint32_t, int> damaged_;       // how often each chunk has been

  // Sums that fade, of the time for which anything was under way, and of what came in it.
  double busy_seconds_ = 0;
  double busy_bytes_ = 0;
  double last_step_ = 0;

  std::list<ReadChunk> cache_;  // the longest unwanted first
  std::map<uint32_t, std::list<ReadChunk>::iterator> cached_;
  uint64_t cached_bytes_ = 0;
};

}  // namespace aqp
