// `auto` for directed cycles. Exact reductions leave pieces, of which branching proves the small
// ones. The others are annealed as sets of nodes, or searched as hitting sets. Where arcs are
// removed and the reductions have gained little, an order is annealed first.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/methods/cost_steps.hpp"
#include "unknit/methods/directed_corehd.hpp"
#include "unknit/methods/eades.hpp"
#include "unknit/objectives/strong_pairs.hpp"
#include "unknit/search/directed/anneal_blocks.hpp"
#include "unknit/search/directed/anneal_feedback.hpp"
#include "unknit/search/directed/cycle_pool.hpp"
#include "unknit/search/directed/cyclic_part.hpp"
#include "unknit/search/directed/feedback_prover.hpp"
#include "unknit/search/directed/regrow_strong.hpp"
#include "unknit/search/engine.hpp"

namespace unknit::detail {

/// `cost(i)` is that of a node, or of an arc, which the kernel knows as a node. What is free is
/// taken.
template <class Cost>
FeedbackKernel feedback_kernel(const Task& whole, Cost cost, double work, bool takes_loops = true) {
  return by_nodes(whole, [&](const Task& task) {
    Tangle tangle;
    std::array<Nodes, both_ways + 1> ends;
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      for_entries(task.graph, v, both_ways,
                  [&](EdgeId at, NodeId w) { ends[task.graph._ways()[at]].push_back(w); });
      tangle.add_node(task.costs.protects(v) ? infinity : cost(v), ends[way_in], ends[both_ways],
                      ends[way_out]);
      for (Nodes& list : ends) list.clear();
    }
    Untangler untangler(tangle, task.run);
    for (NodeId v = 0; v < tangle.size(); ++v) {
      if (tangle.costs[v] == 0 || (takes_loops && task.graph.has_loop(v))) untangler.take(v);
    }
    return std::move(untangler).reduced(work);
  });
}

/// For each of two lanes: a multiple of the usual, until that is about a second. It then grows only
/// with the passes that a search needs, as each waits on memory.
inline double directed_work(const Task& task, double times) {
  constexpr double least = 5 * least_work;  // a hundred nodes can be hard
  return std::min(times * std::max(default_work(task.graph, true), least),
                  std::max(1.5e8, 25 * pass_work(task.graph)));
}

/// It takes a few passes.
inline Nodes first_feedback_set(const Task& task) {
  return task.links != nullptr ? eades_arcs(task) : directed_core_hd(task);
}

/// `start`, and what else it takes to break all cycles.
inline Nodes feedback_set_from(const Task& task, const Nodes& start) {
  return by_nodes(task, [&](const Task& same) {
    return CyclicPart(same.graph, start, same.run).emptied(same.costs, same.seed);
  });
}

class Feedback final : public Strategy {
 public:
  Feedback(const Task& task, const Answer& first, double work)
      : task_(task),
        steps_(task),
        kernel_(feedback_kernel(
            task, [&](NodeId i) { return steps_.in_steps(task.costs(i)); }, work)),
        unit_(task.costs.typical(first.nodes)) {
    for (const auto& piece : kernel_.pieces)
      provers_.emplace_back(piece.tangle, steps_.are_whole());
    offer(first.nodes);
    open(work);
    list_open();
    if (task.links != nullptr && 4 * open_nodes_ > task.links->size())
      pulls_.emplace(task, unit_, false);
    const auto is_long = [this](const Attempt& a) { return a.effort.work > 1000 * open_work_; };
    starts = {{"anneal warm", call(&Feedback::anneal, warm)},
              {"anneal cool", call(&Feedback::anneal, cool)}};
    moves = {{"anneal",
              [this](const Attempt& a) { return anneal(a, std::min(a.temperature, warm)); },
              {},
              2},
             {"hit a pool", call(&Feedback::hit), is_long},
             {"order", [this](const Attempt& a) { return with_cost(a.task, ordered(a, warm)); },
              [this, is_long](const Attempt& a) { return pulls_ && !is_long(a); }},
             {"prove", call(&Feedback::prove), [this](const Attempt& a) {
                return is_hopeful_ && a.effort.work > proof_work_ / 4 &&
                       !std::exchange(is_proving_, true);
              }}};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    // Slow cooling pays for long, unless the best of several attempts can be taken for each region.
    const double attempt = std::min(2e4 * open_work_, is_local_ ? work / 4 : work);
    return {std::min(attempt, work / 12), attempt, false, 1};
  }

  /// Without the nodes that both have, the rest falls into regions that share no cycle.
  Answer recombined(const Answer& best, const Answer& other) override {
    const std::vector<Nodes> parts = kernel_.inward(other.nodes);
    offer(best.nodes);
    for (const std::size_t i : open_)
      provers_[i].offer(
          cheaper_by_region(kernel_.pieces[i].tangle, provers_[i].best(), parts[i], task_.run));
    return {};
  }

  /// The best of each piece.
  Answer end_round(const Answer& best) override {
    is_proving_ = false;
    offer(best.nodes);
    list_open();
    std::vector<Nodes> parts;
    double bound = 0;
    for (const NodeId i : kernel_.taken) bound += steps_.in_steps(task_.costs(i));
    for (const FeedbackProver& prover : provers_) {
      parts.push_back(prover.best());
      bound += prover.bound();
    }
    if (task_.reports) task_.run.record_bound(steps_.cost_at_least(bound));
    if (open_.empty() && (steps_.are_whole() || provers_.empty())) task_.run.prove();
    return with_cost(task_, kernel_.outward(parts), best.temperature);
  }

  bool is_done() const override { return open_.empty(); }

 private:
  void offer(const Nodes& nodes) {
    std::vector<Nodes> parts = kernel_.inward(nodes);
    for (std::size_t i = 0; i < parts.size(); ++i) provers_[i].offer(std::move(parts[i]));
  }

  void list_open() {
    open_.clear();
    open_work_ = open_nodes_ = 0;
    is_hopeful_ = false;
    double slack = 0;
    for (std::size_t i = 0; i < provers_.size(); ++i) {
      if (provers_[i].is_done()) continue;
      open_work_ += kernel_.pieces[open_.emplace_back(i)].tangle.pass_work();
      open_nodes_ += kernel_.pieces[i].tangle.size();
      is_hopeful_ = is_hopeful_ || provers_[i].is_hopeful();
      const auto removed = static_cast<double>(provers_[i].best().size());
      const double fewer = std::min(removed, kernel_.pieces[i].tangle.size() - removed);
      slack += fewer / 5 - provers_[i].gap();
    }
    is_local_ = slack > 0 && task_.links == nullptr;
  }

  /// Each piece gets a bound and a short annealing. Branching then has ever longer turns.
  void open(double work) {
    constexpr double share = 0.1;
    constexpr double passes = 300;
    list_open();
    const Effort effort{work, task_.run.seconds_left().value_or(infinity)};
    task_.run.parallel(provers_.size(), [&](std::size_t i, unsigned /*worker*/) {
      const Tangle& tangle = kernel_.pieces[i].tangle;
      const Effort own = effort * (share * tangle.pass_work() / open_work_);
      Pace pace(own, task_.run);
      provers_[i].pack(pace);
      if (provers_[i].is_done()) return;
      provers_[i].offer(annealed_feedback(task_.reseeded(i), tangle, provers_[i].best(),
                                          {cool, coldest},
                                          own.at_most(passes * tangle.pass_work())));
    });
    const double allowed = std::min(work, work_in_time(task_) / 10);
    for (double spent = 0;
         (list_open(), is_hopeful_) && spent + proof_work_ < allowed && !task_.run.stopping();)
      spent += branch(infinity);
  }

  /// One turn for each piece that has hope. Returns the work.
  double branch(double seconds) {
    std::vector<double> works(open_.size());
    task_.run.parallel(open_.size(), [&](std::size_t i, unsigned /*worker*/) {
      Pace pace({proof_work_, seconds}, task_.run);
      if (provers_[open_[i]].is_hopeful()) provers_[open_[i]].branch(pace, task_.run);
      works[i] = static_cast<double>(pace.work());
    });
    proof_work_ *= 4;
    return std::accumulate(works.begin(), works.end(), 0.0);
  }

  Answer prove(const Attempt& a) {
    branch(a.effort.seconds);
    return {};
  }

  /// `improved(task, tangle, start, effort)` is called for each open piece.
  template <class Improved>
  Answer by_pieces(const Attempt& a, const Nodes& start, Effort effort, Improved improved) const {
    std::vector<Nodes> parts = kernel_.inward(start);
    for (const std::size_t i : open_) {
      const Tangle& tangle = kernel_.pieces[i].tangle;
      parts[i] = improved(a.task.reseeded(i), tangle, parts[i],
                          effort * (tangle.pass_work() / open_work_));
    }
    return with_cost(a.task, kernel_.outward(parts), a.temperature);
  }

  Nodes ordered(const Attempt& a, double temperature) const {
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): only asked for with them
    return BlockAnnealer(a.task, *pulls_, unit_, {}, a.parent.nodes, a.effort)
        .run({temperature, 0.8 * coldest});
  }

  /// An order finds the outline sooner, and cuts then mend it.
  Answer anneal(const Attempt& a, double temperature) {
    const double share = pulls_ ? 0.5 : 1;
    const Effort effort = a.effort * share;
    const Nodes start = pulls_ ? ordered(a.with(effort), temperature) : a.parent.nodes;
    const Cooling cooling{share * temperature, is_local_ ? 0.65 * coldest : coldest};
    Answer found =
        by_pieces(a, start, effort,
                  [&](const Task& task, const Tangle& tangle, const Nodes& part, Effort own) {
                    return annealed_feedback(task, tangle, part, cooling, own);
                  });
    found.temperature = temperature;
    return found;
  }

  /// A pool serves soon or never, so annealing has most of a long attempt.
  Answer hit(const Attempt& a) {
    const Effort own = a.effort.at_most(std::max(5 * least_work, a.effort.work / 6));
    Answer found = by_pieces(a, a.parent.nodes, own,
                             [](const auto&... given) { return CyclePool(given...).run(); });
    if (2 * own.work > a.effort.work) return found;
    const Effort rest = a.effort * (1 - own.work / a.effort.work);
    return anneal({a.task, rest, found, a.mate, a.members, a.temperature, a.is_last}, cool);
  }

  static constexpr double warm = 0.3;
  static constexpr double cool = 0.22;
  static constexpr double coldest = 0.1;

  const Task& task_;
  CostSteps steps_;
  FeedbackKernel kernel_;
  double unit_;
  std::vector<FeedbackProver> provers_;
  std::optional<Pulls> pulls_;
  std::vector<std::size_t> open_;  // the pieces, as the last round left them
  double open_work_ = 0;
  double open_nodes_ = 0;
  double proof_work_ = 1e5;  // of each piece's next turn
  bool is_hopeful_ = false;
  bool is_local_ = false;  // the packing of short cycles nearly explains the answer
  bool is_proving_ = false;
};

inline Nodes search_feedback(const Task& whole) {
  return on_cyclic_part(whole, [](const Task& task) {
    const double work = directed_work(task, 1);
    const auto trimmed = [&](Nodes nodes) {
      if (std::ranges::none_of(nodes, [&](NodeId i) { return task.costs(i) == 0; })) return nodes;
      Run unwatched({.threads = 1});
      Pace pace({work}, unwatched);
      return by_nodes(task.under(unwatched),
                      [&](const Task& same) { return without_needless(same, nodes, 0, pace); });
    };
    return search(task,
                  {.value = cost_of,
                   .tiny = [] { return std::optional<Nodes>(); },
                   .first =
                       [&] {
                         task.run.phase("decycling");
                         return first_feedback_set(task);
                       },
                   .mended = [&](const Nodes& start) { return feedback_set_from(task, start); },
                   .work = [work] { return work; },
                   .strategy =
                       [](const Task& inner, const Answer& first, double allowed) {
                         return std::make_unique<Feedback>(inner, first, allowed);
                       },
                   .finished = trimmed});
  });
}

}  // namespace unknit::detail
