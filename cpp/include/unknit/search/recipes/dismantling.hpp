// `auto` for dismantling: a quick first answer, then fresh cuts race against refining it, and the
// winners are refined and combined.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "unknit/search/cutting/fit_edges.hpp"
#include "unknit/search/cutting/node_cutter.hpp"
#include "unknit/search/cutting/overlay.hpp"
#include "unknit/search/engine.hpp"
#include "unknit/search/proving/size_bounds.hpp"
#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/forests.hpp"
#include "unknit/search/starting/layers.hpp"
#include "unknit/search/starting/tree_cuts.hpp"

namespace unknit::detail {

/// About how many nodes have this size.
inline NodeId nodes_in(const Task& task, Weight size) {
  const double mean = task.total_weight() / (task.graph.num_nodes() + 1e-9);
  return std::max(static_cast<NodeId>(size / std::max(mean, 1.0)), 1U);
}

/// Breaks the trees of an emptied 2-core. That counts nodes, so their weights are then held too.
inline Nodes broken_forest(const Task& task, const Core& forest, Weight max_size) {
  const Run::OtherProblem unheard(task.run);
  Nodes nodes = dismantle_from_forest(forest, nodes_in(task, max_size), true, task.run, task.costs);
  if (task.weights.values.empty()) return nodes;
  return tightened(task, cut_down_to(task, std::move(nodes), max_size), max_size).nodes;
}

/// Whether costs differ widely even among the cheaper nodes. A good set then follows chains of
/// cheap ones, which annealing cannot shift past the dear ones between them, however thick the set
/// is.
inline bool is_rugged(const Task& task) {
  constexpr double wide = 8;  // between the quartiles; for degrees it is seldom above 5
  constexpr NodeId sampled = 1000;
  std::vector<double> costs;
  Random random(0);
  for (NodeId i = 0; i < sampled && !task.costs.are_unit() && task.links == nullptr; ++i) {
    const NodeId v = random.below(task.graph.num_nodes());
    if (!task.costs.protects(v)) costs.push_back(task.costs(v));
  }
  std::ranges::sort(costs);
  return !costs.empty() && costs[3 * costs.size() / 4] > wide * costs[costs.size() / 4];
}

class Dismantling final : public Strategy {
 public:
  /// With `forest`, the first answer was nearly a decycling set, and this improves on that.
  Dismantling(const Task& task, Weight max_size, const Answer& first, Move forest)
      : task_(task),
        max_size_(max_size),
        first_(first),
        cutter_(cutter_for(task, task.costs.typical(first.nodes), max_size)) {
    // On roads and meshes cuts soon leave the first answer far behind, but not on lattices.
    const auto holds_up = [this](const Attempt& a) {
      return !has_walls(a.parent) || first_.value < 1.2 * a.members[0].value;
    };
    const Move layered{"layers", call(&Dismantling::layers), [=, this](const Attempt& a) {
                         return is_deep_ && holds_up(a) && !a.is_last;
                       }};
    const auto has_layouts = [this](const Attempt& a) {
      return is_rugged_ || task_.links != nullptr || has_walls(a.parent) ||
             a.effort.work < stage_ / 8;
    };
    constexpr double most_gainful = 4;  // times the turns of other moves
    const Move afresh{"cut", call(&Dismantling::cut, 0.3)};
    // Sparse graphs like it cool and dense ones hot.
    starts = {{"anneal the first", call(&Dismantling::from_first, 0.5), holds_up},
              afresh,
              {"anneal it hot", call(&Dismantling::from_first, 1.0), holds_up},
              {"cut warm", call(&Dismantling::cut, 0.5)},
              {"anneal it cool", call(&Dismantling::from_first, 0.25), holds_up},
              layered};
    if (is_deep_) std::swap(starts[0], starts[3]);
    if (forest.make) late_starts = {std::move(forest)};
    if (task.links != nullptr) {
      starts = {afresh};
      late_starts = {{"set the core apart", call(&Dismantling::core)},
                     {"carve a chain",
                      [this](const Attempt& a) {
                        return with_cost(a.task, chain_cut(cutter_->by_nodes(a.task), max_size_));
                      },
                      [this](const Attempt&) { return is_chain(task_); }}};
    }
    moves = {{"cut afresh", call(&Dismantling::cut_afresh),
              [=](const Attempt& a) { return !a.is_last && has_layouts(a); }},
             {"refine", call(&Dismantling::refine, false)},
             {"overlay", call(&Dismantling::overlay),
              [this](const Attempt& a) { return is_rugged_ || has_walls(a.parent); }, most_gainful},
             {"cross", call(&Dismantling::refine, true), [=, this](const Attempt& a) {
                return &a.mate != &a.parent && has_layouts(a) &&
                       (task_.links != nullptr || !has_walls(a.parent));
              }}};
  }

  Lengths plan(const Answer& best, double work) override {
    constexpr double rugged_passes = 300;  // such costs freeze an attempt early
    stage_ = work;
    Lengths lengths = cutter_->lengths(best.nodes, max_size_);
    lengths.start = std::max(lengths.start, std::min(work * 0.1, lengths.move / 4));
    if (is_rugged_) lengths.move = std::min(lengths.move, rugged_passes * pass_work(task_.graph));
    return lengths;
  }

  Answer recombined(const Answer& best, const Answer& other) override {
    return task_.links != nullptr ? Answer() : cheaper_of_both(task_, best, other);
  }

  /// Under a short time limit, the first round may never end, so a hasty cut comes before it.
  Answer end_round(const Answer& /*best*/) override {
    constexpr double unhurried = 200;  // passes
    archive_.publish();
    const bool is_first = !std::exchange(has_begun_, true);
    if (!is_first || work_in_time(task_) > unhurried * pass_work(task_.graph)) return {};
    return cutter_->cut(task_, restraint(), true, frozen, {least_passes * pass_work(task_.graph)});
  }

 private:
  bool has_walls(const Answer& answer) const {
    return answer.origin == Origin::cut && cutter_->is_thin(answer.nodes, max_size_);
  }

  Restraint restraint() const { return {.max_size = max_size_}; }

  Answer from_first(const Attempt& a, double temperature) {
    Answer answer = cutter_->refined(a.task, first_.nodes, {}, restraint(), temperature, a.effort);
    answer.origin = first_.origin;
    return answer;
  }

  Answer noted(Answer answer) {
    if (answer.value < infinity)
      archive_.offer({answer.value, static_cast<double>(max_size_), answer});
    return answer;
  }

  Answer cut(const Attempt& a, double temperature) {
    return noted(cutter_->cut(a.task, restraint(), true, temperature, a.effort));
  }

  Answer core(const Attempt& a) {
    const Answer cut = core_cut(a.task, max_size_, a.parent);
    if (cut.value >= a.parent.value) return {};
    const Answer refined =
        cutter_->refined(a.task, cut.nodes, {}, restraint(), a.temperature, a.effort * 0.1);
    return refined.value < cut.value ? refined : cut;
  }

  Answer layers(const Attempt& a) {
    const double spacing = Random(a.task.seed, 1).between(0.6, 1.3);
    const Nodes nodes = layered_cut(a.task, max_size_, spacing);
    return noted(refined_cover(a.task, nodes, max_size_, Answer().temperature, a.effort));
  }

  /// Where the parts are few, a cut into more of them brings the overlay walls that it lacks.
  Answer cut_afresh(const Attempt& a) {
    constexpr double few_parts = 12;  // with more, cuts of one size differ enough
    Random random(a.task.seed, 1);
    if (task_.links != nullptr && !has_walls(a.parent)) {
      const Answer mate = cutter_->cut(a.task, restraint(), true, a.temperature, a.effort * 0.5);
      Answer child = cutter_->refined(a.task, a.parent.nodes, mate.nodes, restraint(),
                                      a.temperature, a.effort * 0.5);
      return mate.value < child.value ? mate : child;
    }
    if (total_size_ > few_parts * max_size_ || !has_walls(a.parent) || random.below(5) > 1)
      return cut(a, a.temperature);
    const Weight size = feasible_size(a.task, max_size_ * random.between(0.25, 0.8));
    return noted(cutter_->cut(a.task, {size}, true, a.temperature, a.effort));
  }

  Answer refine(const Attempt& a, bool crosses) {
    Answer child = cutter_->refined(a.task, a.parent.nodes, crosses ? a.mate.nodes : Nodes(),
                                    restraint(), a.temperature, a.effort);
    child.origin = a.parent.origin;
    return child;
  }

  Answer overlay(const Attempt& a) {
    const auto finished = [this](const Task& task, const Annealed& annealed, Effort /*effort*/) {
      const bool is_last = task.costs.total(annealed.last) <= annealed.best.value;
      return tightened(task, is_last ? annealed.last : annealed.best.nodes, max_size_);
    };
    const Answer both =
        best_of_overlay(a, *cutter_, archive_, max_size_, infinity, is_rugged_, finished);
    Answer child = cutter_->refined(a.task, both.nodes, {}, restraint(), a.temperature,
                                    polishing(a, *cutter_));
    child.origin = Origin::cut;
    return both.value < child.value ? both : child;
  }

  const Task& task_;
  Weight max_size_;
  Answer first_;
  std::unique_ptr<Cutter> cutter_;
  Archive archive_;
  Weight total_size_ = task_.total_weight();
  bool is_rugged_ = is_rugged(task_) && has_structure(task_);
  bool is_deep_ = task_.links == nullptr && is_deep(task_);
  double stage_ = 0;
  bool has_begun_ = false;
};

/// `start`, and what more it takes to hold every component to the size.
inline Nodes completed_cut(const Task& task, const Nodes& start, Weight max_size) {
  Components components = task.without(start);
  Nodes edges = task.links->others(start);
  std::erase_if(edges, [&](NodeId e) {
    return task.costs.protects(e) ||
           components.size(components.find((*task.links)[e].u)) <= max_size;
  });
  edges.insert(edges.end(), start.begin(), start.end());
  return cut_in_turn(task, std::move(edges), max_size);
}

inline Recipe dismantling_recipe(const Task& task, Weight max_size) {
  return {
      .value = cost_of,
      .tiny = [&task, max_size] { return if_tiny(task, &TinyGraph::best_dismantling, max_size); },
      .first = {},
      .mended = {},
      .work =
          [&task] {
            constexpr double for_edges = 1.5;  // their work is quicker
            if (task.links != nullptr) return for_edges * default_work(task.graph, true);
            return (is_rugged(task) ? 2 : 1) * default_work(task.graph, has_structure(task));
          },
      .bound = [&task, max_size](const Nodes& /*best*/,
                                 double work) { bound_dismantling(task, max_size, work); },
      .strategy =
          [max_size](const Task& inner, const Answer& first, double /*work*/) {
            return std::make_unique<Dismantling>(inner, max_size, first, Move{});
          }};
}

inline Nodes dismantle_by_edges(const Task& task, Weight max_size) {
  Recipe recipe = dismantling_recipe(task, max_size);
  std::optional<Reduction> contraction;
  recipe.first = [&] {
    task.run.phase("cutting");
    return completed_cut(task, {}, max_size);
  };
  recipe.mended = [&](const Nodes& start) { return completed_cut(task, start, max_size); };
  recipe.open = [&](Incumbent& best) {
    constexpr double nearly_a_forest = 1.15;  // edges a node
    const Task inner =
        contraction.emplace(contracted(task, max_size)).task(task.run, task.seed, true);
    if (inner.links->size() > nearly_a_forest * inner.graph.num_nodes()) return;
    const double work = std::min(recipe.work(), work_in_time(task) / 2);
    if (Answer cut = TreeCutter(inner, max_size).cut(work, task.rounding()); cut.value < infinity)
      best.offer(contraction->outward(cut.nodes));
  };
  recipe.reduce = [&] { return std::move(*contraction); };
  recipe.finished = [&](Nodes edges) { return evenest_cuts_first(task, std::move(edges)); };
  return search(task, recipe);
}

inline Nodes dismantle_by_nodes(const Task& task, Weight max_size) {
  Run& run = task.run;
  Recipe recipe = dismantling_recipe(task, max_size);
  const bool is_plain = task.costs.are_unit() && task.weights.values.empty();
  bool tree_like = false;
  recipe.first = [&] {
    run.phase("decycling");
    Core core(task.graph, 2, run);
    core_hd(task, core);
    Nodes nodes = broken_forest(task, core, max_size);
    tree_like =
        is_tree_like(static_cast<double>(nodes.size()), static_cast<double>(core.removed().size()));
    if (core.removed().empty() && is_plain) run.prove();
    return nodes;
  };
  recipe.mended = [&](const Nodes& start) {
    return tightened(task, cut_down_to(task, start, max_size), max_size).nodes;
  };
  recipe.open = [&](Incumbent& best) {
    if (!is_plain) best.offer(tightened(task, order_by_degree_for_cost(task), max_size));
    if (tree_like || !is_deep(task)) return;
    best.offer(is_chain(task) ? chain_cut(task, max_size) : layered_cut(task, max_size, 1));
  };
  recipe.reduce = [&] { return folded(task, max_size); };
  recipe.strategy = [&](const Task& inner, const Answer& first, double /*work*/) {
    constexpr double stalled = 0.96;  // of the first answer: annealing has gained little
    const auto by_decycling = [max_size](const Attempt& a) {
      Answer best;
      for (const Nodes& nodes : decycling_sets(a.task, a.effort.work)) {
        Nodes broken = broken_forest(a.task, Core(a.task.graph, 2, a.task.run, nodes), max_size);
        if (a.task.costs.total(broken) < best.value) best = with_cost(a.task, broken, after_bpd);
      }
      return best;
    };
    const auto suits = [&tree_like, &first](const Attempt& a) {
      return tree_like && a.parent.value > stalled * first.value;
    };
    return std::make_unique<Dismantling>(inner, max_size, first,
                                         Move{"decycle", by_decycling, suits});
  };
  recipe.finished = [&](Nodes nodes) {
    if (!can_search(task, default_work(task.graph, true)) && task.start == nullptr) return nodes;
    run.try_in_time([&] { nodes = tightened(task, nodes, max_size).nodes; });
    return most_central_first(task.graph, std::move(nodes), run, task.weights);
  };
  return search(task, recipe);
}

/// Nodes that are too heavy by themselves go first.
inline Nodes search_dismantling(const Task& task, Weight max_size) {
  if (task.links != nullptr) return dismantle_by_edges(task, max_size);
  if (task.weights.values.empty() && max_size > 0) return dismantle_by_nodes(task, max_size);
  Nodes heavy = all_nodes(task.graph);
  std::erase_if(heavy, [&](NodeId v) { return task.weights(v) <= max_size; });
  if (heavy.empty()) return dismantle_by_nodes(task, max_size);

  task.run.try_in_time([&] { bound_dismantling(task, max_size, default_work(task.graph, false)); });
  Reduction rest = induced(task, other_nodes(task.graph, heavy));
  Nodes start;
  for (const NodeId v : task.start != nullptr ? *task.start : Nodes()) {
    if (task.weights(v) <= max_size) start.push_back(rest.place_of(v));
  }
  Task lighter = rest.task(task.run, task.seed);
  if (task.start != nullptr) lighter.start = &start;
  const Nodes more = rest.outward(dismantle_by_nodes(lighter, max_size));
  heavy.insert(heavy.end(), more.begin(), more.end());
  return most_central_first(task.graph, std::move(heavy), task.run, task.weights);
}

}  // namespace unknit::detail
