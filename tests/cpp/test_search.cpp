#include <cmath>
#include <numeric>

#include "check.hpp"

namespace unknit::detail {
namespace {

/// The weight of the heaviest component, by plain searches.
Weight naive_heaviest(const Task& task, const Nodes& removed) {
  Ball ball(task.graph);
  for (const NodeId v : removed) ball.block(v);
  Weight heaviest = 0;
  for_each_component(task.graph, ball, task.run, [&](std::span<const NodeId> nodes) {
    Weight weight = 0;
    for (const NodeId v : nodes) weight += task.weights(v);
    heaviest = std::max(heaviest, weight);
  });
  return heaviest;
}

TEST(the_first_flow_cut_is_the_cheapest_and_later_ones_separate_too) {
  constexpr NodeId n = 11;
  Run run;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const Graph graph = generate::erdos_renyi(n, 3.5, seed);
    std::vector<double> values(n);
    for (double& value : values) value = random.below(4);
    const Costs costs(graph.num_nodes(), values, {});
    const Task task{graph, run, seed, costs};
    const auto parts = [&](const Nodes& nodes) {
      Components components = task.without(nodes);
      return components.find(0) != components.find(1);
    };
    double least = infinity;
    for (unsigned set = 0; set < 1U << n; set += 4) {
      Nodes nodes;
      TinyGraph::for_each(set, [&](NodeId v) { nodes.push_back(v); });
      if (costs.total(nodes) < least && parts(nodes)) least = costs.total(nodes);
    }
    const std::vector<std::int32_t> positions(n);
    FlowCutter cutter(task, positions, 0, 1, 1);
    auto cut = cutter.next(100);
    CHECK(cut ? cut->cost == least : least == infinity);
    for (; cut; cut = cutter.next(100)) {
      const Nodes nodes = cutter.nodes(*cut);
      CHECK(parts(nodes) && costs.total(nodes) == cut->cost);
      CHECK(cut->inside + cut->outside + nodes.size() == n);
    }
  }
}

TEST(every_level_keeps_the_weight_and_sums_the_edges) {
  Run run;
  Random random(1);
  for (const Graph& graph : sample_graphs(400)) {
    const Level base = finest_level({graph, run, 0}, 1);
    const Coarsening coarsening = coarsen(base, {40}, 2, random, run);
    const Level* fine = &base;
    for (const Level& level : coarsening.levels) {
      const auto slots = fine->labelled([&](NodeId v) { return level.clusters[v]; }, run);
      std::vector<Weight> sizes(level.num_nodes());
      double cut = 0;
      for (NodeId v = 0; v < fine->num_nodes(); ++v) {
        sizes[slots[v].label] += fine->sizes[v];
        fine->for_each_arc(v, slots, [&](NodeId label, float weight) {
          cut += label != slots[v].label ? weight / 2 : 0;
        });
      }
      CHECK(std::ranges::equal(sizes, level.sizes) && std::ranges::max(sizes) <= 40);
      CHECK(std::abs(cut - level.cut) < 1e-2);
      fine = &level;
    }
    CHECK(graph.num_nodes() < 400 || !coarsening.levels.empty());
  }
}

TEST(changes_to_bands_keep_the_parts_true) {
  const Graph graph = generate::geometric(600, 7);
  Run run;
  Random random(1);
  const std::vector<Weight> weights = random_weights(graph, random, 0);
  const Task task{graph, run, 0, unit_costs, {weights}};
  Separation separation(task, dismantle(graph, 100, {.method = CoreHD{}}).nodes);
  for (std::uint64_t round = 0; round < 30; ++round) {
    for (const Nodes& seeds : independent_groups(separation, 3, random)) {
      Band band = separation.band(seeds, 200);
      Nodes removed;
      for (NodeId v = 0; v < band.origins.size(); ++v) {
        if (random.below(3) == 0) removed.push_back(v);
      }
      separation.apply(Change(std::move(band), removed, run));
    }
    std::vector<Weight> loads(separation.num_parts());
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (separation.part(v) == Separation::removed) continue;
      loads[separation.part(v)] += weights[v];
      for (const NodeId w : graph.neighbors(v))
        CHECK(separation.part(w) == Separation::removed ||
              separation.part(w) == separation.part(v));
    }
    for (NodeId part = 0; part < loads.size(); ++part) CHECK(loads[part] == separation.load(part));
    CHECK(separation.cost() == static_cast<double>(separation.separator().size()));
    CHECK(separation.pairs() >= with_pairs(task, separation.separator()).value);
  }
}

TEST(spare_cost_goes_to_walls_through_whole_parts) {
  constexpr NodeId side = 40;
  std::vector<Edge> edges;
  for (NodeId v = 0; v < side * side; ++v) {
    if (v % side > 0) edges.push_back({v - 1, v});
    if (v >= side) edges.push_back({v - side, v});
  }
  const Graph graph = make_graph(side * side, edges);
  Run run;
  for (const Nodes& kept : {Nodes{}, Nodes{39, 819, 820, 1560}}) {
    const Costs costs(graph.num_nodes(), {}, kept);
    const Task task{graph, run, 0, costs};
    Separation separation(task, {});
    Random random(1);
    Pace pace({infinity}, run);
    split_parts(separation, 3 * side, random, pace);
    CHECK(costs.total(separation.separator()) <= 3 * side);
    CHECK(separation.pairs() == with_pairs(task, separation.separator()).value);
    CHECK(separation.pairs() < pairs_in(side * side) / 3);
  }
}

TEST(the_engine_takes_weights) {
  const Graph graph = generate::geometric(1200, 7);
  Run run({.threads = 2});
  Random random(1);
  const std::vector<Weight> weights = random_weights(graph, random, 0);
  const Task whole{graph, run, 0, unit_costs, {weights}};
  const Reduction reduction = folded(whole);
  const Task task = reduction.task(run, 0);
  const Answer answer = NodeCutter(task, 1, 200).cut(task, {200}, true, 0.3, {1e6});
  CHECK(naive_heaviest(whole, reduction.outward(answer.nodes)) <= 200);
  CHECK(answer.value < tightened(whole, all_nodes(graph), 200).value);
}

TEST(the_engine_cuts_edges_as_nodes_of_no_weight) {
  // A ring of 8 cliques of 6 protected nodes. Its edges are the nodes from 48 on.
  std::vector<Edge> edges;
  std::vector<double> costs(48, infinity);
  const auto link = [&](NodeId u, NodeId v) {
    const auto middle = static_cast<NodeId>(costs.size());
    costs.push_back(1);
    edges.insert(edges.end(), {{u, middle}, {middle, v}});
  };
  for (NodeId v = 0; v < 48; ++v) {
    for (NodeId w = v + 1; w % 6 != 0; ++w) link(v, w);
    if (v % 6 == 5) link(v, (v + 1) % 48);
  }
  Instance instance{make_graph(static_cast<NodeId>(costs.size()), edges), Costs(costs), {}, {}};
  for (const double cost : costs) instance.weights.push_back(cost == infinity ? 1 : 0);
  Run run;
  const Task task = instance.task(run, 0);
  const Answer answer = NodeCutter(task, 1, 12).cut(task, {12}, true, 0.3, {1e6});
  CHECK(answer.value == 4 && naive_heaviest(task, answer.nodes) == 12);
}

TEST(regrowth_forms_the_smallest_component_at_every_step) {
  Run run;
  Random random(1);
  for (const Graph& graph : sample_graphs(400)) {
    const std::vector<Weight> weights = random_weights(graph, random, 0);
    const Task task{graph, run, 0, unit_costs, {weights}};
    Nodes waiting = all_nodes(graph);
    random.shuffle(waiting);
    waiting.resize(waiting.size() * 4 / 5);
    const Nodes preferred = waiting;
    Components components = task.without(preferred);
    Components naive = components;
    Regrowth regrowth(components, preferred, run);
    while (!waiting.empty()) {
      const auto next =
          std::ranges::min_element(waiting, {}, [&](NodeId v) { return naive.size_with(v); });
      CHECK(regrowth.restore_next() == *next);
      naive.restore(*next);
      waiting.erase(next);
    }
  }
}

TEST(a_stop_keeps_the_set_that_annealing_has_just_brought_within_the_budget) {
  const Graph graph = generate::scale_free(1500, 6, 2.5);
  const Nodes over = dismantle(graph, 15).nodes;
  const auto budget = static_cast<double>(over.size() - 3);
  double reported = infinity;
  const auto until_reported = [&](const Progress& progress) {
    reported = progress.best.value_or(infinity);
    return !progress.best;
  };
  const Answer kept = execute({.hook = until_reported}, [&](Run& run) {
    run.wrap_up_if_interrupted();
    const Task task{graph, run, 0};
    Answer answer;
    run.try_in_time([&] { answer = brought_down(task, over, budget, {infinity, 1.5}); });
    return answer;
  });
  CHECK(kept.value <= reported && kept.value < infinity);
  CHECK(static_cast<double>(kept.nodes.size()) <= budget);
}

TEST(the_archive_brackets_a_scale_between_its_unbeaten_cuts) {
  Archive archive;
  for (const auto& [cost, scale] : {std::pair(40, 10), {10, 160}, {30, 500}})
    archive.offer({1.0 * cost, 1.0 * scale});
  CHECK(archive.latest().empty());
  archive.publish();
  CHECK(archive.latest().size() == 3);
  Random random(1);
  CHECK(std::abs(archive.scale_for(25, random) - 40) < 5);
  CHECK(archive.scale_for(5, random) > 160 && archive.scale_for(80, random) < 10);
}

TEST(fragments_take_the_best_walls_of_an_overlay) {
  std::vector<Edge> edges;
  for (NodeId v = 0; v + 1 < 300; ++v) edges.push_back({v, v + 1});
  const Graph path = make_graph(300, edges);
  Run run;
  const Band overlay = overlay_of({path, run, 0}, {10, 20, 100, 101, 150, 200, 290});
  const Graph graph = with_fragments_between(overlay, run);
  const Task task = overlay.task(run, 0);
  const auto best = [&](const Nodes& start, Weight size, double budget) {
    FragmentAnnealer annealer(task, graph, 7, overlay.places_of(start), size, budget, {1e5});
    return distinct(overlay.outward(annealer.run(0.5).best.nodes));
  };
  CHECK(best({10, 20}, max_nodes, 2) == (Nodes{100, 200}));
  CHECK(best({20, 100, 200}, 150, infinity) == Nodes{150});
}

TEST(locality_tells_communities_from_chance) {
  Run run;
  const Graph random = generate::erdos_renyi(20'000, 6);
  std::vector<Edge> edges;
  for (NodeId v = 0; v < random.num_nodes(); ++v) {
    for (const NodeId w : random.neighbors(v)) {
      if (v < w) edges.push_back({v, w % 100 == 0 ? w : w / 4 * 4 + v % 4});
    }
  }
  const Graph blocks = make_graph(random.num_nodes(), edges);
  const Graph hubs = generate::scale_free(20'000, 6, 2.5);
  CHECK(!has_structure({random, run, 0}) && !has_structure({hubs, run, 0}));
  CHECK(has_structure({blocks, run, 0}));
  for (NodeId v = 10; v < random.num_nodes(); ++v) edges.push_back({v, v / 4 % 10});
  const Graph hidden = make_graph(random.num_nodes(), edges);
  CHECK(locality({hidden, run, 0}, infinity) < 1.1 && has_structure({hidden, run, 0}));
}

TEST(annealing_an_order_reaches_the_best_of_a_tiny_graph) {
  const Graph graph = generate::erdos_renyi(10, 3);
  const Costs costs(graph.num_nodes(), std::vector<double>{1, 5, 2, 2, 9, 1, 3, 7, 1, 4}, {});
  Run run;
  const Task task{graph, run, 0, costs};
  const Nodes best = TinyGraph(task).best_order();
  const Nodes found =
      OrderAnnealer(task, all_nodes(graph), OrderAnnealer::Area::largest_after, {3e5})
          .run({5, 0.1});
  CHECK(robustness_of(task, found) == robustness_of(task, best));
}

TEST(an_order_for_a_short_limit_is_whole_and_beats_the_hubs) {
  const Graph graph = generate::erdos_renyi(30'000, 3.5);
  Run hurried({}, 0.01);
  Run run;
  CHECK(!is_sure_to_regrow({graph, hurried, 0}) && is_sure_to_regrow({graph, run, 0}));
  const auto quick = unknit::evaluate(graph, quick_order({graph, run, 0})).robustness;
  CHECK(quick.value_or(1) < 0.96 * rank(graph, {.method = HD{}}).objective);
}

TEST(a_pace_that_is_spent_stays_so) {
  Run run;
  Pace pace({1e6}, run);
  CHECK(pace.still_going());
  pace.spend(1e6);
  CHECK(!pace.still_going());
  CHECK(!pace.still_going());
}

}  // namespace
}  // namespace unknit::detail
