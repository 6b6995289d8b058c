#include "sparse/cholesky.h"

#include "error.h"
#include "sparse/elimination.h"

namespace chronopde::sparse {

Cholesky::Cholesky(std::shared_ptr<const Analysis> analysis, Instructions instructions)
    : analysis_(std::move(analysis)), instructions_(instructions), factor_(analysis_->factorLength()) {}

bool Cholesky::factorize(const double* values) {
  factorized_ = false;
  return factorized_ = eliminate(*analysis_, values, factor_.data(), instructions_);
}

Substitution Cholesky::substitution(double* work, int vectors) const {
  if (!factorized_)
    throw Error(Failure::badArgument, "the solver has no factor, because its last factorisation failed");
  return {*analysis_, factor_.data(), instructions_, work, vectors};
}

void Cholesky::solve(double* vectors, int count) {
  const std::size_t size = analysis_->size();
  const int* const permutation = analysis_->permutation.data();
  while (count > 0) {
    const std::size_t lanes = count == 1 ? 1 : count <= 4 ? 4 : 8, used = std::min<std::size_t>(lanes, count);
    double* const work = work_.atLeast(analysis_->slotCount() * lanes);
    const Substitution halves = substitution(work, static_cast<int>(lanes));
    const auto forward = [&](const Task& task) {
      for (int column = task.firstColumn; column < task.endColumn; ++column) {
        for (std::size_t k = 0; k < lanes; ++k)
          work[column * lanes + k] = k < used ? vectors[permutation[column] + k * size] : 0;
      }
      halves.forward(task);
    };
    const auto backward = [&](const Task& task) {
      halves.backward(task);
      for (int column = task.firstColumn; column < task.endColumn; ++column) {
        for (std::size_t k = 0; k < used; ++k) vectors[permutation[column] + k * size] = work[column * lanes + k];
      }
    };
    traverse(*analysis_, skipTask, forward);
    traverse(*analysis_, backward, skipTask);
    vectors += used * size;
    count -= static_cast<int>(used);
  }
}

}  // namespace chronopde::sparse
