#include "sparse/cholesky.h"

#include "error.h"
#include "sparse/elimination.h"
#include "sparse/vectors.h"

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

template <std::size_t lanes>
void Cholesky::solveTogether(double* vectors, std::size_t count, bool whole) {
  const std::size_t size = analysis_->size();
  const int* const columnOf = analysis_->columnOf.data();
  double* const work = work_.atLeast(analysis_->slotCount() * lanes);
  const Substitution halves = substitution(work, lanes);
  forEntries(analysis_->size(), [=](int unknown) {
    for (std::size_t k = 0; k < lanes; ++k)
      work[columnOf[unknown] * lanes + k] = k < count ? vectors[unknown + k * size] : 0;
  });
  traverse(*analysis_, skipTask, [&](const Task& task) { halves.forward(task); });
  const auto backward = [&](const Task& task) { halves.backward(task); };
  if (whole) traverse(*analysis_, backward, skipTask);
  forEntries(analysis_->size(), [=](int unknown) {
    const double* const slot = work + (whole ? columnOf[unknown] : unknown) * lanes;
    for (std::size_t k = 0; k < lanes && k < count; ++k) vectors[unknown + k * size] = slot[k];
  });
}

void Cholesky::substitute(double* vectors, int count, bool whole) {
  for (; count > 4; count -= 8) {
    solveTogether<8>(vectors, std::min(count, 8), whole);
    vectors += std::min(count, 8) * std::size_t(analysis_->size());
  }
  if (count > 1) solveTogether<4>(vectors, count, whole);
  if (count == 1) solveTogether<1>(vectors, count, whole);
}

}  // namespace chronopde::sparse
