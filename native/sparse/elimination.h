#pragma once

#include "sparse/analysis.h"
#include "sparse/simd.h"

namespace chronopde::sparse {

// Left-looking supernodal Cholesky (Ng and Peyton 1993), written straight into the panels of `factor`, with the
// tasks in parallel. False if a pivot is not positive.
bool eliminate(const Analysis& analysis, const double* values, double* factor, Instructions instructions);
bool eliminate(const Analysis& analysis, const double* values, float* factor, Instructions instructions);

}  // namespace chronopde::sparse
