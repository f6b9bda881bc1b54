// Annealing of a partition on one level of a hierarchy. A move takes a node on the boundary into a
// neighbouring part, or into a new one.
//
// The energy is the weight of the cut plus a penalty on each part's load: its pairs over their
// price, or a spring against what passes the size allowed. The spring gives by about one node of
// this level, so that full parts can trade nodes, and stiffens as the levels grow finer. Where
// edges are removed, no cover takes the excess, so the spring can be made rigid, and a node inside
// a part may leave it too.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/reducing/level.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class CutAnnealer {
 public:
  /// The restraint's price is for one unit of the level's weights.
  CutAnnealer(const Level& level, Buffer<Slot>& parts, Restraint restraint, Run& run)
      : level_(level),
        parts_(parts),
        restraint_(restraint),
        run_(run),
        margins_(level.num_nodes(), unlisted) {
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
    others_.resize(loads_.size() + 1);
    const auto count = static_cast<double>(std::max(level.num_nodes(), 1U));
    scale_ = level.removes_edges ? scale_at_the_cut() : std::sqrt(squares / count);
    constexpr double least_grains = 16;  // in a part, and in what must lie outside it
    const double lesser = std::min<double>(restraint.max_size, total - restraint.max_size);
    grain_ = std::max(std::min(total / count, lesser / least_grains), level.node_size);
    // The nodes that cover the cut will not count towards any part. They are some two for each unit
    // of its weight, but a coarse cut is no guide beyond a tenth.
    // Nor may most of the rest fit in too, since parts that have all merged are never split again.
    const double covered =
        restraint.max_size * std::min(2 * cut_ * level.node_size / (total + 1), 0.1);
    const double rest = std::max(total - restraint.max_size, 0.0);
    const bool is_covered = !restraint.is_firm && !level.removes_edges;
    room_ = restraint.max_size + (is_covered ? std::min(covered, rest / 4) : 0);
    list_leavers();
  }

  /// The work of looking at the whole boundary once.
  double sweep_work() const { return sweep_work_; }

  double energy() const {
    double sum = cut_;
    for (const double load : loads_) sum += penalty(load);
    return sum;
  }

  double cut() const { return cut_; }
  bool is_over() const { return !loads_.empty() && std::ranges::max(loads_) > room_; }

  /// About the pairs within the parts.
  double pairs() const {
    double sum = 0;
    for (const double load : loads_) sum += load * load / 2;
    return sum;
  }

  void stiffen(double stiffness) {
    restraint_.stiffness = stiffness;
    list_leavers();
  }
  void set_price(double price) {
    restraint_.price = price;
    list_leavers();
  }

  /// No later move raises the cut above this.
  void limit_cut(double most) { most_cut_ = most; }

  /// Temperatures are in the typical change that a move makes to the cut.
  void run(Cooling cooling, Random& random, Effort effort) {
    const Task task{level_.graph, run_, random.next()};
    Moves moves{{task, effort}, *this};
    anneal(moves, {scale_ * cooling.first, scale_ * cooling.last});
  }

 private:
  static constexpr NodeId move_work = 6;  // beside that of the arcs
  static constexpr float unlisted = std::numeric_limits<float>::infinity();

  /// A node whose move was far too dear waits until its margin has worn away, by its neighbours'
  /// moves and a little in each sweep, since loads drift too.
  struct Moves : Walk {
    CutAnnealer& cut;
    std::size_t at = 0;
    float drift = static_cast<float>(0.2 * cut.scale_);

    bool prepare() const { return !cut.boundary_.empty(); }

    void step() {
      Nodes& boundary = cut.boundary_;
      pace.spend(1);
      if (++at >= boundary.size()) at = 0;
      if (boundary.empty()) return;
      cut.margins_[boundary[at]] -= drift;
      if (cut.margins_[boundary[at]] > 0) return;
      if (at + 4 < boundary.size()) prefetch(cut.level_.graph.neighbors(boundary[at + 4]).data());
      const NodeId v = boundary[at];
      pace.spend(move_work + cut.level_.graph.degree(v));
      cut.margins_[v] = 0;
      if (cut.try_moving(v, *this)) return;
      cut.margins_[v] = unlisted;
      boundary[at] = boundary.back();
      boundary.pop_back();
    }
  };

  double penalty(double load) const {
    constexpr double rigid = 1e10;  // far more than any edge weighs
    const double over = load - room_;
    const double pairs = load * load * per_square_;
    if (over <= 0) return pairs;
    // Where nodes are removed, at worst each one too many goes.
    return pairs + (spring_ == infinity && level_.removes_edges
                        ? rigid * (1 + over / grain_)
                        : over * std::min(spring_ * over, steepest_));
  }

  /// Edges' costs may differ widely, and the dear ones inside the parts must not set the heat.
  double scale_at_the_cut() const {
    constexpr float outlying = 4;  // times the mean
    double arcs = 0;
    for (const NodeId v : boundary_) {
      level_.for_each_arc(v, parts_, [&](NodeId label, float /*weight*/) {
        arcs += label != parts_[v].label ? 1 : 0;
      });
    }
    if (arcs == 0) return 1;
    const auto most = static_cast<float>(2 * outlying * cut_ / arcs);
    double squares = 0;
    for (const NodeId v : boundary_) {
      level_.for_each_arc(v, parts_, [&](NodeId /*label*/, float weight) {
        squares += std::min(weight, most) * std::min(weight, most);
      });
    }
    return std::sqrt(squares / static_cast<double>(boundary_.size()));
  }

  /// Takes in the restraint, and lists the nodes inside a part that would gain by leaving it.
  void list_leavers() {
    per_square_ = 0.5 / restraint_.price;
    spring_ = restraint_.is_firm ? infinity : restraint_.stiffness * scale_ / (grain_ * grain_);
    for (const NodeId v : boundary_) margins_[v] = 0;
    for (NodeId v = 0; v < level_.num_nodes() && level_.removes_edges; ++v) {
      if (now_and_then(v)) run_.check();
      const double load = loads_[parts_[v].label];
      if (margins_[v] != unlisted || (load <= room_ && restraint_.price == infinity)) continue;
      const double size = level_.sizes[v];
      double gain = penalty(load) - penalty(load - size) - penalty(size);
      level_.for_each_arc(v, parts_, [&](NodeId /*label*/, float weight) { gain -= weight; });
      if (gain <= 0) continue;
      list(v);
      sweep_work_ += move_work + level_.graph.degree(v);
    }
  }

  void list(NodeId v, float worn = 0) {
    if (margins_[v] == unlisted) boundary_.push_back(v);
    margins_[v] = margins_[v] == unlisted ? 0 : margins_[v] - worn;
  }

  /// Returns whether v was on the boundary.
  bool try_moving(NodeId v, Walk& walk) {
    const NodeId from = parts_[v].label;
    float* const ties = ties_.data();
    NodeId* last = others_.data();
    ties[from] = std::numeric_limits<float>::min();  // which keeps it out of the list
    level_.for_each_arc(v, parts_, [&](NodeId label, float weight) {
      *last = label;
      last += ties[label] == 0 ? 1 : 0;
      ties[label] += weight;
    });
    const float inside = std::exchange(ties[from], 0.0F);
    const std::span others(others_.data(), last);
    if (others.empty() && !level_.removes_edges) return false;

    const double size = level_.sizes[v];
    const double leaving = inside + penalty(loads_[from] - size) - penalty(loads_[from]);
    double least = penalty(size);
    float gained = 0;
    NodeId to = no_node;
    float all = inside;
    for (const NodeId part : others) {
      const float tie = std::exchange(ties[part], 0.0F);
      all += tie;
      if (-tie >= least) continue;
      const double joining = penalty(loads_[part] + size) - penalty(loads_[part]) - tie;
      if (joining >= least) continue;
      least = joining;
      gained = tie;
      to = part;
    }
    const double change = leaving + least;
    if (others.empty() ? change > 0 : !walk.accepts(change)) {
      margins_[v] = static_cast<float>(std::min(change - 2 * walk.temperature, 10 * scale_));
      return !others.empty();
    }
    if (to == no_node && loads_[from] == size) return !others.empty();
    if (inside > gained && cut_ + inside - gained > most_cut_) return !others.empty();
    if (to == no_node) to = new_part();
    loads_[from] -= size;
    loads_[to] += size;
    if (loads_[from] == 0 && size > 0) empty_parts_.push_back(from);
    cut_ += inside - gained;
    parts_[v].label = to;
    const float worn = all / static_cast<float>(level_.graph.degree(v) + 1e-9);
    for (const NodeId w : level_.graph.neighbors(v)) list(w, worn);
    walk.pace.spend(level_.graph.degree(v) / 2);
    return true;
  }

  NodeId new_part() {
    if (empty_parts_.empty()) {
      empty_parts_.push_back(static_cast<NodeId>(loads_.size()));
      loads_.push_back(0);
      ties_.push_back(0);
      others_.push_back(0);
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
  std::vector<float> margins_;
  double cut_ = 0;
  double sweep_work_ = 0;
  double scale_ = 0;  // the typical change that a move makes to the cut
  double grain_ = 0;  // the typical size of a node
  double room_ = 0;
  double per_square_ = 0;
  double spring_ = 0;
  double steepest_ = level_.removes_edges ? infinity : 1 / level_.node_size;
  double most_cut_ = infinity;
};

}  // namespace unknit::detail
