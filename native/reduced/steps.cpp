#include "reduced/steps.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "dense/lapack.h"
#include "reduced/products.h"

namespace chronopde::reduced {
namespace {

// Steps whose residuals come from one product.
constexpr int batch = 120;
// Rows of that product whose part of the operator stays in the first cache.
constexpr Index stripRows = 32;

// Zeroed memory that the next call reuses, since fresh pages would cost as much as the arithmetic.
double* workspace(Index size) {
  thread_local std::vector<double> memory;
  memory.assign(size + 8, 0.0);
  return memory.data() + -reinterpret_cast<std::uintptr_t>(memory.data()) % 64 / sizeof(double);
}

// Columns of this length start on cache lines, and end with whole vectors.
Index padded(Index rows) { return (rows + 7) / 8 * 8; }

void add(const Block& block, double weight, double* target, Index height) {
  for (Index j = 0; j < block.columns; ++j) {
    cblas_daxpy(block.rows, weight, block.values + j * block.rows, 1, target + j * height, 1);
  }
}

Index columnCount(const Steps& steps) { return 2 * Index{steps.width} + steps.loads.columns; }

// Minus the weighted sum of the terms of order 0, the same of order 1, and the loads, side by side.
void combine(const Steps& steps, double* all) {
  const Index stride = padded(steps.height), size = stride * steps.width;
  for (const Term& term : steps.terms) add(term.block, -term.weight, all + term.order * size, stride);
  add(steps.loads, 1, all + 2 * size, stride);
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
  const Index width = steps.width, columns = columnCount(steps), stride = padded(height);
  double* left = workspace(stride * columns + stride + columns);
  double* value = left + stride * columns;
  double* x = value + stride;
  combine(steps, left);

  // The unknown is the stencil's value of the free unknowns, whose columns move to the left.
  const double* stencil = steps.stencils + Index{stencilSize} * steps.first;
  const double shift = stencil[3] / stencil[0];
  for (Index k = 0; k < stride * height; ++k) left[k] = -left[k] - shift * left[k + width * stride];
  const auto knownAt = [&](Index n) {
    std::fill_n(steps.levels + (n + 2) * width, height, 0.0);
    writeCoefficients(steps, n, x);
    for (int i = 0; i < height; ++i) x[width + i] -= shift * x[i];
    std::fill_n(value, stride, 0.0);
    addProduct({left + stride * height, stride}, {x + height, 0}, {value, 0}, stride, columns - height, 1);
  };
  // One step solves for its right-hand side. Several solve for all the columns that make those up.
  const bool isSingle = steps.count == 1;
  double* side = left + stride * height;
  if (isSingle) {
    knownAt(steps.first);
    std::copy_n(value, stride, side);
  }
  if (!eliminate({left, stride}, height, isSingle ? height + 1 : columns)) return false;
  if (isSingle) std::copy_n(side, stride, value);

  for (Index n = steps.first; n < Index{steps.first} + steps.count; ++n) {
    if (!isSingle) knownAt(n);
    double* next = steps.levels + (n + 2) * width;
    const double scale = 1 / steps.stencils[stencilSize * n];
    for (int i = 0; i < height; ++i) next[i] = scale * (value[i] - x[i]);
  }
  return true;
}

void residualNorms(const Steps& steps, Span<const double> noise, Span<double> norms) {
  writeFloors(steps, noise.data, norms.data);
  const int height = steps.height, width = steps.width;
  if (height == 0) return;
  const Index columns = columnCount(steps), most = std::min(batch, steps.count), stride = padded(height);
  const Panel all{workspace(stride * columns + (columns + stride) * most), stride};
  const Panel residuals = all.at(0, columns), x{residuals.at(0, most).values, columns};
  combine(steps, all.values);
  int heights[2] = {0, 0};
  for (const Term& term : steps.terms) heights[term.order] = std::max(heights[term.order], term.block.rows);

  for (int done = 0; done < steps.count; done += batch) {
    const int count = std::min(batch, steps.count - done);
    const auto addPart = [&](Index rows, Index start, Index length) {
      for (Index row = 0; row < rows; row += stripRows) {
        const Index strip = padded(std::min(stripRows, rows - row));
        addProduct(all.at(row, start), x.at(start, 0), residuals.at(row, 0), strip, length, count);
      }
    };
    for (Index k = 0; k < count; ++k) writeCoefficients(steps, steps.first + done + k, x.at(0, k).values);
    if (done > 0) std::fill_n(residuals.values, stride * count, 0.0);
    addPart(heights[0], 0, width);
    addPart(heights[1], width, width);
    addPart(steps.loads.rows, 2 * width, steps.loads.columns);
    for (Index k = 0; k < count; ++k) {
      const double* residual = residuals.at(0, k).values;
      norms[steps.first + done + k] += std::sqrt(cblas_ddot(height, residual, 1, residual, 1));
    }
  }
}

}  // namespace chronopde::reduced
