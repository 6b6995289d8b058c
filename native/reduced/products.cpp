#include "reduced/products.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "reduced/fastest.h"

namespace chronopde::reduced {
namespace {

// The pivots whose sweeps are applied in one product.
constexpr Index together = 8;

struct AddProduct {
  // Takes the rows from `row` on in tiles that stay in registers, and returns the first that is left.
  template <int lanes, int tall, int wide>
  static CHRONOPDE_INLINE Index tiles(Panel a, Panel b, Panel c, Index row, Index rows, Index depth) {
    for (; row + tall * lanes <= rows; row += tall * lanes) {
      Vector<lanes> sums[wide][tall];
      CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) {
        CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) sums[j][i] = load<lanes>(c.at(row + i * lanes, j).values);
      }
      for (Index k = 0; k < depth; ++k) {
        CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) {
          const double factor = *b.at(k, j).values;
          CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) sums[j][i] +=
              load<lanes>(a.at(row + i * lanes, k).values) * factor;
        }
      }
      CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) {
        CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) store<lanes>(c.at(row + i * lanes, j).values, sums[j][i]);
      }
    }
    return row;
  }

  template <int lanes, int tall, int wide>
  static CHRONOPDE_INLINE void strip(Panel a, Panel b, Panel c, Index rows, Index depth) {
    Index row = tiles<lanes, tall, wide>(a, b, c, 0, rows, depth);
    if (tall > 6) row = tiles<lanes, 6, wide>(a, b, c, row, rows, depth);
    if (tall > 4) row = tiles<lanes, 4, wide>(a, b, c, row, rows, depth);
    row = tiles<lanes, 2, wide>(a, b, c, row, rows, depth);
    tiles<lanes, 1, wide>(a, b, c, row, rows, depth);
  }

  template <int lanes>
  static CHRONOPDE_INLINE void run(Panel a, Panel b, Panel c, Index rows, Index depth, Index columns) {
    Index j = 0;
    for (; j + 5 <= columns; j += 5) strip<lanes, 2, 5>(a, b.at(0, j), c.at(0, j), rows, depth);
    if (j + 4 <= columns) strip<lanes, 2, 4>(a, b.at(0, j), c.at(0, j), rows, depth), j += 4;
    if (j + 3 <= columns) strip<lanes, 4, 3>(a, b.at(0, j), c.at(0, j), rows, depth), j += 3;
    for (; j + 2 <= columns; j += 2) strip<lanes, 4, 2>(a, b.at(0, j), c.at(0, j), rows, depth);
    if (j < columns) strip<lanes, 8, 1>(a, b.at(0, j), c.at(0, j), rows, depth);
  }
};

struct AddInner {
  template <int lanes, int tall, int wide>
  static CHRONOPDE_INLINE void tile(Panel a, Panel b, Panel c, Index rows) {
    Vector<lanes> sums[wide][tall] = {};
    Index row = 0;
    for (; row + lanes <= rows; row += lanes) {
      Vector<lanes> right[wide];
      CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) right[j] = load<lanes>(b.at(row, j).values);
      CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) {
        const Vector<lanes> left = load<lanes>(a.at(row, i).values);
        CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) sums[j][i] += left * right[j];
      }
    }
    CHRONOPDE_UNROLL for (int j = 0; j < wide; ++j) {
      CHRONOPDE_UNROLL for (int i = 0; i < tall; ++i) {
        double sum = sums[j][i][0];
        CHRONOPDE_UNROLL for (int lane = 1; lane < lanes; ++lane) sum += sums[j][i][lane];
        *c.at(i, j).values += sum;
      }
    }
    for (; row < rows; ++row) {
      for (int j = 0; j < wide; ++j) {
        for (int i = 0; i < tall; ++i) *c.at(i, j).values += *a.at(row, i).values * *b.at(row, j).values;
      }
    }
  }

  template <int lanes, int tall>
  static CHRONOPDE_INLINE void strip(Panel a, Panel b, Panel c, Index rows, Index right) {
    Index j = 0;
    for (; j + 3 <= right; j += 3) tile<lanes, tall, 3>(a, b.at(0, j), c.at(0, j), rows);
    if (right - j == 2) tile<lanes, tall, 2>(a, b.at(0, j), c.at(0, j), rows);
    if (right - j == 1) tile<lanes, tall, 1>(a, b.at(0, j), c.at(0, j), rows);
  }

  template <int lanes>
  static CHRONOPDE_INLINE void run(Panel a, Panel b, Panel c, Index rows, Index left, Index right) {
    Index i = 0;
    for (; i + 4 <= left; i += 4) strip<lanes, 4>(a.at(0, i), b, c.at(i, 0), rows, right);
    for (; i < left; ++i) strip<lanes, 1>(a.at(0, i), b, c.at(i, 0), rows, right);
  }
};

struct Eliminate {
  // Adds to each column its entry in the pivot's row times the multipliers.
  template <int lanes>
  static CHRONOPDE_INLINE void sweep(const double* multipliers, Index pivot, Panel rest, Index columns) {
    for (Index j = 0; j < columns; ++j) {
      double* column = rest.at(0, j).values;
      const double factor = column[pivot];
      for (Index row = 0; row < rest.stride; row += 8) {
        CHRONOPDE_UNROLL for (int i = 0; i < 8; i += lanes) {
          store<lanes>(column + row + i, load<lanes>(column + row + i) + load<lanes>(multipliers + row + i) * factor);
        }
      }
    }
  }

  template <int lanes>
  static CHRONOPDE_INLINE bool run(Panel system, Index size, Index columns) {
    // Rows stay in place: `order` lists the pivots' rows, and then those that are still free.
    std::vector<Index> order(size);
    std::vector<double> inverses(size), solution(size), found(together * columns);
    for (Index i = 0; i < size; ++i) order[i] = i;
    for (Index first = 0; first < size; first += together) {
      const Index end = std::min(first + together, size), count = end - first;
      for (Index k = first; k < end; ++k) {
        double* column = system.at(0, k).values;
        Index best = k;
        double largest = std::abs(column[order[k]]);
        for (Index i = k + 1; i < size; ++i) {
          if (__builtin_expect(std::abs(column[order[i]]) > largest, 0)) largest = std::abs(column[order[best = i]]);
        }
        if (largest == 0) return false;
        std::swap(order[k], order[best]);
        const double inverse = inverses[k] = 1 / column[order[k]];
        for (Index i = 0; i < system.stride; ++i) column[i] *= -inverse;
        column[order[k]] = 0;
        // The earlier columns of the block take the sweep too, so that together they stand for all its sweeps.
        sweep<lanes>(column, order[k], system.at(0, first), k - first);
        sweep<lanes>(column, order[k], system.at(0, k + 1), end - k - 1);
      }
      for (Index j = end; j < columns; ++j) {
        for (Index k = 0; k < count; ++k) found[(j - end) * together + k] = *system.at(order[first + k], j).values;
      }
      addProduct(system.at(0, first), {found.data(), together}, system.at(0, end), system.stride, count, columns - end);
    }
    for (Index j = size; j < columns; ++j) {
      double* column = system.at(0, j).values;
      for (Index k = 0; k < size; ++k) solution[k] = column[order[k]] * inverses[k];
      std::copy(solution.begin(), solution.end(), column);
    }
    return true;
  }
};

}  // namespace

void addProduct(Panel a, Panel b, Panel c, Index rows, Index depth, Index columns) {
  runFastest<AddProduct>(a, b, c, rows, depth, columns);
}

void addInner(Panel a, Panel b, Panel c, Index rows, Index left, Index right) {
  runFastest<AddInner>(a, b, c, rows, left, right);
}

bool eliminate(Panel system, Index size, Index columns) { return runFastest<Eliminate>(system, size, columns); }

}  // namespace chronopde::reduced
