#pragma once

#include <limits>

#include "dense/lapack.h"

// A x = λ x, or A x = λ B x if `generalized`; otherwise b is not read. The kernels leave their input alone, and skip
// the vectors if they are given no room for them.
namespace chronopde::dense {

template <typename T, typename Value, typename Vector>
int requireEigenproblem(Matrix<T> a, bool generalized, Matrix<T> b, Span<Value> values, Matrix<Vector> vectors) {
  const int n = requireSquare(a);
  requireFinite(a);
  if (generalized) {
    requireShape(b, n, n, "the second matrix");
    requireFinite(b, "the second matrix");
  }
  requireLength(values, n, "the eigenvalues");
  if (vectors.size() > 0) requireShape(vectors, n, n, "the eigenvectors");
  return n;
}

// For Hermitian A and positive definite B, from their lower triangles.
template <typename T>
void symmetricEigen(Matrix<T> a, bool generalized, Matrix<T> b, Span<double> values, Matrix<T> vectors) {
  const int n = requireEigenproblem(a, generalized, b, values, vectors);
  if (n == 0) return;
  const char job = vectors.size() > 0 ? 'V' : 'N';
  std::vector<T> copy = copyOf(a);
  int info;
  if (generalized) {
    std::vector<T> factor = copyOf(b);
    info = routine<T>(LAPACKE_dsygvd, LAPACKE_zhegvd)(layout, 1, job, 'L', n, copy.data(), n, factor.data(), n,
                                                      values.data);
    if (info > n) requireDefinite(info - n, "the second matrix");
  } else {
    info = routine<T>(LAPACKE_dsyevd, LAPACKE_zheevd)(layout, job, 'L', n, copy.data(), n, values.data);
  }
  requireConvergence(info, "the eigenvalue iteration");
  std::copy_n(copy.begin(), vectors.size(), vectors.begin());
}

// The eigenvalues are alpha / beta. A null b stands for the identity, and leaves beta alone.
inline int eigenpairs(int n, Complex* a, Complex* b, Complex* alpha, Complex* beta, Matrix<Complex> vectors) {
  const char job = vectors.size() > 0 ? 'V' : 'N';
  return b ? LAPACKE_zggev(layout, 'N', job, n, a, n, b, n, alpha, beta, nullptr, 1, vectors.data, n)
           : LAPACKE_zgeev(layout, 'N', job, n, a, n, alpha, nullptr, 1, vectors.data, n);
}

inline int eigenpairs(int n, double* a, double* b, Complex* alpha, double* beta, Matrix<Complex> vectors) {
  const char job = vectors.size() > 0 ? 'V' : 'N';
  std::vector<double> real(n), imaginary(n), room(vectors.size());
  const int info =
      b ? LAPACKE_dggev(layout, 'N', job, n, a, n, b, n, real.data(), imaginary.data(), beta, nullptr, 1, room.data(),
                        n)
        : LAPACKE_dgeev(layout, 'N', job, n, a, n, real.data(), imaginary.data(), nullptr, 1, room.data(), n);
  if (info != 0) return info;
  for (int j = 0; j < n; ++j) alpha[j] = {real[j], imaginary[j]};
  if (job == 'N') return 0;

  // A conjugate pair of vectors comes as two columns: the real and the imaginary part of the first.
  const Matrix<double> parts{room.data(), n, n};
  for (int j = 0; j < n; ++j) {
    const bool pair = imaginary[j] != 0 && j + 1 < n;
    for (int i = 0; i < n; ++i) {
      vectors(i, j) = {parts(i, j), pair ? parts(i, j + 1) : 0};
      if (pair) vectors(i, j + 1) = std::conj(vectors(i, j));
    }
    if (pair) ++j;
  }
  return 0;
}

// For any square matrices. The vectors have length 1.
template <typename T>
void eigen(Matrix<T> a, bool generalized, Matrix<T> b, Span<Complex> values, Matrix<Complex> vectors) {
  const int n = requireEigenproblem(a, generalized, b, values, vectors);
  if (n == 0) return;
  std::vector<T> first = copyOf(a), second = generalized ? copyOf(b) : std::vector<T>(), beta(n, T(1));
  requireConvergence(
      eigenpairs(n, first.data(), generalized ? second.data() : nullptr, values.data, beta.data(), vectors),
      "the eigenvalue iteration");
  for (int j = 0; j < n; ++j) {
    if (beta[j] == T(0) && values[j] == 0.0) {
      throw Error(Failure::singular, "A − λB is singular for every λ, so its eigenvalues are not defined");
    }
    values[j] = beta[j] == T(0) ? Complex(std::numeric_limits<double>::infinity()) : values[j] / beta[j];
    if (vectors.size() > 0) cblas_zdscal(n, 1 / cblas_dznrm2(n, &vectors(0, j), 1), &vectors(0, j), 1);
  }
}

}  // namespace chronopde::dense
