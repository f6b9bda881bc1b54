// The weight that is reached, while removed nodes or edges are put back. A component is served up
// to the lesser of its weight and its capacity.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "unknit/graph/supply.hpp"
#include "unknit/measures/components.hpp"

namespace unknit::detail {

struct Load {
  Spent weight;
  Spent capacity;
  NodeId sources = 0;

  Load() = default;
  Load(const Supply& supply, NodeId v) : sources(supply.is_source(v) ? 1 : 0) {
    weight += supply.weights[v];
    if (sources == 0) capacity += supply.capacities[v];
  }

  Load& operator+=(const Load& other) {
    weight += other.weight;
    capacity += other.capacity;
    sources += other.sources;
    return *this;
  }
  friend Load operator-(Load load, const Load& part) {
    load.weight = load.weight - part.weight;
    load.capacity = load.capacity - part.capacity;
    load.sources -= part.sources;
    return load;
  }

  /// The weight that is not served.
  Spent lack() const {
    const Spent over = weight - capacity;
    return sources == 0 && over.value() > 0 ? over : Spent();
  }
};

class Feeding {
 public:
  /// `removed` are edges if there are `links`, and otherwise nodes.
  Feeding(const Graph& graph, const Links* links, const Supply& supply,
          std::span<const NodeId> removed, Run& run)
      : links_(links),
        supply_(supply),
        components_(links != nullptr ? Components(*links, removed, run)
                                     : Components(graph, removed, run)),
        places_(graph.num_nodes(), no_node) {
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (now_and_then(v)) run.check();
      if (components_.contains(v)) loads_[place_of(components_.find(v))] += Load(supply, v);
    }
    for (const Load& load : loads_) reached_ += load.weight - load.lack();
  }

  const Spent& reached() const { return reached_; }
  bool contains(NodeId v) const { return components_.contains(v); }

  /// The number of a node's component, and its load.
  NodeId component(NodeId v) { return places_[components_.find(v)]; }
  const Load& load(NodeId component) const { return loads_[component]; }
  std::size_t num_components() const { return loads_.size(); }

  /// The components that a removed node or edge would join. Valid until the next call.
  std::span<const NodeId> beside(NodeId removed) {
    beside_.clear();
    if (links_ == nullptr) {
      for (const auto piece : components_.adjacent(removed)) beside_.push_back(places_[piece.root]);
    } else if (const auto [u, v] = components_.roots((*links_)[removed]); u != v) {
      beside_ = {places_[u], places_[v]};
    }
    return beside_;
  }

  /// What putting it back would add.
  double price(NodeId removed, double /*enough*/ = 0) { return joined(removed).second.value(); }

  void restore(NodeId removed) {
    const auto [load, more] = joined(removed);
    reached_ += more;
    if (links_ == nullptr) {
      loads_[place_of(components_.restore(removed))] = load;
    } else if (!beside_.empty()) {
      loads_[places_[components_.join(components_.roots((*links_)[removed]))]] = load;
    }
  }

 private:
  NodeId place_of(NodeId root) {
    if (places_[root] != no_node) return places_[root];
    loads_.emplace_back();
    return places_[root] = static_cast<NodeId>(loads_.size() - 1);
  }

  std::pair<Load, Spent> joined(NodeId removed) {
    Load all = links_ == nullptr ? Load(supply_, removed) : Load();
    Spent lacking = all.weight;
    for (const NodeId component : beside(removed)) {
      all += loads_[component];
      lacking += loads_[component].lack();
    }
    return {all, lacking - all.lack()};
  }

  const Links* links_;
  const Supply& supply_;
  Components components_;
  Nodes places_;  // of each root's load
  std::vector<Load> loads_;
  Nodes beside_;
  Spent reached_;
};

}  // namespace unknit::detail
