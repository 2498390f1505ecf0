#include "render/live_stream.h"

#include <utility>

namespace aqp {
namespace {

// How soon the fetching thread hears of new wants while it waits for a server.
constexpr double fetch_step = 0.002;

}  // namespace

LiveStream::LiveStream(Download& download, bool partial, const Style& style)
    : fetcher_([this, &download, partial] { fetch(download, partial); }) {
  try {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return mailbox_.progress.opening || mailbox_.error; });
    if (mailbox_.error) std::rethrow_exception(mailbox_.error);
    Scheduler::Progress progress = std::exchange(mailbox_.progress, {});
    lock.unlock();
    stream_.emplace(*progress.opening, style);
    stream_->receive(std::move(progress));
  } catch (...) {
    close();
    throw;
  }
}

LiveStream::~LiveStream() {
  close();
}

void LiveStream::close() {
  post([](Mailbox& mailbox) { mailbox.is_closed = true; });
  fetcher_.join();
}

void LiveStream::post(const std::function<void(Mailbox&)>& write) {
  const std::lock_guard lock(mutex_);
  write(mailbox_);
  changed_.notify_all();
}

void LiveStream::fetch(Download& download, bool partial) {
  try {
    Scheduler scheduler(download, {partial});
    for (;;) {
      {
        std::unique_lock lock(mutex_);
        mailbox_.traffic = download.traffic();
        changed_.wait(lock,
                      [&] { return mailbox_.is_closed || mailbox_.wants || !scheduler.is_idle(); });
        if (mailbox_.is_closed) return;
        if (auto wants = std::exchange(mailbox_.wants, {})) scheduler.want(std::move(*wants));
      }
      Scheduler::Progress progress = scheduler.step(fetch_step);
      post([&](Mailbox& mailbox) {
        Scheduler::Progress& all = mailbox.progress;
        mailbox.has_news |= !progress.arrivals.empty() || scheduler.is_idle();
        mailbox.traffic = download.traffic();
        if (progress.opening) all.opening = std::move(progress.opening);
        std::ranges::move(progress.arrivals, std::back_inserter(all.arrivals));
        all.first_missing = progress.first_missing;
      });
    }
  } catch (...) {
    post([](Mailbox& mailbox) { mailbox.error = std::current_exception(); });
  }
}

void LiveStream::update(const Camera& camera, bool patient) {
  std::unique_lock lock(mutex_);
  if (mailbox_.error) std::rethrow_exception(mailbox_.error);
  Scheduler::Progress progress = std::exchange(mailbox_.progress, {});
  const bool is_job_done = std::exchange(mailbox_.is_job_done, false);
  mailbox_.has_news = false;
  lock.unlock();

  stream_->receive(std::move(progress));
  if (is_job_done) {
    job_.get();
    stream_->finish_job();
  }
  std::vector<uint32_t> wants = stream_->wants(camera);
  if (wants != std::exchange(last_wants_, wants)) {
    post([&](Mailbox& mailbox) { mailbox.wants = std::move(wants); });
  }
  if (auto job = stream_->take_job(patient)) {
    job_ = std::async(std::launch::async, [this, job = std::move(job)] {
      try {
        job();
        post([](Mailbox& mailbox) { mailbox.is_job_done = true; });
      } catch (...) {
        post([](Mailbox& mailbox) { mailbox.error = std::current_exception(); });
      }
    });
  }
}

void LiveStream::wait(double seconds) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                    [&] { return mailbox_.has_news || mailbox_.is_job_done || mailbox_.error; });
}

Traffic LiveStream::traffic() const {
  const std::lock_guard lock(mutex_);
  return mailbox_.traffic;
}

}  // namespace aqp
