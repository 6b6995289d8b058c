#include "shifted/systems.h"

#include <atomic>

#include "parallel/pool.h"
#include "shifted/kernels.h"

namespace chronopde::shifted {
namespace {

constexpr double backwardError = 1e-14;
constexpr int mostSolves = 4;

double size(Complex value) { return std::abs(value.real()) + std::abs(value.imag()); }

// Writes side − matrix · x, and tells whether each row of that is down to rounding.
bool residualVanishes(const sparse::Pattern& pattern, const Sum& matrix, const Complex* side,
                      const std::vector<Complex>& x, std::vector<Complex>& residual) {
  double largest = 0;
  for (const Complex value : x) largest = std::max(largest, size(value));
  bool vanishes = std::isfinite(largest);
  for (int row = 0; row < pattern.rows(); ++row) {
    Complex rest = side[row];
    double scale = size(rest);
    for (int entry = pattern.start[row]; entry < pattern.start[row + 1]; ++entry) {
      const Complex value = matrix[entry];
      rest -= product(value, x[pattern.index[entry]]);
      scale += size(value) * largest;
    }
    residual[row] = rest;
    vanishes &= size(rest) <= backwardError * scale;
  }
  return vanishes;
}

bool solveRefined(const sparse::Pattern& pattern, const Sum& matrix, const Factor& factor, Complex* vector) {
  std::vector<Complex> x(pattern.rows()), change(vector, vector + pattern.rows());
  for (int solves = 0; solves < mostSolves; ++solves) {
    factor.solve(change.data());
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += change[i];
    if (!residualVanishes(pattern, matrix, vector, x, change)) continue;
    std::copy(x.begin(), x.end(), vector);
    return true;
  }
  return false;
}

}  // namespace

void solve(const sparse::Analysis& analysis, sparse::Instructions instructions, const Systems& systems, int workers,
           int* solved) {
  std::atomic<int> next{0};
  parallel::forEach(std::min(workers, systems.count), [&](int) {
    Factor factor(analysis, instructions);
    for (int k = next++; k < systems.count; k = next++) {
      const Sum matrix{systems.matrices, systems.weights + k * systems.matrices.size()};
      Complex* const vector = systems.vectors + std::size_t(k) * analysis.size();
      solved[k] = factor.factorize(matrix) && solveRefined(analysis.pattern, matrix, factor, vector);
    }
  });
}

}  // namespace chronopde::shifted
