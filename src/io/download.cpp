#include "io/download.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.h"

namespace aqp {
namespace {

// The waits between tries double from the first, and come to three seconds in all.
constexpr int most_failures = 6;
constexpr double first_wait = 0.1;
// It has cost a timeout already.
constexpr int failures_of_a_stall = 2;

// Such an answer may be different a moment later.
bool is_passing(int status) {
  return status == 408 || status == 429 || (status >= 500 && status != 501);
}

}  // namespace

Download::Download(std::unique_ptr<Wire> wire, double timeout)
    : wire_(std::move(wire)), timeout_(timeout), last_poll_(wire_->now()) {}

uint32_t Download::request(ByteRange range) {
  AQP_ASSERT(range.begin >= kept_begin_);
  jobs_.emplace(next_number_, Job{range});
  return next_number_++;
}

void Download::cancel(uint32_t request) {
  if (auto node = jobs_.extract(request)) stop(node.mapped());
}

void Download::forget_before(uint64_t offset) {
  // Erasing moves all that stays, so it waits until most will go.
  const auto count = static_cast<size_t>(std::clamp(offset, kept_begin_, kept_end()) - kept_begin_);
  if (!sequential_ || offset <= opening_size || count < kept_.size() / 2) return;
  kept_.erase(kept_.begin(), kept_.begin() + static_cast<ptrdiff_t>(count));
  kept_begin_ += count;
}

bool Download::has_due_request() const {
  const auto is_due = [&](const Job& job) { return !job.transfer && now() >= job.retry_time; };
  return std::ranges::any_of(jobs_, [&](const auto& entry) {
    const Job& job = entry.second;
    return sequential_ ? job.left.begin < kept_end() || is_due(*sequential_) : is_due(job);
  });
}

// Also ends the jobs that are complete.
void Download::deliver_kept(std::vector<Delivery>& deliveries) {
  for (auto entry = jobs_.begin(); entry != jobs_.end();) {
    auto& [request, job] = *entry;
    ByteRange& left = job.left;
    Bytes bytes;
    if (!job.transfer && left.begin < std::min(left.end, kept_end())) {
      const uint8_t* const first = kept_.data() + (left.begin - kept_begin_);
      bytes.assign(first, first + (std::min(left.end, kept_end()) - left.begin));
      left.begin += bytes.size();
    }
    // One that is under way is left to end by itself, so that its connection can be used again.
    const bool is_last =
        !job.transfer && left.begin >= std::min(left.end, size_.value_or(to_the_end));
    if (is_last || !bytes.empty()) deliveries.push_back({request, std::move(bytes), is_last});
    entry = is_last ? jobs_.erase(entry) : std::next(entry);
  }
}

template <class Visit>
void Download::for_each_fetching(const Visit& visit) {
  if (sequential_) return visit(*sequential_);
  for (auto& [request, job] : jobs_) visit(job);
}

void Download::start_when_due(Job& job) {
  if (job.transfer || now() < job.retry_time) return;
  job.transfer = next_number_++;
  job.position = job.left.begin;
  job.silence = 0;
  ++traffic_.requests;
  wire_->start(*job.transfer, job.left);
}

void Download::stop(Job& job) {
  if (const auto transfer = std::exchange(job.transfer, {})) wire_->cancel(*transfer);
}

void Download::retry(Job& job, int failures, const std::string& cause, std::string_view remedy) {
  stop(job);
  job.retry_time = now() + std::ldexp(first_wait, job.failures);
  job.failures += failures;
  if (job.failures < most_failures) return;
  fail(Fault::io, "byte {}: {}, on each of several tries; {}", job.left.begin, cause, remedy);
}

void Download::check_version(const Wire::Response& response) {
  if ((size_ && response.size && size_ != response.size) ||
      (!version_.empty() && !response.version.empty() && version_ != response.version)) {
    fail(Fault::io, "the file changed on the server while it was being read; try again");
  }
  if (response.size) size_ = response.size;
  if (!response.version.empty()) version_ = response.version;
}

void Download::handle(Job& job, const Wire::Response& response) {
  using Response = Wire::Response;
  const int status = response.status;
  if (is_passing(status)) {
    return retry(job, 1, fmt::format("the server answered HTTP {}", status), "try again later");
  }
  if (status == Response::beyond_the_end) {
    check_version({status, {}, response.size.value_or(size_.value_or(job.left.begin))});
    if (job.left.begin >= size_) return stop(job);
  }
  if (status != Response::whole && status != Response::partial) {
    fail(Fault::io, "the server answered HTTP {}; {}", status,
         status == 401 || status == 403 ? "check that you may read it" : "check the URL");
  }
  check_version(response);
  job.position = status == Response::whole ? 0 : response.first.value_or(job.left.begin);
  if (job.position > job.left.begin) {
    fail(Fault::io, "the server sent byte {} when asked for byte {}; download the file instead",
         job.position, job.left.begin);
  }
  if (status == Response::whole && !sequential_) {
    sequential_ = Job{{kept_end(), to_the_end}, std::exchange(job.transfer, {})};
    for (auto& [request, other] : jobs_) stop(other);
  }
}

// Returns those that the job still lacked, unless they are kept for all.
Bytes Download::handle(Job& job, Bytes bytes) {
  const uint64_t first = std::exchange(job.position, job.position + bytes.size());
  const uint64_t end = std::min({job.position, job.left.end, size_.value_or(to_the_end)});
  if (job.position > end) stop(job);  // the server goes on past the range
  if (end <= job.left.begin) return {};
  bytes.resize(static_cast<size_t>(end - first));
  bytes.erase(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(job.left.begin - first));
  if (sequential_ || (job.left.begin == kept_end() && end <= opening_size)) {
    kept_.insert(kept_.end(), bytes.begin(), bytes.end());
  }
  job.left.begin = end;
  job.failures = 0;
  return sequential_ ? Bytes() : std::move(bytes);
}

void Download::handle(Job& job, const Wire::End& end) {
  if (end.is_hopeless) fail(Fault::io, "{}; check the URL", end.error);
  if (sequential_ && end.error.empty() && !size_ && job.position == job.left.begin) {
    size_ = job.position;
  }
  if (job.left.begin >= std::min(job.left.end, size_.value_or(to_the_end))) return stop(job);
  retry(job, 1, end.error.empty() ? "the server sent too little" : end.error,
        "check the URL and the network");
}

std::vector<Download::Delivery> Download::poll(double seconds) {
  std::vector<Delivery> deliveries;
  deliver_kept(deliveries);
  if (jobs_.empty()) return deliveries;
  if (!deliveries.empty()) seconds = 0;
  for_each_fetching([&](Job& job) { start_when_due(job); });

  std::vector<Wire::Event> events = wire_->poll(seconds);
  // While nobody polls, a wire may make no progress, which is no fault of the server's.
  constexpr double slack = 0.25;
  const double waited = std::min(now() - std::exchange(last_poll_, now()), seconds + slack);
  for_each_fetching([&](Job& job) { job.silence += waited; });

  for (Wire::Event& event : events) {
    if (const auto* bytes = std::get_if<Bytes>(&event.what)) traffic_.bytes += bytes->size();
    const auto owner =
        std::ranges::find(jobs_, event.transfer, [](auto& entry) { return entry.second.transfer; });
    Job* const job = sequential_ ? &*sequential_ : owner != jobs_.end() ? &owner->second : nullptr;
    if (!job || job->transfer != event.transfer) continue;
    job->silence = 0;
    if (auto* bytes = std::get_if<Bytes>(&event.what)) {
      Bytes fresh = handle(*job, std::move(*bytes));
      if (!fresh.empty()) deliveries.push_back({owner->first, std::move(fresh), false});
    } else if (const auto* response = std::get_if<Wire::Response>(&event.what)) {
      handle(*job, *response);
    } else {
      handle(*job, std::get<Wire::End>(event.what));
    }
  }

  for_each_fetching([&](Job& job) {
    if (!job.transfer || job.silence < timeout_) return;
    retry(job, failures_of_a_stall, fmt::format("nothing came for {:g} s", timeout_),
          "check the server, or raise AQP_TIMEOUT");
  });
  deliver_kept(deliveries);
  return deliveries;
}

}  // namespace aqp
