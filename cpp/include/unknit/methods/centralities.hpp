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
#include "unknit/measures/distances.hpp"
#include "unknit/measures/spectral.hpp"
#include "unknit/methods/corehd.hpp"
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
  return score_each(task, [&](NodeId v) { return task.graph.degree(v); });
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

inline Nodes adaptive_order(const Task& task, const Goal& goal, const ScoreFunction& score,
                            std::size_t batch) {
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

inline Method centrality_method(std::string name, bool adaptive, Amount batch,
                                const ScoreFunction& score) {
  require_option(batch._is_share() || batch._of(0) >= 1, "batch must be at least 1");
  const auto order = [=](const Task& task, const Goal& goal) {
    if (adaptive)
      return adaptive_order(task, goal, score,
                            std::max<std::size_t>(1, batch._of(task.graph.num_nodes())));
    const Vector scores = score(task);
    // A centrality cut short may have told no two nodes apart yet.
    if (task.run.out_of_time() &&
        std::ranges::adjacent_find(scores, std::not_equal_to()) == scores.end())
      return Nodes();
    return highest_first(scores, goal.count, task.seed, task.run);
  };
  return Method({.name = std::move(name), .order = order, .scores = score});
}

}  // namespace detail

struct Degree {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    Method method = detail::centrality_method("degree", adaptive, batch, detail::degrees);
    if (!adaptive || batch._of(0) != 1) return method;
    return Method(
        {.name = "degree", .order = detail::highest_degree_order, .scores = detail::degrees});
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
    return detail::centrality_method("pagerank", adaptive, batch,
                                     [*this](const detail::Task& task) {
                                       return detail::pagerank(task.graph, damping, task.run);
                                     });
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
    return detail::centrality_method("authority", adaptive, batch, [](const detail::Task& task) {
      return detail::authority(task.graph, task.run);
    });
  }
};

struct Closeness {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    return detail::centrality_method("closeness", adaptive, batch, [](const detail::Task& task) {
      return detail::closeness(task.graph, task.run);
    });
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
    return detail::centrality_method(
        "betweenness", adaptive, batch, [*this](const detail::Task& task) {
          detail::Random random(task.seed);
          return detail::betweenness(task.graph, hops.value_or(detail::any_distance),
                                     samples.value_or(0), random, task.run);
        });
  }
};

struct RandomOrder {
  bool adaptive = false;
  Amount batch = 1;
  operator Method() const {
    // Drawing again after each batch gives a uniform order too, so one draw serves for both.
    return detail::centrality_method("random", false, batch, [](const detail::Task& task) {
      detail::Random random(task.seed, 1);
      std::vector<double> scores(task.graph.num_nodes());
      for (double& score : scores) score = random.uniform();
      return scores;
    });
  }
};

}  // namespace unknit
