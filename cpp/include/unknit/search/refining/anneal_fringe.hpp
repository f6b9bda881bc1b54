// Annealing for critical nodes where one giant component survives. The state is the fringe: the
// nodes that are cut off from the giant. Their neighbours are the removed nodes, so a count at each
// node says at once what it costs to move another into the fringe or out of it. No move looks at
// the giant. The fringe's own components are labelled, and as in `Parts` the labels are reset now
// and then.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/search/refining/budget_spring.hpp"
#include "unknit/search/refining/removed_set.hpp"

namespace unknit::detail {

class FringeAnnealer : public Walk {
 public:
  FringeAnnealer(const Task& on, const Nodes& start, double budget, Effort effort)
      : Walk(on, effort),
        graph_(task.graph),
        removed_(task, {}),
        states_(graph_.num_nodes()),
        spring_(budget, task.costs.typical(start)) {
    Components components = task.without(start);
    NodeId giant = no_node;
    for (NodeId v = 0; v < graph_.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (components.contains(v) && components.size(components.find(v)) == components.largest())
        giant = components.find(v);
    }
    for (NodeId v = 0; v < graph_.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (!components.contains(v) || components.find(v) == giant) continue;
      states_[v].label = 0;
      for (const NodeId w : graph_.neighbors(v)) ++states_[w].around;
    }
    for (NodeId v = 0; v < graph_.num_nodes(); ++v) {
      if (in_giant(v)) giant_ += task.weights(v);
      uncounted_ += uncounted(v);
      if (!in_giant(v) && !in_fringe(v)) remove(v);
    }
    relabel();
    constexpr double cut_off = 2.5;  // the nodes that a removed one typically takes from the giant
    spring_.set_price(cut_off * task.mean_weight() * components.largest());
  }

  /// The best set within the budget that it has seen, which may be none, and the last.
  Annealed run(double first_temperature) {
    anneal(*this, {first_temperature, frozen});
    return {removed_.nodes(), removed_.best()};
  }

  bool prepare() {
    temperature = quenched(temperature, pace.fraction());
    task.record_best(removed_.best().value);
    return true;
  }

  void step() {
    constexpr double price_rate = 0.03;  // a sweep is one look at each node, so the fringe is slow
    if (++at_ == graph_.num_nodes()) {
      at_ = 0;
      relabel();
      spring_.nudge_price(removed_.cost(), price_rate);
    }
    const double allowed = allowance();
    if (!(in_fringe(at_) ? try_leaving(at_, allowed) : try_entering(at_, allowed))) return;
    if (removed_.spent().is_within(spring_.budget())) removed_.offer(pairs(), pace);
  }

 private:
  struct State {
    NodeId label = no_node;  // in the fringe
    NodeId around = 0;       // its neighbours in the fringe
  };

  bool in_fringe(NodeId v) const { return states_[v].label != no_node; }
  bool in_giant(NodeId v) const { return !in_fringe(v) && states_[v].around == 0; }
  double pairs() const { return pairs_in(giant_) + fringe_pairs_ - uncounted_; }
  double uncounted(NodeId v) const { return static_cast<double>(task.weights.uncounted_pairs(v)); }

  void remove(NodeId v) {
    removed_.insert(v);
    uncounted_ -= uncounted(v);
  }
  void restore(NodeId v) {
    removed_.erase(v);
    uncounted_ += uncounted(v);
  }

  bool try_entering(NodeId v, double allowed) {
    const double weight = task.weights(v);
    double cost = in_giant(v) ? 0 : -task.costs(v);
    double lost = in_giant(v) ? weight : 0;
    pace.spend(3 + graph_.degree(v));
    for (const NodeId w : graph_.neighbors(v)) {
      const double evicted = in_giant(w) ? 1 : 0;
      cost += in_giant(w) ? task.costs(w) : 0;
      lost += evicted * task.weights(w);
    }
    double pairs = pairs_in(giant_ - lost) - pairs_in(giant_) + pairs_in(weight);
    if (!task.weights.selves.empty()) {
      pairs -= in_giant(v) ? 0 : uncounted(v);
      for (const NodeId w : graph_.neighbors(v)) pairs += in_giant(w) ? uncounted(w) : 0;
    }
    if (!(spring_.energy(removed_.cost(), cost, pairs) <= allowed)) return false;
    labels_.clear();
    double size = weight;
    double joined = pairs_in(weight);
    for (const NodeId w : graph_.neighbors(v)) {
      if (in_fringe(w)) labels_.push_back(root_of(parents_, states_[w].label));
    }
    labels_ = distinct(std::move(labels_));
    for (const NodeId label : labels_) {
      joined += size * sizes_[label];
      size += sizes_[label];
    }
    pace.spend(graph_.degree(v));
    if (spring_.energy(removed_.cost(), cost, pairs + joined - pairs_in(weight)) > allowed)
      return false;
    const auto label = static_cast<NodeId>(parents_.size());
    parents_.push_back(label);
    sizes_.push_back(size);
    for (const NodeId other : labels_) parents_[other] = label;
    fringe_pairs_ += joined;
    enter(v, label);
    return true;
  }

  void enter(NodeId v, NodeId label) {
    if (in_giant(v)) {
      giant_ -= task.weights(v);
    } else {
      restore(v);
    }
    states_[v].label = label;
    for (const NodeId w : graph_.neighbors(v)) {
      if (in_giant(w)) {
        giant_ -= task.weights(w);
        remove(w);
      }
      ++states_[w].around;
    }
    pace.spend(10 + graph_.degree(v));
  }

  bool try_leaving(NodeId v, double allowed) {
    const double weight = task.weights(v);
    const bool stays_out = states_[v].around > 0;
    double cost = stays_out ? task.costs(v) : 0;
    double gained = stays_out ? 0 : weight;
    pace.spend(3 + graph_.degree(v));
    for (const NodeId w : graph_.neighbors(v)) {
      const bool returns = !in_fringe(w) && states_[w].around == 1;
      cost -= returns ? task.costs(w) : 0;
      gained += returns ? task.weights(w) : 0;
    }
    double& size = sizes_[root_of(parents_, states_[v].label)];
    const double freed = pairs_in(size) - pairs_in(size - weight);
    double pairs = pairs_in(giant_ + gained) - pairs_in(giant_) - freed;
    if (!task.weights.selves.empty()) {
      pairs += stays_out ? uncounted(v) : 0;
      for (const NodeId w : graph_.neighbors(v))
        pairs -= !in_fringe(w) && states_[w].around == 1 ? uncounted(w) : 0;
    }
    if (!(spring_.energy(removed_.cost(), cost, pairs) <= allowed)) return false;
    size -= weight;
    fringe_pairs_ -= freed;
    giant_ += gained;
    states_[v].label = no_node;
    if (stays_out) remove(v);
    for (const NodeId w : graph_.neighbors(v)) {
      if (--states_[w].around == 0 && !in_fringe(w)) restore(w);
    }
    pace.spend(10 + graph_.degree(v));
    return true;
  }

  void relabel() {
    constexpr NodeId unset = no_node - 1;
    for (State& state : states_) state.label = state.label == no_node ? no_node : unset;
    sizes_.clear();
    parents_.clear();
    fringe_pairs_ = 0;
    Nodes& queue = labels_;
    for (NodeId root = 0; root < states_.size(); ++root) {
      if (states_[root].label != unset) continue;
      const NodeId label = states_[root].label = parents_.emplace_back(parents_.size());
      double size = 0;
      queue.assign(1, root);
      for (std::size_t at = 0; at < queue.size(); ++at) {
        task.run.check();
        size += task.weights(queue[at]);
        pace.spend(1 + graph_.degree(queue[at]));
        for (const NodeId w : graph_.neighbors(queue[at])) {
          if (states_[w].label == unset) states_[queue.emplace_back(w)].label = label;
        }
      }
      fringe_pairs_ += pairs_in(sizes_.emplace_back(size));
    }
  }

  const Graph& graph_;
  RemovedSet removed_;
  std::vector<State> states_;
  BudgetSpring spring_;
  std::vector<double> sizes_;  // by label
  Nodes parents_;
  Nodes labels_;
  NodeId at_ = 0;
  double giant_ = 0;
  double fringe_pairs_ = 0;
  double uncounted_ = 0;  // of the nodes that are kept
};

}  // namespace unknit::detail
