#pragma once

#include <vector>

#include "sparse/ordering.h"

namespace chronopde::sparse {

// Nested dissection by straight cuts (George 1973). Returns the unknowns in the order of elimination, or nothing if too
// many share a position.
std::vector<int> dissect(const Pattern& pattern, Positions positions);

}  // namespace chronopde::sparse
