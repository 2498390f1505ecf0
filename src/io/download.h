// Ranges of one file, over a wire that may fail in any way. A range comes whole and from one
// version of the file, or else poll() throws, after a bounded number of tries. It has no thread of
// its own and never blocks for longer than it is told, so a browser can drive it too.
#pragma once

#include <map>

#include "io/wire.h"

namespace aqp {

struct Traffic {
  uint64_t bytes = 0;  // of bodies, whether or not they were of use
  uint64_t requests = 0;
};

class Download {
 public:
  // TCP sends this much before it waits to hear back, so a first request for less is no faster.
  // It is kept, so that whoever looks to see what the file is need not fetch it twice.
  static constexpr uint64_t opening_size = 14'000;
  // Ranges this near are fetched as one: the headers of another request would be as long.
  static constexpr uint64_t cheapest_gap = 500;
  static constexpr double usual_timeout = 8;

  struct Delivery {
    uint32_t request;
    Bytes bytes;   // the next of its range
    bool is_last;  // though the range is short if the file is
  };

  // A transfer that is silent for `timeout` seconds has failed.
  explicit Download(std::unique_ptr<Wire> wire, double timeout = usual_timeout);

  uint32_t request(ByteRange range);
  // Nothing more of it is delivered.
  void cancel(uint32_t request);
  // Waits at most so long. Throws Fault::io.
  std::vector<Delivery> poll(double seconds);

  // Whether to poll now would do more than wait.
  bool has_due_request() const;

  // A server that ignores Range sends the file once, from its start, and all that has come is kept
  // for later requests. This lets go of what none will ask for.
  void forget_before(uint64_t offset);

  // Once it is known.
  std::optional<uint64_t> size() const { return size_; }
  const Traffic& traffic() const { return traffic_; }
  double now() const { return wire_->now(); }

 private:
  struct Job {
    ByteRange left;
    std::optional<uint32_t> transfer{};
    uint64_t position = 0;  // in the file, of the transfer's next byte
    double silence = 0;     // in seconds
    int failures = 0;       // since it last got anywhere
    double retry_time = 0;
  };

  uint64_t kept_end() const { return kept_begin_ + kept_.size(); }
  void deliver_kept(std::vector<Delivery>& deliveries);
  template <class Visit>
  void for_each_fetching(const Visit& visit);
  void start_when_due(Job& job);
  void stop(Job& job);
  void retry(Job& job, int failures, const std::string& cause, std::string_view remedy);
  void check_version(const Wire::Response& response);
  void handle(Job& job, const Wire::Response& response);
  Bytes handle(Job& job, Bytes bytes);
  void handle(Job& job, const Wire::End& end);

  std::unique_ptr<Wire> wire_;
  double timeout_;
  std::map<uint32_t, Job> jobs_;   // by request
  std::optional<Job> sequential_;  // fetches for them all, if the server ignores Range
  uint32_t next_number_ = 0;
  double last_poll_ = 0;
  Bytes kept_;
  uint64_t kept_begin_ = 0;
  std::optional<uint64_t> size_;
  std::string version_;
  Traffic traffic_;
};

}  // namespace aqp
