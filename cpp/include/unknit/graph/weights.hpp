// A user's weights as the whole numbers that searches add up.
//
// Weights that are multiples of one unit, such as whole numbers, decimals and thirds, are kept
// exactly if their total allows. Others are rounded up to a billionth of the total, and a size
// limit down, so that an answer is valid for the true weights.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/costs.hpp"
#include "unknit/graph/subgraph.hpp"

namespace unknit::detail {

/// Returns their total.
inline double checked_weights(const Graph& graph, std::span<const double> weights) {
  constexpr double heaviest = 1e150;  // its square is still a number
  if (weights.empty()) return graph.num_nodes();
  if (weights.size() != graph.num_nodes())
    throw std::invalid_argument("weights must have one value for each node");
  Spent total;
  for (const double weight : weights) {
    total += weight;
    if (!(weight >= 0 && total.value() < heaviest))
      throw std::invalid_argument("weights must not be negative, and must sum to less than 1e150");
  }
  return total.value();
}

/// Each once, in rising order.
inline Nodes checked_sources(const Graph& graph, const Nodes& given) {
  if (given.empty()) throw std::invalid_argument("sources must have at least one node");
  Nodes sources = distinct(given);
  if (sources.back() >= graph.num_nodes())
    throw std::invalid_argument("source " + std::to_string(sources.back()) +
                                " is not in the graph");
  return sources;
}

/// The factor between two ways to write one size in binary, such as 0.3 and 0.1 + 0.2.
inline constexpr double slip = 1 + 0x1p-50;

/// The least q up to `most` that makes q x whole but for rounding, by continued fractions, or 0.
inline double denominator(double x, double most) {
  double rest = x - std::floor(x);
  for (double before = 0, q = 1; q <= most;) {
    const double product = q * x;
    if (std::abs(product - std::round(product) + product_error(q, x)) <= 0x1p-51 * q * x) return q;
    const double term = std::floor(1 / rest);
    rest = 1 / rest - term;
    before = std::exchange(q, term * q + before);
  }
  return 0;
}

/// The least power of ten, up to `most`, that makes all the finite values whole, or 0.
inline double decimal_scale(std::span<const double> values, double most) {
  double scale = 1;
  const auto is_whole = [&](double value) {
    return value == infinity || std::round(value * scale) / scale == value;
  };
  while (scale <= most && !std::ranges::all_of(values, is_whole)) scale *= 10;
  return scale <= most ? scale : 0;
}

/// The least factor, up to `most`, that makes all the finite values whole but for rounding, or 0.
/// It is `units` over the `least` value above 0.
struct CommonUnit {
  CommonUnit(std::span<const double> values, double most) {
    for (const double value : values) least = value > 0 ? std::min(least, value) : least;
    const double most_units = std::floor(most * least);
    for (const double value : values) {
      if (units > 0 && value < infinity)
        units *= denominator(value / least * units, most_units / units);
    }
  }
  double in_units(double value) const { return std::round(value / least * units); }

  double least = infinity;
  double units = 1;
};

class WholeWeights {
 public:
  /// With `positive`, no node weighs nothing. Above `max_size`, a weight need not be true.
  WholeWeights(const Graph& graph, std::span<const double> weights, bool positive,
               double max_size = infinity)
      : true_(weights), max_size_(max_size) {
    checked_weights(graph, weights);
    if (weights.empty()) return;
    const bool lifts = positive && std::ranges::count(weights, 0.0) > 0;
    if (lifts || !(take_as_decimals() || take_as_fractions())) round_up(positive);
    if (std::ranges::all_of(values_, [](Weight weight) { return weight == 1; })) values_.clear();
  }

  Weights view() const { return {values_, values_}; }
  bool is_exact() const { return is_exact_; }

  /// The true weight of one whole unit.
  double unit() const { return unit_; }

  /// `max_size` in whole units.
  Weight limit() const {
    const double units = std::floor((is_exact_ ? most_true() : max_size_ / slip) / unit_);
    return static_cast<Weight>(std::min<double>(units, max_nodes));
  }

  /// Whether a true size is within `max_size`.
  bool fits(double size) const { return size <= most_true(); }

  /// Nodes of one group are never parted. Each group that fits is held within `limit` too.
  void keep_within_limit(const Nodes& groups) {
    std::vector<Spent> sizes(values_.size());
    std::vector<Weight> rounded(values_.size());
    for (NodeId v = 0; v < values_.size(); ++v) {
      sizes[groups[v]] += true_[v];
      rounded[groups[v]] += values_[v];
    }
    for (NodeId v = 0, most = limit(); v < values_.size(); ++v) {
      Weight& size = rounded[groups[v]];
      if (size <= most || !fits(sizes[groups[v]].value())) continue;
      const Weight less = std::min(size - most, values_[v]);
      size -= less;
      values_[v] -= less;
    }
  }

 private:
  /// The slip stays short of the next whole number.
  double most_true() const { return std::min(max_size_ * slip, max_size_ + 0.25); }

  bool take_as_decimals() {
    const double scale = decimal_scale(true_, 1e6);
    if (scale == 0) return false;
    std::uint64_t divisor = 0;
    double total = 0;
    for (const double weight : true_) {
      const double whole = std::round(weight * scale);
      if (whole >= 0x1p53) return false;
      if (divisor != 1) divisor = std::gcd(divisor, static_cast<std::uint64_t>(whole));
      total += whole;
    }
    const auto step = static_cast<double>(std::max<std::uint64_t>(divisor, 1));
    if (total / step > max_nodes) return false;
    for (const double weight : true_)
      values_.push_back(static_cast<Weight>(std::round(weight * scale) / step));
    unit_ = step / scale;
    return true;
  }

  bool take_as_fractions() {
    const auto is_whole = [](double weight) {
      return weight < 0x1p53 && weight == std::floor(weight);
    };
    if (std::ranges::all_of(true_, is_whole)) return false;  // they carry no error to forgive
    const CommonUnit common(true_, max_nodes / std::accumulate(true_.begin(), true_.end(), 0.0));
    if (common.units == 0) return false;
    unit_ = common.least / common.units;
    for (const double weight : true_)
      values_.push_back(static_cast<Weight>(common.in_units(weight)));
    return true;
  }

  void round_up(bool positive) {
    constexpr double steps = 1e9;
    if (4 * static_cast<double>(true_.size()) > steps)  // the limit must come to a few units
      throw std::invalid_argument("so many nodes need whole-number weights");
    const auto held = [&](double weight) { return std::min(weight, 2 * max_size_); };
    double total = 0;
    for (const double weight : true_) total += held(weight);
    is_exact_ = false;
    unit_ = total > 0 ? std::max(total / steps, 1e-300) : 1;
    for (const double weight : true_)
      values_.push_back(weight > 0 || positive ? static_cast<Weight>(held(weight) / unit_) + 1 : 0);
  }

  std::span<const double> true_;
  double max_size_;
  std::vector<Weight> values_;  // none if all are 1
  double unit_ = 1;
  bool is_exact_ = true;
};

}  // namespace unknit::detail
