// The user's own scores or order as a method, so that it goes through the same steps as any other.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "unknit/measures/evaluate.hpp"
#include "unknit/methods/centralities.hpp"

namespace unknit {

/// One score a node. The highest goes first, and ties are broken at random.
struct Scores {
  std::vector<double> values;
  operator Method() const {
    detail::require_option(std::ranges::none_of(values, [](double x) { return std::isnan(x); }),
                           "a score is NaN");
    const auto kept = std::make_shared<const std::vector<double>>(values);
    return detail::along_arcs(
        detail::centrality_method("scores", false, 1, [kept](const detail::Task& task) {
          detail::require_option(kept->size() == task.graph.num_nodes(),
                                 "there must be one score for each node");
          return *kept;
        }));
  }
};

/// Nodes in the order to remove them. Any that are not listed follow by HD.
struct Order {
  std::vector<NodeId> nodes;
  operator Method() const {
    const auto kept = std::make_shared<const detail::Nodes>(nodes);
    return Method({.name = "order",
                   .follows_arcs = true,
                   .parts_strongly = true,
                   .order = [kept](const detail::Task& task, const detail::Goal& /*goal*/) {
                     detail::require_distinct_nodes(task.graph, *kept, task.run);
                     return *kept;
                   }});
  }
};

}  // namespace unknit
