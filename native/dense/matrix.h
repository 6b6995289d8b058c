#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "error.h"
#include "span.h"

namespace chronopde::dense {

using Complex = std::complex<double>;

template <typename T>
constexpr bool isComplex = std::is_same_v<T, Complex>;

inline double conjugate(double value) { return value; }
inline Complex conjugate(Complex value) { return std::conj(value); }

template <typename T>
bool isFinite(T value) {
  return std::isfinite(std::real(value)) && std::isfinite(std::imag(value));
}

// A column-major view. Kernels check the shapes of their views against each other before they touch an entry.
template <typename T>
struct Matrix {
  T* data;
  int rows;
  int columns;

  std::size_t size() const { return static_cast<std::size_t>(rows) * columns; }
  // LAPACK wants a positive leading dimension even of an empty matrix.
  int stride() const { return std::max(rows, 1); }
  T* begin() const { return data; }
  T* end() const { return data + size(); }
  T& operator()(int row, int column) const { return data[row + static_cast<std::size_t>(column) * rows]; }
};

inline std::string shape(int rows, int columns) { return std::to_string(rows) + " × " + std::to_string(columns); }

template <typename T>
void requireShape(Matrix<T> matrix, int rows, int columns, const char* name) {
  if (matrix.rows == rows && matrix.columns == columns) return;
  throw Error(Failure::badArgument,
              std::string(name) + " must be " + shape(rows, columns) + ", not " + shape(matrix.rows, matrix.columns));
}

template <typename T>
int requireSquare(Matrix<T> matrix) {
  if (matrix.rows == matrix.columns) return matrix.rows;
  throw Error(Failure::badArgument, "the matrix must be square, not " + shape(matrix.rows, matrix.columns));
}

template <typename T>
void requireLength(Span<T> array, int length, const char* name) {
  if (array.size == static_cast<std::size_t>(length)) return;
  throw Error(Failure::badArgument,
              std::string(name) + " must number " + std::to_string(length) + ", not " + std::to_string(array.size));
}

// LAPACK's iterations need not end on NaN or infinity.
template <typename T>
void requireFinite(Matrix<T> matrix, const char* name = "the matrix") {
  for (int j = 0; j < matrix.columns; ++j) {
    for (int i = 0; i < matrix.rows; ++i) {
      if (isFinite(matrix(i, j))) continue;
      throw Error(Failure::badArgument, "entry (" + std::to_string(i) + ", " + std::to_string(j) + ") of " + name +
                                            " is not a finite number");
    }
  }
}

template <typename T>
void requireApart(Matrix<T> input, Matrix<T> output) {
  const std::less<const T*> before;
  require(input.size() == 0 || output.size() == 0 ||
              !(before(input.begin(), output.end()) && before(output.begin(), input.end())),
          "the result must not share memory with an operand");
}

// Right-hand sides that lie one after another, as the columns of a matrix.
template <typename T>
Matrix<T> rightHandSides(Span<T> vectors, int rows) {
  const std::size_t columns = rows == 0 ? 0 : vectors.size / rows;
  const Matrix<T> matrix{vectors.data, rows, static_cast<int>(std::min<std::size_t>(columns, 0x7fffffff))};
  if (matrix.size() == vectors.size) return matrix;
  throw Error(Failure::badArgument, "each right-hand side needs " + std::to_string(rows) + " entries, but there are " +
                                        std::to_string(vectors.size) + " in all");
}

}  // namespace chronopde::dense
