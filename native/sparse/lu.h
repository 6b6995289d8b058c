#pragma once

#include <umfpack.h>

#include <vector>

#include "sparse/pattern.h"

namespace chronopde::sparse {

// UMFPACK's LU. Complex numbers are pairs of doubles, the real part first.
class Lu {
 public:
  // Analyses the matrix; the values only guide the choice of strategy.
  Lu(const Pattern& pattern, const double* values, bool complex);
  ~Lu();
  Lu(const Lu&) = delete;
  Lu& operator=(const Lu&) = delete;

  // False if a pivot is exactly zero.
  bool factorize(const double* values);
  void solve(double* vectors, int count) const;

  std::size_t vectorLength() const { return (start_.size() - 1) * (complex_ ? 2 : 1); }
  std::size_t valueCount() const { return values_.size(); }
  double estimatedBytes() const { return estimatedBytes_; }
  std::size_t bytes() const { return bytesOf(start_, index_, values_) + factorBytes_; }

 private:
  void freeNumeric();

  const bool complex_;
  std::vector<SuiteSparse_long> start_, index_;
  std::vector<double> values_;
  double control_[UMFPACK_CONTROL];
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
  double estimatedBytes_ = 0;
  std::size_t factorBytes_ = 0;
};

}  // namespace chronopde::sparse
