#include "sparse/conjugate_gradients.h"

#include <cmath>
#include <limits>

#include "error.h"
#include "sparse/product.h"
#include "sparse/vectors.h"

namespace chronopde::sparse {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// In products with the matrix: setting up multigrid, and an iteration with it.
constexpr double multigridSetUpWork = 100, multigridIterationWork = 4;
// A solve with multigrid costs about as much as this many iterations without.
constexpr int patience = 60;

[[noreturn]] void rejectSingular() { throw Error(Failure::singular, "the matrix is singular to working precision"); }

// Iterating does not reveal a null vector if the right-hand side happens to be orthogonal to it, so try the commonest.
bool annihilatesConstants(const Matrix& matrix) {
  for (int row = 0; row < matrix.rows(); ++row) {
    double sum = 0, size = 0;
    for (int entry = matrix.start[row]; entry < matrix.start[row + 1]; ++entry) {
      sum += matrix.values[entry], size += std::abs(matrix.values[entry]);
    }
    if (std::abs(sum) > 16 * epsilon * size) return false;
  }
  return matrix.rows() > 0;
}

}  // namespace

ConjugateGradients::ConjugateGradients(Matrix matrix)
    : matrix_(std::move(matrix)), size_(matrix_.rows()), inverseDiagonal_(invertDiagonal(matrix_)), projection_(size_) {
  if (annihilatesConstants(matrix_)) rejectSingular();
  for (auto* vector : {&guess_, &correction_, &residual_, &transformed_, &direction_, &step_, &product_})
    vector->resize(size_);
}

double ConjugateGradients::squaredNorm(const std::vector<double>& residual) const {
  return sumOf(size_, [&](int i) { return residual[i] * residual[i] * inverseDiagonal_[i]; });
}

ConjugateGradients::Outcome ConjugateGradients::solve(double* b, double tolerance, double mostWork) {
  Outcome outcome{true, 0, 0, 0};
  // Work on b / scale, whose squares neither overflow nor vanish.
  const double scale = sumOf(size_, [&](int i) { return std::abs(b[i]); });
  if (!std::isfinite(scale)) std::fill_n(b, size_, std::numeric_limits<double>::quiet_NaN());
  if (!std::isfinite(scale) || scale == 0) return outcome;
  forEntries(size_, [&](int i) { residual_[i] = b[i] / scale, correction_[i] = 0; });
  const double bNorm = std::sqrt(squaredNorm(residual_));
  projection_.guess(residual_.data(), guess_.data());
  multiply(matrix_, guess_.data(), residual_.data(), -1, 1);
  outcome.work = 2;

  while ((outcome.residual = std::sqrt(squaredNorm(residual_)) / bNorm) > tolerance && outcome.work < mostWork) {
    // A solution just within the tolerance would leave the next guess just outside it, so go a little further.
    const double reduction = tolerance / 4 / outcome.residual;
    if (multigrid_ || outcome.iterations >= patience) {
      iterateByMultigrid(reduction, mostWork, outcome);
    } else {
      iterateByRelaxation(reduction, mostWork, outcome);
    }
  }
  outcome.converged = outcome.residual <= tolerance;
  if (!outcome.converged) return outcome;
  if (outcome.iterations > 0) {
    const double diagonalEnergy =
        sumOf(size_, [&](int i) { return correction_[i] * correction_[i] / inverseDiagonal_[i]; });
    if (dot(size_, correction_.data(), product_.data()) <= 4 * epsilon * diagonalEnergy) rejectSingular();
    projection_.learn(correction_.data(), product_.data());
  }
  forEntries(size_, [&](int i) { b[i] = scale * (guess_[i] + correction_[i]); });
  return outcome;
}

double ConjugateGradients::stepLength(double squared) const {
  const double curvature = dot(size_, direction_.data(), product_.data());
  if (!(curvature > 0 && squared > 0)) rejectIndefinite();
  return squared / curvature;
}

void ConjugateGradients::iterateByRelaxation(double reduction, double mostWork, Outcome& outcome) {
  if (!relaxation_) relaxation_ = std::make_unique<Relaxation>(matrix_, inverseDiagonal_);
  const std::vector<double>& pivots = relaxation_->pivots();
  // The iteration sees only the transformed residual. The true one follows from the product with the correction.
  relaxation_->transform(residual_.data(), transformed_.data());
  if (outcome.iterations > 0) forEntries(size_, [&](int i) { residual_[i] += product_[i]; });
  double squared = sumOf(size_, [&](int i) { return transformed_[i] * (direction_[i] = pivots[i] * transformed_[i]); });
  const double goal = squared * reduction * reduction;
  for (;;) {
    relaxation_->apply(direction_.data(), step_.data(), product_.data());
    const double alpha = stepLength(squared), previous = squared;
    squared = sumOf(size_, [&](int i) {
      correction_[i] += alpha * step_[i];
      transformed_[i] -= alpha * product_[i];
      return transformed_[i] * transformed_[i] * pivots[i];
    });
    ++outcome.iterations, ++outcome.work;
    if (squared <= goal || outcome.iterations >= patience || outcome.work >= mostWork) break;
    forEntries(size_, [&, beta = squared / previous](int i) {
      direction_[i] = pivots[i] * transformed_[i] + beta * direction_[i];
    });
  }
  multiply(matrix_, correction_.data(), product_.data());
  forEntries(size_, [&](int i) { residual_[i] -= product_[i]; });
  outcome.work += 2;
}

void ConjugateGradients::iterateByMultigrid(double reduction, double mostWork, Outcome& outcome) {
  if (!multigrid_) {
    relaxation_.reset();
    multigrid_ = std::make_unique<Multigrid>(matrix_);
    outcome.work += multigridSetUpWork;
  }
  const double goal = squaredNorm(residual_) * reduction * reduction;
  double previous = 0;
  do {
    multigrid_->apply(residual_.data(), step_.data());
    const double squared = dot(size_, residual_.data(), step_.data()), beta = previous > 0 ? squared / previous : 0;
    forEntries(size_, [&](int i) { direction_[i] = beta > 0 ? step_[i] + beta * direction_[i] : step_[i]; });
    multiply(matrix_, direction_.data(), product_.data());
    const double alpha = stepLength(previous = squared);
    forEntries(size_, [&](int i) { correction_[i] += alpha * direction_[i], residual_[i] -= alpha * product_[i]; });
    ++outcome.iterations, outcome.work += multigridIterationWork;
  } while (squaredNorm(residual_) > goal && outcome.work < mostWork);
  multiply(matrix_, correction_.data(), product_.data());
  outcome.work += 2;
}

std::size_t ConjugateGradients::bytes() const {
  return matrix_.bytes() +
         bytesOf(inverseDiagonal_, guess_, correction_, residual_, transformed_, direction_, step_, product_) +
         projection_.bytes() + (relaxation_ ? relaxation_->bytes() : 0) + (multigrid_ ? multigrid_->bytes() : 0);
}

}  // namespace chronopde::sparse
