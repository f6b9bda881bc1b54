// The programme for one piece of a feedback kernel: an answer has a node of each cycle, and all but
// one of each clique of mates.
#pragma once

#include <algorithm>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/directed/untangler.hpp"
#include "unknit/search/proving/programme.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

class FeedbackProgramme : public Programme {
 public:
  explicit FeedbackProgramme(FeedbackKernel::Piece whole) : piece(std::move(whole)) {
    for (NodeId v = 0; v < piece.nodes.size(); ++v) {
      const bool is_open = piece.tangle.costs[v] < infinity;
      columns_.push_back(is_open ? static_cast<NodeId>(nodes.size()) : no_node);
      if (is_open) nodes.push_back(piece.nodes[v]);
    }
  }

  FeedbackKernel::Piece piece;

  Inequalities violated(std::span<const double> values, Run& run) override {
    values_.assign(columns_.size(), 0);
    for (NodeId v = 0; v < columns_.size(); ++v) {
      if (columns_[v] != no_node) values_[v] = values[columns_[v]];
    }
    Inequalities rows;
    std::set<Nodes> known;
    const auto add = [&](const Nodes& members, std::size_t least) {
      if (members.size() < 2 || !known.insert(distinct(members)).second) return;
      rows.begin_row(static_cast<double>(least));
      for (const NodeId v : members) {
        if (columns_[v] != no_node) rows.add_term(columns_[v], 1);
      }
      rows.keep_if_violated(values, 1e-6);
    };
    for (NodeId v = 0; v < columns_.size(); ++v) {
      run.check();
      if (values_[v] >= 1) continue;
      for (const NodeId mate : piece.tangle.mates(v)) {
        const Nodes members = mate > v && values_[mate] < 1 ? clique(v, mate) : Nodes();
        add(members, members.size() - 1);
      }
      add(lightest_cycle(v), 1);
    }
    return rows;
  }

 private:
  /// Grown each time by the lightest mate of all its members.
  Nodes clique(NodeId v, NodeId mate) const {
    Nodes members{v};
    Nodes common(piece.tangle.mates(v).begin(), piece.tangle.mates(v).end());
    for (NodeId next = mate;;) {
      const auto mates = piece.tangle.mates(members.emplace_back(next));
      std::erase_if(common, [&](NodeId w) { return !std::ranges::binary_search(mates, w); });
      if (common.empty()) return members;
      next = std::ranges::min(common, {}, [&](NodeId w) { return values_[w]; });
    }
  }

  /// Of one-way arcs through v, if it weighs less than 1. Among equals it is a short one.
  Nodes lightest_cycle(NodeId v) {
    constexpr double step = 1e-9;
    parents_.assign(columns_.size(), no_node);
    MinQueue<std::pair<double, NodeId>> waiting;
    waiting.emplace(values_[v], v);
    while (!waiting.empty()) {
      const auto [length, u] = waiting.top();
      waiting.pop();
      for (const NodeId w : piece.tangle.heads(u)) {
        if (w == v) {
          Nodes members{u};
          while (members.back() != v) members.push_back(parents_[members.back()]);
          return members;
        }
        if (parents_[w] != no_node || length + values_[w] >= 1) continue;
        parents_[w] = u;
        waiting.emplace(length + values_[w] + step, w);
      }
    }
    return {};
  }

  Nodes columns_;
  std::vector<double> values_;
  Nodes parents_;
};

}  // namespace unknit::detail
