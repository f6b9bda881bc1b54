// What lets a bound, or a proof, that was worked out in floating point hold in exact arithmetic.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/costs.hpp"

namespace unknit::detail {

/// A sum with no rounding at all, as terms that do not overlap (Shewchuk, 1997).
class ExactSum {
 public:
  ExactSum& operator+=(double value) {
    std::size_t kept = 0;
    for (double term : terms_) {
      if (std::abs(term) > std::abs(value)) std::swap(term, value);
      const double sum = value + term;
      const double lost = term - (sum - value);
      if (lost != 0) terms_[kept++] = lost;
      value = sum;
    }
    terms_.resize(kept);
    if (value != 0) terms_.push_back(value);
    return *this;
  }

  /// `count` is a whole number.
  void add_times(double value, double count) {
    (*this += value * count) += product_error(value, count);
  }

  bool is_negative() const { return !terms_.empty() && terms_.back() < 0; }

 private:
  std::vector<double> terms_;  // smallest first
};

/// Whether the first set costs less than the second, by however little.
inline bool is_cheaper(const Costs& costs, std::span<const NodeId> first,
                       std::span<const NodeId> second) {
  if (costs.are_unit()) return first.size() < second.size();
  ExactSum difference;
  for (const NodeId v : second) difference += -costs(v);
  for (const NodeId v : first) difference += costs(v);
  return difference.is_negative();
}

/// Costs that are all multiples of one step are counted in steps. Their sums are then exact, and a
/// bound rises to the next whole number. For other costs, comparisons leave a margin for rounding.
class Rounding {
 public:
  /// For `count` costs, and for figures that have been rounded at most `operations` times.
  Rounding(const Costs& costs, NodeId count, double operations)
      : margin_((operations + 16) * 0x1p-50) {
    constexpr double most_steps = 0x1p50;  // sums that differ by a step still round apart
    if (costs.are_unit()) return;
    double step = 0;
    double total = 0;
    for (NodeId v = 0; v < count && is_whole_; ++v) {
      if (costs.protects(v) || costs(v) == 0) continue;
      for (double rest = costs(v); rest != 0 && rest != step;)
        rest = std::fmod(std::exchange(step, rest), rest);
      total += costs(v);
      is_whole_ = total / step < most_steps;
    }
    if (is_whole_ && step > 0) step_ = step;
  }

  bool is_whole() const { return is_whole_; }

  /// Whether plain sums of costs are exact up to this total.
  bool adds_exactly(double total) const {
    int exponent = 0;
    const bool is_binary = std::frexp(step_, &exponent) == 0.5;
    return is_whole_ && (is_binary || (step_ == std::floor(step_) && total < 0x1p53));
  }

  double in_steps(double cost) const { return cost / step_; }
  double in_cost(double steps) const { return steps * step_; }

  /// A true lower bound, from a computed one. Both are in steps.
  double at_least(double bound) const {
    const double safe = std::max(bound * (1 - margin_) - underflow, 0.0);
    return is_whole_ ? std::ceil(safe) : safe;
  }

  /// The same in cost. It rounds as the cost of a set does, so the two can be compared.
  double cost_at_least(double bound) const { return in_cost(at_least(in_steps(bound))); }

  /// The most by which a sum of this many steps can be off.
  double doubt(double sum) const { return is_whole_ ? 0 : sum * margin_ + underflow; }

 private:
  static constexpr double underflow = 1e-300;  // near it, errors are no longer relative

  double margin_;
  double step_ = 1;
  bool is_whole_ = true;
};

}  // namespace unknit::detail
