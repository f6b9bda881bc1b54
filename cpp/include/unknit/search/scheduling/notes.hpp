// What lanes tell each other. They write at any time, but read only what was written before the
// round began, in an order that does not depend on who was first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

namespace unknit::detail {

template <class Note>
class Notes {
 public:
  /// Only the latest `capacity` are kept.
  explicit Notes(std::size_t capacity) : capacity_(capacity) {}

  void write(Note note) {
    const std::lock_guard lock(mutex_);
    fresh_.push_back(std::move(note));
  }

  /// Between rounds. Returns whether there was anything new.
  bool publish() {
    if (fresh_.empty()) return false;
    std::sort(fresh_.begin(), fresh_.end());
    std::ranges::move(fresh_, std::back_inserter(notes_));
    fresh_.clear();
    if (notes_.size() > capacity_)
      notes_.erase(notes_.begin(), notes_.end() - static_cast<std::ptrdiff_t>(capacity_));
    return true;
  }

  /// Oldest first.
  std::span<const Note> read() const { return notes_; }

 private:
  std::size_t capacity_;
  std::mutex mutex_;
  std::vector<Note> notes_;
  std::vector<Note> fresh_;
};

}  // namespace unknit::detail
