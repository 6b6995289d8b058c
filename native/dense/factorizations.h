#pragma once

#include "dense/condition.h"
#include "dense/products.h"

// Each `…Factorize` overwrites its matrix with the factors and returns an estimate of the reciprocal condition number.
// Each `…Solve` overwrites right-hand sides with solutions, and lets NaN pass through.
namespace chronopde::dense {

// LAPACK trusts its pivots, which here have been through the caller's hands.
inline void requireRowSwaps(Span<int> pivots, int n) {
  requireLength(pivots, n, "the pivots");
  for (int pivot : pivots) require(pivot >= 1 && pivot <= n, "a pivot is out of range");
}

// A 2 × 2 block is marked by a negative pivot that is given twice.
inline void requireBlockPivots(Span<int> pivots, int n) {
  requireLength(pivots, n, "the pivots");
  for (int k = 0; k < n; ++k) {
    const int pivot = pivots[k];
    require(pivot != 0 && pivot >= -n && pivot <= n, "a pivot is out of range");
    if (pivot < 0) require(++k < n && pivots[k] == pivot, "a pivot block is incomplete");
  }
}

template <typename T>
double symmetricNorm(Matrix<T> a) {
  std::vector<double> work(a.rows);
  return routine<T>(LAPACKE_dlansy_work, LAPACKE_zlansy_work)(layout, '1', 'L', a.rows, a.data, a.stride(),
                                                              work.data());
}

template <typename T>
void luSolve(Matrix<T> factors, Span<int> pivots, Span<T> vectors, bool adjoint) {
  const int n = requireSquare(factors);
  const Matrix<T> b = rightHandSides(vectors, n);
  requireRowSwaps(pivots, n);
  if (b.size() == 0) return;
  const char operation = !adjoint ? 'N' : isComplex<T> ? 'C' : 'T';
  overwrite(b, [&](T* x) {
    checked(routine<T>(LAPACKE_dgetrs_work, LAPACKE_zgetrs_work)(layout, operation, n, b.columns, factors.data, n,
                                                                 pivots.data, x, n));
  });
}

template <typename T>
double luFactorize(Matrix<T> a, Span<int> pivots) {
  const int n = requireSquare(a);
  requireLength(pivots, n, "the pivots");
  requireFinite(a);
  const double norm =
      routine<T>(LAPACKE_dlange_work, LAPACKE_zlange_work)(layout, '1', n, n, a.data, a.stride(), nullptr);
  requirePivots(routine<T>(LAPACKE_dgetrf_work, LAPACKE_zgetrf_work)(layout, n, n, a.data, a.stride(), pivots.data));
  return reciprocalCondition<T>(n, norm, [&](Span<T> x, bool adjoint) { luSolve(a, pivots, x, adjoint); });
}

template <typename T>
void choleskySolve(Matrix<T> lower, Span<T> vectors) {
  triangularSolve(lower, true, Operation::plain, vectors);
  triangularSolve(lower, true, Operation::adjoint, vectors);
}

// A = L Lᴴ, from the lower triangle. The upper one is cleared.
template <typename T>
double choleskyFactorize(Matrix<T> a) {
  const int n = requireSquare(a);
  requireFinite(a);
  const double norm = symmetricNorm(a);
  requireDefinite(routine<T>(LAPACKE_dpotrf_work, LAPACKE_zpotrf_work)(layout, 'L', n, a.data, a.stride()),
                  "the matrix");
  for (int j = 1; j < n; ++j) std::fill_n(&a(0, j), j, T(0));
  return reciprocalCondition<T>(n, norm, [&](Span<T> x, bool) { choleskySolve(a, x); });
}

template <typename T>
void ldlSolve(Matrix<T> factors, Span<int> pivots, Span<T> vectors) {
  const int n = requireSquare(factors);
  const Matrix<T> b = rightHandSides(vectors, n);
  requireBlockPivots(pivots, n);
  if (b.size() == 0) return;
  checked(routine<T>(LAPACKE_dsytrs_work, LAPACKE_zsytrs_work)(layout, 'L', n, b.columns, factors.data, n, pivots.data,
                                                               b.data, n));
}

// P A Pᵀ = L D Lᵀ with Bunch–Kaufman pivoting, from the lower triangle. A complex matrix is symmetric, not Hermitian.
template <typename T>
double ldlFactorize(Matrix<T> a, Span<int> pivots) {
  const int n = requireSquare(a);
  requireLength(pivots, n, "the pivots");
  requireFinite(a);
  if (n == 0) return 1;
  const double norm = symmetricNorm(a);
  const auto factorize = routine<T>(LAPACKE_dsytrf_work, LAPACKE_zsytrf_work);
  T wanted = 0;
  checked(factorize(layout, 'L', n, a.data, n, pivots.data, &wanted, -1));
  const int panel = std::max(1, static_cast<int>(std::real(wanted) / n));
  std::vector<T> work = roomFor<T>(n, panel);
  requirePivots(factorize(layout, 'L', n, a.data, n, pivots.data, work.data(), n * panel));
  return reciprocalCondition<T>(n, norm, [&](Span<T> x, bool adjoint) {
    // A⁻ᴴ x is the conjugate of A⁻¹ x̄.
    const auto reflect = [&] {
      for (T& entry : x) entry = conjugate(entry);
    };
    if (adjoint) reflect();
    ldlSolve(a, pivots, x);
    if (adjoint) reflect();
  });
}

}  // namespace chronopde::dense
