// A queue of (size, rank) for searches in which the least size never falls. Entries wait unsorted
// in classes of size, and a class is sorted when its turn comes, so the next ones are known in
// advance.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/support/heap.hpp"

namespace unknit::detail {

/// A rising function of the size, made of its exponent and its six leading bits.
constexpr std::size_t size_class(NodeId size) {
  constexpr unsigned exact_bits = 6;
  const auto dropped = static_cast<unsigned>(std::bit_width(size >> exact_bits));
  return (std::size_t{dropped} << (exact_bits - 1)) + (size >> dropped);
}

/// Two numbers that compare as a pair.
using Ranked = std::uint64_t;
inline constexpr Ranked unranked = ~Ranked{0};
constexpr Ranked ranked(NodeId size, NodeId rank) { return Ranked{size} << 32 | rank; }
constexpr NodeId size_of(Ranked entry) { return static_cast<NodeId>(entry >> 32); }
constexpr NodeId rank_of(Ranked entry) { return static_cast<NodeId>(entry); }

class RisingQueue {
 public:
  explicit RisingQueue(NodeId max_size) : classes_(size_class(max_size) + 1) {}

  void push(Ranked entry) {
    const std::size_t turn = size_class(size_of(entry));
    if (turn < opened_) return late_.push(entry);
    classes_[turn].push_back(entry);
  }

  /// The least entry, or one above `bound` if it is above that too.
  Ranked top(Ranked bound) {
    while (at_ == open_.size() && late_.empty() && opened_ < classes_.size() &&
           opened_ <= size_class(size_of(bound))) {
      open_ = std::move(classes_[opened_++]);
      at_ = 0;
      // Entries come in rising runs, one from each earlier size.
      if (!std::ranges::is_sorted(open_)) std::ranges::stable_sort(open_);
    }
    return std::min(ahead(0), late_.empty() ? unranked : late_.top());
  }

  void pop() {
    if (!late_.empty() && late_.top() < ahead(0)) return late_.pop();
    ++at_;
  }

  /// An entry that is about so many places from the top, or `unranked`.
  Ranked ahead(std::size_t places) const {
    return at_ + places < open_.size() ? open_[at_ + places] : unranked;
  }

 private:
  std::vector<std::vector<Ranked>> classes_;
  std::size_t opened_ = 0;
  std::vector<Ranked> open_;
  std::size_t at_ = 0;
  MinQueue<Ranked> late_;  // those that came after their class was opened
};

}  // namespace unknit::detail
