#include "sparse/relaxation.h"

#include <algorithm>

#include "parallel/pool.h"

namespace chronopde::sparse {
namespace {

// More blocks keep more threads busy, and cost iterations. Their number must not depend on the thread count.
int blockSizeFor(int size) {
  int blocks = 2;
  while (size / blocks > 150000) blocks *= 2;
  return std::max(2000, parallel::rangeCount(size, blocks));
}

// The last entry is added last, because in a sweep it waits for the row before.
inline double rowTimes(const Matrix& matrix, int row, const double* x) {
  const int* const index = matrix.index.data();
  const double* const values = matrix.values.data();
  std::size_t entry = matrix.start[row];
  const std::size_t end = matrix.start[row + 1];
  double even = 0, odd = 0;
  if ((end - entry) % 2 == 1) odd = values[entry] * x[index[entry]], ++entry;
  for (; entry < end; entry += 2) {
    even += values[entry] * x[index[entry]];
    odd += values[entry + 1] * x[index[entry + 1]];
  }
  return even + odd;
}

}  // namespace

Relaxation::Relaxation(const Matrix& matrix, const std::vector<double>& inverseDiagonal)
    : size_(matrix.rows()),
      blockSize_(blockSizeFor(size_)),
      blocks_(parallel::rangeCount(size_, blockSize_)),
      pivots_(size_),
      remainder_(size_) {
  parallel::forRanges(size_, blockSize_, [&](int begin, int end) { split(matrix, inverseDiagonal, begin, end); });
}

void Relaxation::split(const Matrix& matrix, const std::vector<double>& inverseDiagonal, int begin, int end) {
  auto& [lower, upper, outer] = blocks_[begin / blockSize_];
  const auto append = [&](Matrix& part, int entry) {
    part.index.push_back(matrix.index[entry]);
    part.values.push_back(matrix.values[entry]);
  };
  for (Matrix* part : {&lower, &upper}) {
    part->index.reserve((matrix.start[end] - matrix.start[begin]) / 2);
    part->values.reserve(part->index.capacity());
  }
  // The upper part is stored backwards, in the order in which its sweep reads it.
  std::vector<double> upperSums(end - begin);
  for (int row = end - 1; row >= begin; --row) {
    for (int entry = matrix.start[row + 1] - 1; matrix.index[entry] > row; --entry) {
      if (matrix.index[entry] < end) append(upper, entry), upperSums[row - begin] += matrix.values[entry];
    }
    upper.start.push_back(static_cast<int>(upper.index.size()));
  }
  for (int row = begin; row < end; ++row) {
    // The pivot that would keep the row sum, as in modified incomplete Cholesky, within the range of over-relaxation.
    const double diagonal = 1 / inverseDiagonal[row];
    double pivot = diagonal;
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry) {
      const int column = matrix.index[entry];
      if (column < begin || column >= end) {
        append(outer, entry);
      } else if (column < row) {
        append(lower, entry);
        pivot -= matrix.values[entry] * (upperSums[column - begin] / pivots_[column]);
      }
    }
    for (Matrix* part : {&lower, &outer}) part->start.push_back(static_cast<int>(part->index.size()));
    pivots_[row] = std::clamp(pivot, diagonal / 1.5, diagonal);
    remainder_[row] = diagonal - 2 * pivots_[row];
  }
}

void Relaxation::transform(const double* r, double* y) const {
  parallel::forRanges(size_, blockSize_, [&](int begin, int end) {
    const Matrix& lower = blocks_[begin / blockSize_].lower;
    for (int row = begin; row < end; ++row) y[row] = (r[row] - rowTimes(lower, row - begin, y)) * (1 / pivots_[row]);
  });
}

void Relaxation::apply(const double* p, double* t, double* q) const {
  parallel::forRanges(size_, blockSize_, [&](int begin, int end) {
    const Matrix& upper = blocks_[begin / blockSize_].upper;
    for (int row = end - 1; row >= begin; --row)
      t[row] = (p[row] - rowTimes(upper, end - 1 - row, t)) * (1 / pivots_[row]);
  });
  parallel::forRanges(size_, blockSize_, [&](int begin, int end) {
    const Block& block = blocks_[begin / blockSize_];
    for (int row = begin; row < end; ++row) {
      const double known = p[row] + remainder_[row] * t[row] + rowTimes(block.outer, row - begin, t);
      q[row] = (known - rowTimes(block.lower, row - begin, q)) * (1 / pivots_[row]);
    }
    for (int row = begin; row < end; ++row) q[row] += t[row];
  });
}

std::size_t Relaxation::bytes() const {
  std::size_t total = bytesOf(pivots_, remainder_);
  for (const Block& block : blocks_) total += block.lower.bytes() + block.upper.bytes() + block.outer.bytes();
  return total;
}

}  // namespace chronopde::sparse
