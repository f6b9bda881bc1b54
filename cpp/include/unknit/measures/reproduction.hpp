// The reproduction number: the leading eigenvalue of the non-backtracking matrix, weighted by the
// chances. It is the factor by which the expected cases grow in a generation, where nobody is
// infected twice by way of the same edge.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/graph/contagion.hpp"
#include "unknit/measures/core.hpp"
#include "unknit/measures/spectral.hpp"
#include "unknit/measures/strong.hpp"

namespace unknit::detail {

/// Power iteration on the 2-core of some edges, or of the arcs on cycles. All other walks end.
class Generations {
 public:
  /// `lives(e)` says which edges count.
  template <class Lives>
  Generations(const Links& all, Lives lives, Run& run) : run_(run) {
    const Graph& graph = all.graph();
    const auto among = [&](auto joins) {
      Buffer<Edge> ends;
      origins_.clear();
      const auto if_alive = [&](NodeId e) { return e != no_node && lives(e) ? e : no_node; };
      for (NodeId u = 0; u < graph.num_nodes(); ++u) {
        for_entries(graph, u, both_ways, [&](EdgeId at, NodeId v) {
          if (v < u || !joins(u, v)) return;
          const Edge origin{if_alive(all.of_arc(at)), if_alive(all.into(at))};
          if (std::min(origin.u, origin.v) == no_node) return;
          origins_.push_back(origin);
          ends.push_back({u, v});
        });
      }
      return Links(graph.num_nodes(), std::move(ends), run);
    };
    Nodes labels;
    if (graph.directed()) {
      Nodes dead = all.others({});
      std::erase_if(dead, lives);
      labels = Remainder(graph, &all, dead).strong_labels(run);
    }
    const auto is_inner = [&](NodeId u, NodeId v) {
      return labels.empty() || labels[u] == labels[v];
    };
    const Links live = among(is_inner);
    const Core core(live.graph(), 2, run);
    links_ = among(
        [&](NodeId u, NodeId v) { return is_inner(u, v) && core.contains(u) && core.contains(v); });
    walks_.assign(graph.directed() ? 2 : 1,
                  {std::vector<Flows>(links_.size(), {1, 1}), Vector(graph.num_nodes())});
  }

  /// `chance(e)` is that of an edge that counts. Each call goes on from the last one's vector.
  template <class Chance>
  double growth(Chance chance) {
    constexpr double tolerance = 1e-8;
    constexpr double most_work = 2e9;  // after which the margin will do
    constexpr double margin = 1.003;
    constexpr int most_steps = 100'000;
    if (origins_.empty()) return 0;
    chances_.clear();
    const auto of = [&](NodeId e) { return e != no_node ? chance(e) : 0; };
    for (const auto [up, down] : origins_) chances_.push_back({of(up), of(down)});
    even_out_chains();
    const double steps = most_work / (links_.graph().num_nodes() + 4.0 * links_.size());
    double value = 0;
    for (int step = 0, calm = 0; step < most_steps; ++step) {
      if (walks_.size() > 1) advance<true>(walks_[1], walks_[0], value);
      const Sums sum = advance<false>(walks_[0], walks_.back(), value);
      const double before = std::exchange(value, sum.growth());
      calm = std::abs(value - before) <= tolerance * value ? calm + 1 : 0;
      // A small dense spot hardly moves the estimate at first, but shows in its own edges' growth.
      if ((calm >= 4 || step >= steps) && sum.fastest <= value * margin) break;
    }
    return value;
  }

 private:
  static constexpr double least = 1e-100;  // keeps clear of subnormal numbers, which are slow

  struct Flows {  // a figure for each of an edge's two arcs
    double up = 0;
    double down = 0;
  };

  struct Walks {
    std::vector<Flows> flows;  // the cases at an arc's tail that did not come from its head
    Vector arriving;
    double scale = 0;
  };

  struct Sums {
    double next = 0;
    double now = 0;
    double fastest = 0;  // growth on any edge

    double growth() const { return next / (now + 1e-300); }
  };

  /// The walks against the arcs are the left eigenvector, so the error is of the second order.
  template <bool is_against>
  Sums advance(Walks& walks, const Walks& opposite, double value) {
    constexpr double damping = 0.2;  // so that periodic walks settle too
    constexpr std::size_t block = 1U << 14;
    const Graph& graph = links_.graph();
    const auto chances = [&](NodeId e) {
      return is_against ? Flows{chances_[e].down, chances_[e].up} : chances_[e];
    };
    const double total = sum_over_nodes(graph, run_, [&](NodeId v) {
      double sum = 0;
      for_entries(graph, v, both_ways, [&](EdgeId arc, NodeId w) {
        const NodeId e = links_.of_arc(arc);
        sum += w < v ? chances(e).up * walks.flows[e].up : chances(e).down * walks.flows[e].down;
      });
      return walks.arriving[v] = sum;
    });
    std::vector<Sums> sums(origins_.size() / block + 1);
    const double kept = damping * value;
    const double scale = 1 / (total + kept * walks.scale + 1e-300);
    const auto advance_block = [&](NodeId begin, NodeId end) {
      Sums sum;
      for (NodeId e = begin; e < end; ++e) {
        const auto [up, down] = walks.flows[e];
        const Flows chance = chances(e);
        const Flows worth{chance.up * opposite.flows[e].down, chance.down * opposite.flows[e].up};
        const double next_up = std::max(walks.arriving[links_[e].u] - chance.down * down, 0.0);
        const double next_down = std::max(walks.arriving[links_[e].v] - chance.up * up, 0.0);
        sum.next += worth.up * next_up + worth.down * next_down;
        sum.now += worth.up * up + worth.down * down;
        sum.fastest = std::max(sum.fastest, (next_up + next_down) / (up + down));
        walks.flows[e] = {(next_up + kept * up) * scale + least,
                          (next_down + kept * down) * scale + least};
      }
      sums[begin / block] = sum;
    };
    run_.for_blocks(links_.size(), advance_block, block);
    Sums sum;
    for (const Sums& part : sums)
      sum = {sum.next + part.next, sum.now + part.now, std::max(sum.fastest, part.fastest)};
    walks.scale = total / (sum.growth() + 1e-300);
    return sum;
  }

  /// Only the product along a chain counts. Uneven chances would keep the flows from settling.
  void even_out_chains() {
    const Graph& graph = links_.graph();
    std::vector<bool> is_seen(links_.size());
    std::array<std::vector<double*>, 2> chains;  // the chances in each direction
    for (NodeId first = 0; first < graph.num_nodes(); ++first) {
      if (graph.degree(first) != 2 || is_seen[links_.around(first)[0]]) continue;
      for (const std::size_t side : {0U, 1U}) {
        for (NodeId v = first, e = links_.around(first)[side]; !is_seen[e];) {
          is_seen[e] = true;
          const std::size_t up = links_[e].u == v ? side : 1 - side;
          chains[up].push_back(&chances_[e].up);
          chains[1 - up].push_back(&chances_[e].down);
          v ^= links_[e].u ^ links_[e].v;
          if (graph.degree(v) == 2) e ^= links_.around(v)[0] ^ links_.around(v)[1];
        }
      }
      for (std::vector<double*>& chain : chains) {
        double sum = 0;
        for (const double* chance : chain) sum += std::log(*chance);
        for (double* chance : chain) *chance = std::exp(sum / static_cast<double>(chain.size()));
        chain.clear();
      }
    }
  }

  Run& run_;
  Links links_;
  std::vector<Edge> origins_;  // of each edge's two arcs, or `no_node`
  std::vector<Flows> chances_;
  std::vector<Walks> walks_;  // along the arcs, and with directions against them
};

inline double reproduction_number(const Links& links, const Chances& chances, bool by_edges,
                                  std::span<const NodeId> removed, Run& run) {
  std::vector<bool> is_removed(by_edges ? links.size() : links.graph().num_nodes());
  for (const NodeId i : removed) is_removed[i] = true;
  const auto lives = [&](NodeId e) {
    return chances(e) > 0 &&
           !(by_edges ? is_removed[e] : is_removed[links[e].u] || is_removed[links[e].v]);
  };
  return Generations(links, lives, run).growth(chances);
}

/// Without exposures, each is 1.
inline double rate_for(const Links& links, std::span<const double> exposures, double wanted,
                       Run& run) {
  constexpr double tolerance = 1e-7;
  const auto exposure = [&](NodeId e) { return exposures.empty() ? 1 : exposures[e]; };
  if (wanted == 0) return 0;
  Generations generations(links, [&](NodeId e) { return exposure(e) > 0; }, run);
  const double most = generations.growth([](NodeId /*e*/) { return 1.0; });
  if (wanted >= most * (1 - tolerance)) {
    throw std::invalid_argument(
        "this graph cannot reach that reproduction number: even if every "
        "contact infects, it is " +
        std::to_string(most));
  }
  const auto excess = [&](double log_rate) {
    const auto chance = [&, rate = std::exp(log_rate)](NodeId e) {
      return -std::expm1(-rate * exposure(e));
    };
    return std::log(generations.growth(chance) / wanted + 1e-300);
  };
  // The number grows no faster than the rate, so the first step and this start fall short. Secants
  // then go on, within the bracket once there is one.
  const double longest = exposures.empty() ? 1 : std::ranges::max(exposures);
  double x = std::log(-std::log1p(-wanted / most) / longest);
  double y = excess(x);
  double low = x;
  double high = infinity;
  for (double slope = 1; std::abs(y) > tolerance && high - low > tolerance;) {
    double next = x - std::max(y / slope, std::min(y, 0.0) - 2);
    if (!(next > low && next < high)) next = high < infinity ? (low + high) / 2 : low + 1;
    const double there = excess(next);
    slope = std::clamp((there - y) / (next - x), 1e-9, 1.0);
    (there < 0 ? low : high) = x = next;
    y = there;
    if (x > 700) break;
  }
  return std::exp(x);
}

}  // namespace unknit::detail
