// A queue of (size, rank) for searches in which the least size seldom falls. Entries wait unsorted
// in classes of size, and a class is sorted when its turn comes, so the next ones are known in
// advance. Those that come after their class's turn wait in a heap.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/support/heap.hpp"
#include "unknit/support/radix_sort.hpp"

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
  void push(Ranked entry) {
    if (size_class(size_of(entry)) >= opened_) return file(entry);
    late_.push(entry);
    if (late_.size() > std::max(fits_cache, 4 * (open_.size() - at_))) start_again();
  }

  /// The least entry, or one above `bound` if it is above that too. Before a class is sorted,
  /// `sift(entries)` may raise their sizes, or drop them by making them `unranked`.
  template <class Sift>
  Ranked top(Ranked bound, Run& run, Sift sift) {
    while (at_ == open_.size() && late_.empty() && opened_ < classes_.size() &&
           opened_ <= size_class(size_of(bound))) {
      open_ = std::move(classes_[opened_++]);
      at_ = 0;
      sift(std::span(open_));
      std::size_t staying = 0;
      for (const Ranked entry : open_) {
        if (size_class(size_of(entry)) < opened_) {
          open_[staying++] = entry;
        } else if (entry != unranked) {
          file(entry);
        }
      }
      open_.resize(staying);
      if (!std::ranges::is_sorted(open_)) radix_sort(open_, std::identity(), run);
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
  static constexpr std::size_t fits_cache = 4096;

  void file(Ranked entry) {
    const std::size_t turn = size_class(size_of(entry));
    if (turn >= classes_.size()) classes_.resize(turn + 1);
    classes_[turn].push_back(entry);
  }

  void start_again() {
    for (; !late_.empty(); late_.pop()) file(late_.top());
    for (; at_ < open_.size(); ++at_) file(open_[at_]);
    opened_ = 0;
  }

  std::vector<std::vector<Ranked>> classes_;
  std::size_t opened_ = 0;
  std::vector<Ranked> open_;
  std::size_t at_ = 0;
  MinQueue<Ranked> late_;  // those that came after their class was opened
};

}  // namespace unknit::detail
