#include "sparse/frontal_lu.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dense/lapack.h"
#include "error.h"
#include "parallel/pool.h"

namespace chronopde::sparse {
namespace {

constexpr double largestBackwardError = 1e-9;

// The pattern of A + Aᵀ among the unknowns that have a number.
Pattern symmetrized(const Pattern& pattern, const std::vector<int>& number, int count) {
  const auto forEachPair = [&](auto&& visit) {
    for (int row = 0; row < pattern.rows(); ++row) {
      if (number[row] < 0) continue;
      visit(number[row], number[row]);
      for (int entry = pattern.start[row]; entry < pattern.start[row + 1]; ++entry) {
        const int other = number[pattern.index[entry]];
        if (other >= 0) visit(number[row], other), visit(other, number[row]);
      }
    }
  };
  std::vector<std::size_t> next(count + 1);
  forEachPair([&](int row, int) { ++next[row + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> all(next.back()), seenIn(count, -1);
  forEachPair([&](int row, int column) { all[next[row]++] = column; });
  Pattern result;
  result.columns = count;
  for (int row = 0; row < count; ++row) {
    for (std::size_t k = row > 0 ? next[row - 1] : 0; k < next[row]; ++k) {
      if (seenIn[all[k]] != row) result.index.push_back(all[k]);
      seenIn[all[k]] = row;
    }
    std::sort(result.index.begin() + result.start.back(), result.index.end());
    result.start.push_back(static_cast<int>(result.index.size()));
  }
  return result;
}

// Unknowns that are coupled to very many, as a multiplier of a mean is, would spoil every cut. They join the last
// supernode, where their zero pivots can be exchanged.
Supernodes supernodesOf(const Pattern& pattern, Positions positions) {
  const int size = pattern.rows();
  const double crowded = 5 * std::sqrt(size) + 10.0 * pattern.entries() / size;
  std::vector<int> number(size, -1), sparse, dense;
  std::vector<double> coordinates;
  for (int row = 0; row < size; ++row) {
    if (pattern.start[row + 1] - pattern.start[row] > crowded) {
      dense.push_back(row);
      continue;
    }
    number[row] = static_cast<int>(sparse.size());
    sparse.push_back(row);
    const double* const position = positions.values + std::size_t(row) * positions.dimension;
    coordinates.insert(coordinates.end(), position, position + positions.dimension);
  }
  const int count = static_cast<int>(sparse.size());
  Supernodes found = findSupernodes(symmetrized(pattern, number, count), {positions.dimension, coordinates.data()},
                                    Ordering::automatic, 1);
  for (int& unknown : found.permutation) unknown = sparse[unknown];
  found.permutation.insert(found.permutation.end(), dense.begin(), dense.end());
  found.firstColumn.back() = size;
  std::vector<int> rows;
  for (std::size_t node = 1, begin = 0; node < found.rowStart.size(); ++node) {
    rows.insert(rows.end(), found.rows.begin() + begin, found.rows.begin() + found.rowStart[node]);
    for (int row = count; row < size; ++row) rows.push_back(row);
    begin = found.rowStart[node];
    found.rowStart[node] = rows.size();
  }
  found.rows = std::move(rows);
  return found;
}

}  // namespace

FrontalLu::FrontalLu(const Pattern& pattern, Positions positions)
    : pattern_(pattern), pivots_(pattern.rows(), 1), places_(pattern.entries()), rowScales_(pattern.rows()) {
  link(supernodesOf(pattern, positions));
}

void FrontalLu::link(const Supernodes& found) {
  permutation_ = found.permutation;
  rows_ = found.rows;
  std::vector<int> owner(pattern_.rows()), columnOf(pattern_.rows());
  for (int k = 0; k < pattern_.rows(); ++k) columnOf[permutation_[k]] = k;
  for (std::size_t node = 0; node + 1 < found.firstColumn.size(); ++node) {
    const int first = found.firstColumn[node], width = found.firstColumn[node + 1] - first;
    const int height = static_cast<int>(found.rowStart[node + 1] - found.rowStart[node]);
    fronts_.push_back({first, width, height, found.rowStart[node], length_, {}});
    length_ += std::size_t(width) * (2 * height - width);
    std::fill_n(owner.begin() + first, width, static_cast<int>(node));
  }
  const auto indexIn = [&](const Front& front, int row) {
    if (row < front.first + front.width) return row - front.first;
    const int* const rows = &rows_[front.rows];
    return static_cast<int>(std::lower_bound(rows + front.width, rows + front.height, row) - rows);
  };
  inParent_.resize(rows_.size());
  for (std::size_t node = 0; node < fronts_.size(); ++node) {
    const Front& front = fronts_[node];
    if (front.height == front.width) continue;
    Front& parent = fronts_[owner[rows_[front.rows + front.width]]];
    parent.children.push_back(static_cast<int>(node));
    for (int k = front.width; k < front.height; ++k) inParent_[front.rows + k] = indexIn(parent, rows_[front.rows + k]);
  }
  for (int row = 0; row < pattern_.rows(); ++row) {
    for (int entry = pattern_.start[row]; entry < pattern_.start[row + 1]; ++entry) {
      const int i = columnOf[row], j = columnOf[pattern_.index[entry]];
      const Front& front = fronts_[owner[std::min(i, j)]];
      const std::size_t r = indexIn(front, i), c = indexIn(front, j), width = front.width, height = front.height;
      places_[entry] = front.values + (c < width ? c * height + r : width * height + (c - width) * width + r);
    }
  }
}

bool FrontalLu::eliminate(const Front& front, std::vector<std::vector<double>>& updates, std::vector<double>& update) {
  const int width = front.width, height = front.height, rest = height - width;
  double* const left = &factor_[front.values];
  double* const upper = left + std::size_t(width) * height;
  update.assign(std::size_t(rest) * rest, 0);
  for (const int index : front.children) {
    const Front& child = fronts_[index];
    const int count = child.height - child.width;
    const int* const to = &inParent_[child.rows + child.width];
    const int pivotal = static_cast<int>(std::lower_bound(to, to + count, width) - to);
    const std::vector<double> given = std::move(updates[index]);
    for (int j = 0; j < count; ++j) {
      const double* const from = &given[std::size_t(j) * count];
      const bool isPivotal = j < pivotal;
      double* const top = isPivotal ? left + std::size_t(to[j]) * height : upper + std::size_t(to[j] - width) * width;
      double* const bottom = isPivotal ? top + width : update.data() + std::size_t(to[j] - width) * rest;
      for (int i = 0; i < pivotal; ++i) top[to[i]] += from[i];
      for (int i = pivotal; i < count; ++i) bottom[to[i] - width] += from[i];
    }
  }
  int* const pivots = &pivots_[front.first];
  if (LAPACKE_dgetrf_work(dense::layout, width, width, left, height, pivots) != 0) return false;
  if (rest == 0) return true;
  for (int k = 0; k < width; ++k) {
    if (pivots[k] - 1 != k) cblas_dswap(rest, upper + k, width, upper + pivots[k] - 1, width);
  }
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, width, rest, 1, left, height, upper,
              width);
  cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, rest, width, 1, left, height,
              left + width, height);
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rest, rest, width, -1, left + width, height, upper, width, 1,
              update.data(), rest);
  return true;
}

bool FrontalLu::factorize(const double* values) {
  factor_.assign(length_, 0);
  for (int row = 0; row < pattern_.rows(); ++row) {
    const int begin = pattern_.start[row], end = pattern_.start[row + 1];
    double sum = 0;
    for (int entry = begin; entry < end; ++entry) sum += std::abs(values[entry]);
    if (!std::isnormal(sum)) return false;
    rowScales_[row] = 1 / sum;
    for (int entry = begin; entry < end; ++entry) factor_[places_[entry]] = values[entry] * rowScales_[row];
  }
  std::vector<std::vector<double>> updates(fronts_.size());
  bool isRegular = true;
  for (std::size_t node = 0; isRegular && node < fronts_.size(); ++node) {
    // As a task of the pool it can be stopped from outside.
    parallel::forEach(1, [&](int) { isRegular = eliminate(fronts_[node], updates, updates[node]); });
  }
  return isRegular && solvesAccurately(values);
}

void FrontalLu::solve(double* vector) const {
  const int size = pattern_.rows();
  if (factor_.empty()) throw Error(Failure::badArgument, "the solver has no factor yet");
  std::vector<double> x(size), below(size);
  for (int k = 0; k < size; ++k) x[k] = vector[permutation_[k]] * rowScales_[permutation_[k]];
  for (const Front& front : fronts_) {
    const int width = front.width, height = front.height, rest = height - width;
    const double* const left = &factor_[front.values];
    double* const own = &x[front.first];
    for (int k = 0; k < width; ++k) std::swap(own[k], own[pivots_[front.first + k] - 1]);
    for (int j = 0; j < width; ++j) {
      const double known = own[j];
      for (int i = j + 1; i < width; ++i) own[i] -= left[std::size_t(j) * height + i] * known;
    }
    if (rest == 0) continue;
    cblas_dgemv(CblasColMajor, CblasNoTrans, rest, width, 1, left + width, height, own, 1, 0, below.data(), 1);
    for (int i = 0; i < rest; ++i) x[rows_[front.rows + width + i]] -= below[i];
  }
  for (auto front = fronts_.rbegin(); front != fronts_.rend(); ++front) {
    const int width = front->width, height = front->height, rest = height - width;
    const double* const left = &factor_[front->values];
    double* const own = &x[front->first];
    for (int i = 0; i < rest; ++i) below[i] = x[rows_[front->rows + width + i]];
    cblas_dgemv(CblasColMajor, CblasNoTrans, width, rest, -1, left + std::size_t(width) * height, width, below.data(),
                1, 1, own, 1);
    for (int j = width - 1; j >= 0; --j) {
      const double known = own[j] /= left[std::size_t(j) * height + j];
      for (int i = 0; i < j; ++i) own[i] -= left[std::size_t(j) * height + i] * known;
    }
  }
  for (int k = 0; k < size; ++k) vector[permutation_[k]] = x[k];
}

// The backward error of Oettli and Prager (1964), for a solution that has no zeros and no symmetry.
bool FrontalLu::solvesAccurately(const double* values) const {
  const int size = pattern_.rows();
  std::vector<double> right(size);
  for (int row = 0; row < size; ++row) {
    for (int entry = pattern_.start[row]; entry < pattern_.start[row + 1]; ++entry) {
      right[row] += values[entry] * (1 + unsigned(pattern_.index[entry]) * 2654435761u * 0x1p-32);
    }
  }
  std::vector<double> x = right;
  solve(x.data());
  for (int row = 0; row < size; ++row) {
    double residual = right[row], scale = std::abs(right[row]);
    for (int entry = pattern_.start[row]; entry < pattern_.start[row + 1]; ++entry) {
      const double term = values[entry] * x[pattern_.index[entry]];
      residual -= term, scale += std::abs(term);
    }
    if (!std::isfinite(scale) || std::abs(residual) > largestBackwardError * scale) return false;
  }
  return true;
}

std::size_t FrontalLu::bytes() const {
  return bytesOf(pattern_.start, pattern_.index, fronts_, permutation_, rows_, inParent_, pivots_, places_, factor_,
                 rowScales_);
}

}  // namespace chronopde::sparse
