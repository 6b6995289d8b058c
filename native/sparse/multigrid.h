#pragma once

#include <memory>

#include "sparse/cholesky.h"
#include "sparse/coarsening.h"

namespace chronopde::sparse {

[[noreturn]] void rejectIndefinite();

// Throws `notPositiveDefinite` unless the whole diagonal is positive.
std::vector<double> invertDiagonal(const Matrix& matrix);

// A symmetric V-cycle with damped Jacobi smoothing, down to a Cholesky factor. The matrix must outlive it.
class Multigrid {
 public:
  explicit Multigrid(const Matrix& matrix, int sweeps = 1);

  // x ≈ A⁻¹ b.
  void apply(const double* b, double* x);
  std::size_t bytes() const;

 private:
  void smooth(const double* b, double* x);

  const Matrix& matrix_;
  const int sweeps_;
  std::unique_ptr<Cholesky> factor_;  // on the coarsest level, in place of all that follows
  std::vector<double> weights_, product_, coarseB_, coarseX_;
  Coarsening coarsening_;
  std::unique_ptr<Multigrid> coarser_;
};

}  // namespace chronopde::sparse
