#include "io/remote_source.h"

#include <algorithm>
#include <cstdlib>
#include <deque>

#include "base/error.h"
#include "io/file_source.h"
#include "io/wires.h"

namespace aqp {
namespace {

// While one range is read, so many more are under way, which hides the time that each takes to
// start. They wait in memory, so only small ones are.
constexpr size_t ranges_ahead = 3;
constexpr uint64_t largest_ahead = 4 << 20;

class RemoteSource final : public Source {
 public:
  RemoteSource(std::shared_ptr<Download> download, std::string name)
      : Source(std::move(name)), download_(std::move(download)) {
    plan_.push_back({{0, Download::opening_size}});
  }
  ~RemoteSource() override {
    while (!plan_.empty()) drop_first();
  }

  void expect(std::span<const ByteRange> ranges) override {
    for (ByteRange range : ranges) {
      range.begin = std::max({range.begin, next_, plan_.empty() ? 0 : plan_.back().left.end});
      if (range.begin >= range.end) continue;
      if (!plan_.empty() && !plan_.back().request &&
          range.begin - plan_.back().left.end <= Download::cheapest_gap) {
        plan_.back().left.end = range.end;
      } else {
        plan_.push_back({range});
      }
    }
  }

 private:
  struct Planned {
    ByteRange left;
    std::optional<uint32_t> request{};
    std::deque<Bytes> arrived{};
    bool is_complete = false;
  };

  void drop_first() {
    if (plan_.front().request) download_->cancel(*plan_.front().request);
    plan_.pop_front();
  }

  void wait() {
    for (size_t i = 0; i < plan_.size() && i <= ranges_ahead; ++i) {
      Planned& planned = plan_[i];
      if (planned.request || (i != 0 && planned.left.size() > largest_ahead)) continue;
      planned.request = download_->request(planned.left);
    }
    constexpr double patience = 0.05;
    for (auto& [request, bytes, is_last] :
         blaming(name(), [&] { return download_->poll(patience); })) {
      Planned& planned = *std::ranges::find(plan_, request, &Planned::request);
      if (!bytes.empty()) planned.arrived.push_back(std::move(bytes));
      planned.is_complete = is_last;
    }
  }

  size_t read_some(std::span<uint8_t> into) override {
    while (next_ < download_->size().value_or(to_the_end)) {
      if (plan_.empty() || next_ < plan_.front().left.begin) {
        plan_.push_front({{next_, plan_.empty() ? to_the_end : plan_.front().left.begin}});
      }
      Planned& first = plan_.front();
      if (!first.request) first.left.begin = std::min(next_, first.left.end);
      if (first.arrived.empty()) {
        // One that has been read to its end is let finish, which keeps its connection.
        const bool is_passed =
            first.left.end <= next_ && (!first.request || first.left.size() != 0);
        if (first.is_complete || is_passed) {
          drop_first();
        } else {
          download_->forget_before(first.left.begin);
          wait();
        }
      } else if (const size_t count = take(first, into); count != 0) {
        return count;
      }
    }
    return 0;
  }

  // From its first block, which may be one to skip.
  size_t take(Planned& planned, std::span<uint8_t> into) {
    Bytes& block = planned.arrived.front();
    const auto skipped =
        static_cast<size_t>(std::min<uint64_t>(next_ - planned.left.begin, block.size()));
    const size_t count = std::min(block.size() - skipped, into.size());
    std::copy_n(block.data() + skipped, count, into.data());
    block.erase(block.begin(), block.begin() + static_cast<ptrdiff_t>(skipped + count));
    if (block.empty()) planned.arrived.pop_front();
    planned.left.begin += skipped + count;
    next_ += count;
    return count;
  }

  uint64_t seek_forward(uint64_t count) override {
    if (!download_->size()) return 0;
    count = std::min(count, known_unread());
    next_ += count;
    return count;
  }

  // A server may claim any size, so this is no proof; but it is the user's choice to read from it.
  uint64_t known_unread() const override {
    return std::max(download_->size().value_or(0), next_) - next_;
  }

  std::shared_ptr<Download> download_;
  std::deque<Planned> plan_;  // in order
  uint64_t next_ = 0;         // the offset that read_some() gives next
};

double timeout_seconds() {
  const char* const given = std::getenv("AQP_TIMEOUT");
  if (!given) return Download::usual_timeout;
  char* end = nullptr;
  const double seconds = std::strtod(given, &end);
  if (*end != '\0' || !(seconds > 0)) {
    fail(Fault::usage, "AQP_TIMEOUT is '{}'; set it to a number of seconds", given);
  }
  return seconds;
}

}  // namespace

std::unique_ptr<Download> open_download(const std::string& path, std::optional<double> rate) {
  auto wire = is_url(path) ? make_http_wire(path) : make_local_wire(path);
  return std::make_unique<Download>(rate ? throttle(std::move(wire), *rate) : std::move(wire),
                                    timeout_seconds());
}

std::unique_ptr<Source> make_remote_source(std::shared_ptr<Download> download, std::string name) {
  return std::make_unique<RemoteSource>(std::move(download), std::move(name));
}

}  // namespace aqp
