// The method that runs when none is named.
#pragma once

#include "unknit/methods/corehd.hpp"
#include "unknit/methods/reverse_greedy.hpp"

namespace unknit {

/// The library's choice for the problem, never worse than CoreHD.
struct Auto {
  operator Method() const {
    return Method({.name = "auto",
                   .reinserts = true,
                   .empty_core = detail::core_hd,
                   .order = Method(ReverseGreedy{})._abilities().order});
  }
};

}  // namespace unknit
