// The options and the result that all problems share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/measures/plan.hpp"
#include "unknit/search/auto.hpp"

namespace unknit {

enum class Remove : std::uint8_t { nodes, edges };

struct Options {
  Method method = Auto{};
  std::uint64_t seed = 0;
  /// Seconds. A method cut short still gives a valid answer.
  std::optional<double> time_limit = {};
  unsigned threads = 0;  ///< 0 is every core that the process may use.
  Hook hook = {};
  /// For `dismantle` and `rank`. Unset is as the method was published.
  std::optional<bool> reinsert = {};
  /// One a node, or one for each of `edges(graph)` if those are removed. Without them, each is 1.
  std::vector<double> costs = {};
  std::vector<NodeId> protected_nodes = {};       ///< Never removed.
  std::optional<std::vector<NodeId>> start = {};  ///< For `Auto`: an answer to improve.
  /// Whether the time limit and the hook may stop the measuring of the answer too, which leaves
  /// `objective` NaN. Counting pairs within hops can take far longer than finding the nodes.
  bool objective_is_optional = false;
  /// One a node: a component's size is their sum, and a pair counts their product.
  std::vector<double> weights = {};
  Remove remove = Remove::nodes;  ///< For `dismantle`, `decycle` and `rank`.
  std::vector<Edge> protected_edges = {};
  std::optional<std::vector<Edge>> start_edges = {};
  /// With these, which are never removed, the weight that has a path from one is minimised.
  std::optional<std::vector<NodeId>> sources = {};
  /// Or one capacity a node: a component is served up to the sum of its capacities.
  std::vector<double> supply = {};
  std::size_t alternatives = 0;  ///< For the critical calls: how many of the next best to list.
  /// For the critical calls: the chance that an edge passes an infection on, or one for each of
  /// `edges(graph)`. The expected outbreak is then minimised, from `sources` or a random node.
  std::vector<double> transmission = {};
  /// Whether the components of a directed graph are its strong ones. With this, with sources or a
  /// transmission, and in `decycle`, its edges are `arcs(graph)`.
  bool strong = false;
};

/// Thrown when what cannot be removed breaks the goal by itself.
struct Infeasible : std::invalid_argument {
  explicit Infeasible(std::vector<NodeId> culprits, Remove remove = Remove::nodes)
      : std::invalid_argument(
            "the goal cannot be met: it is broken by the " + std::to_string(culprits.size()) +
            (remove == Remove::nodes ? " protected nodes joined to node "
                                     : " nodes that no removal can part from node ") +
            std::to_string(culprits.at(0))),
        nodes(std::move(culprits)) {}
  /// A connected set that is at fault: protected nodes, or nodes that protected edges join. A
  /// directed cycle is in its order.
  std::vector<NodeId> nodes;
};

/// One of the next best sets. Its fields mean what a `Result`'s do.
struct Alternative {
  std::vector<NodeId> nodes;
  std::vector<Edge> edges;
  double objective = 0;
  std::optional<double> reached;
  std::optional<double> cut_off;
};

struct Result {
  std::vector<NodeId> nodes;  ///< In removal order.
  double objective = 0;
  double seconds = 0;
  StoppedBy stopped_by = StoppedBy::completion;
  bool proven = false;           ///< Whether the answer is known to be optimal.
  std::vector<Edge> edges = {};  ///< In removal order, if edges are removed.
  /// No answer has a lower objective. If the answer is proven, it is the objective.
  std::optional<double> lower_bound = {};
  /// With sources or a supply: the weight that is served, and that which has lost it.
  std::optional<double> reached = {};
  std::optional<double> cut_off = {};
  std::vector<Alternative> alternatives = {};  ///< Best first.
  bool alternatives_are_proven = false;
  std::optional<Outbreak> outbreak = {};  ///< With a transmission. Its last value is the objective.
};

namespace detail {

inline void require_service(bool serves, const Method& method, const std::string& what) {
  if (!serves) {
    throw std::invalid_argument("method '" + method.name() + "' does not serve " + what +
                                "; 'auto' does");
  }
}

/// Throws if a component of the k-core of the protected nodes is larger than `max_size`.
inline void require_feasible(const Task& task, const Options& options, NodeId k, NodeId max_size) {
  if (options.protected_nodes.empty()) return;
  const Core core(task.graph, k, task.run, other_nodes(task.graph, options.protected_nodes));
  Ball ball(task.graph);
  for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
    if (!core.contains(v)) ball.block(v);
  }
  for_each_component(task.graph, ball, task.run, [&](std::span<const NodeId> nodes) {
    Weight size = 0;
    for (const NodeId v : nodes) size += task.weights(v);
    if (size > max_size) throw Infeasible({nodes.begin(), nodes.end()});
  });
}

/// Throws if what is protected has a strong component larger than `max_size`.
inline void require_feasible_strongly(const Task& task, Remove remove, Weight max_size) {
  if (task.costs.are_unit() && task.weights.values.empty() && max_size > 0) return;
  Remainder(task.graph, task.links, removable(task))
      .for_strong_components(task.run, [&](auto nodes) {
        Weight size = 0;
        for (const NodeId v : nodes) size += task.weights(v);
        if (size > max_size) throw Infeasible({nodes.begin(), nodes.end()}, remove);
      });
}

inline bool has_supply(const Options& options) {
  return (options.sources && options.transmission.empty()) || !options.supply.empty();
}

inline std::optional<Supply> supply_of(const Graph& graph, const Options& options,
                                       std::optional<NodeId> hops = {}) {
  if (!has_supply(options)) return {};
  return Supply(graph, options.weights, options.sources, options.supply, hops);
}

/// What a search weighs by. A supply or a contagion has its own.
inline std::span<const double> size_weights(const Options& options) {
  return has_supply(options) || !options.transmission.empty() ? std::span<const double>()
                                                              : options.weights;
}

inline void check_options(const Graph& graph, const Options& options) {
  const Abilities& can = options.method._abilities();
  const bool flows = options.sources || !options.transmission.empty();
  require_service(!options.strong || (can.parts_strongly && !can.is_exhaustive), options.method,
                  "strong components");
  require_service(!flows || !graph.directed() || can.follows_arcs, options.method,
                  "a directed graph");
  const bool by_edges = options.remove == Remove::edges;
  require_option(by_edges || (options.protected_edges.empty() && !options.start_edges),
                 "protected_edges and start_edges need remove = Remove::edges");
  require_option(!by_edges || (options.protected_nodes.empty() && !options.start),
                 "protected_nodes and start do not apply where edges are removed");
  const bool are_unit = options.costs.empty() && options.protected_nodes.empty();
  const bool spreads = !options.transmission.empty();
  require_service(!spreads || ((can.immunise || can.order) && !can.is_exhaustive), options.method,
                  "a transmission");
  require_service(!by_edges || can.removes_edges || (has_supply(options) && can.cut_off) ||
                      (spreads && can.immunise),
                  options.method, "removing edges");
  require_service(
      by_edges || are_unit || can.takes_costs || (graph.directed() && can.feedback_nodes),
      options.method, "costs or protected nodes");
  require_service(!has_supply(options) || can.cut_off || can.order, options.method,
                  "sources or a supply");
  require_service(size_weights(options).empty() || can.takes_weights, options.method, "weights");
  require_service(can.takes_start || (!options.start && !options.start_edges), options.method,
                  "a start");
  require_option(options.reinsert != false || !can.dismantle,
                 "this method always reinserts; 'corehd' and the others need not");
}

/// What a call's `Task` views.
class Setting {
 public:
  Setting(const Graph& graph, const Options& options, const Supply* supply, Run& run)
      : graph_(graph), options_(options), supply_(supply) {
    if (!options.transmission.empty())
      contagion_.emplace(graph, options.transmission, options.weights, options.sources, run);
    if (options.remove == Remove::edges) {
      links_ = contagion_ ? &contagion_->links : &own_links_.emplace(graph, run);
      const Links& links = *links_;
      costs_ =
          Costs(links.size(), options.costs, links.numbers(options.protected_edges, true), "edge");
      if (options.start_edges) start_ = links.numbers(*options.start_edges);
    } else {
      Nodes kept = options.protected_nodes;
      if (options.sources)
        kept.insert(kept.end(), options.sources->begin(), options.sources->end());
      costs_ = Costs(graph.num_nodes(), options.costs, kept);
      start_ = options.start;
      if (start_) require_distinct_nodes(graph, *start_, run);
    }
    require_option(!start_ || costs_.total(*start_) < infinity,
                   links_ != nullptr ? "start has a protected edge"
                                     : "start has a protected node, or a source");
  }

  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;

  Task task(Run& run, Weights weights) const {
    return {graph_,        run,
            options_.seed, costs_,
            weights,       start_ ? &*start_ : nullptr,
            true,          links_,
            supply_,       contagion_ ? &*contagion_ : nullptr};
  }

 private:
  const Graph& graph_;
  const Options& options_;
  const Supply* supply_;
  std::optional<Contagion> contagion_;
  std::optional<Links> own_links_;
  const Links* links_ = nullptr;
  Costs costs_;
  std::optional<Nodes> start_;
};

/// Measures what is reached, and puts edges in the place of their numbers.
inline void finish(Result& result, const Task& task) {
  if (task.supply != nullptr) {
    const Spent left = reached_after(task, result.nodes);
    result.reached = left.value() / task.supply->scale;
    result.cut_off = (reached_after(task, {}) - left).value() / task.supply->scale;
  }
  for (const NodeId e : task.links != nullptr ? std::exchange(result.nodes, {}) : Nodes())
    result.edges.push_back((*task.links)[e]);
}

/// Runs `find(task)` under the options' limits, then `objective(removed, task)`. One of the
/// search's own values is `unit` of that.
template <class Find, class Objective>
Result solve(const Graph& graph, const Options& options, const WholeWeights& weights, double unit,
             const std::optional<Supply>& supply, Find find, Objective objective) {
  check_options(graph, options);
  constexpr std::uint64_t least_bytes_a_node = 14;  // CoreHD's, the leanest method
  require_memory(least_bytes_a_node * graph.num_nodes(), "solving on a graph of this size",
                 graph.offsets().size_bytes() + graph.targets().size_bytes());
  Run run({options.threads, options.hook}, options.time_limit);
  run.wrap_up_if_interrupted();
  run.set_best_unit(unit);
  run.set_bound_unit(weights.is_exact() && options.transmission.empty() ? unit : 0);
  return run.supervise([&] {
    const Setting setting(graph, options, supply ? &*supply : nullptr, run);
    const Task task = setting.task(run, weights.view());
    Result result{find(task)};
    std::optional<double> value =
        options.weights.empty() && !supply && !task.contagion ? run.settled() : std::nullopt;
    const auto measure = [&](Run& under) {
      if (!value) value = objective(result.nodes, setting.task(under, {}));
    };
    result.proven = run.proven();
    result.stopped_by = run.stopped_by();
    if (options.objective_is_optional && task.contagion == nullptr) {
      run.try_in_time([&] { measure(run); });
    } else {
      run.try_to_improve([&] { measure(run); });
      Run after_interrupt({options.threads});
      measure(after_interrupt);
    }
    if (value) {
      run.set_best_unit(1);
      run.settle(*value);
    }
    if (run.stopped_by() == StoppedBy::interrupt) result.stopped_by = StoppedBy::interrupt;
    result.objective = value.value_or(std::numeric_limits<double>::quiet_NaN());
    result.proven = result.proven && (weights.is_exact() || result.objective == 0) &&
                    (task.contagion == nullptr || task.contagion->is_certain);
    result.lower_bound = result.proven ? result.objective : run.lower_bound();
    result.proven = result.proven || result.lower_bound >= result.objective;
    Run unwatched({.threads = 1});
    finish(result, task.under(unwatched));
    result.seconds = run.seconds();
    return result;
  });
}

inline void require_plain_call(const Options& options) {
  require_option(options.alternatives == 0, "only the critical calls list alternatives");
  require_option(options.transmission.empty(),
                 "only the critical calls and tradeoff take a transmission");
}

/// The objective is the cost.
template <class Find>
Result solve(const Graph& graph, const Options& options, const WholeWeights& weights,
             const std::optional<Supply>& supply, Find find) {
  require_plain_call(options);
  return solve(graph, options, weights, 1, supply, find,
               [](const Nodes& nodes, const Task& task) { return task.costs.total(nodes); });
}

}  // namespace detail
}  // namespace unknit
