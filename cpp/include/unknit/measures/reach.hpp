// The weight that sources reach along the arcs, while removed nodes or arcs are put back. It is to
// a directed graph what `Feeding` is to others.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/feeding.hpp"
#include "unknit/measures/strong.hpp"

namespace unknit::detail {

class Reach {
 public:
  Reach(const Graph& graph, const Links* links, const Supply& supply,
        std::span<const NodeId> removed, Run& run)
      : graph_(graph),
        links_(links),
        supply_(supply),
        run_(run),
        rest_(graph, links, removed),
        is_reached_(graph.num_nodes()) {
    for (const NodeId v : supply.sources) add(v);
    reached_ = spread(0, infinity);
  }

  const Spent& reached() const { return reached_; }
  bool contains(NodeId v) const { return rest_.contains(v); }
  /// Those that are reached, nearest first until something is put back.
  const Nodes& order() const { return order_; }

  /// All that is reached is component 0. The others are strong components, as they were when one
  /// was first asked for.
  NodeId component(NodeId v) { return is_reached_[v] ? 0 : labelled()[v]; }
  const Load& load(NodeId component) {
    labelled();
    return loads_[component];
  }
  std::size_t num_components() {
    labelled();
    return loads_.size();
  }

  /// The components that a removed node or arc leads to. Valid until the next call.
  std::span<const NodeId> beside(NodeId removed) {
    beside_.clear();
    const auto note = [&](NodeId w) { beside_.push_back(component(w)); };
    links_ != nullptr ? note((*links_)[removed].v) : rest_.for_heads(removed, note);
    return beside_ = distinct(std::move(beside_));
  }

  /// What putting it back would add, or some amount above `enough` if it is more.
  double price(NodeId removed, double enough = infinity) {
    const std::size_t size = order_.size();
    const double sum = opened(removed, enough).value();
    for (; order_.size() > size; order_.pop_back()) is_reached_[order_.back()] = false;
    return sum;
  }

  void restore(NodeId removed) {
    reached_ += opened(removed, infinity);
    rest_.restore(removed);
  }

 private:
  void add(NodeId v) {
    if (!is_reached_[v]) is_reached_[order_.emplace_back(v)] = true;
  }

  Spent spread(std::size_t at, double enough) {
    Spent sum;
    for (; at < order_.size() && (sum += supply_.weights[order_[at]]).value() <= enough; ++at) {
      if (now_and_then(at)) run_.check();
      rest_.for_heads(order_[at], [&](NodeId w) { add(w); });
    }
    return sum;
  }

  Spent opened(NodeId removed, double enough) {
    const std::size_t size = order_.size();
    if (links_ == nullptr) {
      for_neighbors(graph_, removed, way_in, [&](NodeId w) {
        if (is_reached_[w]) add(removed);
      });
    } else if (is_reached_[(*links_)[removed].u]) {
      add((*links_)[removed].v);
    }
    return spread(size, enough);
  }

  const Nodes& labelled() {
    if (!loads_.empty()) return labels_;
    labels_.resize(graph_.num_nodes());
    loads_.resize(1);
    rest_.for_strong_components(run_, [&](std::span<const NodeId> members) {
      const auto label = static_cast<NodeId>(is_reached_[members[0]] ? 0 : loads_.size());
      if (label != 0) loads_.emplace_back();
      for (const NodeId v : members) loads_[labels_[v] = label] += Load(supply_, v);
    });
    return labels_;
  }

  const Graph& graph_;
  const Links* links_;
  const Supply& supply_;
  Run& run_;
  Remainder rest_;
  std::vector<bool> is_reached_;
  Nodes order_;
  Spent reached_;
  Nodes labels_;
  std::vector<Load> loads_;
  Nodes beside_;
};

}  // namespace unknit::detail
