// The options and the result that all problems share.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/search/auto.hpp"

namespace unknit {

struct Options {
  Method method = Auto{};
  std::uint64_t seed = 0;
  /// Seconds. A method cut short still gives a valid answer.
  std::optional<double> time_limit = {};
  unsigned threads = 0;  ///< 0 is every core that the process may use.
  Hook hook = {};
  /// For `dismantle` and `rank`. Unset is as the method was published.
  std::optional<bool> reinsert = {};
  std::vector<double> costs = {};                 ///< One a node. Without them, each costs 1.
  std::vector<NodeId> protected_nodes = {};       ///< Never removed.
  std::optional<std::vector<NodeId>> start = {};  ///< For `Auto`: an answer to improve.
  /// Whether the time limit and the hook may stop the measuring of the answer too, which leaves
  /// `objective` NaN. Counting pairs within hops can take far longer than finding the nodes.
  bool objective_is_optional = false;
};

/// Thrown when the protected nodes alone break the goal.
struct Infeasible : std::invalid_argument {
  explicit Infeasible(std::vector<NodeId> culprits)
      : std::invalid_argument("the goal cannot be met: it is broken by the " +
                              std::to_string(culprits.size()) + " protected nodes joined to node " +
                              std::to_string(culprits.at(0))),
        nodes(std::move(culprits)) {}
  std::vector<NodeId> nodes;  ///< A connected set of protected nodes that is at fault.
};

struct Result {
  std::vector<NodeId> nodes;  ///< In removal order.
  double objective = 0;
  double seconds = 0;
  StoppedBy stopped_by = StoppedBy::completion;
  bool proven = false;  ///< Whether the answer is known to be optimal.
};

namespace detail {

inline void require_service(bool serves, const Method& method, const std::string& what) {
  if (!serves) {
    throw std::invalid_argument("method '" + method.name() + "' does not serve " + what +
                                "; 'auto' does");
  }
}

/// Throws if a component of the k-core of the protected nodes has more than `max_size` nodes.
inline void require_feasible(const Task& task, const Options& options, NodeId k, NodeId max_size) {
  if (options.protected_nodes.empty()) return;
  const Core core(task.graph, k, task.run, other_nodes(task.graph, options.protected_nodes));
  Ball ball(task.graph);
  for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
    if (!core.contains(v)) ball.block(v);
  }
  for_each_component(task.graph, ball, task.run, [&](std::span<const NodeId> nodes) {
    if (nodes.size() > max_size) throw Infeasible({nodes.begin(), nodes.end()});
  });
}

/// Runs `find_nodes(task)` under the options' limits, then `objective(nodes, task)`.
template <class FindNodes, class Objective>
Result solve(const Graph& graph, const Options& options, FindNodes find_nodes,
             Objective objective) {
  const Costs costs(graph, options.costs, options.protected_nodes);
  require_service(costs.are_unit() || options.method._abilities().takes_costs, options.method,
                  "costs or protected nodes");
  require_option(options.reinsert != false || !options.method._abilities().dismantle,
                 "method 'auto' always reinserts; 'corehd' and the others need not");
  if (options.start) {
    require_service(options.method._abilities().takes_start, options.method, "a start");
    Run checking({.threads = 1});
    require_distinct_nodes(graph, *options.start, checking);
    require_option(costs.total(*options.start) < infinity, "start has a protected node");
  }
  constexpr std::uint64_t least_bytes_a_node = 14;  // CoreHD's, the leanest method
  require_memory(least_bytes_a_node * graph.num_nodes(), "solving on a graph of this size",
                 graph.offsets().size_bytes() + graph.targets().size_bytes());
  Run run({options.threads, options.hook}, options.time_limit);
  run.wrap_up_if_interrupted();
  return run.supervise([&] {
    Result result{find_nodes(
        Task{graph, run, options.seed, costs, {}, options.start ? &*options.start : nullptr})};
    result.proven = run.proven();
    const auto measure = [&](Run& under) {
      if (!run.settled()) run.settle(objective(result.nodes, {graph, under, options.seed, costs}));
    };
    result.stopped_by = run.stopped_by();
    if (options.objective_is_optional) {
      run.try_in_time([&] { measure(run); });
    } else {
      run.try_to_improve([&] { measure(run); });
      Run after_interrupt({options.threads});
      measure(after_interrupt);
    }
    if (run.stopped_by() == StoppedBy::interrupt) result.stopped_by = StoppedBy::interrupt;
    result.objective = run.settled().value_or(std::numeric_limits<double>::quiet_NaN());
    result.seconds = run.seconds();
    return result;
  });
}

template <class FindNodes>
Result solve(const Graph& graph, const Options& options, FindNodes find_nodes) {
  return solve(graph, options, find_nodes,
               [](const Nodes& nodes, const Task& task) { return task.costs.total(nodes); });
}

}  // namespace detail
}  // namespace unknit
