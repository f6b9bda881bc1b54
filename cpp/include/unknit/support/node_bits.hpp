// Sets of nodes as bits, which fit the cache where an array of values would not.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>

#include "unknit/support/run.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

/// Lists the nodes that `bits` stand for, as that `word` of a set.
template <class Out>
Out append_bits(std::size_t word, std::uint64_t bits, Out out) {
  for (; bits != 0; bits &= bits - 1)
    *out++ = static_cast<NodeId>(word * 64) + static_cast<NodeId>(std::countr_zero(bits));
  return out;
}

class NodeBits {
 public:
  NodeBits(NodeId num_nodes, Run& run) : words_(run.filled<std::uint64_t>(num_nodes / 64 + 1, 0)) {}
  NodeBits(NodeId num_nodes, std::span<const NodeId> nodes, Run& run) : NodeBits(num_nodes, run) {
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (now_and_then(i)) run.check();
      if (i + lookahead < nodes.size()) prefetch_bit(nodes[i + lookahead]);
      add_if(true, nodes[i]);
    }
  }
  /// Threads may add at once, if their nodes lie in different blocks of 64.
  void add_if(bool wanted, NodeId v) { words_[v / 64] |= std::uint64_t{wanted} << v % 64; }
  bool operator[](NodeId v) const { return (words_[v / 64] >> v % 64 & 1) != 0; }
  void prefetch_bit(NodeId v) const { prefetch(&words_[v / 64]); }

  /// Calls `visit(members)` on those in the i-th of `count` equal ranges, thousands at a time.
  template <class Visit>
  void for_share(std::size_t i, std::size_t count, Visit visit) const {
    constexpr std::size_t enough = 4096;
    const std::size_t end = words_.size() * (i + 1) / count;
    Nodes nodes;
    for (std::size_t word = words_.size() * i / count; word < end; nodes.clear()) {
      for (; word < end && nodes.size() < enough; ++word)
        append_bits(word, words_[word], std::back_inserter(nodes));
      visit(nodes);
    }
  }

 private:
  Buffer<std::uint64_t> words_;
};

}  // namespace unknit::detail
