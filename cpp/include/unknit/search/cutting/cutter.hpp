// Cuts of a graph into parts, by nodes or by edges, behind one face. Sizes, budgets and whole
// curves are then searched alike for both.
#pragma once

#include "unknit/search/archive.hpp"
#include "unknit/search/cutting/multilevel.hpp"
#include "unknit/search/refining/near_the_cut.hpp"
#include "unknit/search/scheduling/strategy.hpp"

namespace unknit::detail {

/// The value of a cut is its cost, and it keeps to the restraint's size. There is none if the time
/// did not allow that.
class Cutter {
 public:
  /// `unit` is the typical cost of what is removed. No cut will allow more than `max_size`.
  Cutter(const Task& task, double unit, Weight max_size)
      : task_(task), unit_(unit), hierarchy_(task, unit, max_size) {}
  Cutter(const Cutter&) = delete;
  Cutter& operator=(const Cutter&) = delete;
  virtual ~Cutter() = default;

  const Hierarchy& hierarchy() const { return hierarchy_; }
  double unit() const { return unit_; }

  /// A new one. Unless the size `is_binding`, parts that pass it a little are kept as they are:
  /// forcing it would whittle communities down.
  virtual Answer cut(const Task& lane, Restraint restraint, bool is_binding, double temperature,
                     Effort effort) const = 0;

  /// `from` refined, with what it can use of `mate`.
  virtual Answer refined(const Task& lane, const Nodes& from, const Nodes& mate,
                         Restraint restraint, double temperature, Effort effort) const = 0;

  /// A cut brought to a budget, and the pairs that it then leaves.
  virtual Answer fitted(const Task& lane, const Nodes& cut, double budget, Effort effort) const = 0;

  /// Whether a cut between parts of about this size is walls, with most of the graph far from them.
  bool is_thin(const Nodes& cut, Weight size = max_nodes) const {
    return detail::is_thin(task_, cut, size);
  }

  /// How long attempts on such a cut should be.
  virtual Lengths lengths(const Nodes& cut, Weight size) const = 0;

  /// The same task as one of removing nodes, in which each cut is itself.
  virtual Task by_nodes(const Task& lane) const = 0;

 protected:
  Task task_;
  double unit_;
  Hierarchy hierarchy_;
};

/// The price at which a cut will cost about the budget once it is refined, and the largest
/// component that it leaves. They are found from a few hasty cuts.
inline Restraint rough_restraint(const Task& task, const Cutter& cutter, double budget) {
  constexpr double close = 1.15;         // as near as that can be known
  constexpr int rounds = 5;              // enough to bracket a guess that is a thousand times off
  constexpr double passes = 3;           // no more than projecting and covering a cut take
  constexpr double passes_a_round = 10;  // with the sweeps that each level needs at the least
  // A cover costs from 1.15 times the same cut refined on meshes to twice as much on roads. A thick
  // one has less to spare, as most of its nodes are needed whatever the cut.
  const double share = std::min(budget / cutter.unit() / task.num_choices(), 1.0);
  const double aim = budget * (1 + (task.links != nullptr ? 0.1 : 0.4) * (1 - share));
  // Where a round takes much of the effort, less will do.
  const double easing = passes_a_round * pass_work(task.graph) / default_work(task.graph, true) / 2;
  Archive prices;
  prices.guess = cutter.hierarchy().price_for(budget);
  Random random(task.seed, 6);
  std::pair<double, Weight> best(infinity, 0);
  for (int round = 0; round < rounds && best.first > close + round * easing; ++round) {
    const std::array tried{prices.scale_for(aim, random),
                           prices.scale_for(aim, random) * (round == 0 ? 4 : 1)};
    std::array<std::pair<double, Weight>, 2> errors;
    task.run.parallel(tried.size(), [&, seed = random.next()](std::size_t i, unsigned /*worker*/) {
      const Nodes nodes = cutter.hierarchy().separator(task.reseeded(seed + i), {.price = tried[i]},
                                                       {passes * pass_work(task.graph)});
      const double cost = task.costs.total(nodes);
      prices.offer({cost, tried[i]});
      errors[i] = {std::min(cost > aim ? cost / aim : aim / cost, 1e9),
                   task.without(nodes).largest()};
    });
    prices.publish();
    best = std::min({best, errors[0], errors[1]});
  }
  return {best.second, prices.scale_for(aim, random)};
}

}  // namespace unknit::detail
