#include "reduced/steps.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "dense/lapack.h"

namespace chronopde::reduced {
namespace {

using Index = std::ptrdiff_t;

// Steps whose residuals come from one product.
constexpr int batch = 128;

// Zeroed memory that the next call reuses, since fresh pages would cost as much as the arithmetic.
double* workspace(Index size) {
  thread_local std::vector<double> memory;
  memory.assign(size + 1, 0.0);
  return memory.data();
}

void add(const Block& block, double weight, double* target, Index height) {
  for (Index j = 0; j < block.columns; ++j) {
    cblas_daxpy(block.rows, weight, block.values + j * block.rows, 1, target + j * height, 1);
  }
}

Index columnCount(const Steps& steps) { return 2 * Index{steps.width} + steps.loads.columns; }

// Minus the weighted sum of the terms of order 0, the same of order 1, and the loads, side by side.
void combine(const Steps& steps, double* all) {
  const Index size = Index{steps.height} * steps.width;
  for (const Term& term : steps.terms) add(term.block, -term.weight, all + term.order * size, steps.height);
  add(steps.loads, 1, all + 2 * size, steps.height);
}

// What those columns are multiplied by at step n.
void writeCoefficients(const Steps& steps, Index n, double* __restrict x) {
  const Index width = steps.width;
  const double* s = steps.stencils + stencilSize * n;
  const double* level = steps.levels + n * width;
  for (Index i = 0; i < width; ++i) {
    x[i] = s[0] * level[2 * width + i] + s[1] * level[width + i] + s[2] * level[i];
    x[width + i] = s[3] * level[2 * width + i] + s[4] * level[width + i] + s[5] * level[i];
  }
  for (Index k = 0; k < steps.loads.columns; ++k) x[2 * width + k] = steps.amplitudes[k * steps.total + n];
}

// Writes the rounding floor of each step.
void writeFloors(const Steps& steps, const double* noise, double* floors) {
  const Index width = steps.width;
  std::vector<double> noises(2 * width + 1), sizes(width + 1);
  for (const Term& term : steps.terms) {
    for (Index j = 0; j < width; ++j) noises[term.order * width + j] += std::abs(term.weight) * *noise++;
  }
  double byLevel[stencilSize] = {};
  for (Index level = steps.first; level < Index{steps.first} + steps.count + 2; ++level) {
    for (Index j = 0; j < width; ++j) sizes[j] = std::abs(steps.levels[level * width + j]);
    std::copy_backward(byLevel, byLevel + stencilSize - 1, byLevel + stencilSize);
    byLevel[0] = cblas_ddot(steps.width, noises.data(), 1, sizes.data(), 1);
    byLevel[3] = cblas_ddot(steps.width, noises.data() + width, 1, sizes.data(), 1);
    const Index n = level - 2;
    if (n < steps.first) continue;
    floors[n] = 0;
    for (int k = 0; k < stencilSize; ++k) floors[n] += std::abs(steps.stencils[stencilSize * n + k]) * byLevel[k];
    for (Index k = 0; k < steps.loads.columns; ++k) {
      floors[n] += noise[k] * std::abs(steps.amplitudes[k * steps.total + n]);
    }
  }
}

}  // namespace

bool march(const Steps& steps) {
  const int height = steps.height;
  if (height == 0 || steps.count == 0) return true;
  const Index width = steps.width, columns = columnCount(steps);
  double* left = workspace(height * columns + columns + height);
  double* right = left + Index{height} * height;
  double* x = left + height * columns;
  double* value = x + columns;
  combine(steps, left);

  // The unknown is the stencil's value of the free unknowns, whose columns move to the left.
  const double* stencil = steps.stencils + Index{stencilSize} * steps.first;
  const double shift = stencil[3] / stencil[0];
  for (Index k = 0; k < Index{height} * height; ++k) left[k] = -left[k] - shift * left[k + width * height];
  std::vector<int> pivots(height);
  if (dense::checked(LAPACKE_dgetrf_work(dense::layout, height, height, left, height, pivots.data())) > 0) return false;
  const auto solve = [&](double* sides, int count) {
    dense::checked(LAPACKE_dgetrs_work(dense::layout, 'N', height, count, left, height, pivots.data(), sides, height));
  };
  const int known = static_cast<int>(columns - height);
  const bool isLong = 4 * Index{steps.count} > known;
  if (isLong) solve(right, known);

  for (Index n = steps.first; n < Index{steps.first} + steps.count; ++n) {
    double* next = steps.levels + (n + 2) * width;
    std::fill_n(next, height, 0.0);
    writeCoefficients(steps, n, x);
    for (int i = 0; i < height; ++i) x[width + i] -= shift * x[i];
    cblas_dgemv(CblasColMajor, CblasNoTrans, height, known, 1, right, height, x + height, 1, 0, value, 1);
    if (!isLong) solve(value, 1);
    const double scale = 1 / steps.stencils[stencilSize * n];
    for (int i = 0; i < height; ++i) next[i] = scale * (value[i] - x[i]);
  }
  return true;
}

void residualNorms(const Steps& steps, Span<const double> noise, Span<double> norms) {
  writeFloors(steps, noise.data, norms.data);
  const int height = steps.height, width = steps.width;
  if (height == 0) return;
  const int columns = static_cast<int>(columnCount(steps)), most = std::min(batch, steps.count);
  double* all = workspace(Index{height} * columns + (Index{columns} + height) * most);
  double* x = all + Index{height} * columns;
  double* residuals = x + Index{columns} * most;
  combine(steps, all);
  int heights[2] = {0, 0};
  for (const Term& term : steps.terms) heights[term.order] = std::max(heights[term.order], term.block.rows);

  for (int done = 0; done < steps.count; done += batch) {
    const int count = std::min(batch, steps.count - done);
    const auto addProduct = [&](int rows, int start, int length) {
      if (rows == 0 || length == 0) return;
      cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, count, length, 1, all + Index{start} * height,
                  height, x + start, columns, 1, residuals, height);
    };
    for (Index k = 0; k < count; ++k) writeCoefficients(steps, steps.first + done + k, x + k * columns);
    if (done > 0) std::fill_n(residuals, Index{height} * count, 0.0);
    addProduct(heights[0], 0, width);
    addProduct(heights[1], width, width);
    addProduct(steps.loads.rows, 2 * width, steps.loads.columns);
    for (Index k = 0; k < count; ++k) {
      const double* residual = residuals + k * height;
      norms[steps.first + done + k] += std::sqrt(cblas_ddot(height, residual, 1, residual, 1));
    }
  }
}

}  // namespace chronopde::reduced
