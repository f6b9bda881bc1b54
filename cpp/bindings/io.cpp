// Reading and writing. Python opens the files; the core pulls and pushes their bytes.
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "common.hpp"
#include "unknit/io/binary.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/io/node_list.hpp"
#include "unknit/io/numbers.hpp"
#include "unknit/io/table.hpp"
#include "unknit/io/write.hpp"

namespace unknit::bindings {
namespace {

detail::Source source_of(const py::object& stream) {
  return [&stream](char* out, std::size_t size) {
    const py::gil_scoped_acquire acquire;
    const auto buffer = py::memoryview::from_memory(out, static_cast<py::ssize_t>(size));
    return stream.attr("readinto")(buffer).cast<std::size_t>();
  };
}

detail::Sink sink_of(const py::object& stream) {
  return [&stream](std::string_view bytes) {
    const py::gil_scoped_acquire acquire;
    stream.attr("write")(py::memoryview::from_memory(bytes));
  };
}

py::list as_bytes(const std::vector<std::string>& texts) {
  py::list list;
  for (const auto& text : texts) list.append(py::bytes(text));
  return list;
}

using Columns = std::optional<std::array<Column, 2>>;

py::tuple read_edges(const py::object& stream, std::uint64_t size, std::optional<char> delimiter,
                     std::optional<bool> header, const Columns& columns,
                     const std::vector<std::string>& where, std::optional<bool> bipartite,
                     std::optional<NodeId> declared_nodes, bool is_edge_list, bool has_ends_first,
                     bool keeps_rows, const std::optional<std::string>& kept_column,
                     const Watch& watch) {
  const detail::Source source = source_of(stream);
  std::size_t num_fields = 0;
  detail::KeptRows kept;
  LabeledGraph read = supervised(watch, [&](detail::Run& run) {
    detail::EdgeListReader reader(
        detail::open_text(detail::watched(source, size, run)),
        {delimiter, header, columns, where, bipartite},
        {declared_nodes, is_edge_list, has_ends_first, keeps_rows, kept_column}, run);
    LabeledGraph result = reader.read();
    num_fields = reader.num_fields();
    kept = std::move(reader.kept_rows());
    return result;
  });
  const auto cells = kept.cells
                         ? std::optional(packed(detail::LabelData::of(std::move(*kept.cells))))
                         : std::nullopt;
  const auto rows = py::make_tuple(to_array(ends_of(kept.ends)), as_bytes(kept.names), cells,
                                   kept.has_semicolons);
  return py::make_tuple(read.graph, packed(read.labels._data()), read.self_loops,
                        read.repeated_edges, as_bytes(read.notes), num_fields, rows);
}

/// For a frame, from its first rows: the two columns, and the notes.
py::tuple choose_ends(const std::vector<std::string>& names,
                      std::vector<std::vector<std::string>> cells, bool is_whole_table,
                      std::optional<detail::ColumnPair> given, std::optional<bool> bipartite) {
  std::vector<detail::Row> rows;
  rows.reserve(cells.size());
  for (auto& fields : cells) rows.push_back({std::move(fields)});
  const detail::Sample sample{names, rows, is_whole_table, false, bipartite != true};
  std::vector<std::string> notes;
  const detail::EndFinder finder(sample);
  if (!given) detail::refuse_matrix(sample, finder, "unknit.Graph.from_adjacency(frame)");
  const auto [ends, is_evident] = detail::settle_ends(sample, finder, given);
  const bool is_by_place = !given && bipartite == true && names.size() > 2;
  if (!is_evident || (is_by_place && !finder.is_named_pair(ends)))
    notes.push_back(detail::choice_note(ends, names));
  if (!bipartite) detail::check_for_two_kinds(sample, finder, ends, !given, notes);
  return py::make_tuple(ends, as_bytes(notes));
}

/// The header's names, and each column's text.
py::tuple read_table(const py::object& stream, std::uint64_t size, const Watch& watch) {
  const detail::Source source = source_of(stream);
  auto table = supervised(watch, [&](detail::Run& run) {
    return detail::read_table(detail::open_text(detail::watched(source, size, run)), run);
  });
  py::list columns;
  for (auto& column : table.columns)
    columns.append(packed(detail::LabelData::of(std::move(column))));
  return py::make_tuple(as_bytes(table.names), columns, table.delimiter == ';');
}

/// For each cell, its `Verdict`.
Array<std::uint8_t> judge(const detail::Condition& condition, const py::iterable& cells) {
  detail::Buffer<std::uint8_t> verdicts;
  for (const py::handle cell : cells)
    verdicts.push_back(static_cast<std::uint8_t>(condition.judge(cell.cast<std::string>(), '\t')));
  return to_array(std::move(verdicts));
}

py::tuple read_numbers(const py::object& stream, std::uint64_t size, const Watch& watch) {
  auto rows = supervised(
      watch, [&](detail::Run& run) { return detail::read_numbers(source_of(stream), size, run); });
  return py::make_tuple(to_array(std::move(rows.values)), to_array(std::move(rows.offsets)),
                        to_array(std::move(rows.kinds)));
}

/// The text, or about its first `most` bytes.
py::bytes read_text(const py::object& stream, std::optional<std::size_t> most) {
  detail::Input input = detail::open_text(source_of(stream));
  std::string text;
  for (std::string piece(1U << 16, '\0'); !most || text.size() < *most;) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    const std::size_t got = input.read(piece.data(), piece.size());
    if (got == 0) break;
    text.append(piece, 0, got);
  }
  return text;
}

using Integers = std::optional<detail::Buffer<std::int64_t>>;

py::object array_or_none(Integers values) {
  return values ? py::object(to_array(std::move(*values))) : py::none();
}

/// The integer labels, or with an index the nodes that the text labels name.
py::object read_node_list(const py::object& stream, std::uint64_t size, bool is_table,
                          const detail::TextIndex* index, const Watch& watch) {
  const detail::Source source = source_of(stream);
  return array_or_none(supervised(watch, [&](detail::Run& run) {
    return detail::read_node_list(
        detail::open_text(detail::watched(source, size, run)), is_table,
        [&](std::string_view cell) {
          return index != nullptr ? (*index)(cell) : detail::plain_integer(cell);
        },
        run);
  }));
}

py::object split_integers(const Array<std::uint8_t>& text, const Watch& watch) {
  return array_or_none(supervised(
      watch, [&](detail::Run& run) { return detail::split_integers(as_text(text), run); }));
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

py::bytes join_integers(const Array<std::int64_t>& values, std::size_t width,
                        std::string_view between, std::string_view after) {
  return detail::join_integers(as_span(values), width, between, after);
}

/// The cause stays in bytes, as it may quote a file in any encoding.
py::tuple line_and_cause(const ReadError& error) {
  return py::make_tuple(error.line(), py::bytes(error.what()));
}

}  // namespace

void bind_io(py::module_& module) {
  bind_error<ReadError, line_and_cause>(module, "Fault");
  module.attr("LEAST_MAPPED_BYTES") = detail::least_mapped_bytes;
  module.attr("BINARY_MAGIC") = py::bytes(detail::binary_magic);
  module.attr("WORD") = detail::NumberRows::word;
  module.def("available_memory", [] { return detail::memory().available; });
  module.attr("JUDGED_COLUMNS") = detail::most_judged_columns;
  module.attr("SAMPLE") = py::make_tuple(detail::most_sampled_rows, detail::most_sampled_cells);
  module.attr("SWELLING") =
      py::make_tuple(detail::harmless_size, detail::most_swelling, detail::swelling_fault);
  py::class_<detail::Condition>(module, "Condition")
      .def(py::init<std::string_view>())
      .def("column", &detail::Condition::column)
      .def_property_readonly("sign", &detail::Condition::sign)
      .def_property_readonly("number", &detail::Condition::number)
      .def("judge", &judge)
      .def("fault", [](const detail::Condition& condition, std::string_view cell) {
        return py::bytes(condition.fault(cell));
      });
  module.def("choose_ends", &choose_ends);
  module.def("names_a_measure", &detail::names_a_measure);
  module.def("names_a_node",
             [](std::string_view name) { return detail::has_word(name, detail::node_words); });
  module.def("named_ends",
             [](const std::vector<std::string>& names) { return detail::named_ends(names); });
  module.def("names_two_nodes",
             [](const std::vector<std::string>& names) { return detail::names_two_nodes(names); });
  module.def("read_table", &read_table);
  module.def("join_integers", &join_integers);
  module.def("read_edges", &read_edges);
  module.def("read_node_list", &read_node_list);
  module.def("read_numbers", &read_numbers);
  module.def("read_text", &read_text);
  module.def("split_integers", &split_integers);
  module.def("view_binary", &view_binary);
  module.def("write_binary", &write_binary);
  module.def("write_edges", &write_edges);
}

}  // namespace unknit::bindings
