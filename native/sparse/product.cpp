#include "sparse/product.h"

#include "parallel/pool.h"

namespace chronopde::sparse {
namespace {

template <int vectors>
void multiplyRows(const PatternView pattern, const double* values, const double* x, double* y, double scale,
                  double keep, int begin, int end) {
  const std::size_t rows = pattern.rows, columns = pattern.columns;
  for (int row = begin; row < end; ++row) {
    const unsigned first = pattern.start[row], last = pattern.start[row + 1];
    if (first > last || last > static_cast<unsigned>(pattern.entries)) rejectPattern();
    // Two sums for each vector, so that an addition need not wait for the one before.
    double even[vectors] = {}, odd[vectors] = {};
    const auto add = [&](double* sums, std::size_t entry) {
      const std::size_t column = pattern.index[entry];
      if (column >= columns) rejectPattern();
      for (int k = 0; k < vectors; ++k) sums[k] += values[entry] * x[column + k * columns];
    };
    std::size_t entry = first;
    for (; entry + 1 < last; entry += 2) add(even, entry), add(odd, entry + 1);
    if (entry < last) add(even, entry);
    for (int k = 0; k < vectors; ++k) {
      double& result = y[row + k * rows];
      result = scale * (even[k] + odd[k]) + (keep == 0 ? 0 : keep * result);
    }
  }
}

}  // namespace

int rowsPerTask(const PatternView& pattern) {
  constexpr int entriesPerTask = 50000;
  return 1 + entriesPerTask / (1 + pattern.entries / std::max(1, pattern.rows));
}

void multiply(const PatternView& pattern, const double* values, const double* x, double* y, int vectors, double scale,
              double keep) {
  // A piece of the matrix stays in the cache while all the vectors pass by it.
  parallel::forRanges(pattern.rows, rowsPerTask(pattern), [&](int begin, int end) {
    for (int done = 0; done < vectors;) {
      const int together = vectors - done >= 4 ? 4 : std::min(vectors - done, 2);
      const auto kernel = together == 4 ? multiplyRows<4> : together == 2 ? multiplyRows<2> : multiplyRows<1>;
      kernel(pattern, values, x + std::size_t(done) * pattern.columns, y + std::size_t(done) * pattern.rows, scale,
             keep, begin, end);
      done += together;
    }
  });
}

}  // namespace chronopde::sparse
