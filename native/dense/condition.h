#pragma once

#include "dense/lapack.h"

namespace chronopde::dense {

// An estimate of 1 / (‖A‖₁ ‖A⁻¹‖₁) by Higham's (1988) method. `solve(x, adjoint)` applies A⁻¹ or A⁻ᴴ to x.
// LAPACK's own drivers guard each solve against overflow, which can take quadratic time on a band; here an overflow
// simply gives 0.
template <typename T, typename Solve>
double reciprocalCondition(int n, double norm, Solve solve) {
  if (n == 0) return 1;
  std::vector<T> work(n), x(n);
  [[maybe_unused]] std::vector<int> signs(n);
  double inverseNorm = 0;
  int request = 0, state[3] = {};
  for (;;) {
    if constexpr (isComplex<T>) {
      LAPACKE_zlacn2_work(n, work.data(), x.data(), &inverseNorm, &request, state);
    } else {
      LAPACKE_dlacn2_work(n, work.data(), x.data(), signs.data(), &inverseNorm, &request, state);
    }
    if (request == 0) return inverseNorm > 0 ? 1 / inverseNorm / norm : 0;
    solve(Span<T>{x.data(), x.size()}, request == 2);
    if (!std::all_of(x.begin(), x.end(), isFinite<T>)) return 0;
  }
}

}  // namespace chronopde::dense
