// The schedule that all searches share.
//
// First, unlike starts race in short attempts. Their answers form a small population. Then, round
// by round, each lane improves a member, at about the temperature that made it, and the choice
// narrows to the best as the effort runs out. Every new answer is also recombined with the best.
// Lanes meet only between rounds, and there are always two, so threads cannot change the answer.
//
// That is one stage, and all of a default call. With a time limit the same stage comes first, so
// that more time is never worse; further stages then fill the time, in one lane for each thread.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/answer.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

/// Makes an answer, perhaps from the best so far.
using Start = std::function<Answer(const Task&, const Answer& best, Effort)>;

/// One attempt to improve `parent`, perhaps with the help of `mate`.
struct Breeding {
  const Answer& parent;
  const Answer& mate;
  double temperature;
  std::span<const Answer> members;
  double left;  // the share of the effort that remains: 0 in the last round
  std::size_t lane;
};

struct Strategy {
  std::function<Answer(const Task&, const Breeding&, Effort)> improve = {};

  /// The work beyond which more attempts are better than longer ones.
  double attempt_work = infinity;

  /// The best of both, or nothing.
  std::function<Answer(const Answer& best, const Answer& other)> recombine = {};

  /// Takes in what the lanes have learnt.
  std::function<void()> between_rounds = {};

  /// Whether one attempt keeps the threads busy, and is to have the work of all lanes.
  bool is_parallel = false;
};

class Population {
 public:
  /// `first` is valid, and the result is never worse.
  Population(const Task& task, Answer first) : task_(task), random_(task.seed, 2) {
    task.record_best(first.value);
    members_.push_back(std::move(first));
  }

  const Answer& best() const { return members_[0]; }

  /// Keeps up to `capacity` sets, none of which has all but `niche` of its nodes in a better one.
  /// Near copies of the best would otherwise crowd out all that it could be crossed with.
  void diversify(std::size_t capacity, double niche) {
    capacity_ = std::max(capacity_, capacity);
    niche_ = niche;
  }

  void add(Answer answer) {
    const auto same = [&](const Answer& other) {
      return other.value == answer.value && set_hash(other.nodes) == set_hash(answer.nodes);
    };
    if (answer.value == infinity || std::ranges::any_of(members_, same)) return;
    task_.record_best(answer.value);
    if (!make_room_for(answer)) return;
    // Ahead of its equals, so that the search drifts across plateaus.
    members_.insert(std::ranges::lower_bound(members_, answer.value, {}, &Answer::value),
                    std::move(answer));
    members_.resize(std::min(members_.size(), capacity_));
  }

  /// Calls `stage(effort, restarts)` with `work`, and then for as long as there is time, but for
  /// `seconds_to_close`. `restarts` is true if the effort allows better starts than any so far.
  template <class Stage>
  void search(double work, double seconds_to_close, Stage stage) {
    constexpr double shortest = 1e-3;  // seconds: less is not worth a stage
    Run& run = task_.run;
    const auto time_left = [&] {
      return std::max(run.seconds_left().value_or(infinity) - seconds_to_close, 0.0);
    };
    run.phase("searching");
    run.try_in_time([&] {
      const Run::Subtask quiet(run);
      Effort effort{std::min(work, fastest_rate * time_left()), time_left()};
      const double least = least_passes * pass_work(task_.graph);
      if (work < least && run.seconds_left()) effort.work = usual_rate * effort.seconds;
      for (double most = 0; going() && effort.seconds > shortest && effort.work >= least;) {
        const double began = run.seconds();
        stage_ends_ = began + effort.seconds;
        stage(effort, effort.work > most);
        if (!run.seconds_left()) break;
        most = std::max(most, effort.work);
        const double rate =
            std::min(effort.work / (run.seconds() - began + shortest), fastest_rate);
        effort = {rate * time_left(), time_left()};
        lanes_ = run.threads();
      }
    });
    if (going() && run.seconds_left()) run.use_up_time();
  }

  /// Makes `attempts` answers by the starts in turn, all of them within `effort`.
  void race(const Strategy& strategy, const std::vector<Start>& starts, std::size_t attempts,
            Effort effort) {
    const std::size_t lanes = attempts == 1 ? 1 : lanes_;
    const std::size_t rounds = (attempts + lanes - 1) / lanes;
    Pace pace(effort, task_.run);
    for (std::size_t done = 0; done < rounds && going() && pace.going(); ++done) {
      const Effort each = pace.left() * (1 / static_cast<double>(rounds - done));
      round(strategy, lanes, {}, [&](const Task& task, std::size_t lane) {
        return starts[(done * lanes + lane) % starts.size()](task, best(), each);
      });
      pace.spend(effort.work / static_cast<double>(rounds));
    }
  }

  /// Spends `work` on improving the members, or else the rest of the stage's time.
  void evolve(const Strategy& strategy, double work) {
    constexpr double least_attempt = 1e4;  // a round costs this much, however small the instance
    constexpr double in_time = 0.8;        // of the last round: its answers must still be finished
    const std::size_t lanes = strategy.is_parallel ? 1 : lanes_;
    const double rounds =
        std::max(1.0, std::round(work / std::max(strategy.attempt_work, least_attempt)));
    Pace pace({work, stage_ends_ - task_.run.seconds()}, task_.run);
    double took = 0;
    for (auto left = static_cast<std::size_t>(rounds); left > 0 && going() && pace.going();
         --left) {
      // Attempts that are late become fewer, not shorter.
      const double still = std::max(1.0, std::round(rounds * (1 - pace.fraction())));
      const double began = task_.run.seconds();
      if (began >= stage_ends_) return;
      Effort each{work / rounds, (stage_ends_ - began) / still};
      if (still == 1) each.seconds *= in_time;
      if (still == 1 && took > each.seconds) each.work *= each.seconds / took;
      if (strategy.is_parallel) each.work *= static_cast<double>(lanes_);
      task_.run.record_fraction(pace.fraction());
      breed(strategy, lanes, each, still == 1 ? 0 : 1 - pace.fraction());
      took = task_.run.seconds() - began;
      pace.spend(work / rounds);
    }
  }

  /// An answer that reaches the lower bound ends the search.
  bool going() {
    if (best().value <= task_.bound()) task_.run.prove();
    return !task_.run.proven() && !task_.run.stopping();
  }

 private:
  /// Drops the members in the answer's niche, unless one of them is better.
  bool make_room_for(const Answer& answer) {
    if (niche_ == 0) return true;
    std::vector<bool> has(task_.graph.num_nodes());
    for (const NodeId v : answer.nodes) has[v] = true;
    const auto is_near = [&](const Answer& other) {
      const auto own = std::ranges::count_if(other.nodes, [&](NodeId v) { return !has[v]; });
      return static_cast<double>(own) <= niche_ * static_cast<double>(other.nodes.size());
    };
    const auto nearest = std::ranges::find_if(members_, is_near);
    if (nearest != members_.end() && nearest->value < answer.value) return false;
    std::erase_if(members_, is_near);
    return true;
  }

  /// Runs `attempt(task, lane)` in each lane, with fresh random numbers.
  template <class Attempt>
  std::vector<Answer> in_lanes(std::size_t lanes, Attempt attempt) {
    std::vector<Answer> answers(lanes);
    task_.run.parallel(lanes, [&](std::size_t lane, unsigned /*worker*/) {
      task_.run.try_in_time(
          [&] { answers[lane] = attempt(task_.reseeded(attempts_ + lane), lane); });
    });
    attempts_ += lanes;
    return answers;
  }

  /// `left` is the share of the effort that remains.
  void breed(const Strategy& strategy, std::size_t lanes, Effort effort, double left) {
    constexpr double least_change = 0.7;  // a child's temperature is its parent's times a number
    constexpr double most_change = 1.5;   // between these, so that it can find its level
    constexpr double coldest = 0.1;       // below this nothing moves
    constexpr double hottest = 2;         // above this nothing of the parent is left
    constexpr double hopeless = 1.12;     // times the best value: no attempt makes that up
    auto choice = std::min(members_.size(),
                           1 + static_cast<std::size_t>(left * static_cast<double>(capacity_)));
    while (members_[choice - 1].value > hopeless * best().value) --choice;
    std::vector<std::size_t> parents;
    std::vector<Breeding> breedings;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      parents.push_back(std::min(random_.below(choice), random_.below(choice)));
      const Answer& parent = members_[parents.back()];
      const double change =
          lane == 0 && choice == 1 ? 1 : random_.between(least_change, most_change);
      breedings.push_back({parent, members_[random_.below(members_.size())],
                           std::clamp(parent.temperature * change, coldest, hottest), members_,
                           left, lane});
    }
    round(strategy, lanes, parents, [&](const Task& task, std::size_t lane) {
      return strategy.improve(task, breedings[lane], effort);
    });
  }

  /// A child that is no worse takes its parent's place, so one lineage cannot crowd out the rest.
  template <class Attempt>
  void round(const Strategy& strategy, std::size_t lanes, const std::vector<std::size_t>& parents,
             Attempt attempt) {
    std::vector<Answer> children = in_lanes(lanes, attempt);
    if (strategy.between_rounds) strategy.between_rounds();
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
      task_.record_best(both.value);
      members_[0].value = both.value;
      members_[0].nodes = std::move(both.nodes);
    }
  }

  const Task& task_;
  Random random_;
  double stage_ends_ = infinity;  // on the run's clock
  std::size_t lanes_ = 2;
  std::size_t capacity_ = 8;  // few enough that each has several turns
  double niche_ = 0;
  std::vector<Answer> members_;  // best first
  std::size_t attempts_ = 0;
};

}  // namespace unknit::detail
