// First answers for graphs so large that the papers' fast methods for ranking and critical nodes
// would take dozens of times as long as CoreHD. Each costs a few passes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/methods/greedy.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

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
    const auto more = [&](std::uint64_t a, std::uint64_t b) { return run.check(), a > b; };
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
inline Nodes quick_front(const Task& task) {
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
  const Nodes rest = other_nodes(task.graph, front);
  const auto place = [&](NodeId v) { return most - std::min(task.graph.degree(v), most); };
  std::vector<std::size_t> cursors(most + 1, 0);
  for (const NodeId v : rest) ++cursors[place(v)];
  std::exclusive_scan(cursors.begin(), cursors.end(), cursors.begin(), front.size());
  front.resize(front.size() + rest.size());
  for (const NodeId v : rest) {
    task.run.check();
    front[cursors[place(v)]++] = v;
  }
  std::erase_if(front, [&](NodeId v) { return task.costs.protects(v); });
  return front;
}

/// `count` nodes by HD, with ties to the node whose neighbours have the highest degrees. On
/// sparse random graphs nearly every step is a tie, and uniform ties need a tenth more nodes.
inline Nodes strongest_hubs(const Task& task, std::size_t count) {
  // Above this degree ties are uniform: they are rare, and on dense graphs the rule costs N^3.
  constexpr std::int32_t most_compared = 32;
  Core rest(task.graph, 0, task.run);
  Random random(task.seed);
  TopBucket top(rest, task.run);
  Buffer<NodeId> bucket;
  while (!rest.empty()) {
    const std::int32_t degree = top.next(bucket);
    const bool compares = degree > 1 && degree <= most_compared;
    const auto strength = [&](NodeId v) {
      std::size_t sum = 0;
      for (const NodeId w : task.graph.neighbors(v))
        sum += static_cast<std::size_t>(std::max(rest.degree(w), 0));
      return sum;
    };
    // Strengths only fall, so a node waits under the last one seen.
    std::vector<Nodes> waiting(compares ? static_cast<std::size_t>(degree * degree) + 1 : 1);
    waiting.back().assign(bucket.begin(), bucket.end());
    for (std::size_t level = waiting.size(); level-- > 0; waiting.pop_back()) {
      Nodes& nodes = waiting[level];
      shuffle(nodes, random, task.run);
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (rest.removed().size() >= count) return rest.removed();
        if (task.run.out_of_time()) return rest.remove_rest(), rest.removed();
        rest.prefetch_removal(nodes, i, degree);
        if (rest.degree(nodes[i]) != degree) continue;
        if (const std::size_t now = compares ? strength(nodes[i]) : 0; now < level) {
          waiting[now].push_back(nodes[i]);
        } else {
          rest.remove(nodes[i]);
        }
      }
    }
    task.run.advance(rest.removed().size(), task.graph.num_nodes());
  }
  return rest.removed();
}

/// The budget's worth of hubs: by HD, or with costs by degree for cost.
inline Nodes quick_hubs(const Task& task, double budget) {
  task.run.phase("finding hubs");
  Nodes nodes;
  if (task.costs.are_unit()) {
    nodes = strongest_hubs(task, static_cast<std::size_t>(budget));
  } else {
    spend_on_hubs(task, nodes, budget);
  }
  return within_budget(task.costs, std::move(nodes), budget);
}

inline Nodes quick_order(const Task& task) { return then_by_degree(task, quick_front(task)); }

}  // namespace unknit::detail
