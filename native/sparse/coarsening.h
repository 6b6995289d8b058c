#pragma once

#include "sparse/pattern.h"

namespace chronopde::sparse {

struct Coarsening {
  Matrix prolongation;
  Matrix restriction;  // its transpose
  Matrix coarse;       // restriction · matrix · prolongation, at most half the size of the matrix
};

// Smoothed aggregation (Vaněk, Mandel and Brezina 1996), for a matrix whose smoothest vector is the constant.
Coarsening coarsen(const Matrix& matrix, const std::vector<double>& inverseDiagonal);

}  // namespace chronopde::sparse
