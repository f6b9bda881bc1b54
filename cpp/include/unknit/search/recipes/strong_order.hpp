// `auto` for ranking by the largest strong component. An order passes through cuts, the last of
// which is a feedback set. A move finds new ones by flows, or anneals one, within what comes before
// it and after it or freely. Reverse greedy orders what lies between them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/directed/strong_tools.hpp"
#include "unknit/search/directed/weak_start.hpp"
#include "unknit/search/recipes/ranking.hpp"

namespace unknit::detail {

inline double strong_robustness(const Task& task, const Nodes& order) {
  return mean_share(strong_trace(task, order).curve, order, task.costs, task.total_weight());
}

class StrongOrders final : public Strategy {
 public:
  explicit StrongOrders(const Task& task) : task_(task), tools_(task) {
    const Move through{"through a cut", call(&StrongOrders::recut, false, false)};
    starts = {{"from one-way cuts", call(&StrongOrders::renewed, false, true)},
              {"from a feedback set", call(&StrongOrders::renewed, false, false)},
              through};
    moves = {{"one-way cuts", call(&StrongOrders::renewed, true, true)},
             through,
             {"a cut within", call(&StrongOrders::recut, true, true)},
             {"a cut after", call(&StrongOrders::recut, true, false)},
             {"a cut before", call(&StrongOrders::recut, false, true)},
             {"regrow", call(&StrongOrders::regrow)},
             {"shifts", call(&StrongOrders::shifted),
              [this](const Attempt& a) { return a.effort.work > 15 * tracing_work(); }}};
  }

  /// Most of the gain is in finding the right cuts, so many short attempts do best.
  Lengths plan(const Answer& /*best*/, double work) override {
    return strong_lengths(task_, 300, work);
  }

 private:
  double tracing_work() const { return 12 * pass_work(task_.graph); }

  /// The removals after which the largest component is as small as it gets.
  static std::size_t front_of(const std::vector<double>& curve) {
    return static_cast<std::size_t>(std::ranges::find(curve, curve.back()) - curve.begin());
  }

  static StrongRule rule_for(Random& random) {
    return {.foresight = random.between(0, 0.2), .noise = random.between(0, 0.3)};
  }

  Nodes joined(Nodes order, std::span<const NodeId> more) const {
    return StrongTools::joined(task_, std::move(order), more);
  }

  /// Each stretch between two of the `ends` is ordered anew.
  Answer regrown(const Attempt& a, Nodes order, const std::vector<std::size_t>& ends,
                 Effort effort) const {
    Random random(a.task.seed, 1);
    order = tools_.regrown(a.task, std::move(order), ends, rule_for(random), effort);
    return {strong_robustness(a.task, order), std::move(order), a.temperature};
  }

  /// A cut with all of `head`, and nothing that is not in `allowed`. It starts with `head`.
  Nodes cut(const Attempt& a, double max_size, const Nodes& head, const Nodes& start,
            std::span<const NodeId> allowed, Effort effort) const {
    std::vector<double> values(a.task.num_choices(), infinity);
    for (const NodeId i : allowed) values[i] = a.task.costs(i);
    for (const NodeId i : head) values[i] = 0;
    const Costs costs(std::move(values));
    const Task task{a.task.graph,   a.task.run, a.task.seed, costs,
                    a.task.weights, nullptr,    false,       a.task.links};
    const double heat = std::min(a.temperature, 0.35);
    return joined(head, tools_.cut(task, max_size, start, heat, effort));
  }

  /// The least that the largest component can be, but for a single node.
  double last_size(const std::vector<double>& curve) const {
    const auto& weights = task_.weights.values;
    return std::max(curve.back(), weights.empty() ? 1.0 : std::ranges::max(weights));
  }

  Answer renewed(const Attempt& a, bool keeps_head, bool peels) {
    const std::vector<double> curve = strong_trace(a.task, a.parent.nodes).curve;
    const Nodes front = prefix_within(a.parent.nodes, curve, last_size(curve));
    Random random(a.task.seed, 2);
    const std::size_t kept = keeps_head ? random.below(front.size() + 1) : 0;
    Nodes order = tools_.renewed(a.task, front, kept, peels, rule_for(random), a.effort);
    const std::size_t size = order.size();
    order = joined(std::move(order), a.parent.nodes);
    return regrown(a, order, {size, a.task.weights.values.empty() ? size : order.size()},
                   a.effort * 0.1);
  }

  Answer recut(const Attempt& a, bool keeps_head, bool keeps_tail) {
    const Nodes& parent = a.parent.nodes;
    const std::vector<double> curve = strong_trace(a.task, parent).curve;
    const std::size_t front = front_of(curve);
    if (front < 2) return {};
    Random random(a.task.seed);
    const std::size_t middle = 1 + random.below(front - 1);
    const std::size_t first = keeps_head ? random.below(middle) : 0;
    const std::size_t last = keeps_tail ? middle + 1 + random.below(front - middle) : parent.size();
    const auto prefix = [&](std::size_t size) {
      return Nodes(parent.begin(), parent.begin() + static_cast<std::ptrdiff_t>(size));
    };
    const Effort each = a.effort * (keeps_tail ? 0.7 : 0.35);
    const Nodes upper = cut(a, curve[middle], prefix(first), prefix(middle), prefix(last), each);
    Nodes lower = joined(upper, prefix(std::min(last, front)));
    if (!keeps_tail) lower = tools_.completed(a.task, upper, lower, each);
    return regrown(a, joined(lower, parent), {first, upper.size(), lower.size()}, a.effort);
  }

  Answer regrow(const Attempt& a) {
    Answer best = a.parent;
    const std::size_t front = front_of(strong_trace(a.task, best.nodes).curve);
    Random random(a.task.seed);
    Pace pace(a.effort, a.task.run);
    while (pace.going()) {
      const auto [first, last] = std::minmax({random.below(front + 1), random.below(front + 1)});
      Nodes order = best.nodes;
      regrow_strongly(tools_.by_nodes(a.task.reseeded(pace.work())), order, first, last,
                      rule_for(random), pace);
      pace.spend(tracing_work());
      const double value = strong_robustness(a.task, order);
      if (value <= best.value) best = {value, std::move(order), a.temperature};
    }
    return best;
  }

  /// A move takes one element to another place, or exchanges two.
  struct Shifts : Walk {
    Shifts(const StrongOrders& all, const Attempt& a)
        : Walk(a.task, a.effort), orders(all), present(a.parent), best(a.parent) {}

    bool prepare() {
      temperature *= best.value / static_cast<double>(front * front + 1);
      return front > 0;
    }

    void step() {
      Nodes order = present.nodes;
      const auto one = order.begin() + static_cast<std::ptrdiff_t>(random.below(front));
      const std::size_t among =
          random.below(2U) == 0 ? order.size() : std::min(front + 1, order.size());
      const auto other = order.begin() + static_cast<std::ptrdiff_t>(random.below(among));
      if (random.below(2U) == 0) {
        std::iter_swap(one, other);
      } else {
        one < other ? std::rotate(one, other, other + 1) : std::rotate(other, other + 1, one + 1);
      }
      const std::vector<double> curve = strong_trace(task, order).curve;
      const double value = mean_share(curve, order, task.costs, task.total_weight());
      pace.spend(orders.tracing_work());
      if (!accepts(value - present.value)) return;
      present.value = value;
      present.nodes = std::move(order);
      front = std::max<std::size_t>(front_of(curve), 1);
      if (value < best.value) best = present;
    }

    const StrongOrders& orders;
    Answer present;
    Answer best;
    std::size_t front = front_of(strong_trace(task, present.nodes).curve);
  };

  Answer shifted(const Attempt& a) {
    Shifts walk(*this, a);
    anneal(walk, {a.temperature, 0});
    return walk.best;
  }

  const Task& task_;
  StrongTools tools_;
};

inline Nodes search_strong_order(const Task& whole) {
  if (auto order = best_order_if_tiny(whole)) {
    whole.run.prove();
    return std::move(*order);
  }
  Task quiet = whole;
  quiet.reports = false;  // the part's R is not the whole's
  const Nodes front = on_cyclic_part(quiet, [&](const Task& task) {
    const auto completed = [&](const Nodes& start) {
      return whole_order(task, quick_strong_order(task, infinity, start));
    };
    Recipe recipe{
        .value = strong_robustness,
        .tiny = [&] { return whole.costs.are_equal() ? best_order_if_tiny(task) : std::nullopt; },
        .first = [&] { return completed({}); },
        .mended = completed,
        .open =
            [&](Incumbent& best) {
              offer_weak_answer(task, search_ranking,
                                [&](const Nodes& found) { best.offer(whole_order(task, found)); });
            },
        .work = [&] { return strong_work(task); },
        .strategy = [](const Task& inner, const Answer& /*first*/,
                       double /*work*/) { return std::make_unique<StrongOrders>(inner); }};
    recipe.trusts_values = true;
    task.run.phase("ranking");
    return search(task, recipe);
  });
  return whole_order(whole, front);
}

}  // namespace unknit::detail
