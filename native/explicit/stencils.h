#pragma once

#include <vector>

#include "sparse/pattern.h"

namespace chronopde::explicit_steps {

// Rows are worked through in blocks of this many, which stay in the first cache.
constexpr int blockSize = 256;

// A sparse matrix over a whole state, as stretches of rows that repeat one stencil. A row whose entries nearly cancel
// is held as its sum and the weights of differences from its own unknown, which keeps the digits of a smooth state.
class Stencils {
 public:
  // The columns of `coupling` follow those of `matrix`, which is square. Row i is multiplied by scales[i].
  Stencils(const sparse::Matrix& matrix, const sparse::Matrix& coupling, const double* scales);

  // Writes the rows of one block of the product to the start of `result`.
  void apply(int block, const double* state, double* result) const;

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  std::size_t bytes() const { return sparse::bytesOf(stretches_, blockStart_, offsets_, weights_); }

  // own · uᵢ + Σ weights[j] · (uᵢ₊offsets[j] − centre · uᵢ), with `own` stored before the weights.
  struct Stretch {
    int first;
    int count;
    int taps;
    // If so, each weight is a list with an entry for each row.
    bool varies;
    double centre;
    std::size_t offsets;
    std::size_t weights;
  };

 private:
  struct Rows;
  void addBlock(const Rows& rows, int first);
  void addStretch(const Rows& rows, int first, int begin, int end, bool varies);

  int rows_;
  int columns_;
  // Within a block, a later stretch overwrites an earlier one.
  std::vector<Stretch> stretches_;
  std::vector<std::size_t> blockStart_{0};
  std::vector<int> offsets_;
  std::vector<double> weights_;
};

}  // namespace chronopde::explicit_steps
