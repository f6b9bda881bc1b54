// What a budget is spent on making small. An objective says what a set leaves, and what one node
// more or less is worth. The greedy rules, the swaps, the proofs of small budgets and the trade-off
// curve need no more.
#pragma once

#include <memory>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// Follows a set of removed nodes as it changes. An edge is priced as a node of a subdivided graph.
class Pricing {
 public:
  Pricing() = default;
  Pricing(const Pricing&) = delete;
  Pricing& operator=(const Pricing&) = delete;
  virtual ~Pricing() = default;

  virtual void remove(NodeId v) = 0;
  virtual void restore(NodeId v) = 0;

  /// The damage with v kept, less that with v removed, whichever it is now.
  virtual double price(NodeId v) = 0;

  /// About the work of `price(v)`.
  virtual double work_to_price(NodeId /*v*/) { return 1; }

  /// A figure for each node that is kept, and 0 for the others. If the objective
  /// `prices_all_at_once`, it is the price. If not, it only ranks them, within about this `work`.
  virtual const std::vector<double>& scores(double work) = 0;

  /// Marks nodes so that any set of `most` without one gains no more than its prices add up to.
  virtual std::vector<bool> accomplices(NodeId num_nodes, NodeId /*most*/) {
    return std::vector(num_nodes, true);
  }

  /// The edges that it has looked at.
  double work = 0;
};

class Objective {
 public:
  Objective() = default;
  Objective(const Objective&) = delete;
  Objective& operator=(const Objective&) = delete;
  virtual ~Objective() = default;

  virtual double damage(const Task& task, const Nodes& removed) const = 0;
  virtual std::unique_ptr<Pricing> pricing(const Task& task, const Nodes& removed) const = 0;
  virtual bool prices_all_at_once() const = 0;

  /// What `damage` takes beyond a pass over the graph.
  virtual double counting_work(const Task& /*task*/) const { return 0; }

  /// The damage after 0, 1, ... of these removals.
  virtual std::vector<double> curve(const Task& task, const Nodes& order) const {
    std::vector<double> damages(order.size() + 1, damage(task, order));
    const auto prices = pricing(task, order);
    for (std::size_t i = order.size(); i-- > 0;) {
      damages[i] = damages[i + 1] + prices->price(order[i]);
      prices->restore(order[i]);
    }
    return damages;
  }
};

}  // namespace unknit::detail
