// Several cuts together give an overlay: a reduction in which only their nodes may be removed, and
// each fragment between them is one protected node. It holds every way of combining their walls,
// and unlike a level of the hierarchy it knows what each will cost once refined.
//
// It is annealed by moving whole fragments from part to part. A node is removed if the fragments
// around it differ, so one move builds a stretch of wall or takes it down.
#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/archive.hpp"
#include "unknit/search/cutting/cutter.hpp"
#include "unknit/search/reducing/separation.hpp"
#include "unknit/search/refining/budget_spring.hpp"
#include "unknit/search/refining/removed_set.hpp"

namespace unknit::detail {

/// The overlay's graph, with a fragment of no weight between any two nodes that may be removed.
inline Graph with_fragments_between(const Band& overlay, Run& run) {
  NodeId count = overlay.graph.num_nodes();
  Buffer<Edge> ends;
  for (const auto [u, v] : edges(overlay.graph)) {
    ends.push_back({u, v < overlay.origins.size() ? count : v});
    if (v < overlay.origins.size()) ends.push_back({v, count++});
  }
  return Links(count, std::move(ends), run).graph();
}

/// For the fewest pairs within a budget, or if that is infinite, the least cost within a size.
class FragmentAnnealer : public Walk {
 public:
  /// The fragments of `graph` are its nodes from `first` on.
  FragmentAnnealer(const Task& on, const Graph& graph, NodeId first, const Nodes& start,
                   Weight max_size, double budget, Effort effort)
      : Walk(on, effort),
        graph_(graph),
        first_(first),
        max_size_(max_size),
        unit_(on.costs.typical(start)),
        spring_(budget, unit_),
        removed_(on, start),
        labels_(all_nodes(graph)),
        parts_(graph.num_nodes() + 1) {
    Components components = task.without(start);
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (!components.contains(v)) continue;
      parts_[labels_[v] = components.find(v)].load += task.weights(v);
      for (const NodeId w : graph.neighbors(v)) labels_[w] = v < first ? labels_[v] : labels_[w];
    }
    for (NodeId v = first; v < graph.num_nodes(); ++v) ++parts_[labels_[v]].fragments;
    for (NodeId label = 0; label < parts_.size(); ++label) {
      pairs_ += pairs_in(parts_[label].load);
      if (parts_[label].fragments == 0 && parts_[label].load == 0) unused_.push_back(label);
    }
    spring_.set_price(2 * pairs_ * unit_ / budget);
  }

  Annealed run(double heat) {
    offer();
    anneal(*this, {heat, frozen});
    return {removed_.nodes(), removed_.best()};
  }

  bool prepare() {
    constexpr double price_rate = 0.2;
    if (has_budget()) spring_.nudge_price(removed_.cost(), price_rate);
    return first_ < graph_.num_nodes();
  }

  void step() {
    const auto any_next_to = [&](NodeId v) {
      return graph_.neighbors(v)[random.below(graph_.degree(v))];
    };
    if (++at_ >= graph_.num_nodes()) at_ = first_;
    pace.spend(2);
    if (graph_.degree(at_) == 0) return;
    const NodeId to = labels_[any_next_to(any_next_to(at_))];
    if (to != labels_[at_]) return try_moving(to);
    if (random.below(4) == 0 && parts_[to].fragments > 1 && !unused_.empty())
      try_moving(unused_.back());
  }

 private:
  struct Part {
    double load = 0;
    NodeId fragments = 0;
  };

  bool has_budget() const { return spring_.budget() < infinity; }

  void try_moving(NodeId label) {
    Part& from = parts_[labels_[at_]];
    Part& to = parts_[label];
    double leaving = at_ < task.graph.num_nodes() ? task.weights(at_) : 0;
    double arriving = leaving;
    double cost = 0;
    flipped_.clear();
    const auto will_be_there = [&](NodeId w) { return w == at_ || labels_[w] == label; };
    for (const NodeId v : graph_.neighbors(at_)) {
      const bool is_kept = !removed_.contains(v);
      const bool stays =
          is_kept ? graph_.degree(v) == 1 : std::ranges::all_of(graph_.neighbors(v), will_be_there);
      leaving += is_kept ? task.weights(v) : 0;
      arriving += stays ? task.weights(v) : 0;
      if (is_kept != stays) cost += (is_kept ? 1 : -1) * task.costs(flipped_.emplace_back(v));
    }
    pace.spend(4 + 2 * graph_.degree(at_));
    const double pairs = pairs_in(to.load + arriving) - pairs_in(to.load) +
                         pairs_in(from.load - leaving) - pairs_in(from.load);
    if (to.load + arriving > max_size_ ||
        !accepts(has_budget() ? spring_.energy(removed_.cost(), cost, pairs) : cost / unit_))
      return;
    for (const NodeId v : flipped_) removed_.contains(v) ? removed_.erase(v) : removed_.insert(v);
    from.load -= leaving;
    to.load += arriving;
    pairs_ += pairs;
    if (to.fragments++ == 0) unused_.pop_back();
    if (--from.fragments == 0) unused_.push_back(labels_[at_]);
    labels_[at_] = label;
    offer();
  }

  void offer() {
    if (removed_.spent().is_within(spring_.budget()))
      removed_.offer(has_budget() ? pairs_ : removed_.cost(), pace);
  }

  const Graph& graph_;
  NodeId first_;
  double max_size_;
  double unit_;
  BudgetSpring spring_;
  RemovedSet removed_;
  Nodes labels_;
  std::vector<Part> parts_;
  Nodes unused_;
  Nodes flipped_;
  double pairs_ = 0;
  NodeId at_ = first_;
};

/// The overlay of `nodes`, which may repeat.
inline Band overlay_of(const Task& task, Nodes nodes) {
  nodes = distinct(std::move(nodes));
  return Separation(task, nodes).band(nodes, 0);
}

/// One run on the overlay of `from` and `more`. `finished(task, annealed, effort)` makes its
/// answer.
template <class Finished>
Answer annealed_overlay(const Task& task, const Nodes& from, Nodes more, Weight max_size,
                        double budget, Pace& pace, Finished finished) {
  constexpr double sweeps = 60;      // more runs gain more than longer ones
  constexpr double overhead = 1000;  // however small the overlay
  constexpr double coldest = 0.3;
  constexpr double hottest = 0.8;
  more.insert(more.end(), from.begin(), from.end());
  const Band overlay = overlay_of(task, std::move(more));
  const Graph graph = with_fragments_between(overlay, task.run);
  const Effort effort = pace.left().at_most(sweeps * pass_work(graph));
  const Task inner = overlay.task(task.run, task.seed);
  FragmentAnnealer annealer(inner, graph, static_cast<NodeId>(overlay.origins.size()),
                            overlay.places_of(from), max_size, budget, effort);
  const Answer answer =
      finished(inner, annealer.run(Random(task.seed, 1).between(coldest, hottest)), effort);
  pace.spend(overhead + effort.work + 2 * pass_work(task.graph) + 10 * pass_work(graph));
  return {answer.value, overlay.outward(answer.nodes)};
}

/// What `best_of_overlay` leaves of an attempt's effort, for refining its answer.
inline Effort polishing(const Attempt& attempt, const Cutter& cutter) {
  constexpr double passes = 2000;  // over the walls themselves
  const Task task = cutter.by_nodes(attempt.task);
  return (attempt.effort * 0.5)
      .at_most(passes * separator_work(task.graph, attempt.parent.nodes) + 1);
}

/// Improves the attempt's parent with the walls of the members and of the archive's latest cuts.
/// Each run takes only a few of them, as large fragments get over barriers that small ones do not.
/// Thick cuts are left out, unless it `takes_all`.
template <class Finished>
Answer best_of_overlay(const Attempt& attempt, const Cutter& cutter, const Archive& archive,
                       Weight max_size, double budget, bool takes_all, Finished finished) {
  constexpr std::size_t most_unlike = 12;  // in their numbers of nodes
  constexpr double most_cuts = 3;
  const Task task = cutter.by_nodes(attempt.task);
  std::vector<Nodes> cuts{attempt.parent.nodes};
  const auto take = [&](const Answer& more) {
    const bool is_like = more.nodes.size() <= most_unlike * cuts[0].size() &&
                         cuts[0].size() <= most_unlike * more.nodes.size();
    if (is_like && (takes_all || cutter.is_thin(more.nodes))) cuts.push_back(more.nodes);
  };
  std::ranges::for_each(attempt.members, take);
  std::ranges::for_each(archive.latest(), take, &Cut::answer);
  Nodes nodes;
  for (const Nodes& cut : cuts) nodes.insert(nodes.end(), cut.begin(), cut.end());
  const Band all = overlay_of(task, std::move(nodes));
  for (Nodes& cut : cuts) cut = all.places_of(cut);
  Answer best{infinity, cuts[0]};
  Random random(task.seed, 7);
  Pace pace(attempt.effort * (1 - polishing(attempt, cutter).work / attempt.effort.work), task.run);
  pace.spend(2 * pass_work(task.graph));
  do {
    nodes = {};
    for (auto count = static_cast<int>(std::ceil(random.between(0, most_cuts))); count > 0; --count)
      std::ranges::copy(cuts[random.below(cuts.size())], std::back_inserter(nodes));
    Answer answer = annealed_overlay(all.task(task.run, random.next()), best.nodes,
                                     std::move(nodes), max_size, budget, pace, finished);
    if (answer.value <= best.value) best = std::move(answer);
  } while (pace.going());
  return {best.value, all.outward(best.nodes), attempt.temperature, attempt.parent.origin};
}

}  // namespace unknit::detail
