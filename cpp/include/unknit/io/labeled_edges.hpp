// Collects a file's edges as they are parsed, and at the end numbers the nodes and builds the
// graph.
//
// Small integer labels are stored as they are. The first label of any other kind switches to a
// table of strings. Integer labels are always numbered in rising order, and text in order of first
// appearance, so a file gives the same graph as the same edges given in memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/graph/build.hpp"
#include "unknit/graph/labels.hpp"
#include "unknit/io/records.hpp"

namespace unknit::detail {

/// The value of a whole number written as a float, as in `12.0` or `1.200e+01`.
inline std::optional<std::int64_t> whole_number(std::string_view text) {
  const std::size_t point = text.find('.');
  if (point == std::string_view::npos) return plain_integer(text);
  std::string_view fraction = text.substr(point + 1);
  std::string digits(text.substr(0, point));
  if (const std::size_t e = fraction.find("e+"); e != std::string_view::npos) {
    const std::string_view power = fraction.substr(e + 2);
    if (power.size() != 2 || !is_digit(power[0]) || !is_digit(power[1])) return {};
    const auto shift = static_cast<std::size_t>(10 * (power[0] - '0') + power[1] - '0');
    if (shift > e) return {};  // digits were rounded away
    digits += fraction.substr(0, shift);
    fraction = fraction.substr(shift, e - shift);
  } else if (fraction.empty() || fraction == "000") {
    return {};  // 1.000 may be a thousand
  }
  return fraction.find_first_not_of('0') == std::string_view::npos ? plain_integer(digits)
                                                                   : std::nullopt;
}

class LabeledEdges {
 public:
  explicit LabeledEdges(Run& run) : run_(run) {}

  bool holds_text() const { return interner_.has_value(); }
  EdgeId size() const { return size_; }

  void add(std::span<const Edge> edges, NodeId highest) {
    highest_ = std::max(highest_, highest);
    for (const Edge edge : edges) append(edge);
  }

  /// Two tokens an edge.
  void add(std::span<const Interner::Token> tokens) {
    Interner& interner = text_labels();
    for (std::size_t i = 0; i < tokens.size(); i += 2) {
      if (i + lookahead + 1 < tokens.size()) {
        interner.prefetch_slot(tokens[i + lookahead]);
        interner.prefetch_slot(tokens[i + lookahead + 1]);
      }
      append({interner.intern(tokens[i]), interner.intern(tokens[i + 1])});
    }
  }

  /// The table of strings, to which the edges so far are converted on first use.
  Interner& text_labels() {
    if (interner_) return *interner_;
    Interner& interner = interner_.emplace();
    for (auto& batch : batches_) {
      run_.check();
      const auto id = [&](NodeId label) {
        return interner.intern(Interner::token(std::to_string(label)));
      };
      for (Edge& edge : batch) edge = {id(edge.u), id(edge.v)};
    }
    return interner;
  }

  /// `declared_nodes` comes from a header. If the labels all lie in 0..N-1, or else in 1..N, the
  /// missing ones are isolated nodes.
  LabeledGraph build(std::optional<NodeId> declared_nodes) && {
    run_.phase("numbering nodes");
    LabeledGraph result;
    const NodeId n = interner_ ? number_strings(*interner_, declared_nodes, result)
                               : number_integers(declared_nodes, result);
    const auto source = [&](const EdgeSink& sink) {
      for (const auto& batch : batches_) sink(batch);
    };
    Dropped dropped;
    result.graph = build_rows(n, size_, source, run_, dropped).freeze();
    result.self_loops = dropped.self_loops;
    result.repeated_edges = dropped.repeated_edges;
    return result;
  }

 private:
  void append(Edge edge) {
    if (size_++ % edge_batch == 0) {
      require_memory(size_ * sizeof(Edge), "a graph with the edges read so far");
      batches_.emplace_back().reserve(size_ == 1 ? 0 : edge_batch);
    }
    batches_.back().push_back(edge);
  }

  template <class Rename>
  void rename(Rename new_id) {
    run_.parallel(batches_.size(), [&](std::size_t i, unsigned /*worker*/) {
      run_.check();
      for (Edge& edge : batches_[i]) edge = {new_id(edge.u), new_id(edge.v)};
    });
  }

  NodeId number_integers(std::optional<NodeId> declared, LabeledGraph& result) {
    if (declared && (highest_ < *declared || size_ == 0)) return *declared;
    const auto each = [&](auto visit) {
      for (const auto& batch : batches_) {
        run_.check();
        for (const auto [u, v] : batch) {
          visit(u);
          visit(v);
        }
      }
    };
    IntegerIndex index(0, highest_, 2 * size_, run_, each);
    if (declared == highest_ && index.size() < highest_ && !index.starts_at(0)) {
      require_graph_memory(2 * EdgeId{highest_}, size_);
      index = IntegerIndex(1, highest_, highest_, run_, [&](auto visit) {
        for (NodeId v = 0; v < highest_; ++v) visit(v + 1);
      });
    }
    if (!index.is_identity()) rename([&](NodeId label) { return index(label); });
    const NodeId n = index.size();
    result.labels = Labels(std::move(index).labels());
    return n;
  }

  NodeId number_strings(Interner& interner, std::optional<NodeId> declared, LabeledGraph& result) {
    Strings strings = std::move(interner).release();
    std::vector<std::int64_t> values;
    std::optional<std::size_t> respelled;
    for (std::size_t i = 0; i < strings.size(); ++i) {
      if (now_and_then(i)) run_.check();
      const auto value = whole_number(strings[i]);
      if (!value) {
        const auto n = static_cast<NodeId>(strings.size());
        result.labels = Labels(std::move(strings));
        return n;
      }
      values.push_back(*value);
      if (!respelled && !plain_integer(strings[i])) respelled = i;
    }
    if (values.empty()) return number_integers(declared, result);
    if (respelled)
      result.notes.push_back("labels such as " + quote(strings[*respelled]) +
                             " were read as whole numbers");
    const auto [low, high] = std::ranges::minmax(values);
    if (low >= 0 && high <= no_node) {
      rename([&](NodeId id) { return static_cast<NodeId>(values[id]); });
      highest_ = static_cast<NodeId>(high);
      return number_integers(declared, result);
    }
    IntegerIndex index(low, high, values.size(), run_,
                       [&](auto visit) { std::ranges::for_each(values, visit); });
    for (auto& value : values) value = index(value);
    rename([&](NodeId id) { return static_cast<NodeId>(values[id]); });
    const NodeId n = index.size();
    result.labels = Labels(std::move(index).labels());
    return n;
  }

  Run& run_;
  std::vector<Buffer<Edge>> batches_;
  EdgeId size_ = 0;
  NodeId highest_ = 0;
  std::optional<Interner> interner_;
};

}  // namespace unknit::detail
