#include "sparse/multigrid.h"

#include <cmath>
#include <random>

#include "error.h"
#include "sparse/product.h"
#include "sparse/vectors.h"

namespace chronopde::sparse {
namespace {

constexpr int coarsestSize = 1500;

// The largest eigenvalue of D⁻¹ A by the power method, which approaches it from below.
double largestEigenvalue(const Matrix& matrix, const std::vector<double>& inverseDiagonal) {
  const int size = matrix.rows();
  std::vector<double> x(size), y(size);
  std::minstd_rand random;
  for (int i = 0; i < size; ++i) x[i] = (2.0 * random() / random.max() - 1) * std::sqrt(inverseDiagonal[i] / size);
  double estimate = 1;
  for (int step = 0; step < 12; ++step) {
    multiply(matrix, x.data(), y.data());
    estimate = std::sqrt(sumOf(size, [&](int i) { return y[i] * y[i] * inverseDiagonal[i]; }));
    forEntries(size, [&](int i) { x[i] = y[i] * inverseDiagonal[i] / estimate; });
  }
  return estimate;
}

}  // namespace

std::vector<double> invertDiagonal(const Matrix& matrix) {
  std::vector<double> inverse(matrix.rows());
  forEntries(matrix.rows(), [&](int row) {
    const auto end = matrix.index.begin() + matrix.start[row + 1];
    const auto found = std::find(matrix.index.begin() + matrix.start[row], end, row);
    const double value = found == end ? 0 : matrix.values[found - matrix.index.begin()];
    if (!(value > 0)) rejectIndefinite();
    inverse[row] = 1 / value;
  });
  return inverse;
}

void rejectIndefinite() { throw Error(Failure::notPositiveDefinite, "the matrix is not positive definite"); }

Multigrid::Multigrid(const Matrix& matrix, int sweeps) : matrix_(matrix), sweeps_(sweeps) {
  if (matrix.rows() <= coarsestSize) {
    factor_ = std::make_unique<Cholesky>(std::make_shared<Analysis>(matrix, Positions{}, Ordering::minimumDegree, 0),
                                         supportedInstructions().front());
    if (!factor_->factorize(matrix.values.data())) rejectIndefinite();
    return;
  }
  weights_ = invertDiagonal(matrix);
  coarsening_ = coarsen(matrix, weights_);
  // The cycle stays positive definite as long as the estimate is above two thirds of the eigenvalue.
  const double damping = (4.0 / 3) / largestEigenvalue(matrix, weights_);
  for (double& weight : weights_) weight *= damping;
  product_.resize(matrix.rows());
  coarseB_.resize(coarsening_.coarse.rows());
  coarseX_.resize(coarsening_.coarse.rows());
  coarser_ = std::make_unique<Multigrid>(coarsening_.coarse, 2);  // coarse sweeps are cheap
}

void Multigrid::smooth(const double* b, double* x) {
  multiply(matrix_, x, product_.data());
  forEntries(matrix_.rows(), [&](int i) { x[i] += weights_[i] * (b[i] - product_[i]); });
}

void Multigrid::apply(const double* b, double* x) {
  const int size = matrix_.rows();
  if (factor_) {
    std::copy_n(b, size, x);
    return factor_->solve(x, 1);
  }
  forEntries(size, [&](int i) { x[i] = weights_[i] * b[i]; });
  for (int sweep = 1; sweep < sweeps_; ++sweep) smooth(b, x);
  multiply(matrix_, x, product_.data());
  forEntries(size, [&](int i) { product_[i] = b[i] - product_[i]; });
  multiply(coarsening_.restriction, product_.data(), coarseB_.data());
  coarser_->apply(coarseB_.data(), coarseX_.data());
  multiply(coarsening_.prolongation, coarseX_.data(), x, 1, 1);
  for (int sweep = 0; sweep < sweeps_; ++sweep) smooth(b, x);
}

std::size_t Multigrid::bytes() const {
  if (factor_) return factor_->bytes();
  return bytesOf(weights_, product_, coarseB_, coarseX_) + coarsening_.prolongation.bytes() +
         coarsening_.restriction.bytes() + coarsening_.coarse.bytes() + coarser_->bytes();
}

}  // namespace chronopde::sparse
