#pragma once

#include "io/numbering.h"
#include "mesh/paged_mesh.h"

namespace aqp {

// Numbering, for the corners of more triangles than fit in memory. When its table is full it starts
// another, so a key may get several provisional numbers; finish() makes one of them.
template <class Key>
class Welder {
 public:
  explicit Welder(const Paging& paging)
      : paging_(paging),
        most_keys_(std::max<uint64_t>(paging.memory / Numbering<Key>::most_bytes_a_key, 1)),
        keys_(paging) {}

  // A provisional number.
  uint32_t operator()(const Key& key) {
    if (table_.keys().size() == most_keys_) retire_table();
    return static_cast<uint32_t>(keys_.size()) + table_(key);
  }

  // Returns the distinct keys in the order that they were first seen, and turns the provisional
  // numbers in `triangles` into theirs.
  PagedArray<Key> finish(PagedArray<Triangle>& triangles) && {
    const bool had_one_table = keys_.empty();
    retire_table();
    if (had_one_table) return std::move(keys_);
    PagedArray<Key> distinct(paging_);
    renumber(triangles, final_numbers(distinct));
    return distinct;
  }

 private:
  void retire_table() {
    keys_.append(table_.keys());
    table_ = {};
  }

  // By the high bits, as a Numbering goes by the low.
  size_t bucket_of(const Key& key) const {
    return static_cast<size_t>((uint64_t{Numbering<Key>::hash(key)} >> 32) % bucket_count());
  }
  size_t bucket_count() const { return static_cast<size_t>(keys_.size() / most_keys_ + 2); }

  // Equal keys meet in one bucket, which fits a table. Returns each key's number within its bucket;
  // `starts` then numbers those of all buckets in a row.
  Buckets<uint32_t> number_in_buckets(std::vector<uint32_t>& starts) const {
    Buckets<Key> keys(paging_, bucket_count());
    for (const Key& key : keys_) keys[bucket_of(key)].push_back(key);
    Buckets<uint32_t> numbers(paging_, keys.count());
    starts = {0};
    for (size_t b = 0; b < keys.count(); ++b) {
      Numbering<Key> table;
      for (const Key& key : keys[b]) numbers[b].push_back(table(key));
      starts.push_back(starts.back() + static_cast<uint32_t>(table.keys().size()));
      keys[b].clear();
    }
    return numbers;
  }

  // For each provisional number.
  PagedArray<uint32_t> final_numbers(PagedArray<Key>& distinct) const {
    std::vector<uint32_t> starts;
    Buckets<uint32_t> in_bucket = number_in_buckets(starts);
    Buckets<uint32_t> finals(paging_, in_bucket.count());
    PagedArray<uint32_t> places(paging_);  // in `finals`, with its buckets in a row
    for (const Key& key : keys_) {
      const size_t b = bucket_of(key);
      const uint32_t number = in_bucket.take(b);
      places.push_back(starts[b] + number);
      if (number < finals[b].size()) continue;
      finals[b].push_back(static_cast<uint32_t>(distinct.size()));
      distinct.push_back(key);
    }
    PagedArray<uint32_t> numbers(paging_);
    for (size_t b = 0; b < finals.count(); ++b) {
      for (const uint32_t number : finals[b]) numbers.push_back(number);
      finals[b].clear();
    }
    select(numbers, places);
    return numbers;
  }

  Paging paging_;
  uint64_t most_keys_;
  PagedArray<Key> keys_;  // of the earlier tables, by provisional number
  Numbering<Key> table_;
};

}  // namespace aqp
