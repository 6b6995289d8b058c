#pragma once

#include <cstddef>

// Products and solves that are too small to repay the packing and the threads of BLAS.
namespace chronopde::reduced {

using Index = std::ptrdiff_t;

// Column-major, with `stride` numbers from one column to the next.
struct Panel {
  double* values;
  Index stride;

  Panel at(Index row, Index column) const { return {values + row + column * stride, stride}; }
};

// c += a · b, where a is rows × depth and b is depth × columns. The rows are a multiple of 8.
void addProduct(Panel a, Panel b, Panel c, Index rows, Index depth, Index columns);

// c += aᵀ b, where a is rows × left and b is rows × right.
void addInner(Panel a, Panel b, Panel c, Index rows, Index left, Index right);

// Gauss-Jordan elimination with partial pivoting. Overwrites the columns after the first `size` with the solutions
// that they are the right-hand sides of. The stride is a multiple of 8, and the padding zero. False if singular.
bool eliminate(Panel system, Index size, Index columns);

}  // namespace chronopde::reduced
