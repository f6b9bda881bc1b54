// Coarsening by size-constrained clustering (after Meyerhenke, Sanders and Schulz, 2014).
//
// In each round, every cluster picks the neighbour that it is most tied to for that one's size, and
// joins it if the cap allows. The cap then grows. In a community that looks random inside, the
// first rounds pick blindly, but mostly stay inside; once clusters are large enough to share many
// edges, the community shows. Until then contracting saves next to nothing, so a level is stored
// only when its arcs have halved. All levels together therefore hold no more arcs than the first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/answer.hpp"
#include "unknit/search/reducing/level.hpp"

namespace unknit::detail {

class Clustering {
 public:
  /// Each node starts alone. With `groups`, only those of one group may merge.
  Clustering(const Level& level, Run& run, Nodes groups = {})
      : level_(&level),
        run_(&run),
        slots_(level.labelled([](NodeId v) { return v; }, run)),
        sizes_(level.sizes),
        groups_(std::move(groups)),
        starts_(std::size_t{level.num_nodes()} + 1),
        members_(level.num_nodes()) {
    std::iota(starts_.begin(), starts_.end(), NodeId{0});
    std::iota(members_.begin(), members_.end(), NodeId{0});
  }

  NodeId size() const { return static_cast<NodeId>(sizes_.size()); }

  /// The clusters that had no neighbour as the last round began: whole components.
  NodeId finished() const { return finished_; }

  const Nodes& groups() const { return groups_; }
  Buffer<Slot> slots() && { return std::move(slots_); }

  /// One round. No merger passes the restraint's size, or joins more pairs than it is worth.
  void merge(Restraint restraint, std::uint64_t seed) {
    Buffer<NodeId> leaders = choices(restraint, seed);
    finished_ = 0;
    for (NodeId c = 0; c < size(); ++c) {
      if (leaders[c] != no_node) continue;
      leaders[c] = c;
      ++finished_;
    }
    std::vector<bool> leads(size());
    for (NodeId c = 0; c < size(); ++c) {
      if (now_and_then(c)) run_->check();
      if (c + lookahead < size()) prefetch(&sizes_[leaders[c + lookahead]]);
      const NodeId chosen = leaders[c];
      const NodeId leader = chosen < c ? leaders[chosen] : chosen;
      leaders[c] = c;
      if (leads[c] || leader == c || sizes_[c] + sizes_[leader] > restraint.max_size) continue;
      leads[leaders[c] = leader] = true;
      sizes_[leader] += sizes_[c];
    }
    if (level_->removes_edges && restraint.price == infinity)
      merge_siblings(leaders, leads, restraint.max_size);
    regroup(leaders);
  }

  /// About how many arcs `contract` would leave.
  double arcs_left() const {
    constexpr NodeId sample = 64;  // one cluster in so many
    ArcSums ties;
    double before = 1;
    double after = 1;
    for (NodeId c = 0; c < size(); c += sample) {
      after += static_cast<double>(gather(c, ties).size());
      for (NodeId i = starts_[c]; i < starts_[c + 1]; ++i)
        before += level_->graph.degree(members_[i]);
    }
    return after / before * static_cast<double>(level_->num_arcs());
  }

  Level contract() const {
    Level coarse;
    Rows rows{Buffer<EdgeId>(std::size_t{size()} + 1), {}};
    std::vector<std::vector<std::pair<NodeId, float>>> blocks(size() / block() + 1);
    for_each_cluster([&](NodeId c, std::span<const ArcSums::Sum> ties) {
      rows.offsets[c + 1] = ties.size();
      for (const auto& tie : ties) blocks[c / block()].emplace_back(tie.label, tie.weight);
    });
    rows.offsets[0] = 0;
    std::partial_sum(rows.offsets.begin(), rows.offsets.end(), rows.offsets.begin());
    rows.targets.resize(rows.offsets.back());
    coarse.arc_weights.resize(rows.offsets.back());
    EdgeId at = 0;
    for (auto& arcs : blocks) {
      run_->check();
      for (const auto& [target, weight] : std::exchange(arcs, {})) {
        rows.targets[at] = target;
        coarse.arc_weights[at++] = weight;
        coarse.cut += weight / 2;
      }
    }
    coarse.graph = std::move(rows).freeze();
    coarse.sizes = sizes_;
    coarse.node_size = level_->node_size;
    coarse.removes_edges = level_->removes_edges;
    for (const Weight weight : sizes_) coarse.pairs += static_cast<double>(pairs_among(weight));
    coarse.clusters.resize(slots_.size());
    std::ranges::transform(slots_, coarse.clusters.begin(), &Slot::label);
    return coarse;
  }

 private:
  std::size_t block() const { return nodes_per_block(size(), level_->num_arcs()); }

  /// The weight of the edges from c to each other cluster.
  std::span<const ArcSums::Sum> gather(NodeId c, ArcSums& ties) const {
    ties.clear();
    for (NodeId i = starts_[c]; i < starts_[c + 1]; ++i) {
      run_->check();
      level_->prefetch_arcs(members_, i, slots_);
      level_->for_each_arc(members_[i], slots_, [&](NodeId label, float weight) {
        if (label != c) ties.add(label, weight);
      });
    }
    return ties.sums();
  }

  template <class Visit>
  void for_each_cluster(Visit visit) const {
    const auto visit_block = [&](NodeId begin, NodeId end) {
      ArcSums ties;
      for (NodeId c = begin; c < end; ++c) visit(c, gather(c, ties));
    };
    run_->for_blocks(size(), visit_block, block());
  }

  /// A cluster without neighbours chooses `no_node`.
  Buffer<NodeId> choices(Restraint restraint, std::uint64_t seed) const {
    constexpr float noise = 0.2F;  // breaks ties, and makes one attempt differ from the next
    const auto light = static_cast<float>(level_->node_size);  // lighter is no better
    Buffer<NodeId> chosen(size());
    for_each_cluster([&](NodeId c, std::span<const ArcSums::Sum> ties) {
      float best = 0;
      chosen[c] = ties.empty() ? no_node : c;
      const Weight own = sizes_[c];
      for (const auto& tie : ties) {
        const Weight other = sizes_[tie.label];
        const auto draw = static_cast<float>(
            static_cast<std::int32_t>(mix(seed + (std::uint64_t{c} << 32 | tie.label)) >> 40));
        const float rating = tie.weight * tie.weight / std::max(static_cast<float>(other), light) *
                             (1 + noise * 0x1p-24F * draw);
        if (rating <= best || own + other > restraint.max_size ||
            restraint.energy(-tie.weight, static_cast<double>(own) * other) > 0 ||
            (!groups_.empty() && groups_[c] != groups_[tie.label]))
          continue;
        best = rating;
        chosen[c] = tie.label;
      }
    });
    return chosen;
  }

  /// Leaves that found no room with their hub merge with each other, so that coarser levels see
  /// what hangs on it. Where nodes are removed, leaves have been folded instead.
  void merge_siblings(Buffer<NodeId>& leaders, const std::vector<bool>& leads, Weight max_size) {
    Nodes waiting(size(), no_node);  // by hub
    ArcSums ties;
    for (NodeId c = 0; c < size(); ++c) {
      if (leaders[c] != c || leads[c] || 2 * sizes_[c] > max_size) continue;
      const auto around = gather(c, ties);
      if (around.size() != 1) continue;
      NodeId& sibling = waiting[around[0].label];
      if (sibling == no_node || sizes_[sibling] + sizes_[c] > max_size ||
          (!groups_.empty() && groups_[c] != groups_[sibling])) {
        sibling = c;
      } else {
        sizes_[leaders[c] = sibling] += sizes_[c];
      }
    }
  }

  /// Numbers the leaders in their order, which keeps neighbours near, and lists their members.
  void regroup(Buffer<NodeId>& leaders) {
    const NodeId before = size();
    Buffer<NodeId> numbers(before);
    NodeId count = 0;
    for (NodeId c = 0; c < before; ++c) {
      if (leaders[c] != c) continue;
      if (!groups_.empty()) groups_[count] = groups_[c];
      sizes_[numbers[c] = count++] = sizes_[c];
    }
    sizes_.resize(count);
    groups_.resize(std::min<std::size_t>(groups_.size(), count));
    Buffer<NodeId> ends(std::size_t{count} + 2, 0);
    for (NodeId c = 0; c < before; ++c) {
      if (now_and_then(c)) run_->check();
      ends[(leaders[c] = numbers[leaders[c]]) + 2] += starts_[c + 1] - starts_[c];
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    Buffer<NodeId> members(members_.size());
    for (NodeId c = 0; c < before; ++c) {
      if (now_and_then(c)) run_->check();
      for (NodeId i = starts_[c]; i < starts_[c + 1]; ++i)
        members[ends[leaders[c] + 1]++] = members_[i];
    }
    run_->for_blocks(slots_.size(), [&](std::size_t begin, std::size_t end) {
      for (std::size_t v = begin; v < end; ++v) slots_[v].label = leaders[slots_[v].label];
    });
    members_ = std::move(members);
    starts_ = std::move(ends);
  }

  const Level* level_;
  Run* run_;
  Buffer<Slot> slots_;
  Buffer<Weight> sizes_;
  Nodes groups_;
  Buffer<NodeId> starts_;  // of each cluster in `members_`
  Buffer<NodeId> members_;
  NodeId finished_ = 0;
};

struct Coarsening {
  std::vector<Level> levels;  // above the one that it began from
  Buffer<Slot> parts;         // the last clusters, as labels on the last level
  double work = 0;
};

/// Merges until the restraint allows no more. The cap grows by `growth` in each round.
inline Coarsening coarsen(const Level& base, Restraint restraint, double growth, Random& random,
                          Run& run, Nodes groups = {}) {
  constexpr double least_first_cap = 4;     // pairs alone would take twice the rounds
  constexpr double stalled = 0.97;          // a round that leaves this share of the clusters
  constexpr double few_arcs = 1U << 17;     // so small a level is stored, whatever it saves
  constexpr double clearly_coarser = 0.7;   // but not with more than this share of the nodes
  constexpr std::size_t most_levels = 128;  // far more than max_nodes allows
  Coarsening result;
  result.levels.reserve(most_levels);  // the clustering points at the last one
  const Level* level = &base;
  Clustering clustering(base, run, std::move(groups));
  const double top = std::min<double>(restraint.max_size,
                                      std::accumulate(base.sizes.begin(), base.sizes.end(), 0.0));
  for (double cap = std::max(least_first_cap * base.node_size, growth * base.cap);; cap *= growth) {
    const NodeId before = clustering.size();
    clustering.merge({static_cast<Weight>(std::min(cap, top)), restraint.price}, random.next());
    result.work += 2 * static_cast<double>(level->num_nodes() + level->num_arcs());
    // Small components are not counted, as they would hide what becomes of the large ones.
    const NodeId done = clustering.finished();
    const NodeId left = clustering.size() - done;
    if (left == 0 || (cap >= top && left >= stalled * (before - done))) break;
    const auto arcs = static_cast<double>(level->num_arcs());
    if (left > clearly_coarser * (level->num_nodes() - done) ||
        (arcs > few_arcs && clustering.arcs_left() > arcs / 2))
      continue;
    result.work += 2 * arcs;
    result.levels.push_back(clustering.contract());
    result.levels.back().cap = std::min(cap, top);
    level = &result.levels.back();
    clustering = Clustering(*level, run, clustering.groups());
  }
  result.parts = std::move(clustering).slots();
  return result;
}

}  // namespace unknit::detail
