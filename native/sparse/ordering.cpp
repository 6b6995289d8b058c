#include "sparse/ordering.h"

#include <cholmod.h>

#include <algorithm>
#include <new>
#include <string>

#include "error.h"
#include "sparse/places.h"

namespace chronopde::sparse {
namespace {

using Long = SuiteSparse_long;

// CHOLMOD's symbolic analysis, in its 64-bit form because a factor may have more than 2³¹ entries.
class Symbolic {
 public:
  explicit Symbolic(const Pattern& pattern) : start_{0} {
    index_.reserve((pattern.index.size() + pattern.rows()) / 2);
    start_.reserve(pattern.start.size());
    for (int row = 0; row < pattern.rows(); ++row) {
      for (int entry = pattern.start[row]; entry < pattern.start[row + 1] && pattern.index[entry] <= row; ++entry) {
        index_.push_back(pattern.index[entry]);
      }
      start_.push_back(static_cast<Long>(index_.size()));
    }
    index_.push_back(0);  // CHOLMOD refuses a null array, even an empty one
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.supernodal = CHOLMOD_SUPERNODAL;
    common_.nmethods = 1;
    // Every zero that merging adds is read again by every solve, so merge less than CHOLMOD would for BLAS.
    common_.nrelax[0] = 4, common_.nrelax[1] = 8, common_.nrelax[2] = 32;
    common_.zrelax[0] = 0.3, common_.zrelax[1] = 0.05, common_.zrelax[2] = 0.01;
  }

  ~Symbolic() {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  Supernodes analyze(Ordering ordering, std::vector<Long> given = {}) {
    cholmod_sparse upper{};
    upper.nrow = upper.ncol = start_.size() - 1;
    upper.nzmax = index_.size();
    upper.p = start_.data();
    upper.i = index_.data();
    upper.stype = upper.sorted = upper.packed = 1;
    upper.itype = CHOLMOD_LONG;
    upper.xtype = CHOLMOD_PATTERN;
    upper.dtype = CHOLMOD_DOUBLE;

    std::unique_lock lock(metisMutex(), std::defer_lock);
    if (ordering == Ordering::metis) lock.lock();
    common_.method[0].ordering = ordering == Ordering::geometric ? CHOLMOD_GIVEN
                                 : ordering == Ordering::metis   ? CHOLMOD_METIS
                                                                 : CHOLMOD_AMD;
    factor_ = cholmod_l_analyze_p(&upper, given.empty() ? nullptr : given.data(), nullptr, 0, &common_);
    if (!factor_ && ordering == Ordering::metis) return analyze(Ordering::minimumDegree);  // built without METIS
    if (common_.status == CHOLMOD_OUT_OF_MEMORY || common_.status == CHOLMOD_TOO_LARGE) throw std::bad_alloc();
    if (!factor_) throw Error(Failure::internal, "CHOLMOD failed with status " + std::to_string(common_.status));

    Supernodes result;
    result.ordering = ordering;
    copy(factor_->Perm, factor_->n, result.permutation);
    copy(factor_->super, factor_->nsuper + 1, result.firstColumn);
    copy(factor_->pi, factor_->nsuper + 1, result.rowStart);
    copy(factor_->s, result.rowStart.back(), result.rows);
    result.entries = common_.lnz;
    result.operations = common_.fl;
    cholmod_l_free_factor(&factor_, &common_);
    return result;
  }

 private:
  template <typename T>
  static void copy(const void* from, std::size_t count, std::vector<T>& to) {
    to.assign(static_cast<const Long*>(from), static_cast<const Long*>(from) + count);
  }

  std::vector<Long> start_, index_;
  cholmod_common common_;
  cholmod_factor* factor_ = nullptr;
};

}  // namespace

std::mutex& metisMutex() {
  static std::mutex* const mutex = new std::mutex;
  return *mutex;
}

Supernodes findSupernodes(const Pattern& pattern, Positions positions, Ordering ordering, double expectedSolves) {
  if (pattern.rows() == 0) return {};
  if (ordering == Ordering::geometric && positions.dimension == 0) {
    throw Error(Failure::badArgument, "the geometric ordering needs the positions of the unknowns");
  }
  const bool automatic = ordering == Ordering::automatic;
  // On a line, minimum degree leaves no fill at all.
  if (automatic)
    ordering = positions.dimension > 1 && pattern.rows() > 2000 ? Ordering::geometric : Ordering::minimumDegree;
  std::vector<Long> given;
  if (ordering == Ordering::geometric) {
    const std::vector<int> order = dissectByPlace(pattern, positions);
    given.assign(order.begin(), order.end());
    if (given.empty()) ordering = Ordering::minimumDegree;
  }
  Symbolic symbolic(pattern);
  Supernodes best = symbolic.analyze(ordering, std::move(given));

  // In operations of the factorisation: a solve waits for memory, and METIS for its many passes over the graph.
  const auto cost = [&](const Supernodes& supernodes) {
    return supernodes.operations + 30 * expectedSolves * supernodes.entries;
  };
  const double metisCost = 2e5 * pattern.rows() + 5e3 * pattern.entries();
  const double likelySaving = ordering == Ordering::geometric ? 0.1 : 0.3;
  if (automatic && likelySaving * cost(best) > metisCost) {
    Supernodes other = symbolic.analyze(Ordering::metis);
    if (cost(other) < cost(best)) best = std::move(other);
  }
  return best;
}

}  // namespace chronopde::sparse
