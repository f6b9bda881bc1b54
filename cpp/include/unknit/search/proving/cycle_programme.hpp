// The programme for one piece of a decycling kernel. Its inequalities are those of the bounds: for
// cliques, and for the cycle rank of a subgraph, of which a cycle is the simplest.
//
// With values x, a subgraph's inequality is violated by 1, plus 1 - x(u) - x(v) for each edge, less
// 1 - x(v) for each node. So subgraphs are grown, and trimmed, by what a node adds to that.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_set>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/search/proving/programme.hpp"
#include "unknit/search/reducing/multigraph.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

class CycleProgramme : public Programme {
 public:
  /// A node's column is its number in the piece.
  explicit CycleProgramme(Multigraph piece)
      : graph_(std::move(piece)),
        inside_(graph_.size()),
        gains_(graph_.size()),
        heap_(graph_.size()),
        parents_(graph_.size(), no_node) {
    for (NodeId v = 0; v < graph_.size(); ++v) nodes.push_back(graph_.origin(v));
  }

  Inequalities violated(std::span<const double> values, Run& run) override {
    constexpr NodeId most_uses = 2;  // inequalities that overlap much add little to each other
    x_ = values;
    rows_ = {};
    seen_.clear();
    uses_.assign(graph_.size(), 0);
    Nodes order(graph_.size());
    std::iota(order.begin(), order.end(), NodeId{0});
    std::erase_if(order, [&](NodeId v) { return x_[v] > 1 - clearly; });
    add_peeled(order);
    random_.shuffle(order);
    visits_.assign(graph_.size(), 0);
    is_clear_.assign(graph_.size(), false);
    for (const NodeId v : order) {
      run.check();
      add_cliques(v);
      if (uses_[v] < most_uses && !add_grown(v) && !is_clear_[v]) add_rank(lightest_cycle(v));
    }
    return std::move(rows_);
  }

 private:
  static constexpr double clearly = 1e-4;

  double weight(NodeId u, NodeId v) const { return std::max(1 - (x_[u] + x_[v]), 0.0); }

  /// Counts a visit. A hub would otherwise be read for each of its neighbours.
  bool is_worn(NodeId v) {
    constexpr NodeId most = 2000;  // arcs
    if (visits_[v] > most) return true;
    visits_[v] += graph_.num_neighbors(v);
    return false;
  }

  /// Keeps the last row if it is violated, and new.
  bool keep_row(const Nodes& set) {
    const bool is_new =
        seen_.insert(set_hash(set) + static_cast<std::uint64_t>(rows_.least.back())).second;
    if (!rows_.keep_if_violated(x_, is_new ? clearly : infinity)) return false;
    for (const NodeId v : set) ++uses_[v];
    return true;
  }

  /// For each edge at v that is double, and for its single ones together.
  void add_cliques(NodeId v) {
    constexpr double nearly_open = 1.3;  // with more on two nodes, a clique seldom has too little
    for (const auto arc : graph_.arcs(v)) {
      if (arc.is_double() && v < arc.node() && x_[v] + x_[arc.node()] < nearly_open)
        add_clique(v, arc.node(), 2);
    }
    add_clique(v, no_node, 1);
  }

  void add_clique(NodeId v, NodeId next, NodeId edges) {
    Nodes clique{v};
    Nodes candidates;
    for (const auto arc : graph_.arcs(v)) {
      if (arc.edges() >= edges) candidates.push_back(arc.node());
    }
    for (; !candidates.empty(); next = no_node) {
      if (next == no_node) next = std::ranges::min(candidates, {}, [&](NodeId w) { return x_[w]; });
      clique.push_back(next);
      if (candidates.size() == 1 || is_worn(next)) break;
      for (const auto arc : graph_.arcs(next)) inside_[arc.node()] = arc.edges() >= edges;
      std::erase_if(candidates, [&](NodeId w) { return !inside_[w]; });
      for (const auto arc : graph_.arcs(next)) inside_[arc.node()] = false;
    }
    const NodeId staying = edges == 2 ? 1 : 2;
    if (clique.size() <= staying) return;
    rows_.begin_row(static_cast<double>(clique.size() - staying));
    for (const NodeId w : clique) rows_.add_term(w, 1);
    keep_row(clique);
  }

  /// Of the first cycle that the lightest paths from `source` close. It is exact for whole values.
  Nodes lightest_cycle(NodeId source) {
    constexpr double hop = 1e-7;  // of cycles that are equally light, the shortest says the most
    Nodes reached{source};
    constexpr double beside = 0.05;  // from so near the source, a search would find no more
    Nodes nearest;
    Nodes cycle;
    parents_[source] = source;
    heap_.set(source, {-x_[source], source});
    while (!heap_.empty()) {
      const NodeId v = heap_.top();
      const double length = -heap_.key(v).first;
      heap_.erase(v);
      if (!cycle.empty() || length >= 1 - clearly || (!rows_.least.empty() && is_worn(v))) continue;
      if (length - x_[source] < beside) nearest.push_back(v);
      inside_[v] = true;
      for (const auto arc : graph_.arcs(v)) {
        const NodeId w = arc.node();
        if (parents_[w] == no_node) {
          parents_[reached.emplace_back(w)] = v;
          heap_.set(w, {-(length + x_[w] + hop), w});
        } else if (inside_[w] && w != parents_[v] && cycle.empty()) {
          for (const NodeId end : {v, w}) {
            for (NodeId at = end; at != source; at = parents_[at]) cycle.push_back(at);
          }
          cycle.push_back(source);
        }
      }
    }
    for (const NodeId v : reached) {
      parents_[v] = no_node;
      inside_[v] = false;
    }
    for (const NodeId v : cycle.empty() ? nearest : Nodes()) is_clear_[v] = true;
    return distinct(std::move(cycle));
  }

  /// Tries ever larger subgraphs around `seed`.
  bool add_grown(NodeId seed) {
    constexpr std::size_t smallest = 8;
    constexpr std::size_t largest = 64;  // beyond it, peeling does better
    Nodes set;
    heap_.set(seed, {0, 0});
    for (NodeId later = no_node; !heap_.empty();) {
      const NodeId v = heap_.top();
      heap_.erase(v);
      if (set.size() == largest || is_worn(v)) continue;
      inside_[set.emplace_back(v)] = true;
      for (const auto arc : graph_.arcs(v)) {
        const NodeId w = arc.node();
        if (inside_[w] || weight(v, w) < clearly) continue;
        const auto [gain, turn] = heap_.contains(w) ? heap_.key(w) : std::pair(x_[w] - 1, --later);
        heap_.set(w, {gain + weight(v, w), turn});
      }
    }
    for (const NodeId v : set) inside_[v] = false;
    for (std::size_t size = smallest; size < 2 * set.size(); size *= 2) {
      if (add_rank(
              {set.begin(), set.begin() + static_cast<std::ptrdiff_t>(std::min(size, set.size()))}))
        return true;
    }
    return false;
  }

  /// Drops the node that adds least, one by one, and takes the best subgraph on the way.
  void add_peeled(const Nodes& set) {
    measure(set);
    for (const NodeId v : set) heap_.set(v, {-gains_[v], v});
    Nodes order;
    std::pair<double, std::size_t> best(0, 0);
    for (double change = 0; !heap_.empty();) {
      const NodeId v = order.emplace_back(heap_.top());
      heap_.erase(v);
      change -= gains_[v];
      leave(v, [&](NodeId w) { heap_.set(w, {-gains_[w], w}); });
      if (heap_.size() > 2) best = std::max(best, {change, order.size()});
    }
    add_rank({order.begin() + static_cast<std::ptrdiff_t>(best.second), order.end()});
  }

  void measure(const Nodes& set) {
    for (const NodeId v : set) inside_[v] = true;
    for (const NodeId v : set) {
      gains_[v] = x_[v] - 1;
      for (const auto arc : graph_.arcs(v))
        gains_[v] += inside_[arc.node()] ? weight(v, arc.node()) : 0;
    }
  }

  template <class Changed>
  void leave(NodeId v, Changed changed) {
    inside_[v] = false;
    for (const auto arc : graph_.arcs(v)) {
      if (!inside_[arc.node()]) continue;
      gains_[arc.node()] -= weight(v, arc.node());
      changed(arc.node());
    }
  }

  /// Trims the set, and adds its inequality if that is violated.
  bool add_rank(Nodes set) {
    measure(set);
    for (Nodes waiting = set; !waiting.empty();) {
      const NodeId v = waiting.back();
      waiting.pop_back();
      if (inside_[v] && gains_[v] < clearly) leave(v, [&](NodeId w) { waiting.push_back(w); });
    }
    std::erase_if(set, [&](NodeId v) { return !inside_[v]; });
    double rank = 1;
    for (const NodeId v : set) {
      const auto degree = std::ranges::count_if(graph_.arcs(v), [&](Multigraph::Arc arc) {
        return inside_[arc.node()] && weight(v, arc.node()) > 0;
      });
      gains_[v] = static_cast<double>(degree) - 1;
      rank += static_cast<double>(degree) / 2 - 1;
    }
    for (const NodeId v : set) inside_[v] = false;
    if (set.empty() || rank < 1) return false;
    // Whole nodes pay in whole multiples of a divisor, so what is left over needs one more.
    const auto rounded = [&](double amount, double divisor) {
      const double rest = rank - divisor * (std::ceil(rank / divisor) - 1);
      const double multiples = std::floor(std::clamp(amount, 0.0, rank) / divisor);
      return multiples * rest + std::min(std::clamp(amount, 0.0, rank) - multiples * divisor, rest);
    };
    std::pair<double, double> best(infinity, 1);
    for (const double divisor : {1, 2, 3, 4, 5}) {
      double sum = 0;
      for (const NodeId v : set) sum += rounded(gains_[v], divisor) * x_[v];
      best = std::min(best, {sum / rounded(rank, divisor), divisor});
    }
    rows_.begin_row(rounded(rank, best.second));
    for (const NodeId v : set) rows_.add_term(v, rounded(gains_[v], best.second));
    return keep_row(set);
  }

  Multigraph graph_;
  std::span<const double> x_;
  Inequalities rows_;
  std::unordered_set<std::uint64_t> seen_;
  Nodes uses_;
  Nodes visits_;
  std::vector<bool> is_clear_;  // of light cycles
  Random random_{0};
  std::vector<bool> inside_;  // none, between steps
  std::vector<double> gains_;
  NodeHeap<std::pair<double, NodeId>> heap_;
  Nodes parents_;
};

}  // namespace unknit::detail
