#include "support/catch.h"

#include "view/scheduler.h"

#include <algorithm>
#include <numeric>

#include "base/random.h"
#include "container/writer.h"
#include "support/faults.h"

using namespace aqp;

namespace {

enum class Mishap { nothing, busy, stall, drop, whole_file, damage };

// A server behind a link, on a clock of its own, so that a test takes no time and always the same.
struct Link {
  Bytes file;
  double rate = 1e6;  // bytes a second, shared by the transfers
  double latency = 0.05;
  std::function<Mishap()> next_mishap = [] { return Mishap::nothing; };

  double time = 0;
  uint64_t most_under_way = 0;
};

class SimulatedWire final : public Wire {
 public:
  explicit SimulatedWire(Link& link) : link_(link) {}

  void start(uint32_t number, ByteRange range) override {
    const Mishap mishap = link_.next_mishap();
    if (mishap == Mishap::whole_file) range = {0, to_the_end};
    range.end = std::min<uint64_t>(range.end, link_.file.size());
    if (mishap == Mishap::drop) range.end -= range.size() / 2;
    transfers_[number] = {range, link_.time + link_.latency, mishap};
    uint64_t under_way = 0;
    for (const auto& [other, transfer] : transfers_) under_way += transfer.left.size();
    link_.most_under_way = std::max(link_.most_under_way, under_way);
  }

  void cancel(uint32_t number) override { transfers_.erase(number); }
  double now() const override { return link_.time; }

  std::vector<Event> poll(double seconds) override {
    link_.time += seconds;
    std::vector<uint32_t> sending;
    for (const auto& [number, transfer] : transfers_) {
      if (link_.time >= transfer.start && transfer.mishap != Mishap::stall)
        sending.push_back(number);
    }
    std::vector<Event> events;
    for (const uint32_t number : sending) {
      send(number, static_cast<uint64_t>(link_.rate * seconds) / sending.size(), events);
    }
    return events;
  }

 private:
  struct Transfer {
    ByteRange left;
    double start = 0;
    Mishap mishap = Mishap::nothing;
    bool has_begun = false;
  };

  void send(uint32_t number, uint64_t count, std::vector<Event>& events) {
    Transfer& transfer = transfers_.at(number);
    if (!std::exchange(transfer.has_begun, true)) {
      const int status = transfer.mishap == Mishap::busy         ? 503
                         : transfer.mishap == Mishap::whole_file ? Response::whole
                                                                 : Response::partial;
      events.push_back({number, Response{status, transfer.left.begin, link_.file.size()}});
    }
    const uint8_t* const first = link_.file.data() + transfer.left.begin;
    Bytes bytes(first, first + std::min(count, transfer.left.size()));
    transfer.left.begin += bytes.size();
    if (transfer.mishap == Mishap::damage && !bytes.empty()) bytes.back() ^= 1;
    events.push_back({number, std::move(bytes)});
    if (transfer.left.size() != 0) return;
    events.push_back({number, End{transfer.mishap == Mishap::drop ? "reset" : ""}});
    transfers_.erase(number);
  }

  Link& link_;
  std::map<uint32_t, Transfer> transfers_;
};

struct Session {
  explicit Session(uint32_t chunks, size_t chunk_size, const Scheduler::Options& options = {})
      : scheduler(download, options) {
    Random random(chunks);
    for (uint32_t part = 0; part < chunks; ++part) {
      Bytes& payload =
          container.chunks.emplace_back(Chunk{{.part = part}, Bytes(chunk_size)}).payload;
      for (size_t i = 0; i < payload.size(); i += 64)
        payload[i] = static_cast<uint8_t>(random.below(256));
    }
    MemorySink sink;
    write_container(container, sink);
    link.file.assign(sink.bytes().begin(), sink.bytes().end());
  }

  // The chunks in the order of their arrival, each of which must be right.
  std::vector<uint32_t> fetch(std::vector<uint32_t> wanted, double seconds = 1000) {
    scheduler.want(std::move(wanted));
    std::vector<uint32_t> order;
    for (const double end = link.time + seconds; !scheduler.is_idle() && link.time < end;) {
      for (const ReadChunk& arrival : scheduler.step(0.005).arrivals) {
        REQUIRE((arrival.payload == container.chunks[arrival.chunk].payload));
        order.push_back(arrival.chunk);
      }
    }
    return order;
  }

  Container container;
  Link link;
  Download download{std::make_unique<SimulatedWire>(link)};
  Scheduler scheduler;
};

std::vector<uint32_t> run_of(uint32_t first, uint32_t count, uint32_t stride = 1) {
  std::vector<uint32_t> chunks(count);
  for (uint32_t i = 0; i < count; ++i) chunks[i] = first + i * stride;
  return chunks;
}

}  // namespace

TEST_CASE("what is wanted arrives once, neighbours together, and nothing else is fetched") {
  Session session(100, 3000);
  session.fetch({});
  const Traffic opening = session.download.traffic();
  CHECK(opening.requests == 1);
  CHECK_THAT(session.fetch({52, 50, 51, 90, 53}),
             Catch::UnorderedEquals(std::vector<uint32_t>{50, 51, 52, 53, 90}));
  CHECK(session.download.traffic().requests == opening.requests + 2);
  CHECK(session.download.traffic().bytes == opening.bytes + 5 * (3000 + checksum_size));
}

TEST_CASE("the most urgent chunks come first, wherever they lie in the file") {
  Session session(200, 20'000);
  std::vector<uint32_t> wanted = run_of(1, 99, 2);
  std::ranges::reverse(wanted);
  const std::vector<uint32_t> order = session.fetch(wanted);
  REQUIRE(order.size() == wanted.size());
  for (size_t i = 0; i < order.size(); ++i) {
    CHECK(std::abs(std::ranges::find(wanted, order[i]) - wanted.begin() - std::ptrdiff_t(i)) < 4);
  }
}

TEST_CASE("the link is kept full, with no more under way than it soon delivers") {
  const double rate = GENERATE(1e5, 1e6, 4e6), latency = GENERATE(0.01, 0.1);
  Session session(static_cast<uint32_t>(rate / 1000), 10'000);  // ten seconds' worth
  session.link.rate = rate;
  session.link.latency = latency;
  const auto count = static_cast<uint32_t>(session.container.chunks.size());
  CHECK(session.fetch(run_of(1, count - 1)).size() == count - 1);
  CHECK(session.link.time < 11.5);
  CHECK(static_cast<double>(session.link.most_under_way) < 0.7 * rate);
}

TEST_CASE("a request for nothing that is still wanted is dropped") {
  Session session(12, 500'000);
  session.fetch({});
  CHECK(session.fetch({1}, 0.1).empty());
  const uint64_t before = session.download.traffic().bytes;
  CHECK(session.fetch({9}) == std::vector<uint32_t>{9});
  CHECK(session.download.traffic().bytes - before == 500'000 + checksum_size);
}

TEST_CASE("the cache gives back the chunks that were last wanted, as many as it may hold") {
  Session session(40, 20'000, {.cache_bytes = 50'000});
  for (const uint32_t chunk : {10u, 20u, 10u, 30u}) session.fetch({chunk});
  const uint64_t requests = session.download.traffic().requests;
  CHECK(session.fetch({10, 30}).size() == 2);
  CHECK(session.download.traffic().requests == requests);
  CHECK(session.fetch({20}).size() == 1);
  CHECK(session.download.traffic().requests == requests + 1);
}

TEST_CASE("whatever befalls the requests, the right chunks come, or an error within minutes") {
  int completed = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Session session(60, 9000);
    Random random(seed);
    session.link.next_mishap = [&] {
      return random.below(3) == 0 ? static_cast<Mishap>(1 + random.below(5)) : Mishap::nothing;
    };
    const auto fault = test::fault_of([&] {
      session.fetch(run_of(1, 25), 0.2);
      const std::vector<uint32_t> order = session.fetch(run_of(30, 15, 2));
      CHECK_THAT(order, Catch::UnorderedEquals(run_of(30, 15, 2)));
    });
    CHECK((!fault || fault == Fault::io || fault == Fault::corrupt));
    CHECK(session.link.time < 120);
    completed += fault ? 0 : 1;
  }
  CHECK(completed > 30);
}

TEST_CASE("a fault that lasts costs a few tries") {
  Session session(60, 9000);
  session.fetch({});
  const Mishap mishap = GENERATE(Mishap::busy, Mishap::stall, Mishap::damage);
  session.link.next_mishap = [&] { return mishap; };
  CHECK(test::fault_of([&] { session.fetch({30}); }) ==
        (mishap == Mishap::damage ? Fault::corrupt : Fault::io));
  CHECK(session.download.traffic().requests <= 7);
}
