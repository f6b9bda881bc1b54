// The worst removal within a budget, by any objective, asked for again and again with other things
// protected. Lists of the worst failures and plans of hardening are both built on that.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "unknit/problems/solve.hpp"

namespace unknit::detail {

struct Attack {
  Nodes removed;
  Spent left;  // the objective, unrounded; with a supply, in its units
  bool is_proven = false;
  double bound = 0;  // in the search's own units
};

struct Attacker {
  const Task& task;
  double budget;
  std::function<Nodes(const Task&, double budget)> find;
  std::function<Spent(const Nodes&)> measure;

  /// Whether the first objective is no higher than the second, but for the rounding of weights.
  bool is_as_bad(const Spent& left, const Spent& other) const {
    const bool is_exact = task.supply != nullptr || other.value() == std::floor(other.value());
    return is_exact ? left <= other : left.value() <= other.value() * slip * slip;
  }

  /// It has all of `forced`, and nothing else that adds nothing.
  Attack worst(const Nodes& spared, const Nodes& forced = {}) const {
    std::vector<double> values(spared.empty() && forced.empty() ? 0 : task.num_choices());
    for (NodeId i = 0; i < values.size(); ++i) values[i] = task.costs(i);
    for (const NodeId i : spared) values[i] = infinity;
    for (const NodeId i : forced) values[i] = 0;
    const Costs costs = values.empty() ? task.costs : Costs(values);
    const Task inner{task.graph, task.run,     task.seed,
                     costs,      task.weights, values.empty() ? task.start : nullptr,
                     true,       task.links,   task.supply};
    const Spent spent = task.costs.spent(forced);
    const double rest = (Spent() + budget - spent).value();
    const double slack = forced.empty() || rest == std::floor(rest) ? 0 : budget * 0x1p-52;
    auto [found, is_proven, bound] =
        task.run.inner_call([&] { return find(inner, std::max(rest + slack, 0.0)); });
    std::erase_if(found, [&](NodeId i) { return std::ranges::count(forced, i) > 0; });
    found.insert(found.begin(), forced.begin(), forced.end());
    Attack attack{within_budget(task.costs, found, budget), {}, is_proven, bound};
    attack.is_proven = is_proven && attack.removed.size() == found.size();
    attack.left = measure(attack.removed);
    // A search for a supply has dropped them already.
    for (std::size_t at = attack.removed.size(); task.supply == nullptr && at-- > forced.size();) {
      if (!task.run.stopping() && is_needless(attack, at))
        attack.removed.erase(attack.removed.begin() + static_cast<std::ptrdiff_t>(at));
    }
    return attack;
  }

  bool is_needless(const Attack& attack, std::size_t at) const {
    Nodes others = attack.removed;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(at));
    return is_as_bad(measure(others), attack.left);
  }
};

/// The worst attack, and then the next `count` in which each member adds to the loss, and that lie
/// within no earlier one. Each that is found splits the sets that are left by the first of its
/// members that they lack (Lawler, 1972). Returns whether the list is proven.
inline bool list_worst(const Attacker& attacker, std::size_t count, std::vector<Attack>& listed) {
  struct Part {
    Attack attack;
    std::size_t num_forced;
    Nodes spared;
  };
  const Spent before = attacker.measure({});
  std::vector<Part> parts{{attacker.worst({}), 0, {}}};
  bool is_proven = parts[0].attack.is_proven;
  constexpr double passed_over = 100;  // for each that is wanted
  for (double turns = passed_over * (static_cast<double>(count) + 10); !parts.empty(); --turns) {
    const auto next =
        std::ranges::min_element(parts, {}, [](const Part& p) { return p.attack.left; });
    const auto [attack, num_forced, spared] = *next;
    parts.erase(next);
    const Nodes members = distinct(attack.removed);
    bool is_new = std::ranges::none_of(listed, [&](const Attack& earlier) {
      return std::ranges::includes(distinct(earlier.removed), members);
    });
    for (std::size_t at = 0; is_new && num_forced > 0 && at < members.size(); ++at)
      is_new = !attacker.is_needless(attack, at);
    if (is_new) listed.push_back(attack);
    if (listed.size() > count) break;
    for (std::size_t at = num_forced; at < members.size(); ++at) {
      if (attacker.task.run.stopping() || turns <= 0) return false;
      attacker.task.run.advance(listed.size(), count + 1);
      Part part{{}, at, spared};
      part.spared.push_back(attack.removed[at]);
      const auto forced = std::span(attack.removed).first(at);
      part.attack = attacker.worst(part.spared, {forced.begin(), forced.end()});
      is_proven = is_proven && part.attack.is_proven;
      if (part.attack.left < before) parts.push_back(std::move(part));
    }
  }
  return is_proven;
}

}  // namespace unknit::detail
