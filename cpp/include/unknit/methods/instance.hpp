// A task's graph and values, held together; and a task of removing edges as one of removing nodes,
// in which an edge is a node of weight 0 between two protected ones.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// Owns what a `Task` views. With `links`, its edges are removed and have the costs.
struct Instance {
  Graph graph;
  Costs costs;
  std::vector<Weight> weights;
  std::vector<Weight> selves;
  std::optional<Links> links = {};
  std::optional<Supply> supply = {};

  /// `reports` says that the values of its answers are the call's own.
  Task task(Run& run, std::uint64_t seed, bool reports = false) const {
    return {graph,
            run,
            seed,
            costs,
            {weights, selves},
            nullptr,
            reports,
            links ? &*links : nullptr,
            supply ? &*supply : nullptr};
  }
};

/// What a pass costs on a subdivided graph, in passes over the graph itself.
inline constexpr double subdividing_passes = 3;

inline Graph subdivided_edges(const Links& links, Run& run) {
  const NodeId m = links.size();
  Rows rows{{0}, {}};
  rows.targets.reserve(std::size_t{4} * m);
  for (NodeId e = 0; e < m; ++e) {
    if (now_and_then(e)) run.check();
    rows.targets.insert(rows.targets.end(), {m + links[e].u, m + links[e].v});
    rows.offsets.push_back(rows.targets.size());
  }
  for (NodeId v = 0; v < links.graph().num_nodes(); ++v) {
    if (now_and_then(v)) run.check();
    rows.targets.insert(rows.targets.end(), links.around(v).begin(), links.around(v).end());
    rows.offsets.push_back(rows.targets.size());
  }
  return std::move(rows).freeze();
}

inline Graph subdivided_arcs(const Links& links, Run& run) {
  const NodeId m = links.size();
  std::vector<Edge> halves;
  for (NodeId e = 0; e < m; ++e)
    halves.insert(halves.end(), {{m + links[e].u, e}, {e, m + links[e].v}});
  return build_digraph(m + links.graph().num_nodes(), halves, run);
}

/// Edge e is node e, and the task's own nodes follow. So an answer to one is an answer to the
/// other.
inline Instance subdivided(const Task& task) {
  const Links& links = *task.links;
  const NodeId m = links.size();
  const NodeId n = task.graph.num_nodes();
  require_memory(std::uint64_t{40} * m + std::uint64_t{24} * n, "searching this graph's edges");
  Instance result{
      task.graph.directed() ? subdivided_arcs(links, task.run) : subdivided_edges(links, task.run),
      {},
      std::vector<Weight>(m, 0),
      {}};
  std::vector<double> costs(m + n, infinity);
  for (NodeId e = 0; e < m; ++e) costs[e] = task.costs(e);
  for (NodeId v = 0; v < n; ++v) result.weights.push_back(task.weights(v));
  if (!task.weights.selves.empty()) result.selves = result.weights;
  if (task.supply != nullptr) result.supply = task.supply->behind(m);
  result.costs = Costs(std::move(costs));
  return result;
}

/// Returns `solve(task)`, for the task itself if it removes nodes.
template <class Solve>
auto by_nodes(const Task& task, Solve solve) {
  if (task.links == nullptr) return solve(task);
  const Instance instance = subdivided(task);
  Task same = instance.task(task.run, task.seed, task.reports);
  same.start = task.start;
  return solve(same);
}

}  // namespace unknit::detail
