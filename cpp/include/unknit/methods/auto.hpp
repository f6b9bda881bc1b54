// The method that runs when none is named.
#pragma once

#include "unknit/methods/corehd.hpp"

namespace unknit {

/// The library's choice for the problem, never worse than CoreHD.
struct Auto {
  operator Method() const {
    return Method(
        {.name = "auto", .reinserts = true, .empty_core = detail::remove_highest_degrees});
  }
};

}  // namespace unknit
