#pragma once

#include <numeric>
#include <vector>

#include "parallel/pool.h"

// Threaded loops over long vectors.
namespace chronopde::sparse {

constexpr int vectorGrain = 16384;

template <typename Work>
void forEntries(int size, const Work& work) {
  parallel::forRanges(size, vectorGrain, [&](int begin, int end) {
    for (int i = begin; i < end; ++i) work(i);
  });
}

// Four running sums, since the compiler may not reorder one.
template <typename Term>
double sumOfRange(int begin, int end, const Term& term) {
  double sums[4] = {};
  for (; end - begin >= 4; begin += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += term(begin + lane);
  }
  for (; begin < end; ++begin) sums[0] += term(begin);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// Σ term(i), added in an order that does not depend on the thread count.
template <typename Term>
double sumOf(int size, const Term& term) {
  std::vector<double> sums(parallel::rangeCount(size, vectorGrain));
  parallel::forRanges(size, vectorGrain,
                      [&](int begin, int end) { sums[begin / vectorGrain] = sumOfRange(begin, end, term); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

inline double dot(int size, const double* x, const double* y) {
  return sumOf(size, [=](int i) { return x[i] * y[i]; });
}

}  // namespace chronopde::sparse
