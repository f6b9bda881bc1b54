// A program that follows the last release's manual, with each name that it shows. It must compile,
// and hold, unchanged.
#pragma once

#include <filesystem>
#include <type_traits>
#include <unknit/unknit.hpp>
#include <vector>

namespace released {

using namespace unknit;

static_assert(std::is_unsigned_v<NodeId> && std::is_unsigned_v<EdgeId> &&
              max_nodes == 2'000'000'000);

inline Graph star() { return make_graph(4, std::vector<Edge>{{.u = 0, .v = 1}, {0, 2}, {0, 3}}); }

inline bool graphs() {
  const Graph graph = star();
  const Graph view = Graph::view(graph.offsets(), graph.targets(), nullptr);
  return view.num_nodes() == 4 && view.num_edges() == 3 && view.degree(0) == 3 &&
         view.neighbors(1)[0] == 0 && generate::erdos_renyi(10, 2, 1).num_edges() == 10 &&
         generate::random_regular(10, 3, 1).degree(0) == 3 &&
         generate::scale_free(10, 2, 2.5, 1).num_nodes() == 10 &&
         generate::geometric(10, 2, 1, Execution{.threads = 1, .hook = {}}).num_nodes() == 10;
}

inline bool files(const std::filesystem::path& data) {
  const ReadOptions options{
      .delimiter = ',', .header = true, .columns = {{Column("node"), Column("step")}}};
  const LabeledGraph input = read_edge_list(data / "result-v1.csv", options);
  const Labels& names = input.labels;
  try {
    open_graph(data / "missing");
  } catch (const ReadError& error) {
    return error.line() == 0 && !names[0].empty() && input.graph.num_edges() > 0 &&
           input.self_loops + input.repeated_edges + input.notes.size() < 9 &&
           open_graph(data / "graph-v1.unknit").graph.num_edges() > 0;
  }
  return false;
}

inline std::vector<Method> dismantling_methods() {
  return {Auto{},
          CoreHD{},
          CoreCI{.radius = 2},
          WeakNeighbor{},
          BPD{.x = 9, .new_weight = 0.5, .first_sweeps = 9, .sweeps = 2, .fraction = 0.1},
          MinSum{.depth = 5,
                 .removal_cost = 0.1,
                 .time_cost = 1e-5,
                 .reinforcement = 0.1,
                 .noise = 1e-7,
                 .patience = 3},
          HD{},
          CI{.radius = 2},
          EI{.candidates = 9, .hub_degree = 3},
          ReverseGreedy{.feature = Degree{}, .beam = 2},
          Degree{.adaptive = true, .batch = Amount(2)},
          HIndex{},
          KShell{},
          PageRank{.damping = 0.5},
          LeaderRank{},
          Authority{},
          Closeness{},
          Betweenness{.samples = 3, .hops = 2},
          RandomOrder{},
          Scores{.values = {4, 3, 2, 1}},
          Order{.nodes = {0}}};
}

inline bool methods() {
  bool holds = true;
  for (const Method& method : dismantling_methods())
    holds &= !method.name().empty() && !dismantle(star(), 1, {.method = method}).nodes.empty();
  for (const Method& method : std::vector<Method>{Greedy{.tie_break = false}, MIS{.restarts = 2}})
    holds &= critical_nodes(star(), Budget(1), {}, {.method = method}).objective == 0;
  const CAEvo evolution{.population = 2, .idle = 2, .chromosome = 2, .gene = 1, .samples = 4};
  for (const Method& method : std::vector<Method>{CAGreedy{.samples = 4}, evolution, GR3{}})
    holds &= critical_nodes(star(), 0.25, 2, {.method = method}).objective == 0;
  return holds && centrality(star(), Degree{}, 1)[0] == 3;
}

inline bool problems() {
  const Hook hook = [](const Progress& progress) {
    return !progress.phase.empty() ||
           progress.fraction + progress.seconds + progress.best.value_or(0) >= 0;
  };
  const Options options{.method = Auto{},
                        .seed = 1,
                        .time_limit = 60,
                        .threads = 1,
                        .hook = hook,
                        .reinsert = true,
                        .costs = {1, 2, 2, 2},
                        .protected_nodes = {3},
                        .start = std::vector<NodeId>{1, 2}};
  const Result result = dismantle(star(), 1, options);
  const Evaluation left = evaluate(star(), result.nodes);
  static_assert(StoppedBy::time_limit != StoppedBy::interrupt &&
                std::is_base_of_v<std::exception, Interrupted>);
  try {
    dismantle(star(), 1, {.protected_nodes = {0, 1}});
  } catch (const Infeasible& error) {
    return error.nodes.size() == 2 && result.objective == 1 && result.proven &&
           result.seconds >= 0 && result.stopped_by == StoppedBy::completion &&
           left.largest_component == 1 && left.connected_pairs == 0 && left.curve.size() == 2 &&
           !left.robustness && connected_pairs(star(), {}, 1) == 3 &&
           core_size(star(), {}, 1) == 4 && decycle(star(), 2).nodes.empty() &&
           rank(star()).nodes[0] == 0;
  }
  return false;
}

inline bool edges_and_weights(const std::filesystem::path& data) {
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

inline bool holds(const std::filesystem::path& data) {
  return graphs() && files(data) && methods() && problems() && edges_and_weights(data);
}

}  // namespace released
