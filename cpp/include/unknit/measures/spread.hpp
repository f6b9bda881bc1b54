// The outbreak in one draw, after each number of removals. The draw is the same for every plan, so
// two plans differ by less than either differs from its mean.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/contagion.hpp"
#include "unknit/support/roots.hpp"

namespace unknit::detail {

/// Removals in their order, and where each stands in it.
struct Removals {
  Removals(const Contagion& contagion, bool removes_edges, std::span<const NodeId> removed)
      : by_edges(removes_edges),
        order(removed),
        steps(by_edges ? contagion.links.size() : contagion.links.graph().num_nodes(), no_node),
        is_removed(steps.size() / 64 + 1) {
    for (NodeId step = 0; step < order.size(); ++step) {
      steps[order[step]] = step;
      is_removed[order[step] / 64] |= std::uint64_t{1} << order[step] % 64;
    }
  }

  bool removes(NodeId i) const { return (is_removed[i / 64] >> i % 64 & 1) != 0; }

  bool by_edges;
  std::span<const NodeId> order;
  Nodes steps;
  std::vector<std::uint64_t> is_removed;
};

class Spread {
 public:
  Spread(const Contagion& contagion, const Removals& removals)
      : contagion_(contagion),
        graph_(contagion.links.graph()),
        removals_(removals),
        toss_(contagion.by_arc) {}

  std::uint64_t work = 0;

  /// The outbreak after all removals. Calls `infects(v, count)` for those that it may reach: if
  /// draws are local with 1, and otherwise with the number of nodes from which it would.
  template <class Infects>
  double after_all(std::uint64_t draw, Run& run, Infects infects) {
    waiting_.clear();
    return contagion_.is_local() ? spread(draw, run, infects) : join_all(mix(draw), run, infects);
  }

  /// From sources, then: the weight that one more case would add.
  double more_from(NodeId v, Run& run) {
    const double before = outbreak_;
    infect(v);
    go_on(run);
    return outbreak_ - before;
  }

  /// Or undoes the removals, last first, and calls `record(step, outbreak)` with the outbreak
  /// after that many.
  template <class Record>
  void undo(Run& run, Record record) {
    const auto size = static_cast<NodeId>(removals_.order.size());
    if (!contagion_.is_local()) return join_waiting(record);
    for (NodeId step = size; step-- > 0;) {
      present_ = step;
      if (is_exposed_[step]) {
        const NodeId i = removals_.order[step];
        for (const NodeId v : removals_.by_edges
                                  ? std::array{contagion_.links[i].u, contagion_.links[i].v}
                                  : std::array{i, i})
          infect(v);
        go_on(run);
      }
      record(step, outbreak_);
    }
    work += size / 2;
  }

 private:
  struct Member {
    NodeId parent;
    NodeId count;
  };

  NodeId find(NodeId v) { return root_of(members_, v, &Member::parent); }

  void join(Edge edge) {
    NodeId a = find(edge.u);
    NodeId b = find(edge.v);
    if (a == b) return;
    if (members_[a].count < members_[b].count) std::swap(a, b);
    const double first = members_[a].count;
    const double second = members_[b].count;
    if (loads_.empty()) {
      outbreak_ += 2 * first * second;
    } else {
      outbreak_ += first * loads_[b] + second * loads_[a];
      loads_[a] += loads_[b];
    }
    members_[b].parent = a;
    members_[a].count += members_[b].count;
  }

  template <class Infects>
  double join_all(std::uint64_t key, Run& run, Infects infects) {
    constexpr std::size_t ahead = 8;
    const NodeId n = graph_.num_nodes();
    members_.resize(n);
    for (NodeId v = 0; v < n; ++v) members_[v] = {v, 1};
    loads_.assign(contagion_.weights.begin(), contagion_.weights.end());
    if (kept_weight_ < 0) {
      kept_weight_ = 0;
      for (NodeId v = 0; v < n; ++v) kept_weight_ += is_kept(v) ? contagion_.weight(v) : 0;
    }
    outbreak_ = kept_weight_;
    contagion_.by_edge.for_batches(key, run, [&](std::span<const NodeId> open) {
      for (std::size_t i = 0; i < open.size(); ++i) {
        prefetch(&members_[contagion_.links[open[std::min(i + ahead, open.size() - 1)]].v]);
        const Edge edge = contagion_.links[open[i]];
        const bool waits = removals_.by_edges
                               ? removals_.removes(open[i])
                               : removals_.removes(edge.u) || removals_.removes(edge.v);
        waits ? waiting_.push_back(open[i]) : join(edge);
      }
      work += open.size();
    });
    if constexpr (!std::is_null_pointer_v<Infects>) {
      for (NodeId v = 0; v < n; ++v) infects(v, is_kept(v) ? members_[find(v)].count : 0);
      work += n / 2;
    }
    work += n / 8 + contagion_.by_edge.num_blocks() + 1;
    return outbreak_ / std::max(n, 1U);
  }

  bool is_kept(NodeId v) const { return removals_.by_edges || !removals_.removes(v); }

  /// Each edge that waits is filed under the step that removed it.
  template <class Record>
  void join_waiting(Record record) {
    const auto& [by_edges, order, steps, is_removed] = removals_;
    heads_.assign(order.size(), no_node);
    nexts_.resize(waiting_.size());
    for (NodeId i = 0; i < waiting_.size(); ++i) {
      const auto [u, v] = contagion_.links[waiting_[i]];
      nexts_[i] =
          std::exchange(heads_[by_edges ? steps[waiting_[i]] : std::min(steps[u], steps[v])], i);
    }
    for (auto step = static_cast<NodeId>(order.size()); step-- > 0;) {
      if (!by_edges) outbreak_ += contagion_.weight(order[step]);
      for (NodeId i = heads_[step]; i != no_node; i = nexts_[i])
        join(contagion_.links[waiting_[i]]);
      record(step, outbreak_ / graph_.num_nodes());
    }
    work += order.size() + 2 * waiting_.size();
  }

  void infect(NodeId v) {
    if (is_infected_[v] != 0) return;
    is_infected_[v] = 1;
    outbreak_ += contagion_.weight(v);
    infected_.push_back(v);
  }

  /// An edge is tried from one end only, so each arc may have a coin of its own.
  void go_on(Run& run) {
    for (; tried_ < infected_.size(); ++tried_) {
      if (now_and_then(tried_)) run.check();
      prefetch_rows(graph_, infected_, tried_, 4);
      const NodeId v = infected_[tried_];
      toss_.for_heads(graph_.offsets()[v], graph_.offsets()[v + 1], [&](std::size_t arc) {
        const NodeId w = graph_.targets()[arc];
        const NodeId i = removals_.by_edges ? contagion_.links.of_arc(arc) : w;
        if (removals_.removes(i) && removals_.steps[i] < present_) {
          is_exposed_[removals_.steps[i]] = true;
        } else {
          infect(w);
        }
        ++work;
      });
    }
    work += 2 * std::exchange(toss_.tossed, 0);
  }

  template <class Infects>
  double spread(std::uint64_t draw, Run& run, Infects infects) {
    is_infected_.resize(graph_.num_nodes());
    for (const NodeId v : infected_) is_infected_[v] = 0;
    infected_.clear();
    is_exposed_.assign(removals_.order.size(), false);
    toss_.start(mix(draw));
    outbreak_ = 0;
    tried_ = 0;
    present_ = no_node;
    contagion_.for_cases(draw, [&](NodeId v) {
      if (is_kept(v)) return infect(v);
      is_exposed_[removals_.steps[v]] = true;
    });
    go_on(run);
    if constexpr (!std::is_null_pointer_v<Infects>) {
      for (const NodeId v : infected_) infects(v, 1);
    }
    work += infected_.size() + 4;
    return outbreak_;
  }

  const Contagion& contagion_;
  const Graph& graph_;
  const Removals& removals_;
  double outbreak_ = 0;

  std::vector<Member> members_;  // from anywhere
  std::vector<double> loads_;
  double kept_weight_ = -1;
  Nodes waiting_;
  Nodes heads_;
  Nodes nexts_;

  LazyToss toss_;  // from sources
  std::vector<std::uint8_t> is_infected_;
  std::vector<bool> is_exposed_;  // by step
  Nodes infected_;
  std::size_t tried_ = 0;
  NodeId present_ = 0;  // the removals from this step on are undone
};

}  // namespace unknit::detail
