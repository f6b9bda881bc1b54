// What a method is: a plain struct of options that converts to `Method`, which holds whichever
// abilities it has. The problems combine those with the shared steps.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/contagion.hpp"
#include "unknit/graph/rounding.hpp"
#include "unknit/graph/supply.hpp"
#include "unknit/measures/components.hpp"
#include "unknit/measures/core.hpp"
#include "unknit/measures/strong_curve.hpp"

namespace unknit {
namespace detail {

/// One pass over the graph, in units of work: each is about one look at an edge.
inline double pass_work(const Graph& graph) {
  return graph.num_nodes() + 2.0 * static_cast<double>(graph.num_edges());
}

/// What every ability is given. With `links`, edges are removed: they then have the costs, and
/// answers hold their numbers. Its graph is directed only where direction counts: then cycles,
/// a supply or a contagion follow the arcs, and components are strong ones.
struct Task {
  const Graph& graph;
  Run& run;
  std::uint64_t seed;
  const Costs& costs = unit_costs;
  Weights weights = {};
  const Nodes* start = nullptr;  // the user's answer to improve
  bool reports = true;           // whether its answers are the call's own, or only steps
  const Links* links = nullptr;
  const Supply* supply = nullptr;        // with it, the weight that is reached is minimised
  const Contagion* contagion = nullptr;  // with it, the expected outbreak is

  /// The same task with independent random numbers, and no start.
  Task reseeded(std::uint64_t stream) const {
    Task other = *this;
    other.seed = mix(mix(seed) + stream);
    other.start = nullptr;
    return other;
  }

  /// The same task as a step towards another problem.
  Task as_step() const { return under(run); }

  /// The same step under another run, such as one that no limit stops.
  Task under(Run& other) const {
    return {graph, other, seed, costs, weights, nullptr, false, links, supply, contagion};
  }

  void record_best(double objective) const {
    if (reports) run.record_best(objective);
  }

  /// Whether a lower bound on it would be of any use, and the best that is known.
  bool wants_bound() const { return reports && run.wants_bound() && !run.proven(); }
  double bound() const { return reports && run.wants_bound() ? run.bound() : 0; }

  /// The number of nodes, or of edges, to choose from.
  NodeId num_choices() const { return links != nullptr ? links->size() : graph.num_nodes(); }

  /// For figures that take a few passes over the graph.
  Rounding rounding() const {
    return {costs, num_choices(), graph.num_nodes() + 2.0 * static_cast<double>(graph.num_edges())};
  }

  Weight total_weight() const { return weights.total(graph.num_nodes()); }

  /// Of a node of the user's, at least 1.
  double mean_weight() const {
    const double total = std::reduce(weights.selves.begin(), weights.selves.end());
    return std::max(total / std::max(graph.num_nodes(), 1U), 1.0);
  }

  Components without(std::span<const NodeId> removed) const {
    if (links != nullptr) return {*links, removed, run, weights};
    return {graph, removed, run, weights};
  }
};

/// The nodes, or the edges, that are not protected.
inline Nodes removable(const Task& task) {
  Nodes choices = all_but(task.num_choices(), {});
  std::erase_if(choices, [&](NodeId v) { return task.costs.protects(v); });
  return choices;
}

/// No set within the budget is larger.
inline std::size_t most_within(const Task& task, double budget) {
  double least = task.costs.are_unit() ? 1 : infinity;
  for (NodeId i = 0; i < task.num_choices() && !task.costs.are_unit(); ++i)
    least = std::min(least, task.costs(i));
  const bool is_known = least > 0 && task.costs.are_equal();
  return is_known ? static_cast<std::size_t>(std::min<double>(budget / least + 1, max_nodes))
                  : max_nodes;
}

/// How much of an order is needed.
struct Goal {
  NodeId max_size = 0;            // if positive, enough to leave no larger component
  std::size_t count = max_nodes;  // at most this many nodes

  bool is_met(const Graph& graph, std::span<const NodeId> removed, Run& run) const {
    if (max_size == 0) return false;
    if (graph.directed())
      return strong_rest(graph, nullptr, removed, Weights(), run).curve[0] <= max_size;
    return Components(graph, removed, run).largest() <= max_size;
  }
};

/// Orders whose prefixes are answers for every budget up to a limit.
struct Orders {
  std::vector<Nodes> orders;
  double proven = -1;  // up to this budget, the best prefix is the best answer
};

using ScoreFunction = std::function<std::vector<double>(const Task&)>;

struct Abilities {
  std::string name;

  /// Whether the published method ends with reinsertion.
  bool reinserts = false;

  /// Whether it dismantles with no node from a component that is small enough already. Its order
  /// within a component must not depend on the others.
  bool spares_small_components = false;

  /// Whether `empty_core` needs k = 2.
  bool only_two_core = false;

  /// Whether it honours costs and protected nodes.
  bool takes_costs = false;
  /// Whether its `critical` nodes for a budget begin with those for any less.
  bool is_nested = false;
  bool takes_start = false;
  bool takes_weights = false;

  /// Whether its whole answers, or else its `order`, serve a task that removes edges, with any
  /// costs.
  bool removes_edges = false;
  /// Whether it goes on until it has a proof, where it can.
  bool is_exhaustive = false;
  /// Whether it serves sources or a contagion on a directed graph, and strong components.
  bool follows_arcs = false;
  bool parts_strongly = false;

  /// Removes nodes until the core is empty.
  std::function<void(const Task&, Core&)> empty_core = {};

  /// Nodes in the order to remove them. Wherever it stops, HD goes on.
  std::function<Nodes(const Task&, const Goal&)> order = {};

  /// A centrality's score for each node.
  ScoreFunction scores = {};

  /// The same under a user's weights, or a task's supply, and for edges too.
  std::function<std::vector<double>(const Task&, std::span<const double>)> weighted_scores = {};

  /// Critical nodes for a budget, without a hop limit and with one.
  std::function<Nodes(const Task&, double budget)> critical = {};
  std::function<Nodes(const Task&, double budget, NodeId hops)> critical_within = {};
  /// The same for a task with a supply, by nodes or by edges.
  std::function<Nodes(const Task&, double budget)> cut_off = {};
  /// And for one with a contagion.
  std::function<Nodes(const Task&, double budget)> immunise = {};

  /// The same for every budget up to this one. Without a hop limit, `hops` is `any_distance`.
  std::function<Orders(const Task&, double budget, NodeId hops)> tradeoff = {};
  /// Whole answers, which need no further step.
  std::function<Nodes(const Task&, NodeId max_size)> dismantle = {};
  std::function<Nodes(const Task&, double most_reached)> cut_down = {};
  std::function<Nodes(const Task&, NodeId k)> decycle = {};
  std::function<Nodes(const Task&)> rank = {};
  /// What breaks all directed cycles, with any costs.
  std::function<Nodes(const Task&)> feedback_nodes = {};
  std::function<Nodes(const Task&)> feedback_arcs = {};
};

/// The same for every order of the nodes.
inline std::uint64_t set_hash(std::span<const NodeId> nodes) {
  std::uint64_t hash = 0;
  for (const NodeId v : nodes) hash += mix(v);
  return hash;
}

inline void require_option(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

}  // namespace detail

class Method {
 public:
  explicit Method(detail::Abilities abilities) : abilities_(std::move(abilities)) {}

  const std::string& name() const { return abilities_.name; }

  /// Internal: what the problems may ask of it.
  const detail::Abilities& _abilities() const { return abilities_; }

 private:
  detail::Abilities abilities_;
};

}  // namespace unknit
