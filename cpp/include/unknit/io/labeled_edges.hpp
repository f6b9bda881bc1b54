// Collects a file's edges as they are parsed, and at the end numbers the nodes and builds the
// graph.
//
// Small integer labels are stored as they are. The first label of any other kind switches to a
// table of strings. Integer labels are always numbered in rising order, and text in order of first
// appearance, so a file gives the same graph as the same edges given in memory.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/directions.hpp"
#include "unknit/graph/numbering.hpp"
#include "unknit/io/edge_store.hpp"
#include "unknit/io/records.hpp"

namespace unknit::detail {

/// The node count that a header gives. If the labels all lie in 0..N-1, or else in 1..N, the
/// missing ones are isolated nodes.
struct DeclaredNodes {
  NodeId count;
  bool likely_from_one;  // which settles labels that fit both ranges
};

using Sides = std::array<std::string, 2>;

class LabeledEdges {
 public:
  explicit LabeledEdges(Run& run) : run_(run) {}

  bool holds_text() const { return interner_.has_value(); }
  EdgeId size() const { return edges_.size(); }

  void add(std::span<const Edge> edges) {
    NodeId lowest = lowest_;
    NodeId highest = highest_;
    for (const Edge edge : edges) {
      lowest = std::min({lowest, edge.u, edge.v});
      highest = std::max({highest, edge.u, edge.v});
    }
    edges_.add(edges);
    lowest_ = lowest;
    highest_ = highest;
  }

  NodeId highest() const { return highest_; }

  /// Keeps the first row aside while it may be no edge. Among text labels it is one.
  void hold(Edge first) { held_ = first; }
  void settle_held(bool is_edge) {
    if (held_ && is_edge) held_place_ = size();
    if (held_ && is_edge) add(std::span<const Edge>(&*held_, 1));
    held_.reset();
  }

  /// Two tokens an edge.
  void add(std::span<const Interner::Token> tokens) {
    Interner& interner = text_labels();
    Buffer<Edge> edges(tokens.size() / 2);
    interner.intern_all(
        tokens.size(), [&](std::size_t i) { return tokens[i]; },
        [&](std::size_t i, NodeId v) { (i % 2 == 0 ? edges[i / 2].u : edges[i / 2].v) = v; });
    edges_.add(edges);
  }

  /// The table of strings, to which the edges so far are converted on first use.
  Interner& text_labels() {
    if (interner_) return *interner_;
    Interner& interner = interner_.emplace(run_);
    const auto id = [&](NodeId label) {
      run_.check();
      return interner.intern(Interner::token(std::to_string(label)));
    };
    const auto convert = [&](std::span<Edge> batch) {
      for (Edge& edge : batch) edge = {id(edge.u), id(edge.v)};
    };
    if (held_) convert({&*held_, 1});
    edges_.for_each(convert, true);
    settle_held(true);
    return interner;
  }

  /// With `sides`, the first and the second ends are different nodes. `rows` gets the edges as they
  /// were listed.
  LabeledGraph build(std::optional<DeclaredNodes> declared, const std::optional<Sides>& sides,
                     bool is_directed, std::vector<Edge>* rows = nullptr) && {
    LabeledGraph result;
    NodeId n = interner_ ? number_strings(std::move(*interner_).release(), declared, result)
                         : number_integers(declared);
    const auto take_labels = [&] {
      if (index_) result.labels = Labels(std::move(*index_).labels(run_));
      index_.reset();
    };
    if (sides || (index_ && !index_->is_compact())) take_labels();
    if (sides) n = part_sides(n, *sides, result);
    if (rows != nullptr) {
      edges_.for_each([&](auto batch) { rows->insert(rows->end(), batch.begin(), batch.end()); });
      const auto held = rows->begin() + static_cast<std::ptrdiff_t>(held_place_.value_or(0));
      if (held_place_) std::rotate(rows->begin(), held, held + 1);
    }
    Dropped dropped;
    const auto source = [&](const EdgeSink& sink) { edges_.for_each(sink); };
    result.graph = build_rows(n, size(), source, run_, dropped).freeze();
    if (is_directed) result.graph = directed_by(result.graph, source, run_);
    result.self_loops = dropped.self_loops;
    result.repeated_edges = dropped.repeated_edges;
    take_labels();
    return result;
  }

 private:
  template <class Visit>
  void pass(const char* phase, bool changes_edges, Visit visit) {
    run_.phase(phase);
    EdgeId done = 0;
    const auto watched = [&](std::span<Edge> batch) {
      run_.check();
      visit(batch);
      run_.advance(done += batch.size(), size());
    };
    edges_.for_each(watched, changes_edges);
  }

  /// `fetch(label)` prefetches what `new_id(label)` will read.
  template <class Rename, class Fetch>
  void rename(Rename new_id, Fetch fetch) {
    pass("numbering nodes", true, [&](std::span<Edge> batch) {
      run_.for_blocks(batch.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          if (i + lookahead < end) {
            fetch(batch[i + lookahead].u);
            fetch(batch[i + lookahead].v);
          }
          batch[i] = {new_id(batch[i].u), new_id(batch[i].v)};
        }
      });
    });
  }

  /// If a label occurs on both sides, each gets its side's name in front.
  NodeId part_sides(NodeId n, const Sides& sides, LabeledGraph& result) {
    std::array ids{run_.filled(n, no_node), run_.filled(n, no_node)};
    pass("finding the two sides", false, [&](std::span<const Edge> batch) {
      for (const auto [u, v] : batch) ids[0][u] = ids[1][v] = 0;
    });
    NodeId v = 0;
    while (v < n && (ids[0][v] == no_node || ids[1][v] == no_node)) ++v;
    if (v == n) return n;
    Strings labels;
    for (std::size_t side = 0; side < 2; ++side) {
      for (v = 0; v < n; ++v) {
        if (now_and_then(v)) run_.check();
        if (ids[side][v] == no_node) continue;
        ids[side][v] = checked_node_count(labels.size() + 1) - 1;
        labels.push_back(sides[side] + " " + result.labels[v]);
      }
    }
    pass("numbering nodes", true, [&](std::span<Edge> batch) {
      for (Edge& edge : batch) edge = {ids[0][edge.u], ids[1][edge.v]};
    });
    result.notes.push_back("the graph is bipartite: its nodes are named " + quote(labels[0]) +
                           ", " + quote(labels[labels.size() - 1]) + " and so on");
    const auto count = static_cast<NodeId>(labels.size());
    result.labels = Labels(LabelData::of(std::move(labels)));
    return count;
  }

  NodeId number_integers(std::optional<DeclaredNodes> declared) {
    const NodeId n = declared ? declared->count : 0;
    const bool fits_from_zero = declared && (highest_ < n || size() == 0);
    const bool fits_from_one = n > 0 && lowest_ > 0 && highest_ <= n;
    if (fits_from_zero && !(fits_from_one && declared->likely_from_one)) return n;
    const auto one_to_n = [&](auto visit) {
      for (NodeId v = 0; v < n; ++v) visit(v + 1);
    };
    const auto those_named = [&](auto visit) {
      pass("finding nodes", false, [&](std::span<const Edge> batch) {
        for (const auto [u, v] : batch) {
          visit(u);
          visit(v);
        }
      });
    };
    if (fits_from_one) require_memory(20 * EdgeId{n}, "a graph of " + std::to_string(n) + " nodes");
    const IntegerIndex& index =
        fits_from_one ? index_.emplace(1, n, n, run_, one_to_n)
                      : index_.emplace(lowest_, highest_, 2 * size(), run_, those_named);
    if (highest_ - lowest_ + EdgeId{1} == index.size() || fits_from_one) {
      if (const NodeId first = fits_from_one ? 1 : lowest_; first != 0)
        rename([first](NodeId label) { return label - first; }, [](NodeId /*label*/) {});
    } else {
      rename([&](NodeId label) { return index(label); },
             [&](NodeId label) { index.prefetch_for(label); });
    }
    return index.size();
  }

  NodeId number_strings(Strings strings, std::optional<DeclaredNodes> declared,
                        LabeledGraph& result) {
    run_.phase("numbering nodes");
    Buffer<std::int64_t> values;
    std::optional<std::size_t> respelled;
    for (std::size_t i = 0; i < strings.size(); ++i) {
      if (now_and_then(i)) run_.check();
      const auto value = whole_number(strings[i]);
      if (!value) {
        const auto n = static_cast<NodeId>(strings.size());
        result.labels = Labels(LabelData::of(std::move(strings)));
        return n;
      }
      if (i == 0) values.reserve(strings.size());
      values.push_back(*value);
      if (!respelled && !plain_integer(strings[i])) respelled = i;
    }
    if (values.empty()) return number_integers(declared);
    if (respelled) {
      result.notes.push_back("labels such as " + quote(strings[*respelled]) +
                             " were read as whole numbers");
    }
    strings = {};
    const auto [low, high] = std::ranges::minmax(values);
    const bool are_small = low >= 0 && high <= no_node;
    if (!are_small) {
      const auto all = [&](auto visit) { std::ranges::for_each(values, visit); };
      const IntegerIndex& index = index_.emplace(low, high, values.size(), run_, all);
      run_.for_blocks(values.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) values[i] = index(values[i]);
      });
    }
    rename([&](NodeId id) { return static_cast<NodeId>(values[id]); },
           [&](NodeId id) { prefetch(&values[id]); });
    lowest_ = static_cast<NodeId>(low);
    highest_ = static_cast<NodeId>(high);
    return index_ ? index_->size() : number_integers(declared);
  }

  Run& run_;
  EdgeStore edges_;
  std::optional<Edge> held_;
  std::optional<EdgeId> held_place_;
  NodeId lowest_ = no_node;
  NodeId highest_ = 0;
  std::optional<Interner> interner_;
  std::optional<IntegerIndex> index_;
};

}  // namespace unknit::detail
