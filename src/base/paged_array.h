// An array that may not fit in memory.
#pragma once

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "base/spill.h"

namespace aqp {

// Where long arrays go. By default they stay whole on the heap, and cost what vectors cost.
struct Paging {
  Spill* spill = nullptr;        // must outlive the arrays
  uint64_t memory = UINT64_MAX;  // for any one table that is looked up in no order
};

// The full pages of a PagedArray, of which one at a time is open.
class Pages {
 public:
  explicit Pages(Spill* spill) : spill_(spill) {}
  ~Pages() { drop_from(0); }
  Pages(Pages&& other) noexcept : spill_(other.spill_) { *this = std::move(other); }
  Pages& operator=(Pages&& other) noexcept;

  void append(ByteSpan page);
  // Valid until another is opened.
  uint8_t* open(size_t page, bool will_change);
  void drop_before(size_t page);
  void drop_from(size_t page);

 private:
  static constexpr size_t no_page = SIZE_MAX;

  Spill* spill_;
  std::vector<Spill::Handle> handles_;
  size_t dropped_ = 0;  // from the front
  size_t open_page_ = no_page;
  Bytes open_bytes_;
  bool has_changed_ = false;
};

// Keeps two pages at hand, the last and the one last used, so go through it in order; for any other
// order there is Lookup. Even reading is for one thread at a time, and one place at a time: it ends
// the life of earlier spans and iterators.
template <class T>
class PagedArray {
 public:
  // Long enough to hide the system calls, and short enough for a cloud with dozens of scalars.
  static constexpr size_t usual_page_size = 8192;

  explicit PagedArray(const Paging& paging = {}, size_t page_size = usual_page_size)
      : paging_(paging), page_size_(paging.spill ? page_size : SIZE_MAX), pages_(paging.spill) {}

  // Only for reading, while `values` lasts.
  static PagedArray borrow(std::span<const T> values) {
    PagedArray array;
    array.tail_start_ = values.size();
    array.window_ = values;
    return array;
  }

  const Paging& paging() const { return paging_; }
  size_t size() const { return tail_start_ + tail_.size(); }
  bool empty() const { return size() == 0; }

  // Null if it is paged: only one long stretch of the heap is worth reserving.
  T* reserve(size_t count) {
    if (paging_.spill) return nullptr;
    tail_.reserve(count);
    return tail_.data();
  }

  void push_back(const T& value) {
    tail_.push_back(value);
    if (tail_.size() == page_size_) turn_page();
  }

  template <class... Parts>
  void emplace_back(const Parts&... parts) {
    push_back(T(parts...));
  }

  void append(std::span<const T> values) {
    while (!values.empty()) {
      const auto part = values.first(std::min(values.size(), page_size_ - tail_.size()));
      tail_.insert(tail_.end(), part.begin(), part.end());
      values = values.subspan(part.size());
      if (tail_.size() == page_size_) turn_page();
    }
  }

  void resize(size_t count, const T& blank = T{}) {
    if (count != size()) change_size(count, blank);
  }
  void clear() { *this = PagedArray(paging_, page_size_); }

  // Frees what it can of the values before `index`, which must not be read again.
  void drop_before(size_t index) { pages_.drop_before(std::min(index, tail_start_) / page_size_); }

  // The values from `index` to the end of their page.
  std::span<const T> run_at(size_t index) const {
    if (index >= tail_start_) return std::span(tail_).subspan(index - tail_start_);
    if (index - window_start_ >= window_.size()) open_page_of(index, false);
    return window_.subspan(index - window_start_);
  }

  T operator[](size_t index) const { return run_at(index).front(); }

  T& edit(size_t index) {
    return index >= tail_start_ ? tail_[index - tail_start_] : *open_page_of(index, true);
  }

  // Calls visit(span) until it has seen the `count` values from `first`.
  template <class Visit>
  void visit_runs(size_t first, size_t count, const Visit& visit) const {
    for (const size_t end = first + count; first < end;) {
      const std::span<const T> run = run_at(first);
      visit(run.first(std::min(run.size(), end - first)));
      first += run.size();
    }
  }

  // Calls change(value) for each.
  template <class Change>
  void update(const Change& change) {
    for (size_t start = 0; start < tail_start_; start += page_size_) {
      for (T& value : std::span(open_page_of(start, true), page_size_)) change(value);
    }
    for (T& value : tail_) change(value);
  }

  std::vector<T> copy(size_t first, size_t count) const {
    std::vector<T> values;
    values.reserve(count);
    visit_runs(first, count,
               [&](auto run) { values.insert(values.end(), run.begin(), run.end()); });
    return values;
  }

  std::vector<T> to_vector() && { return tail_start_ == 0 ? std::move(tail_) : copy(0, size()); }

  class Iterator {
   public:
    using value_type = T;
    using difference_type = ptrdiff_t;

    explicit Iterator(const PagedArray& array) : array_(&array) { next_run(); }

    const T& operator*() const { return *at_; }
    Iterator& operator++() {
      if (++at_ == end_) next_run();
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const { return at_ == end_; }

   private:
    void next_run() {
      const std::span<const T> run = array_->run_at(passed_);
      at_ = run.data();
      end_ = at_ + run.size();
      passed_ += run.size();
    }

    const PagedArray* array_;
    const T* at_ = nullptr;
    const T* end_ = nullptr;
    size_t passed_ = 0;
  };

  Iterator begin() const { return Iterator(*this); }
  std::default_sentinel_t end() const { return {}; }

 private:
  void turn_page() {
    pages_.append({reinterpret_cast<const uint8_t*>(tail_.data()), tail_.size() * sizeof(T)});
    tail_start_ += tail_.size();
    tail_.clear();
  }

  T* open_page_of(size_t index, bool will_change) const {
    T* const values = reinterpret_cast<T*>(pages_.open(index / page_size_, will_change));
    window_start_ = index / page_size_ * page_size_;
    window_ = {values, page_size_};
    return values + (index - window_start_);
  }

  void change_size(size_t count, const T& blank) {
    if (count < tail_start_) {
      tail_ = copy(count / page_size_ * page_size_, count % page_size_);
      tail_start_ = count - tail_.size();
      window_ = {};
      pages_.drop_from(count / page_size_);
    }
    while (count - tail_start_ >= page_size_) {
      tail_.resize(page_size_, blank);
      turn_page();
    }
    tail_.resize(count - tail_start_, blank);
  }

  Paging paging_;
  size_t page_size_;
  size_t tail_start_ = 0;
  std::vector<T> tail_;
  mutable Pages pages_;
  mutable size_t window_start_ = 0;
  mutable std::span<const T> window_;
};

}  // namespace aqp
