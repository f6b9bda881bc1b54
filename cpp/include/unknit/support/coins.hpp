// Many coins, each with a chance of its own, tossed 64 at a time as the bits of a word.
//
// A coin shows heads if a random number is below its chance. The numbers' binary digits are drawn
// from the top, one word for each place, and only until all 64 comparisons are decided. A toss
// depends on its key and block alone, so blocks can be tossed in any order, or not at all.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "unknit/support/random.hpp"
#include "unknit/support/run.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

class Coins {
 public:
  /// Chances are rounded to a multiple of 2^-32.
  template <class Chance>
  Coins(std::size_t count, bool are_equal, Chance chance, Run& run)
      : count_(count),
        blocks_(are_equal ? std::min<std::size_t>(num_blocks(), 1) : num_blocks()),
        stride_(are_equal ? 0 : 1) {
    const auto fill = [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = 64 * begin; i < std::min(64 * end, count); ++i) {
        const auto whole = static_cast<std::uint64_t>(chance(i) * 0x1p32 + 0.499);
        for (std::size_t place = 0; place <= places; ++place)
          blocks_[i / 64][place] |= (whole >> (places - place) & 1) << i % 64;
      }
    };
    run.for_blocks(blocks_.size(), fill, 512);
  }

  std::size_t num_blocks() const { return (count_ + 63) / 64; }

  /// Bits past the last coin mean nothing. `key` must be well mixed.
  std::uint64_t toss(std::uint64_t key, std::size_t block) const {
    constexpr std::size_t at_once = 9;  // they decide 7 blocks in 8, with no branch to mispredict
    constexpr std::uint64_t step = 0x9e3779b97f4a7c15;
    const Block& digits = blocks_[block * stride_];
    std::uint64_t heads = digits[0];
    std::uint64_t tied = ~heads;
    const auto compare = [&, first = key + block * places * step](std::size_t place) {
      const std::uint64_t differs = mix(first + place * step);
      heads |= tied & differs & digits[place];
      tied &= ~differs;
    };
    for (std::size_t place = 1; place <= at_once; ++place) compare(place);
    for (std::size_t place = at_once + 1; tied != 0 && place <= places; ++place) compare(place);
    return heads;
  }

  /// Calls `visit(heads)` with all that show heads, some thousands at a time and in rising order.
  template <class Visit>
  void for_batches(std::uint64_t key, Run& run, Visit visit) const {
    constexpr std::size_t batch = 2048;
    std::array<NodeId, batch + 64> found;  // NOLINT(*-member-init): written before it is read
    std::size_t size = 0;
    for (std::size_t block = 0; block < num_blocks(); ++block) {
      const std::size_t excess = std::max(64 * block + 64, count_) - count_;
      for (auto heads = toss(key, block) << excess >> excess; heads != 0; heads &= heads - 1)
        found[size++] =
            static_cast<NodeId>(64 * block) + static_cast<NodeId>(std::countr_zero(heads));
      if (size < batch && block + 1 < num_blocks()) continue;
      run.check();
      visit(std::span(found).first(std::exchange(size, 0)));
    }
  }

 private:
  static constexpr std::size_t places = 32;
  using Block = std::array<std::uint64_t, places + 1>;  // from the digit before the point

  std::size_t count_;
  std::vector<Block> blocks_;
  std::size_t stride_;
};

/// One toss of all coins, of which only the blocks that are looked at are made.
class LazyToss {
 public:
  explicit LazyToss(const Coins& coins) : coins_(coins), words_(coins.num_blocks()) {}

  void start(std::uint64_t key) {
    key_ = key;
    ++stamp_;
  }

  /// Calls `visit(i)` for each head from `begin` up to `end`, in rising order.
  template <class Visit>
  void for_heads(std::size_t begin, std::size_t end, Visit visit) {
    while (begin < end) {
      Word& word = words_[begin / 64];
      if (word.stamp != stamp_) {
        word = {coins_.toss(key_, begin / 64), stamp_};
        ++tossed;
      }
      const std::size_t count = std::min(end - begin, 64 - begin % 64);
      auto heads = word.heads >> begin % 64 & ~std::uint64_t{0} >> (64 - count);
      for (; heads != 0; heads &= heads - 1)
        visit(begin + static_cast<std::size_t>(std::countr_zero(heads)));
      begin += count;
    }
  }

  std::uint64_t tossed = 0;  // blocks

 private:
  struct Word {
    std::uint64_t heads;
    std::uint64_t stamp;
  };

  const Coins& coins_;
  std::vector<Word> words_;
  std::uint64_t key_ = 0;
  std::uint64_t stamp_ = 0;
};

}  // namespace unknit::detail
