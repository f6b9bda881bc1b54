// A checksum of the answer to each kind of call. `.ci/release` compares these between platforms.
#pragma once

#include <bit>
#include <cstdint>
#include <iostream>
#include <string>
#include <vector>

#include "check.hpp"

namespace unknit::detail {

inline void print_answer(const std::string& call, const Result& result) {
  std::uint64_t sum = std::bit_cast<std::uint64_t>(result.objective);
  sum = mix(sum) + std::bit_cast<std::uint64_t>(result.lower_bound.value_or(-1));
  for (const NodeId v : result.nodes) sum = mix(sum) + v;
  for (const auto [u, v] : result.edges) sum = mix(mix(sum) + u) + v;
  std::cout << call << ' ' << sum << '\n';
}

inline void print_searches(const std::string& name, const Graph& graph, Options options) {
  print_answer(name + " dismantle", dismantle(graph, 0.1, options));
  print_answer(name + " rank", rank(graph, options));
  const auto critical = [&](int budget, std::optional<NodeId> hops) {
    return options.remove == Remove::edges ? critical_edges(graph, budget, hops, options)
                                           : critical_nodes(graph, budget, hops, options);
  };
  print_answer(name + " critical", critical(20, {}));
  print_answer(name + " within hops", critical(8, 3));
  options.transmission = {0.4};
  print_answer(name + " outbreak", critical(20, {}));
  options.transmission.clear();
  options.weights.clear();
  print_answer(name + " decycle", decycle(graph, 2, options));
}

inline void print_methods(const std::string& name, const Graph& graph) {
  for (const Method& method : std::vector<Method>{
           CoreHD{},    CoreCI{},    WeakNeighbor{}, BPD{},           MinSum{},
           HD{},        CI{},        EI{},           ReverseGreedy{}, GNDR{},
           Degree{},    HIndex{},    KShell{},       PageRank{},      LeaderRank{},
           Authority{}, Closeness{}, Betweenness{},  Impact{},        RandomOrder{}})
    print_answer(name + ' ' + method.name(), dismantle(graph, 0.05, {.method = method}));
  for (const Method& method : std::vector<Method>{Greedy{}, MIS{}})
    print_answer(name + ' ' + method.name(), critical_nodes(graph, 9, {}, {.method = method}));
  for (const Method& method : std::vector<Method>{CAGreedy{}, CAEvo{.idle = 5}, GR3{}})
    print_answer(name + ' ' + method.name(), critical_nodes(graph, 9, 3, {.method = method}));
}

inline void print_answers() {
  constexpr NodeId n = 500;
  for (const auto& [name, graph] : std::vector<std::pair<std::string, Graph>>{
           {"erdos_renyi", generate::erdos_renyi(n, 3.5)},
           {"random_regular", generate::random_regular(n, 3)},
           {"scale_free", generate::scale_free(n, 4, 2.5)},
           {"geometric", generate::geometric(n, 7)}}) {
    print_methods(name, graph);
    for (const Remove remove : {Remove::nodes, Remove::edges}) {
      const std::string what = name + (remove == Remove::edges ? " edges" : " nodes");
      Options options{.remove = remove};
      print_searches(what, graph, options);
      Random random(1);
      options.costs.resize(remove == Remove::edges ? graph.num_edges() : n);
      options.weights.resize(n);
      for (double& cost : options.costs) cost = random.between(0.5, 2);
      for (double& weight : options.weights) weight = random.between(0.1, 9);
      print_searches(what + ", uneven", graph, options);
    }
  }
}

}  // namespace unknit::detail
