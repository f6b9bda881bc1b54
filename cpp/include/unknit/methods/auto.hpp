// The method that runs when none is named.
#pragma once

#include "unknit/methods/collective_attacker.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/methods/reverse_greedy.hpp"

namespace unknit {

/// The library's choice for the problem, never worse than CoreHD.
struct Auto {
  operator Method() const {
    return Method({.name = "auto",
                   .reinserts = true,
                   .empty_core = detail::core_hd,
                   .order = Method(ReverseGreedy{})._abilities().order,
                   .critical = Method(Greedy{})._abilities().critical,
                   .critical_within = Method(CAGreedy{})._abilities().critical_within});
  }
};

}  // namespace unknit
