#pragma once

#include "dense/lapack.h"
#include "reduced/tall.h"

namespace chronopde::dense {

enum class Operation { plain = CblasNoTrans, transpose = CblasTrans, adjoint = CblasConjTrans };

inline CBLAS_TRANSPOSE forBlas(Operation operation) { return static_cast<CBLAS_TRANSPOSE>(operation); }

// CBLAS takes real scalars by value and complex ones by address.
inline double scalar(const double& value) { return value; }
inline const void* scalar(const Complex& value) { return &value; }

// False if the product is not that of a tall matrix with a few columns.
inline bool multiplyTall(Matrix<double> a, Operation onA, Matrix<double> b, Matrix<double> c, double scale,
                         double keep) {
  if (a.rows < 2048 || a.columns > a.rows / 4 || b.columns > 64) return false;
  const reduced::Panel left{a.data, a.rows}, right{b.data, b.rows}, result{c.data, c.rows};
  if (onA == Operation::plain) {
    reduced::tallProduct(left, right, result, a.rows, a.columns, b.columns, scale, keep);
  } else {
    for (double& entry : c) entry = keep == 0 ? 0 : keep * entry;
    reduced::addTallInner(left, right, result, a.rows, a.columns, b.columns, scale);
  }
  return true;
}

// c ← scale · op(a) · op(b) + keep · c. If keep is 0, c need not hold numbers.
template <typename T>
void multiply(Matrix<T> a, Operation onA, Matrix<T> b, Operation onB, Matrix<T> c, double scale, double keep) {
  const auto dimensions = [](Matrix<T> matrix, Operation operation) {
    return operation == Operation::plain ? std::pair(matrix.rows, matrix.columns)
                                         : std::pair(matrix.columns, matrix.rows);
  };
  const auto [rows, inner] = dimensions(a, onA);
  const auto [innerOfB, columns] = dimensions(b, onB);
  if (inner != innerOfB) {
    throw Error(Failure::badArgument,
                "cannot multiply a " + shape(rows, inner) + " matrix by a " + shape(innerOfB, columns) + " one");
  }
  requireShape(c, rows, columns, "the result");
  requireApart(a, c);
  requireApart(b, c);
  if (c.size() == 0) return;

  if constexpr (!isComplex<T>) {
    if (onB == Operation::plain && multiplyTall(a, onA, b, c, scale, keep)) return;
    // One row times a matrix is the transpose of that matrix times a vector, which needs no packing.
    if (rows == 1 && columns > 1 && onB == Operation::plain) {
      return multiply(b, Operation::transpose, {a.data, inner, 1}, Operation::plain, {c.data, columns, 1}, scale, keep);
    }
  }
  const T alpha = scale, beta = keep;
  if (inner == 0) {
    for (T& entry : c) entry = keep == 0 ? T(0) : keep * entry;
  } else if (columns == 1 && onB == Operation::plain) {
    // Some versions of gemv multiply by a zero beta, which would keep a NaN.
    if (keep == 0) std::fill(c.begin(), c.end(), T(0));
    const std::vector<T> copy = isComplex<T> ? copyOf(b) : std::vector<T>();
    routine<T>(cblas_dgemv, cblas_zgemv)(CblasColMajor, forBlas(onA), a.rows, a.columns, scalar(alpha), a.data,
                                         a.stride(), isComplex<T> ? copy.data() : b.data, 1, scalar(beta), c.data, 1);
  } else {
    routine<T>(cblas_dgemm, cblas_zgemm)(CblasColMajor, forBlas(onA), forBlas(onB), rows, columns, inner, scalar(alpha),
                                         a.data, a.stride(), b.data, b.stride(), scalar(beta), c.data, c.stride());
  }
}

// vectors ← op(a)⁻¹ · vectors, from the lower or the upper triangle of a.
template <typename T>
void triangularSolve(Matrix<T> a, bool lower, Operation operation, Span<T> vectors) {
  const int n = requireSquare(a);
  const Matrix<T> b = rightHandSides(vectors, n);
  requireApart(a, b);
  for (int i = 0; i < n; ++i) {
    if (a(i, i) == T(0)) requirePivots(i + 1);
  }
  if (b.size() == 0) return;

  const CBLAS_UPLO triangle = lower ? CblasLower : CblasUpper;
  const T one = 1;
  if (b.columns == 1) {
    overwrite(b, [&](T* x) {
      routine<T>(cblas_dtrsv, cblas_ztrsv)(CblasColMajor, triangle, forBlas(operation), CblasNonUnit, n, a.data, n, x,
                                           1);
    });
  } else {
    routine<T>(cblas_dtrsm, cblas_ztrsm)(CblasColMajor, CblasLeft, triangle, forBlas(operation), CblasNonUnit, n,
                                         b.columns, scalar(one), a.data, n, b.data, n);
  }
}

}  // namespace chronopde::dense
