#include <numeric>

#include "check.hpp"

namespace unknit::detail {
namespace {

TEST(reinsertion_takes_the_smallest_component_to_within_a_32nd) {
  constexpr NodeId max_size = 100;
  for (const Graph& graph : sample_graphs(200)) {
    Nodes removed(graph.num_nodes());
    std::iota(removed.begin(), removed.end(), 0);
    Run run;
    Components components(graph, removed, run);
    const auto least = [&] {
      NodeId size = max_nodes;
      for (const NodeId v : removed) size = std::min(size, naive_size(graph, removed, v));
      return size;
    };
    for (const NodeId v : reinsert(components, removed, max_size, run)) {
      CHECK(naive_size(graph, removed, v) <= std::min(max_size, least() + least() / 32));
      std::erase(removed, v);
    }
    CHECK(least() > max_size);
  }
}

TEST(batches_remove_what_taking_the_nodes_in_turn_does) {
  std::vector<Edge> grid;
  constexpr NodeId side = 400;
  for (NodeId v = 0; v + side < side * side; ++v)
    grid.insert(grid.end(), {{v, v + 1}, {v, v + side}});
  for (const Graph& graph : {generate::random_regular(100'000, 3), make_graph(side * side, grid)}) {
    for (const NodeId k : {0U, 2U}) {
      Run run({.threads = 3});
      Core together(graph, k, run);
      Core in_turn(graph, k, run);
      CoreBatches batches(together, run);
      Nodes nodes = all_nodes(graph);
      Random(k).shuffle(nodes);
      for (std::int32_t degree = 4; degree >= 2; --degree) {
        for (std::span rest(nodes); !rest.empty();)
          rest = rest.subspan(batches.remove_some(rest, degree));
        for (const NodeId v : nodes) {
          if (in_turn.degree(v) == degree) in_turn.remove(v);
        }
        CHECK(together.removed() == in_turn.removed());
      }
      std::vector<bool> is_peeled(graph.num_nodes());
      CHECK(together.peeled().size() == in_turn.peeled().size());
      for (const auto [v, parent] : together.peeled()) {
        CHECK(!is_peeled[v] && (parent == no_node || !is_peeled[parent]));
        CHECK(parent == no_node || std::ranges::binary_search(graph.neighbors(v), parent));
        is_peeled[v] = true;
      }
    }
  }
}

TEST(reinsertion_of_very_many_is_full_and_in_order_at_any_thread_count) {
  constexpr NodeId max_size = 300;
  const Graph graph = generate::geometric(140'000, 4);
  const Nodes removed = all_nodes(graph);
  std::vector<Nodes> orders;
  for (const unsigned threads : {1U, 3U}) {
    Run run({.threads = threads});
    Components components(graph, removed, run);
    orders.push_back(reinsert(components, removed, max_size, run));
  }
  CHECK(orders[0] == orders[1]);
  Run run;
  Components components(graph, removed, run);
  NodeId largest = 0;
  for (const NodeId v : orders[0]) {
    CHECK(!components.contains(v) && size_class(components.size_with(v)) >= size_class(largest));
    largest = components.size(components.restore(v));
  }
  CHECK(components.largest() <= max_size);
  for (const NodeId v : removed)
    CHECK(components.contains(v) || components.size_with(v) > max_size);
}

TEST(joining_bounds_never_exceed_the_truth_and_mostly_equal_it) {
  Run run;
  Random random(1);
  const Graph graph = generate::scale_free(3000, 6);
  const std::vector<Weight> weights = random_weights(graph, random, 0);
  Nodes removed = all_nodes(graph);
  random.shuffle(removed);
  removed.resize(2000);
  Components components(graph, removed, run, {weights});
  int equal = 0;
  JoiningBounds(components)
      .for_each(
          0, removed.size(), [&](std::size_t i) { return removed[i]; },
          [&](std::size_t i, JoiningBounds::Bound bound) {
            CHECK(bound.largest <= bound.size && bound.size <= components.size_with(removed[i]));
            equal += bound.size == components.size_with(removed[i]) ? 1 : 0;
          });
  CHECK(equal > 1950);
}

TEST(the_highest_scores_come_first_as_a_plain_sort_has_them) {
  Run run({.threads = 3});
  Random random(1);
  const std::vector<double> odd{-infinity, -1e300, -1, -0.0, 0.0, 5e-324, 1, infinity};
  for (const std::size_t size : {0U, 1U, 9U, 600U, 5000U}) {
    std::vector<double> scores(size);
    for (double& score : scores)
      score = random.below(2) == 0 ? odd[random.below(odd.size())] : random.uniform() - 0.5;
    Nodes expected(size);
    std::iota(expected.begin(), expected.end(), 0);
    std::ranges::stable_sort(expected, {}, [&, tie = TieBreak(7)](NodeId v) {
      return std::pair(-scores[v], static_cast<NodeId>(tie(v)));
    });
    for (const std::size_t count : {size, size * 9 / 10, size / 8, size / 40, size / 600}) {
      expected.resize(count);
      CHECK(highest_first(scores, count, 7, run) == expected);
    }
  }
}

TEST(tracked_cuts_equal_those_of_a_new_scan) {
  Run run;
  Random random(1);
  int compared = 0;
  for (const Graph& graph : sample_graphs(120)) {
    std::vector<Weight> weights(graph.num_nodes());
    for (Weight& weight : weights) weight = random.below(4U);
    CutScanner plain(graph, {weights});
    CutTracker tracker(graph, {weights}, run);
    Nodes order = all_nodes(graph);
    random.shuffle(order);
    for (const NodeId v : order) {
      if (tracker.cuts().empty()) tracker.follow(plain.scan(v, run));
      plain.remove(v);
      if (tracker.contains(v)) tracker.remove(v);
      if (tracker.cuts().empty()) continue;
      const auto cuts = plain.scan(tracker.cuts()[0].node, run);
      CHECK(cuts.size() == tracker.cuts().size() && plain.size() == tracker.size());
      for (const auto& cut : cuts) {
        const auto same = std::ranges::find(tracker.cuts(), cut.node, &CutScanner::Cut::node);
        CHECK(same != tracker.cuts().end() && same->degree == cut.degree);
        CHECK(plain.gain(*same) == plain.gain(cut));
      }
      ++compared;
    }
  }
  CHECK(compared > 150);
}

TEST(every_method_dismantles_and_the_evaluator_agrees) {
  for (const Graph& graph : sample_graphs(60)) {
    for (const Method& method : std::vector<Method>{Auto{},
                                                    CoreHD{},
                                                    CoreCI{},
                                                    WeakNeighbor{},
                                                    BPD{.first_sweeps = 5, .sweeps = 1},
                                                    MinSum{.depth = 5, .reinforcement = 0.05},
                                                    HD{},
                                                    CI{},
                                                    EI{},
                                                    ReverseGreedy{},
                                                    ReverseGreedy{KShell{}, 2},
                                                    Degree{true, 9},
                                                    HIndex{},
                                                    PageRank{},
                                                    LeaderRank{},
                                                    Authority{},
                                                    Closeness{},
                                                    Betweenness{},
                                                    RandomOrder{},
                                                    Order{}}) {
      const Nodes nodes = dismantle(graph, 6, {.method = method, .threads = 2}).nodes;
      CHECK(naive_largest(graph, nodes) <= 6);
      CHECK(naive_largest(graph, nodes) == evaluate(graph, nodes).largest_component);
    }
  }
}

TEST(decycling_empties_any_core) {
  for (const Graph& graph : sample_graphs(2000)) {
    for (NodeId k = 1; k <= 4; ++k) {
      Nodes nodes = decycle(graph, k, {.method = CoreHD{}}).nodes;
      CHECK(naive_core_size(graph, nodes, k) == 0);
      if (nodes.empty()) continue;
      nodes.pop_back();
      CHECK(core_size(graph, nodes, k) > 0 &&
            core_size(graph, nodes, k) == naive_core_size(graph, nodes, k));
    }
  }
}

TEST(every_method_for_critical_nodes_spends_the_budget_and_no_more) {
  for (const Graph& graph : sample_graphs(30)) {
    const auto check = [&](const Method& method, std::optional<NodeId> hops) {
      const Result result = critical_nodes(graph, 4, hops, {.method = method});
      CHECK(result.objective == naive_pairs(graph, result.nodes, hops.value_or(max_nodes)));
      CHECK(result.nodes.size() == (graph.num_edges() == 0 ? 0 : 4));
    };
    for (const Method& method : std::vector<Method>{Auto{}, Greedy{}, MIS{}, HD{}})
      check(method, {});
    for (const Method& method : std::vector<Method>{Auto{}, CAGreedy{}, CAEvo{.idle = 3}, GR3{}})
      check(method, 3);
  }
}

TEST(the_searches_spare_protected_nodes) {
  const Graph graph = generate::geometric(40, 5);
  Options options{.protected_nodes = {3, 20}};
  for (NodeId v = 0; v < 40; ++v) options.costs.push_back(v % 4);
  for (const Result& result :
       {dismantle(graph, 4, options), decycle(graph, 2, options), decycle(graph, 3, options),
        rank(graph, options), critical_nodes(graph, 5, {}, options),
        critical_nodes(graph, 5, 2, options)}) {
    CHECK(!result.nodes.empty());
    CHECK(std::ranges::count(result.nodes, 3) + std::ranges::count(result.nodes, 20) == 0);
  }
}

TEST(a_step_does_not_settle_the_objective_of_its_call) {
  Run run;
  const Graph graph = generate::geometric(40, 5);
  const Task call{graph, run, 0};
  const Task step = call.as_step();
  const auto settled = [](const Task& on) {
    Incumbent best(on, {1}, cost_of);
    best.measure();
    return std::move(best).settle(std::identity());
  };
  CHECK(settled(step) == Nodes{1} && !run.settled());
  CHECK(settled(call) == Nodes{1} && run.settled() == 1);
}

TEST(a_protected_node_gives_way_to_those_around_its_protected_component) {
  const Graph path = make_graph(5, std::vector<Edge>{{0, 1}, {1, 2}, {2, 3}, {3, 4}});
  CHECK(spare_protected(path, Costs(5, {}, Nodes{1, 2}), {1}) == Nodes{0, 3});
}

TEST(bad_arguments_are_refused) {
  const Graph graph = make_graph(3, {});
  CHECK(throws<std::invalid_argument>([&] { dismantle(graph, 0); }));
  CHECK(throws<std::invalid_argument>([&] { dismantle(graph, 1.5); }));
  CHECK(throws<std::invalid_argument>([&] { decycle(graph, 2, {.method = HD{}}); }));
  CHECK(throws<std::invalid_argument>([&] { evaluate(graph, Nodes{1, 1}); }));
  CHECK(throws<std::invalid_argument>([&] { evaluate(graph, Nodes{3}); }));
}

}  // namespace
}  // namespace unknit::detail
