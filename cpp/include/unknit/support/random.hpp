// Random numbers that are the same on every platform: xoshiro256++ (Blackman and Vigna, 2021),
// with bounded integers by multiplication and rejection (Lemire, 2019).
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <utility>

namespace unknit::detail {

/// The SplitMix64 step: a bijection in which every input bit affects every output bit.
constexpr std::uint64_t mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

class Random {
 public:
  /// Streams of one seed are independent, so work can be split without changing the numbers.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) {
    std::uint64_t word = mix(seed) + stream;
    for (auto& part : state_) part = word = mix(word);
  }

  std::uint64_t next() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = std::rotl(a + d, 23) + a;
    const std::uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// Uniform in [0, bound), for a positive bound.
  template <class Integer>
  Integer below(Integer bound) {
    const auto range = static_cast<std::uint64_t>(bound);
    if (range >> 32 != 0) return static_cast<Integer>(below_wide(range));
    while (true) {
      const std::uint64_t product = (next() >> 32) * range;
      const std::uint64_t low = product & 0xffffffff;
      if (low >= range || low >= (std::uint64_t{1} << 32) % range) {
        return static_cast<Integer>(product >> 32);
      }
    }
  }

  /// Uniform in [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  double between(double low, double high) { return low + (high - low) * uniform(); }

  template <class Range>
  void shuffle(Range& items) {
    for (std::size_t i = std::size(items); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::uint64_t below_wide(std::uint64_t range) {
    while (true) {
      const std::uint64_t draw = next() >> std::countl_zero(range);
      if (draw < range) return draw;
    }
  }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace unknit::detail
