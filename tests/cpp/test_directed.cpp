#include <algorithm>
#include <vector>

#include "check.hpp"

namespace unknit::detail {
namespace {

/// Peels the nodes that no arc leads to.
bool is_acyclic(const Graph& graph, const Result& result) {
  std::vector<Edge> left = arcs(graph);
  std::erase_if(left, [&](Edge arc) {
    const auto is_same = [&](Edge other) { return other.u == arc.u && other.v == arc.v; };
    return std::ranges::count(result.nodes, arc.u) + std::ranges::count(result.nodes, arc.v) > 0 ||
           std::ranges::any_of(result.edges, is_same);
  });
  for (;;) {
    std::vector<bool> is_head(graph.num_nodes());
    for (const Edge arc : left) is_head[arc.v] = true;
    if (std::erase_if(left, [&](Edge arc) { return !is_head[arc.u]; }) == 0) return left.empty();
  }
}

TEST(feedback_sets_leave_no_cycle) {
  for (const double degree : {0.0, 1.5, 4.0}) {
    const Graph graph = generate::directed_erdos_renyi(80, degree);
    for (const Remove remove : {Remove::nodes, Remove::edges}) {
      const Method baseline = remove == Remove::nodes ? Method(CoreHD{}) : Method(Eades{});
      const Result quick = decycle(graph, 2, {.method = baseline, .remove = remove});
      const Result best = decycle(graph, 2, {.time_limit = 0.3, .remove = remove});
      CHECK(is_acyclic(graph, quick) && is_acyclic(graph, best));
      CHECK(best.objective <= quick.objective && best.lower_bound <= best.objective);
    }
  }
}

/// With mates, protected nodes and unlike costs, and no cycle of protected ones.
FeedbackKernel::Piece random_piece(NodeId n, std::uint64_t seed, Run& run) {
  const Graph graph = generate::directed_erdos_renyi(n, 4, seed);
  Random random(seed);
  const Task task{graph, run, seed};
  const auto cost = [&](NodeId v) { return v == 0 ? infinity : 1.0 + random.below(4U); };
  auto pieces = feedback_kernel(task, cost, 0).pieces;
  return pieces.empty() ? FeedbackKernel::Piece() : std::move(pieces.back());
}

/// Whether one-way arcs lead from v back to it, among the nodes that `has` names.
template <class Has>
bool lies_on_cycle(const Tangle& tangle, NodeId v, Has has) {
  Nodes seen{v};
  for (std::size_t i = 0; i < seen.size(); ++i) {
    for (const NodeId w : tangle.heads(seen[i])) {
      if (w == v) return true;
      if (has(w) && std::ranges::count(seen, w) == 0) seen.push_back(w);
    }
  }
  return false;
}

TEST(the_cutter_finds_a_cheapest_cut) {
  Run run({.threads = 1});
  const Graph none;
  int with_several = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const Tangle tangle = random_piece(11, seed, run).tangle;
    const Task task{none, run, seed};
    for (NodeId v = 0; v < tangle.size(); ++v) {
      double least = infinity;
      for (unsigned set = 0; set < 1U << tangle.size(); ++set) {
        Nodes gone = all_but(tangle.size(), {});
        std::erase_if(gone, [&](NodeId w) { return (set >> w & 1U) == 0; });
        const auto has = [&](NodeId w) { return (set >> w & 1U) == 0; };
        if (has(v) && std::ranges::none_of(tangle.mates(v), has) && !lies_on_cycle(tangle, v, has))
          least = std::min(least, tangle.cost_of(gone));
      }
      Walk walk(task, {1e9});
      CycleCutter cutter(tangle, walk);
      cutter.remove(v);
      Nodes cut;
      if (least == infinity) continue;
      CHECK(cutter.make_room(v, 1e6, {1, 1}, cut) && tangle.cost_of(cut) == least);
      CHECK(!lies_on_cycle(tangle, v, [&](NodeId w) { return std::ranges::count(cut, w) == 0; }));
      with_several += cut.size() > tangle.mates(v).size() + 1 ? 1 : 0;
    }
  }
  CHECK(with_several > 10);
}

TEST(each_search_of_a_piece_meets_all_cycles) {
  Run run({.threads = 1});
  const Graph none;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Tangle tangle = random_piece(70, seed, run).tangle;
    const Task task{none, run, seed};
    Nodes all = all_but(tangle.size(), {});
    std::erase_if(all, [&](NodeId v) { return tangle.costs[v] == infinity; });
    for (const Nodes& found :
         {FeedbackAnnealer<CycleCutter>(task, tangle, all, {1e5}).run({0.3, 0.1}),
          FeedbackAnnealer<AcyclicOrder>(task, tangle, all, {1e5}).run({0.3, 0.1}),
          CyclePool(task, tangle, all, {1e6}).run()}) {
      const auto has = [&](NodeId w) { return std::ranges::count(found, w) == 0; };
      CHECK(tangle.cost_of(found) < 0.6 * tangle.cost_of(all));
      for (const NodeId v : all_but(tangle.size(), found))
        CHECK(std::ranges::none_of(tangle.mates(v), has) && !lies_on_cycle(tangle, v, has));
    }
  }
}

TEST(strong_components_fall_as_the_calls_say) {
  const Graph graph = generate::directed_erdos_renyi(60, 3);
  for (const Remove remove : {Remove::nodes, Remove::edges}) {
    const Options options{.time_limit = 0.3, .remove = remove, .strong = true};
    const auto measured = [&](const Result& result) {
      return evaluate_plan(graph, {.nodes = result.nodes, .edges = result.edges, .strong = true});
    };
    CHECK(measured(dismantle(graph, 5, options)).curve.back() <= 5);
    CHECK(measured(rank(graph, options)).on_cycles.back() == 0);
    const Result critical = remove == Remove::nodes ? critical_nodes(graph, 6, {}, options)
                                                    : critical_edges(graph, 6, {}, options);
    CHECK(measured(critical).pairs.back() == critical.objective);
  }
}

TEST(a_sure_cascade_reaches_what_sources_do) {
  const Graph graph = generate::directed_erdos_renyi(200, 2);
  const Nodes sources{0, 1, 2};
  const Options spreading{.time_limit = 0.3, .sources = sources, .transmission = {0.7}};
  const Nodes doses = critical_nodes(graph, 2, {}, spreading).nodes;
  CHECK(outbreak(graph, {.nodes = doses, .sources = sources, .transmission = {1}}).curve ==
        served(graph, {.nodes = doses, .sources = sources}).reached);
}

}  // namespace
}  // namespace unknit::detail
