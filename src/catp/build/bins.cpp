#include "catp/build/bins.h"

#include <map>
#include <utility>

namespace aqp::catp {

void Bins::put(uint64_t bin, uint64_t rank, ByteSpan record) {
  const std::scoped_lock lock(mutex_);
  ByteWriter& waiting = bins_[bin].waiting;
  const size_t before = waiting.size();
  waiting.varint(rank);
  waiting.sized(record);
  waiting_bytes_ += waiting.size() - before;
  // A growing buffer may be half empty.
  if (2 * waiting_bytes_ > memory_) flush();
}

void Bins::flush() {
  for (auto& [number, bin] : bins_) {
    if (bin.waiting.size() == 0) continue;
    bin.waiting.put(bin.last);
    Bytes block = std::exchange(bin.waiting, {}).finish();
    block.shrink_to_fit();
    bin.last = spill_.put(std::move(block));
  }
  waiting_bytes_ = 0;
}

std::vector<Bytes> Bins::take(uint64_t bin) {
  Bin taken;
  {
    const std::scoped_lock lock(mutex_);
    if (auto entry = bins_.extract(bin)) taken = std::move(entry.mapped());
    waiting_bytes_ -= taken.waiting.size();
  }
  std::map<uint64_t, Bytes> by_rank;
  taken.waiting.put(taken.last);
  for (Bytes block = std::move(taken.waiting).finish();;) {
    ByteReader reader(block);
    while (reader.remaining() > sizeof(Spill::Handle)) {
      const uint64_t rank = reader.varint();
      const ByteSpan record = reader.sized();
      by_rank[rank].assign(record.begin(), record.end());
    }
    const auto earlier = reader.get<Spill::Handle>();
    if (earlier.size == 0) break;
    block = spill_.take(earlier);
  }
  std::vector<Bytes> records;
  records.reserve(by_rank.size());
  for (auto& [rank, record] : by_rank) records.push_back(std::move(record));
  return records;
}

std::vector<uint64_t> Bins::filled() const {
  const std::scoped_lock lock(mutex_);
  std::vector<uint64_t> numbers;
  numbers.reserve(bins_.size());
  for (const auto& [number, bin] : bins_) numbers.push_back(number);
  return numbers;
}

}  // namespace aqp::catp
