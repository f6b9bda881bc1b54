// Reverse greedy (Ren, Li, Qi et al., 2020): build the graph up from nothing, always adding the
// node that keeps the largest component smallest, ties to the lowest feature and then at random.
// The order of removal is the reverse.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <queue>
#include <tuple>
#include <unordered_set>
#include <utility>
#include <vector>

#include "unknit/measures/evaluate.hpp"
#include "unknit/methods/centralities.hpp"
#include "unknit/steps/regrow.hpp"

namespace unknit {

struct ReverseGreedy {
  Method feature = Degree{};  ///< A centrality, or `Scores`.
  NodeId beam = 1;            ///< Partial orders kept at each step. Above 1, the time is quadratic.
  operator Method() const;
};

namespace detail {

/// Keeps the `width` partial orders with the least area under the curve, ties to the preference.
class BeamSearch {
 public:
  BeamSearch(const Graph& graph, const Nodes& preferred, std::size_t width, Run& run)
      : preferred_(preferred), width_(width), run_(run) {
    require_memory(std::uint64_t{40} * std::min<std::size_t>(width, 1U << 24) * graph.num_nodes(),
                   "a beam this wide");
    beam_.push_back({Components(graph, preferred, run), Nodes(preferred.size(), 1), {}});
  }

  /// An order of removal, or nothing if the time ran out.
  Nodes order() && {
    for (std::size_t step = 0; step < preferred_.size(); ++step) {
      if (run_.out_of_time()) return {};
      run_.advance(step, preferred_.size());
      advance();
    }
    return {beam_[0].added.rbegin(), beam_[0].added.rend()};
  }

 private:
  struct Score {
    std::uint64_t area = 0;
    std::uint64_t ranks = 0;
    std::uint64_t hash = 0;  // of the set, which many orders reach
    auto operator<=>(const Score&) const = default;
  };
  struct State {
    Components components;
    Nodes floors;  // by rank: the size last seen, or no_node once added
    Nodes added;
    Score score = {};
  };
  struct Move {
    Score score;
    std::size_t state;
    NodeId rank;
    auto operator<=>(const Move&) const = default;
  };

  /// Appends the best `width` moves from one state.
  void add_moves(std::size_t index, std::vector<Move>& moves) {
    State& state = beam_[index];
    const NodeId largest = state.components.largest();
    std::priority_queue<std::pair<NodeId, NodeId>> best;
    for (NodeId rank = 0; rank < preferred_.size(); ++rank) {
      const NodeId to_beat = best.size() < width_ ? no_node : best.top().first;
      if (to_beat <= largest) break;
      if (state.floors[rank] >= to_beat) continue;
      state.floors[rank] = state.components.size_with(preferred_[rank]);
      best.emplace(std::max(largest, state.floors[rank]), rank);
      if (best.size() > width_) best.pop();
    }
    for (; !best.empty(); best.pop()) {
      const auto [cost, rank] = best.top();
      moves.push_back(
          {{state.score.area + cost, state.score.ranks + rank, state.score.hash ^ mix(rank)},
           index,
           rank});
    }
  }

  void advance() {
    std::vector<Move> moves;
    for (std::size_t i = 0; i < beam_.size(); ++i) {
      run_.check();
      add_moves(i, moves);
    }
    std::ranges::sort(moves);
    std::unordered_set<std::uint64_t> sets;
    std::vector<State> next;
    for (const auto& [score, index, rank] : moves) {
      if (next.size() == width_) break;
      if (!sets.insert(score.hash).second) continue;
      State& state = next.emplace_back(beam_[index]);
      state.components.restore(preferred_[rank]);
      state.floors[rank] = no_node;
      state.added.push_back(preferred_[rank]);
      state.score = score;
    }
    beam_ = std::move(next);
  }

  const Nodes& preferred_;
  std::size_t width_;
  Run& run_;
  std::vector<State> beam_;
};

inline Nodes reverse_greedy(const Task& task, const ScoreFunction& feature, NodeId beam = 1) {
  constexpr std::uint64_t bytes_a_node = 48;
  require_memory(
      bytes_a_node * task.graph.num_nodes() + sizeof(Ranked) * task.graph.num_edges() / 2,
      "reverse greedy on this graph");
  Nodes preferred = highest_first(feature(task), max_nodes, task.seed, task.run);
  std::ranges::reverse(preferred);
  Components components(task.graph, preferred, task.run);
  Nodes greedy = regrow(components, preferred, task.run);
  if (beam == 1) return greedy;
  // A beam can be led astray by its early savings, so it must beat the greedy order to count.
  Nodes searched = BeamSearch(task.graph, preferred, beam, task.run).order();
  const auto robustness = [&](const Nodes& order) {
    return evaluate(task.graph, order, task.run).robustness;
  };
  return !searched.empty() && robustness(searched) < robustness(greedy) ? searched : greedy;
}

}  // namespace detail

inline ReverseGreedy::operator Method() const {
  detail::require_option(bool{feature._abilities().scores},
                         "feature must be a centrality, or scores");
  detail::require_option(beam >= 1, "beam must be at least 1");
  return Method({.name = "reverse_greedy",
                 .order = [*this](const detail::Task& task, const detail::Goal& /*goal*/) {
                   return detail::reverse_greedy(task, feature._abilities().scores, beam);
                 }});
}

}  // namespace unknit
