#pragma once

#include <cstdint>

#include "dense/factorizations.h"

// A band is given by its diagonals, a column each from the lowest: diagonals(i, k) = A(i, i + k − lower).
namespace chronopde::dense {

template <typename T>
double bandNorm(Matrix<T> diagonals, int lower) {
  const int n = diagonals.rows;
  std::vector<double> sums(n);
  for (int k = 0; k < diagonals.columns; ++k) {
    const int offset = k - lower;
    for (int i = std::max(0, -offset); i < n - std::max(0, offset); ++i) sums[i + offset] += std::abs(diagonals(i, k));
  }
  return n == 0 ? 0 : *std::max_element(sums.begin(), sums.end());
}

// The factors are in LAPACK's band storage, whose first `lower` rows take the fill that pivoting causes.
template <typename T>
void bandedSolve(Matrix<T> factors, int lower, Span<int> pivots, Span<T> vectors, bool adjoint) {
  const int n = factors.columns;
  const std::int64_t upper = factors.rows - 2 * std::int64_t{lower} - 1;
  require(upper >= 0, "the factors are too narrow for the band");
  const Matrix<T> b = rightHandSides(vectors, n);
  requireRowSwaps(pivots, n);
  if (b.size() == 0) return;
  checked(routine<T>(LAPACKE_dgbtrs_work, LAPACKE_zgbtrs_work)(layout, adjoint ? 'C' : 'N', n, lower, upper, b.columns,
                                                               factors.data, factors.rows, pivots.data, b.data, n));
}

template <typename T>
double bandedFactorize(Matrix<T> diagonals, int lower, Matrix<T> factors, Span<int> pivots) {
  const int n = diagonals.rows, upper = diagonals.columns - lower - 1;
  require(upper >= 0, "the band must hold the main diagonal");
  require(factors.rows - lower == diagonals.columns && factors.columns == n, "the factors do not fit the band");
  requireLength(pivots, n, "the pivots");
  requireFinite(diagonals, "the diagonals");
  for (int k = 0; k < diagonals.columns; ++k) {
    const int offset = k - lower;
    for (int i = std::max(0, -offset); i < n - std::max(0, offset); ++i) {
      factors(lower + upper - offset, i + offset) = diagonals(i, k);
    }
  }
  requirePivots(routine<T>(LAPACKE_dgbtrf_work, LAPACKE_zgbtrf_work)(layout, n, n, lower, upper, factors.data,
                                                                     factors.rows, pivots.data));
  return reciprocalCondition<T>(n, bandNorm(diagonals, lower),
                                [&](Span<T> x, bool adjoint) { bandedSolve(factors, lower, pivots, x, adjoint); });
}

// The factors are the three diagonals, and a fourth column for the fill.
template <typename T>
void tridiagonalSolve(Matrix<T> factors, Span<int> pivots, Span<T> vectors, bool adjoint) {
  const int n = factors.rows;
  requireShape(factors, n, 4, "the factors");
  const Matrix<T> b = rightHandSides(vectors, n);
  requireRowSwaps(pivots, n);
  for (int i = 0; i < n; ++i) require(pivots[i] == i + 1 || pivots[i] - 1 == i + 1, "a pivot is out of range");
  if (b.size() == 0) return;
  checked(routine<T>(LAPACKE_dgttrs_work, LAPACKE_zgttrs_work)(layout, adjoint ? 'C' : 'N', n, b.columns,
                                                               factors.data + 1, &factors(0, 1), &factors(0, 2),
                                                               &factors(0, 3), pivots.data, b.data, n));
}

template <typename T>
double tridiagonalFactorize(Matrix<T> diagonals, Matrix<T> factors, Span<int> pivots) {
  const int n = diagonals.rows;
  requireShape(diagonals, n, 3, "the diagonals");
  requireShape(factors, n, 4, "the factors");
  requireLength(pivots, n, "the pivots");
  requireFinite(diagonals, "the diagonals");
  if (n == 0) return 1;
  std::copy(diagonals.begin(), diagonals.end(), factors.begin());
  requirePivots(routine<T>(LAPACKE_dgttrf_work, LAPACKE_zgttrf_work)(n, factors.data + 1, &factors(0, 1),
                                                                     &factors(0, 2), &factors(0, 3), pivots.data));
  return reciprocalCondition<T>(n, bandNorm(diagonals, 1),
                                [&](Span<T> x, bool adjoint) { tridiagonalSolve(factors, pivots, x, adjoint); });
}

}  // namespace chronopde::dense
