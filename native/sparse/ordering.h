#pragma once

#include <mutex>
#include <vector>

#include "sparse/pattern.h"

namespace chronopde::sparse {

// `dimension` coordinates for each unknown, or none at all.
struct Positions {
  int dimension = 0;
  const double* values = nullptr;
};

enum class Ordering { automatic, minimumDegree, geometric, metis };

// Runs of columns of the factor that share their rows below the diagonal, children before parents.
struct Supernodes {
  Ordering ordering = Ordering::minimumDegree;
  std::vector<int> permutation;          // the unknown that is eliminated k-th
  std::vector<int> firstColumn{0};       // of each supernode, and then the size
  std::vector<std::size_t> rowStart{0};  // into `rows`
  std::vector<int> rows;                 // ascending, the supernode's own columns first
  double entries = 0;                    // of the factor, without the zeros that merging supernodes adds
  double operations = 0;
};

// Orders a symmetric pattern and finds the structure of its Cholesky factor. The automatic choice spends more on the
// ordering the more the factorisation and `expectedSolves` solves would cost.
Supernodes findSupernodes(const Pattern& pattern, Positions positions, Ordering ordering, double expectedSolves);

// METIS keeps its random numbers and signal handlers in globals, so only one thread at a time may reach it.
std::mutex& metisMutex();

}  // namespace chronopde::sparse
