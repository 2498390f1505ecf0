// Access in no order to a table that may not fit in memory. The requests are dealt into buckets,
// one for each range of the table that does fit, and each bucket is served at once. So every byte
// goes to the disk and back a fixed number of times, however the requests jump about.
#pragma once

#include <bit>

#include "base/paged_array.h"

namespace aqp {

// Queues whose pages together take a fraction of the memory, however many queues there are.
template <class T>
class Buckets {
 public:
  Buckets() = default;
  Buckets(const Paging& paging, size_t count) : taken_(count) {
    constexpr uint64_t least_page_size = 64;  // or the handles would outweigh the pages
    const uint64_t page_size = std::clamp<uint64_t>(
        paging.memory / (8 * count * sizeof(T)), least_page_size, PagedArray<T>::usual_page_size);
    for (size_t b = 0; b < count; ++b) queues_.emplace_back(paging, std::bit_floor(page_size));
  }

  size_t count() const { return queues_.size(); }
  PagedArray<T>& operator[](size_t bucket) { return queues_[bucket]; }
  // The first that has not been taken yet.
  T take(size_t bucket) { return queues_[bucket][taken_[bucket]++]; }

 private:
  std::vector<PagedArray<T>> queues_;
  std::vector<size_t> taken_;
};

// Cuts a table into ranges that fit.
struct TableRanges {
  TableRanges(const Paging& paging, size_t table_size, size_t entry_bytes)
      : entries(table_size),
        length(static_cast<uint32_t>(
            std::clamp<uint64_t>(paging.memory / entry_bytes, 1, UINT32_MAX))) {}

  size_t count() const { return entries <= length ? 1 : (entries - 1) / length + 1; }
  size_t first_of(size_t range) const { return range * length; }
  size_t size_of(size_t range) const { return std::min<size_t>(length, entries - first_of(range)); }

  size_t entries;
  uint32_t length;
};

// For work that changes a table. walk(give) calls give(index, item) for each item; then, range by
// range, serve(first, size, walk_range) gets a walk of the items whose index is in that range.
template <class Item, class Walk, class Serve>
void serve_by_range(const Paging& paging, const TableRanges& ranges, const Walk& walk,
                    const Serve& serve) {
  if (ranges.count() == 1) return serve(size_t{0}, ranges.entries, walk);
  struct Request {
    uint32_t index;
    Item item;
  };
  Buckets<Request> requests(paging, ranges.count());
  walk([&](uint32_t index, const Item& item) {
    requests[index / ranges.length].push_back({index, item});
  });
  for (size_t r = 0; r < requests.count(); ++r) {
    serve(ranges.first_of(r), ranges.size_of(r), [&](const auto& give) {
      for (const auto& [index, item] : requests[r]) give(index, item);
    });
    requests[r].clear();
  }
}

// Reads a table at indices that can be told beforehand: walk(ask) calls ask(index) for each, and
// then the Lookup must be called with the same in the same order. Leave the table alone meanwhile.
template <class T>
class Lookup {
 public:
  template <class Walk>
  Lookup(const PagedArray<T>& table, const Walk& walk)
      : ranges_(table.paging(), table.size(), sizeof(T)) {
    if (ranges_.count() == 1) {
      whole_ = table.run_at(0);
      if (whole_.size() < table.size()) whole_ = copy_ = table.copy(0, table.size());
      return;
    }
    Buckets<uint32_t> requests(table.paging(), ranges_.count());
    walk([&](uint32_t index) { requests[index / ranges_.length].push_back(index); });
    answers_ = Buckets<T>(table.paging(), ranges_.count());
    for (size_t r = 0; r < requests.count(); ++r) {
      const std::vector<T> range = table.copy(ranges_.first_of(r), ranges_.size_of(r));
      for (const uint32_t index : requests[r]) {
        answers_[r].push_back(range[index - ranges_.first_of(r)]);
      }
      requests[r].clear();
    }
  }

  T operator()(uint32_t index) {
    return whole_.empty() ? answers_.take(index / ranges_.length) : whole_[index];
  }

 private:
  TableRanges ranges_;
  std::span<const T> whole_;  // if it fits
  std::vector<T> copy_;
  Buckets<T> answers_;
};

// values[i] becomes what values[sources[i]] was. An absent attribute stays absent.
template <class T>
void select(PagedArray<T>& values, const PagedArray<uint32_t>& sources) {
  if (values.empty()) return;
  Lookup<T> lookup(values, [&](const auto& ask) {
    for (const uint32_t source : sources) ask(source);
  });
  PagedArray<T> selected(values.paging());
  selected.reserve(sources.size());
  for (const uint32_t source : sources) selected.push_back(lookup(source));
  values = std::move(selected);
}

}  // namespace aqp
