#pragma once

#include <complex>
#include <string>

#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <cblas.h>
#include <lapacke.h>

#include "dense/matrix.h"

namespace chronopde::dense {

static_assert(sizeof(lapack_int) == sizeof(int), "chronopde needs a LAPACKE with 32-bit integers");

constexpr int layout = LAPACK_COL_MAJOR;

// Of a real routine and its complex twin, the one for T.
template <typename T, typename RealRoutine, typename ComplexRoutine>
constexpr auto routine([[maybe_unused]] RealRoutine real, [[maybe_unused]] ComplexRoutine complex) {
  if constexpr (isComplex<T>) {
    return complex;
  } else {
    return real;
  }
}

// Room for a matrix that LAPACK will work in. The zgemv of OpenBLAS 0.3.21 reads one stride past the end of its vector,
// which LAPACK often takes from a row, so a complex matrix needs a spare column or the process can crash.
template <typename T>
std::vector<T> roomFor(int rows, int columns) {
  return std::vector<T>(static_cast<std::size_t>(rows) * (columns + std::size_t{isComplex<T>}));
}

template <typename T>
std::vector<T> copyOf(Matrix<T> matrix) {
  std::vector<T> copy = roomFor<T>(matrix.rows, matrix.columns);
  std::copy(matrix.begin(), matrix.end(), copy.begin());
  return copy;
}

// Lets `work` overwrite the vectors; a single complex one goes through zgemv, and so by way of a copy with room.
template <typename T, typename Work>
void overwrite(Matrix<T> vectors, Work work) {
  if (!isComplex<T> || vectors.columns > 1) return work(vectors.data);
  std::vector<T> copy = copyOf(vectors);
  work(copy.data());
  std::copy_n(copy.begin(), vectors.size(), vectors.begin());
}

// Deals with a negative `info`, which means the same for every routine, and hands back any other.
inline int checked(int info) {
  if (info == LAPACK_WORK_MEMORY_ERROR) throw Error(Failure::outOfMemory, "LAPACK's workspace does not fit in memory");
  if (info < 0) throw Error(Failure::internal, "LAPACK refused its argument " + std::to_string(-info));
  return info;
}

inline void requirePivots(int info) {
  if (checked(info) == 0) return;
  throw Error(Failure::singular, "the matrix is singular: pivot " + std::to_string(info - 1) + " is zero");
}

inline void requireDefinite(int info, const char* name) {
  if (checked(info) == 0) return;
  throw Error(Failure::notPositiveDefinite,
              std::string(name) + " is not positive definite: its leading " + shape(info, info) + " block is not");
}

inline void requireConvergence(int info, const char* what) {
  if (checked(info) > 0) throw Error(Failure::noConvergence, std::string(what) + " did not converge");
}

}  // namespace chronopde::dense
