// What the searches for strong components share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/directed/one_way_cuts.hpp"
#include "unknit/search/recipes/feedback.hpp"

namespace unknit::detail {

/// The least start of an order after which a measure is within a limit, or else all of it.
inline Nodes prefix_within(Nodes order, std::span<const double> curve, double limit) {
  const auto above = std::ranges::count_if(curve, [&](double value) { return value > limit; });
  order.resize(std::min(order.size(), static_cast<std::size_t>(above)));
  return order;
}

/// An order that ends with no component above `max_size`, if any does.
inline Nodes quick_strong_order(const Task& task, double max_size, Nodes order = {}) {
  const Nodes given = distinct(order);
  for (NodeId v = 0; task.links == nullptr && v < task.weights.values.size(); ++v) {
    if (task.weights(v) > max_size && !task.costs.protects(v) &&
        !std::ranges::binary_search(given, v))
      order.push_back(v);
  }
  if (task.links == nullptr)
    return CyclicPart(task.graph, order, task.run, false).emptied(task.costs, task.seed);
  if (order.empty()) order = eades_arcs(task);
  return strong_rest(task, order).curve[0] <= max_size ? order : feedback_set_from(task, order);
}

/// In each of two lanes.
inline double strong_work(const Task& task) { return directed_work(task, 3); }

/// Attempts of up to this many passes. On a large graph, one in each lane has all the work.
inline Lengths strong_lengths(const Task& task, double passes, double work) {
  if (work < 400 * pass_work(task.graph)) return {work, work, false, 1};
  const double attempt = std::min(passes * pass_work(task.graph), work / 2);
  return {attempt, attempt};
}

class StrongTools {
 public:
  explicit StrongTools(const Task& task)
      : unit(task.costs.typical(removable(task))),
        split_(task.links != nullptr ? std::optional(subdivided(task)) : std::nullopt),
        has_kernel_(!split_ && strong_rest(task, removable(task)).on_cycles[0] == 0) {}

  double unit;

  /// The same task, as one of removing nodes.
  Task by_nodes(const Task& task) const {
    return split_ ? split_->task(task.run, task.seed) : task;
  }

  /// `order`, and then those of `more` that it lacks.
  static Nodes joined(const Task& task, Nodes order, std::span<const NodeId> more) {
    std::vector<bool> has(task.num_choices());
    for (const NodeId i : order) has[i] = true;
    std::ranges::copy_if(more, std::back_inserter(order), [&](NodeId i) { return !has[i]; });
    return order;
  }

  Nodes annealed(const Task& task, BlockAnnealer::Terms terms, const Nodes& start, double heat,
                 Effort effort) const {
    constexpr double coldest = 0.05;
    const Pulls pulls(task, unit, true);
    return BlockAnnealer(task, pulls, unit, terms, start, effort).run({heat, coldest});
  }

  /// A cheap set that leaves no component above `max_size`, from one that does.
  Nodes cut(const Task& task, double max_size, const Nodes& start, double heat,
            Effort effort) const {
    // What one more node in a full block counts, beside a removal.
    const double worth = 0.1 * rough_power(3, Random(task.seed, 5).between(-1, 1));
    const double mean = std::max(1.0 * task.total_weight() / task.graph.num_nodes(), 1e-9);
    const Nodes found = annealed(task, {max_size + 0.5, (max_size + 0.5) * mean / worth}, start,
                                 heat, effort * 0.85);
    if (task.costs.total(found) == infinity || strong_rest(task, found).curve[0] > max_size)
      return start;
    Pace pace(effort * 0.15, task.run);
    return without_needless(by_nodes(task), found, max_size + 0.5, pace);
  }

  /// `head`, and a cheap set with which all components are as small as `start` leaves them.
  Nodes completed(const Task& lane, const Nodes& head, Nodes start, Effort effort) const {
    std::vector<double> values(lane.num_choices());
    for (NodeId i = 0; i < values.size(); ++i) values[i] = lane.costs(i);
    for (const NodeId i : head) values[i] = 0;
    const Costs costs(std::move(values));
    const Task task{lane.graph,   lane.run, lane.seed, costs,
                    lane.weights, nullptr,  false,     lane.links};
    start = joined(task, head, start);
    return joined(task, head,
                  has_kernel_ ? without_cycles(task, start, effort)
                              : cut(task, strong_rest(task, start).curve[0], start, 0.3, effort));
  }

  /// What the order parts for a unit of cost, after its first `kept`, if it parts everything.
  double worth_of(const Task& task, const Nodes& order, std::size_t kept) const {
    const double size = strong_rest(task, std::span(order).first(kept)).curve[0];
    return (size + 1e-9) / (task.costs.total(std::span(order).subspan(kept)) + 1e-9 * unit);
  }

  /// The best by `value` of many series of one-way cuts, half of which follow a part of `old`.
  template <class Value>
  Answer best_peeled(const Task& task, const Nodes& old, Peeling until, Value value,
                     Effort effort) const {
    Answer best;
    Random random(task.seed, 8);
    for (Pace pace(effort, task.run); pace.going(); pace.spend(2 * pass_work(task.graph))) {
      Nodes head = old;
      head.resize(random.below(2U) * random.below(old.size() + 1));
      peel(task.reseeded(pace.work()), head, until, pace);
      if (const double now = value(head); now < best.value) best = {now, std::move(head)};
    }
    return best;
  }

  /// An order that begins with the first `kept` of `old`, and ends with components as small as that
  /// leaves. If it `peels`, one-way cuts follow that part more for their cost than the whole does.
  Nodes renewed(const Task& task, const Nodes& old, std::size_t kept, bool peels, StrongRule rule,
                Effort effort) const {
    constexpr double peeling = 0.35;  // of the effort, at most
    // With few passes, the set matters more than its order.
    const bool is_short = effort.work < peeling_passes * pass_work(task.graph);
    const double completing = is_short ? 0.7 : 0.3;  // of the rest
    Pace pace(effort, task.run);
    Nodes head(old.begin(), old.begin() + static_cast<std::ptrdiff_t>(kept));
    std::vector<std::size_t> ends{kept};
    if (peels && !is_short) {
      Pace own(effort * peeling, task.run);
      std::ranges::copy(peel(task, head, {worth_of(task, old, kept)}, own),
                        std::back_inserter(ends));
      pace.spend(own.work());
    }
    const Effort rest = pace.left();
    Nodes order = completed(task, head, old, rest * completing);
    ends.push_back(order.size());
    return regrown(task, std::move(order), ends, rule, rest * (1 - completing));
  }

  /// Each stretch between two of the `ends` is ordered anew, with its share of the effort.
  Nodes regrown(const Task& task, Nodes order, std::span<const std::size_t> ends, StrongRule rule,
                Effort effort) const {
    for (std::size_t i = 1; i < ends.size(); ++i) {
      const auto length = static_cast<double>(ends[i] - ends[i - 1]);
      Pace pace(effort * (length / static_cast<double>(ends.back() - ends[0] + 1)), task.run);
      regrow_strongly(by_nodes(task), order, ends[i - 1], ends[i], rule, pace);
    }
    return order;
  }

 private:
  static Nodes without_cycles(const Task& task, const Nodes& start, Effort effort) {
    constexpr Cooling cooling{0.2, 0.1};
    const FeedbackKernel kernel =
        feedback_kernel(task, std::cref(task.costs), effort.work / 10, false);
    const Nodes whole =
        CyclicPart(task.graph, start, task.run, false).emptied(task.costs, task.seed);
    std::vector<Nodes> parts = kernel.inward(whole);
    double work = 0;
    for (const auto& piece : kernel.pieces) work += piece.tangle.pass_work();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Tangle& tangle = kernel.pieces[i].tangle;
      parts[i] =
          annealed_feedback(task, tangle, parts[i], cooling, effort * (tangle.pass_work() / work));
    }
    return kernel.outward(parts);
  }

  std::optional<Instance> split_;
  bool has_kernel_;  // nodes are removed, and can break every cycle
};

}  // namespace unknit::detail
