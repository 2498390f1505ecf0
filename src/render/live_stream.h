// A Stream that fetches on one thread and decodes on another, so that neither holds up a frame.
#pragma once

#include <condition_variable>
#include <future>
#include <thread>

#include "render/stream.h"

namespace aqp {

// All calls are for the drawing thread, and throw whatever the others have met.
class LiveStream {
 public:
  // Returns once the file's opening is in. `download` must outlive it, and have no other user.
  LiveStream(Download& download, bool partial, const Style& style);
  ~LiveStream();
  LiveStream(const LiveStream&) = delete;
  LiveStream& operator=(const LiveStream&) = delete;

  Stream& stream() { return *stream_; }

  // Takes in what has arrived and what has been decoded, and asks for what the camera still lacks.
  // `patient` is Stream::take_job's.
  void update(const Camera& camera, bool patient);
  // Until there is something for update() to do, or for at most so long.
  void wait(double seconds);

  Traffic traffic() const;

 private:
  // What the threads tell each other, under the mutex.
  struct Mailbox {
    std::optional<std::vector<uint32_t>> wants;
    Scheduler::Progress progress;
    Traffic traffic;
    std::exception_ptr error;
    bool is_job_done = false;
    bool has_news = false;
    bool is_closed = false;
  };

  void fetch(Download& download, bool partial);
  void post(const std::function<void(Mailbox&)>& write);
  void close();

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  Mailbox mailbox_;
  std::optional<Stream> stream_;
  std::vector<uint32_t> last_wants_;
  std::future<void> job_;
  std::thread fetcher_;
};

}  // namespace aqp
