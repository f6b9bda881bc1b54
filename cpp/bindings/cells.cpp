// The rules for cells, names and layouts, which Python applies to the tables that it holds.
#include <cstdint>
#include <string>
#include <vector>

#include "common.hpp"
#include "unknit/io/column.hpp"
#include "unknit/io/condition.hpp"
#include "unknit/io/lookalikes.hpp"

namespace unknit::bindings {
namespace {

using Texts = std::vector<std::string>;

constexpr auto none = std::numeric_limits<std::int64_t>::min();

template <class T, class Judge>
Array<T> each_cell(const PackedLabels& cells, Judge judge) {
  const detail::LabelData data = unpacked(cells);
  detail::Buffer<T> found(data.numbers.size());
  detail::for_cells(data, [&](auto row, auto cell) { found[row] = static_cast<T>(judge(cell)); });
  return to_array(std::move(found));
}

py::tuple cell_numbers(const PackedLabels& cells, char delimiter) {
  detail::ColumnNumbers found(unpacked(cells), delimiter);
  return py::make_tuple(to_array(std::move(found.values)), found.row, to_str(found.fault),
                        found.is_only_doubt);
}

/// A table's names and first rows.
struct Sample {
  std::vector<detail::Row> rows;
  detail::Sample body;

  Sample(std::vector<Texts> cells, bool is_whole, bool is_bipartite) {
    for (auto& fields : cells) rows.push_back({std::move(fields)});
    body = {rows.at(0).fields, detail::RowSpan(rows).subspan(1), is_whole, false, !is_bipartite,
            is_bipartite};
  }
};

void refuse_matrix(std::vector<Texts> cells, bool is_whole, bool bipartite, const char* way) {
  const Sample sample(std::move(cells), is_whole, bipartite);
  const auto form = detail::matrix_form(sample.rows, is_whole, bipartite);
  if (form && form->is_plain_to_see) throw detail::OtherFormat("matrix");
  detail::refuse_matrix(detail::EndFinder(sample.body), way);
}

/// The header's row or -1, and the columns of the first entry and of the first name above.
py::tuple matrix_form(std::vector<Texts> cells, bool is_whole, bool bipartite,
                      std::optional<bool> header) {
  const Sample sample(std::move(cells), is_whole, bipartite);
  const auto form = detail::known_matrix_form(sample.rows, is_whole, bipartite, header);
  return py::make_tuple(form.header, form.first_entry, form.first_name);
}

/// The two columns, and the notes.
py::tuple choose_ends(std::vector<Texts> cells, bool is_whole,
                      std::optional<detail::ColumnPair> given, std::optional<bool> bipartite) {
  const Sample sample(std::move(cells), is_whole, bipartite == true);
  if (!given) detail::refuse_implied_edges(sample.body);
  Texts notes;
  const auto ends = detail::settle_ends(detail::EndFinder(sample.body), given, bipartite, notes);
  return py::make_tuple(ends, to_strs(notes));
}

}  // namespace

void bind_cells(py::module_& module) {
  using Cell = std::string_view;
  module.attr("JUDGED_COLUMNS") = detail::most_judged_columns;
  module.attr("SAMPLE") = py::make_tuple(detail::most_sampled_rows, detail::most_sampled_cells);
  module.attr("NO_INTEGER") = none;
  module.def("cell_numbers", &cell_numbers);
  module.def("cell_integers", [](const PackedLabels& cells) {
    return each_cell<std::int64_t>(cells,
                                   [](Cell c) { return detail::whole_number(c).value_or(none); });
  });
  module.def("cell_marks", [](const PackedLabels& cells) {
    return each_cell<std::int8_t>(cells, [](Cell cell) {
      const auto mark = detail::yes_or_no(cell);
      return !mark ? -2 : detail::is_missing(cell) ? -1 : int{*mark};
    });
  });
  module.def("cell_placeholders", [](const PackedLabels& cells, bool may_be_countries) {
    detail::Placeholders gaps{may_be_countries};
    detail::for_cells(unpacked(cells), [&](std::size_t, Cell cell) { gaps.see(cell); });
    return each_cell<std::uint8_t>(cells, [&](Cell cell) { return gaps.has(cell); });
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
  module.def("filter_notes", &detail::filter_notes);
  module.def("placeholder_note", &detail::placeholder_note);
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
  module.def("names_a_node", &detail::names_a_node);
  module.def("named_ends", [](const Texts& names) { return detail::named_ends(names); });
  module.def("names_two_nodes", [](const Texts& names) { return detail::names_two_nodes(names); });
}

}  // namespace unknit::bindings
