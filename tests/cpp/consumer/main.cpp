// Uses every documented name, and prints an answer for Python to compare with its own.
#include <filesystem>
#include <iostream>
#include <vector>

#include "released.hpp"

int main() {
  const unknit::Graph graph = unknit::generate::erdos_renyi(300, 3.5, /*seed=*/1);
  for (const unknit::NodeId node : unknit::dismantle(graph, 0.05).nodes) std::cout << node << '\n';
  const auto data = std::filesystem::path(__FILE__).parent_path() / "../../data";
  const unknit::ReadOptions options{.missing = unknit::Missing::drop};
  const auto lines = unknit::read_edge_list(data / "inputs/pypsa_lines.csv", options);
  const unknit::Tradeoff curve = unknit::tradeoff(graph, 4, {}, {.method = unknit::Greedy{}});
  const unknit::Options fed{.sources = std::vector<unknit::NodeId>{0, 1}};
  const unknit::Hardening plan = unknit::harden(graph, 1, 1, {}, fed);
  const auto listed =
      unknit::critical_nodes(graph, 1, {}, {.sources = fed.sources, .alternatives = 1});
  const unknit::Alternative& second = listed.alternatives.at(0);
  if (second.cut_off > listed.cut_off) return 1;
  unknit::Options spreading{.transmission =
                                unknit::chances(graph, {}, unknit::rate_for(graph, {}, 2))};
  for (const unknit::Method& method : std::vector<unknit::Method>{
           unknit::Strength{}, unknit::NetShield{}, unknit::Acquaintance{}}) {
    spreading.method = method;
    const unknit::Result found = unknit::critical_nodes(graph, 30, {}, spreading);
    const unknit::Plan doses{.nodes = found.nodes, .transmission = spreading.transmission};
    const unknit::Outbreak left = unknit::outbreak(graph, doses);
    if (left.curve.back() != found.objective || unknit::reproduction_number(graph, doses) >= 2)
      return 1;
  }
  const unknit::Served after = unknit::served(graph, {plan.before.nodes, {}, {}, fed.sources});
  if (after.cut_off != unknit::impacts(graph, fed)[plan.before.nodes.at(0)]) return 1;
  const unknit::Graph arrows =
      unknit::make_digraph(50, unknit::arcs(unknit::generate::directed_erdos_renyi(50, 3)));
  const unknit::Result cut =
      unknit::decycle(arrows, 2, {.method = unknit::Eades{}, .remove = unknit::Remove::edges});
  if (unknit::evaluate_plan(arrows, {.edges = cut.edges, .strong = true}).curve.back() != 1)
    return 1;
  return released::holds(data) && curve.at(3).nodes.size() == 3 && lines.graph.num_edges() > 0 ? 0
                                                                                               : 1;
}
