#pragma once

#include "sparse/pattern.h"

namespace chronopde::sparse {

// Symmetric Gauss-Seidel within blocks of rows, which threads sweep side by side. With A = L + D + Lᵀ + E, where E
// links the blocks, the preconditioner is (P + L) P⁻¹ (P + L)ᵀ for diagonal pivots P. In the form of Eisenstat (1981)
// its two sweeps also yield the product with A, so an iteration reads the matrix once.
class Relaxation {
 public:
  Relaxation(const Matrix& matrix, const std::vector<double>& inverseDiagonal);

  const std::vector<double>& pivots() const { return pivots_; }
  // y = (P + L)⁻¹ r.
  void transform(const double* r, double* y) const;
  // t = (P + L)⁻ᵀ p and q = (P + L)⁻¹ A t.
  void apply(const double* p, double* t, double* q) const;
  std::size_t bytes() const;

 private:
  // Rows count from the block's first; columns are those of the whole matrix.
  struct Block {
    Matrix lower, upper, outer;
  };

  void split(const Matrix& matrix, const std::vector<double>& inverseDiagonal, int begin, int end);

  const int size_, blockSize_;
  std::vector<Block> blocks_;
  std::vector<double> pivots_;
  std::vector<double> remainder_;  // D − 2 P
};

}  // namespace chronopde::sparse
