#pragma once

#include "sparse/dissection.h"

namespace chronopde::sparse {

// As `dissect`, with the unknowns that share a position, such as the components of a vector, taken as one.
std::vector<int> dissectByPlace(const Pattern& pattern, Positions positions);

}  // namespace chronopde::sparse
