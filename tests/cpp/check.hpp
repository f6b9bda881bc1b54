// A test harness small enough to need no download, and plain versions of the measures.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/unknit.hpp"

namespace unknit::detail {

inline auto& all_tests() {
  static std::vector<std::pair<const char*, void (*)()>> tests;
  return tests;
}

#define TEST(name)                                                          \
  void name();                                                              \
  const bool name##_listed = (all_tests().emplace_back(#name, name), true); \
  void name()

#define CHECK(...) check_that(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

inline void check_that(bool holds, const char* text, int line) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + ": " + text);
}

template <class Error, class Call>
bool throws(Call call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

inline LabeledGraph read_string(std::string_view text, const ReadOptions& options = {}) {
  Run run({.threads = 3});
  const auto source = [&](char* out, std::size_t size) {
    const std::size_t count = text.copy(out, size);
    text.remove_prefix(count);
    return count;
  };
  return read_edge_list(source, options, {}, run);
}

/// The size of v's component once `removed` are gone, by a plain search. v itself is kept.
inline NodeId naive_size(const Graph& graph, const Nodes& removed, NodeId v) {
  std::vector<bool> closed(graph.num_nodes());
  for (const NodeId w : removed) closed[w] = true;
  closed[v] = true;
  Nodes found{v};
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const NodeId w : graph.neighbors(found[i])) {
      if (!closed[w]) found.push_back(w);
      closed[w] = true;
    }
  }
  return static_cast<NodeId>(found.size());
}

inline NodeId naive_largest(const Graph& graph, const Nodes& removed) {
  NodeId largest = 0;
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    if (std::ranges::count(removed, v) == 0)
      largest = std::max(largest, naive_size(graph, removed, v));
  }
  return largest;
}

/// The pairs that a path of at most `hops` edges joins once `removed` are gone.
inline double naive_pairs(const Graph& graph, const Nodes& removed, NodeId hops = max_nodes) {
  double pairs = 0;
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    Nodes distance(graph.num_nodes(), no_node);
    for (const NodeId w : removed) distance[w] = 0;
    if (std::exchange(distance[v], 0) == 0) continue;
    Nodes found{v};
    for (std::size_t i = 0; i < found.size() && distance[found[i]] < hops; ++i) {
      for (const NodeId w : graph.neighbors(found[i])) {
        if (distance[w] == no_node) distance[found.emplace_back(w)] = distance[found[i]] + 1;
      }
    }
    pairs += static_cast<double>(found.size() - 1) / 2;
  }
  return pairs;
}

inline NodeId naive_core_size(const Graph& graph, const Nodes& removed, NodeId k) {
  std::vector<bool> kept(graph.num_nodes(), true);
  for (const NodeId v : removed) kept[v] = false;
  for (bool peeled = true; std::exchange(peeled, false);) {
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (!kept[v] ||
          std::ranges::count_if(graph.neighbors(v), [&](NodeId w) { return kept[w]; }) >= k)
        continue;
      kept[v] = false;
      peeled = true;
    }
  }
  return static_cast<NodeId>(std::count(kept.begin(), kept.end(), true));
}

inline std::vector<Weight> random_weights(const Graph& graph, Random& random, Weight least) {
  std::vector<Weight> weights(graph.num_nodes());
  for (Weight& weight : weights) weight = least + random.below(4U);
  return weights;
}

/// One graph of each model, and the smallest graphs.
inline std::vector<Graph> sample_graphs(NodeId n) {
  return {Graph(),
          make_graph(1, {}),
          generate::erdos_renyi(n, 3.5),
          generate::random_regular(n, 4),
          generate::scale_free(n, 4, 2.2),
          generate::geometric(n, 6),
          generate::erdos_renyi(12, 11)};
}

}  // namespace unknit::detail
