#include "sparse/coarsening.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <numeric>

#include "parallel/pool.h"
#include "sparse/vectors.h"

namespace chronopde::sparse {
namespace {

constexpr int none = -1;

// Collects the terms of one sparse row.
class RowSum {
 public:
  explicit RowSum(int columns) : placeOf_(columns, none) {}

  void add(int column, double value) {
    int& place = placeOf_[column];
    if (place == none) {
      place = static_cast<int>(terms_.size());
      terms_.emplace_back(column, value);
    } else {
      terms_[place].second += value;
    }
  }

  void addRow(const Matrix& matrix, int row, double weight) {
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry)
      add(matrix.index[entry], weight * matrix.values[entry]);
  }

  void sort() { std::sort(terms_.begin(), terms_.end()); }

  // Hands over the terms, and starts a new row.
  template <typename Take>
  void drain(const Take& take) {
    for (const auto& [column, value] : terms_) {
      placeOf_[column] = none;
      take(column, value);
    }
    terms_.clear();
  }

 private:
  std::vector<int> placeOf_;
  std::vector<std::pair<int, double>> terms_;
};

// The matrix whose rows come from fill(row, sum, scratch), built by several threads.
template <typename Fill>
Matrix fromRows(int rows, int columns, int scratchColumns, const Fill& fill) {
  const int grain = std::max(1000, rows / 32);
  std::vector<Matrix> pieces(parallel::rangeCount(rows, grain));
  parallel::forRanges(rows, grain, [&](int begin, int end) {
    Matrix& piece = pieces[begin / grain];
    RowSum sum(columns), scratch(scratchColumns);
    for (int row = begin; row < end; ++row) {
      fill(row, sum, scratch);
      sum.sort();
      sum.drain([&](int column, double value) { piece.index.push_back(column), piece.values.push_back(value); });
      piece.start.push_back(static_cast<int>(piece.index.size()));
    }
  });
  std::size_t entries = 0;
  for (const Matrix& piece : pieces) entries += piece.index.size();
  if (entries > std::numeric_limits<int>::max()) throw std::bad_alloc();
  Matrix whole;
  whole.columns = columns;
  whole.index.reserve(entries), whole.values.reserve(entries);
  for (Matrix& piece : pieces) {
    const int offset = whole.entries();
    for (int row = 1; row <= piece.rows(); ++row) whole.start.push_back(offset + piece.start[row]);
    whole.index.insert(whole.index.end(), piece.index.begin(), piece.index.end());
    whole.values.insert(whole.values.end(), piece.values.begin(), piece.values.end());
    piece = {};
  }
  return whole;
}

Matrix transpose(const Matrix& matrix) {
  Matrix result{{matrix.rows(), std::vector<int>(matrix.columns + 1), matrix.index}, matrix.values};
  for (const int column : matrix.index) ++result.start[column];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  for (int row = matrix.rows() - 1; row >= 0; --row) {
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry) {
      const int place = --result.start[matrix.index[entry]];
      result.index[place] = row;
      result.values[place] = matrix.values[entry];
    }
  }
  return result;
}

// A link is strong if it pulls nearly as hard as the row's strongest, once the diagonal is scaled to one. Links across
// a jump of the coefficient or of the mesh width are then weak.
std::vector<char> strongLinks(const Matrix& matrix, const std::vector<double>& inverseDiagonal) {
  std::vector<double> scale(matrix.rows());
  forEntries(matrix.rows(), [&](int row) { scale[row] = std::sqrt(inverseDiagonal[row]); });
  std::vector<char> strong(matrix.entries());
  forEntries(matrix.rows(), [&](int row) {
    const auto pull = [&](int entry) { return -matrix.values[entry] * scale[matrix.index[entry]]; };
    double strongest = 0;
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry)
      strongest = std::max(strongest, pull(entry));
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry)
      strong[entry] = pull(entry) > 0.3 * strongest;
  });
  return strong;
}

// Unknowns without a strong link join no aggregate, since smoothing alone takes care of them.
int aggregate(const Matrix& matrix, const std::vector<char>& strong, std::vector<int>& aggregateOf) {
  int count = 0;
  std::vector<int> core(matrix.rows(), none);
  for (int row = 0; row < matrix.rows(); ++row) {
    bool free = core[row] == none, linked = false;
    for (int entry = matrix.start[row]; free && entry < matrix.start[row + 1]; ++entry) {
      if (strong[entry]) linked = true, free = core[matrix.index[entry]] == none;
    }
    if (!free || !linked) continue;
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry) {
      if (strong[entry]) core[matrix.index[entry]] = count;
    }
    core[row] = count++;
  }
  aggregateOf = core;
  forEntries(matrix.rows(), [&](int row) {
    double strongest = 0;
    for (int entry = matrix.start[row]; core[row] == none && entry < matrix.start[row + 1]; ++entry) {
      if (!strong[entry] || core[matrix.index[entry]] == none || -matrix.values[entry] <= strongest) continue;
      strongest = -matrix.values[entry];
      aggregateOf[row] = core[matrix.index[entry]];
    }
  });
  return count;
}

// One damped Jacobi step on the aggregates' indicator functions, with the weak links lumped into the diagonal.
Matrix smoothedProlongation(const Matrix& matrix, const std::vector<double>& inverseDiagonal) {
  const std::vector<char> strong = strongLinks(matrix, inverseDiagonal);
  std::vector<int> aggregateOf;
  const int count = aggregate(matrix, strong, aggregateOf);
  return fromRows(matrix.rows(), count, 0, [&](int row, RowSum& sum, RowSum&) {
    if (aggregateOf[row] == none) return;
    double lumped = 0, pull = 0;
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry)
      (strong[entry] ? pull : lumped) += matrix.values[entry];
    const double step = pull < 0 ? (2.0 / 3) / std::max(lumped, -pull) : 0;
    sum.add(aggregateOf[row], 1 - step * lumped);
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry) {
      const int target = aggregateOf[matrix.index[entry]];
      if (strong[entry] && target != none) sum.add(target, -step * matrix.values[entry]);
    }
  });
}

}  // namespace

Coarsening coarsen(const Matrix& matrix, const std::vector<double>& inverseDiagonal) {
  Coarsening result;
  result.prolongation = smoothedProlongation(matrix, inverseDiagonal);
  const Matrix& restriction = result.restriction = transpose(result.prolongation);
  result.coarse =
      fromRows(restriction.rows(), restriction.rows(), matrix.rows(), [&](int row, RowSum& sum, RowSum& fine) {
        for (int entry = restriction.start[row]; entry < restriction.start[row + 1]; ++entry) {
          fine.addRow(matrix, restriction.index[entry], restriction.values[entry]);
        }
        fine.drain([&](int column, double value) { sum.addRow(result.prolongation, column, value); });
      });
  return result;
}

}  // namespace chronopde::sparse
