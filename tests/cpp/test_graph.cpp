#include <array>
#include <string_view>

#include "check.hpp"
#include "unknit/io/write.hpp"

namespace unknit::detail {
namespace {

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

TEST(a_graph_built_on_many_threads_is_valid) {
  const Graph graph = generate::scale_free(100'000, 10, 2.2, 1, {.threads = 3});
  CHECK(Graph::view(graph.offsets(), graph.targets(), {}, {.threads = 3}).num_edges() == 500'000);
}

TEST(rows_are_the_sorted_distinct_arcs_however_the_edges_are_listed) {
  // Each is large enough for several ranges of nodes, and passes over the list.
  for (const NodeId n : {3U, 700U, 1U << 16, 300'001U}) {
    Random random(n);
    std::vector<Edge> edges;
    std::vector<std::pair<NodeId, NodeId>> arcs;
    while (edges.size() < 200'000) {
      const NodeId hub = random.below(2U) * (n - 1);
      const Edge edge{random.below(4) == 0 ? hub : random.below(n), random.below(n)};
      edges.insert(edges.end(), n % 2 == 0 ? 2 : 1, edge);
      if (edge.u != edge.v) arcs.insert(arcs.end(), {{edge.u, edge.v}, {edge.v, edge.u}});
    }
    std::ranges::sort(arcs);
    arcs.erase(std::unique(arcs.begin(), arcs.end()), arcs.end());
    Run run({.threads = 3});
    Dropped dropped;
    const Graph graph = build_graph(n, edges, run, dropped);
    std::vector<std::pair<NodeId, NodeId>> built;
    for (NodeId v = 0; v < n; ++v) {
      for (const NodeId w : graph.neighbors(v)) built.emplace_back(v, w);
    }
    CHECK(built == arcs);
    CHECK(std::cmp_equal(dropped.self_loops,
                         std::ranges::count_if(edges, [](Edge edge) { return edge.u == edge.v; })));
    CHECK(dropped.self_loops + dropped.repeated_edges + arcs.size() / 2 == edges.size());
  }
}

TEST(a_binary_graph_opens_whole_or_not_at_all) {
  const LabeledGraph kept =
      open_graph(std::filesystem::path(__FILE__).parent_path() / "../data/graph-v1.unknit");
  CHECK(kept.graph.num_edges() == 4 && kept.labels[2] == "=c");
  const auto file = std::make_shared<Buffer<char>>();
  Run run;
  const auto sink = [&](std::string_view piece) {
    file->insert(file->end(), piece.begin(), piece.end());
  };
  write_binary(kept.graph, kept.labels._data(), sink, run);
  const auto view = [&] { return view_binary({{file->data(), file->size()}, file}, run); };
  CHECK(view().labels[4] == "alone");
  for (char& byte : *file) {
    byte = static_cast<char>(~byte);
    CHECK(throws<ReadError>(view));
    byte = static_cast<char>(~byte);
  }
  CHECK(throws<ReadError>([] { open_graph("no such file"); }));
}

TEST(bad_graphs_are_refused) {
  CHECK(throws<std::invalid_argument>([] { make_graph(2, std::array{Edge{0, 2}}); }));
}

}  // namespace
}  // namespace unknit::detail
