// A size given either as a count or as a share of the whole.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <limits>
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

  /// A size in the units of the nodes' weights, which need not be whole.
  static Amount weight(double size) {
    if (!(size > 0 && size < std::numeric_limits<double>::infinity()))
      throw std::invalid_argument("a size must be a finite number above 0");
    Amount amount(static_cast<std::uint64_t>(std::min(size, 1e18)));
    amount.weight_ = size;
    return amount;
  }

  /// Internal: among nodes whose weights have this sum.
  double _of_weight(double total) const {
    return _is_share() ? share_ * total : weight_ > 0 ? weight_ : static_cast<double>(count_);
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
  double weight_ = 0;
};

}  // namespace unknit
