#pragma once

#include "shifted/factor.h"

namespace chronopde::shifted {

// Systems Σ weight × matrix that differ in their complex weights, each with one right-hand side.
struct Systems {
  std::vector<const double*> matrices;
  int count;
  const Complex* weights;  // for each system, one for each matrix
  Complex* vectors;
};

// Solves them with up to `workers` factors at a time. `solved` gets 1 where the vector has become a solution with a
// backward error of rounding size, and 0 where it is unchanged because the system needs pivoting.
void solve(const sparse::Analysis& analysis, sparse::Instructions instructions, const Systems& systems, int workers,
           int* solved);

}  // namespace chronopde::shifted
