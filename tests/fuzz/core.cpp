// A libFuzzer target for the core's parsers; docs/architecture.md says how to run it.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "unknit/io/binary.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/io/numbers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace unknit;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const auto source = [&]() -> detail::Source {
    return [rest = bytes](char* out, std::size_t wanted) mutable {
      const std::size_t count = rest.copy(out, wanted);
      rest.remove_prefix(count);
      return count;
    };
  };
  detail::Run run({.threads = 1});
  try {
    if (bytes.starts_with(detail::binary_magic)) {
      const detail::Buffer<char> aligned(bytes.begin(), bytes.end());
      detail::view_binary({{aligned.data(), size}, {}}, run);
    }
    detail::read_numbers(source(), size, run);
    // A header may rightly ask for gigabytes, which would only slow the fuzzer down.
    const std::string_view after = bytes.substr(std::min(bytes.find(':'), size));
    if (std::ranges::count_if(after.substr(0, 40), detail::is_digit) > 6) return 0;
    const Graph graph = detail::read_edge_list(source(), size, {}, run).graph;
    Graph::view(graph.offsets(), graph.targets(), {}, {.threads = 1});
  } catch (const ReadError&) {
    return 0;
  }
  return 0;
}
