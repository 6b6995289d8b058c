#include "explicit/stencils.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "reduced/fastest.h"

namespace chronopde::explicit_steps {
namespace {

constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
// The spacings of an even grid are differences of coordinates, so its weights agree only this far.
constexpr double sameWeight = 1e-12;

using Stretch = Stencils::Stretch;

template <int taps>
CHRONOPDE_INLINE void applyFixed(int count, double centre, const int* offsets, const double* __restrict weights,
                                 const double* __restrict u, double* __restrict out) {
  for (int i = 0; i < count; ++i) {
    const double base = centre * u[i];
    double sum = weights[0] * u[i];
    CHRONOPDE_UNROLL
    for (int j = 0; j < taps; ++j) sum += weights[j + 1] * (u[i + offsets[j]] - base);
    out[i] = sum;
  }
}

template <bool varies>
CHRONOPDE_INLINE void applyAny(const Stretch& stretch, const int* offsets, const double* __restrict weights,
                               const double* __restrict u, double* __restrict out) {
  const int count = stretch.count;
  const double centre = stretch.centre;
  for (int i = 0; i < count; ++i) out[i] = weights[varies ? i : 0] * u[i];
  for (int j = 0; j < stretch.taps; ++j) {
    weights += varies ? count : 1;
    const double* other = u + offsets[j];
    for (int i = 0; i < count; ++i) out[i] += weights[varies ? i : 0] * (other[i] - centre * u[i]);
  }
}

struct Product {
  template <int lanes>
  static CHRONOPDE_INLINE void run(const Stretch* stretch, const Stretch* end, const int* allOffsets,
                                   const double* allWeights, const double* state, double* result) {
    for (; stretch < end; ++stretch) {
      const int* offsets = allOffsets + stretch->offsets;
      const double *weights = allWeights + stretch->weights, *u = state + stretch->first;
      double* out = result + stretch->first % blockSize;
      const int count = stretch->count, taps = stretch->taps;
      const double centre = stretch->centre;
      if (count == 1) {
        double sum = weights[0] * *u;
        for (int j = 0; j < taps; ++j) sum += weights[j + 1] * (u[offsets[j]] - centre * *u);
        *out = sum;
      } else if (stretch->varies) {
        applyAny<true>(*stretch, offsets, weights, u, out);
      } else if (taps == 2) {
        applyFixed<2>(count, centre, offsets, weights, u, out);
      } else if (taps == 4) {
        applyFixed<4>(count, centre, offsets, weights, u, out);
      } else if (taps == 6) {
        applyFixed<6>(count, centre, offsets, weights, u, out);
      } else {
        applyAny<false>(*stretch, offsets, weights, u, out);
      }
    }
  }
};

}  // namespace

// The rows of one block, each in the form of a stretch.
struct Stencils::Rows {
  std::vector<int> start, offsets;
  std::vector<double> weights, own, centre;

  void read(const sparse::Matrix& matrix, const sparse::Matrix& coupling, const double* scales, int begin, int end) {
    start.assign(1, 0);
    offsets.clear();
    for (auto* list : {&weights, &own, &centre}) list->clear();
    for (int row = begin; row < end; ++row) {
      double diagonal = 0, sum = 0, size = 0;
      for (const sparse::Matrix* part : {&matrix, &coupling}) {
        const int shift = (part == &matrix ? 0 : matrix.columns) - row;
        for (int k = part->start[row]; k < part->start[row + 1]; ++k) {
          const double weight = scales[row] * part->values[k];
          sum += weight;
          size += std::abs(weight);
          if (part->index[k] + shift == 0) {
            diagonal = weight;
          } else if (weight != 0) {
            offsets.push_back(part->index[k] + shift);
            weights.push_back(weight);
          }
        }
      }
      const bool cancels = std::abs(sum) < std::abs(diagonal) / 2;
      own.push_back(!cancels ? diagonal : std::abs(sum) <= rounding * size ? 0 : sum);
      centre.push_back(cancels);
      start.push_back(static_cast<int>(offsets.size()));
    }
  }

  int count() const { return static_cast<int>(own.size()); }
  int taps(int row) const { return start[row + 1] - start[row]; }

  bool haveSameShape(int a, int b) const {
    const auto at = [&](int row) { return offsets.begin() + start[row]; };
    return centre[a] == centre[b] && std::equal(at(a), at(a + 1), at(b), at(b + 1));
  }

  bool haveSameWeights(int a, int b) const {
    double size = 0;
    for (int j = 0; j < taps(a); ++j) {
      const double weight = weights[start[a] + j];
      if (!(std::abs(weight - weights[start[b] + j]) <= sameWeight * std::abs(weight))) return false;
      size += std::abs(weight);
    }
    return std::abs(own[a] - own[b]) <= sameWeight * std::abs(own[a]) + centre[a] * rounding * size;
  }
};

Stencils::Stencils(const sparse::Matrix& matrix, const sparse::Matrix& coupling, const double* scales)
    : rows_(matrix.rows()), columns_(matrix.columns + coupling.columns) {
  Rows rows;
  for (int first = 0; first < rows_; first += std::min(blockSize, rows_ - first)) {
    rows.read(matrix, coupling, scales, first, first + std::min(blockSize, rows_ - first));
    addBlock(rows, first);
    blockStart_.push_back(stretches_.size());
  }
}

// The stencil of the longest stretch runs from its first row to its last, across the ends of a grid's lines, and the
// rows that differ are written over it. Its reads stay between those of rows that have it, and so inside the state.
void Stencils::addBlock(const Rows& rows, int first) {
  struct Piece {
    int begin, end;
    bool varies;
    int evenLength() const { return varies ? 0 : end - begin; }
  };
  std::vector<Piece> pieces;
  for (int row = 0; row < rows.count(); ++row) {
    if (pieces.empty() || !rows.haveSameShape(pieces.back().begin, row)) pieces.push_back({row, row, false});
    Piece& piece = pieces.back();
    piece.end = row + 1;
    piece.varies = piece.varies || !rows.haveSameWeights(piece.begin, row);
  }
  const Piece longest = *std::max_element(
      pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) { return a.evenLength() < b.evenLength(); });
  const auto isCommon = [&](const Piece& piece) {
    return longest.evenLength() > 1 && !piece.varies && rows.haveSameShape(longest.begin, piece.begin) &&
           rows.haveSameWeights(longest.begin, piece.begin);
  };
  const auto low = std::find_if(pieces.begin(), pieces.end(), isCommon);
  if (low != pieces.end()) {
    addStretch(rows, first, low->begin, std::find_if(pieces.rbegin(), pieces.rend(), isCommon)->end, false);
  }
  for (const Piece& piece : pieces) {
    if (!isCommon(piece)) addStretch(rows, first, piece.begin, piece.end, piece.varies);
  }
}

void Stencils::addStretch(const Rows& rows, int first, int begin, int end, bool varies) {
  const int taps = rows.taps(begin), last = varies ? end : begin + 1;
  stretches_.push_back(
      {first + begin, end - begin, taps, varies, rows.centre[begin], offsets_.size(), weights_.size()});
  for (int row = begin; row < last; ++row) weights_.push_back(rows.own[row]);
  for (int j = 0; j < taps; ++j) {
    offsets_.push_back(rows.offsets[rows.start[begin] + j]);
    for (int row = begin; row < last; ++row) weights_.push_back(rows.weights[rows.start[row] + j]);
  }
}

void Stencils::apply(int block, const double* state, double* result) const {
  reduced::runFastest<Product>(stretches_.data() + blockStart_[block], stretches_.data() + blockStart_[block + 1],
                               offsets_.data(), weights_.data(), state, result);
}

}  // namespace chronopde::explicit_steps
