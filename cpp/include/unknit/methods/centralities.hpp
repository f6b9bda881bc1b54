// Removal in falling order of a centrality: computed once, or, if `adaptive`, again on what is left
// after every `batch` removals.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "unknit/measures/betweenness.hpp"
#include "unknit/measures/directed_scores.hpp"
#include "unknit/measures/distances.hpp"
#include "unknit/measures/impact.hpp"
#include "unknit/measures/spectral.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/methods/draw_greedy.hpp"
#include "unknit/methods/losses.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/amount.hpp"

namespace unknit {
namespace detail {

template <class Score>
Vector score_each(const Task& task, Score score) {
  Vector scores(task.graph.num_nodes());
  task.run.for_blocks(task.graph.num_nodes(), [&](NodeId begin, NodeId end) {
    for (NodeId v = begin; v < end; ++v) scores[v] = score(v);
  });
  return scores;
}

inline Vector degrees(const Task& task) {
  const Graph& graph = task.graph;
  if (!graph.directed()) return score_each(task, [&](NodeId v) { return graph.degree(v); });
  return score_each(task, [&](NodeId v) {
    return 1.0 * count_neighbors(graph, v, way_in) * count_neighbors(graph, v, way_out);
  });
}

/// The largest h such that h neighbours have a degree of at least h.
inline Vector h_indices(const Task& task) {
  const Graph& graph = task.graph;
  return score_each(task, [&](NodeId v) {
    NodeId low = 0;
    for (NodeId high = graph.degree(v); low < high;) {
      const NodeId h = high - (high - low) / 2;
      const auto enough =
          std::ranges::count_if(graph.neighbors(v), [&](NodeId w) { return graph.degree(w) >= h; });
      if (enough >= h) {
        low = h;
      } else {
        high = h - 1;
      }
    }
    return low;
  });
}

inline Vector shells(const Task& task) {
  Vector scores(task.graph.num_nodes());
  Core core(task.graph, 1, task.run);
  for (Nodes members = all_nodes(task.graph); !core.empty();) {
    const std::size_t before = core.peeled().size();
    core.raise_k(members);
    for (const auto& leaver : core.peeled().subspan(before)) scores[leaver.node] = core.k() - 1;
  }
  return scores;
}

/// A random walk on the graph plus a ground node joined to all, whose score is then shared out
/// (Lü, Zhang, Yeung and Zhou, 2011). Without directions it has this closed form.
inline Vector leaderranks(const Task& task) {
  const double n = task.graph.num_nodes();
  const double scale = n / (2 * (static_cast<double>(task.graph.num_edges()) + n));
  return score_each(task, [&](NodeId v) { return (task.graph.degree(v) + 2.0) * scale; });
}

/// Edges go by their score for their cost, and protected ones last.
inline Vector for_their_costs(const Task& task, Vector scores) {
  if (task.costs.are_unit()) return scores;
  for (NodeId e = 0; e < scores.size(); ++e)
    scores[e] = task.costs.protects(e) ? -1 : task.costs.per_cost(scores[e], e);
  return scores;
}

inline Vector degree_products(const Task& task) {
  Vector scores(task.links->size());
  const auto degrees_by = [&](Ways way) {
    return score_each(task, [&](NodeId v) { return count_neighbors(task.graph, v, way); });
  };
  const Vector ins = degrees_by(way_in);
  const Vector outs = degrees_by(way_out);
  for (NodeId e = 0; e < scores.size(); ++e)
    scores[e] = ins[(*task.links)[e].u] * outs[(*task.links)[e].v];
  return for_their_costs(task, std::move(scores));
}

inline Nodes adaptive_edge_order(const Task& task, const Goal& goal, const ScoreFunction& score,
                                 std::size_t batch) {
  Nodes order;
  Nodes left = task.links->others({});
  Links links = *task.links;
  while (!left.empty() && order.size() < goal.count && !task.run.out_of_time()) {
    if (goal.is_met(links.graph(), {}, task.run)) break;
    task.run.advance(order.size(), std::min<std::size_t>(goal.count, task.links->size()));
    const Run::Subtask quiet(task.run);
    const std::uint64_t seed = order.empty() ? task.seed : mix(task.seed) + order.size();
    const Costs costs = task.costs.restricted(left);
    const Task rest{links.graph(), task.run, seed, costs, {}, nullptr, true, &links};
    Nodes top = highest_first(score(rest), batch, seed, task.run);
    std::erase_if(top, [&](NodeId e) { return costs.protects(e); });
    if (top.empty()) break;
    for (const NodeId e : top) order.push_back(std::exchange(left[e], no_node));
    std::erase(left, no_node);
    links = links.without(top, task.run);
  }
  return order;
}

inline Nodes adaptive_order(const Task& task, const Goal& goal, const ScoreFunction& score,
                            std::size_t batch) {
  if (task.links != nullptr) return adaptive_edge_order(task, goal, score, batch);
  Nodes order;
  Nodes left = all_nodes(task.graph);
  Graph graph = task.graph;
  while (graph.num_edges() > 0 && order.size() < goal.count && !task.run.out_of_time()) {
    if (goal.is_met(graph, {}, task.run)) break;
    task.run.advance(order.size(), std::min<std::size_t>(goal.count, task.graph.num_nodes()));
    const Run::Subtask quiet(task.run);
    const std::uint64_t seed = order.empty() ? task.seed : mix(task.seed) + order.size();
    const Nodes top = highest_first(score({graph, task.run, seed}), batch, seed, task.run);
    for (const NodeId v : top) order.push_back(std::exchange(left[v], no_node));
    std::erase(left, no_node);
    graph = induced_subgraph(graph, other_nodes(graph, top), task.run);
  }
  return order;
}

inline Vector impacts(const Task& task, std::span<const double> weights) {
  if (task.contagion != nullptr) {
    Vector savings = single_savings(task);
    for (const NodeId v : task.links == nullptr ? task.contagion->sources : Nodes()) savings[v] = 0;
    return savings;
  }
  if (task.supply != nullptr) {
    Vector losses = single_losses(task);
    for (double& loss : losses) loss /= task.supply->scale;
    for (const NodeId v : task.links == nullptr ? task.supply->sources : Nodes()) losses[v] = 0;
    return losses;
  }
  if (task.links == nullptr) return impacts(task.graph, weights, task.run);
  Vector behind(task.links->size());
  for (NodeId v = 0; v < task.graph.num_nodes(); ++v)
    behind.push_back(weights.empty() ? 1 : weights[v]);
  Vector scores = impacts(subdivided(task).graph, behind, task.run);
  scores.resize(task.links->size());
  return scores;
}

inline Method centrality_method(std::string name, bool adaptive, Amount batch,
                                const ScoreFunction& score, bool scores_edges = false) {
  require_option(batch._is_share() || batch._of(0) >= 1, "batch must be at least 1");
  const auto order = [=](const Task& task, const Goal& goal) {
    if (adaptive)
      return adaptive_order(task, goal, score,
                            std::max<std::size_t>(1, batch._of(task.num_choices())));
    const Vector scores = score(task);
    // A centrality cut short may have told no two nodes apart yet.
    if (task.run.out_of_time() &&
        std::ranges::adjacent_find(scores, std::not_equal_to()) == scores.end())
      return Nodes();
    return highest_first(scores, goal.count, task.seed, task.run);
  };
  return Method(
      {.name = std::move(name), .removes_edges = scores_edges, .order = order, .scores = score});
}

/// For a method whose scores follow the arcs, where a task has them.
inline Method along_arcs(const Method& method) {
  Abilities can = method._abilities();
  can.follows_arcs = can.parts_strongly = true;
  return Method(std::move(can));
}

}  // namespace detail

/// An edge's score is the product of its ends' degrees. With directions, a node's is its in-degree
/// times its out-degree, and an arc's is its tail's in-degree times its head's out-degree.
struct Degree {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    const auto score = [](const detail::Task& task) {
      return task.links != nullptr ? detail::degree_products(task) : detail::degrees(task);
    };
    detail::Abilities can =
        detail::centrality_method("degree", adaptive, batch, score, true)._abilities();
    if (adaptive && batch._of(0) == 1) {
      can.order = [by_edges = can.order](const detail::Task& task, const detail::Goal& goal) {
        return task.links != nullptr ? by_edges(task, goal)
                                     : detail::highest_degree_order(task, goal);
      };
    }
    return detail::along_arcs(Method(std::move(can)));
  }
};

struct HIndex {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    return detail::centrality_method("h_index", adaptive, batch, detail::h_indices);
  }
};

struct KShell {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    return detail::centrality_method("kshell", adaptive, batch, detail::shells);
  }
};

struct PageRank {
  bool adaptive = false;
  Amount batch = 1;
  double damping = 0.85;
  operator Method() const {
    detail::require_option(damping >= 0 && damping <= 0.9999, "damping must be from 0 to 0.9999");
    const auto score = [*this](const detail::Task& task) {
      const auto solve = task.graph.directed() ? detail::directed_pagerank : detail::pagerank;
      return solve(task.graph, damping, task.run);
    };
    return detail::along_arcs(detail::centrality_method("pagerank", adaptive, batch, score));
  }
};

struct LeaderRank {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    return detail::centrality_method("leaderrank", adaptive, batch, detail::leaderranks);
  }
};

struct Authority {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    const auto score = [](const detail::Task& task) {
      return task.graph.directed() ? detail::directed_authority(task.graph, task.run)
                                   : detail::authority(task.graph, task.run);
    };
    return detail::along_arcs(detail::centrality_method("authority", adaptive, batch, score));
  }
};

struct Closeness {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    const auto score = [](const detail::Task& task) {
      return detail::closeness(task.graph, task.run);
    };
    return detail::along_arcs(detail::centrality_method("closeness", adaptive, batch, score));
  }
};

struct Betweenness {
  bool adaptive = false;
  Amount batch = 1;
  std::optional<NodeId> samples = {};  ///< Estimate from this many random sources.
  std::optional<NodeId> hops = {};     ///< Count only paths of at most this many edges.
  operator Method() const {
    detail::require_option(samples != 0U, "samples must be at least 1");
    detail::require_option(hops != 0U, "hops must be at least 1");
    const auto score = [*this](const detail::Task& task) {
      detail::Random random(task.seed);
      return detail::for_their_costs(
          task, detail::betweenness(task.graph, hops.value_or(detail::any_distance),
                                    samples.value_or(0), random, task.run, {task.links}));
    };
    return detail::along_arcs(
        detail::centrality_method("betweenness", adaptive, batch, score, true));
  }
};

/// The pairs that a node's removal alone would part, or the weight that it would cut off, or spare
/// an outbreak.
struct Impact {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    const auto weighted = [](const detail::Task& task, std::span<const double> weights) {
      return detail::impacts(task, weights);
    };
    const auto plain = [weighted](const detail::Task& task) { return weighted(task, {}); };
    detail::Abilities can =
        detail::centrality_method("impact", adaptive, batch, plain)._abilities();
    can.weighted_scores = weighted;
    can.follows_arcs = true;
    can.order = [plain = can.order, again = adaptive](const detail::Task& task,
                                                      const detail::Goal& goal) {
      if (!again || (task.supply == nullptr && task.contagion == nullptr)) return plain(task, goal);
      const auto greedy = task.supply ? detail::cut_off_greedily : detail::immunise_greedily;
      return greedy(task, static_cast<double>(goal.count));
    };
    return Method(std::move(can));
  }
};

struct RandomOrder {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    const auto score = [](const detail::Task& task) {
      detail::Random random(task.seed, 1);
      std::vector<double> scores(task.num_choices());
      for (double& value : scores) value = random.uniform();
      return scores;
    };
    // Drawing again after each batch gives a uniform order too, so one draw serves for both.
    return detail::along_arcs(detail::centrality_method("random", false, batch, score, true));
  }
};

}  // namespace unknit
