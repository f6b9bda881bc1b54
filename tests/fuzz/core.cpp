// A libFuzzer target for the core's parsers; docs/architecture.md says how to run it.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "unknit/io/binary.hpp"
#include "unknit/io/column.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/io/fields.hpp"
#include "unknit/io/gml.hpp"
#include "unknit/io/numbers.hpp"
#include "unknit/io/table.hpp"
#include "unknit/io/xml.hpp"

/// The input's size picks the options, and what follows its last # may serve as a `where`.
static unknit::ReadOptions options_for(std::string_view bytes) {
  unknit::ReadOptions options;
  const std::size_t choice = bytes.size() % 8;
  if (choice == 2 || choice == 3) options.where.emplace_back(bytes.substr(bytes.rfind('#') + 1));
  if (choice == 3 || choice == 4) options.bipartite = true;
  if (choice == 6) options.missing = unknit::Missing::drop;
  if (choice == 5) options.header = true;
  return options;
}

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
    const auto text = [&] { return detail::open_text(detail::Input(source())); };
    if (bytes.starts_with('<') || bytes.starts_with("graph")) {
      detail::Outline outline(run);
      (bytes[0] == '<' ? detail::read_xml : detail::read_gml)(bytes, size, outline);
      return 0;
    }
    if (bytes.starts_with('*')) {
      detail::read_fields(text(), static_cast<detail::Parting>(size % 3), run);
      return 0;
    }
    if (size % 8 == 0) detail::read_numbers(text(), run);
    if (size % 8 == 1 || size % 8 == 7) {
      detail::TableOptions options;
      if (size % 8 == 1) options.knows = [](std::string_view cell) { return cell.size() % 3 == 1; };
      const detail::ColumnNumbers numbers(detail::read_table(text(), options, run).cells.data(),
                                          ';');
    }
    // A header may rightly ask for gigabytes, which would only slow the fuzzer down.
    const std::string_view after = bytes.substr(std::min(bytes.find(':'), size));
    if (std::ranges::count_if(after.substr(0, 40), detail::is_digit) > 6) return 0;
    const Graph graph = detail::read_edge_list(source(), options_for(bytes),
                                               {.keeps_rows = true, .kept_column = "weight"}, run)
                            .graph;
    Graph::view(graph.offsets(), graph.targets(), {}, {.threads = 1});
  } catch (const ReadError&) {
    return 0;
  } catch (const std::invalid_argument&) {  // a `where` that is no comparison
    return 0;
  }
  return 0;
}
