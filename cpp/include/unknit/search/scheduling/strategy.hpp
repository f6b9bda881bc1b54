// What a problem gives the population: tables of named starts and moves, and how long each should
// be.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "unknit/search/answer.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

/// What one lane is given in one round. In the race, the parent and the mate are the best so far.
struct Attempt {
  Task task;  // with random numbers of its own
  Effort effort;
  const Answer& parent;
  const Answer& mate;
  std::span<const Answer> members;  // best first
  double temperature;
  bool is_last;  // so a new layout would not be refined any further

  Attempt with(Effort other) const {
    return {task, other, parent, mate, members, temperature, is_last};
  }
};

struct Move {
  const char* name;  // for whoever reads the table
  /// A valid answer, or none. Lanes call it side by side.
  std::function<Answer(const Attempt&)> make;
  /// Asked between rounds. Without it, the move suits every attempt.
  std::function<bool(const Attempt&)> suits = {};

  /// Its turns, beside those of other moves that gain as often.
  double turns = 1;
};

/// The work beyond which more attempts gain more than longer ones.
struct Lengths {
  double start;
  double move;
  /// Whether one attempt keeps the threads busy, and is to have the work of all lanes.
  bool is_parallel = false;
  double most_starts = 100;  // in each of two lanes: the population keeps only a few of them anyway
};

class Strategy {
 public:
  Strategy() = default;
  Strategy(const Strategy&) = delete;
  Strategy& operator=(const Strategy&) = delete;
  virtual ~Strategy() = default;

  /// With few attempts, only the first of each table get a turn.
  std::vector<Move> starts;
  std::vector<Move> moves;
  /// Each runs once and alone, if the race's outcome suits it, and is told the whole effort.
  std::vector<Move> late_starts;
  /// No member has all but this share of its nodes in a better one. Near copies of the best would
  /// crowd out all that it could be crossed with.
  double niche = 0;

  /// For a stage with this much work in each lane.
  virtual Lengths plan(const Answer& best, double work) = 0;
  /// The best of both, or none.
  virtual Answer recombined(const Answer& /*best*/, const Answer& /*other*/) { return {}; }
  /// Takes in what the lanes have learnt. It may give an answer for that.
  virtual Answer end_round(const Answer& /*best*/) { return {}; }
  /// Whether nothing is left to search, even if that is no proof.
  virtual bool is_done() const { return false; }

 protected:
  /// A member function, for a table.
  template <class Self, class Result, class... Given>
  auto call(Result (Self::*function)(const Attempt&, Given...),
            std::type_identity_t<Given>... given) {
    return [=, self = static_cast<Self*>(this)](const Attempt& attempt) {
      return (self->*function)(attempt, given...);
    };
  }
};

}  // namespace unknit::detail
