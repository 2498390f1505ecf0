#include "render/stream.h"

#include "base/error.h"
#include "base/parallel.h"
#include "bmt/format.h"
#include "catp/decode.h"

namespace aqp {
namespace {

// For each thread. It keeps a job short, and so the wait of the chunks that come next.
constexpr size_t job_bytes = 64 << 10;

std::unique_ptr<Refiner> make_refiner(ContainerReader& reader, const Style& style) {
  switch (reader.header().codec) {
    case Codec::aqp:
      return make_patch_refiner(reader, style);
    case Codec::bmt:
      return make_node_refiner(reader, bmt::open, style);
    case Codec::p3dw:
      return make_level_refiner(reader, style);
    case Codec::catp:
      return make_node_refiner(reader, catp::open, style);
    case Codec::apo:
      return make_octree_refiner(reader, style);
  }
  fail_unknown(reader.header().codec);
}

}  // namespace

Stream::Stream(ByteSpan opening, const Style& style) {
  MemorySource source(opening);
  ContainerReader reader(source, true);
  head_ = reader.head();
  refiner_ = make_refiner(reader, style);
}

std::vector<uint32_t> Stream::wants(const Camera& camera) {
  std::vector<uint32_t> chunks = refiner_->lacking(camera);
  const uint32_t first = chunks.empty() ? 0 : std::ranges::min(chunks);
  if (!drawer() && first >= first_cut_off_) {
    fail(Fault::cut_off, "cut off in the first node; even --partial needs at least {} bytes",
         head_.index[first].range().end);
  }
  std::erase_if(chunks, [&](uint32_t chunk) {
    return chunk >= first_cut_off_ || waiting_.contains(chunk) || in_job_.contains(chunk);
  });
  missing_ = {chunks.begin(), chunks.end()};
  is_current_ = true;
  return chunks;
}

void Stream::receive(Scheduler::Progress&& progress) {
  first_cut_off_ = std::min(first_cut_off_, progress.first_missing);
  missing_.erase(missing_.lower_bound(first_cut_off_), missing_.end());
  for (ReadChunk& read : progress.arrivals) {
    if (missing_.erase(read.chunk) != 0) waiting_.emplace(read.chunk, std::move(read.payload));
  }
}

std::function<void()> Stream::take_job(bool patient) {
  const bool is_overdue = !is_shown_ && is_current_ && missing_.empty();
  if (is_busy_ || (waiting_.empty() && !is_overdue)) return {};
  std::vector<ReadChunk> chunks;
  for (size_t bytes = 0; !waiting_.empty() && bytes < job_bytes * thread_count();) {
    auto node = waiting_.extract(waiting_.begin());
    bytes += node.mapped().size();
    in_job_.insert(node.key());
    chunks.push_back({node.key(), std::move(node.mapped())});
  }
  is_busy_ = true;
  // These chunks may call for more, so it is an empty job that shows the last of them.
  const Showing showing = chunks.empty() ? Showing::now
                          : patient      ? Showing::later
                                         : Showing::if_cheap;
  return [this, chunks = std::move(chunks), showing]() mutable {
    job_shows_ = refiner_->decode(std::move(chunks), showing);
  };
}

void Stream::finish_job() {
  refiner_->publish();
  in_job_.clear();
  is_shown_ = job_shows_;
  is_busy_ = is_current_ = false;
}

uint64_t Stream::missing_bytes() const {
  uint64_t bytes = 0;
  for (const uint32_t chunk : missing_) bytes += head_.index[chunk].size;
  return bytes;
}

}  // namespace aqp
