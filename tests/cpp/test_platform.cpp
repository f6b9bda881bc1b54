// What differs between operating systems and their libraries.
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "check.hpp"

namespace unknit::detail {
namespace {

/// No one code page has all the letters of its name.
class Folder {
 public:
  Folder() { std::filesystem::create_directory(path_); }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  std::filesystem::path operator/(const char* name) const { return path_ / name; }

 private:
  std::filesystem::path path_ =
      (std::filesystem::temp_directory_path() / u8"r\u00e9seau-\u7f51\u7edc-") +=
      std::to_string(std::random_device()());
};

const std::filesystem::path saved_graph =
    std::filesystem::path(__FILE__).parent_path() / "../data/graph-v1.unknit";

TEST(a_path_need_not_be_ascii) {
  const Folder folder;
  std::ofstream(folder / "edges.txt", std::ios::binary) << "1 2\r\n# \x1a\r\n2 3\r\n3 4\r\n";
  CHECK(unknit::read_edge_list(folder / "edges.txt").graph.num_edges() == 3);
  std::string message;
  try {
    open_graph(folder / "missing");
  } catch (const ReadError& error) {
    message = error.what();
  }
  CHECK(message.find("r\xc3\xa9seau-\xe7\xbd\x91") != std::string::npos);
}

TEST(an_open_graph_outlives_its_file) {
  const Folder folder;
  std::filesystem::copy_file(saved_graph, folder / "graph");
  const LabeledGraph opened = open_graph(folder / "graph");
  CHECK(std::filesystem::remove(folder / "graph"));
  std::ofstream(folder / "graph") << "something else";
  CHECK(opened.graph.num_edges() > 0);
  CHECK(std::ranges::equal(opened.graph.targets(), open_graph(saved_graph).graph.targets()));
}

TEST(a_mapping_has_the_bytes_of_its_file) {
  const Folder folder;
  std::ofstream(folder / "bytes", std::ios::binary) << "one\r\ntwo";
  CHECK(map_bytes(folder / "bytes", 8).bytes == "one\r\ntwo");
  CHECK(throws<std::system_error>([&] { map_bytes(folder / "missing", 8); }));
}

TEST(edges_come_back_from_a_scratch_file) {
  ScratchFile file;
  std::vector<Edge> edges{{10, 13}, {26, 7}};  // line ends, and what ends a text on Windows
  const auto place = file.append(edges);
  edges = {{}, {}};
  CHECK(place && file.read(*place, edges));
  CHECK(edges[0].u == 10 && edges[0].v == 13 && edges[1].u == 26 && edges[1].v == 7);
}

TEST(the_size_of_memory_is_known_and_guards_a_hopeless_job) {
  CHECK(memory().available > 0 && memory().total < std::uint64_t{1} << 50);
  CHECK(throws<OutOfMemory>([] { generate::erdos_renyi(1'000'000'000, 1e5); }));
}

TEST(what_a_product_loses_is_found_exactly) {
  Random random(1);
  for (int i = 0; i < 10'000; ++i) {
    const std::uint64_t a = random.next() >> 11;
    const std::uint64_t b = random.next() >> 53;
    const auto rounded =
        static_cast<std::uint64_t>(static_cast<double>(a) * static_cast<double>(b));
    const auto lost = static_cast<std::int64_t>(a * b - rounded);
    CHECK(product_error(static_cast<double>(a), static_cast<double>(b)) ==
          static_cast<double>(lost));
  }
  CHECK(product_error(0x1.0000000000001p1000, 0x1.0000000000001p0) == 0x1p896);
}

}  // namespace
}  // namespace unknit::detail
