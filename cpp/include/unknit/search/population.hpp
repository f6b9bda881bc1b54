// The schedule that all searches share.
//
// First, different starts and temperatures race in short attempts. Their answers form a small
// population. Then, round by round, each lane improves a member, at about the temperature that
// made it, and the choice narrows to the best as the effort runs out. Every new answer is also
// recombined with the best one. Lanes meet only between rounds, and without a time limit there are
// always two, so the threads cannot change the answer.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "unknit/search/effort.hpp"

namespace unknit::detail {

struct Strategy {
  /// How many attempts race, and how the i-th is made from the best answer so far.
  std::size_t starts = 0;
  std::function<Answer(const Task&, std::size_t i, const Answer& best, Effort)> start = {};
  double race_share = 0.2;

  /// Improves `parent`, perhaps with the help of `mate`.
  std::function<Answer(const Task&, const Answer& parent, const Answer& mate, double heat, Effort)>
      improve = {};

  /// The work beyond which more attempts are better than longer ones.
  double attempt_work = infinity;

  /// The best of both, or nothing.
  std::function<Answer(const Answer& best, const Answer& other)> recombine = {};

  /// No answer is better than this.
  double lower_bound = 0;
};

class Population {
 public:
  /// `first` is valid, and the result is never worse.
  Population(const Task& task, Answer first)
      : task_(task),
        lanes_(task.run.seconds_left() ? task.run.threads() : 2),
        random_(task.seed, 2) {
    task.run.record_best(first.value);
    members_.push_back(std::move(first));
  }

  const Answer& best() const { return members_[0]; }

  void add(Answer answer) {
    const auto same = [&](const Answer& other) {
      return other.value == answer.value && set_hash(other.nodes) == set_hash(answer.nodes);
    };
    if (answer.value == infinity || std::ranges::any_of(members_, same)) return;
    task_.run.record_best(answer.value);
    // Ahead of its equals, so that the search drifts across plateaus.
    members_.insert(std::ranges::lower_bound(members_, answer.value, {}, &Answer::value),
                    std::move(answer));
    members_.resize(std::min(members_.size(), capacity));
  }

  /// Runs the strategy that `plan(effort)` makes. Planning and attempts are dropped halfway if the
  /// time is up.
  template <class Plan>
  Answer search(double seconds_to_close, Plan plan) && {
    Run& run = task_.run;
    run.phase("searching");
    closing_ = seconds_to_close;
    if (best().value == 0) run.prove();
    run.try_in_time([&] {
      const Run::Subtask quiet(run);
      if (!run.proven()) plan(Effort::of(task_, closing_), *this);
    });
    if (run.seconds_left() && !run.proven()) run.use_up_time();
    return std::move(members_[0]);
  }

  void race(const Strategy& strategy) {
    const Effort whole = Effort::of(task_, closing_);
    const std::size_t heats = (strategy.starts + lanes_ - 1) / lanes_;
    const Effort each =
        (whole * (strategy.race_share / static_cast<double>(heats))).at_most(strategy.attempt_work);
    for (std::size_t heat = 0; heat < heats && going(strategy); ++heat) {
      round(strategy, {}, [&](const Task& task, std::size_t lane) {
        return strategy.start(task, (heat * lanes_ + lane) % strategy.starts, best(), each);
      });
      raced_ += each.work();
    }
  }

  /// Spends the rest of the effort.
  void evolve(const Strategy& strategy) {
    const Effort whole = Effort::of(task_, closing_);
    const Effort rest = whole.is_timed() ? whole : Effort::of_work(whole.work() - raced_);
    const double rounds = std::max(1.0, std::round(rest.work() / strategy.attempt_work));
    for (double done = 0; going(strategy); ++done) {
      Effort share = rest * (1 / rounds);
      double left = 1 - done / rounds;
      if (rest.is_timed()) {
        const Effort now = Effort::of(task_, closing_);
        left = rest.amount() > 0 ? now.amount() / rest.amount() : 0;
        if (now.amount() < 1.5 * share.amount()) share = now;
      }
      if (left < 0.01 / rounds) break;
      task_.run.record_fraction(1 - left);
      breed(strategy, share, done == rounds - 1 ? 0 : left);
    }
  }

 private:
  static constexpr std::size_t capacity = 8;

  bool going(const Strategy& strategy) {
    if (best().value <= strategy.lower_bound) task_.run.prove();
    return !task_.run.proven() && !task_.run.stopping();
  }

  /// `left` is the share of the effort that remains.
  void breed(const Strategy& strategy, Effort effort, double left) {
    struct Brief {
      std::size_t mate;
      double heat;
    };
    const auto choice = std::min(members_.size(), 1 + static_cast<std::size_t>(left * capacity));
    std::vector<std::size_t> parents;
    std::vector<Brief> briefs;
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      parents.push_back(std::min(random_.below(choice), random_.below(choice)));
      const double change = lane == 0 && choice == 1 ? 1 : 0.7 + 0.8 * random_.uniform();
      briefs.push_back({random_.below(members_.size()),
                        std::clamp(members_[parents.back()].heat * change, 0.1, 2.0)});
    }
    round(strategy, parents, [&](const Task& task, std::size_t lane) {
      return strategy.improve(task, members_[parents[lane]], members_[briefs[lane].mate],
                              briefs[lane].heat, effort);
    });
  }

  /// A child that is no worse takes its parent's place, so one lineage cannot crowd out the rest.
  template <class Attempt>
  void round(const Strategy& strategy, const std::vector<std::size_t>& parents, Attempt attempt) {
    std::vector<Answer> children(lanes_);
    task_.run.parallel(lanes_, [&](std::size_t lane, unsigned /*worker*/) {
      task_.run.try_in_time(
          [&] { children[lane] = attempt(task_.reseeded(attempts_ + lane), lane); });
    });
    attempts_ += lanes_;
    Answer before = best();
    std::vector<bool> replaced(members_.size());
    for (std::size_t lane = 0; lane < parents.size(); ++lane) {
      if (children[lane].value <= members_[parents[lane]].value) replaced[parents[lane]] = true;
    }
    for (std::size_t i = members_.size(); i-- > 0;) {
      if (replaced[i]) members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(i));
    }
    for (const Answer& child : children) add(child);
    children.push_back(std::move(before));
    for (const Answer& other : children) {
      if (!strategy.recombine || other.value == infinity || other.nodes == best().nodes) continue;
      Answer both = strategy.recombine(best(), other);
      if (both.value >= best().value) continue;
      both.heat = best().heat;
      task_.run.record_best(both.value);
      members_[0] = std::move(both);
    }
  }

  const Task& task_;
  std::size_t lanes_;
  Random random_;
  std::vector<Answer> members_;  // best first
  std::size_t attempts_ = 0;
  double closing_ = 0;
  double raced_ = 0;
};

}  // namespace unknit::detail
