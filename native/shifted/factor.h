#pragma once

#include <complex>
#include <vector>

#include "sparse/analysis.h"
#include "sparse/buffer.h"
#include "sparse/simd.h"

namespace chronopde::shifted {

using Complex = std::complex<double>;

// Σ weights[j] × matrices[j], for real symmetric matrices on the analysed pattern.
struct Sum {
  const std::vector<const double*>& matrices;
  const Complex* weights;

  Complex operator[](int entry) const {
    Complex total;
    for (std::size_t j = 0; j < matrices.size(); ++j) total += weights[j] * matrices[j][entry];
    return total;
  }
};

// L Lᵀ of a complex symmetric matrix, without conjugation and without pivoting, on the supernodes of the real Cholesky
// factorisation. A supernode lies in strips of 4 rows, each column by column with 4 real and then 4 imaginary parts.
// Its diagonal block is filled up to whole strips, and its diagonal is inverted.
class Factor {
 public:
  Factor(const sparse::Analysis& analysis, sparse::Instructions instructions);

  // False if a pivot all but vanishes.
  bool factorize(const Sum& matrix);
  // Overwrites a right-hand side with the solution.
  void solve(Complex* vector) const;

 private:
  bool eliminate(int index, const Sum& matrix, int* position, std::vector<int>& places);

  const sparse::Analysis& analysis_;
  const sparse::Instructions instructions_;
  std::vector<std::size_t> start_;
  sparse::Buffer values_;
};

}  // namespace chronopde::shifted
