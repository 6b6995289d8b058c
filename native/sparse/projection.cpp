#include "sparse/projection.h"

#include <algorithm>
#include <cmath>

#include "sparse/vectors.h"

namespace chronopde::sparse {
namespace {

constexpr std::size_t remembered = Projection::capacity / 2;
constexpr int grain = 2048;  // a piece of every basis vector fits in the cache

double inner(const std::vector<double>& x, const std::vector<double>& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

}  // namespace

Projection::Coordinates Projection::innerProducts(const double* vector) const {
  const std::size_t count = basis_.size();
  std::vector<double> pieces(parallel::rangeCount(size_, grain) * count);
  parallel::forRanges(size_, grain, [&](int begin, int end) {
    for (std::size_t k = 0; k < count; ++k) {
      const double* const member = basis_[k].data();
      pieces[begin / grain * count + k] = sumOfRange(begin, end, [=](int i) { return member[i] * vector[i]; });
    }
  });
  Coordinates sums(count);
  for (std::size_t k = 0; k < pieces.size(); ++k) sums[k % count] += pieces[k];
  return sums;
}

// Writes the entries [begin, end) of a combination of the basis to the start of `result`.
void Projection::accumulate(const Coordinates& weights, int begin, int end, double* result) const {
  std::fill_n(result, end - begin, 0.0);
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const double weight = weights[k], *const member = basis_[k].data() + begin;
    for (int i = 0; i < end - begin; ++i) result[i] += weight * member[i];
  }
}

void Projection::guess(const double* b, double* x) {
  if (basis_.size() == capacity) keepRecent();
  recent_.push_front(innerProducts(b));
  if (recent_.size() > remembered) recent_.pop_back();
  parallel::forRanges(size_, grain, [&](int begin, int end) { accumulate(recent_.front(), begin, end, x + begin); });
}

void Projection::learn(const double* correction, const double* product) {
  // The correction is orthogonal to the basis but for the residual that the solve has left.
  const Coordinates overlap = innerProducts(product);
  const double energy = dot(size_, correction, product), fresh = energy - inner(overlap, overlap);
  if (!(fresh > 0.01 * energy)) return;
  const double norm = std::sqrt(fresh);
  Buffer member(size_);
  parallel::forRanges(size_, grain, [&](int begin, int end) {
    accumulate(overlap, begin, end, member.data() + begin);
    for (int i = begin; i < end; ++i) member.data()[i] = (correction[i] - member.data()[i]) / norm;
  });
  basis_.push_back(std::move(member));
  for (std::size_t k = 0; k < overlap.size(); ++k) recent_.front()[k] += overlap[k];
  recent_.front().push_back(norm);
}

// Shrinks the basis to the span of the latest solutions, by Gram-Schmidt on their coordinates.
void Projection::keepRecent() {
  std::vector<Coordinates> kept;
  for (Coordinates& solution : recent_) {
    Coordinates rest = solution;
    rest.resize(basis_.size());
    const double length = std::sqrt(inner(rest, rest));
    solution.assign(kept.size(), 0);
    for (std::size_t pass = 0; pass < 2 * kept.size(); ++pass) {
      const Coordinates& direction = kept[pass % kept.size()];
      const double share = inner(rest, direction);
      solution[pass % kept.size()] += share;
      for (std::size_t k = 0; k < rest.size(); ++k) rest[k] -= share * direction[k];
    }
    const double norm = std::sqrt(inner(rest, rest));
    if (!(norm > 1e-14 * length)) continue;
    for (double& coordinate : rest) coordinate /= norm;
    kept.push_back(std::move(rest));
    solution.push_back(norm);
  }
  parallel::forRanges(size_, grain, [&](int begin, int end) {
    std::vector<double> pieces(kept.size() * grain);
    for (std::size_t k = 0; k < kept.size(); ++k) accumulate(kept[k], begin, end, &pieces[k * grain]);
    for (std::size_t k = 0; k < kept.size(); ++k)
      std::copy_n(&pieces[k * grain], end - begin, basis_[k].data() + begin);
  });
  basis_.resize(kept.size());
}

}  // namespace chronopde::sparse
