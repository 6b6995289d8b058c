#pragma once

#include <memory>
#include <vector>

#include "sparse/cholesky.h"

namespace chronopde::sparse {

// L Lᵀ uₙ₊₁ = Σₖ Rₖ uₙ₋ₖ + loads · aₙ, for matrices Rₖ on the analysed pattern, with the states kept in the factor's
// order.
//
// A step is bound by reading the factor, so it reads it once and not twice. As soon as the backward half has finished
// a subtree, the next step's product and forward half follow on it, while it is still in the cache. The next loads
// are not known by then, but they enter linearly: L⁻¹ loads is computed once, and added when their amplitudes come.
class Recurrence {
 public:
  Recurrence(std::shared_ptr<const Cholesky> factor, const std::vector<const double*>& right, const double* loads,
             int loadCount);

  // Newest first.
  void start(const std::vector<const double*>& states);
  // `extraLoad` may be null. False if the new state is not finite.
  bool advance(const double* amplitudes, double* next, const double* extraLoad);

  int size() const { return analysis_.size(); }
  int depth() const { return static_cast<int>(right_.size()); }
  int loadCount() const { return loadCount_; }
  std::size_t bytes() const;

 private:
  void arrangeRight(const std::vector<const double*>& right);
  void forwardSolve(const double* load, double* work) const;
  void prepareStep(const Task& task);

  const std::shared_ptr<const Cholesky> factor_;
  const Analysis& analysis_;
  const int loadCount_;
  // The rows of the right matrices in the factor's order, in slices of four that are filled up to one length.
  std::vector<std::size_t> sliceStart_;
  std::vector<int> sliceColumns_;
  std::vector<Buffer> right_;
  Buffer loads_;                // L⁻¹ loads
  std::vector<Buffer> states_;  // newest first
  Buffer pending_;              // L⁻¹ Σₖ Rₖ uₙ₋ₖ
  Buffer extra_;
  bool started_ = false;
};

}  // namespace chronopde::sparse
