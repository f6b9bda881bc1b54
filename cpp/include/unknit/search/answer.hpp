// What the phases of a search hand to each other.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <utility>

#include "unknit/methods/method.hpp"
#include "unknit/steps/reinsert.hpp"
#include "unknit/support/rough.hpp"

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

inline double cost_of(const Task& task, const Nodes& nodes) { return task.costs.total(nodes); }

/// The best answer of a call. It is valid at every moment, so that the work around it may be
/// abandoned. The first is measured only once that is needed.
class Incumbent {
 public:
  using Value = std::function<double(const Task&, const Nodes&)>;

  Incumbent(const Task& task, Nodes first, Value value)
      : task_(task), value_(std::move(value)), best_{infinity, std::move(first)} {}

  const Answer& answer() const { return best_; }
  const Nodes& nodes() const { return best_.nodes; }

  /// Returns the seconds that measuring an answer takes.
  double measure() {
    if (best_.value < infinity) return seconds_;
    const double began = task_.run.seconds();
    best_.value = value_(task_, best_.nodes);
    seconds_ = task_.run.seconds() - began;
    prove_if_at_bound();
    return seconds_;
  }

  void offer(Answer other) {
    measure();
    if (other.value <= best_.value) best_ = std::move(other);
    prove_if_at_bound();
  }

  void offer(const Nodes& nodes) { offer(Answer{value_(task_, nodes), nodes}); }

  void prove_if_at_bound() {
    task_.record_best(best_.value);
    if (task_.reports && best_.value <= task_.bound()) task_.run.prove();
  }

  /// Ends the call. A value that is known need not be measured again.
  Nodes settle(const std::function<Nodes(Nodes)>& finished) && {
    const std::size_t size = best_.nodes.size();
    Nodes nodes = finished(std::move(best_.nodes));
    if (task_.reports && best_.value < infinity && nodes.size() == size)
      task_.run.settle(best_.value);
    return nodes;
  }

 private:
  const Task& task_;
  Value value_;
  Answer best_;
  double seconds_ = 0;
};

}  // namespace unknit::detail
