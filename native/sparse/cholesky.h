#pragma once

#include <memory>

#include "parallel/pool.h"
#include "sparse/buffer.h"
#include "sparse/substitution.h"

namespace chronopde::sparse {

class Cholesky {
 public:
  Cholesky(std::shared_ptr<const Analysis> analysis, Instructions instructions);

  // Takes values on the analysed pattern. False if a pivot is not positive.
  bool factorize(const double* values);
  // Overwrites right-hand sides, which lie one after another, with the solutions.
  void solve(double* vectors, int count) { substitute(vectors, count, true); }
  // The same with L⁻¹ alone. The results are in the factor's ordering.
  void halfSolve(double* vectors, int count) { substitute(vectors, count, false); }

  const Analysis& analysis() const { return *analysis_; }
  Substitution substitution(double* work, int vectors) const;
  std::size_t bytes() const { return factor_.bytes() + work_.bytes(); }

 private:
  void substitute(double* vectors, int count, bool whole);
  template <std::size_t lanes>
  void solveTogether(double* vectors, std::size_t count, bool whole);

  const std::shared_ptr<const Analysis> analysis_;
  const Instructions instructions_;
  Buffer factor_, work_;
  bool factorized_ = false;
};

// Walks the tasks depth first, with siblings in parallel: `enter` comes before a task's children and `leave` after.
template <typename Enter, typename Leave>
void traverse(const Analysis& analysis, const Enter& enter, const Leave& leave, const Task* from = nullptr) {
  const Task& task = from ? *from : analysis.tasks.back();
  enter(task);
  const auto visit = [&](int child) { traverse(analysis, enter, leave, &analysis.tasks[task.children[child]]); };
  parallel::forEach(static_cast<int>(task.children.size()), visit);
  leave(task);
}

inline void skipTask(const Task&) {}

}  // namespace chronopde::sparse
