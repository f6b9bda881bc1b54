#include <algorithm>
#include <vector>

#include "check.hpp"

namespace unknit::detail {
namespace {

CutNetwork random_network(NodeId n, Random& random) {
  std::vector<CutNetwork::Vertex> vertices(n);
  for (auto& vertex : vertices) vertex = {random.below(9) - 2.0, random.below(4) == 0 ? 1.0 : 0.0};
  std::vector<CutNetwork::Pair> pairs;
  for (NodeId i = 0; i < 2 * n; ++i) {
    const double back = random.below(6) == 0 ? infinity : random.below(3);
    pairs.push_back({random.below(n), random.below(n), 1.0 + random.below(2), back});
  }
  return {vertices, {}, pairs};
}

TEST(branching_finds_the_best_cut_and_its_bounds_hold_on_the_way) {
  constexpr NodeId n = 9;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const CutNetwork network = random_network(n, random);
    const double budget = random.below(7);
    double best = 0;
    for (unsigned set = 0; set < 1U << n; ++set) {
      Shades sides(n);
      for (NodeId v = 0; v < n; ++v) sides[v] = (set >> v & 1) != 0 ? 1 : 0;
      if (const Worth worth = network.worth(sides); worth.cost <= budget)
        best = std::max(best, worth.gain);
    }
    CutBranching branching(network, [&](const Nodes& /*dark*/, Worth worth) {
      branching.target.gain = worth.gain + 1;
      return true;
    });
    branching.target = {1, budget};
    Run run;
    for (double work = 100;; work *= 2) {
      Pace pace({work}, run);
      if (branching.search(pace, run)) break;
      CHECK(std::max(branching.bound().gain, branching.target.gain - 1) >= best);
    }
    CHECK(branching.target.gain == best + 1);
  }
}

TEST(each_move_for_a_supply_gives_a_valid_answer) {
  const Graph graph = generate::geometric(900, 7);
  const Supply supply(graph, {}, Nodes{0, 1, 2, 3, 4, 5}, {});
  const Costs costs(graph.num_nodes(), {}, supply.sources);
  Run run;
  const Links links(graph, run);
  for (const Links* removes : {&links, static_cast<const Links*>(nullptr)}) {
    const Task task{graph, run,     0,      removes ? unit_costs : costs, {}, nullptr,
                    false, removes, &supply};
    for (const Aim aim : {Aim{6}, Aim{.most_reached = 700}}) {
      const SupplyStrategy strategy(task, aim);
      const std::vector members{
          aim.answer(task, aim.most_reached ? around_sources(task) : heaviest_within(task, 6))};
      for (const Move& move : strategy.moves) {
        const Answer found = move.make({task, {2e5}, members[0], members[0], members, 0.3, false});
        CHECK(found.value < infinity && aim.answer(task, found.nodes).value <= found.value);
      }
    }
  }
}

TEST(growth_counts_what_it_cuts_off) {
  const Graph graph = generate::geometric(300, 8);
  const Supply supply(graph, {}, Nodes{0, 1, 2}, {});
  const Costs costs(graph.num_nodes(), {}, supply.sources);
  Run run;
  const Task task{graph, run, 0, costs, {}, nullptr, false, nullptr, &supply};
  Growth growth(task, {}, 0);
  Pace pace({1e9}, run);
  const std::vector<Worth> sums = growth.grow(Nodes{fed_nodes(task).back()}, 30, pace);
  CHECK(sums.size() > 10);
  for (std::size_t steps = sums.size(); steps-- > 0;) {
    const Nodes cut = growth.cut_after(steps);
    CHECK(costs.total(cut) == sums[steps].cost);
    CHECK(supplied.damage(task, {}) - supplied.damage(task, cut) >= sums[steps].gain);
  }
}

TEST(the_calls_take_sources_by_nodes_and_by_edges) {
  const Graph graph = generate::geometric(40, 5);
  for (const Remove remove : {Remove::nodes, Remove::edges}) {
    const Options options{.remove = remove, .sources = Nodes{0, 1}};
    const Hardening plan = harden(graph, 1, 2, {}, options);
    const Result last = tradeoff(graph, 2, {}, options).at(2);
    CHECK(plan.proven && last.proven && plan.before.cut_off == last.cut_off);
    CHECK(served(graph, {plan.worst.nodes, plan.worst.edges, {}, options.sources}).cut_off ==
          plan.worst.cut_off);
    CHECK(tradeoff(graph, 2, 3, options).at(2).reached <= last.reached);
    CHECK(dismantle(graph, 2, options).reached == 2);
  }
  CHECK(throws<std::invalid_argument>([&] { critical_nodes(graph, 1, {}, {.sources = Nodes()}); }));
  CHECK(throws<std::invalid_argument>([&] { decycle(graph, 2, {.sources = Nodes{1}}); }));
}

}  // namespace
}  // namespace unknit::detail
