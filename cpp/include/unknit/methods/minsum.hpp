// Reinforced Min-Sum (Braunstein, Dall'Asta, Semerjian and Zdeborová, 2016).
//
// Each node gets a time from 0 to T: 0 is removed, T is never peeled, and any other is peeled as a
// leaf, which needs all but one neighbour to be earlier. An arc holds, for each time t of its
// receiver, the sender's least cost if it is earlier (E) and how much less it is if it need not be
// (D <= 0). Summing E and taking the two least D over all arcs gives every reply in linear time.
//
// Memory traffic sets the pace. The two ends of an edge take turns, so an edge keeps one message,
// which each reply overwrites. Times 1 to T run through the vectors first and the lanes second, so
// that the least over all earlier times crosses the lanes only once.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "unknit/methods/corehd.hpp"
#include "unknit/methods/messages.hpp"
#include "unknit/support/vectors.hpp"

namespace unknit {

struct MinSum {
  NodeId depth = 20;            ///< T, the number of rounds of peeling allowed.
  double removal_cost = 0.1;    ///< Against 1 for a node that is never peeled.
  double time_cost = 1e-5;      ///< For each round that a node waits.
  double reinforcement = 1e-3;  ///< Sweep s adds s times this of the last field to the costs.
  double noise = 1e-7;          ///< Breaks ties.
  NodeId patience = 30;  ///< Stop once all but 1 node in 5,000 are settled for so many sweeps.
  operator Method() const;
};

namespace detail {

inline constexpr NodeId max_peeling_depth = 255;

template <std::size_t lanes>
class PeelingTimes {
 public:
  PeelingTimes(const Task& task, const Core& core, const MinSum& options)
      : run_(task.run),
        core_(core),
        options_(options),
        count_(vectors_for(options.depth)),
        random_(task.seed),
        graph_(message_graph(core, count_ * sizeof(Vector), random_, task.run)),
        messages_(task.run.filled(graph_.ends.size() * count_, Vector::all(0))),
        fields_(task.run.filled(graph_.size() * count_, Vector::all(0))),
        costs_(task.costs.are_unit() ? shared_rows * count_ : fields_.size()),
        row_mask_(task.costs.are_unit() ? shared_rows - 1 : no_node),
        removals_(graph_.size()),
        times_(graph_.size(), 0) {
    number_edges();
    for (NodeId i = 0; i < graph_.size(); ++i) schedule_.add(graph_.colours[i], graph_.degree(i));
    lay_out(numbers_.data(), [](NodeId t) { return static_cast<float>(t); });
    lay_out(bars_.data(), [&](NodeId t) { return t == options.depth ? -never : never; });
    set_costs(task);
  }

  /// Returns how many nodes' times changed.
  NodeId sweep(NodeId number) {
    const auto times = times_;
    const auto weight = static_cast<float>(options_.reinforcement * number);
    schedule_.sweep(run_, [&](NodeId first, NodeId last, unsigned /*worker*/) {
      vectorised<lanes>([&] {
        for (NodeId i = first; i < last; ++i) {
          if (count_ == usual_count) {
            update<usual_count>(i, weight);
          } else {
            update<any_count>(i, weight);
          }
        }
      });
    });
    NodeId changed = 0;
    for (NodeId i = 0; i < graph_.size(); ++i) changed += times[i] != times_[i] ? 1U : 0U;
    return changed;
  }

  /// Each node's time. It is 0 outside the core.
  std::vector<std::uint8_t> times() const {
    std::vector<std::uint8_t> by_node(core_.graph().num_nodes(), 0);
    for (NodeId i = 0; i < graph_.size(); ++i) by_node[graph_.nodes[i]] = times_[i];
    return by_node;
  }

  /// How many nodes cannot be peeled at their times.
  NodeId conflicts() const {
    NodeId count = 0;
    const auto time = times();
    for (NodeId v = 0; v < time.size(); ++v) {
      if (time[v] == 0 || time[v] == options_.depth) continue;
      const auto later = [&](NodeId w) { return time[w] >= time[v]; };
      count += std::ranges::count_if(core_.graph().neighbors(v), later) > 1 ? 1U : 0U;
    }
    return count;
  }

 private:
  using Vector = Floats<lanes>;
  static constexpr std::size_t vectors_for(NodeId depth) { return (depth + lanes - 1) / lanes; }
  // With their count known to the compiler, the vectors stay in registers: nearly twice as fast.
  static constexpr std::size_t usual_count = vectors_for(MinSum{}.depth);
  static constexpr std::size_t any_count = vectors_for(max_peeling_depth);
  struct Removal {  // time 0
    float cost;
    float field;
  };
  // Equal costs differ only by their noise, so nodes share so many rows, which stay in the cache.
  static constexpr NodeId shared_rows = 1024;
  static constexpr float never = std::numeric_limits<float>::infinity();
  static constexpr std::size_t arcs_ahead = 40;  // prefetched; 8 are too few to keep memory busy

  /// Has each end hold its edge's number. Edges are numbered as a sweep first meets them, so only
  /// every other look at one is at random.
  void number_edges() {
    Buffer<End>& ends = graph_.ends;
    for (End at = 0, edges = 0; at < ends.size(); ++at) {
      if (now_and_then(at)) run_.check();
      ends[at] = at < ends[at] ? edges++ : ends[ends[at]];
    }
    ends.resize(ends.size() + arcs_ahead, 0);
  }

  /// Stores `value(t)` for the times from 1. Spare places hold `never`.
  template <class Value>
  void lay_out(Vector* vectors, Value value) const {
    for (std::size_t j = 0; j < count_; ++j) {
      vectors[j] = Vector::from([&](std::size_t lane) {
        const auto t = static_cast<NodeId>(1 + lane * count_ + j);
        return t <= options_.depth ? value(t) : never;
      });
    }
  }

  void set_costs(const Task& task) {
    constexpr double dearest = 100;  // stands for protected, well below the fields' ceiling
    const double unit = message_unit(task, core_);
    std::vector<float> costs(options_.depth + 1);
    for (NodeId i = 0; i < graph_.size(); ++i) {
      task.run.check();
      const auto share = static_cast<float>(std::min(task.costs(graph_.nodes[i]) / unit, dearest));
      for (NodeId t = 1; t < options_.depth; ++t)
        costs[t] = static_cast<float>(options_.time_cost * t);
      costs.front() = static_cast<float>(options_.removal_cost) * share;
      // A node is never left unpeeled to save its cost: the dearer it is, the more that costs too.
      costs.back() = std::max(share, 1.0F);
      for (float& cost : costs) cost += static_cast<float>(options_.noise * random_.uniform());
      removals_[i] = {costs.front(), 0};
      lay_out(&costs_[(i & row_mask_) * count_], [&](NodeId t) { return costs[t]; });
    }
  }

  template <std::size_t room>
  void update(NodeId i, float weight) {
    using OverTime = std::array<Vector, room>;
    const std::size_t count = room == usual_count ? room : count_;
    // Reinforcement grows a field without bound; far above any cost, it decides as well.
    constexpr float ceiling = 1e3F;
    const std::size_t first = graph_.starts[i];
    const std::size_t last = graph_.starts[i + 1];
    const auto message = [&](std::size_t arc) {
      return &messages_[std::size_t{graph_.ends[arc]} * 2 * count];
    };
    Vector* const field = &fields_[i * count];
    const float removed = removals_[i].cost + weight * removals_[i].field;
    OverTime total;
    OverTime least;
    OverTime second;
    for (std::size_t j = 0; j < count; ++j) {
      total[j] = costs_[(i & row_mask_) * count + j] + Vector::all(weight) * field[j];
      least[j] = second[j] = Vector::all(0);
    }
    for (std::size_t arc = first; arc < last; ++arc) {
      const Vector* const upcoming = message(arc + arcs_ahead);
      for (std::size_t j = 0; j < 2 * count; j += 64 / sizeof(Vector)) prefetch(upcoming + j);
      const Vector* const in = message(arc);
      for (std::size_t j = 0; j < count; ++j) {
        total[j] = total[j] + in[j];
        second[j] = lower(second[j], higher(least[j], in[count + j]));
        least[j] = lower(least[j], in[count + j]);
      }
    }
    for (std::size_t arc = first; arc < last; ++arc) {
      Vector* const in = message(arc);
      OverTime a;
      OverTime b;
      for (std::size_t j = 0; j < count; ++j) {
        a[j] = total[j] - in[j];
        b[j] = a[j] + if_equal(in[count + j], least[j], second[j], least[j]);
      }
      send(Vector::all(removed), a, b, in, count);
    }
    Vector best = Vector::all(removed);
    for (std::size_t j = 0; j < count; ++j) {
      total[j] = total[j] + least[j];
      best = lower(best, total[j]);
    }
    best = best.least();
    Vector time = if_equal(Vector::all(removed), best, Vector::all(0), Vector::all(never));
    for (std::size_t j = 0; j < count; ++j) {
      time = lower(time, if_equal(total[j], best, numbers_[j], time));
      field[j] = lower(total[j] - best, Vector::all(ceiling));
    }
    removals_[i].field = std::min(removed - best.first(), ceiling);
    times_[i] = static_cast<std::uint8_t>(time.least().first());
  }

  /// `a` is the sender's cost at each time if the receiver is not earlier, and `b` if it is.
  template <class OverTime>
  void send(const Vector& removed, const OverTime& a, OverTime& b, Vector* out,
            std::size_t count) const {
    Vector least_a = Vector::all(never);
    Vector least_b = least_a;
    for (std::size_t j = 0; j < count; ++j) {
      least_a = lower(least_a, a[j]);
      least_b = lower(least_b, b[j]);
    }
    Vector earlier = least_a.least_before(removed);
    Vector later = least_b.least_after(Vector::all(never));
    const Vector shift = lower(removed, lower(later, least_b).spread_first());
    OverTime& not_earlier = b;  // the sender's least cost if it is not earlier
    for (std::size_t j = count; j-- > 0;)
      later = lower(later, std::exchange(not_earlier[j], lower(a[j], later)));
    for (std::size_t j = 0; j < count; ++j) {
      const Vector allowed = lower(earlier, higher(not_earlier[j], bars_[j]));
      out[j] = allowed - shift;
      out[count + j] = lower(not_earlier[j] - allowed, Vector::all(0));
      earlier = lower(earlier, a[j]);
    }
  }

  std::array<Vector, any_count> numbers_{};  // the times themselves
  std::array<Vector, any_count> bars_{};     // to senders that are not earlier; T has none
  Run& run_;
  const Core& core_;
  const MinSum& options_;
  std::size_t count_;  // of the vectors that hold times 1 to T
  Random random_;
  MessageGraph graph_;
  Schedule schedule_;
  Buffer<Vector> messages_;  // for each edge, E and then D
  Buffer<Vector> fields_;
  Buffer<Vector> costs_;
  NodeId row_mask_;
  Buffer<Removal> removals_;
  std::vector<std::uint8_t> times_;
};

template <std::size_t lanes>
void remove_by_min_sum(const Task& task, Core& core, const MinSum& options) {
  PeelingTimes<lanes> times(task, core, options);
  // Past a weight of 1 the fields grow exponentially, and soon nothing can change.
  const auto most_sweeps = static_cast<NodeId>(1.2 / options.reinforcement) + options.patience;
  // On a large graph a few nodes never settle. Waiting for them takes most of the time for nothing.
  constexpr NodeId nodes_a_straggler = 5000;
  const NodeId stragglers = core.size() / nodes_a_straggler;
  for (NodeId sweep = 1, calm = 0; sweep <= most_sweeps && !task.run.out_of_time(); ++sweep) {
    calm = times.sweep(sweep) > stragglers ? 0 : calm + 1;
    if (calm >= options.patience && times.conflicts() <= stragglers) break;
    task.run.advance(sweep, most_sweeps);
  }
  if (!task.run.out_of_time()) {
    const auto time = times.times();
    Nodes chosen;
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (core.contains(v) && time[v] == 0 && !task.costs.protects(v)) chosen.push_back(v);
    }
    radix_sort(chosen, [&](NodeId v) { return ~static_cast<NodeId>(core.degree(v)); }, task.run);
    for (const NodeId v : chosen) {
      if (core.contains(v)) core.remove(v);
    }
  }
  finish_core(task, core);
}

}  // namespace detail

inline MinSum::operator Method() const {
  detail::require_option(depth >= 2 && depth <= detail::max_peeling_depth,
                         "depth must be from 2 to 255");
  detail::require_option(removal_cost > 0 && removal_cost < 1,
                         "removal_cost must lie between 0 and 1");
  detail::require_option(time_cost >= 0 && time_cost < 1,
                         "time_cost must be at least 0 and below 1");
  detail::require_option(reinforcement >= 1e-8 && reinforcement <= 1,
                         "reinforcement must be from 1e-8 to 1");
  detail::require_option(noise >= 0 && noise < 1, "noise must be at least 0 and below 1");
  detail::require_option(patience >= 1 && patience <= max_nodes, "patience must be at least 1");
  return Method({.name = "minsum",
                 .reinserts = true,
                 .only_two_core = true,
                 .takes_costs = true,
                 .empty_core = [*this](const detail::Task& task, detail::Core& core) {
                   detail::with_most_lanes(
                       [&](auto lanes) { detail::remove_by_min_sum<lanes()>(task, core, *this); });
                 }});
}

}  // namespace unknit
