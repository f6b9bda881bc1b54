// An order of edges as a tree of cuts. Each edge has the size of the component in which its ends
// first meet as the edges are put back, and all that meet there together make one cut.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/search/reducing/edge_reduction.hpp"
#include "unknit/search/refining/nesting.hpp"

namespace unknit::detail {

/// Every node must weigh something, so that a cut's sides are smaller than it is.
class EdgeNesting {
 public:
  /// `restored` has every edge, in the order of putting them back.
  EdgeNesting(const Task& task, const Nodes& restored) : task_(&task), sizes_(restored.size()) {
    // A forest that is never shortened, in which a node knows when and to what size it was joined.
    struct Member {
      NodeId parent;
      NodeId step = no_node;
      NodeId count = 1;
      Weight size;
    };
    Buffer<Member> forest;
    forest.reserve(task.graph.num_nodes());
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v)
      forest.push_back({v, no_node, 1, task.weights(v)});
    for (NodeId step = 0; step < restored.size(); ++step) {
      if (now_and_then(step)) task.run.check();
      auto [u, v] = (*task.links)[restored[step]];
      Weight met = 0;
      while (u != v) {
        if (forest[u].step > forest[v].step) std::swap(u, v);
        if (forest[u].step == no_node) break;
        met = forest[u].size;
        u = forest[u].parent;
      }
      if (u != v) {
        if (forest[u].count > forest[v].count) std::swap(u, v);
        forest[v].count += forest[u].count;
        met = forest[v].size += forest[u].size;
        forest[u] = {v, step, 0, met};
      }
      sizes_[restored[step]] = met;
    }
  }

  Weight size(NodeId e) const { return sizes_[e]; }

  double area(const Nodes& edges) const {
    double sum = 0;
    for (const NodeId e : edges) sum += task_->costs(e) * sizes_[e];
    return sum;
  }
  double area() const {
    double sum = 0;
    for (NodeId e = 0; e < sizes_.size(); ++e) sum += task_->costs(e) * sizes_[e];
    return sum;
  }

  /// The order of removal. Cuts of one size are not mixed, and each ends with its dearest edge,
  /// after which the component has fallen apart.
  Nodes order() const {
    Run unwatched({.threads = 1});
    Nodes order = order_of_sizes(sizes_, unwatched);
    Components components(*task_->links, order, unwatched);
    std::vector<std::tuple<NodeId, double, NodeId>> keys;
    for (std::size_t end = order.size(), begin = end; end > 0; end = begin) {
      for (; begin > 0 && sizes_[order[begin - 1]] == sizes_[order[end - 1]]; --begin)
        components.join(components.roots((*task_->links)[order[begin - 1]]));
      keys.clear();
      for (const NodeId e : std::span(order).subspan(begin, end - begin))
        keys.emplace_back(components.find((*task_->links)[e].u), task_->costs(e), e);
      std::ranges::sort(keys);
      for (std::size_t i = begin; i < end; ++i) order[i] = std::get<2>(keys[i - begin]);
    }
    return order;
  }

  /// The places of a branch's `edges`, in the order of putting them back.
  Nodes restoring_order(const Nodes& edges) const {
    Nodes sizes;
    for (const NodeId e : edges) sizes.push_back(sizes_[e]);
    Nodes order = order_of_sizes(sizes, task_->run);
    std::ranges::reverse(order);
    return order;
  }

  /// The edges of each component that is left of `edges` once all above this size are gone.
  std::vector<Nodes> branches(Nodes edges, Weight max_size) const {
    std::erase_if(edges, [&](NodeId e) { return sizes_[e] > max_size; });
    const EdgeInstance part = spanned(*task_, edges);
    Components components(part.links, {}, task_->run);
    Nodes places(part.links.graph().num_nodes(), no_node);
    std::vector<Nodes> result;
    for (NodeId i = 0; i < edges.size(); ++i) {
      NodeId& place = places[components.find(part.links[i].u)];
      if (place == no_node) {
        place = static_cast<NodeId>(result.size());
        result.emplace_back();
      }
      result[place].push_back(edges[i]);
    }
    return result;
  }

  /// The branch below a cut that is drawn by its area.
  Nodes drawn_branch(Random& random) const {
    double at = random.uniform() * area();
    NodeId root = 0;
    while (root + 1 < sizes_.size() && (at -= task_->costs(root) * sizes_[root]) > 0) ++root;
    std::vector<bool> seen(task_->graph.num_nodes());
    Nodes queue{(*task_->links)[root].u};
    seen[queue[0]] = true;
    Nodes edges;
    for (std::size_t i = 0; i < queue.size(); ++i) {
      task_->run.check();
      const NodeId v = queue[i];
      const NodeId* e = task_->links->around(v).data();
      for (const NodeId w : task_->graph.neighbors(v)) {
        if (sizes_[*e++] > sizes_[root]) continue;
        if (v < w) edges.push_back(e[-1]);
        if (!seen[w]) seen[queue.emplace_back(w)] = true;
      }
    }
    return distinct(std::move(edges));
  }

  /// Takes another nesting of a branch's `edges` if it is no worse.
  void offer(const Nodes& edges, const EdgeNesting& other) {
    if (other.area() > area(edges)) return;
    for (NodeId i = 0; i < edges.size(); ++i) sizes_[edges[i]] = other.sizes_[i];
  }

 private:
  const Task* task_;
  Nodes sizes_;
};

}  // namespace unknit::detail
