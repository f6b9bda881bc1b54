#include <algorithm>
#include <cmath>
#include <vector>

#include "check.hpp"

namespace unknit::detail {
namespace {

TEST(coins_show_heads_by_their_own_chances) {
  const std::vector<double> chances{0, 1, 0.5, 0.001, 0.3, 0.999};
  Run run;
  const Coins coins(6 * 50, false, [&](std::size_t i) { return chances[i % 6]; }, run);
  std::vector<double> heads(6);
  constexpr int tosses = 2000;
  for (std::uint64_t toss = 0; toss < tosses; ++toss) {
    coins.for_batches(mix(toss), run, [&](std::span<const NodeId> found) {
      for (const NodeId i : found) ++heads[i % 6];
    });
  }
  for (std::size_t i = 0; i < 6; ++i) {
    const double mean = 50 * tosses * chances[i];
    CHECK(std::abs(heads[i] - mean) <= 4 * std::sqrt(mean * (1 - chances[i])));
  }
}

TEST(in_a_draw_each_price_is_the_difference_that_its_element_makes) {
  Run run;
  Random random(1);
  for (const Graph& graph : sample_graphs(40)) {
    std::vector<double> chances(graph.num_edges());
    std::vector<double> weights(graph.num_nodes());
    for (double& chance : chances) chance = random.below(5) == 0 ? 0 : 1;
    for (double& weight : weights) weight = random.below(4);
    if (graph.num_nodes() < 3) continue;
    for (const auto& sources : {std::optional<Nodes>(), std::optional(Nodes{0, 2})}) {
      const Contagion contagion(graph, chances, weights, sources, run);
      for (const bool by_edges : {false, true}) {
        std::vector<Share> shares(by_edges ? graph.num_edges() : graph.num_nodes());
        const NodeId first = by_edges ? 0 : 3;
        for (NodeId i = first; i < shares.size(); ++i)
          shares[i] = random.below(6) == 0 ? whole_share : 0;
        const auto left = [&](NodeId flipped, bool removes) {
          Nodes removed;
          for (NodeId i = 0; i < shares.size(); ++i) {
            if (i == flipped ? removes : shares[i] != 0) removed.push_back(i);
          }
          return measured_outbreak(contagion, by_edges, removed, 0, run).curve.back();
        };
        const std::vector<float> prices =
            OutbreakPrices(contagion, by_edges, 0, run).mean(shares, 1);
        for (NodeId i = first; i < shares.size(); ++i)
          CHECK(std::abs(prices[i] * contagion.total - (left(i, false) - left(i, true))) < 1e-4);
      }
    }
  }
}

TEST(a_search_against_an_outbreak_keeps_up_with_strength_and_threads_change_no_figure) {
  const Graph graph = generate::geometric(90, 6);
  for (const Remove remove : {Remove::nodes, Remove::edges}) {
    const auto solve = [&](const Options& options) {
      return remove == Remove::edges ? critical_edges(graph, 12, {}, options)
                                     : critical_nodes(graph, 6, {}, options);
    };
    Options options{.time_limit = 0.5, .transmission = {0.6}};
    const double ours = solve(options).objective;
    options.method = Strength{true};
    options.time_limit = {};
    const Result plain = solve(options);
    options.threads = 1;
    CHECK(solve(options).objective == plain.objective);
    CHECK(ours < 1.05 * plain.objective);
  }
}

}  // namespace
}  // namespace unknit::detail
