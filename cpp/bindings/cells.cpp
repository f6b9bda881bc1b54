// The rules for cells, names and layouts, which Python applies to the tables that it holds.
#include <cstdint>
#include <string>
#include <vector>

#include "common.hpp"
#include "unknit/graph/numbering.hpp"
#include "unknit/io/column.hpp"
#include "unknit/io/condition.hpp"
#include "unknit/io/lookalikes.hpp"

namespace unknit::bindings {
namespace {

using Texts = std::vector<std::string>;

template <class T, class Judge>
Array<T> each_cell(const PackedLabels& cells, Judge judge) {
  const detail::LabelData data = unpacked(cells);
  detail::Buffer<T> found(data.numbers.size());
  {
    const py::gil_scoped_release release;
    detail::for_cells(data, [&](std::size_t row, std::string_view cell) {
      found[row] = static_cast<T>(judge(cell));
    });
  }
  return to_array(std::move(found));
}

/// A row of -1 gives an empty cell.
PackedLabels take_cells(const PackedLabels& cells, const Array<std::int64_t>& rows) {
  const detail::LabelData data = unpacked(cells);
  detail::Strings taken;
  for (const std::int64_t row : as_span(rows)) {
    if (row >= std::ssize(data.numbers)) throw py::index_error();
    const auto at = static_cast<std::size_t>(row);
    taken.push_back(row < 0           ? std::string_view()
                    : data.has_text() ? data.text_at(at)
                                      : std::string_view(std::to_string(data.numbers[at])));
  }
  return packed(detail::LabelData::of(std::move(taken)));
}

py::list cell_texts(const PackedLabels& cells) {
  py::list texts;
  detail::for_cells(unpacked(cells), [&](std::size_t, auto cell) { texts.append(to_str(cell)); });
  return texts;
}

py::tuple cell_numbers(const PackedLabels& cells, char delimiter) {
  detail::ColumnNumbers found(unpacked(cells), delimiter);
  return py::make_tuple(to_array(std::move(found.values)), found.row, to_str(found.fault),
                        found.is_only_doubt);
}

std::vector<detail::Row> rows_of(std::vector<Texts> cells) {
  std::vector<detail::Row> rows;
  rows.reserve(cells.size());
  for (auto& fields : cells) rows.push_back({std::move(fields)});
  return rows;
}

/// The first row has the names.
void refuse_matrix(std::vector<Texts> cells, bool is_whole, bool is_bipartite,
                   const std::string& way) {
  const auto rows = rows_of(std::move(cells));
  const auto form = detail::matrix_form(rows, is_whole, is_bipartite);
  if (form && form->is_plain_to_see) throw detail::OtherFormat("matrix");
  const detail::Sample sample{rows.at(0).fields, detail::RowSpan(rows).subspan(1), is_whole, false,
                              !is_bipartite};
  detail::refuse_matrix(sample, detail::EndFinder(sample), way);
}

/// The header's row or -1, and the columns of the first entry and of the first name above.
py::tuple matrix_form(std::vector<Texts> cells, bool is_whole, bool is_bipartite,
                      std::optional<bool> header) {
  const auto form =
      detail::known_matrix_form(rows_of(std::move(cells)), is_whole, is_bipartite, header);
  return py::make_tuple(form.header, form.first_entry, form.first_name);
}

/// The two columns, the notes, and whether NA is a country there. The first row has the names.
py::tuple choose_ends(std::vector<Texts> cells, bool is_whole,
                      std::optional<detail::ColumnPair> given, std::optional<bool> bipartite) {
  const auto rows = rows_of(std::move(cells));
  const Texts& names = rows.at(0).fields;
  const detail::Sample sample{names, detail::RowSpan(rows).subspan(1), is_whole, false,
                              bipartite != true};
  if (!given) detail::refuse_implied_edges(sample);
  Texts notes;
  const detail::EndFinder finder(sample);
  const auto [ends, is_evident] = detail::settle_ends(sample, finder, given);
  const bool is_by_place = !given && bipartite == true && names.size() > 2;
  if (!is_evident || (is_by_place && !finder.is_named_pair(ends)))
    notes.push_back(detail::choice_note(ends, names));
  if (!bipartite) detail::check_for_two_kinds(sample, finder, ends, notes);
  return py::make_tuple(ends, to_strs(notes), detail::names_countries(sample.rows, ends));
}

}  // namespace

void bind_cells(py::module_& module) {
  using Cell = std::string_view;
  module.attr("JUDGED_COLUMNS") = detail::most_judged_columns;
  module.attr("SAMPLE") = py::make_tuple(detail::most_sampled_rows, detail::most_sampled_cells);
  module.attr("NO_INTEGER") = std::numeric_limits<std::int64_t>::min();
  module.def("take_cells", &take_cells);
  module.def("cell_texts", &cell_texts);
  module.def("cell_numbers", &cell_numbers);
  module.def("cell_integers", [](const PackedLabels& cells) {
    return each_cell<std::int64_t>(cells, [](Cell cell) {
      return detail::whole_number(cell).value_or(std::numeric_limits<std::int64_t>::min());
    });
  });
  module.def("cell_marks", [](const PackedLabels& cells) {
    return each_cell<std::int8_t>(cells, [](Cell cell) {
      const auto mark = detail::yes_or_no(cell);
      return !mark ? -2 : detail::is_missing(cell) ? -1 : int{*mark};
    });
  });
  module.def("cell_placeholders", [](const PackedLabels& cells) {
    return each_cell<std::uint8_t>(cells, detail::is_placeholder);
  });
  module.def("cell_nodes", [](const PackedLabels& cells, const detail::TextIndex& index) {
    return each_cell<std::int32_t>(cells, std::cref(index));
  });
  py::class_<detail::Condition>(module, "Condition")
      .def(py::init<std::string_view>())
      .def_property_readonly("column", &detail::Condition::column)
      .def_property_readonly("sign", &detail::Condition::sign)
      .def_property_readonly("number", &detail::Condition::number)
      .def("fault", &detail::Condition::fault)
      .def("judge", [](const detail::Condition& test, const PackedLabels& cells, char delimiter) {
        return each_cell<std::uint8_t>(cells,
                                       [&](Cell cell) { return test.judge(cell, delimiter); });
      });
  module.def("filter_notes", [](std::uint64_t failed, std::uint64_t blank) {
    Texts notes;
    detail::note_filter(failed, blank, notes);
    return notes;
  });
  module.def("placeholder_notes", [](Cell example, std::uint64_t rows, bool are_dropped) {
    Texts notes;
    detail::judge_placeholders(example, rows, are_dropped, notes);
    return notes;
  });
  module.def("refuse_matrix", &refuse_matrix);
  module.def("matrix_form", &matrix_form);
  module.def("choose_ends", &choose_ends);
  module.def("is_error_cell", &detail::is_error_cell);
  module.def("simplified", &detail::simplified);
  module.def("find_column",
             [](Cell name, const Texts& names) { return detail::find_column(name, names); });
  module.def("find_place", [](Cell name, const Texts& names) {
    return detail::find_place(name, names, names.size());
  });
  module.def("names_a_measure", &detail::names_a_measure);
  module.def("names_a_node", [](Cell name) { return detail::has_word(name, detail::node_words); });
  module.def("named_ends", [](const Texts& names) { return detail::named_ends(names); });
  module.def("names_two_nodes", [](const Texts& names) { return detail::names_two_nodes(names); });
}

}  // namespace unknit::bindings
