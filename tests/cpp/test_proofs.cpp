#include <cstddef>
#include <vector>

#include "check.hpp"

namespace unknit::detail {
namespace {

/// Small blocks, some of them cliques, that share nodes or are joined by an edge.
Graph glued_graph(NodeId n, Random& random) {
  std::vector<Edge> list;
  for (NodeId first = 0; first + 2 < n;) {
    const NodeId size = std::min(3 + random.below(n / 2), n - first);
    const double density = random.between(0.3, 1.1);
    for (NodeId u = first; u < first + size; ++u) {
      for (NodeId v = first; v < u; ++v) {
        if (random.uniform() < density) list.push_back({u, v});
      }
    }
    list.push_back({random.below(n), random.below(n)});
    first += size - 1;
  }
  return make_graph(n, list);
}

TEST(reductions_and_branching_keep_the_optimum) {
  constexpr NodeId n = 12;
  std::size_t branched = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Graph graph = seed % 2 == 0 ? glued_graph(n, random) : generate::erdos_renyi(n, 5, seed);
    std::vector<double> values(n, 1);
    for (double& cost : values)
      cost = seed % 3 == 0 ? 1 : seed % 3 == 1 ? random.below(4) : random.between(1, 2);
    const Costs costs(n, values, seed % 5 < 2 ? Nodes{3, 4} : Nodes());
    Run proving_run;
    const Task whole{graph, proving_run, 0, costs};
    const TinyGraph all(whole);
    const Nodes best = all.cheapest([&](unsigned kept) { return !all.has_core(kept, 2); });

    Run run;
    const Task task{graph, run, 0, costs};
    const Kernel kernel = Reducer(task, seed % 4 == 0 ? 1e6 : 0).reduce(2);
    const Nodes mapped = kernel.outward(kernel.inward(task, best));
    CHECK(core_size(graph, mapped) == 0);
    CHECK(CycleProver(task, kernel, 1e6).lower_bound() <= costs.total(best));
    CycleProver prover(task, kernel, seed % 7 < 3 ? 1e6 : 0);  // without work, it makes no tables
    prover.offer(decycled_from(task, 2, {}).nodes);
    branched += prover.is_done() ? 0U : 1U;
    prover.search({1e9});
    CHECK(prover.is_done() && core_size(graph, prover.answer()) == 0);
    CHECK(!is_cheaper(costs, best, prover.answer()));
  }
  CHECK(branched > 100);
}

TEST(tables_agree_with_branching) {
  constexpr NodeId n = 40;
  int narrow = 0;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const Graph graph =
        seed % 2 == 0 ? generate::geometric(n, 6, seed) : generate::erdos_renyi(n, 3.8, seed);
    std::vector<double> values(n, 1);
    for (double& cost : values)
      cost = seed % 3 == 0 ? 1 : seed % 3 == 1 ? 1 + random.below(4) : random.between(1e-3, 2);
    const Costs costs(n, values, seed % 5 < 2 ? Nodes{3, 4} : Nodes());
    Run run;
    const Task task{graph, run, 0, costs};
    for (const Multigraph& piece : Reducer(task, 0).reduce(2).pieces) {
      Pace pace({1e9}, run);
      std::optional<CycleTables> tables = CycleTables::of(piece, pace);
      if (!tables) continue;
      ++narrow;
      while (!tables->is_done()) {
        Pace brief({100}, run);
        tables->search(brief);
      }
      CycleBranching branching(piece, costs, task.rounding());
      branching.search(pace, run);
      const Nodes best = branching.best().value_or(Nodes());
      CHECK(!is_cheaper(costs, best, tables->best()) && !is_cheaper(costs, tables->best(), best));
    }
  }
  CHECK(narrow > 40);
}

TEST(sums_of_costs_are_compared_exactly) {
  const Costs costs({1e15, 1e-9, 1e-9 * (1 + 0x1p-52), 0.1, 0.2, 0.3});
  CHECK(is_cheaper(costs, Nodes{0, 1}, Nodes{0, 2}) &&
        !is_cheaper(costs, Nodes{0, 2}, Nodes{0, 1}));
  CHECK(is_cheaper(costs, Nodes{5}, Nodes{3, 4}));
  CHECK(!Rounding(costs, 6, 0).is_whole());
  CHECK(Rounding(Costs({6, 15, infinity, 0}), 4, 0).cost_at_least(6.5) == 9);
}

TEST(a_result_has_its_bound) {
  const Result result = decycle(generate::random_regular(40, 3));
  CHECK(result.proven && result.lower_bound == 11);
}

}  // namespace
}  // namespace unknit::detail
