// Belief-propagation-guided decimation (Zhou, 2013; Mugisha and Zhou, 2016).
//
// Arc i->j carries a, the probability that i is removed, and r, that it is a root. Over i's other
// neighbours k, with P = prod(a + r) and Q = sum((1 - a) / (a + r)), they are in the ratio
// a : r : 1 = e^-x : P : e^-x + P (1 + Q). P and Q are taken once over all neighbours, and j's own
// term is divided or subtracted out, so an update is linear in the degree. Each round sweeps, then
// removes the nodes that are likeliest to be removed. With costs, a node's x is in proportion to
// its cost.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "unknit/methods/corehd.hpp"
#include "unknit/methods/messages.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit {

struct BPD {
  double x = 12;            ///< How much a removal costs, as an inverse temperature.
  double new_weight = 0.9;  ///< The weight of a new message against the old.
  NodeId first_sweeps = 100;
  NodeId sweeps = 10;      ///< In each later round.
  double fraction = 0.01;  ///< The share of the current core that a round removes.
  operator Method() const;
};

namespace detail {

class Beliefs {
 public:
  Beliefs(const Task& task, Core& core, const BPD& options)
      : task_(task),
        random_(task.seed),
        graph_(core, sizeof(Message), random_, task.run),
        messages_(graph_.num_arcs()),
        removal_(removal_weight(options.x)),
        new_weight_(static_cast<float>(options.new_weight)) {
    if (!task.costs.are_unit()) {
      const double unit = message_unit(task, core);
      for (NodeId v = 0; v < task.graph.num_nodes(); ++v)
        removals_.push_back(removal_weight(options.x * (task.costs(v) / unit)));
    }
    for (Message& message : messages_) {
      const auto a = static_cast<float>(0.1 + 0.4 * random_.uniform());
      message = {1 - a, a + static_cast<float>(0.1 + 0.4 * random_.uniform())};
    }
  }

  void sweep() {
    graph_.sweep([&](NodeId i) { update(i); });
  }

  /// The `count` nodes that are likeliest to be removed.
  Nodes likeliest(std::size_t count, Run& run) {
    std::vector<double> scores(graph_.size());
    graph_.sweep([&](NodeId i) {
      const auto [product, sum] = gather(i);
      // Hubs that are all but certain to go are ranked by degree.
      scores[i] = product > least_product ? -product * (1 + sum) * (removal_ / removal(i))
                                          : graph_.end(i) - graph_.begin(i);
      if (task_.costs.protects(graph_.node(i))) scores[i] = -infinity;
    });
    Nodes nodes = highest_first(scores, count, random_.next(), run);
    for (NodeId& i : nodes) i = graph_.node(i);
    return nodes;
  }

  void shrink(const Core& core) { graph_.shrink(core, messages_); }

 private:
  using Arc = MessageGraph::Arc;
  struct Message {
    float kept;      // 1 - a
    float unlinked;  // a + r, which is at least e^-x / (degree + 2)
  };
  // Floors that keep hubs from underflowing, and every number out of the slow subnormal range.
  static constexpr double least_product = 1e-200;
  static constexpr double least_kept = 1e-30;

  /// Rounded, as libraries disagree on the last digit.
  static float removal_weight(double x) {
    constexpr double dearest = 60;  // a float holds no less, and the node is as good as protected
    return static_cast<float>(std::exp(-std::min(x, dearest)));
  }

  double removal(NodeId i) const {
    return removals_.empty() ? removal_ : removals_[graph_.node(i)];
  }

  std::pair<double, double> gather(NodeId i) const {
    double product = 1;
    double sum = 0;
    for (Arc arc = graph_.begin(i); arc < graph_.end(i); ++arc) {
      const double unlinked = messages_[arc].unlinked;
      product = std::max(product * unlinked, least_product);
      sum += messages_[arc].kept / unlinked;
    }
    return {product, sum};
  }

  void update(NodeId i) {
    const auto [product, sum] = gather(i);
    const double own_removal = removal(i);
    for (Arc arc = graph_.begin(i); arc < graph_.end(i); ++arc) {
      prefetch(&messages_[graph_.reply_ahead(arc, lookahead)]);
      // All three weights are multiplied by this arc's (a + r)^2, which saves two divisions.
      const double unlinked = messages_[arc].unlinked;
      const double removed = own_removal * unlinked * unlinked;
      const double root = product * unlinked;
      const double kept = root + product * std::max(sum * unlinked - messages_[arc].kept, 0.0);
      const double scale = new_weight_ / (removed + kept);
      Message& reply = messages_[graph_.reply(arc)];
      reply.kept = static_cast<float>((1 - new_weight_) * reply.kept + kept * scale + least_kept);
      reply.unlinked =
          static_cast<float>((1 - new_weight_) * reply.unlinked + (removed + root) * scale);
    }
  }

  const Task& task_;
  Random random_;
  MessageGraph graph_;
  Buffer<Message> messages_;
  double removal_;
  std::vector<float> removals_;  // for each node, if there are costs
  double new_weight_;
};

inline void decimate(const Task& task, Core& core, const BPD& options) {
  Beliefs beliefs(task, core, options);
  const NodeId size = core.size();
  for (NodeId sweeps = options.first_sweeps; !core.empty(); sweeps = options.sweeps) {
    for (NodeId i = 0; i < sweeps && !task.run.out_of_time(); ++i) beliefs.sweep();
    const auto count = static_cast<std::size_t>(std::max(1.0, options.fraction * core.size()));
    const Nodes chosen = beliefs.likeliest(count, task.run);
    if (task.run.out_of_time()) break;
    if (chosen.empty() || task.costs.protects(chosen[0])) break;
    for (const NodeId v : chosen) {
      if (core.contains(v) && !task.costs.protects(v)) core.remove(v);
    }
    beliefs.shrink(core);
    task.run.advance(size - core.size(), size);
  }
  finish_core(task, core);
}

}  // namespace detail

inline BPD::operator Method() const {
  detail::require_option(x > 0 && x <= 50, "x must be above 0 and at most 50");
  detail::require_option(new_weight > 0 && new_weight <= 1,
                         "new_weight must be above 0 and at most 1");
  detail::require_option(first_sweeps >= 1 && sweeps >= 1,
                         "first_sweeps and sweeps must be at least 1");
  detail::require_option(fraction > 0 && fraction <= 1, "fraction must be above 0 and at most 1");
  return Method({.name = "bpd",
                 .reinserts = true,
                 .only_two_core = true,
                 .takes_costs = true,
                 .empty_core = [*this](const detail::Task& task, detail::Core& core) {
                   detail::decimate(task, core, *this);
                 }});
}

}  // namespace unknit
