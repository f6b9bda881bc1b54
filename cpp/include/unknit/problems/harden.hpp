// Hardening: protect a few nodes, or edges, so that the worst removal within a budget does the
// least damage.
//
// A better plan must meet every known attack that is as bad as the worst on the best plan so far.
// So such a plan is found, and attacked, and that attack is known too. When there is no such plan,
// the best so far is optimal.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/problems/critical_nodes.hpp"
#include "unknit/search/proving/hitting_set.hpp"

namespace unknit {

struct Hardening {
  std::vector<NodeId> nodes;  ///< What to protect.
  std::vector<Edge> edges;
  Result before;        ///< The worst removal without that.
  Result worst;         ///< And with it.
  bool proven = false;  ///< Whether no plan is better, and each attack that shows it was proven.
  double seconds = 0;
  StoppedBy stopped_by = StoppedBy::completion;
};

namespace detail {

class Hardener {
 public:
  /// With `is_patient` it goes on until it is done.
  Hardener(const Attacker& attacker, std::size_t budget, bool is_patient)
      : attacker_(attacker), run_(attacker.task.run), budget_(budget) {
    // Half a minute, unless the plan needs more attacks than that to fill its budget.
    constexpr double most_work = 4e9;
    constexpr double least_attacks = 3;
    before = worst = attack({});
    const double enough = least_attacks * (static_cast<double>(budget) + 1);
    Pace choosing({is_patient ? infinity : most_work / 4}, run_);
    run_.try_in_time([&] {
      for (int attacks = 1; is_patient || work_ < most_work || attacks < enough; ++attacks) {
        if (!is_patient) run_.record_fraction(std::min(work_ / most_work, attacks / enough));
        const std::optional<Nodes> next = next_plan(choosing);
        is_proven = !next && choosing.going() && are_attacks_proven_;
        if (!next || run_.stopping()) break;
        Attack found = attack(*next);
        if (found.left <= worst.left || run_.stopping()) continue;
        worst = std::move(found);
        plan = *next;
      }
      drop_needless();
    });
    for (const auto& [members, left] : known_) {
      if (left < before.left) before = {members, left};
    }
  }

  Nodes plan;
  Attack before;
  Attack worst;
  bool is_proven = false;

 private:
  static Nodes without(Nodes members, const Nodes& spared) {
    std::erase_if(members, [&](NodeId i) { return std::ranges::count(spared, i) > 0; });
    return members;
  }

  Spent left_by(const Nodes& members) {
    const auto found = known_.find(members);
    if (found != known_.end()) return found->second;
    work_ += 3 * pass_;
    return known_[members] = attacker_.measure(members);
  }

  /// A search without a proof may miss what is left of an earlier attack.
  Attack attack(const Nodes& spared) {
    const Task& task = attacker_.task;
    Attack found = attacker_.worst(spared);
    const bool is_quick = found.is_proven && task.supply != nullptr;
    work_ += is_quick ? passes_to_branch * pass_
                      : std::min(2 * default_work(task.graph, true), 100 * pass_ * pass_);
    are_attacks_proven_ = are_attacks_proven_ && found.is_proven;
    known_[distinct(found.removed)] = found.left;
    for (const Nodes* set : found.is_proven ? std::vector<const Nodes*>() : as_bad_as(found.left)) {
      Nodes rest = without(*set, spared);
      if (const Spent left = left_by(rest); left < found.left) found = {std::move(rest), left};
    }
    return found;
  }

  /// The worst first.
  std::vector<const Nodes*> as_bad_as(const Spent& most) const {
    std::vector<std::pair<Spent, const Nodes*>> found;
    for (const auto& [members, left] : known_) {
      if (left <= most) found.emplace_back(left, &members);
    }
    std::ranges::stable_sort(found, {}, [](const auto& entry) { return entry.first; });
    std::vector<const Nodes*> sets;
    sets.reserve(found.size());
    for (const auto& [left, set] : found) sets.push_back(set);
    return sets;
  }

  /// One that meets those attacks, and what it would leave of them. What it has to spare goes to
  /// the next worst.
  std::optional<Nodes> next_plan(Pace& pace) {
    while (true) {
      run_.check();
      const std::vector<const Nodes*> sets = as_bad_as(worst.left);
      HittingSet hitting(sets, attacker_.task.num_choices(), pace);
      if (!hitting.find(budget_)) return {};
      Nodes& chosen = hitting.chosen;
      const auto is_stopped = [&](const Nodes* set) {
        return left_by(without(*set, chosen)) > worst.left;
      };
      if (!std::ranges::all_of(sets, is_stopped)) continue;
      const Spent untouched = left_by({});
      for (const Nodes* set : as_bad_as(untouched)) {
        if (chosen.size() == budget_ || known_[*set] == untouched) break;
        if (without(*set, chosen).size() == set->size()) chosen.push_back(set->front());
      }
      return chosen;
    }
  }

  void drop_needless() {
    for (std::size_t at = plan.size(); at-- > 0;) {
      const Nodes fewer = without(plan, {plan[at]});
      const auto gets_through = [&](const Nodes* set) {
        return left_by(without(*set, fewer)) < worst.left;
      };
      if (std::ranges::any_of(as_bad_as(worst.left), gets_through)) continue;
      const Attack found = attack(fewer);
      if (found.left >= worst.left && found.is_proven) plan = fewer;
    }
    std::ranges::sort(plan);
  }

  const Attacker& attacker_;
  Run& run_;
  std::size_t budget_;
  double pass_ = pass_work(attacker_.task.graph);
  double work_ = 0;
  bool are_attacks_proven_ = true;
  std::map<Nodes, Spent> known_;  // sets in rising order, and what they leave
};

}  // namespace detail

/// Protects at most `budget` nodes, or with `options.remove` edges. The options are those of the
/// critical calls, and their costs price the removal.
inline Hardening harden(const Graph& graph, std::size_t budget, Budget against,
                        std::optional<NodeId> hops = {}, const Options& options = {}) {
  using namespace detail;
  require_option(options.alternatives == 0 && !options.start && !options.start_edges,
                 "harden takes neither alternatives nor a start");
  require_option(options.transmission.empty(), "harden takes no transmission");
  const Critical problem(graph, hops, options, "harden");
  Hardening result;
  const Result whole = problem.solved([&](const Task& task) {
    task.run.phase("hardening");
    const bool is_patient = options.time_limit || options.method._abilities().is_exhaustive;
    const Attacker attacker = problem.attacker(task, against);
    const Hardener found(attacker, std::min<std::size_t>(budget, task.num_choices()), is_patient);
    Result plan = problem.result_of(task, {found.plan, {}});
    result = {std::move(plan.nodes), std::move(plan.edges), problem.result_of(task, found.before),
              problem.result_of(task, found.worst)};
    result.proven = found.is_proven && result.worst.proven && result.before.proven;
    return found.worst.removed;
  });
  for (Result* part : {&result.before, &result.worst}) part->seconds = whole.seconds;
  result.seconds = whole.seconds;
  result.stopped_by = whole.stopped_by;
  return result;
}

}  // namespace unknit
