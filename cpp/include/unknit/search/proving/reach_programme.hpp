// The programme for sources with a limit on the hops. A node's counter is 1 unless each short path
// to it from a source has lost a node.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/methods/instance.hpp"
#include "unknit/search/proving/programme.hpp"

namespace unknit::detail {

class ReachProgramme : public Programme {
 public:
  /// The task removes nodes.
  ReachProgramme(const Task& task, double budget)
      : graph_(task.graph),
        sources_(task.supply->sources),
        hops_(std::min(task.supply->hops, graph_.num_nodes())),
        columns_(graph_.num_nodes(), no_node) {
    Ball ball(graph_);
    for (const NodeId v : ball.search(sources_, hops_, &task.run)) {
      if (task.supply->weights[v] > 0)
        prices.push_back(task.supply->weights[counted_.emplace_back(v)]);
      if (!(Spent() + task.costs(v)).is_within(budget)) continue;
      columns_[v] = static_cast<NodeId>(nodes.size());
      nodes.push_back(v);
    }
    counters = static_cast<NodeId>(counted_.size());
  }

  Inequalities violated(std::span<const double> values, Run& run) override {
    struct Path {
      NodeId node;
      std::size_t before;  // itself, at a source
      double length;
    };
    constexpr auto none = static_cast<std::size_t>(-1);
    std::vector<Path> paths;  // by their hops; each is shorter than any with fewer to its node
    std::vector<std::size_t> shortest(graph_.num_nodes(), none);
    for (const NodeId v : sources_) paths.push_back({v, shortest[v] = paths.size(), 0});
    for (std::size_t hop = 0, begin = 0; hop < hops_ && begin < paths.size(); ++hop) {
      const std::size_t end = paths.size();
      for (std::size_t at = std::exchange(begin, end); at < end; ++at) {
        run.check();
        for_neighbors(graph_, paths[at].node, way_out, [&](NodeId w) {
          const Path path{w, at,
                          paths[at].length + (columns_[w] != no_node ? values[columns_[w]] : 0)};
          std::size_t& known = shortest[w];
          if (path.length >= (known != none ? paths[known].length : 1)) return;
          if (known == none || known < end) known = paths.size();
          known < paths.size() ? paths[known] = path : paths.emplace_back(path);
        });
      }
    }
    Inequalities rows;
    for (NodeId i = 0; i < counters; ++i) {
      std::size_t at = shortest[counted_[i]];
      if (at == none) continue;
      rows.begin_row(1);
      rows.add_term(static_cast<NodeId>(nodes.size()) + i, 1);
      for (; paths[at].before != at; at = paths[at].before) {
        if (columns_[paths[at].node] != no_node) rows.add_term(columns_[paths[at].node], 1);
      }
      rows.keep_if_violated(values, 1e-7);
    }
    return rows;
  }

 private:
  Graph graph_;
  Nodes sources_;
  NodeId hops_;
  Nodes columns_;
  Nodes counted_;
};

}  // namespace unknit::detail
