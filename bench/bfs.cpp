// Prints the seconds that a plain breadth-first search takes over every component of a binary
// graph.
#include <chrono>
#include <cstddef>
#include <iostream>
#include <unknit/unknit.hpp>
#include <vector>

int main(int count, char** arguments) {
  if (count != 2) return 2;
  const unknit::Graph graph = unknit::open_graph(arguments[1]).graph;
  const auto began = std::chrono::steady_clock::now();
  std::vector<bool> seen(graph.num_nodes());
  std::vector<unknit::NodeId> queue;
  queue.reserve(graph.num_nodes());
  std::size_t done = 0;
  for (unknit::NodeId root = 0; root < graph.num_nodes(); ++root) {
    if (!seen[root]) queue.push_back(root);
    for (seen[root] = true; done < queue.size(); ++done) {
      for (const unknit::NodeId w : graph.neighbors(queue[done])) {
        if (!seen[w]) queue.push_back(w);
        seen[w] = true;
      }
    }
  }
  std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return done == graph.num_nodes() ? 0 : 1;
}
