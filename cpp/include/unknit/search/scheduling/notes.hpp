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
  void write(Note note) {
    const std::lock_guard lock(mutex_);
    fresh_.push_back(std::move(note));
  }

  /// Between rounds. Returns what is new.
  std::span<const Note> publish() {
    std::sort(fresh_.begin(), fresh_.end());
    std::ranges::move(fresh_, std::back_inserter(notes_));
    return read().last(std::exchange(fresh_, {}).size());
  }

  void keep_latest(std::size_t count) {
    notes_.erase(notes_.begin(),
                 notes_.end() - std::ssize(read().last(std::min(count, notes_.size()))));
  }

  /// Oldest first.
  std::span<const Note> read() const { return notes_; }

 private:
  std::mutex mutex_;
  std::vector<Note> notes_;
  std::vector<Note> fresh_;
};

}  // namespace unknit::detail
