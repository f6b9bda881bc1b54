// Nested dissection of an order: cuts the largest branches, then those below them, and so on. Each
// gets its share of the area as its share of the effort, so the first cuts get the most.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

#include "unknit/search/refining/nesting.hpp"
#include "unknit/search/starting/front.hpp"
#include "unknit/search/starting/scale_finder.hpp"

namespace unknit::detail {

/// A size that the branch can be dismantled to.
inline Weight feasible_size(const Task& branch, double size) {
  return std::max(least_max_size(branch), static_cast<Weight>(size));
}

class Dissector {
 public:
  /// Fewer passes over a branch than this do not pay for its hierarchy and its reordering.
  static constexpr double passes_a_cut = 25;

  /// `shared` is the task's own hierarchy, if it has one.
  Dissector(const Task& task, Nesting& nesting, const Hierarchy* shared, Effort effort)
      : task_(task),
        nesting_(nesting),
        shared_(shared),
        random_(task.seed),
        pace_(effort, task.run),
        ceilings_(task.graph.num_nodes(), max_nodes) {
    // Halving is best on most graphs, but takes many levels. With less effort each cut goes deeper.
    constexpr double least_ratio = 1.4;
    constexpr double most_ratio = 3.5;
    constexpr double levels_to_halve = 3;
    const double levels = effort.work / (passes_a_cut * pass_work(task.graph));
    ratio_ = least_ratio * rough_power(most_ratio / least_ratio, random_.uniform()) *
             std::max(1.0, levels_to_halve / levels);
  }

  void dissect() {
    constexpr double level_share = 0.33;  // about its share of the area, from this level down
    constexpr double deeper = 1.15;       // lower levels matter less, and can be taken faster
    constexpr double overhead = 4;        // passes, to list the branches
    const double pass = pass_work(task_.graph);
    for (; pace_.going(); ratio_ *= deeper) {
      const Effort left = pace_.left();
      const std::vector<Branch> branches = largest_branches();
      if (branches.empty()) return;
      cut(branches, left.at_most(std::max(level_share * left.work, passes_a_cut * pass)));
      pace_.spend(overhead * pass);
    }
  }

 private:
  /// Those just below the last cuts.
  std::vector<Branch> largest_branches() {
    constexpr Weight least_size = 20;  // greedy orders are as good below this
    constexpr Weight range = 30;       // far smaller branches wait for a level of their like
    const Nodes& sizes = nesting_.sizes();
    std::vector<Branch> branches;
    std::vector<bool> taken(sizes.size());
    for (const NodeId root : nesting_.order()) {
      if (sizes[root] < least_size) break;
      if (taken[root] || sizes[root] > ceilings_[root]) continue;
      if (!branches.empty() && sizes[root] < branches[0].size() / range) break;
      Nodes nodes = nesting_.below(root);
      for (const NodeId v : nodes) taken[v] = true;
      branches.emplace_back(task_, std::move(nodes), sizes);
    }
    return branches;
  }

  struct Job {
    const Branch* branch;
    Weight size;
    double work;
    Reordering result = {};
  };

  void cut(const std::vector<Branch>& branches, Effort effort) {
    constexpr double passes_a_try = 60;  // beyond this, another try gains more than a longer one
    constexpr double most_tries = 4;
    double area = 0;
    for (const Branch& branch : branches) area += branch.area;
    std::vector<Job> jobs;
    for (const Branch& branch : branches) {
      const double work = area > 0 ? effort.work * branch.area / area : 0;
      const double passes = work / pass_work(branch.graph);
      const Weight size = feasible_size(branch.task(task_.run, 0), branch.size() / ratio_);
      for (const NodeId v : branch.origins) ceilings_[v] = std::min(size, branch.size() - 1);
      if (passes < passes_a_cut / 4) continue;
      // A lone branch gets a try for each of two threads.
      const double least_tries = branches.size() == 1 ? 2 : 1;
      const auto tries =
          static_cast<int>(std::clamp(passes / passes_a_try, least_tries, most_tries));
      for (int i = 0; i < tries; ++i) jobs.push_back({&branch, size, work / tries});
    }
    task_.run.try_in_time([&, seed = random_.next()] {
      task_.run.parallel(jobs.size(), [&](std::size_t i, unsigned /*worker*/) {
        run(jobs[i], seed + i, effort.seconds * std::min(1.0, 2 * jobs[i].work / effort.work));
      });
    });
    std::ranges::stable_sort(jobs, std::greater<>(),
                             [](const Job& job) { return job.result.area; });
    for (const Job& job : jobs) {
      nesting_.offer(*job.branch, job.result);
      pace_.spend(job.work);
    }
  }

  /// Adds the work of reordering to the job's.
  void run(Job& job, std::uint64_t seed, double seconds) const {
    constexpr double temperature = 0.4;  // between what sparse and dense graphs like
    constexpr double cutting = 0.7;      // the rest is for the hierarchy
    const Branch& branch = *job.branch;
    const Task task = branch.task(task_.run, seed);
    const Effort effort = Effort{job.work, seconds} * cutting;
    const auto cut_from = [&](const Hierarchy& hierarchy) {
      return dismantled_by_cut(task, hierarchy, job.size, temperature, effort).nodes;
    };
    const Nodes pivot =
        shared_ != nullptr && branch.origins.size() == task_.graph.num_nodes()
            ? cut_from(*shared_)
            : cut_from(Hierarchy(task, task.costs.typical(branch.prefix(job.size)), job.size));
    Pace reordering({infinity}, task.run);
    job.result = around_pivot(task, branch, pivot, job.work, reordering);
    job.work += static_cast<double>(reordering.work());
  }

  const Task& task_;
  Nesting& nesting_;
  const Hierarchy* shared_;
  Random random_;
  Pace pace_;
  Nodes ceilings_;  // for each node, the size that its branch has been cut to
  double ratio_;    // of a branch's size to that of its parts
};

}  // namespace unknit::detail
