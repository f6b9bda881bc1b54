// What it costs to remove each node, or each edge, and what a budget pays for. A protected one
// costs infinity.
#pragma once

#include <algorithm>
#include <cmath>
#include <compare>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

/// What rounding took from a * b, exactly (Dekker, 1971). MinGW's `std::fma` gets this wrong.
inline double product_error(double a, double b) {
  const auto halves = [](double value) {  // of 26 bits each, so that their products are exact
    int exponent = 0;
    const double upper = std::round(std::ldexp(std::frexp(value, &exponent), 26));
    const double high = std::ldexp(upper, exponent - 26);
    return std::pair(high, value - high);
  };
  const auto [a_high, a_low] = halves(a);
  const auto [b_high, b_low] = halves(b);
  return a_high * b_high - a * b + a_high * b_low + a_low * b_high + a_low * b_low;
}

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// A sum of costs that keeps what rounding drops (Knuth's two-sum). It does not drift as nodes come
/// and go, and is exact for whole numbers up to 2^106.
class Spent {
 public:
  Spent& operator+=(double cost) {
    const double sum = high_ + cost;
    const double taken = sum - high_;
    low_ += (high_ - (sum - taken)) + (cost - taken);
    high_ = sum;
    return *this;
  }
  Spent& operator-=(double cost) { return *this += -cost; }
  Spent& operator+=(const Spent& other) { return (*this += other.high_) += other.low_; }
  friend Spent operator+(Spent spent, double cost) { return spent += cost; }
  friend Spent operator-(Spent spent, const Spent& other) {
    return (spent -= other.high_) -= other.low_;
  }

  friend std::partial_ordering operator<=>(const Spent& a, const Spent& b) {
    return (a - b).value() <=> 0;
  }
  friend bool operator==(const Spent& a, const Spent& b) { return (a - b).value() == 0; }

  double value() const { return high_ == infinity ? infinity : high_ + low_; }

  /// The margin is the error of writing decimals in binary, so 0.1 + 0.2 is within 0.3. It stays
  /// short of the next whole number, so whole costs compare exactly.
  bool is_within(double budget) const {
    const double over = high_ - budget + low_;
    return over <= 0 || (over <= budget * 0x1p-51 && over < 1 - (budget - std::floor(budget)));
  }

 private:
  double high_ = 0;
  double low_ = 0;
};

class Costs {
 public:
  /// Every node costs 1.
  Costs() = default;

  /// Takes values that have been checked.
  explicit Costs(std::vector<double> values) : values_(std::move(values)) {}

  /// For `count` nodes, or edges. Without `values`, each that is not protected costs 1.
  Costs(NodeId count, std::span<const double> values, std::span<const NodeId> protected_nodes,
        const std::string& kind = "node")
      : values_(values.begin(), values.end()) {
    if (!values.empty() && values.size() != count) {
      throw std::invalid_argument("costs must have one value for each " + kind);
    }
    double sum = 0;
    for (const double cost : values) {
      sum += cost;
      if (!(cost >= 0 && std::isfinite(sum))) {
        throw std::invalid_argument(
            "costs must be finite, and not negative, and their sum finite too");
      }
    }
    if (values.empty() && !protected_nodes.empty()) values_.assign(count, 1);
    for (const NodeId v : protected_nodes) {
      if (v >= count)
        throw std::invalid_argument("protected node " + std::to_string(v) + " is not in the graph");
      values_[v] = infinity;
    }
  }

  bool are_unit() const { return values_.empty(); }
  double operator()(NodeId v) const { return values_.empty() ? 1 : values_[v]; }
  bool protects(NodeId v) const { return (*this)(v) == infinity; }

  /// Whether all nodes that may be removed cost the same.
  bool are_equal() const {
    const auto open = std::ranges::find_if(values_, [](double cost) { return cost < infinity; });
    return std::all_of(open, values_.end(),
                       [&](double cost) { return cost == *open || cost == infinity; });
  }

  Spent spent(std::span<const NodeId> nodes) const {
    Spent sum;
    if (are_unit()) return sum + static_cast<double>(nodes.size());
    for (const NodeId v : nodes) sum += values_[v];
    return sum;
  }
  double total(std::span<const NodeId> nodes) const { return spent(nodes).value(); }

  /// The mean cost of those of `nodes` that may be removed, or 1 if they are free. It is the unit
  /// that makes a search the same at any scale of the costs.
  double typical(std::span<const NodeId> nodes) const {
    if (are_unit()) return 1;
    double sum = 0;
    double count = 0;
    for (const NodeId v : nodes) {
      sum += protects(v) ? 0 : values_[v];
      count += protects(v) ? 0 : 1;
    }
    return sum > 0 ? sum / count : 1;
  }

  /// What removing v achieves for each unit of its cost. Free nodes rank above all others.
  double per_cost(double benefit, NodeId v) const {
    return values_.empty() ? benefit : benefit / (values_[v] + 1e-200);
  }

  /// The costs of a subgraph on these nodes.
  Costs restricted(std::span<const NodeId> nodes) const {
    return Costs(picked<double>(values_, nodes));
  }

 private:
  std::vector<double> values_;
};

inline const Costs unit_costs;

/// The nodes, in order, that the budget can pay for once `spent` is gone.
inline Nodes within_budget(const Costs& costs, Nodes nodes, double budget, Spent spent = {}) {
  std::size_t kept = 0;
  for (const NodeId v : nodes) {
    if (!(spent + costs(v)).is_within(budget)) continue;
    spent += costs(v);
    nodes[kept++] = v;
  }
  nodes.resize(kept);
  return nodes;
}

/// Of steps whose costs rise from 0, the last that the budget pays for.
template <class Step>
const Step& last_within(std::span<const Step> steps, double budget) {
  const auto is_paid = [&](const Step& step) { return (Spent() + step.cost).is_within(budget); };
  return std::ranges::partition_point(steps, is_paid)[-1];
}

}  // namespace unknit::detail
