#pragma once

#include "sparse/analysis.h"
#include "sparse/simd.h"

namespace chronopde::sparse {

// The two halves of a solve, task by task, on a work vector that interleaves `vectors` right-hand sides: 1, 4 or 8.
struct Substitution {
  const Analysis& analysis;
  const double* factor;
  Instructions instructions;
  double* work;
  int vectors;

  // Applies L⁻¹ to the task's unknowns. Its children must be done.
  void forward(const Task& task, bool afterBackward = false) const;
  // Applies L⁻ᵀ to the task's unknowns, and leaves the solution in its ghosts too. Its parent must be done.
  void backward(const Task& task) const;
};

}  // namespace chronopde::sparse
