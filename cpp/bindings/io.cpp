// Reading and writing. Python opens, unpacks and decodes the files; the core pulls their text.
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "common.hpp"
#include "unknit/io/binary.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/io/fields.hpp"
#include "unknit/io/gml.hpp"
#include "unknit/io/numbers.hpp"
#include "unknit/io/table.hpp"
#include "unknit/io/write.hpp"
#include "unknit/io/xml.hpp"

namespace unknit::bindings {
namespace {

/// An iterator over pieces of UTF-8, and a function that gives the share of the file that is read.
using Text = std::pair<py::object, py::object>;

detail::Input input_of(const Text& text, detail::Run& run) {
  return detail::Input(detail::in_pieces([&text, &run,
                                          held = std::shared_ptr<const void>()]() mutable {
    const py::gil_scoped_acquire acquire;
    const py::bytes piece = py::module_::import("builtins").attr("next")(text.first, py::bytes());
    run.record_fraction(text.second().cast<double>());
    held = kept_alive(piece);
    return std::string_view(piece);
  }));
}

detail::Sink sink_of(const py::object& stream) {
  return [&stream](std::string_view bytes) {
    const py::gil_scoped_acquire acquire;
    stream.attr("write")(py::memoryview::from_memory(bytes));
  };
}

py::tuple read_edges(const Text& text, const py::object& given,
                     std::optional<NodeId> declared_nodes, const std::string& ending,
                     bool has_ends_first, bool keeps_rows,
                     const std::optional<std::string>& kept_column, const Watch& watch) {
  const auto missing = given.attr("missing").cast<std::optional<std::string>>();
  ReadOptions options{given.attr("delimiter").cast<std::optional<char>>(),
                      given.attr("header").cast<std::optional<bool>>(),
                      given.attr("columns").cast<std::optional<std::array<Column, 2>>>(),
                      given.attr("where").cast<std::vector<std::string>>(),
                      given.attr("bipartite").cast<std::optional<bool>>()};
  if (missing) options.missing = missing == "drop" ? Missing::drop : Missing::keep;
  options.directed = given.attr("directed").cast<std::optional<bool>>();
  const bool is_edge_list = has_ends_first || !given.attr("format").is_none();
  detail::Layout layout;
  std::vector<Edge> rows;
  detail::Strings cells;
  const LabeledGraph read = supervised(watch, [&](detail::Run& run) {
    detail::EdgeListReader reader(
        options, {declared_nodes, ending, is_edge_list, has_ends_first, keeps_rows, kept_column},
        run);
    LabeledGraph result = reader.read(input_of(text, run));
    layout = reader.layout;
    rows = std::move(reader.rows);
    cells = std::move(reader.cells);
    return result;
  });
  const auto table =
      py::make_tuple(to_strs(layout.names), layout.num_fields, layout.columns, layout.kept_column,
                     packed(detail::LabelData::of(std::move(cells))), layout.delimiter);
  return py::make_tuple(read.graph, packed(read.labels._data()), read.self_loops,
                        read.repeated_edges, to_strs(read.notes), to_array(ends_of(rows)), table);
}

py::tuple read_table(const Text& text, std::optional<char> delimiter, const py::object& knows,
                     bool keeps_tags, const Watch& watch) {
  detail::TableOptions options{delimiter, {}, keeps_tags};
  if (!knows.is_none()) {
    options.knows = [&knows](std::string_view cell) {
      const py::gil_scoped_acquire acquire;
      return knows(to_str(cell)).cast<bool>();
    };
  }
  auto table = supervised(watch, [&](detail::Run& run) {
    return detail::read_table(input_of(text, run), options, run);
  });
  return py::make_tuple(to_strs(table.names), table.width, table.is_saved,
                        packed(std::move(table.cells).data()), table.delimiter,
                        to_array(std::move(table.lengths)), to_array(std::move(table.jumps)));
}

py::tuple read_numbers(const Text& text, const Watch& watch) {
  auto rows = supervised(
      watch, [&](detail::Run& run) { return detail::read_numbers(input_of(text, run), run); });
  return py::make_tuple(to_array(std::move(rows.values)), to_array(std::move(rows.offsets)),
                        to_array(std::move(rows.kinds)));
}

py::tuple read_fields(const Text& text, int parting, const Watch& watch) {
  auto rows = supervised(watch, [&](detail::Run& run) {
    return detail::read_fields(input_of(text, run), static_cast<detail::Parting>(parting), run);
  });
  return py::make_tuple(packed(detail::LabelData::of(std::move(rows.fields))),
                        to_array(std::move(rows.counts)), to_array(std::move(rows.offsets)));
}

/// The items of each name, all items' parents and values, and the line at which it stopped.
template <auto read>
py::tuple read_outline(const Array<std::uint8_t>& text, std::size_t most, const Watch& watch) {
  detail::Buffer<std::int32_t> parents;
  std::vector<detail::Buffer<std::int32_t>> items;
  detail::Strings values;
  detail::Strings names;
  const std::uint64_t line = supervised(watch, [&, document = as_text(text)](detail::Run& run) {
    run.phase("reading");
    detail::Outline outline(run);
    const std::uint64_t reached = read(document, most, outline);
    parents = std::move(outline.parents);
    items = std::move(outline.by_name);
    values = std::move(outline.values);
    names = std::move(outline).names();
    return reached;
  });
  py::dict by_name;
  for (std::size_t i = 0; i < names.size(); ++i)
    by_name[to_str(names[i])] = to_array(std::move(items[i]));
  return py::make_tuple(by_name, to_array(std::move(parents)),
                        packed(detail::LabelData::of(std::move(values))), line);
}

py::tuple view_binary(const Array<std::uint8_t>& file, const Watch& watch) {
  const detail::Mapping mapping{as_text(file), kept_alive(file)};
  const LabeledGraph read =
      supervised(watch, [&](detail::Run& run) { return detail::view_binary(mapping, run); });
  return py::make_tuple(read.graph, packed(read.labels._data()));
}

void write_binary(const Graph& graph, const PackedLabels& labels, const py::object& stream,
                  const Watch& watch) {
  const detail::LabelData data = unpacked(labels);
  supervised(watch, [&](detail::Run& run) {
    detail::write_binary(graph, data, sink_of(stream), run);
    return true;
  });
}

void write_edges(const Graph& graph, const py::object& stream, const Watch& watch) {
  supervised(watch, [&](detail::Run& run) {
    detail::write_edge_list(graph, sink_of(stream), run);
    return true;
  });
}

py::tuple line_and_cause(const ReadError& error) {
  return py::make_tuple(error.line(), to_str(error.what()));
}

py::tuple its_format(const detail::OtherFormat& error) { return py::make_tuple(error.format); }

}  // namespace

void bind_io(py::module_& module) {
  bind_error<ReadError, line_and_cause>(module, "Fault");
  bind_error<detail::OtherFormat, its_format>(module, "OtherFormat");
  module.attr("LEAST_MAPPED_BYTES") = detail::least_mapped_bytes;
  module.attr("BINARY_MAGIC") = py::bytes(detail::binary_magic);
  module.def("available_memory", [] { return detail::memory().available; });
  module.attr("SWELLING") =
      py::make_tuple(detail::harmless_size, detail::most_swelling, detail::swelling_fault);
  module.attr("NEARLY_ALL_PAIRS") = detail::nearly_all_pairs;
  module.def("links_pairs", &detail::links_pairs);
  module.def("text_format", &detail::text_format);
  module.def("read_table", &read_table);
  module.def("read_fields", &read_fields);
  module.def("read_gml", &read_outline<detail::read_gml>);
  module.def("read_xml", &read_outline<detail::read_xml>);
  module.def("read_edges", &read_edges);
  module.def("read_numbers", &read_numbers);
  module.def("view_binary", &view_binary);
  module.def("write_binary", &write_binary);
  module.def("write_edges", &write_edges);
}

}  // namespace unknit::bindings
