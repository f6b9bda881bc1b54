// The effort that a lower bound may take beside a search, counted in passes over the graph.
#pragma once

#include <algorithm>
#include <optional>

#include "unknit/search/reducing/edge_reduction.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class Bounding {
 public:
  /// Beside a search with this `work` in each of its lanes.
  Bounding(const Task& task, double work)
      : task_(task),
        effort_(
            Effort{std::min(work, work_in_time(task)), task.run.seconds_left().value_or(infinity)} *
            share),
        pass_(pass_work(task.graph) * (task.links != nullptr ? subdividing_passes : 1)),
        pace_(effort_, task.run) {}

  double work() const { return effort_.work; }
  Pace& pace() { return pace_; }
  bool allows(double passes) const { return task_.wants_bound() && work() >= passes * pass_; }
  void spend(double passes) { pace_.spend(passes * pass_); }

  /// The task as one of removing nodes, which is what the bounds are written for.
  Task by_nodes() {
    if (task_.links == nullptr) return task_;
    if (!subdivided_) subdivided_ = subdivided(task_);
    return subdivided_->task(task_.run, task_.seed);
  }

 private:
  static constexpr double share =
      0.12;  // of the time, as it runs on one core while the search is set up

  const Task& task_;
  Effort effort_;
  double pass_;
  Pace pace_;
  std::optional<Instance> subdivided_;
};

}  // namespace unknit::detail
