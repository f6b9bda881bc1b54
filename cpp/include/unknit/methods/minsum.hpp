// Reinforced Min-Sum (Braunstein, Dall'Asta, Semerjian and Zdeborová, 2016).
//
// Each node gets a time from 0 to T: 0 is removed, T is never peeled, and any other is peeled as a
// leaf, which needs all but one neighbour to be earlier. An arc holds, for each time t of its
// receiver, the sender's least cost if it is earlier (E) and how much less it is if it need not be
// (D <= 0). Summing E and taking the two least D over all arcs gives every reply in linear time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "unknit/methods/corehd.hpp"
#include "unknit/methods/messages.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit {

struct MinSum {
  NodeId depth = 20;            ///< T, the number of rounds of peeling allowed.
  double removal_cost = 0.1;    ///< Against 1 for a node that is never peeled.
  double time_cost = 1e-5;      ///< For each round that a node waits.
  double reinforcement = 1e-3;  ///< Sweep s adds s times this of the last field to the costs.
  double noise = 1e-7;          ///< Breaks ties.
  NodeId patience = 30;         ///< Stop after so many sweeps with one feasible assignment.
  operator Method() const;
};

namespace detail {

class PeelingTimes {
 public:
  static constexpr NodeId max_depth = 255;

  PeelingTimes(const Task& task, const Core& core, const MinSum& options)
      : core_(core),
        options_(options),
        width_(options.depth + 1),
        random_(task.seed),
        graph_(core, 2 * width_ * sizeof(float), random_, task.run),
        messages_(task.run.filled(graph_.num_arcs() * 2 * width_, 0.0F)),
        fields_(task.run.filled(graph_.size() * width_, 0.0F)),
        noise_(fields_.size()),
        times_(task.graph.num_nodes(), 0) {
    for (float& noise : noise_) noise = static_cast<float>(options.noise * random_.uniform());
    for (std::size_t t = 1; t < width_; ++t)
      costs_[t] = static_cast<float>(options.time_cost * static_cast<double>(t));
    costs_[options.depth] = 1;
    // A node is never left unpeeled to save its cost: the dearer it is, the more that costs too.
    constexpr double dearest = 100;  // stands for protected, well below the fields' ceiling
    const double unit = message_unit(task, core);
    for (NodeId i = 0; i < graph_.size(); ++i)
      shares_.push_back(static_cast<float>(std::min(task.costs(graph_.node(i)) / unit, dearest)));
  }

  /// Returns whether any node's time changed.
  bool sweep(NodeId number) {
    const auto times = times_;
    const auto weight = static_cast<float>(options_.reinforcement * number);
    graph_.sweep([&](NodeId i) { update(i, weight); });
    return times != times_;
  }

  bool is_feasible() const {
    for (NodeId i = 0; i < graph_.size(); ++i) {
      const NodeId v = graph_.node(i);
      if (times_[v] == 0 || times_[v] == options_.depth) continue;
      const auto later = [&](NodeId w) { return times_[w] >= times_[v]; };
      if (std::ranges::count_if(core_.graph().neighbors(v), later) > 1) return false;
    }
    return true;
  }

  bool removes(NodeId v) const { return times_[v] == 0; }

 private:
  using Arc = MessageGraph::Arc;
  using Costs = std::array<float, max_depth + 1>;

  float* message(Arc arc) { return &messages_[std::size_t{arc} * 2 * width_]; }

  void update(NodeId i, float weight) {
    // Reinforcement grows a field without bound; far above any cost, it decides as well.
    constexpr float ceiling = 1e3F;
    const std::size_t width = width_;
    float* const field = &fields_[i * width];
    Costs total;
    Costs least;
    Costs second;
    for (std::size_t t = 0; t < width; ++t) {
      total[t] = costs_[t] + noise_[i * width + t] + weight * field[t];
      least[t] = second[t] = 0;
    }
    total[0] = static_cast<float>(options_.removal_cost) * shares_[i] + noise_[i * width] +
               weight * field[0];
    total[width - 1] += std::max(shares_[i] - 1, 0.0F);
    for (Arc arc = graph_.begin(i); arc < graph_.end(i); ++arc) {
      const float* in = message(arc);
      for (std::size_t t = 0; t < width; ++t) {
        const float gain = in[width + t];
        const float best = least[t];
        total[t] += in[t];
        second[t] = std::min(float{second[t]}, float{std::max(best, gain)});
        least[t] = std::min(best, gain);
      }
    }
    for (Arc arc = graph_.begin(i); arc < graph_.end(i); ++arc) {
      const float* upcoming = message(graph_.reply_ahead(arc, 3));
      for (std::size_t t = 0; t < 2 * width; t += 16) prefetch(upcoming + t);
      const float* in = message(arc);
      Costs a;
      Costs b;
      for (std::size_t t = 0; t < width; ++t) {
        const float best = least[t];
        const float next = second[t];
        a[t] = total[t] - in[t];
        b[t] = a[t] + (in[width + t] == best ? next : best);
      }
      send(a, b, message(graph_.reply(arc)));
    }
    for (std::size_t t = 0; t < width; ++t) field[t] = total[t] + least[t];
    const float* best = std::min_element(field, field + width);
    times_[graph_.node(i)] = static_cast<std::uint8_t>(best - field);
    const float shift = *best;
    for (std::size_t t = 0; t < width; ++t) field[t] = std::min(field[t] - shift, ceiling);
  }

  /// `a` is the sender's cost at each time if the receiver is not earlier, and `b` if it is.
  void send(const Costs& a, const Costs& b, float* out) const {
    const std::size_t last = width_ - 1;
    Costs earlier;
    Costs later;
    float below = a[0];
    float above = b[last];
    for (std::size_t t = 1; t < last; ++t) {
      earlier[t] = below;
      later[last - t] = above;
      below = std::min(below, a[t]);
      above = std::min(above, b[last - t]);
    }
    const float shift = std::min(a[0], above);
    for (std::size_t t = 1; t < last; ++t) {
      out[t] = earlier[t] - shift;
      out[width_ + t] = std::min(float{std::min(a[t], later[t])} - earlier[t], 0.0F);
    }
    out[0] = 0;
    out[last] = std::min(below, a[last]) - shift;
  }

  const Core& core_;
  const MinSum& options_;
  std::size_t width_;
  Random random_;
  MessageGraph graph_;
  Costs costs_{};
  Buffer<float> messages_;  // for each arc, E and then D
  Buffer<float> fields_;
  Buffer<float> noise_;
  std::vector<float> shares_;  // each node's cost over a typical one
  std::vector<std::uint8_t> times_;
};

inline void remove_by_min_sum(const Task& task, Core& core, const MinSum& options) {
  PeelingTimes times(task, core, options);
  // Past a weight of 1 the fields grow exponentially, and soon nothing can change.
  const auto most_sweeps = static_cast<NodeId>(1.2 / options.reinforcement) + options.patience;
  for (NodeId sweep = 1, calm = 0; sweep <= most_sweeps && !task.run.out_of_time(); ++sweep) {
    calm = times.sweep(sweep) ? 0 : calm + 1;
    if (calm >= options.patience && times.is_feasible()) break;
    task.run.advance(sweep, most_sweeps);
  }
  if (!task.run.out_of_time()) {
    Nodes chosen;
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (core.contains(v) && times.removes(v) && !task.costs.protects(v)) chosen.push_back(v);
    }
    std::ranges::stable_sort(chosen, {}, [&](NodeId v) { return -core.degree(v); });
    for (const NodeId v : chosen) {
      if (core.contains(v)) core.remove(v);
    }
  }
  finish_core(task, core);
}

}  // namespace detail

inline MinSum::operator Method() const {
  detail::require_option(depth >= 2 && depth <= detail::PeelingTimes::max_depth,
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
                   detail::remove_by_min_sum(task, core, *this);
                 }});
}

}  // namespace unknit
