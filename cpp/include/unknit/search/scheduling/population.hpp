// The schedule that all searches share.
//
// First, unlike starts race in short attempts. Their answers form a small population. Then, round
// by round, each lane makes a move on a member, and the choice narrows to the best as the effort
// runs out. Moves take turns, and those that gain get more of them. Every new answer is also
// recombined with the best. Lanes meet only between rounds, and their number follows from the work
// alone, so threads cannot change the answer.
//
// That is one stage, and all of a default call, which ends early once it has stopped gaining. With
// a time limit the same stage comes first, so that more time is never worse; further stages then
// fill the time, with a lane for each thread.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/scheduling/strategy.hpp"

namespace unknit::detail {

class Population {
 public:
  /// `first` is valid, and the best is never worse.
  Population(const Task& task, Strategy& strategy, Answer first)
      : task_(task), strategy_(strategy), records_(strategy.moves.size()) {
    task.record_best(first.value);
    members_.push_back(std::move(first));
  }

  const Answer& best() const { return members_[0]; }

  /// For one of many stages, each with other values. What the moves have gained is remembered.
  void start_again(Answer first) {
    members_ = {std::move(first)};
    shows_progress_ = false;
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

  /// One stage with `work`, and then more for as long as there is time, but for `seconds_to_close`.
  void search(double work, double seconds_to_close) {
    constexpr double shortest = 1e-3;  // seconds: less is not worth a stage
    Run& run = task_.run;
    const auto time_left = [&] {
      return std::max(run.seconds_left().value_or(infinity) - seconds_to_close, 0.0);
    };
    Effort effort{std::min(work, fastest_rate * time_left()), time_left()};
    const double least = least_passes * pass_work(task_.graph);
    if (work < least && run.seconds_left()) effort.work = usual_rate * effort.seconds;
    for (double most = 0; going() && effort.seconds > shortest && effort.work >= least;) {
      const double began = run.seconds();
      const double done = stage(effort, effort.work > most);
      if (!run.seconds_left()) break;
      most = std::max(most, effort.work);
      const double rate = std::min(done / (run.seconds() - began + shortest), fastest_rate);
      effort = {rate * time_left(), time_left()};
      least_lanes_ = run.threads();
      may_stall_ = false;
    }
    if (going() && run.seconds_left()) run.use_up_time();
  }

  /// Returns the work that it took, in each of two lanes or more.
  double stage(Effort effort, bool races = true) {
    Pace pace(effort, task_.run);
    task_.run.try_in_time([&] {
      const Run::Subtask quiet(task_.run);
      if (races) race(effort, pace);
      evolve(effort, pace);
    });
    return static_cast<double>(pace.work());
  }

 private:
  struct Record {
    double turns = 0;
    double gains = 0;
    double due = 1;

    /// A move that never gains keeps a quarter of the turns of one that always does.
    double next_turn() const { return due / (1 + 3 * (gains + 1) / (turns + 2)); }
  };

  /// An answer that reaches the lower bound ends the search.
  bool going() {
    if (best().value <= task_.bound() && task_.reports) task_.run.prove();
    return best().value > 0 && !strategy_.is_done() && !task_.run.proven() && !task_.run.stopping();
  }

  /// Many short attempts can run side by side, and still learn from each other in several rounds.
  std::size_t lanes_for(double attempts) const {
    constexpr double least_rounds = 6;
    constexpr double most_attempts = 16;
    const double pairs = std::min(attempts / least_rounds, most_attempts) / 2;
    return std::max(least_lanes_, 2 * static_cast<std::size_t>(pairs));
  }

  /// What each of `lanes` gets of a round's effort.
  Effort shared_out(Effort round, std::size_t lanes) const {
    const auto count = static_cast<double>(lanes);
    return {round.work * static_cast<double>(least_lanes_) / count,
            round.seconds * std::min(task_.run.threads() / count, 1.0)};
  }

  Attempt attempt(Effort effort, const Answer& parent, const Answer& mate, bool is_last) {
    return {task_.reseeded(attempts_++), effort, parent, mate, members_,
            parent.temperature,          is_last};
  }

  void race(Effort effort, Pace& pace) {
    constexpr double share = 0.3;
    const Lengths lengths = strategy_.plan(best(), effort.work);
    const bool is_alone = lengths.is_parallel && lengths.start > share * effort.work;
    const double each = std::min(lengths.start, (is_alone                   ? 2
                                                 : lengths.most_starts == 1 ? 1
                                                                            : 0.5) *
                                                    effort.work);
    const double pairs =
        std::clamp(std::round(share * effort.work / each), 1.0, lengths.most_starts);
    const std::size_t lanes = is_alone ? 1 : lanes_for(2 * pairs);
    const double rounds = std::ceil(pairs * static_cast<double>(least_lanes_) /
                                    static_cast<double>(std::max(lanes, least_lanes_)));
    const Effort round = effort.at_most(pairs * each / (is_alone ? 2 : 1)) * (1 / rounds);
    for (int done = 0; done < rounds && going() && pace.going(); ++done) {
      std::vector<Turn> turns;
      while (turns.size() < lanes) {
        const Attempt given = attempt(shared_out(round, lanes), best(), best(), false);
        const Move& start = strategy_.starts[next_start_++ % strategy_.starts.size()];
        if (!start.suits || start.suits(given)) turns.push_back({given, &start});
      }
      play(turns);
      pace.spend(round.work);
    }
    for (const Move& start : strategy_.late_starts) {
      const Attempt given = attempt(effort, best(), best(), false);
      if (going() && (!start.suits || start.suits(given))) play({{given, &start}});
    }
  }

  void evolve(Effort effort, Pace& pace) {
    constexpr double least_attempt = 1e4;  // a round costs this much, however small the instance
    constexpr double in_time = 0.8;        // of the last round: its answers must still be finished
    constexpr double noticeable = 0.9999;  // of the best value
    constexpr double patience_share = 0.35;
    auto gained_at = static_cast<double>(pace.work());
    double took = 0;  // seconds for a unit of work
    for (bool is_last = false; !is_last && going() && pace.going_until(0.95);) {
      const Lengths lengths = strategy_.plan(best(), effort.work);
      const double length = std::max(lengths.move, least_attempt);
      const Effort left = pace.left();
      const std::size_t lanes = lengths.is_parallel ? 1 : lanes_for(2 * effort.work / length);
      const double work = length * static_cast<double>(std::max(lanes, least_lanes_)) /
                          static_cast<double>(least_lanes_);
      const double rounds = std::max(1.0, std::round(left.work / work));
      is_last = rounds == 1;
      // Attempts that are late become fewer, not shorter.
      Effort round{left.work / rounds, pace.seconds_left() * (is_last ? in_time : 1 / rounds)};
      if (is_last && took > 0) round.work = std::min(round.work, round.seconds / took);
      capacity_ = std::max(capacity_, strategy_.niche > 0 ? static_cast<std::size_t>(std::min(
                                                                effort.work / length / 4, 30.0))
                                                          : 0);

      if (shows_progress_) task_.run.record_fraction(pace.fraction());
      const double began = task_.run.seconds();
      const double before = best().value;
      breed(lanes, shared_out(round, lanes), is_last ? 0 : 1 - pace.fraction());
      took = (task_.run.seconds() - began) / round.work;
      pace.spend(round.work);
      const auto done = static_cast<double>(pace.work());
      if (best().value < noticeable * before) gained_at = done;
      const double patience = std::max({patience_share * effort.work, least_work / 2, 2 * work});
      if (may_stall_ && done - gained_at > patience) return;
    }
  }

  struct Turn {
    Attempt attempt;
    const Move* move;
    Record* record = nullptr;  // unless it is a start
  };

  /// `left` is the share of the effort that remains.
  void breed(std::size_t lanes, Effort effort, double left) {
    constexpr double change = 1.5;     // of a child's temperature, so that it can find its level
    constexpr double hottest = 2;      // above this nothing of the parent is left
    constexpr double hopeless = 1.12;  // times the best value: no attempt makes that up
    auto choice = std::min(members_.size(),
                           1 + static_cast<std::size_t>(left * static_cast<double>(capacity_)));
    while (members_[choice - 1].value > hopeless * best().value) --choice;
    std::vector<Turn> turns;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Answer& parent = members_[std::min(random_.below(choice), random_.below(choice))];
      Turn turn{attempt(effort, parent, members_[random_.below(members_.size())], left == 0),
                nullptr};
      const double factor = lane == 0 && choice == 1 ? 1 : random_.between(1 / change, change);
      turn.attempt.temperature = std::clamp(parent.temperature * factor, 2 * frozen, hottest);
      for (std::size_t i = 0; i < records_.size(); ++i) {
        const Move& move = strategy_.moves[i];
        if (turn.record != nullptr && records_[i].next_turn() >= turn.record->next_turn()) continue;
        if (move.suits && !move.suits(turn.attempt)) continue;
        turn.move = &move;
        turn.record = &records_[i];
      }
      ++turn.record->turns;
      turn.record->due += 1 / turn.move->turns;
      turns.push_back(turn);
    }
    play(turns);
  }

  /// A child that is no worse takes its parent's place, so one lineage cannot crowd out the rest.
  void play(const std::vector<Turn>& turns) {
    std::vector<Answer> children(turns.size());
    task_.run.parallel(turns.size(), [&](std::size_t i, unsigned /*worker*/) {
      task_.run.try_in_time([&] { children[i] = turns[i].move->make(turns[i].attempt); });
    });
    std::vector<bool> is_replaced(members_.size());
    for (std::size_t i = 0; i < turns.size(); ++i) {
      const Answer& parent = turns[i].attempt.parent;
      if (turns[i].record == nullptr || children[i].value > parent.value) continue;
      turns[i].record->gains += children[i].value < parent.value ? 1 : 0;
      is_replaced[static_cast<std::size_t>(&parent - members_.data())] = true;
    }
    children.push_back(best());
    for (std::size_t i = members_.size(); i-- > 0;) {
      if (is_replaced[i]) members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(i));
    }
    for (std::size_t i = 0; i < turns.size(); ++i) add(children[i]);
    for (const Answer& other : children) {
      if (other.value == infinity || other.nodes == best().nodes) continue;
      Answer both = strategy_.recombined(best(), other);
      if (both.value >= best().value) continue;
      task_.record_best(both.value);
      members_[0].value = both.value;
      members_[0].nodes = std::move(both.nodes);
    }
    add(strategy_.end_round(best()));
  }

  /// Drops the members in the answer's niche, unless one of them is better.
  bool make_room_for(const Answer& answer) {
    if (strategy_.niche == 0) return true;
    std::vector<bool> has(task_.num_choices());
    for (const NodeId v : answer.nodes) has[v] = true;
    const auto is_near = [&](const Answer& other) {
      const auto own = std::ranges::count_if(other.nodes, [&](NodeId v) { return !has[v]; });
      return static_cast<double>(own) <= strategy_.niche * static_cast<double>(other.nodes.size());
    };
    const auto nearest = std::ranges::find_if(members_, is_near);
    if (nearest != members_.end() && nearest->value < answer.value) return false;
    std::erase_if(members_, is_near);
    return true;
  }

  const Task& task_;
  Strategy& strategy_;
  Random random_{task_.seed, 2};
  std::vector<Record> records_;  // of the moves
  std::vector<Answer> members_;  // best first
  std::size_t capacity_ = 8;     // few enough that each has several turns
  std::size_t least_lanes_ = 2;
  std::size_t attempts_ = 0;
  std::size_t next_start_ = 0;
  bool shows_progress_ = true;
  bool may_stall_ = true;
};

}  // namespace unknit::detail
