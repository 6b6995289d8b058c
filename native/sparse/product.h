#pragma once

#include "sparse/pattern.h"

namespace chronopde::sparse {

// y ← scale · A x + keep · y for `vectors` vectors that lie one after another; y is not read if keep is 0.
// Every index is checked as it is used, so the pattern may come straight from the user.
void multiply(const PatternView& pattern, const double* values, const double* x, double* y, int vectors = 1,
              double scale = 1, double keep = 0);

inline void multiply(const Matrix& matrix, const double* x, double* y, double scale = 1, double keep = 0) {
  multiply(matrix.view(), matrix.values.data(), x, y, 1, scale, keep);
}

// The number of rows that make a piece of work worth handing to another thread.
int rowsPerTask(const PatternView& pattern);

}  // namespace chronopde::sparse
