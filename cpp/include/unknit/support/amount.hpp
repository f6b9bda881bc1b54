// A size given either as a count or as a share of the whole.
#pragma once

#include <concepts>
#include <cstdint>
#include <stdexcept>

namespace unknit {

/// An integer is a count; a floating-point number, between 0 and 1, is a share.
class Amount {
 public:
  template <std::integral Integer>
  Amount(Integer count) : count_(static_cast<std::uint64_t>(count)) {
    if constexpr (std::signed_integral<Integer>) {
      if (count < 0) throw std::invalid_argument("a count cannot be negative");
    }
  }
  Amount(double share) : share_(share) {
    if (!(share > 0 && share < 1)) throw std::invalid_argument("a share must lie between 0 and 1");
  }

  bool _is_share() const { return share_ != 0; }

  /// Internal: the count, or the share of `total` rounded down. 0.29 of 100 is 29, although the
  /// product of the two doubles is just below it.
  std::uint64_t _of(std::uint64_t total) const {
    if (!_is_share() || total == 0) return count_;
    const auto whole = static_cast<double>(total);
    auto count = static_cast<std::uint64_t>(share_ * whole) + 1;
    while (static_cast<double>(count) / whole > share_) --count;
    return count;
  }

 private:
  std::uint64_t count_ = 0;
  double share_ = 0;
};

}  // namespace unknit
