// The options and the result that all problems share.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/methods/auto.hpp"

namespace unknit {

struct Options {
  Method method = Auto{};
  std::uint64_t seed = 0;
  std::optional<double> time_limit =
      {};                ///< Seconds. A method cut short still gives a valid answer.
  unsigned threads = 0;  ///< 0 is every core that the process may use.
  Hook hook = {};
  std::optional<bool> reinsert =
      {};  ///< For `dismantle` and `rank`. Unset is as the method was published.
  std::vector<double> costs = {};            ///< One a node. Without them, each costs 1.
  std::vector<NodeId> protected_nodes = {};  ///< Never removed.
};

struct Result {
  std::vector<NodeId> nodes;  ///< In removal order.
  double objective = 0;
  double seconds = 0;
  StoppedBy stopped_by = StoppedBy::completion;
};

namespace detail {

inline void require_service(bool serves, const Method& method, const std::string& what) {
  if (!serves) {
    throw std::invalid_argument("method '" + method.name() + "' does not serve " + what +
                                "; 'auto' does");
  }
}

/// Runs `find_nodes(task)` under the options' limits, then `objective(nodes, task)` whatever they
/// are.
template <class FindNodes, class Objective>
Result solve(const Graph& graph, const Options& options, FindNodes find_nodes,
             Objective objective) {
  const Costs costs(graph, options.costs, options.protected_nodes);
  require_service(costs.are_unit() || options.method._abilities().takes_costs, options.method,
                  "costs or protected nodes");
  Run run({options.threads, options.hook}, options.time_limit);
  return run.supervise([&] {
    Result result{find_nodes(Task{graph, run, options.seed, costs})};
    result.stopped_by = run.stopped_by();
    Run after_interrupt({options.threads});
    const bool interrupted = result.stopped_by == StoppedBy::interrupt;
    result.objective =
        objective(result.nodes, {graph, interrupted ? after_interrupt : run, options.seed, costs});
    result.seconds = run.seconds();
    run.conclude(result.objective);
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
