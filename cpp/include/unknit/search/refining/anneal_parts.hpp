// Annealing over labelled parts, under a restraint. A move restores a removed node, merges the
// parts around it for as long as they fit and that pays, and evicts its neighbours in the others.
// If the start keeps to the restraint's size, so does every state.
#pragma once

#include "unknit/search/anneal.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/refining/parts.hpp"

namespace unknit::detail {

class PartAnnealer : public Walk {
 public:
  PartAnnealer(const Task& on, const Nodes& start, Restraint restraint, Effort effort)
      : Walk(on, effort),
        restraint_(restraint),
        unit_(on.costs.typical(start)),
        parts_(on, start, pace) {}

  /// Temperatures are in typical costs of a node.
  Annealed run(Cooling cooling) {
    removed_.offer(energy(), pace);
    anneal(*this, {unit_ * cooling.first, unit_ * cooling.last});
    const Nodes& last = removed_.nodes();
    return {last, energy() <= removed_.best().value ? Answer{energy(), last} : removed_.best()};
  }

  bool prepare() {
    task.record_best(removed_.best().value);
    return true;
  }

  void step() {
    if (parts_.is_stale()) parts_.relabel();
    pace.spend(1);
    const NodeId v = removed_.draw();
    if (v == no_node) return;
    // Evictions make room in full parts.
    const NodeId w = random.below(task.graph.num_nodes());
    if (accepts(task.costs(w)) && parts_.contains(w)) parts_.evict(w);
    const auto [cost, pairs] = parts_.plan(v, restraint_, random);
    const double change = cost + per_pair_ * pairs;
    if (!accepts(change)) return removed_.rest(v, change / unit_);
    parts_.restore(v);
    removed_.offer(energy(), pace);
  }

 private:
  double energy() const {
    return removed_.cost() + per_pair_ * static_cast<double>(parts_.pairs());
  }

  Restraint restraint_;
  double per_pair_ = 1 / restraint_.price;
  double unit_;
  Parts parts_;
  RemovedSet& removed_ = parts_.removed();
};

}  // namespace unknit::detail
