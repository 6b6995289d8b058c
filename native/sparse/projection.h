#pragma once

#include <deque>
#include <vector>

#include "sparse/buffer.h"

namespace chronopde::sparse {

// Starts a solve from the best combination of earlier solutions, in the energy norm (Fischer 1998).
class Projection {
 public:
  static constexpr std::size_t capacity = 24;

  explicit Projection(int size) : size_(size) {}

  // Writes the Galerkin approximation of A⁻¹ b.
  void guess(const double* b, double* x);
  // Learns the correction that the last guess needed, given with its product with A.
  void learn(const double* correction, const double* product);

  std::size_t bytes() const { return basis_.size() * size_ * sizeof(double); }

 private:
  using Coordinates = std::vector<double>;

  Coordinates innerProducts(const double* vector) const;
  void accumulate(const Coordinates& weights, int begin, int end, double* result) const;
  void keepRecent();

  const int size_;
  std::vector<Buffer> basis_;       // orthonormal in the energy
  std::deque<Coordinates> recent_;  // the latest solutions in that basis, newest first
};

}  // namespace chronopde::sparse
