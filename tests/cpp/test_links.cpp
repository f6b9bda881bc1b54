#include <cmath>
#include <cstddef>
#include <vector>

#include "check.hpp"

namespace unknit::detail {
namespace {

Graph graph_without(const Graph& graph, const std::vector<Edge>& removed) {
  std::vector<Edge> kept = edges(graph);
  std::erase_if(kept, [&](Edge e) {
    return std::ranges::any_of(removed, [&](Edge gone) { return gone.u == e.u && gone.v == e.v; });
  });
  return make_graph(graph.num_nodes(), kept);
}

TEST(small_components_do_not_end_the_coarsening_of_a_large_one) {
  Run run;
  Random random(1);
  const Graph graph = make_graph(20'000, edges(generate::geometric(2000, 10)));
  const Level base = finest_level({graph, run, 0}, 1);
  const std::vector<Level> levels = coarsen(base, {1000}, 2, random, run).levels;
  CHECK(levels.size() >= 4 && levels.back().num_arcs() < 100);
}

TEST(plans_of_edges_are_valid) {
  for (const Graph& graph : sample_graphs(40)) {
    const Options options{.time_limit = 0.1, .threads = 2, .remove = Remove::edges};
    const Result plan = dismantle(graph, 7, options);
    CHECK(naive_largest(graph_without(graph, plan.edges), {}) <= 7);
    for (const NodeId hops : {2U, any_distance}) {
      const Result cut = critical_edges(graph, 5, hops, options);
      CHECK(cut.objective == naive_pairs(graph_without(graph, cut.edges), {}, hops));
      CHECK(cut.edges.size() <= 5);
      // Five edges part nothing in a complete graph.
      CHECK(graph.num_nodes() < 40 || cut.objective < naive_pairs(graph, {}, hops));
    }
    CHECK(rank(graph, options).edges.size() == graph.num_edges());
    const Graph forest = graph_without(graph, decycle(graph, 2, options).edges);
    CHECK(naive_core_size(forest, {}, 2) == 0 && naive_pairs(forest, {}) == naive_pairs(graph, {}));
  }
}

TEST(flows_shorten_a_wall_of_edges) {
  constexpr NodeId side = 16;
  constexpr NodeId n = 4 * side * side;
  std::vector<Edge> strip;
  for (NodeId v = 0; v < n; ++v) {
    if (v % side + 1 < side) strip.push_back({v, v + 1});
    if (v + side < n) strip.push_back({v, v + side});
  }
  const Graph graph = make_graph(n, strip);
  Run run({.threads = 1});
  const Links links(graph, run);
  const Task task{.graph = graph, .run = run, .seed = 0, .links = &links};
  const EdgeCutter cutter(task, 1, max_nodes);
  const auto slanted = [&](NodeId v) { return v / side + v % side < 40 ? 0U : 1U; };
  const Buffer<Slot> parts = cutter.hierarchy().finest().labelled(slanted, run);
  CHECK(cut_edges(task, parts).size() > side + 10);
  CHECK(cutter.refined(task, cut_edges(task, parts), {}, {n * 2 / 3}, frozen, {1e6}).value == side);
}

TEST(the_searchs_pairs_are_the_products_of_the_weights) {
  const Graph graph = generate::erdos_renyi(60, 2.5);
  std::vector<double> values(60);
  for (std::size_t v = 0; v < values.size(); ++v) values[v] = static_cast<double>(v * v % 17);
  const WholeWeights weights(graph, values, false);
  Run run({.threads = 1});
  const Task task{graph, run, 0, unit_costs, weights.view()};
  const Nodes start = quick_hubs(task, 6);
  for (const Annealed& found : {PairAnnealer(task, start, 6, infinity, {1e5}).run(0.3, 0),
                                FringeAnnealer(task, start, 6, {1e5}).run(0.2)}) {
    const double pairs = evaluate_plan(graph, {found.best.nodes, {}, values}).pairs.back();
    CHECK(with_pairs(task, found.best.nodes).value == pairs);
    CHECK(found.best.value >= pairs && found.best.value < 1.5 * pairs);  // labels miss splits
  }
  HopLoss loss(graph, 3, weights.view());
  for (NodeId v = 0; v < 60; ++v) {
    CHECK(static_cast<double>(loss.through(v, run)) ==
          pairs_within_hops(graph, {{}, {}, values}, 3) -
              pairs_within_hops(graph, {{v}, {}, values}, 3));
  }
}

TEST(a_sampled_efficiency_is_near_the_exact_one) {
  const Graph graph = generate::geometric(1000, 7);
  Run run({.threads = 2});
  const Efficiency exact = unknit::efficiency(graph);
  const Efficiency sampled = efficiency(graph, 1000, run, 1e4);
  CHECK(exact.samples == 0 && sampled.samples > 200 && sampled.samples < 300);
  CHECK(std::abs(sampled.value / exact.value - 1) < 0.05);
}

}  // namespace
}  // namespace unknit::detail
