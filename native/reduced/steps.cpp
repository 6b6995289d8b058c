#include "reduced/steps.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "reduced/fastest.h"
#include "reduced/products.h"

namespace chronopde::reduced {
namespace {

// Memory that the next call reuses, since fresh pages would cost as much as the arithmetic.
double* workspace(Index size) {
  thread_local std::vector<double> memory;
  if (Index(memory.size()) < size + 8) memory.resize(size + 8);
  return memory.data() + -reinterpret_cast<std::uintptr_t>(memory.data()) % 64 / sizeof(double);
}

Index roundedUp(Index size, Index unit) { return (size + unit - 1) / unit * unit; }

Index columnCount(const Steps& steps) { return 2 * Index{steps.width} + steps.loads.columns; }

CHRONOPDE_INLINE void add(const Block& block, Index column, double weight, Index rows, double* __restrict target) {
  const double* __restrict source = block.values + column * block.rows;
  for (Index i = 0, end = std::min<Index>(rows, block.rows); i < end; ++i) target[i] += weight * source[i];
}

// Writes the first rows of a column of: minus the weighted sum of the terms of order 0, the same of order 1, and the
// loads, side by side.
CHRONOPDE_INLINE void combine(const Steps& steps, Index column, Index rows, double* target) {
  std::fill_n(target, rows, 0.0);
  const Index width = steps.width;
  if (column >= 2 * width) return add(steps.loads, column - 2 * width, 1, rows, target);
  const int order = column >= width;
  for (const Term& term : steps.terms) {
    if (term.order == order) add(term.block, column - order * width, -term.weight, rows, target);
  }
}

// What those columns are multiplied by at step n.
CHRONOPDE_INLINE void writeCoefficients(const Steps& steps, Index n, Index from, double* __restrict x) {
  const Index width = steps.width;
  const double* s = steps.stencils + stencilSize * n;
  const double* level = steps.levels + n * width;
  for (Index i = from; i < width; ++i) {
    x[i] = s[0] * level[2 * width + i] + s[1] * level[width + i] + s[2] * level[i];
    x[width + i] = s[3] * level[2 * width + i] + s[4] * level[width + i] + s[5] * level[i];
  }
  for (Index k = 0; k < steps.loads.columns; ++k) x[2 * width + k] = steps.amplitudes[k * steps.total + n];
}

struct March {
  // Writes what is known before step n: the coefficients without the new level of the free unknowns.
  static CHRONOPDE_INLINE void writeKnown(const Steps& steps, Index n, double shift, double* __restrict x) {
    const Index width = steps.width;
    const double* s = steps.stencils + stencilSize * n;
    const double* level = steps.levels + n * width;
    for (Index i = 0; i < steps.height; ++i) {
      x[i] = s[1] * level[width + i] + s[2] * level[i];
      x[width + i] = s[4] * level[width + i] + s[5] * level[i] - shift * x[i];
    }
    writeCoefficients(steps, n, steps.height, x);
  }

  template <int lanes>
  static CHRONOPDE_INLINE bool run(const Steps* given) {
    const Steps& steps = *given;
    const Index height = steps.height, width = steps.width, columns = columnCount(steps);
    const Index stride = roundedUp(height, 8);
    const Panel all{workspace(stride * columns + stride + columns), stride};
    double* const value = all.at(0, columns).values;
    double* const x = value + stride;
    for (Index j = 0; j < columns; ++j) combine(steps, j, stride, all.at(0, j).values);

    // The unknown is the stencil's value of the free unknowns, whose columns move to the left.
    const double* stencil = steps.stencils + Index{stencilSize} * steps.first;
    const double shift = stencil[3] / stencil[0];
    for (Index k = 0; k < stride * height; ++k) all.values[k] = -all.values[k] - shift * all.values[k + width * stride];

    // One step solves for its right-hand side. Several solve for all the columns that make those up.
    const bool isSingle = steps.count == 1;
    const Panel right = all.at(0, height);
    if (!isSingle && !eliminate(all, height, columns)) return false;
    for (Index n = steps.first; n < Index{steps.first} + steps.count; ++n) {
      writeKnown(steps, n, shift, x);
      std::fill_n(value, stride, 0.0);
      addProduct(right, {x + height, 0}, {value, 0}, stride, columns - height, 1);
      if (isSingle) {
        std::copy_n(value, stride, right.values);
        if (!eliminate(all, height, height + 1)) return false;
        std::copy_n(right.values, stride, value);
      }
      double* next = steps.levels + (n + 2) * width;
      const double scale = 1 / steps.stencils[stencilSize * n];
      for (Index i = 0; i < height; ++i) next[i] = scale * (value[i] - x[i]);
    }
    return true;
  }
};

// Steps whose coefficients stay in the cache while the operator passes by them.
constexpr Index batch = 128;

// Writes the rounding floor of each step.
struct Floors {
  template <int lanes>
  static CHRONOPDE_INLINE void run(const Steps* given, const double* noise, double* floors) {
    const Steps& steps = *given;
    const Index width = steps.width, most = std::min<Index>(batch, steps.count) + 2;
    const Panel noises{workspace((2 + most) * width + 2 * most), width};
    const Panel sizes = noises.at(0, 2), sums{sizes.at(0, most).values, most};
    std::fill_n(noises.values, 2 * width, 0.0);
    for (const Term& term : steps.terms) {
      for (Index j = 0; j < width; ++j) *noises.at(j, term.order).values += std::abs(term.weight) * *noise++;
    }
    for (Index first = steps.first, end = first + steps.count; first < end; first += batch) {
      const Index count = std::min(batch, end - first);
      for (Index k = 0; k < (count + 2) * width; ++k) sizes.values[k] = std::abs(steps.levels[first * width + k]);
      std::fill_n(sums.values, 2 * most, 0.0);
      addInner(sizes, noises, sums, width, count + 2, 2);
      for (Index n = first; n < first + count; ++n) {
        double floor = 0;
        CHRONOPDE_UNROLL for (int k = 0; k < stencilSize; ++k) {
          floor += std::abs(steps.stencils[stencilSize * n + k]) * *sums.at(n - first + 2 - k % 3, k / 3).values;
        }
        for (Index k = 0; k < steps.loads.columns; ++k) {
          floor += noise[k] * std::abs(steps.amplitudes[k * steps.total + n]);
        }
        floors[n] = floor;
      }
    }
  }
};

// Adds the length of each step's result. The combined operator is packed in strips of rows, and each strip skips the
// columns that end above it, so a triangular operator costs only what it holds.
struct Lengths {
  static constexpr int tall = 3;

  // The columns of a strip that may not be zero: those of the values, and those from the rates on.
  struct Reach {
    Index begin[2], end[2];
  };

  template <int lanes, int wide>
  static CHRONOPDE_INLINE void tile(const double* strip, const Reach& reach, Panel x, double* squares) {
    Vector<lanes> sums[wide][tall] = {};
    for (int part = 0; part < 2; ++part) {
      for (Index k = reach.begin[part]; k < reach.end[part]; ++k) {
        Vector<lanes> column[tall];
        CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) column[i] = load<lanes>(strip + (k * tall + i) * lanes);
        CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) {
          const double factor = *x.at(k, j).values;
          CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) sums[j][i] += column[i] * factor;
        }
      }
    }
    CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) {
      Vector<lanes> square = load<lanes>(squares + j * lanes);
      CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) square += sums[j][i] * sums[j][i];
      store<lanes>(squares + j * lanes, square);
    }
  }

  template <int lanes>
  static CHRONOPDE_INLINE void run(const Steps* given, const std::int32_t* depths, double* norms) {
    const Steps& steps = *given;
    constexpr Index rows = tall * lanes;
    const Index width = steps.width, columns = columnCount(steps), height = roundedUp(steps.height, rows);
    const Index most = std::min<Index>(batch, steps.count), strips = height / rows;
    const Panel packed{workspace(height * columns + height + most * (lanes + columns)), rows * columns};
    double* const column = packed.at(0, strips).values;
    double* const squares = column + height;
    const Panel x{squares + most * lanes, columns};

    std::vector<Reach> reaches(strips, {{width, columns}, {width, columns}});
    for (Index j = 0, used = 0; j < columns; ++j) {
      if (j == width) used = 0;
      for (; used * rows < depths[j]; ++used) reaches[used].begin[j >= width] = j;
      combine(steps, j, used * rows, column);
      for (Index s = 0; s < used; ++s) {
        CHRONOPDE_UNROLL for (int i = 0; i < rows; i += lanes) {
          store<lanes>(packed.at(j * rows + i, s).values, load<lanes>(column + s * rows + i));
        }
      }
    }

    for (Index first = steps.first, end = first + steps.count; first < end; first += batch) {
      const Index count = std::min(batch, end - first);
      for (Index k = 0; k < count; ++k) writeCoefficients(steps, first + k, 0, x.at(0, k).values);
      std::fill_n(squares, count * lanes, 0.0);
      for (Index s = 0; s < strips; ++s) {
        const double* strip = packed.at(0, s).values;
        Index k = 0;
        for (; k + 4 <= count; k += 4) tile<lanes, 4>(strip, reaches[s], x.at(0, k), squares + k * lanes);
        for (; k < count; ++k) tile<lanes, 1>(strip, reaches[s], x.at(0, k), squares + k * lanes);
      }
      for (Index k = 0; k < count; ++k) {
        double square = 0;
        for (int lane = 0; lane < lanes; ++lane) square += squares[k * lanes + lane];
        norms[first + k] += std::sqrt(square);
      }
    }
  }
};

}  // namespace

bool march(const Steps& steps) { return steps.height == 0 || steps.count == 0 || runFastest<March>(&steps); }

void residualNorms(const Steps& steps, const std::int32_t* depths, const double* noise, double* norms) {
  runFastest<Floors>(&steps, noise, norms);
  runFastest<Lengths>(&steps, depths, norms);
}

}  // namespace chronopde::reduced
