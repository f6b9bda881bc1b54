// Annealing of a partition on one level of a hierarchy. A move takes a node on the boundary into a
// neighbouring part, or into a new one.
//
// The energy is the weight of the cut plus a penalty on each part's load: its pairs over their
// price, or a spring against what passes the size allowed. The spring gives by about one node of
// this level, so that full parts can trade nodes, and stiffens as the levels grow finer.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "unknit/search/answer.hpp"
#include "unknit/search/reducing/level.hpp"
#include "unknit/search/refining/temperature.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class CutAnnealer {
 public:
  /// The restraint's price is for one unit of the level's weights.
  CutAnnealer(const Level& level, Buffer<Slot>& parts, Restraint restraint, Run& run)
      : level_(level), parts_(parts), restraint_(restraint), run_(run), listed_(level.num_nodes()) {
    double squares = 0;
    double total = 0;
    for (NodeId v = 0; v < level.num_nodes(); ++v) {
      if (now_and_then(v)) run.check();
      const NodeId part = parts[v].label;
      if (part >= loads_.size()) loads_.resize(std::size_t{part} + 1);
      loads_[part] += level.sizes[v];
      total += level.sizes[v];
      float outside = 0;
      float square = 0;
      level.for_each_arc(v, parts, [&](NodeId label, float weight) {
        outside += label != part ? weight : 0;
        square += weight * weight;
      });
      squares += square;
      if (outside == 0) continue;
      list(v);
      cut_ += outside / 2;
      sweep_work_ += move_work + level.graph.degree(v);
    }
    ties_.resize(loads_.size());
    const auto count = static_cast<double>(std::max(level.num_nodes(), 1U));
    scale_ = std::sqrt(squares / count);
    constexpr double least_grains = 16;  // in a part, and in what must lie outside it
    const double lesser = std::min<double>(restraint.max_size, total - restraint.max_size);
    grain_ = std::max(std::min(total / count, lesser / least_grains), 1.0);
    // The nodes that cover the cut will not count towards any part. They are some two for each unit
    // of its weight, but a coarse cut is no guide beyond a tenth.
    // Nor may most of the rest fit in too, since parts that have all merged are never split again.
    const double covered = restraint.max_size * std::min(2 * cut_ / (total + 1), 0.1);
    const double rest = std::max(total - restraint.max_size, 0.0);
    room_ = restraint.max_size + (restraint.is_firm ? 0 : std::min(covered, rest / 4));
  }

  /// The work of looking at the whole boundary once.
  double sweep_work() const { return sweep_work_; }

  double energy() const {
    double sum = cut_;
    for (const double load : loads_) sum += penalty(load);
    return sum;
  }

  /// Temperatures are in the typical change that a move makes to the cut.
  void anneal(Cooling cooling, Random& random, Effort effort) {
    Pace pace(effort, run_);
    for (std::size_t at = 0; !boundary_.empty() && pace.going();) {
      const double temperature = scale_ * pace.between(cooling.first, cooling.last);
      while (pace.in_stride() && !boundary_.empty()) {
        if (++at >= boundary_.size()) at = 0;
        level_.prefetch_arcs(boundary_, at, parts_);
        const NodeId v = boundary_[at];
        pace.spend(move_work + level_.graph.degree(v));
        if (try_moving(v, temperature, random)) continue;
        listed_[v] = false;
        boundary_[at] = boundary_.back();
        boundary_.pop_back();
      }
    }
  }

 private:
  static constexpr NodeId move_work = 6;  // beside that of the arcs

  double penalty(double load) const {
    constexpr double stiffness = 0.35;  // one node too many costs about what heat can pay
    const double over = std::max(load - room_, 0.0);
    // At worst, each unit too many is removed at the cost of a node.
    const double slope = restraint_.is_firm ? 1 : stiffness * scale_ * over / (grain_ * grain_);
    return restraint_.energy(over * std::min(slope, 1.0), load * load / 2);
  }

  void list(NodeId v) {
    if (!listed_[v]) boundary_.push_back(v);
    listed_[v] = true;
  }

  /// Returns whether v was on the boundary.
  bool try_moving(NodeId v, double temperature, Random& random) {
    const NodeId from = parts_[v].label;
    float inside = 0;
    others_.clear();
    level_.for_each_arc(v, parts_, [&](NodeId label, float weight) {
      if (label == from) {
        inside += weight;
        return;
      }
      if (ties_[label] == 0) others_.push_back(label);
      ties_[label] += weight;
    });
    if (others_.empty()) return false;

    const double size = level_.sizes[v];
    const double leaving = inside + penalty(loads_[from] - size) - penalty(loads_[from]);
    double least = penalty(size);
    float gained = 0;
    NodeId to = no_node;
    for (const NodeId part : others_) {
      const float tie = std::exchange(ties_[part], 0.0F);
      const double joining = penalty(loads_[part] + size) - penalty(loads_[part]) - tie;
      if (joining >= least) continue;
      least = joining;
      gained = tie;
      to = part;
    }
    const double change = leaving + least;
    if (change > 0 && change > temperature * exponential(random)) return true;
    if (to == no_node && loads_[from] == size) return true;
    if (to == no_node) to = new_part();
    loads_[from] -= size;
    loads_[to] += size;
    if (loads_[from] == 0 && size > 0) empty_parts_.push_back(from);
    cut_ += inside - gained;
    parts_[v].label = to;
    for (const NodeId w : level_.graph.neighbors(v)) list(w);
    return true;
  }

  NodeId new_part() {
    if (empty_parts_.empty()) {
      empty_parts_.push_back(static_cast<NodeId>(loads_.size()));
      loads_.push_back(0);
      ties_.push_back(0);
    }
    const NodeId part = empty_parts_.back();
    empty_parts_.pop_back();
    return part;
  }

  const Level& level_;
  Buffer<Slot>& parts_;
  Restraint restraint_;
  Run& run_;
  std::vector<double> loads_;
  std::vector<float> ties_;  // 0, but while a node is looked at
  Nodes others_;
  Nodes empty_parts_;
  Nodes boundary_;
  std::vector<bool> listed_;
  double cut_ = 0;
  double sweep_work_ = 0;
  double scale_ = 0;  // the typical change that a move makes to the cut
  double grain_ = 0;  // the typical size of a node
  double room_ = 0;
};

}  // namespace unknit::detail
