// Uses every documented name, and prints an answer for Python to compare with its own.
#include <filesystem>
#include <iostream>
#include <vector>

#include "released.hpp"

namespace {

bool newer_names_hold(const std::filesystem::path& data) {
  using namespace unknit;
  const Graph star = released::star();
  const std::vector<double> weights{1, 1, 1, 5};
  const Result cut = critical_edges(star, 1, {},
                                    {.objective_is_optional = true,
                                     .weights = weights,
                                     .protected_edges = {{0, 1}},
                                     .start_edges = std::vector<Edge>{{0, 2}}});
  const Plan plan{.nodes = {}, .edges = cut.edges, .weights = weights};
  const PlanEvaluation left = evaluate_plan(star, plan);
  const Efficiency reach = efficiency(star, plan);
  const Options spectral{.method = GND{.current_degree = true, .steps = 9}};
  const ReadOptions strong{.where = {"combined_score >= 700"}, .bipartite = false};
  return cut.lower_bound == 3 && left.pairs.back() == 3 && left.num_components.back() == 2 &&
         pairs_within_hops(star, plan, 1) == 2 && reach.value > 0 && reach.samples == 0 &&
         weighted_centrality(star, Impact{}, weights)[0] == 18 && edges(star).size() == 3 &&
         dismantle(star, Amount::weight(5.5), {.weights = weights, .remove = Remove::edges})
                 .objective == 1 &&
         !dismantle(star, 1, spectral).nodes.empty() &&
         dismantle(star, 1, {.method = GNDR{}}).objective > 0 &&
         read_edge_list(data / "inputs/string_links.txt", strong).graph.num_edges() == 15;
}

}  // namespace

int main() {
  const unknit::Graph graph = unknit::generate::erdos_renyi(300, 3.5, /*seed=*/1);
  for (const unknit::NodeId node : unknit::dismantle(graph, 0.05).nodes) std::cout << node << '\n';
  const auto data = std::filesystem::path(__FILE__).parent_path() / "../../data";
  return released::holds(data) && newer_names_hold(data) ? 0 : 1;
}
