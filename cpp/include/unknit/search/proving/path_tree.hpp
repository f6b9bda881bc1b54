// Lightest paths from one source, where nodes have lengths, and what they say of any answer: unless
// a node on its path goes, a node stays joined to the source. So removing v parts from the source
// at most v's load, which is the weight of the nodes whose paths hold v.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/methods/method.hpp"

namespace unknit::detail {

class PathTree {
 public:
  /// Within a hop limit a node may have several steps: paths of fewer hops that others go on from.
  struct Step {
    NodeId node;
    NodeId parent;  // an earlier step
    double length;  // with both ends
    double load = 0;
  };

  /// `lengths` may change between searches.
  PathTree(const Task& task, std::span<const double> lengths)
      : graph_(task.graph),
        weights_(task.weights),
        lengths_(lengths),
        last_(lengths.size(), no_node) {}

  /// Of the last search.
  std::span<const Step> steps() const { return steps_; }
  std::size_t work() const { return work_; }

  /// Loads all paths shorter than 1. The source's load is the weight of all the others.
  void route(NodeId source, NodeId hops) {
    if (hops == any_distance) {
      grow(source, 1, infinity);
    } else {
      grow_by_hops(source, hops);
    }
    if (steps_.empty()) return;
    load(steps_.size());
    steps_[0].load -= weights_(source);
  }

  /// Finds a tree that is heavier than `max_size`, and so must lose its excess, which is returned:
  /// 0 if there is none. No load is left above that. Of a few sizes, it takes the tree for which
  /// `coverage` is least.
  double overload(NodeId source, Weight max_size, double longest = infinity) {
    constexpr double largest =
        3;  // times the size: beyond it the loads near the source are too high
    constexpr double growth = 1.3;
    grow(source, longest, largest * max_size);
    std::pair<double, std::size_t> best(infinity, 0);
    double weight = 0;
    double next = max_size;
    for (std::size_t count = 1; count <= steps_.size(); ++count) {
      weight += weights_(steps_[count - 1].node);
      if (weight <= max_size || (weight <= next && count < steps_.size())) continue;
      next = growth * weight;
      best = std::min(best, {coverage(load_excess(count, max_size), count), count});
    }
    if (best.second == 0) return 0;
    const double excess = load_excess(best.second, max_size);
    for (; steps_.size() > best.second; steps_.pop_back()) last_[steps_.back().node] = no_node;
    return excess;
  }

  /// The share of the excess that would go, if each node went to the extent of its length.
  double coverage(double excess, std::size_t count) const {
    double sum = 0;
    for (const Step& step : steps().first(count)) sum += step.load * lengths_[step.node];
    return sum / excess;
  }

 private:
  static constexpr std::size_t step_work = 12;  // beside that of the arcs

  void clear() {
    for (const Step& step : steps_) last_[step.node] = no_node;
    steps_.clear();
    work_ = step_work;
  }

  /// Nearest first. As lengths are on nodes, the first path that reaches one is its lightest.
  void grow(NodeId source, double longest, double most_weight) {
    clear();
    const auto is_later = [](const Step& a, const Step& b) {
      return a.length != b.length ? a.length > b.length : a.node > b.node;
    };
    const auto reach = [&](NodeId v, NodeId parent, double before) {
      if (last_[v] != no_node || before + lengths_[v] >= longest) return;
      last_[v] = 0;
      waiting_.push_back({v, parent, before + lengths_[v]});
      std::ranges::push_heap(waiting_, is_later);
      work_ += step_work;
    };
    reach(source, no_node, 0);
    for (double weight = 0; !waiting_.empty() && weight <= most_weight;) {
      std::ranges::pop_heap(waiting_, is_later);
      const Step step = waiting_.back();
      waiting_.pop_back();
      const NodeId at = last_[step.node] = static_cast<NodeId>(steps_.size());
      steps_.push_back(step);
      weight += weights_(step.node);
      work_ += step_work + graph_.degree(step.node);
      for (const NodeId w : graph_.neighbors(step.node)) reach(w, at, step.length);
    }
    for (const Step& step : waiting_) last_[step.node] = no_node;
    waiting_.clear();
  }

  void grow_by_hops(NodeId source, NodeId hops) {
    clear();
    if (lengths_[source] >= 1) return;
    last_[source] = 0;
    steps_.push_back({source, no_node, lengths_[source]});
    for (NodeId at = 0; hops > 0 && at < steps_.size(); --hops) {
      for (const auto end = static_cast<NodeId>(steps_.size()); at < end; ++at) {
        const Step from = steps_[at];
        work_ += graph_.degree(from.node);
        for (const NodeId w : graph_.neighbors(from.node)) {
          const Step step{w, at, from.length + lengths_[w]};
          NodeId& last = last_[w];
          if (step.length >= (last == no_node ? 1 : steps_[last].length)) continue;
          if (last == no_node || last < end) {
            last = static_cast<NodeId>(steps_.size());
            steps_.push_back(step);
          } else {
            steps_[last] = step;
          }
        }
      }
    }
    work_ += 2 * steps_.size();
  }

  /// Of the tree of the first `count` steps.
  void load(std::size_t count) {
    for (NodeId i = 0; i < count; ++i)
      steps_[i].load = last_[steps_[i].node] == i ? weights_(steps_[i].node) : 0;
    for (std::size_t i = count; i-- > 1;) steps_[steps_[i].parent].load += steps_[i].load;
    work_ += count;
  }

  double load_excess(std::size_t count, Weight max_size) {
    load(count);
    const double excess = steps_[0].load - max_size;
    for (std::size_t i = 0; i < count; ++i) steps_[i].load = std::min(steps_[i].load, excess);
    return excess;
  }

  const Graph& graph_;
  Weights weights_;
  std::span<const double> lengths_;
  Nodes last_;  // each node's lightest step
  std::vector<Step> steps_;
  std::vector<Step> waiting_;
  std::size_t work_ = 0;
};

}  // namespace unknit::detail
