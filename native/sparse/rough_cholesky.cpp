#include "sparse/rough_cholesky.h"

#include <cmath>

#include "sparse/cholesky.h"
#include "sparse/elimination.h"
#include "sparse/panels.h"
#include "sparse/vectors.h"

namespace chronopde::sparse {
namespace {

// An entry of both right-hand sides.
typedef float Pair __attribute__((vector_size(8)));

constexpr std::ptrdiff_t prefetchDistance = 1024;

// Columns j and j + 1 of a strip. After an odd last column lies some other number of the factor, which must meet a
// zero.
CHRONOPDE_INLINE Octet columnPair(const float* strip, int j) { return loadOctet(strip + j * stripHeight); }

// The pairs in a strip's four slots, each moved as if it were one double.
CHRONOPDE_INLINE Octet gathered(const Pair* work, const int* slots) {
  double pairs[stripHeight];
  CHRONOPDE_UNROLL
  for (int row = 0; row < stripHeight; ++row) std::memcpy(&pairs[row], &work[slots[row]], sizeof(Pair));
  return reinterpret_cast<Octet>(Vector<4>{pairs[0], pairs[1], pairs[2], pairs[3]});
}

template <int width>
CHRONOPDE_INLINE void forwardPanel(const float* values, Pair* own, const int* slots, int strips, Pair* work) {
  Pair x[width];
  std::copy_n(own, width, x);
  solveTriangle(values, x);
  std::copy_n(x, width, own);
  Octet spread[2][(width + 1) / 2];
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; j += 2) {
    const Pair next = j + 1 < width ? x[j + 1] : Pair{};
    const float four[8] = {x[j][0], x[j][1], next[0], next[1]};
    spread[0][j / 2] = shuffled<0, 0, 0, 0, 2, 2, 2, 2>(loadOctet(four));
    spread[1][j / 2] = shuffled<1, 1, 1, 1, 3, 3, 3, 3>(loadOctet(four));
  }
  const float* strip = values + triangleLength(width);
  for (; strips > 0; --strips, strip += width * stripHeight, slots += stripHeight) {
    prefetch<width * stripHeight>(strip, prefetchDistance);
    Octet first = {}, second = {};
    CHRONOPDE_UNROLL
    for (int j = 0; j < width; j += 2) {
      first += columnPair(strip, j) * spread[0][j / 2];
      second += columnPair(strip, j) * spread[1][j / 2];
    }
    const Octet sums =
        shuffled<0, 8, 1, 9, 2, 10, 3, 11>(first, second) + shuffled<4, 12, 5, 13, 6, 14, 7, 15>(first, second);
    Pair rows[stripHeight];
    std::memcpy(rows, &sums, sizeof sums);
    CHRONOPDE_UNROLL
    for (int row = 0; row < stripHeight; ++row) work[slots[row]] -= rows[row];
  }
}

template <int width>
CHRONOPDE_INLINE void backwardPanel(const float* values, Pair* own, const int* slots, int strips, const Pair* work) {
  Octet sums[2][(width + 1) / 2] = {};
  const float* strip = values + panelLength(width, strips * stripHeight);
  for (slots += strips * stripHeight; strips > 0; --strips) {
    strip -= width * stripHeight, slots -= stripHeight;
    prefetch<width * stripHeight>(strip, -prefetchDistance);
    const Octet below = gathered(work, slots);
    const Octet first = shuffled<0, 2, 4, 6, 0, 2, 4, 6>(below), second = shuffled<1, 3, 5, 7, 1, 3, 5, 7>(below);
    CHRONOPDE_UNROLL
    for (int j = 0; j < width; j += 2) {
      sums[0][j / 2] += columnPair(strip, j) * first;
      sums[1][j / 2] += columnPair(strip, j) * second;
    }
  }
  Pair x[width];
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; ++j) {
    const int at = j % 2 * stripHeight;
    const Octet &first = sums[0][j / 2], &second = sums[1][j / 2];
    x[j] = own[j] - Pair{(first[at] + first[at + 1]) + (first[at + 2] + first[at + 3]),
                         (second[at] + second[at + 1]) + (second[at + 2] + second[at + 3])};
  }
  solveTransposedTriangle(values, x);
  std::copy_n(x, width, own);
}

template <bool forward>
struct Sweep {
  template <int candidate = panelWidth>
  CHRONOPDE_INLINE static void substitute(const float* values, int width, Pair* own, const int* slots, int strips,
                                          Pair* work) {
    if (width != candidate) {
      if constexpr (candidate > 1) substitute<candidate - 1>(values, width, own, slots, strips, work);
    } else if constexpr (forward) {
      forwardPanel<candidate>(values, own, slots, strips, work);
    } else {
      backwardPanel<candidate>(values, own, slots, strips, work);
    }
  }

  template <int>
  CHRONOPDE_INLINE static void run(const Analysis* analysis, const Task* task, const float* factor, Pair* work) {
    [[maybe_unused]] const FlushToZero rounding;
    const auto visit = [=](const float* values, int width, int column, const int* slots, int strips)
        __attribute__((always_inline)) {
      substitute(values, width, work + column, slots, strips, work);
    };
    forEachPanel<forward>(*analysis, *task, factor, visit);
  }
};

// The size of the largest entry, by which a vector is brought into the range of single precision.
double scaleOf(const double* vector, int size) {
  double largest = 0;
  for (int i = 0; i < size; ++i) largest = std::max(largest, std::abs(vector[i]));
  return largest > 0 ? largest : 1;
}

}  // namespace

RoughCholesky::RoughCholesky(std::shared_ptr<const Analysis> analysis, Instructions instructions)
    : analysis_(std::move(analysis)),
      instructions_(instructions),
      factor_((analysis_->factorLength() + stripHeight) / 2),
      work_(analysis_->slotCount()) {}

bool RoughCholesky::factorize(const double* values) {
  float* const factor = reinterpret_cast<float*>(factor_.data());
  // After an odd column the sweeps read the start of what follows, which a small triangle does not fill.
  for (const Supernode& node : analysis_->supernodes) {
    const int width = node.width > 0 ? firstPanelWidth(node.width) : 1;
    std::fill_n(factor + node.values, triangleLength(width), 0.0f);
  }
  return eliminate(*analysis_, values, factor, instructions_);
}

void RoughCholesky::solvePair(double* vectors) {
  const Analysis& analysis = *analysis_;
  const float* const factor = reinterpret_cast<const float*>(factor_.data());
  Pair* const work = reinterpret_cast<Pair*>(work_.data());
  double *const first = vectors, *const second = vectors + size();
  const double scales[] = {scaleOf(first, size()), scaleOf(second, size())};
  const auto origin = [&](int ghost) -> Pair& { return work[analysis.ghostOrigin[ghost - size()]]; };

  forEntries(size(), [&](int unknown) {
    work[analysis.columnOf[unknown]] = Pair{float(first[unknown] / scales[0]), float(second[unknown] / scales[1])};
  });
  traverse(analysis, skipTask, [&](const Task& task) {
    std::fill(work + task.firstGhost, work + task.endGhost, Pair{});
    for (const int child : task.children) {
      for (int ghost = analysis.tasks[child].firstGhost; ghost < analysis.tasks[child].endGhost; ++ghost)
        origin(ghost) += work[ghost];
    }
    dispatch<Sweep<true>>(instructions_, &analysis, &task, factor, work);
  });
  const auto backward = [&](const Task& task) {
    for (int ghost = task.firstGhost; ghost < task.endGhost; ++ghost) work[ghost] = origin(ghost);
    dispatch<Sweep<false>>(instructions_, &analysis, &task, factor, work);
  };
  traverse(analysis, backward, skipTask);
  forEntries(size(), [&](int unknown) {
    const Pair solution = work[analysis.columnOf[unknown]];
    first[unknown] = scales[0] * solution[0], second[unknown] = scales[1] * solution[1];
  });
}

}  // namespace chronopde::sparse
