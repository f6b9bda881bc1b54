// All of unknit, and the one header to include.
// Names in `unknit::detail`, and those that start with an underscore, are private.
#pragma once

// windows.h makes macros of the first two, and Qt of the last.
#pragma push_macro("min")
#pragma push_macro("max")
#pragma push_macro("slots")
#undef min
#undef max
#undef slots

#include "unknit/graph/build.hpp"
#include "unknit/graph/generate.hpp"
#include "unknit/io/binary.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/measures/evaluate.hpp"
#include "unknit/measures/plan.hpp"
#include "unknit/methods/bpd.hpp"
#include "unknit/methods/centralities.hpp"
#include "unknit/methods/ci.hpp"
#include "unknit/methods/collective_attacker.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/methods/eades.hpp"
#include "unknit/methods/ei.hpp"
#include "unknit/methods/given.hpp"
#include "unknit/methods/gnd.hpp"
#include "unknit/methods/gr3.hpp"
#include "unknit/methods/greedy.hpp"
#include "unknit/methods/hd.hpp"
#include "unknit/methods/immunisation.hpp"
#include "unknit/methods/minsum.hpp"
#include "unknit/methods/mis.hpp"
#include "unknit/methods/reverse_greedy.hpp"
#include "unknit/methods/weak_neighbor.hpp"
#include "unknit/problems/critical_nodes.hpp"
#include "unknit/problems/decycle.hpp"
#include "unknit/problems/dismantle.hpp"
#include "unknit/problems/harden.hpp"
#include "unknit/problems/outbreak.hpp"
#include "unknit/problems/rank.hpp"
#include "unknit/problems/served.hpp"
#include "unknit/problems/tradeoff.hpp"

#pragma pop_macro("slots")
#pragma pop_macro("max")
#pragma pop_macro("min")
