#include "sparse/lu.h"

#include <algorithm>
#include <new>
#include <string>

#include "error.h"
#include "parallel/pool.h"
#include "sparse/ordering.h"

namespace chronopde::sparse {
namespace {

void check(SuiteSparse_long status) {
  if (status == UMFPACK_ERROR_out_of_memory) throw std::bad_alloc();
  if (status < 0) throw Error(Failure::internal, "UMFPACK failed with status " + std::to_string(status));
}

}  // namespace

// UMFPACK reads compressed columns, so it factorises the transpose of our matrix and solves with the transpose of that.
Lu::Lu(const Pattern& pattern, const double* values, bool complex)
    : complex_(complex),
      start_(pattern.start.begin(), pattern.start.end()),
      index_(pattern.index.begin(), pattern.index.end()),
      values_(values, values + pattern.index.size() * (complex ? 2 : 1)) {
  const int size = pattern.rows();
  if (index_.empty()) return;
  umfpack_dl_defaults(control_);
  control_[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
  double info[UMFPACK_INFO];
  const std::lock_guard lock(metisMutex());
  check(complex
            ? umfpack_zl_symbolic(size, size, start_.data(), index_.data(), values, nullptr, &symbolic_, control_, info)
            : umfpack_dl_symbolic(size, size, start_.data(), index_.data(), values, &symbolic_, control_, info));
  // UMFPACK's own estimate allows for any pivoting and is often ten times too high. With pivots on the diagonal the
  // count of entries is known, and the fronts take about half as much again.
  const double diagonalPivoting = 1.5 * info[UMFPACK_SYMMETRIC_LUNZ] * info[UMFPACK_SIZE_OF_ENTRY];
  const double anyPivoting = info[UMFPACK_PEAK_MEMORY_ESTIMATE] * info[UMFPACK_SIZE_OF_UNIT];
  const bool symmetric = info[UMFPACK_STRATEGY_USED] == UMFPACK_STRATEGY_SYMMETRIC && diagonalPivoting > 0;
  estimatedBytes_ = symmetric ? diagonalPivoting : anyPivoting / 10;
}

Lu::~Lu() {
  freeNumeric();
  (complex_ ? umfpack_zl_free_symbolic : umfpack_dl_free_symbolic)(&symbolic_);
}

void Lu::freeNumeric() {
  (complex_ ? umfpack_zl_free_numeric : umfpack_dl_free_numeric)(&numeric_);
  factorBytes_ = 0;
}

bool Lu::factorize(const double* values) {
  if (index_.empty()) return vectorLength() == 0;
  freeNumeric();
  std::copy_n(values, values_.size(), values_.begin());
  double info[UMFPACK_INFO];
  const auto status =
      complex_ ? umfpack_zl_numeric(start_.data(), index_.data(), values_.data(), nullptr, symbolic_, &numeric_,
                                    control_, info)
               : umfpack_dl_numeric(start_.data(), index_.data(), values_.data(), symbolic_, &numeric_, control_, info);
  check(status);
  if (status == UMFPACK_WARNING_singular_matrix) {
    freeNumeric();
    return false;
  }
  factorBytes_ = static_cast<std::size_t>(info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT]);
  return true;
}

void Lu::solve(double* vectors, int count) const {
  const std::size_t length = vectorLength();
  if (length == 0) return;
  if (!numeric_) throw Error(Failure::badArgument, "the solver has no factor, because its last factorisation failed");
  parallel::forEach(count, [&](int k) {
    double* const x = vectors + k * length;
    const std::vector<double> b(x, x + length);
    check(complex_ ? umfpack_zl_solve(UMFPACK_Aat, start_.data(), index_.data(), values_.data(), nullptr, x, nullptr,
                                      b.data(), nullptr, numeric_, control_, nullptr)
                   : umfpack_dl_solve(UMFPACK_Aat, start_.data(), index_.data(), values_.data(), x, b.data(), numeric_,
                                      control_, nullptr));
  });
}

}  // namespace chronopde::sparse
