// Nested dissection of an order: cuts the largest branches, then those below them, and so on. Each
// gets its share of the area as its share of the effort, so the first cuts get the most.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/cutting/fit_edges.hpp"
#include "unknit/search/refining/nesting.hpp"

namespace unknit::detail {

class Dissector {
 public:
  /// Fewer passes over a branch than this do not pay for its hierarchy and its reordering.
  static constexpr double passes_a_cut = 25;

  /// How the ratio of a branch's size to its parts' is chosen. One of many dissections can draw it.
  enum class Ratio : std::uint8_t { drawn, safe };

  Dissector(const Task& task, Nesting& nesting, Effort effort, Ratio ratio)
      : task_(task),
        nesting_(nesting),
        random_(task.seed),
        pace_(effort, task.run),
        ceilings_(task.num_choices(), max_nodes) {
    // Halving is best on most graphs, but takes many levels. With less effort each cut goes deeper.
    constexpr double least_ratio = 1.2;
    constexpr double most_ratio = 3;
    constexpr double safe_ratio = 2;  // seldom far off; low ones lose a third on grids
    constexpr double levels_to_halve = 3;
    const double levels = effort.work / (passes_a_cut * pass_work(task.graph));
    const double drawn = least_ratio * rough_power(most_ratio / least_ratio, random_.uniform());
    ratio_ = (ratio == Ratio::drawn ? drawn : safe_ratio) * std::max(1.0, levels_to_halve / levels);
  }

  /// `seeks_walls` says that the first cut may be thin.
  void dissect(bool seeks_walls) {
    constexpr double level_share = 0.27;  // about its share of the area, from this level down
    constexpr double deeper = 1.15;       // lower levels matter less, and can be taken faster
    constexpr double overhead = 4;        // passes, to list the branches
    const double pass = pass_work(task_.graph);
    for (bool is_first = true; pace_.going(); ratio_ *= deeper, is_first = false) {
      const Effort left = pace_.left();
      const std::vector<Branch> branches = largest_branches();
      if (branches.empty()) return;
      if (seeks_walls && !is_first)
        ratio_ = std::max(ratio_, ratio_to_finish(branches[0].size(), left.work / pass));
      const Effort level = left.at_most(std::max(level_share * left.work, passes_a_cut * pass));
      seeks_walls = cut(branches, level, seeks_walls);
      pace_.spend(overhead * pass);
    }
  }

 private:
  /// The ratio at which the levels that these passes pay for bring walls down to small parts.
  static double ratio_to_finish(double size, double passes) {
    constexpr double greedy_size = 5000;   // on a mesh, greedy orders of larger parts lose much
    constexpr double passes_a_level = 60;  // with the ordering of its parts
    return rough_power(size / greedy_size, std::min(passes_a_level / passes, 1.0));
  }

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

  /// A network's narrow places are at its own sizes, so tries at walls raise the ratio to a power.
  struct Try {
    double power;
    bool needs_walls;  // so deep that a thick cut would skip the sizes that matter most
  };
  static constexpr std::array<Try, 4> tries_at_walls{
      {{1, false}, {2.5, true}, {0.7, false}, {1.3, false}}};

  /// One try at cutting a branch.
  struct Job {
    const Branch* branch;
    Weight size;
    bool needs_walls;
    double work;
    std::shared_ptr<const Cutter> cutter = {};  // which the tries of a branch share
    std::optional<Pivot> pivot = {};
    bool found_walls = false;
    bool is_thin = false;
    Reordering result = {};

    double sparsity() const { return pivot ? pivot->sparsity() : infinity; }
  };

  /// What a branch is to be cut to, where `least` is the least that it can be.
  Weight planned_size(const Branch& branch, Weight least, double power = 1) const {
    return std::max(least, static_cast<Weight>(branch.size() / rough_power(ratio_, power)));
  }

  std::vector<Job> plan(const std::vector<Branch>& branches, const Nodes& least_sizes, double work,
                        bool seeks_walls) const {
    constexpr double passes_a_try = 60;  // beyond this, another try gains more than a longer one
    double area = 0;
    for (const Branch& branch : branches) area += branch.area;
    std::vector<Job> jobs;
    for (std::size_t i = 0; i < branches.size(); ++i) {
      const Branch& branch = branches[i];
      const double share = area > 0 && area < infinity ? work * (branch.area / area) : 0;
      const double passes = share / pass_work(branch.graph);
      if (passes < passes_a_cut / 4) continue;
      // A lone branch gets a try for each of two threads.
      const double least_tries = branches.size() == 1 ? 2 : 1;
      const double tries =
          std::floor(std::clamp<double>(passes / passes_a_try, least_tries, tries_at_walls.size()));
      for (std::size_t turn = 0; turn < static_cast<std::size_t>(tries); ++turn) {
        const auto [power, needs_walls] =
            tries_at_walls[seeks_walls               ? turn
                           : task_.links && turn > 0 ? std::min<std::size_t>(turn + 1, 3)
                                                     : 0];
        jobs.push_back(
            {&branch, planned_size(branch, least_sizes[i], power), needs_walls, share / tries});
      }
    }
    return jobs;
  }

  /// If a branch's sparsest try found walls, it alone goes on. Returns whether the first one's did.
  static bool choose(std::vector<Job>& jobs) {
    constexpr double far_sparser = 0.7;  // than the next try: a narrow place, however wide
    std::ranges::stable_sort(jobs, {},
                             [](const Job& job) { return std::pair(job.branch, job.sparsity()); });
    for (std::size_t i = 1; i < jobs.size(); ++i) {
      Job& job = jobs[i - 1];
      job.found_walls |= job.is_thin && job.branch == jobs[i].branch &&
                         job.sparsity() < far_sparser * jobs[i].sparsity();
    }
    for (std::size_t i = 0, first = 0; i < jobs.size(); ++i) {
      if (jobs[i].branch != jobs[first].branch) first = i;
      if (jobs[first].found_walls ? i != first : jobs[i].needs_walls) jobs[i].pivot.reset();
    }
    return !jobs.empty() && jobs[0].found_walls;
  }

  void set_ceiling(const Branch& branch, Weight size) {
    for (const NodeId v : branch.origins) ceilings_[v] = std::min(size, branch.size() - 1);
  }

  /// Returns whether it found walls in the largest branch that was worth a try.
  bool cut(const std::vector<Branch>& branches, Effort effort, bool seeks_walls) {
    Nodes least_sizes;
    for (const Branch& branch : branches)
      least_sizes.push_back(least_max_size(branch.task(task_.run, 0)));
    std::vector<Job> jobs = plan(branches, least_sizes, effort.work, seeks_walls);
    const auto for_jobs = [&, seed = random_.next()](std::size_t begin, std::size_t end,
                                                     auto step) {
      task_.run.parallel(end - begin, [&](std::size_t turn, unsigned /*worker*/) {
        const std::size_t i = begin + turn;
        Pace ordering({infinity}, task_.run);
        step(jobs[i], jobs[i].branch->task(task_.run, seed + i), ordering);
        jobs[i].work += static_cast<double>(ordering.work());
      });
    };
    const auto find_pivot = [&](Job& job, const Task& task, Pace& ordering) {
      const double seconds = effort.seconds * std::min(1.0, 2 * job.work / effort.work);
      constexpr double soft = 0.1;              // no size need be met
      constexpr double temperature = 0.35;      // between what sparse and dense graphs like
      constexpr double after_coarsening = 0.7;  // the rest is for the hierarchy
      const Nodes nodes =
          job.cutter
              ->cut(task,
                    {.max_size = job.size, .stiffness = task.links ? soft : Restraint().stiffness},
                    false, temperature, Effort{job.work, seconds} * after_coarsening)
              .nodes;
      job.pivot.emplace(task, *job.branch, nodes, ordering);
      job.is_thin = job.cutter->is_thin(nodes, job.size);
      job.found_walls = is_few_walls(task, nodes, job.size);
      job.cutter.reset();
    };
    // A level is this deep only in the hope of walls. If the largest branches have none, their area
    // dwarfs what walls could save in the rest. Those are skipped, but charged, to end sooner.
    constexpr double deep = 8;
    const std::size_t pilots =
        seeks_walls && ratio_ > deep ? std::min<std::size_t>(jobs.size(), 2) : jobs.size();
    bool found_walls = false;
    task_.run.try_in_time([&] {
      make_cutters(jobs, pilots);
      for_jobs(0, pilots, find_pivot);
      if (std::ranges::any_of(jobs, &Job::is_thin)) {
        make_cutters(jobs, jobs.size());
        for_jobs(pilots, jobs.size(), find_pivot);
      }
      found_walls = choose(jobs);
      // A job that is left alone then has all the threads.
      for (const Job& job : jobs) pace_.spend(job.pivot ? 0 : job.work);
      std::erase_if(jobs, [](const Job& job) { return !job.pivot; });
      for_jobs(0, jobs.size(), [](Job& job, const Task& task, Pace& ordering) {
        job.result = std::move(*job.pivot).with_the_rest(task, *job.branch, ordering);
      });
    });
    for (std::size_t i = 0; i < branches.size(); ++i)
      set_ceiling(branches[i], planned_size(branches[i], least_sizes[i]));
    std::ranges::stable_sort(jobs, std::greater<>(),
                             [](const Job& job) { return job.result.area; });
    for (const Job& job : jobs) {
      if (job.pivot && nesting_.offer(*job.branch, job.result))
        set_ceiling(*job.branch, job.pivot->largest());
      pace_.spend(job.work);
    }
    return found_walls;
  }

  /// For the jobs before `end` that have none, and the other tries of their branches.
  void make_cutters(std::vector<Job>& jobs, std::size_t end) {
    std::vector<std::span<Job>> tries;
    for (auto first = jobs.begin(); first != jobs.end();) {
      const auto last = std::find_if(first, jobs.end(),
                                     [&](const Job& job) { return job.branch != first->branch; });
      if (!last[-1].cutter && !last[-1].pivot &&
          first < jobs.begin() + static_cast<std::ptrdiff_t>(end))
        tries.emplace_back(first, last);
      first = last;
    }
    task_.run.parallel(tries.size(),
                       [&, seed = random_.next()](std::size_t i, unsigned /*worker*/) {
                         const Branch& branch = *tries[i][0].branch;
                         const Task task = branch.task(task_.run, seed + i);
                         const std::shared_ptr<const Cutter> cutter =
                             cutter_for(task, task.costs.typical(branch.prefix(tries[i][0].size)),
                                        std::ranges::max_element(tries[i], {}, &Job::size)->size);
                         for (Job& job : tries[i]) job.cutter = cutter;
                       });
  }

  const Task& task_;
  Nesting& nesting_;
  Random random_;
  Pace pace_;
  Nodes ceilings_;  // for each node, the size that its branch has been cut to
  double ratio_;    // of a branch's size to that of its parts
};

}  // namespace unknit::detail
