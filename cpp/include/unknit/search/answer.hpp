// What the phases of a search hand to each other.
#pragma once

#include <cstdint>
#include <utility>

#include "unknit/methods/method.hpp"
#include "unknit/steps/reinsert.hpp"

namespace unknit::detail {

/// The pairs within a component, where its size may be an estimate or a difference.
constexpr double pairs_in(double size) { return size * (size - 1) / 2; }

/// What holds components down: a size that none may pass, or a price, which is the number of pairs
/// that one unit of cost is worth. Dismantling has the first, and critical nodes the second.
struct Restraint {
  Weight max_size = max_nodes;
  double price = infinity;
  bool is_firm = false;  // or else a cut of the hierarchy may pass the size, for refining to mend
  double stiffness = 0.35;  // of the spring: one node too many costs about what heat can pay

  double energy(double cost, double pairs) const { return cost + pairs / price; }
};

/// What an answer descends from, where that decides how it is best improved.
enum class Origin : std::uint8_t { other, cut, forest };

/// A valid answer, or none if its value is infinite. Its settings are those of the attempt that
/// made it, from which the next attempt goes on.
struct Answer {
  double value = infinity;
  Nodes nodes = {};
  double temperature = 0.3;
  Origin origin = Origin::other;
};

inline Answer with_cost(const Task& task, Nodes nodes, double temperature = Answer().temperature) {
  const double cost = task.costs.total(nodes);
  return {cost, std::move(nodes), temperature};
}

inline Answer with_pairs(const Task& task, Nodes nodes) {
  const auto pairs = static_cast<double>(task.without(nodes).connected_pairs());
  return {pairs, std::move(nodes)};
}

/// The best answer of a call. It is valid at every moment, so that the work around it may be
/// abandoned, and its value is infinite for as long as that is not known.
class Incumbent {
 public:
  Incumbent(const Task& task, Nodes first) : task_(task), best_{infinity, std::move(first)} {}
  Incumbent(const Task& task, Answer first) : task_(task) { offer(std::move(first)); }

  const Answer& answer() const { return best_; }
  const Nodes& nodes() const { return best_.nodes; }

  void offer(Answer other) {
    if (other.value <= best_.value) best_ = std::move(other);
    task_.record_best(best_.value);
    prove_if_at_bound();
  }

  void prove_if_at_bound() {
    if (best_.value <= task_.bound()) task_.run.prove();
  }

  /// Takes nodes that are known to be no worse.
  void replace(Nodes nodes) { best_ = {infinity, std::move(nodes)}; }

  void order_by_centrality() {
    best_.nodes = most_central_first(task_.graph, std::move(best_.nodes), task_.run, task_.weights);
  }

  /// Ends the call. A value that is known need not be measured again.
  Nodes settle() && {
    if (task_.reports && best_.value < infinity) task_.run.settle(best_.value);
    return std::move(best_.nodes);
  }

 private:
  const Task& task_;
  Answer best_;
};

}  // namespace unknit::detail
