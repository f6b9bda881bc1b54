// The prices of `DrawPricer`, where an infection follows the arcs. What a node or an arc dominates
// in a draw would be spared without it. Here an arc is a node too, and comes before the others.
#pragma once

#include <cstdint>
#include <vector>

#include "unknit/measures/dominators.hpp"
#include "unknit/measures/draw_prices.hpp"

namespace unknit::detail {

class CascadePricer final : public Pricer {
 public:
  CascadePricer(const Contagion& contagion, bool by_edges)
      : Pricer(contagion, by_edges),
        first_(by_edges ? contagion.links.size() : 0),
        dominators_(first_ + graph_.num_nodes()),
        stamps_(first_ + graph_.num_nodes()) {}

 private:
  double weight(NodeId i) const { return i < first_ ? 0 : contagion_.weight(i - first_); }
  bool is_removed(NodeId i) const { return i < sums.size() && is_drawn(i); }

  template <class Visit>
  void for_heads(NodeId i, Visit visit) {
    if (i < first_) return visit(first_ + contagion_.links[i].v);
    const auto row = graph_.offsets().subspan(i - first_);
    toss_.for_heads(row[0], row[1], [&](std::size_t arc) {
      visit(by_edges_ ? contagion_.links.of_arc(arc) : graph_.targets()[arc]);
      ++work_;
    });
  }

  void price_draw(std::uint64_t draw, Run& run) override {
    ++stamp_;
    const auto unless_removed = [&](NodeId i, auto visit) {
      if (!is_removed(i)) return visit(i);
      if (std::exchange(stamps_[i], stamp_) != stamp_) removed_.push_back(i);
    };
    nodes_.clear();
    contagion_.for_cases(draw, [&](NodeId v) {
      unless_removed(first_ + v, [&](NodeId i) { nodes_.push_back(i); });
    });
    const auto heads = [&](NodeId i, auto visit) {
      for_heads(i, [&](NodeId next) { unless_removed(next, visit); });
    };
    const auto weigh = [&](NodeId i) { return weight(i); };
    for (const auto& entry : dominators_.search(nodes_, heads, weigh, run)) {
      if (entry.node < sums.size()) credit(entry.node, entry.weight);
    }
    work_ += dominators_.work();
    for (const NodeId i : removed_) credit(i, beyond(i, run));
  }

  /// What would be infected too, if this one were kept.
  double beyond(NodeId first, Run& run) {
    run.check();
    stamps_[first] = ++stamp_;
    nodes_.assign(1, first);
    double sum = 0;
    for (std::size_t at = 0; at < nodes_.size(); ++at) {
      sum += weight(nodes_[at]);
      for_heads(nodes_[at], [&](NodeId i) {
        if (!dominators_.reaches(i) && std::exchange(stamps_[i], stamp_) != stamp_ &&
            !is_removed(i))
          nodes_.push_back(i);
      });
    }
    work_ += 2 * nodes_.size();
    return sum;
  }

  NodeId first_;  // of the graph's own nodes
  Dominators dominators_;
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;
  Nodes nodes_;
};

}  // namespace unknit::detail
