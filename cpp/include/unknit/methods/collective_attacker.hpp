// Critical nodes within a hop limit by collective attackers (Purevsuren, Gombojav and Cui, 2022):
// groups of about sqrt(budget) nodes of the highest hop-limited betweenness. CA-greedy removes one
// group after another. CA-evo breeds sets whose genes are such groups; it has no mutation, and
// owes its variety to the noise of sampled betweenness.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/measures/betweenness.hpp"
#include "unknit/measures/hops.hpp"
#include "unknit/methods/greedy.hpp"
#include "unknit/steps/restore_cheapest.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit {

struct CAGreedy {
  std::optional<NodeId> samples = {};  ///< Estimate the betweenness from this many sources.
  operator Method() const;
};

struct CAEvo {
  NodeId population = 3;
  NodeId idle = 100;      ///< Stop after so many generations with no improvement.
  double chromosome = 2;  ///< Its length is this times sqrt(budget) log10(N), at least 5.
  double gene = 1;        ///< Its size is this times sqrt(budget).
  std::optional<NodeId> samples = {};  ///< Sources for the betweenness; by default half the nodes.
  operator Method() const;
};

namespace detail {

/// The hop-limited betweenness, for its cost, of each node that is not removed and has a neighbour.
/// A trace of the degree decides where no path has a node in its middle.
inline std::pair<Nodes, std::vector<double>> hop_scores(const Task& task,
                                                        std::span<const NodeId> removed,
                                                        NodeId hops, NodeId samples,
                                                        NodeId least_distance = 1) {
  const Run::Subtask quiet(task.run);
  Nodes nodes = other_nodes(task.graph, removed);
  const Graph rest = induced_subgraph(task.graph, nodes, task.run);
  Random random(task.seed, set_hash(removed));
  const std::vector<Weight> weights = picked(task.weights.values, nodes);
  std::vector<double> scores =
      betweenness(rest, hops, samples, random, task.run,
                  {.weights = {weights}, .least_distance = least_distance});
  std::size_t kept = 0;
  for (NodeId i = 0; i < rest.num_nodes(); ++i) {
    if (rest.degree(i) == 0 || task.costs.protects(nodes[i])) continue;
    scores[kept] = task.costs.per_cost(scores[i] + 1e-7 * rest.degree(i), nodes[i]);
    nodes[kept++] = nodes[i];
  }
  nodes.resize(kept);
  scores.resize(kept);
  return {std::move(nodes), std::move(scores)};
}

class Attackers {
 public:
  Attackers(const Task& task, double budget, NodeId hops, NodeId samples, double gene = 1)
      : task_(task),
        budget_(static_cast<std::size_t>(budget)),
        gene_size_(static_cast<std::size_t>(
            std::clamp(std::round(gene * std::sqrt(budget)), 1.0, budget))),
        hops_(hops),
        samples_(samples) {}

  std::size_t budget() const { return budget_; }
  std::size_t gene_size() const { return gene_size_; }

  /// Algorithm 1. Appends up to `count` nodes, no more than a gene holds, and returns them.
  Nodes extract(Nodes& removed, std::size_t count) {
    const auto [place, is_new] = known_.try_emplace(set_hash(removed));
    if (is_new) {
      const auto [nodes, scores] = hop_scores(task_, removed, hops_, samples_);
      for (const NodeId i : highest_first(scores, gene_size_, task_.seed, task_.run))
        place->second.push_back(nodes[i]);
    }
    Nodes gene = place->second;
    gene.resize(std::min(gene.size(), count));
    removed.insert(removed.end(), gene.begin(), gene.end());
    return gene;
  }

  /// Algorithms 2 and 3: brings a set to the budget, and returns the genes that this took. A
  /// surplus of L is settled by restoring 2L nodes and extracting L, though never more than one
  /// gene.
  std::vector<Nodes> repair(Nodes& removed) {
    std::vector<Nodes> genes;
    while (removed.size() < budget_) {
      if (task_.run.out_of_time()) {
        spend_on_hubs(task_, removed, static_cast<double>(budget_));
        return genes;
      }
      task_.run.advance(removed.size(), budget_);
      genes.push_back(extract(removed, gene_size_));
      if (genes.back().empty()) return genes;
    }
    const std::size_t again = std::min(removed.size() - budget_, gene_size_);
    if (again == 0) return genes;

    // Ties restore the node removed last. In a graph that is still connected nearly all nodes tie,
    // and the opposite rule gives back the best ones.
    Components components(task_.graph, removed, task_.run);
    std::vector<std::pair<std::uint64_t, NodeId>> harm;
    for (const NodeId v : removed) harm.emplace_back(pairs_joined(components, v), v);
    sort_few(harm, [](const auto& entry) { return ~entry.first; });
    for (std::size_t i = budget_ - again; i < harm.size(); ++i) components.restore(harm[i].second);
    std::erase_if(removed, [&](NodeId v) { return components.contains(v); });
    genes.push_back(extract(removed, again));
    return genes;
  }

 private:
  const Task& task_;
  std::size_t budget_;
  std::size_t gene_size_;
  NodeId hops_;
  NodeId samples_;
  std::map<std::uint64_t, Nodes> known_;  // a small population meets the same sets again and again
};

class AttackerEvolution {
 public:
  AttackerEvolution(const Task& task, double budget, NodeId hops, const CAEvo& options)
      : task_(task),
        options_(options),
        hops_(hops),
        length_(static_cast<std::size_t>(
            std::max(5.0, std::round(options.chromosome * std::sqrt(budget) *
                                     std::log10(task.graph.num_nodes()))))),
        attackers_(task, budget, hops, options.samples.value_or(task.graph.num_nodes() / 2),
                   options.gene),
        random_(task.seed) {}

  Nodes run() {
    const Run::Subtask quiet(task_.run);
    Nodes greedy;
    std::vector<Nodes> first = attackers_.repair(greedy);
    task_.run.try_in_time([&] {
      admit(greedy, std::move(first));
      collect_elite();
      for (NodeId i = 0; i < options_.population && !task_.run.stopping(); ++i) breed(elite_);
      select();
      for (NodeId idle = 0;
           idle < options_.idle && people_[0].pairs > 0 && !task_.run.stopping();) {
        const std::uint64_t before = people_[0].pairs;
        const std::size_t parents = people_.size();
        for (NodeId i = 0; i < options_.population && !task_.run.stopping(); ++i) {
          std::vector<Nodes> pool = people_[random_.below(parents)].genes;
          const auto& other = people_[random_.below(parents)].genes;
          pool.insert(pool.end(), other.begin(), other.end());
          breed(pool);
        }
        select();
        idle = people_[0].pairs < before ? 0 : idle + 1;
      }
    });
    select();
    return people_.empty() ? greedy : people_[0].nodes;
  }

 private:
  struct Individual {
    std::uint64_t pairs;
    std::uint64_t hash;
    Nodes nodes;
    std::vector<Nodes> genes;
  };

  /// The paper collects genes "until the network becomes small enough"; here, twice the budget.
  void collect_elite() {
    for (Nodes removed; removed.size() < 2 * attackers_.budget() && !task_.run.stopping();) {
      Nodes gene = attackers_.extract(removed, attackers_.gene_size());
      if (gene.empty()) break;
      elite_.push_back(std::move(gene));
    }
  }

  void breed(const std::vector<Nodes>& pool) {
    std::vector<Nodes> genes;
    for (std::size_t i = 0; i < length_ && !pool.empty(); ++i)
      genes.push_back(pool[random_.below(pool.size())]);
    Nodes nodes;
    std::vector<bool> chosen(task_.graph.num_nodes());
    for (const Nodes& gene : genes) {
      for (const NodeId v : gene) {
        if (!chosen[v]) nodes.push_back(v);
        chosen[v] = true;
      }
    }
    for (Nodes& gene : attackers_.repair(nodes)) genes.push_back(std::move(gene));
    admit(std::move(nodes), std::move(genes));
  }

  void admit(Nodes nodes, std::vector<Nodes> genes) {
    const std::uint64_t hash = set_hash(nodes);
    if (std::ranges::count(people_, hash, &Individual::hash) != 0) return;
    if (!pairs_.contains(hash))
      pairs_.emplace(hash, pairs_within(task_.graph, nodes, hops_, task_.run));
    task_.run.record_best(static_cast<double>(pairs_[hash]));
    std::ranges::sort(genes);
    genes.erase(std::unique(genes.begin(), genes.end()), genes.end());
    people_.push_back({pairs_[hash], hash, std::move(nodes), std::move(genes)});
  }

  void select() {
    sort_few(people_, [](const Individual& one) { return one.pairs; });
    people_.resize(std::min<std::size_t>(people_.size(), options_.population));
  }

  const Task& task_;
  const CAEvo& options_;
  NodeId hops_;
  std::size_t length_;
  Attackers attackers_;
  Random random_;
  std::vector<Nodes> elite_;
  std::vector<Individual> people_;
  std::map<std::uint64_t, std::uint64_t> pairs_;
};

inline Nodes attack_greedily(const Task& task, double budget, NodeId hops, NodeId samples) {
  Nodes nodes;
  Attackers(task, budget, hops, samples).repair(nodes);
  return nodes;
}

}  // namespace detail

inline CAGreedy::operator Method() const {
  detail::require_option(samples != 0U, "samples must be at least 1");
  return Method({.name = "ca_greedy",
                 .critical_within = [*this](const detail::Task& task, double budget, NodeId hops) {
                   return detail::attack_greedily(task, budget, hops, samples.value_or(0));
                 }});
}

inline CAEvo::operator Method() const {
  detail::require_option(samples != 0U, "samples must be at least 1");
  detail::require_option(population >= 1 && idle >= 1, "population and idle must be at least 1");
  detail::require_option(chromosome > 0 && chromosome <= 100 && gene > 0 && gene <= 100,
                         "chromosome and gene must be above 0 and at most 100");
  return Method({.name = "ca_evo",
                 .critical_within = [*this](const detail::Task& task, double budget, NodeId hops) {
                   return detail::AttackerEvolution(task, budget, hops, *this).run();
                 }});
}

}  // namespace unknit
