#pragma once

#include "dense/lapack.h"

// The kernels here leave their input alone, and skip the vectors if they are given no room for them.
namespace chronopde::dense {

// The thin factorisation A = Q R, by Householder reflections.
template <typename T>
void qr(Matrix<T> a, Matrix<T> q, Matrix<T> r) {
  const int m = a.rows, n = a.columns, k = std::min(m, n);
  if (q.size() > 0) requireShape(q, m, k, "Q");
  requireShape(r, k, n, "R");
  requireFinite(a);
  if (k == 0) return;

  std::vector<T> copy = copyOf(a), reflectors(k);
  const Matrix<T> factors{copy.data(), m, n};
  checked(routine<T>(LAPACKE_dgeqrf, LAPACKE_zgeqrf)(layout, m, n, factors.data, m, reflectors.data()));
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < k; ++i) r(i, j) = i <= j ? factors(i, j) : T(0);
  }
  if (q.size() == 0) return;
  std::copy_n(factors.data, q.size(), q.data);
  checked(routine<T>(LAPACKE_dorgqr, LAPACKE_zungqr)(layout, m, k, k, q.data, m, reflectors.data()));
}

// The thin decomposition A = left · diag(values) · rightᴴ.
template <typename T>
void svd(Matrix<T> a, Span<double> values, Matrix<T> left, Matrix<T> right) {
  const int m = a.rows, n = a.columns, k = std::min(m, n);
  const bool withVectors = left.size() > 0;
  requireLength(values, k, "the singular values");
  if (withVectors) {
    requireShape(left, m, k, "the left vectors");
    requireShape(right, n, k, "the right vectors");
  }
  requireFinite(a);
  if (k == 0) return;

  std::vector<T> copy = copyOf(a), rows = roomFor<T>(withVectors ? k : 0, n);
  requireConvergence(routine<T>(LAPACKE_dgesdd, LAPACKE_zgesdd)(layout, withVectors ? 'S' : 'N', m, n, copy.data(), m,
                                                                values.data, left.data, m, rows.data(), k),
                     "the singular value decomposition");
  if (!withVectors) return;
  const Matrix<T> adjoint{rows.data(), k, n};
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i < n; ++i) right(i, j) = conjugate(adjoint(j, i));
  }
}

// The shortest x that minimises ‖A x − b‖, for each column. Singular values up to `tolerance` times the largest count
// as zero. Returns the rank.
template <typename T>
int leastSquares(Matrix<T> a, Matrix<T> b, double tolerance, Matrix<T> x) {
  const int m = a.rows, n = a.columns;
  requireShape(b, m, b.columns, "the right-hand sides");
  requireShape(x, n, b.columns, "the solution");
  require(tolerance > 0 && tolerance < 1, "the tolerance must lie between 0 and 1");
  requireFinite(a);
  requireFinite(b, "the right-hand sides");
  std::fill(x.begin(), x.end(), T(0));
  if (a.size() == 0) return 0;

  // LAPACK wants at least one right-hand side, with room for the solution.
  const int height = std::max(m, n), width = std::max(b.columns, 1);
  std::vector<T> copy = copyOf(a), room = roomFor<T>(height, width);
  const Matrix<T> sides{room.data(), height, width};
  for (int j = 0; j < b.columns; ++j) std::copy_n(&b(0, j), m, &sides(0, j));
  std::vector<double> values(std::min(m, n));
  int rank = 0;
  requireConvergence(routine<T>(LAPACKE_dgelsd, LAPACKE_zgelsd)(layout, m, n, width, copy.data(), m, sides.data, height,
                                                                values.data(), tolerance, &rank),
                     "the singular value decomposition");
  for (int j = 0; j < b.columns; ++j) std::copy_n(&sides(0, j), n, &x(0, j));
  return rank;
}

}  // namespace chronopde::dense
