// A file of any codec, drawn while it arrives. It stands between a Scheduler, which it tells what
// to fetch, and a Refiner. It has no thread of its own: a terminal gives its jobs to another, and a
// browser runs them between frames.
#pragma once

#include <map>

#include "render/refiner.h"
#include "view/scheduler.h"

namespace aqp {

// All calls are for the drawing thread.
class Stream {
 public:
  // From Scheduler::Progress::opening. It needs no context.
  Stream(ByteSpan opening, const Style& style);

  const ContainerHead& head() const { return head_; }

  // For Scheduler::want. Call it whenever the camera has moved, or a job has finished.
  std::vector<uint32_t> wants(const Camera& camera);
  void receive(Scheduler::Progress&& progress);

  // Decoding that any thread may do; empty if there is none, or a job is out. A `patient` caller
  // will draw nothing until all is refined, so no work is done for the frames between.
  std::function<void()> take_job(bool patient);
  // Once that has returned. If anything has been drawn, this needs the context.
  void finish_job();

  // Null until the first frame can be drawn. It lasts until the next finish_job().
  Drawer* drawer() { return refiner_->drawer(); }
  // Whether the drawer has all that the camera of the last wants() calls for.
  bool is_refined() const {
    return is_current_ && is_shown_ && !is_busy_ && missing_.empty() && waiting_.empty();
  }
  // The bytes of that which have yet to arrive.
  uint64_t missing_bytes() const;

 private:
  ContainerHead head_;
  std::unique_ptr<Refiner> refiner_;
  uint32_t first_cut_off_ = none;
  std::set<uint32_t> missing_;         // wanted, and not yet received
  std::map<uint32_t, Bytes> waiting_;  // for a job
  std::set<uint32_t> in_job_;
  bool is_busy_ = false;
  bool is_current_ = false;  // wants() has been called since the last job
  bool is_shown_ = true;     // the drawer has all that has been decoded
  bool job_shows_ = false;
};

}  // namespace aqp
