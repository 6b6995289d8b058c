#include "reduced/products.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sparse/simd.h"

namespace chronopde::reduced {
namespace {

using sparse::load;
using sparse::store;
using sparse::Vector;

template <typename Kernel, typename... Arguments>
auto run(Arguments... arguments) {
  static const sparse::Instructions fastest = sparse::supportedInstructions().front();
  return sparse::dispatch<Kernel>(fastest, arguments...);
}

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
    for (; j + 2 <= columns; j += 2) strip<lanes, 4, 2>(a, b.at(0, j), c.at(0, j), rows, depth);
    if (j < columns) strip<lanes, 8, 1>(a, b.at(0, j), c.at(0, j), rows, depth);
  }
};

// Subtracts from each column its entry in the pivot's row times the multipliers.
struct Sweep {
  template <int lanes>
  static CHRONOPDE_INLINE void run(const double* multipliers, Index pivot, Panel rest, Index columns) {
    for (Index j = 0; j < columns; ++j) {
      double* column = rest.at(0, j).values;
      const double factor = column[pivot];
      if (factor == 0) continue;
      for (Index row = 0; row < rest.stride; row += 8) {
        CHRONOPDE_UNROLL for (int i = 0; i < 8; i += lanes) {
          store<lanes>(column + row + i, load<lanes>(column + row + i) - load<lanes>(multipliers + row + i) * factor);
        }
      }
    }
  }
};

}  // namespace

void addProduct(Panel a, Panel b, Panel c, Index rows, Index depth, Index columns) {
  run<AddProduct>(a, b, c, rows, depth, columns);
}

bool eliminate(Panel system, Index size, Index columns) {
  // Rows stay in place: `order` lists the pivots' rows, and then those that are still free.
  std::vector<Index> order(size);
  std::vector<double> inverses(size), solution(size);
  for (Index i = 0; i < size; ++i) order[i] = i;
  for (Index k = 0; k < size; ++k) {
    double* column = system.at(0, k).values;
    const auto isSmaller = [column](Index a, Index b) { return std::abs(column[a]) < std::abs(column[b]); };
    std::swap(order[k], *std::max_element(order.begin() + k, order.end(), isSmaller));
    if (column[order[k]] == 0) return false;
    const double inverse = inverses[k] = 1 / column[order[k]];
    for (Index i = 0; i < size; ++i) column[i] *= inverse;
    column[order[k]] = 0;
    run<Sweep>(column, order[k], system.at(0, k + 1), columns - k - 1);
  }
  for (Index j = size; j < columns; ++j) {
    double* column = system.at(0, j).values;
    for (Index k = 0; k < size; ++k) solution[k] = column[order[k]] * inverses[k];
    std::copy(solution.begin(), solution.end(), column);
  }
  return true;
}

}  // namespace chronopde::reduced
