#pragma once

#include <memory>

#include "sparse/analysis.h"
#include "sparse/buffer.h"
#include "sparse/simd.h"

namespace chronopde::sparse {

// A factor in single precision, which is half as much for a solve to read. Its solutions need refining.
class RoughCholesky {
 public:
  RoughCholesky(std::shared_ptr<const Analysis> analysis, Instructions instructions);

  // Takes values on the analysed pattern. False if a pivot is not positive.
  bool factorize(const double* values);
  // Overwrites two right-hand sides, one after the other, with their solutions.
  void solvePair(double* vectors);

  int size() const { return analysis_->size(); }
  std::size_t bytes() const { return factor_.bytes() + work_.bytes(); }

 private:
  const std::shared_ptr<const Analysis> analysis_;
  const Instructions instructions_;
  Buffer factor_, work_;
};

}  // namespace chronopde::sparse
