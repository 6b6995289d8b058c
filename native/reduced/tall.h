#pragma once

#include "reduced/products.h"

// Kernels for matrices with many rows and few columns, whose products are too thin to repay the packing of BLAS. The
// rows are shared among the threads in pieces that do not depend on their number.
namespace chronopde::reduced {

// c += scale · aᵀ b, where a is rows × left and b is rows × right. Blocks of rows where b vanishes are skipped.
void addTallInner(Panel a, Panel b, Panel c, int rows, Index left, Index right, double scale);

// c ← scale · a b + keep · c, where a is rows × depth and b is depth × columns. If keep is 0, c need not hold numbers.
void tallProduct(Panel a, Panel b, Panel c, int rows, Index depth, Index columns, double scale, double keep);

// Writes the square triangular factor of a QR factorisation, by Householder reflections on blocks of rows.
void tallTriangle(Panel a, int rows, Index columns, Panel triangle);

}  // namespace chronopde::reduced
