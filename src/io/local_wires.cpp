// Wires that stand in for a network: over a file, over a pipe, and a slow one over any other.
#include <algorithm>
#include <chrono>
#include <deque>
#include <map>
#include <thread>
#include <utility>

#include "io/file_source.h"
#include "io/wires.h"

namespace aqp {
namespace {

void sleep_for(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

// A transfer's next bytes, or its end.
Wire::Event next_event(uint32_t transfer, Source& source, uint64_t end) {
  const ByteSpan ready = source.position() < end ? source.peek(1) : ByteSpan();
  const auto count = static_cast<size_t>(std::min<uint64_t>(ready.size(), end - source.position()));
  if (count == 0) return {transfer, Wire::End()};
  Bytes bytes(ready.data(), ready.data() + count);
  source.consume(count);
  return {transfer, std::move(bytes)};
}

class LocalWire final : public Wire {
 public:
  explicit LocalWire(std::string path) : path_(std::move(path)) {}

  void start(uint32_t number, ByteRange range) override {
    std::unique_ptr<Source> source = open_raw_source(path_);
    const uint64_t size = source->known_remaining();
    if (path_ == "-" || size == 0) {
      events_.push_back({number, Response{Response::whole}});
      transfers_[number] = {std::move(source), to_the_end};
      return;
    }
    const uint64_t first = source->skip(range.begin);
    const int status = first < size ? Response::partial : Response::beyond_the_end;
    events_.push_back({number, Response{status, first, size}});
    transfers_[number] = {std::move(source), range.end};
  }

  void cancel(uint32_t number) override { transfers_.erase(number); }

  std::vector<Event> poll(double seconds) override {
    if (transfers_.empty()) sleep_for(seconds);
    std::erase_if(transfers_, [&](const auto& entry) {
      events_.push_back(next_event(entry.first, *entry.second.source, entry.second.end));
      return std::holds_alternative<End>(events_.back().what);
    });
    return std::exchange(events_, {});
  }

 private:
  struct Transfer {
    std::unique_ptr<Source> source;
    uint64_t end = 0;
  };

  std::string path_;
  std::map<uint32_t, Transfer> transfers_;
  std::vector<Event> events_;
};

class ThrottledWire final : public Wire {
 public:
  ThrottledWire(std::unique_ptr<Wire> wire, double rate) : wire_(std::move(wire)), rate_(rate) {}

  void start(uint32_t number, ByteRange range) override {
    if (held_.empty()) paid_until_ = now();
    held_[number];
    wire_->start(number, range);
  }

  void cancel(uint32_t number) override {
    held_.erase(number);
    wire_->cancel(number);
  }

  std::vector<Event> poll(double seconds) override {
    const auto is_dry = [](const auto& entry) { return entry.second.empty(); };
    const bool are_all_dry = std::ranges::all_of(held_, is_dry);
    if (are_all_dry || std::ranges::any_of(held_, is_dry)) {
      for (Event& event : wire_->poll(are_all_dry ? seconds : 0)) {
        const auto queue = held_.find(event.transfer);
        if (queue != held_.end()) queue->second.push_back(std::move(event));
      }
    }
    if (!are_all_dry) sleep_for(std::min(seconds, tick));

    // A link that stood idle saves up nothing, beyond what a socket's buffer would hold.
    paid_until_ = std::max(paid_until_, now() - buffered_seconds);
    const auto busy = std::ssize(held_) - std::ranges::count_if(held_, is_dry);
    const double share =
        rate_ * (now() - paid_until_) / static_cast<double>(std::max<ptrdiff_t>(busy, 1));
    std::vector<Event> events;
    for (auto entry = held_.begin(); entry != held_.end();) {
      entry = release(entry->second, share, events) ? held_.erase(entry) : std::next(entry);
    }
    return events;
  }

  double now() const override { return wire_->now(); }

 private:
  static constexpr double tick = 0.001;
  static constexpr double buffered_seconds = 0.05;

  // Returns whether the transfer has ended.
  bool release(std::deque<Event>& queue, double share, std::vector<Event>& events) {
    for (auto allowed = static_cast<size_t>(share); !queue.empty(); queue.pop_front()) {
      Event& event = queue.front();
      if (auto* bytes = std::get_if<Bytes>(&event.what)) {
        const size_t count = std::min(allowed, bytes->size());
        allowed -= count;
        paid_until_ += static_cast<double>(count) / rate_;
        if (count < bytes->size()) {
          const auto rest = bytes->begin() + static_cast<ptrdiff_t>(count);
          if (count != 0) events.push_back({event.transfer, Bytes(bytes->begin(), rest)});
          bytes->erase(bytes->begin(), rest);
          return false;
        }
      }
      events.push_back(std::move(event));
      if (std::holds_alternative<End>(events.back().what)) return true;
    }
    return false;
  }

  std::unique_ptr<Wire> wire_;
  double rate_;
  double paid_until_ = 0;  // when the link would have finished with what has been let through
  std::map<uint32_t, std::deque<Event>> held_;
};

}  // namespace

std::unique_ptr<Wire> make_local_wire(const std::string& path) {
  return std::make_unique<LocalWire>(path);
}

std::unique_ptr<Wire> throttle(std::unique_ptr<Wire> wire, double rate) {
  return std::make_unique<ThrottledWire>(std::move(wire), rate);
}

}  // namespace aqp
