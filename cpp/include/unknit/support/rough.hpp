// Logarithms and powers that, unlike the library's, are the same on every platform.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace unknit::detail {

/// Of x times 2 to the `shift`. It is a parabola between powers of two, as is `rough_exp2`.
template <std::floating_point Real>
Real rough_log2(Real x, int shift = 0) {
  using Bits = std::conditional_t<sizeof(Real) == 4, std::int32_t, std::int64_t>;
  constexpr int places = std::numeric_limits<Real>::digits - 1;
  constexpr Bits bias = std::numeric_limits<Real>::max_exponent - 1;
  const auto bits = std::bit_cast<Bits>(x);
  const Real above = std::bit_cast<Real>((bits & ((Bits{1} << places) - 1)) | bias << places) - 1;
  return static_cast<Real>((bits >> places) - bias + shift) +
         above * (static_cast<Real>(1.3466) - static_cast<Real>(0.3466) * above);
}

inline float rough_exp2(float x) {
  const float shifted = std::min(std::max(x, -60.0F), 60.0F) + 127;
  const auto whole = static_cast<std::int32_t>(shifted);
  const float above = shifted - static_cast<float>(whole);
  return std::bit_cast<float>(whole << 23) * (1 + above * (0.6565F + 0.3435F * above));
}

/// By square roots.
inline double rough_power(double base, double exponent) {
  constexpr int binary_digits = 8;
  if (exponent < 0) base = 1 / base;
  exponent = std::abs(exponent);
  double result = 1;
  for (int digit = 0; digit <= binary_digits; ++digit) {
    const auto whole = static_cast<int>(exponent);
    for (int i = 0; i < whole; ++i) result *= base;
    exponent = 2 * (exponent - whole);
    base = std::sqrt(base);
  }
  return result;
}

}  // namespace unknit::detail
