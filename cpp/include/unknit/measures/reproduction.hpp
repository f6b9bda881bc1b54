// The reproduction number: the leading eigenvalue of the non-backtracking matrix, weighted by the
// chances. It is the factor by which the expected cases grow in a generation, where nobody is
// infected twice by way of the same edge.
#pragma once

#include <algorithm>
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

namespace unknit::detail {

/// Power iteration on the 2-core of some edges, outside which every walk ends.
class Generations {
 public:
  /// `lives(e)` says which edges count.
  template <class Lives>
  Generations(const Links& all, Lives lives, Run& run) : run_(run) {
    const auto among = [&](auto keeps) {
      Buffer<Edge> ends;
      origins.clear();
      for (NodeId e = 0; e < all.size(); ++e) {
        if (keeps(e)) ends.push_back(all[origins.emplace_back(e)]);
      }
      return Links(all.graph().num_nodes(), std::move(ends), run);
    };
    const Links live = among(lives);
    const Core core(live.graph(), 2, run);
    links_ = among(
        [&](NodeId e) { return lives(e) && core.contains(all[e].u) && core.contains(all[e].v); });
    flows_.assign(links_.size(), {1, 1});
    arriving_.resize(all.graph().num_nodes());
  }

  Nodes origins;  // of the edges that are left

  /// `chances` are those of the edges that are left. Each call goes on from the last one's vector.
  double growth(Vector chances) {
    constexpr double tolerance = 1e-8;
    constexpr double most_work = 2e9;  // after which the margin will do
    constexpr double margin = 1.003;
    constexpr int most_steps = 100'000;
    constexpr double damping = 0.2;  // so that periodic walks settle too
    if (flows_.empty()) return 0;
    even_out_chains(chances);
    const Graph& graph = links_.graph();
    const double steps = most_work / (graph.num_nodes() + 4.0 * links_.size());
    double value = 0;
    for (int step = 0, calm = 0; step < most_steps; ++step) {
      const double total = sum_over_nodes(graph, run_, [&](NodeId v) {
        double sum = 0;
        for (EdgeId arc = graph.offsets()[v]; arc < graph.offsets()[v + 1]; ++arc) {
          const NodeId e = links_.of_arc(arc);
          sum += chances[e] * (graph.targets()[arc] < v ? flows_[e].up : flows_[e].down);
        }
        return arriving_[v] = sum;
      });
      // A walk and its reverse give the left eigenvector too, so the error is of the second order.
      constexpr std::size_t block = 1U << 14;
      std::vector<Sums> sums(flows_.size() / block + 1);
      const double kept = damping * value;
      const double scale = 1 / (total + kept * scale_ + 1e-300);
      const auto advance = [&](NodeId begin, NodeId end) {
        Sums sum;
        for (NodeId e = begin; e < end; ++e) {
          const auto [up, down] = flows_[e];
          const double next_up = std::max(arriving_[links_[e].u] - chances[e] * down, 0.0);
          const double next_down = std::max(arriving_[links_[e].v] - chances[e] * up, 0.0);
          sum.next += chances[e] * (next_up * down + next_down * up);
          sum.now += chances[e] * 2 * up * down;
          sum.fastest = std::max(sum.fastest, (next_up + next_down) / (up + down));
          flows_[e] = {(next_up + kept * up) * scale + least,
                       (next_down + kept * down) * scale + least};
        }
        sums[begin / block] = sum;
      };
      run_.for_blocks(links_.size(), advance, block);
      Sums sum;
      for (const Sums& part : sums)
        sum = {sum.next + part.next, sum.now + part.now, std::max(sum.fastest, part.fastest)};
      const double before = std::exchange(value, sum.next / (sum.now + 1e-300));
      calm = std::abs(value - before) <= tolerance * value ? calm + 1 : 0;
      scale_ = total / (value + 1e-300);
      // A small dense spot hardly moves the estimate at first, but shows in its own edges' growth.
      if ((calm >= 4 || step >= steps) && sum.fastest <= value * margin) break;
    }
    return value;
  }

 private:
  static constexpr double least = 1e-100;  // keeps clear of subnormal numbers, which are slow

  struct Flows {  // the cases at the tail of each of an edge's arcs that did not come along it
    double up = 0;
    double down = 0;
  };

  struct Sums {
    double next = 0;
    double now = 0;
    double fastest = 0;  // growth on any edge
  };

  /// Only the product along a chain counts. Uneven chances would keep the flows from settling.
  void even_out_chains(Vector& chances) const {
    const Graph& graph = links_.graph();
    std::vector<bool> is_seen(graph.num_nodes());
    Nodes chain;
    for (NodeId first = 0; first < graph.num_nodes(); ++first) {
      if (graph.degree(first) != 2 || is_seen[first]) continue;
      is_seen[first] = true;
      chain.assign(links_.around(first).begin(), links_.around(first).end());
      for (std::size_t i = 0; i < chain.size(); ++i) {
        for (const NodeId v : {links_[chain[i]].u, links_[chain[i]].v}) {
          if (graph.degree(v) != 2 || is_seen[v]) continue;
          is_seen[v] = true;
          chain.push_back(links_.around(v)[links_.around(v)[0] == chain[i] ? 1 : 0]);
        }
      }
      chain = distinct(std::move(chain));  // a ring's last edge was reached from both sides
      double sum = 0;
      for (const NodeId e : chain) sum += std::log(chances[e]);
      for (const NodeId e : chain) chances[e] = std::exp(sum / static_cast<double>(chain.size()));
    }
  }

  Run& run_;
  Links links_;
  std::vector<Flows> flows_;
  Vector arriving_;
  double scale_ = 0;
};

inline double reproduction_number(const Links& links, const Chances& chances, bool by_edges,
                                  std::span<const NodeId> removed, Run& run) {
  std::vector<bool> is_removed(by_edges ? links.size() : links.graph().num_nodes());
  for (const NodeId i : removed) is_removed[i] = true;
  const auto lives = [&](NodeId e) {
    return chances(e) > 0 &&
           !(by_edges ? is_removed[e] : is_removed[links[e].u] || is_removed[links[e].v]);
  };
  Generations generations(links, lives, run);
  Vector left;
  for (const NodeId e : generations.origins) left.push_back(chances(e));
  return generations.growth(left);
}

/// Without exposures, each is 1.
inline double rate_for(const Links& links, std::span<const double> exposures, double wanted,
                       Run& run) {
  constexpr double tolerance = 1e-7;
  const auto exposure = [&](NodeId e) { return exposures.empty() ? 1 : exposures[e]; };
  if (wanted == 0) return 0;
  Generations generations(links, [&](NodeId e) { return exposure(e) > 0; }, run);
  Vector chances(generations.origins.size(), 1);
  const double most = generations.growth(chances);
  if (wanted >= most * (1 - tolerance)) {
    throw std::invalid_argument(
        "this graph cannot reach that reproduction number: even if every "
        "contact infects, it is " +
        std::to_string(most));
  }
  const auto excess = [&](double log_rate) {
    for (std::size_t i = 0; i < chances.size(); ++i)
      chances[i] = -std::expm1(-std::exp(log_rate) * exposure(generations.origins[i]));
    return std::log(generations.growth(chances) / wanted + 1e-300);
  };
  // The number grows no faster than the rate, so the first step and this start fall short. Secants
  // then go on, within the bracket once there is one.
  double longest = 0;
  for (const NodeId e : generations.origins) longest = std::max(longest, exposure(e));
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
