#include <array>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>
#include <string>

#include "check.hpp"

namespace unknit::detail {
namespace {

const std::filesystem::path inputs =
    std::filesystem::path(__FILE__).parent_path() / "../data/inputs";

TEST(a_file_is_read_right_or_refused) {
  std::ifstream expected(inputs / "expected.tsv");
  std::set<std::string> read;
  std::string misread;
  std::string line;
  std::getline(expected, line);
  while (std::getline(expected, line)) {
    std::string file;
    std::string must;
    std::size_t nodes = 0;
    std::size_t edges = 0;
    std::istringstream(line) >> file >> must >> nodes >> edges;
    Graph graph;
    if (throws<ReadError>([&] { graph = unknit::read_edge_list(inputs / file).graph; })) continue;
    read.insert(file);
    if (graph.num_nodes() != nodes || graph.num_edges() != edges) misread += " " + file;
  }
  check_that(misread.empty(), misread.c_str(), __LINE__);
  for (const char* file : {"contacts_tij_header.csv", "r_write_table.txt", "r_write_csv_names.csv",
                           "pypsa_lines.csv", "pandas_to_csv.csv", "weight-semi.csv"}) {
    CHECK(read.contains(file));
  }
}

TEST(a_matrix_is_no_edge_list) {
  CHECK(throws<ReadError>([] { read_string(",a,b,c\na,0,2,3\nb,2,0,0\nc,3,0,0\n"); }));
  CHECK(throws<ReadError>([] { read_string("0 1 0 1\n1 0 1 0\n0 1 0 0\n1 0 0 0\n"); }));
}

TEST(options_choose_the_rows_the_columns_and_the_kinds_of_node) {
  const auto read = [](const char* file, const ReadOptions& options) {
    return unknit::read_edge_list(inputs / file, options).graph;
  };
  CHECK(read("string_links.txt", {.where = {"combined_score >= 700"}}).num_edges() == 15);
  CHECK(read("routes.dat", {.columns = {{std::size_t{2}, std::size_t{4}}}}).num_nodes() == 13);
  CHECK(read("two_mode.csv", {.bipartite = true}).num_nodes() == 9);
  CHECK(throws<ReadError>([&] { read("no such file", {}); }));
}

TEST(ends_that_mark_gaps_are_refused_or_dropped) {
  const std::string text = "source,target\nann,bob\nbob,NA\ncy,NA\ncy,ann\n";
  CHECK(throws<ReadError>([&] { read_string(text); }));
  CHECK(read_string(text, {.missing = Missing::drop}).graph.num_edges() == 2);
  CHECK(read_string(text, {.missing = Missing::keep}).graph.num_edges() == 4);
}

TEST(minus_one_marks_a_gap_unless_other_ids_are_negative) {
  const std::string text = "node,parent\n1,-1\n2,1\n3,-1\n4,3\n";
  CHECK(throws<ReadError>([&] { read_string(text); }));
  CHECK(read_string(text, {.missing = Missing::drop}).graph.num_edges() == 2);
  CHECK(read_string(text + "-2,4\n").graph.num_edges() == 5);
}

TEST(a_long_table_of_nearly_all_pairs_or_of_two_kinds_needs_where) {
  std::string square = "source,target,weight\n";
  std::string two_kinds = square;
  for (int u = 0; u < 8; ++u) {
    for (int v = 0; v < 8; ++v) {
      const std::string rest = std::to_string(v) + (u + 1 == v ? ",1\n" : ",0\n");
      if (u < v && v - u < 7) square += "n" + std::to_string(u) + ",n" + rest;
      two_kinds += "bee" + std::to_string(u) + ",plant" + rest;
    }
  }
  for (const std::string& text : {square, two_kinds}) {
    CHECK(throws<ReadError>([&] { read_string(text); }));
    CHECK(read_string(text, {.where = {"weight != 0"}}).graph.num_edges() == 7);
  }
}

TEST(utf16_gives_labels_in_utf8) {
  for (const bool is_big : {false, true}) {
    std::string text;
    for (const char16_t unit : std::u16string(u"\ufeffZo\u00eb \U0001f600\nZo\u00eb b\n")) {
      for (const int shift : {is_big ? 8 : 0, is_big ? 0 : 8})
        text += static_cast<char>(unit >> shift);
    }
    const LabeledGraph read = read_string(text);
    CHECK(read.labels[0] == "Zo\xc3\xab" && read.labels[1] == "\xf0\x9f\x98\x80");
  }
}

#ifdef UNKNIT_WITH_ZLIB
TEST(gzip_is_read_to_its_end_or_refused) {
  const auto path = std::filesystem::temp_directory_path() / "unknit-test-read.gz";
  for (const char* mode : {"wb", "ab"}) {  // two members
    gzFile file = gzopen(path.string().c_str(), mode);
    for (int v = 1; v <= 50'000; ++v)
      gzputs(file, (mode[0] + (" n" + std::to_string(v)) + "\n").c_str());
    gzclose(file);
  }
  CHECK(unknit::read_edge_list(path).graph.num_edges() == 100'000);
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - 5);
  CHECK(throws<ReadError>([&] { unknit::read_edge_list(path); }));
  std::filesystem::remove(path);
}
#endif

TEST(a_text_of_many_blocks_is_read_on_many_threads) {
  std::string text;
  for (int i = 0; i < 100'000; ++i) text += std::to_string(i + 10'000) + " 1234567\n";
  const LabeledGraph star = read_string(text + "last 1234567\n");
  CHECK(star.graph.degree(1) == 100'001 && star.labels[100'001] == "last");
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
