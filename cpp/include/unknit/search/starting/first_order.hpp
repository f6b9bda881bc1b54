// The first order of a search: reverse greedy's, or where the time or the memory may not do for
// that, one made from CoreHD's set in a few passes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/starting/greedy_starts.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

/// Orders a dismantling set much as reverse greedy would. Reinsertion goes on until a giant
/// component has formed; then those that add least to it go back first, measured afresh for each
/// third.
inline Nodes least_added_last(const Graph& graph, Nodes nodes, Run& run) {
  run.phase("ordering");
  Components components(graph, nodes, run);
  const NodeId giant = graph.num_nodes() / 5 * 2;
  const Nodes early = reinsert(components, nodes, std::max(giant, 1U), run);
  run.check();
  std::erase_if(nodes, [&](NodeId v) { return components.contains(v); });
  nodes.insert(nodes.end(), early.rbegin(), early.rend());
  Buffer<std::uint64_t> keys;  // what a node adds, then its place from the end
  for (std::size_t left = nodes.size() - early.size(); left > 0;) {
    const auto waiting = std::span(nodes).first(left);
    keys.resize(left);
    for (std::size_t i = 0; i < left; ++i) {
      run.check();
      components.prefetch_around(waiting, i);
      std::uint64_t total = 0;
      NodeId largest = 0;
      for (const auto& piece : components.adjacent(waiting[i])) {
        total += piece.size;
        largest = std::max(largest, piece.size);
      }
      keys[i] = (total - largest) << 32 | (left - 1 - i);
    }
    const std::size_t staying = 2 * left / 3;
    const auto more = [&](std::uint64_t a, std::uint64_t b) {
      run.check();
      return a > b;
    };
    Buffer<std::uint64_t> ranked = keys;
    const auto first_back = ranked.begin() + static_cast<std::ptrdiff_t>(staying);
    std::ranges::nth_element(ranked, first_back, more);
    const std::uint64_t threshold = *first_back;
    Nodes back;
    for (std::size_t i = 0, kept = 0; i < left; ++i) {
      if (keys[i] > threshold) {
        waiting[kept++] = waiting[i];
      } else {
        back.push_back(waiting[i]);
      }
    }
    for (std::size_t i = 0; i < back.size(); ++i) {
      run.check();
      components.prefetch_around(back, i);
      components.restore(waiting[staying + i] = back[i]);
    }
    left = staying;
    run.advance(nodes.size() - left, nodes.size());
  }
  return nodes;
}

/// CoreHD's dismantling set, ordered for a steep curve if the time allows.
inline Nodes quick_prefix(const Task& task) {
  const Run::OtherProblem unheard(task.run);
  task.run.phase("decycling");
  const Graph& graph = task.graph;
  Core core(graph, 2, task.run);
  core_hd(task, core);
  const NodeId size = std::max(1U, graph.num_nodes() / 100);
  Nodes nodes = cut_and_shrink(core, size, size, true, task.run).nodes;
  task.run.try_in_time([&] {
    // Where reinsertion gave most nodes back, the graph falls apart at every scale, not at one
    // point.
    constexpr NodeId fine = 100;
    nodes = 2 * nodes.size() > core.removed().size() + graph.num_nodes() / 1000
                ? least_added_last(graph, nodes, task.run)
                : most_central_first(graph, cut_and_shrink(core, fine, fine, true, task.run).nodes,
                                     task.run);
  });
  return nodes;
}

/// `front`, then the other nodes that may be removed, roughly by degree.
inline Nodes then_by_degree(const Task& task, Nodes front) {
  constexpr NodeId most = 255;
  Nodes rest = other_nodes(task.graph, front);
  radix_sort(rest, [&](NodeId v) { return most - std::min(task.graph.degree(v), most); }, task.run);
  front.insert(front.end(), rest.begin(), rest.end());
  std::erase_if(front, [&](NodeId v) { return task.costs.protects(v); });
  return front;
}

inline Nodes quick_order(const Task& task) { return then_by_degree(task, quick_prefix(task)); }

/// Every node that may be removed, by reverse greedy, if that fits in memory.
inline std::optional<Nodes> regrown_order(const Task& task) {
  try {
    Nodes order = reverse_greedy({task.graph, task.run, task.seed}, degrees);
    std::erase_if(order, [&](NodeId v) { return task.costs.protects(v); });
    return order;
  } catch (const OutOfMemory&) {
    return {};
  }
}

/// Reverse greedy finds the front of its order last, so it is worth little unless it ends.
inline bool is_sure_to_regrow(const Task& task) {
  constexpr double passes = 25;  // what it costs on a random graph, which is the most
  const double in_time = usual_rate * task.run.seconds_left().value_or(infinity);
  return passes * pass_work(task.graph) < std::max(in_time, unnoticed_work);
}

inline Nodes first_order(const Task& task) {
  auto order = is_sure_to_regrow(task) ? regrown_order(task) : std::nullopt;
  return order ? std::move(*order) : quick_order(task);
}

}  // namespace unknit::detail
