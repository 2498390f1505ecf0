// A server that is only a script, with a clock of its own. libcurl splits the headers; all that we
// make of them, and of the bodies that follow, is here.
#include <algorithm>

#include "base/error.h"
#include "fuzz/targets.h"
#include "io/numbers.h"
#include "io/remote_source.h"
#include "io/side_files.h"
#include "io/text.h"
#include "support/meshes.h"
#include "view/scheduler.h"

namespace aqp::fuzz {
namespace {

class ScriptedWire final : public Wire {
 public:
  ScriptedWire(ByteSpan script, ByteSpan file) : source_(script), file_(file) {}

  // A line is STATUS|CONTENT-RANGE|CONTENT-LENGTH|ETAG|FIRST|COUNT|ERROR: the body is COUNT bytes
  // of the file from FIRST, and an ERROR of "stall" never ends. After the last, the answers are
  // right.
  void start(uint32_t transfer, ByteRange range) override {
    const uint64_t first = std::min<uint64_t>(range.begin, file_.size());
    const uint64_t count = std::min<uint64_t>(range.end, file_.size()) - first;
    const std::string right = fmt::format("{}|bytes {}-{}/{}|||{}|{}|", count == 0 ? 416 : 206,
                                          first, first + count - 1, file_.size(), first, count);
    std::string_view line;
    if (!lines_.next(line)) line = right;
    const auto field = [&] {
      std::string text(line.substr(0, line.find('|')));
      line.remove_prefix(std::min(text.size() + 1, line.size()));
      return text;
    };
    const auto number = [&](size_t most) {
      return std::min<size_t>(to_index(to_number(field()).value_or(0), none), most);
    };
    const auto status = static_cast<int>(number(999));
    events_.push_back({transfer, read_response(status, {field(), field(), field(), ""})});
    ByteSpan body = file_.subspan(number(file_.size()));
    body = body.first(number(body.size()));
    for (const ByteSpan part : {body.first(body.size() / 3), body.subspan(body.size() / 3)}) {
      if (!part.empty()) events_.push_back({transfer, Bytes(part.begin(), part.end())});
    }
    if (line != "stall") events_.push_back({transfer, End{std::string(line)}});
  }

  void cancel(uint32_t /*transfer*/) override {}

  std::vector<Event> poll(double /*seconds*/) override {
    now_ += 0.25;
    return std::exchange(events_, {});
  }

  double now() const override { return now_; }

 private:
  MemorySource source_;
  LineReader lines_{source_};
  ByteSpan file_;
  std::vector<Event> events_;
  double now_ = 0;
};

void schedule_all(Download& download, ByteSpan file) {
  MemorySource source(file);
  const ContainerHead head = ContainerHead::read(source);
  Scheduler scheduler(download, {.partial = true});
  while (!scheduler.is_idle()) {
    const Scheduler::Progress progress = scheduler.step(0.25);
    if (progress.opening) scheduler.want({3, 1, 2, 5, 4});
    for (const auto& [chunk, payload] : progress.arrivals) {
      const IndexEntry& entry = head.index[chunk];
      AQP_ASSERT(std::ranges::equal(payload, file.subspan(entry.offset, entry.size)));
    }
  }
}

}  // namespace

void read_from_server(ByteSpan script) {
  static const Bytes file = read_file("tests/golden/levels.bmt");
  static const Mesh right = [] {
    MemorySource source(file);
    return open_mesh(source, {});
  }();
  const auto download = std::make_shared<Download>(std::make_unique<ScriptedWire>(script, file), 1);
  if (script.size() % 2 == 0) return schedule_all(*download, file);
  const std::unique_ptr<Source> source = make_remote_source(download, "server");
  if (is_container(*source)) AQP_ASSERT(test::difference(open_mesh(*source, {}), right).empty());
}

}  // namespace aqp::fuzz
