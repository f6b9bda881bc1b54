// The front: refined cuts at a range of scales, which all problems draw on. Dismantling asks for a
// size, critical nodes search the scales for their budget, and ranking nests the cuts.
//
// Several cuts together give an overlay: a reduction in which only their nodes may be removed, and
// each fragment between them is one protected node. It holds every way of combining their walls,
// and unlike a level of the hierarchy it knows what each will cost once refined. It is so small
// that it can be cut dozens of times for the work of one cut of the graph.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <ranges>
#include <span>
#include <tuple>
#include <utility>

#include "unknit/search/refining/near_the_cut.hpp"
#include "unknit/search/scheduling/notes.hpp"
#include "unknit/search/scheduling/population.hpp"
#include "unknit/search/starting/greedy_starts.hpp"
#include "unknit/search/starting/multilevel.hpp"

namespace unknit::detail {

/// Of the effort for a fresh cut, the share of the hierarchy. The rest is for refining.
inline constexpr double cutting_share = 0.35;

/// A cover of a cut, held to a size and refined.
inline Answer refined_cover(const Task& task, Nodes nodes, Weight max_size, double temperature,
                            Effort effort) {
  nodes = cut_down_to(task, std::move(nodes), max_size);
  if (!is_thin(task.graph, nodes, max_size))
    nodes = tightened(task, std::move(nodes), max_size).nodes;
  Answer answer = refined(task, nodes, max_size, temperature, effort);
  answer.origin = Origin::cut;
  return answer;
}

/// A separator after reinsertion at all that a cut for this size may reach.
inline Answer loosened(const Task& task, Nodes nodes, Weight size) {
  return tightened(
      task, std::move(nodes),
      static_cast<Weight>(std::min<double>(Hierarchy::most_overshoot * size, max_nodes)));
}

/// A cover of a cut, and the size to hold it to, where no size need be met exactly. Forcing one
/// would whittle communities down.
inline std::pair<Nodes, Weight> cover_near(const Task& task, const Hierarchy& hierarchy,
                                           Weight size, Effort effort) {
  const Weight total = task.total_weight();
  Nodes cover = hierarchy.separator(task, {size}, effort);
  if (Hierarchy::most_overshoot * size < total) {
    Nodes loose = loosened(task, cover, size).nodes;
    if (is_few_walls(task.graph, loose, size)) cover = std::move(loose);
  }
  const Weight largest = task.without(cover).largest();
  return {std::move(cover), largest < std::midpoint(size, total) ? std::max(size, largest) : size};
}

/// A cut of the hierarchy, refined. Its parts may pass the size a little, in the hope that the
/// walls can be moved. Around communities they cannot, and it is cut again without that hope.
inline Answer dismantled_by_cut(const Task& task, const Hierarchy& hierarchy, Weight max_size,
                                double temperature, Effort effort) {
  constexpr double whittling = 0.05;    // more of the cost than this only holds parts to the size
  constexpr double misjudged = 0.08;    // the share by which coarse levels mistake a part's size
  constexpr double second_share = 0.5;  // on top: such walls need little refining
  const auto cut_at = [&](Restraint restraint, Effort share) {
    return refined_cover(task, hierarchy.separator(task, restraint, share * cutting_share),
                         restraint.max_size, temperature, share * (1 - cutting_share));
  };
  Answer answer = cut_at({max_size}, effort);
  task.run.try_in_time([&] {
    const Answer loose = loosened(task, answer.nodes, max_size);
    if (loose.value >= (1 - whittling) * answer.value ||
        !is_thin(task.graph, loose.nodes, max_size))
      return;
    const Weight size = feasible_size(task, (1 - misjudged) * max_size);
    const Answer firm = cut_at({.max_size = size, .is_firm = true}, effort * second_share);
    Answer other = tightened(task, firm.nodes, max_size);
    if (other.value < answer.value)
      answer = {other.value, std::move(other.nodes), temperature, Origin::cut};
  });
  return answer;
}

/// Sets the length of attempts on a thin separator: a cut, and rounds on its bands.
inline void suit_walls(Strategy& strategy, const Graph& graph, const Nodes& separator,
                       double thoroughness = 1) {
  constexpr double passes_for_a_cut = 35;    // with one flow through the whole graph
  constexpr double passes_for_walls = 5000;  // over the separator itself: a dozen sweeps of flows
  constexpr std::size_t long_separator = 5000;  // it has enough walls to keep the threads busy
  strategy.attempt_work = passes_for_a_cut * pass_work(graph) +
                          thoroughness * passes_for_walls * separator_work(graph, separator);
  strategy.is_parallel = separator.size() > long_separator;
}

enum class WallStep { cut_afresh, combine, refine };

class Front {
 public:
  static constexpr std::size_t remembered = 12;  // more make the overlay as hard as the graph

  /// What a long refinement takes off a short one, on a mesh.
  static constexpr double least_saving = 0.03;

  struct Cut {
    double cost;
    double pairs;
    Nodes nodes;
    double saving = least_saving;  // the share of the cost that further refining may take off
    bool operator<(const Cut& other) const {  // libc++ 16 has no <=> for vectors
      return std::tie(cost, pairs, nodes, saving) <
             std::tie(other.cost, other.pairs, other.nodes, other.saving);
    }
  };

  /// An overlay takes only thin cuts of the hierarchy, unless it `takes_all`.
  explicit Front(bool takes_all = false) : takes_all_(takes_all) {}

  void note(Cut cut) { cuts_.write(std::move(cut)); }
  void publish() {
    cuts_.publish();
    overlay_ratios_.publish();
  }
  std::span<const Cut> cuts() const { return cuts_.read(); }

  /// Refinement never turns one layout of walls into another, so early turns go to fresh cuts. On a
  /// mesh, walls of unlike layouts cross and do not combine, which shows after a try or two.
  WallStep draw_step(const Breeding& breeding, Random& random) const {
    constexpr double afresh = 0.5;
    constexpr double combining = 0.25;
    constexpr double as_good = 1.01;  // as the best member, which the overlay holds
    const auto ratios = overlay_ratios_.read();
    const bool combines = ratios.size() < 2 || std::ranges::min(ratios) <= as_good;
    const double draw = random.uniform();
    if (breeding.left > 0 && draw < afresh) return WallStep::cut_afresh;
    const bool is_its_turn = breeding.left > 0 ? draw < afresh + combining : breeding.lane == 1;
    return combines && is_its_turn ? WallStep::combine : WallStep::refine;
  }

  /// The best of `attempt(task, hierarchy, effort)` on the overlay of the latest cuts and the best
  /// members, in the task's own numbers.
  template <class Attempt>
  Answer combined(const Task& task, std::span<const Answer> members, Weight max_size, Effort effort,
                  Attempt attempt) {
    constexpr double passes = 400;  // over the overlay, for each attempt
    const Reduction overlaid = overlay(task, members, max_size);
    Random random(task.seed, 7);
    const Hierarchy hierarchy(overlaid.task(task.run, task.seed),
                              task.costs.typical(members[0].nodes), max_size);
    Pace pace(effort, task.run);
    pace.spend(2 * pass_work(task.graph));
    const Effort each = effort.at_most(passes * pass_work(overlaid.graph));
    Answer best;
    do {
      Answer answer = attempt(overlaid.task(task.run, random.next()), hierarchy, each);
      if (answer.value < best.value) best = std::move(answer);
      pace.spend(each.work + 1000);
    } while (pace.going());
    overlay_ratios_.write(best.value / members[0].value);
    return {best.value, overlaid.outward(std::move(best.nodes)), members[0].temperature,
            Origin::cut};
  }

 private:
  Reduction overlay(const Task& task, std::span<const Answer> members, Weight max_size) const {
    constexpr std::size_t best_members = 4;
    Nodes nodes = members[0].nodes;
    const auto take = [&](const Nodes& more) {
      if (takes_all_ || is_thin(task.graph, more, max_size))
        nodes.insert(nodes.end(), more.begin(), more.end());
    };
    for (const Answer& member : members | std::views::take(best_members)) {
      if (takes_all_ || member.origin == Origin::cut) take(member.nodes);
    }
    for (const Cut& cut : cuts()) take(cut.nodes);
    nodes = distinct(std::move(nodes));
    return Separation(task, nodes).band(nodes, 0);
  }

  bool takes_all_;
  Notes<double> overlay_ratios_{2};
  Notes<Cut> cuts_{remembered};
};

}  // namespace unknit::detail
