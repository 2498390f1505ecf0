#include "base/paged_array.h"

namespace aqp {

Pages& Pages::operator=(Pages&& other) noexcept {
  drop_from(0);
  spill_ = other.spill_;
  handles_ = std::exchange(other.handles_, {});
  dropped_ = std::exchange(other.dropped_, 0);
  open_page_ = std::exchange(other.open_page_, no_page);
  open_bytes_ = std::move(other.open_bytes_);
  has_changed_ = std::exchange(other.has_changed_, false);
  return *this;
}

void Pages::append(ByteSpan page) {
  handles_.push_back(spill_->put({page.begin(), page.end()}));
}

uint8_t* Pages::open(size_t page, bool will_change) {
  if (page != open_page_) {
    if (std::exchange(has_changed_, false) && open_page_ >= dropped_) {
      spill_->drop(std::exchange(handles_[open_page_], {}));
      handles_[open_page_] = spill_->put(std::move(open_bytes_));
    }
    open_bytes_ = spill_->get(handles_[page]);
    open_page_ = page;
  }
  has_changed_ |= will_change;
  return open_bytes_.data();
}

void Pages::drop_before(size_t page) {
  for (; dropped_ < page; ++dropped_) spill_->drop(std::exchange(handles_[dropped_], {}));
}

void Pages::drop_from(size_t page) {
  for (; handles_.size() > page; handles_.pop_back()) spill_->drop(handles_.back());
  if (open_page_ < page) return;
  open_page_ = no_page;
  has_changed_ = false;
}

}  // namespace aqp
