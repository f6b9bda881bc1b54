#include <iostream>
#include <unknit/unknit.hpp>

int main() {
  const unknit::Graph graph = unknit::generate::erdos_renyi(300, 3.5, /*seed=*/1);
  const unknit::Result result = unknit::dismantle(graph, 0.05);
  for (const unknit::NodeId node : result.nodes) std::cout << node << '\n';
  return unknit::evaluate(graph, result.nodes).largest_component <= 15 ? 0 : 1;
}
