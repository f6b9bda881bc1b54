// A user's weights as the whole numbers that searches add up.
//
// Whole and decimal weights are kept exactly, if their total allows. Others are rounded up to a
// billionth of the total, and a size limit down, so that an answer is valid for the true weights.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <span>
#include <stdexcept>
#include <vector>

#include "unknit/graph/costs.hpp"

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

class WholeWeights {
 public:
  /// With `positive`, no node weighs nothing.
  WholeWeights(const Graph& graph, std::span<const double> weights, bool positive)
      : true_(weights) {
    const double total = checked_weights(graph, weights);
    if (weights.empty()) return;
    const bool lifts = positive && std::ranges::count(weights, 0.0) > 0;
    if (lifts || !take_exactly()) round_up(total, positive);
    if (std::ranges::all_of(values_, [](Weight weight) { return weight == 1; })) values_.clear();
  }

  Weights view() const { return {values_, values_}; }
  bool is_exact() const { return is_exact_; }

  /// The true weight of one whole unit.
  double unit() const { return unit_; }

  /// A limit in whole units. A node that is within the true limit is held within this one too.
  Weight limit(double max_size) {
    constexpr double slip = 1 + 0x1p-50;  // of decimals in binary
    const double units = std::floor(max_size / unit_ * (is_exact_ ? slip : 1 / slip));
    const auto whole = static_cast<Weight>(std::min<double>(units, max_nodes));
    for (std::size_t v = 0; !is_exact_ && v < values_.size(); ++v) {
      if (true_[v] <= max_size) values_[v] = std::min(values_[v], std::max(whole, 1U));
    }
    if (is_exact_ || whole > 0) return whole;
    for (std::size_t v = 0; v < values_.size(); ++v) {
      if (true_[v] > max_size) values_[v] = std::max(values_[v], 2U);
    }
    return 1;
  }

 private:
  bool take_exactly() {
    if (true_[0] > 0 && std::ranges::count(true_, true_[0]) == std::ssize(true_)) {
      unit_ = true_[0];
      return true;
    }
    for (const double scale : {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6}) {
      std::uint64_t divisor = 0;
      double total = 0;
      const auto is_whole = [&](double weight) {
        const double whole = std::round(weight * scale);
        if (whole >= 0x1p53 || whole / scale != weight) return false;
        if (divisor != 1) divisor = std::gcd(divisor, static_cast<std::uint64_t>(whole));
        total += whole;
        return true;
      };
      if (!std::ranges::all_of(true_, is_whole)) continue;
      const auto step = static_cast<double>(std::max<std::uint64_t>(divisor, 1));
      if (total / step > max_nodes) return false;
      for (const double weight : true_)
        values_.push_back(static_cast<Weight>(std::round(weight * scale) / step));
      unit_ = step / scale;
      return true;
    }
    return false;
  }

  void round_up(double total, bool positive) {
    constexpr double steps = 1e9;
    const double room = max_nodes - 2 * static_cast<double>(true_.size());
    if (room < steps / 2) throw std::invalid_argument("so many nodes need whole-number weights");
    is_exact_ = false;
    unit_ = total > 0 ? std::max(total / std::min(steps, room), 1e-300) : 1;
    for (const double weight : true_) {
      const bool counts = weight > 0 || positive;
      values_.push_back(counts ? static_cast<Weight>(weight / unit_) + 1 : 0);
    }
  }

  std::span<const double> true_;
  std::vector<Weight> values_;  // none if all are 1
  double unit_ = 1;
  bool is_exact_ = true;
};

}  // namespace unknit::detail
