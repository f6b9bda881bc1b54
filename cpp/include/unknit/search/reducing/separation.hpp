// A separator with the part of every other node, and the bands around it.
//
// A band is a reduction: the nodes near some seeds, with the rest of each part that they touch
// contracted to one protected node. Making one, and applying an answer to it, cost what the band
// does and not what the graph does. Bands that share no part are independent, and can be solved on
// different threads. A part is never joined to another, but may be more than one component.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/reducing/reduction.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

/// Its first nodes are `origins`, and each of the others is the inside of a part.
struct Band : Reduction {
  Nodes parts;    // those that it touches; the first of them have an inside, in order
  Nodes removed;  // now, in its own numbers
  std::vector<std::int32_t> depths;  // of each node, in steps from the seeds

  /// The node that stands for the inside of a part, or no_node.
  NodeId inside(NodeId part) const {
    const auto place =
        origins.size() + static_cast<std::size_t>(std::ranges::find(parts, part) - parts.begin());
    return place < graph.num_nodes() ? static_cast<NodeId>(place) : no_node;
  }
};

/// Another answer to a band, and how it differs from the present one.
struct Change {
  Change() = default;
  Change(Band from, const Nodes& removed, Run& run) : band(std::move(from)) {
    const Task task = band.task(run, 0);
    Components components = task.without(removed);
    cost = band.costs.total(removed) - band.costs.total(band.removed);
    pairs = static_cast<double>(components.connected_pairs()) -
            static_cast<double>(task.without(band.removed).connected_pairs());
    for (NodeId v = 0; v < band.graph.num_nodes(); ++v)
      roots.push_back(components.contains(v) ? components.find(v) : no_node);
  }

  Band band;
  Nodes roots;  // of each node's new component; empty if nothing is to change
  double cost = 0;
  double pairs = 0;
};

class Separation {
 public:
  static constexpr NodeId removed = no_node;

  Separation(const Task& task, const Nodes& separator)
      : task_(task),
        separator_(separator),
        labels_(task.graph.num_nodes()),
        places_(task.run.filled(task.graph.num_nodes(), no_node)),
        spent_(task.costs.spent(separator)) {
    Components components = task.without(separator);
    for (NodeId v = 0; v < labels_.size(); ++v) {
      if (now_and_then(v)) task.run.check();
      labels_[v] = components.contains(v) ? components.find(v) : removed;
      if (labels_[v] == v) places_[v] = new_part(components.size(v));
    }
    for (NodeId& label : labels_) label = label == removed ? removed : places_[label];
    std::ranges::fill(places_, no_node);
    pairs_ = static_cast<double>(components.connected_pairs());
  }

  const Task& task() const { return task_; }
  NodeId part(NodeId v) const { return labels_[v]; }
  NodeId num_parts() const { return static_cast<NodeId>(parts_.size()); }
  Weight load(NodeId part) const { return parts_[part].load; }
  Weight heaviest_load() const {
    return parts_.empty() ? 0 : std::ranges::max(parts_, {}, &Part::load).load;
  }
  const Spent& spent() const { return spent_; }
  double cost() const { return spent_.value(); }

  /// At least the connected pairs.
  double pairs() const { return pairs_; }

  const Nodes& separator() {
    std::erase_if(separator_, [&](NodeId v) { return labels_[v] != removed; });
    separator_ = distinct(std::move(separator_));
    return separator_;
  }

  /// Drops seeds until the groups are independent. An earlier group has the first claim to a part.
  void make_independent(std::vector<Nodes>& groups) {
    Nodes claimed;
    for (NodeId group = 0; group < groups.size(); ++group) {
      const auto is_taken = [&](NodeId w) {
        return (labels_[w] == removed ? places_[w] : parts_[labels_[w]].owner) < group;
      };
      std::erase_if(groups[group], [&](NodeId v) {
        task_.run.check();
        return std::ranges::any_of(task_.graph.neighbors(v), is_taken);
      });
      for (const NodeId v : groups[group]) {
        places_[v] = group;
        for (const NodeId w : task_.graph.neighbors(v)) {
          if (labels_[w] == removed || parts_[labels_[w]].owner == group) continue;
          parts_[claimed.emplace_back(labels_[w])].owner = group;
        }
      }
    }
    for (const NodeId part : claimed) parts_[part].owner = no_node;
    for (const Nodes& seeds : groups) {
      for (const NodeId v : seeds) places_[v] = no_node;
    }
  }

  /// The nodes nearest to the seeds, up to about `work` a pass. It takes no more than `share` of a
  /// part that weighs `large` or more. Removed nodes that are no seeds stay out, and stay removed.
  Band band(const Nodes& seeds, double work, double share = 1, Weight large = max_nodes) {
    const Graph& graph = task_.graph;
    Band band;
    Nodes& nodes = band.origins;
    const auto take = [&](NodeId v, NodeId depth) {
      places_[nodes.emplace_back(v)] = depth;
      work -= 1 + graph.degree(v);
      if (labels_[v] != removed) parts_[labels_[v]].taken += task_.weights(v);
    };
    const auto touch = [&](NodeId label) -> Part& {
      if (!std::exchange(parts_[label].is_touched, true)) band.parts.push_back(label);
      return parts_[label];
    };
    for (const NodeId v : seeds) take(v, 0);
    for (std::size_t at = 0; at < nodes.size(); ++at) {
      task_.run.check();
      prefetch_rows(graph, nodes, at, 4);
      const NodeId v = nodes[at];
      if (labels_[v] != removed) touch(labels_[v]);
      for (const NodeId w : graph.neighbors(v)) {
        if (labels_[w] == removed || places_[w] != no_node) continue;
        const Part& part = touch(labels_[w]);
        if (work > 0 && (part.load < large || part.taken + task_.weights(w) <= share * part.load)) {
          take(w, places_[v] + 1);
        } else {
          parts_[labels_[w]].has_inside = true;
        }
      }
    }
    contract(band);
    return band;
  }

  void apply(const Change& change) {
    if (change.roots.empty()) return;
    const Band& band = change.band;
    const auto count = static_cast<NodeId>(band.origins.size());
    Nodes labels(change.roots.size(), no_node);  // by root
    for (NodeId i = 0; i < band.parts.size(); ++i) {
      const NodeId part = band.parts[i];
      if (count + i >= labels.size()) {
        unused_.push_back(part);
        parts_[part].load = 0;
        continue;
      }
      parts_[part].load = band.weights[count + i];
      NodeId& label = labels[change.roots[count + i]];
      if (label == no_node || parts_[label].load < parts_[part].load) label = part;
    }
    for (NodeId i = 0; i < count; ++i) {
      const NodeId v = band.origins[i];
      const NodeId root = change.roots[i];
      if (labels_[v] == removed) spent_ -= task_.costs(v);
      if (root == no_node) {
        spent_ += task_.costs(v);
        if (std::exchange(labels_[v], removed) != removed) separator_.push_back(v);
        continue;
      }
      if (labels[root] == no_node) labels[root] = new_part(0);
      parts_[labels_[v] = labels[root]].load += band.weights[i];
    }
    for (NodeId inside = count; inside < labels.size(); ++inside)
      relabel(band, inside, labels[change.roots[inside]]);
    pairs_ += change.pairs;
  }

 private:
  struct Part {
    Weight load;
    NodeId owner = no_node;  // while groups are made independent
    Weight taken = 0;        // this and the rest, while a band is made
    NodeId inside = no_node;
    bool is_touched = false;
    bool has_inside = false;
  };

  NodeId new_part(Weight load) {
    if (unused_.empty()) {
      parts_.push_back({load});
      return num_parts() - 1;
    }
    const NodeId part = unused_.back();
    unused_.pop_back();
    parts_[part] = {load};
    return part;
  }

  /// Hands the inside of a part over to the heavier one that it has merged with, if any.
  void relabel(const Band& band, NodeId inside, NodeId label) {
    const NodeId old = band.parts[inside - band.origins.size()];
    if (old == label) return;
    Nodes queue =
        band.outward({band.graph.neighbors(inside).begin(), band.graph.neighbors(inside).end()});
    for (std::size_t at = 0; at < queue.size(); ++at) {
      for (const NodeId w : task_.graph.neighbors(queue[at])) {
        if (labels_[w] != old) continue;
        parts_[old].load -= task_.weights(w);
        parts_[labels_[queue.emplace_back(w)] = label].load += task_.weights(w);
      }
    }
  }

  void sort_nodes(Nodes& nodes) const {
    constexpr std::size_t quickly_sorted = 1U << 18;  // in a hundredth of a second or two
    if (nodes.size() < quickly_sorted) return std::sort(nodes.begin(), nodes.end());
    std::ranges::sort(nodes, {}, [&](NodeId v) {
      task_.run.check();
      return v;
    });
  }

  /// Fills in the band's instance, and clears the marks that making it left.
  void contract(Band& band) {
    Nodes& nodes = band.origins;
    sort_nodes(nodes);  // which keeps the rows in order, and neighbours near
    const auto count = static_cast<NodeId>(nodes.size());
    std::vector<double> costs;
    for (NodeId i = 0; i < count; ++i) {
      band.depths.push_back(static_cast<std::int32_t>(std::exchange(places_[nodes[i]], i)));
      band.weights.push_back(task_.weights(nodes[i]));
      costs.push_back(task_.costs(nodes[i]));
      if (labels_[nodes[i]] == removed) band.removed.push_back(i);
    }
    const auto has_inside = [&](NodeId p) {
      return parts_[p].has_inside || parts_[p].taken < parts_[p].load;
    };
    std::ranges::stable_partition(band.parts, has_inside);
    for (const NodeId p : band.parts) {
      if (!has_inside(p)) break;
      parts_[p].inside = static_cast<NodeId>(costs.size());
      band.weights.push_back(parts_[p].load - parts_[p].taken);
      costs.push_back(infinity);
    }

    Rows rows{{0}, {}};
    std::vector<Nodes> around(costs.size() - count);
    Nodes insides;
    for (NodeId i = 0; i < count; ++i) {
      task_.run.check();
      prefetch_rows(task_.graph, nodes, i, 4);
      insides.clear();
      for (const NodeId w : task_.graph.neighbors(nodes[i])) {
        if (places_[w] != no_node) {
          rows.targets.push_back(places_[w]);
        } else if (labels_[w] != removed) {
          const NodeId inside = parts_[labels_[w]].inside;
          Nodes& row = around[inside - count];
          if (!row.empty() && row.back() == i) continue;
          row.push_back(i);
          insides.push_back(inside);
        }
      }
      std::ranges::sort(insides);
      rows.targets.insert(rows.targets.end(), insides.begin(), insides.end());
      rows.offsets.push_back(rows.targets.size());
    }
    for (const Nodes& row : around) {
      rows.targets.insert(rows.targets.end(), row.begin(), row.end());
      rows.offsets.push_back(rows.targets.size());
    }
    band.graph = std::move(rows).freeze();
    band.selves = picked(task_.weights.selves, nodes);
    if (!band.selves.empty()) band.selves.resize(costs.size());
    band.costs = Costs(std::move(costs));
    for (const NodeId v : nodes) places_[v] = no_node;
    for (const NodeId p : band.parts) {  // but for the load, which other threads may be reading
      parts_[p].taken = 0;
      parts_[p].is_touched = parts_[p].has_inside = false;
    }
  }

  const Task& task_;
  Nodes separator_;  // may still list nodes that have left it, and some twice
  Buffer<NodeId> labels_;
  Buffer<NodeId> places_;  // no_node, but while a band or a list is made
  std::vector<Part> parts_;
  Nodes unused_;
  Spent spent_;
  double pairs_ = 0;
};

}  // namespace unknit::detail
