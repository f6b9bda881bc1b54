// All of unknit. Names in `unknit::detail`, and those that start with an underscore, are private.
#pragma once

#include "unknit/graph/build.hpp"
#include "unknit/graph/generate.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/io/write.hpp"
#include "unknit/measures/evaluate.hpp"
#include "unknit/problems/decycle.hpp"
#include "unknit/problems/dismantle.hpp"
