// Branch and reduce for decycling. A node of the highest degree for its cost is taken, or else kept
// (Cao, 2018; Iwata and Kobayashi, 2021), and each branch is reduced and bounded. Where a branch
// falls into pieces, each but the largest is solved first, as a job of its own.
//
// The stacks are explicit, so the search can be left and taken up again.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/rounding.hpp"
#include "unknit/search/proving/cycle_bounds.hpp"
#include "unknit/search/proving/cycle_rules.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

class CycleBranching {
 public:
  /// The graph's costs are in the rounding's steps. `costs` are the true ones, by origin.
  CycleBranching(Multigraph graph, const Costs& costs, Rounding rounding)
      : costs_(&costs), rounding_(rounding) {
    begin_job(std::move(graph), infinity);
  }

  bool is_done() const { return jobs_.size() == 1 && jobs_[0].open.empty(); }

  /// By origin. None until an answer is found or offered.
  std::optional<Nodes> best() const {
    const std::optional<Subproblem>& found = jobs_[0].best;
    return found ? std::optional(found->taken) : std::nullopt;
  }

  /// Takes an answer, by origin.
  void offer(Nodes nodes) {
    double cost = 0;
    for (const NodeId v : nodes) cost += rounding_.in_steps((*costs_)(v));
    offer(jobs_[0], {{}, std::move(nodes), cost});
  }

  /// In steps.
  double lower_bound() const {
    const std::optional<Subproblem>& found = jobs_[0].best;
    double least = found ? found->cost : infinity;
    for (const Branch& branch : jobs_[0].open) least = std::min(least, branch.bound);
    return least;
  }

  void search(Pace& pace, Run& run) {
    Tools tools{CycleRules(run), CycleBound(run), {}, {}};
    while (!is_done() && pace.still_going()) {
      Job& job = jobs_.back();
      if (job.open.empty()) {
        end_job();
      } else if (Branch& top = job.open.back(); rounding_.at_least(top.bound) >= job.limit) {
        job.open.pop_back();
      } else if (!top.pieces.empty()) {
        Piece piece = std::move(top.pieces.back());
        top.pieces.pop_back();
        double limit = job.limit + rounding_.doubt(job.limit) - top.cost - top.own_bound;
        for (const Piece& other : top.pieces) limit -= other.bound;
        begin_job(std::move(piece.graph), limit);
      } else {
        pace.spend(passes_a_branch * (top.graph.pass_work() + 20));
        expand(job, tools);
      }
    }
  }

 private:
  static constexpr double passes_a_branch = 4;

  struct Piece {
    Multigraph graph;
    double bound;
  };
  struct Branch : Subproblem {
    double bound = 0;                // on all that it leads to
    std::vector<Piece> pieces = {};  // to be solved before its own graph,
    double own_bound = 0;            // which costs at least this
  };
  struct Job {
    double limit;  // only answers below it matter
    std::optional<Subproblem> best = {};
    std::vector<Branch> open = {};
  };
  struct Tools {
    CycleRules rules;
    CycleBound bound;
    BlockFinder blocks;
    Nodes places;
  };

  void begin_job(Multigraph graph, double limit) {
    jobs_.push_back({limit});
    jobs_.back().open.push_back({{std::move(graph)}});
  }

  void end_job() {
    const std::optional<Subproblem> best = std::move(jobs_.back().best);
    jobs_.pop_back();
    std::vector<Branch>& open = jobs_.back().open;
    if (!best) return open.pop_back();
    open.back().taken.insert(open.back().taken.end(), best->taken.begin(), best->taken.end());
    open.back().cost += best->cost;
  }

  void offer(Job& job, Subproblem answer) const {
    if (answer.cost >= job.limit) return;
    if (job.best && !is_cheaper(*costs_, answer.taken, job.best->taken)) return;
    job.limit = std::min(job.limit, answer.cost + rounding_.doubt(answer.cost));
    job.best = std::move(answer);
  }

  /// Replaces the last branch by those that it leads to. If it is abandoned, that one stays.
  void expand(Job& job, Tools& tools) const {
    Branch& branch = job.open.back();
    if (!tools.rules.reduce(branch)) return job.open.pop_back();
    std::vector<Piece> pieces;
    tools.places.resize(std::max<std::size_t>(tools.places.size(), branch.graph.size()), no_node);
    const auto add = [&](std::span<const NodeId> nodes) {
      pieces.push_back({branch.graph.induced(nodes, tools.places), 0});
    };
    tools.blocks.split(branch.graph, add, [](std::span<const NodeId> /*side*/) {});
    if (pieces.empty()) {
      offer(job, {{}, std::move(branch.taken), branch.cost});
      return job.open.pop_back();
    }
    sort_few(pieces, [](const Piece& piece) { return piece.graph.size(); });
    const double rounded_up = rounding_.is_whole() ? 0.999 : 0;
    double sum = branch.cost;
    double unrounded = 0;  // with the largest piece's bound as its surpluses know it
    for (Piece& piece : pieces) {
      const double bound = tools.bound.of(piece.graph, job.limit - sum - rounded_up);
      unrounded = sum + bound;
      sum += piece.bound = rounding_.at_least(bound);
      if (sum >= job.limit) return job.open.pop_back();
    }
    branch.bound = std::max(branch.bound, sum);
    branch.graph = std::move(pieces.back().graph);
    branch.own_bound = pieces.back().bound;
    pieces.pop_back();
    std::ranges::reverse(pieces);
    branch.pieces = std::move(pieces);

    bool has_changed = !branch.pieces.empty();
    Multigraph& graph = branch.graph;
    for (NodeId v = 0; v < graph.size(); ++v) {
      if (graph.is_kept(v) || rounding_.at_least(unrounded + tools.bound.surplus(v)) < job.limit)
        continue;
      graph.keep(v);
      has_changed = true;
    }
    if (has_changed) return;
    const NodeId v = choice(graph);
    Branch without = branch;
    without.take(v);
    graph.keep(v);
    job.open.push_back(std::move(without));
  }

  static NodeId choice(const Multigraph& graph) {
    std::pair<double, NodeId> best(-1, 0);
    for (NodeId v = 0; v < graph.size(); ++v) {
      if (graph.is_kept(v)) continue;
      const double pull = graph.degree(v) - 1 + graph.num_doubles(v) / 2.0;
      best = std::max(best, {pull / graph.cost(v), v});
    }
    return best.second;
  }

  const Costs* costs_;
  Rounding rounding_;
  std::vector<Job> jobs_;
};

}  // namespace unknit::detail
