#include <cmath>
#include <map>

#include "check.hpp"

namespace unknit::detail {
namespace {

/// Each node's probability of removal at the fixed point of the paper's equations.
std::vector<double> naive_marginals(const Core& core, double x) {
  struct Message {
    double removed = 0.3;
    double root = 0.3;
  };
  std::map<std::pair<NodeId, NodeId>, Message> messages;
  const auto message = [&](NodeId v, NodeId to) {
    double p = 1;
    double q = 0;
    for (const NodeId w : core.graph().neighbors(v)) {
      if (w == to || !core.contains(w)) continue;
      const auto [removed, root] = messages[{w, v}];
      p *= removed + root;
      q += (1 - removed) / (removed + root);
    }
    const double total = std::exp(-x) + p * (1 + q);
    return Message{std::exp(-x) / total, p / total};
  };
  std::vector<double> marginals(core.graph().num_nodes());
  for (int sweep = 0; sweep < 20; ++sweep) {
    for (NodeId v = 0; v < marginals.size(); ++v) {
      for (const NodeId w : core.graph().neighbors(v)) messages[{v, w}] = message(v, w);
      marginals[v] = message(v, no_node).removed;
    }
  }
  return marginals;
}

template <class Real>
void check_beliefs() {
  constexpr double x = 3;                            // low enough for one fixed point
  const Graph graph = generate::scale_free(300, 5);  // wide packs, part-filled ones and lone hubs
  Run run;
  const Task task{graph, run, 0};
  Core core(graph, 2, run);
  Beliefs<Real> beliefs(task, core, {.x = x});
  for (const std::size_t going : {2U, 25U, 0U}) {  // too few to pack afresh, then enough
    for (int sweep = 0; sweep < 30; ++sweep) beliefs.sweep();
    const Nodes order = beliefs.likeliest(max_nodes, run);
    const std::vector<double> marginals = naive_marginals(core, x);
    CHECK(order.size() == core.size() && marginals[order[0]] > 2 * marginals[order.back()]);
    double least = 1;
    for (const NodeId v : order) {
      CHECK(marginals[v] < 1.01 * least);
      least = std::min(least, marginals[v]);
    }
    for (const NodeId v : std::span(order).first(going)) {
      if (core.contains(v)) core.remove(v);
    }
    beliefs.shrink();
  }
}

TEST(beliefs_rank_nodes_as_the_papers_equations_do) {
  check_beliefs<float>();
  check_beliefs<double>();
}

TEST(messages_do_not_depend_on_the_threads_or_the_lanes) {
  const Graph graph = generate::scale_free(6000, 6);  // several tasks for each of the first colours
  for (const Method& method :
       std::vector<Method>{BPD{.first_sweeps = 2, .sweeps = 1, .fraction = 0.1},
                           MinSum{.reinforcement = 1, .patience = 1}}) {
    const Nodes expected = decycle(graph, 2, {.method = method, .threads = 1}).nodes;
    for (const std::size_t lanes : {1U, 4U, 8U, 16U}) {
      most_lanes = lanes;
      CHECK(decycle(graph, 2, {.method = method, .threads = 3}).nodes == expected);
    }
  }
}

}  // namespace
}  // namespace unknit::detail
