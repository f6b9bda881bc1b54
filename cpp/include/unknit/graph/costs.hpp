// What it costs to remove each node. A protected node costs infinity.
#pragma once

#include <cmath>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

class Costs {
 public:
  /// Every node costs 1.
  Costs() = default;

  /// Without `values`, every node that is not protected costs 1.
  Costs(const Graph& graph, std::span<const double> values, std::span<const NodeId> protected_nodes)
      : values_(values.begin(), values.end()) {
    if (!values.empty() && values.size() != graph.num_nodes()) {
      throw std::invalid_argument("costs must have one value for each node");
    }
    double sum = 0;
    for (const double cost : values) {
      sum += cost;
      if (!(cost >= 0 && std::isfinite(sum))) {
        throw std::invalid_argument("costs must be finite, and not negative");
      }
    }
    if (values.empty() && !protected_nodes.empty()) values_.assign(graph.num_nodes(), 1);
    for (const NodeId v : protected_nodes) {
      if (v >= graph.num_nodes())
        throw std::invalid_argument("protected node " + std::to_string(v) + " is not in the graph");
      values_[v] = infinity;
    }
  }

  bool are_unit() const { return values_.empty(); }
  double operator()(NodeId v) const { return values_.empty() ? 1 : values_[v]; }
  bool protects(NodeId v) const { return (*this)(v) == infinity; }

  double total(std::span<const NodeId> nodes) const {
    if (are_unit()) return static_cast<double>(nodes.size());
    double sum = 0;
    for (const NodeId v : nodes) sum += values_[v];
    return sum;
  }

  /// What removing v achieves for each unit of its cost. Free nodes rank above all others.
  double per_cost(double benefit, NodeId v) const {
    return values_.empty() ? benefit : benefit / (values_[v] + 1e-200);
  }

  /// The costs of a subgraph on these nodes.
  Costs restricted(std::span<const NodeId> nodes) const {
    Costs result;
    if (are_unit()) return result;
    for (const NodeId v : nodes) result.values_.push_back(values_[v]);
    return result;
  }

 private:
  std::vector<double> values_;
};

inline const Costs unit_costs;

/// Whether a sum of costs is within a budget, as 0.1 + 0.2 is within 0.3.
constexpr bool affordable(double cost, double budget) { return cost <= budget * (1 + 1e-12); }

/// The nodes, in order, that the budget can pay for once `spent` is gone.
inline Nodes within_budget(const Costs& costs, Nodes nodes, double budget, double spent = 0) {
  std::size_t kept = 0;
  for (const NodeId v : nodes) {
    if (!affordable(spent + costs(v), budget)) continue;
    spent += costs(v);
    nodes[kept++] = v;
  }
  nodes.resize(kept);
  return nodes;
}

}  // namespace unknit::detail
