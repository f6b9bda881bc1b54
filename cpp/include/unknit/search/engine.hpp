// The one driver of `auto`: tiny case, first answer, start, bound, race, evolve. A problem is only
// its recipe.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "unknit/search/reducing/reduction.hpp"
#include "unknit/search/scheduling/population.hpp"

namespace unknit::detail {

/// The steps, in their order. Those with a default may be left out.
struct Recipe {
  /// What is minimised, on the task or on its reduction.
  std::function<double(const Task&, const Nodes&)> value;
  /// The best answer, where that takes no time to speak of.
  std::function<std::optional<Nodes>()> tiny;
  /// A valid answer, in a few passes whatever the time limit.
  std::function<Nodes()> first;
  /// Makes the user's start valid.
  std::function<Nodes(const Nodes&)> mended;
  /// Offers the answers of quick rules.
  std::function<void(Incumbent&)> open = [](Incumbent& /*best*/) {};
  /// The best answer, where trying all that could beat this one is affordable.
  std::function<std::optional<Nodes>(const Answer&)> exact = [](const Answer& /*best*/) {
    return std::optional<Nodes>();
  };
  /// Of each of two lanes, in a default call.
  std::function<double()> work;
  /// Records a lower bound, beside a search with that work.
  std::function<void(const Nodes& best, double work)> bound = {};
  /// The instance that is searched, unless that is the task itself.
  std::function<Reduction()> reduce = {};
  std::function<std::unique_ptr<Strategy>(const Task&, const Answer& first, double work)> strategy;
  /// Whether each move's value is exact even if it is cut short, so that none is measured again.
  bool trusts_values = false;

  /// Goes on with a proof, from the search's answer.
  std::function<void(Incumbent&)> close = [](Incumbent& /*best*/) {};
  /// Makes the search's answer valid for the task, without a pass over the graph.
  std::function<Nodes(Nodes)> completed = std::identity();
  /// Orders the answer, and may drop what it does not need. If stopped, it does neither.
  std::function<Nodes(Nodes)> finished = std::identity();
};

/// A recipe's reduction and strategy, ready to search with.
class Searcher {
 public:
  Searcher(const Task& whole, const Recipe& recipe, const Answer& first, double work)
      : reduction_(recipe.reduce ? std::optional(recipe.reduce()) : std::nullopt),
        task_(reduction_ ? reduction_->task(whole.run, whole.seed,
                                            whole.reports && reduction_->keeps_values)
                         : whole),
        first_{.value = first.value,
               .nodes = inward(first.nodes),
               .origin = reduction_ ? Origin::other : first.origin} {
    if (reduction_) first_.value = recipe.value(task_, first_.nodes);
    if (task_.num_choices() > 0) strategy_ = recipe.strategy(task_, first_, work);
  }

  const Task& task() const { return task_; }
  const Answer& first() const { return first_; }
  /// None, if the reduction has left nothing to choose.
  Strategy* strategy() const { return strategy_.get(); }
  Nodes inward(const Nodes& nodes) const { return reduction_ ? reduction_->inward(nodes) : nodes; }
  Nodes outward(const Nodes& nodes) const {
    return reduction_ ? reduction_->outward(nodes) : nodes;
  }

 private:
  std::optional<Reduction> reduction_;
  Task task_;
  Answer first_;
  std::unique_ptr<Strategy> strategy_;
};

inline Nodes search(const Task& task, const Recipe& recipe) {
  Run& run = task.run;
  if (const auto nodes = recipe.tiny()) {
    run.prove();
    return recipe.finished(*nodes);
  }
  Incumbent best(task, recipe.first(), recipe.value);
  if (task.start != nullptr) best.offer(recipe.mended(*task.start));
  run.try_in_time([&] {
    // To bring the last attempt to an end, and then to order and measure the answer.
    const double measuring = best.measure();
    const double seconds_to_close =
        std::clamp(run.seconds_left().value_or(0) / 50, 4 * measuring, 20 * measuring);
    if (!run.proven()) recipe.open(best);
    if (const auto nodes = run.proven() ? std::nullopt : recipe.exact(best.answer())) {
      best.offer(*nodes);
      run.prove();
    }
    if (run.proven()) return;

    run.phase("searching");
    const double work = recipe.work();
    std::optional<Searcher> searcher;
    run.parallel(2, [&](std::size_t step, unsigned /*worker*/) {
      const Run::Subtask quiet(run);
      if (step == 0 && can_search(task, work)) searcher.emplace(task, recipe, best.answer(), work);
      if (step == 1 && recipe.bound) recipe.bound(best.nodes(), work);
    });
    best.prove_if_at_bound();
    if (!searcher && run.seconds_left() && !run.proven()) run.use_up_time();
    if (!searcher || searcher->strategy() == nullptr) return;

    Population members(searcher->task(), *searcher->strategy(), searcher->first());
    members.add(searcher->strategy()->end_round(members.best()));
    members.search(work, seconds_to_close);
    const Answer& found = members.best();
    Nodes nodes = recipe.completed(searcher->outward(found.nodes));
    if (recipe.trusts_values && nodes.size() == found.nodes.size())
      return best.offer(Answer{found.value, std::move(nodes)});
    Run unwatched({.threads = 1});  // the time may be up, and this must still be done
    best.offer(Answer{recipe.value(task.under(unwatched), nodes), nodes});
  });
  run.try_in_time([&] {
    if (!run.proven() && !run.stopping()) recipe.close(best);
  });
  return std::move(best).settle(recipe.finished);
}

}  // namespace unknit::detail
