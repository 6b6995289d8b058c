#pragma once

#include <vector>

#include "sparse/ordering.h"

namespace chronopde::sparse {

// A multifrontal LU on the structure of A + Aᵀ (Duff and Reid 1984) that exchanges rows within a supernode only. The
// structure is thus known beforehand, and the work is all in dense products. It need not be stable, so it tests itself.
class FrontalLu {
 public:
  FrontalLu(const Pattern& pattern, Positions positions);

  // False if a trial solution shows that the matrix needs freer pivoting, or is singular.
  bool factorize(const double* values);
  void solve(double* vector) const;

  std::size_t vectorLength() const { return pattern_.rows(); }
  std::size_t valueCount() const { return pattern_.entries(); }
  // The factor, and the fronts that wait for their parents.
  double estimatedBytes() const { return 1.3 * sizeof(double) * length_; }
  std::size_t bytes() const;

 private:
  // In the factor, its height × width columns are followed by the width × (height − width) rest of its rows.
  struct Front {
    int first, width, height;
    std::size_t rows;    // into `rows_` and `inParent_`
    std::size_t values;  // into `factor_`
    std::vector<int> children;
  };

  void link(const Supernodes& found);
  bool eliminate(const Front& front, std::vector<std::vector<double>>& updates, std::vector<double>& update);
  bool solvesAccurately(const double* values) const;

  Pattern pattern_;
  std::vector<Front> fronts_;
  std::vector<int> permutation_, rows_, inParent_, pivots_;
  std::vector<std::size_t> places_;  // of each entry of the matrix in the factor
  std::vector<double> factor_, rowScales_;
  std::size_t length_ = 0;
};

}  // namespace chronopde::sparse
