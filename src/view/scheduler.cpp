#include "view/scheduler.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.h"

namespace aqp {
namespace {

// As much is under way as should arrive in this time. It is several round trips of a slow link; and
// where it is not, the measured rate, and with it the amount, grows until the link is full.
constexpr double horizon = 0.4;
constexpr uint64_t least_window = 32 << 10;
constexpr uint64_t most_window = 16 << 20;
// The rate is that of about so many seconds.
constexpr double rate_memory = 1;
// A browser allows six connections to a host, and the page needs some.
constexpr size_t most_requests = 4;
// Dropping a request costs its connection, and a new one costs more than this.
constexpr uint64_t least_worth_dropping = 16 << 10;
constexpr int most_damaged = 3;

}  // namespace

Scheduler::Scheduler(Download& download, const Options& options)
    : download_(download), options_(options), last_step_(download.now()) {
  ask_for_opening(Download::opening_size);
}

void Scheduler::ask_for_opening(uint64_t size) {
  download_.request({opening_.size(), size});
  opening_asked_ = size;
}

// The head says how long it is, and then how long the first chunk is.
void Scheduler::take_opening(Progress& progress) {
  const bool is_all = opening_.size() < opening_asked_;
  const uint64_t head_size = ContainerHead::size_from(opening_);
  if (opening_.size() < head_size && !is_all) return ask_for_opening(head_size);
  MemorySource source(opening_);
  ContainerHead head = ContainerHead::read(source);
  const uint64_t size = head.index.empty() ? head_size : head.index[0].range().end;
  if (opening_.size() < size && !is_all) return ask_for_opening(size);

  head_ = std::move(head);
  const uint64_t file_size = is_all ? opening_.size() : download_.size().value_or(to_the_end);
  if (file_size < head_->file_size) cut_off_at(file_size);
  progress.opening = std::exchange(opening_, {});
}

void Scheduler::cut_off_at(uint64_t size) {
  if (!options_.partial) fail_cut_off(size, head_->file_size);
  const auto is_there = [&](const IndexEntry& entry) { return entry.range().end <= size; };
  first_missing_ = static_cast<uint32_t>(std::ranges::partition_point(head_->index, is_there) -
                                         head_->index.begin());
}

void Scheduler::want(std::vector<uint32_t> chunks) {
  wanted_ = std::move(chunks);
  std::erase_if(requests_, [&](const auto& entry) {
    const Request& request = entry.second;
    const auto is_within = [&](uint32_t chunk) {
      return chunk >= request.first && chunk < request.end;
    };
    if (left_of(request) < least_worth_dropping || std::ranges::any_of(wanted_, is_within)) {
      return false;
    }
    download_.cancel(entry.first);
    return true;
  });
}

uint64_t Scheduler::left_of(const Request& request) const {
  if (request.first == request.end) return 0;
  return head_->index[request.end - 1].range().end - head_->index[request.first].offset -
         request.buffer.size();
}

bool Scheduler::is_requested(uint32_t chunk) const {
  return std::ranges::any_of(requests_, [&](const auto& entry) {
    return chunk >= entry.second.first && chunk < entry.second.end;
  });
}

// Takes in the candidates on both sides, over small gaps, while there is room.
Scheduler::Request Scheduler::merge_around(uint32_t chunk, const std::set<uint32_t>& candidates,
                                           uint64_t room) const {
  const auto can_join = [&](uint32_t before, uint32_t after, const Request& joined) {
    const uint64_t gap = head_->index[after].offset - head_->index[before].range().end;
    for (uint32_t between = before + 1; between < after && gap <= Download::cheapest_gap;
         ++between) {
      if (is_requested(between)) return false;
    }
    return gap <= Download::cheapest_gap && left_of(joined) <= room;
  };
  Request request{chunk, chunk + 1};
  const auto own = candidates.find(chunk);
  for (auto next = std::next(own); next != candidates.end(); ++next) {
    if (!can_join(request.end - 1, *next, {request.first, *next + 1})) break;
    request.end = *next + 1;
  }
  for (auto last = std::make_reverse_iterator(own); last != candidates.rend(); ++last) {
    if (!can_join(*last, request.first, {*last, request.end})) break;
    request.first = *last;
  }
  return request;
}

void Scheduler::issue() {
  const double rate = busy_seconds_ > 0 ? busy_bytes_ / busy_seconds_ : 0;
  const auto window =
      static_cast<uint64_t>(std::clamp(rate * horizon, double{least_window}, double{most_window}));
  uint64_t under_way = 0;
  for (const auto& [number, request] : requests_) under_way += left_of(request);
  // Waiting for half the window to clear lets requests be large, and the link still never idles.
  if (wanted_.empty() || 2 * under_way > window || requests_.size() == most_requests) return;

  std::set<uint32_t> candidates;
  uint64_t planned = under_way;
  for (auto chunk = wanted_.begin(); chunk != wanted_.end() && planned < window; ++chunk) {
    if (is_requested(*chunk) || *chunk >= first_missing_) continue;
    candidates.insert(*chunk);
    planned += head_->index[*chunk].size;
  }
  for (const uint32_t chunk : wanted_) {
    if (candidates.empty() || requests_.size() == most_requests) break;
    if (!candidates.contains(chunk)) continue;
    Request request = merge_around(chunk, candidates, window);
    candidates.erase(candidates.lower_bound(request.first), candidates.lower_bound(request.end));
    const ByteRange range{head_->index[request.first].offset,
                          head_->index[request.end - 1].range().end};
    requests_.emplace(download_.request(range), std::move(request));
  }
}

// The chunks that are complete. One that is damaged stays wanted, and so is asked for again.
void Scheduler::split_off(Request& request, Progress& progress) {
  size_t used = 0;
  for (; request.first < request.end; ++request.first) {
    const uint32_t chunk = request.first;
    const IndexEntry& entry = head_->index[chunk];
    if (request.buffer.size() - used < entry.range().size()) break;
    const ByteSpan stored =
        ByteSpan(request.buffer).subspan(used, static_cast<size_t>(entry.range().size()));
    used += stored.size();
    const auto place = std::ranges::find(wanted_, chunk);
    if (!head_->is_intact(chunk, stored)) {
      if (place != wanted_.end() && ++damaged_[chunk] == most_damaged) head_->fail_damaged(chunk);
      continue;
    }
    Bytes payload(stored.begin(), stored.end() - checksum_size);
    if (place != wanted_.end()) {
      wanted_.erase(place);
      progress.arrivals.push_back({chunk, payload});
    }
    remember(chunk, std::move(payload));
  }
  request.buffer.erase(request.buffer.begin(),
                       request.buffer.begin() + static_cast<ptrdiff_t>(used));
}

void Scheduler::remember(uint32_t chunk, Bytes payload) {
  if (cached_.contains(chunk)) return;
  cached_bytes_ += payload.size();
  cached_[chunk] = cache_.insert(cache_.end(), {chunk, std::move(payload)});
  for (; cached_bytes_ > options_.cache_bytes; cache_.pop_front()) {
    cached_bytes_ -= cache_.front().payload.size();
    cached_.erase(cache_.front().chunk);
  }
}

void Scheduler::estimate_rate(uint64_t bytes, double seconds) {
  const double fading = std::exp(-seconds / rate_memory);
  busy_bytes_ = fading * busy_bytes_ + static_cast<double>(bytes);
  busy_seconds_ = fading * busy_seconds_ + seconds;
}

Scheduler::Progress Scheduler::step(double seconds) {
  Progress progress;
  std::erase_if(wanted_, [&](uint32_t chunk) {
    const auto found = cached_.find(chunk);
    if (found == cached_.end()) return chunk >= first_missing_;
    cache_.splice(cache_.end(), cache_, found->second);
    progress.arrivals.push_back(*found->second);
    return true;
  });
  if (head_ && requests_.empty()) last_step_ = download_.now();
  if (head_) issue();

  const uint64_t bytes_before = download_.traffic().bytes;
  for (auto& [number, bytes, is_last] : download_.poll(progress.arrivals.empty() ? seconds : 0)) {
    if (!head_) {
      opening_.insert(opening_.end(), bytes.begin(), bytes.end());
      if (is_last) take_opening(progress);
      continue;
    }
    Request& request = requests_.at(number);
    request.buffer.insert(request.buffer.end(), bytes.begin(), bytes.end());
    split_off(request, progress);
    if (!is_last) continue;
    if (request.first != request.end) cut_off_at(download_.size().value());
    requests_.erase(number);
  }
  const double now = download_.now();
  estimate_rate(download_.traffic().bytes - bytes_before, now - std::exchange(last_step_, now));
  if (head_) issue();  // into the room that has just been made
  progress.first_missing = first_missing_;
  return progress;
}

}  // namespace aqp
