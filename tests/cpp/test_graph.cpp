#include <array>
#include <string_view>

#include "check.hpp"

namespace unknit::detail {
namespace {

LabeledGraph read_string(std::string_view text) {
  Run run({.threads = 3});
  const auto source = [&](char* out, std::size_t size) {
    const std::size_t count = text.copy(out, size);
    text.remove_prefix(count);
    return count;
  };
  return read_edge_list(source, 0, {}, run);
}

TEST(generated_graphs_are_valid_and_survive_being_written) {
  for (const Graph& graph : sample_graphs(10'000)) {
    CHECK(Graph::view(graph.offsets(), graph.targets()).num_edges() == graph.num_edges());
    std::string text;
    Run run;
    write_edge_list(graph, [&](std::string_view piece) { text += piece; }, run);
    const Graph copy = read_string(text).graph;
    CHECK(std::ranges::equal(copy.offsets(), graph.offsets()));
    CHECK(std::ranges::equal(copy.targets(), graph.targets()));
  }
}

TEST(bad_graphs_are_refused) {
  CHECK(throws<std::invalid_argument>([] { make_graph(2, std::array{Edge{0, 2}}); }));
  CHECK(throws<ReadError>([] { unknit::read_edge_list("no such file"); }));
}

TEST(scraps_of_text_give_a_valid_graph_or_a_read_error) {
  const std::array scraps{"1",  "23456789", "-",    "a",     " ",           "\t", ",",
                          ";",  "\"",       "\n",   "\n",    "\r",          "#",  ".0",
                          "to", "source",   "\xff", "1 2\n", "# Nodes: 3\n"};
  Random random(1);
  int graphs = 0;
  for (int round = 0; round < 100; ++round) {
    std::string text;
    for (int i = random.below(30); i > 0; --i) text += scraps[random.below(scraps.size())];
    if (throws<ReadError>([&] { read_string(text); })) continue;
    const Graph graph = read_string(text).graph;
    CHECK(Graph::view(graph.offsets(), graph.targets()).num_nodes() == graph.num_nodes());
    ++graphs;
  }
  CHECK(graphs > 2);
}

}  // namespace
}  // namespace unknit::detail
