#pragma once

#include <memory>

#include "sparse/multigrid.h"
#include "sparse/projection.h"
#include "sparse/relaxation.h"

namespace chronopde::sparse {

// Conjugate gradients for a symmetric matrix. Relaxation is the preconditioner until a solve turns out long, and
// multigrid from then on. A matrix that shows itself singular or indefinite raises that failure.
class ConjugateGradients {
 public:
  struct Outcome {
    bool converged;
    double residual;  // relative, in the norm that the inverse diagonal weights
    int iterations;
    double work;  // in products with the matrix
  };

  explicit ConjugateGradients(Matrix matrix);
  ConjugateGradients(const ConjugateGradients&) = delete;

  // Overwrites b with the solution, or leaves it alone if that would take more than `mostWork`.
  Outcome solve(double* b, double tolerance, double mostWork);

  const Matrix& matrix() const { return matrix_; }
  std::size_t bytes() const;

 private:
  // Each improves the correction until the residual has shrunk by the factor `reduction`, or the work is spent,
  // and leaves the product of the matrix with the correction.
  void iterateByRelaxation(double reduction, double mostWork, Outcome& outcome);
  void iterateByMultigrid(double reduction, double mostWork, Outcome& outcome);
  double stepLength(double squared) const;
  double squaredNorm(const std::vector<double>& residual) const;

  const Matrix matrix_;
  const int size_;
  const std::vector<double> inverseDiagonal_;
  std::unique_ptr<Relaxation> relaxation_;
  std::unique_ptr<Multigrid> multigrid_;
  Projection projection_;
  std::vector<double> guess_, correction_, residual_, transformed_, direction_, step_, product_;
};

}  // namespace chronopde::sparse
