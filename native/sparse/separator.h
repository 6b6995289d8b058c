#pragma once

#include <vector>

#include "sparse/pattern.h"

namespace chronopde::sparse {

// Where each unknown of the piece being cut lies. Those in earlier separators stay `separator`.
enum class Side : char { left, right, separator };

// Moves to the separator the fewest unknowns of `band` that leave no edge between the two sides, and of such sets
// the one nearest to the side `nearest`. The band must hold both ends of every such edge. `local` is −1 for all
// unknowns of the piece, before and after.
void separate(const Pattern& graph, const std::vector<int>& band, Side nearest, Side* side, int* local);

}  // namespace chronopde::sparse
