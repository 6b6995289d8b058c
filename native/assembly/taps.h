#pragma once

// The kernels of nonlinear terms. Each works on a range of cells, and its array over points starts at the first one.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "assembly/assembly.h"
#include "error.h"

namespace chronopde::assembly {

struct CellRange {
  std::size_t first, last, points;
  // For every point of every cell, also those outside the range.
  Span<const double> measure;

  void check(std::size_t valueCount) const {
    require(first <= last && points > 0 && last * points <= measure.size && (last - first) * points <= valueCount,
            "the points do not fit the cells");
  }
};

// A negative index counts as larger than any other.
inline std::size_t largest(const Index* indices, std::size_t count) {
  std::make_unsigned_t<Index> most = 0;
  for (std::size_t k = 0; k < count; k++) most = std::max(most, static_cast<decltype(most)>(indices[k]));
  return static_cast<Index>(most) < 0 ? SIZE_MAX / 2 : most;
}

// The weight of cell c, point q and degree of freedom i is at `starts[c] + q * step + i`.
struct Taps {
  std::size_t width, step;
  Span<const Index> dofs, starts;
  Span<const double> weights;

  void check(const CellRange& range) const {
    require(range.last <= starts.size && range.last * width <= dofs.size, "the taps do not fit the cells");
    const std::size_t length = (range.points - 1) * step + width;
    require(range.first == range.last ||
                largest(starts.data + range.first, range.last - range.first) + length <= weights.size,
            "the weights of a cell are out of range");
  }
};

// A number for each degree of freedom of a cell: in registers where the width is known to the compiler.
template <std::size_t Width>
struct Local {
  explicit Local(std::size_t) {}
  static constexpr std::size_t size() { return Width; }
  double& operator[](std::size_t i) { return values[i]; }
  double values[Width] = {};
};

template <>
struct Local<0> : std::vector<double> {
  using std::vector<double>::vector;
};

template <typename Work>
void withLocal(std::size_t width, Work work) {
  if (width == 1) return work(Local<1>(width));
  if (width == 2) return work(Local<2>(width));
  if (width == 3) return work(Local<3>(width));
  if (width == 4) return work(Local<4>(width));
  work(Local<0>(width));
}

// A slot of a function at the points.
inline void gather(const CellRange& range, const Taps& taps, Span<const double> state, Span<double> values) {
  range.check(values.size);
  taps.check(range);
  withLocal(taps.width, [&](auto local) {
    const std::size_t width = local.size(), points = range.points, step = taps.step;
    double* out = values.data;
    if (points == 1) {
      const Index *dofs = taps.dofs.data + range.first * width, *starts = taps.starts.data + range.first;
      const double *table = taps.weights.data, *entries = state.data;
      const std::size_t count = range.last - range.first, size = state.size;
      for (std::size_t c = 0; c < count; c++, dofs += width) {
        double sum = 0;
        for (std::size_t i = 0; i < width; i++) {
          const auto dof = static_cast<std::size_t>(dofs[i]);
          require(dof < size, "a degree of freedom is out of range");
          sum += table[starts[c] + i] * entries[dof];
        }
        out[c] = sum;
      }
      return;
    }
    for (std::size_t c = range.first; c < range.last; c++, out += points) {
      for (std::size_t i = 0; i < width; i++) {
        const auto dof = static_cast<std::size_t>(taps.dofs[c * width + i]);
        require(dof < state.size, "a degree of freedom is out of range");
        local[i] = state[dof];
      }
      const double* weights = taps.weights.data + taps.starts[c];
      const auto at = [&](std::size_t q) {
        double sum = 0;
        for (std::size_t i = 0; i < width; i++) sum += weights[q * step + i] * local[i];
        return sum;
      };
      if (step == 0) {
        std::fill_n(out, points, at(0));
      } else {
        for (std::size_t q = 0; q < points; q++) out[q] = at(q);
      }
    }
  });
}

// sums = Σ factor(q) × the weights of point q.
template <typename Sums, typename Factor>
void integrate(Sums& sums, const Taps& taps, std::size_t cell, std::size_t points, Factor factor) {
  const double* weights = taps.weights.data + taps.starts[cell];
  if (taps.step == 0) {
    double total = 0;
    for (std::size_t q = 0; q < points; q++) total += factor(q);
    for (std::size_t i = 0; i < sums.size(); i++) sums[i] = total * weights[i];
    return;
  }
  for (std::size_t i = 0; i < sums.size(); i++) sums[i] = 0;
  for (std::size_t q = 0; q < points; q++, weights += taps.step) {
    const double value = factor(q);
    for (std::size_t i = 0; i < sums.size(); i++) sums[i] += value * weights[i];
  }
}

// Adds the integrals of `values` against test functions to the rows that the target has. False if one is not finite.
inline bool scatter(const CellRange& range, const Taps& taps, Span<const double> values, double scale,
                    Span<double> target) {
  range.check(values.size);
  taps.check(range);
  bool isFinite = true;
  if (range.points == 1 && taps.width == 1) {
    for (std::size_t c = range.first; c < range.last; c++) {
      const auto row = static_cast<std::size_t>(taps.dofs.data[c]);
      if (row >= target.size) continue;
      const double sum = values.data[c - range.first] * range.measure.data[c] * taps.weights.data[taps.starts.data[c]];
      target.data[row] += scale * sum;
      isFinite &= std::isfinite(sum);
    }
    return isFinite;
  }
  withLocal(taps.width, [&](auto sums) {
    for (std::size_t c = range.first; c < range.last; c++) {
      const double *own = &values[(c - range.first) * range.points], *measure = &range.measure[c * range.points];
      integrate(sums, taps, c, range.points, [&](std::size_t q) { return own[q] * measure[q]; });
      for (std::size_t i = 0; i < sums.size(); i++) {
        const auto row = static_cast<std::size_t>(taps.dofs[c * sums.size() + i]);
        if (row >= target.size) continue;
        target[row] += scale * sums[i];
        isFinite &= std::isfinite(sums[i]);
      }
    }
  });
  return isFinite;
}

// Adds the cells' matrices of a coefficient between two slots to `sums[places]`. An infinite slope counts as 0.
inline void couple(const CellRange& range, const Taps& test, const Taps& trial, Span<const double> values, double scale,
                   Span<const Index> places, Span<double> sums) {
  range.check(values.size);
  test.check(range);
  trial.check(range);
  require(range.last * test.width * trial.width <= places.size, "the places do not fit the cells");
  std::vector<double> factors(range.points);
  withLocal(trial.width, [&](auto row) {
    const std::size_t points = range.points, step = test.step;
    const Index* place = places.data + range.first * test.width * row.size();
    for (std::size_t c = range.first; c < range.last; c++) {
      for (std::size_t q = 0; q < points; q++) {
        const double factor = scale * values[(c - range.first) * points + q] * range.measure[c * points + q];
        factors[q] = std::isfinite(factor) ? factor : 0;
      }
      const double* tests = test.weights.data + test.starts[c];
      // Test weights that are the same at all points leave one integral for the whole cell.
      if (step == 0) integrate(row, trial, c, points, [&](std::size_t q) { return factors[q]; });
      for (std::size_t i = 0; i < test.width; i++) {
        if (step != 0)
          integrate(row, trial, c, points, [&](std::size_t q) { return factors[q] * tests[q * step + i]; });
        const double weight = step == 0 ? tests[i] : 1;
        for (std::size_t j = 0; j < row.size(); j++, place++) {
          require(static_cast<std::size_t>(*place) < sums.size, "an entry is outside the pattern");
          sums[*place] += weight * row[j];
        }
      }
    }
  });
}

}  // namespace chronopde::assembly
