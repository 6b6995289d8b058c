#pragma once

#include <algorithm>

#include "shifted/factor.h"

// The dense kernels of the complex factorisation.
namespace chronopde::shifted {

using sparse::load;
using sparse::store;
using sparse::Vector;

constexpr int strip = 4;
constexpr int cell = 2 * strip;  // the doubles of one column of a strip

constexpr int wholeStrips(int rows) { return (rows + strip - 1) / strip * strip; }

// Without the recovery from infinities that makes the standard product slow.
CHRONOPDE_INLINE Complex product(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// The rows of a supernode from the start of some strip on.
struct Block {
  double* values;
  int width;

  CHRONOPDE_INLINE int offset(int row) const { return row / strip * width * cell + row % strip; }
  CHRONOPDE_INLINE double* at(int row, int column = 0) const { return values + offset(row) + column * cell; }
  CHRONOPDE_INLINE Complex get(int row, int column) const { return {at(row, column)[0], at(row, column)[strip]}; }
  CHRONOPDE_INLINE void set(int row, int column, Complex value) const {
    at(row, column)[0] = value.real(), at(row, column)[strip] = value.imag();
  }
};

// `lanes` rows times the transpose of a strip, over the first `depth` columns.
template <int lanes>
struct Tile {
  Vector<lanes> real[strip], imaginary[strip];

  CHRONOPDE_INLINE Tile(const double* rows, const double* columns, int depth) {
    CHRONOPDE_UNROLL
    for (int j = 0; j < strip; ++j) real[j] = imaginary[j] = Vector<lanes>{};
#pragma GCC unroll 1
    for (int k = 0; k < depth * cell; k += cell) {
      const auto re = load<lanes>(rows + k), im = load<lanes>(rows + k + strip);
      CHRONOPDE_UNROLL
      for (int j = 0; j < strip; ++j) {
        real[j] += re * columns[k + j];
        imaginary[j] += im * columns[k + j];
        real[j] -= im * columns[k + strip + j];
        imaginary[j] += re * columns[k + strip + j];
      }
    }
  }
};

// target −= source · sourceᵀ, for the source's rows from `begin` to `height` against those from `begin` to `end`.
// `places` has the offset in the target of each row, and `columns` its column there.
struct SubtractUpdate {
  template <int available>
  CHRONOPDE_INLINE static void run(Block source, int begin, int end, int height, const int* places, const int* columns,
                                   double* target) {
    constexpr int lanes = std::min(available, strip);
    for (int row = begin / lanes * lanes; row < height; row += lanes) {
      const int low = std::max(begin - row, 0), high = std::min(height - row, lanes);
      const bool adjacent = low == 0 && high == lanes && places[row + lanes - 1] - places[row] == lanes - 1;
      for (int first = begin / strip * strip; first < end && first <= row; first += strip) {
        const Tile<lanes> tile(source.at(row), source.at(first), source.width);
        CHRONOPDE_UNROLL
        for (int j = 0; j < strip; ++j) {
          if (first + j < begin || first + j >= end) continue;
          double* const column = target + columns[first + j] * cell;
          if (adjacent) {
            double* const entry = column + places[row];
            store<lanes>(entry, load<lanes>(entry) - tile.real[j]);
            store<lanes>(entry + strip, load<lanes>(entry + strip) - tile.imaginary[j]);
            continue;
          }
          CHRONOPDE_UNROLL
          for (int i = 0; i < lanes; ++i) {
            if (i < low || i >= high) continue;
            column[places[row + i]] -= tile.real[j][i];
            column[places[row + i] + strip] -= tile.imaginary[j][i];
          }
        }
      }
    }
  }
};

// Factorises a supernode that has had its updates. A pivot must exceed `floors` of its column in squared modulus.
struct FinishSupernode {
  // Takes `lanes` rows through the columns of the strip `first`, and through its triangle unless they lie in it.
  template <int lanes>
  CHRONOPDE_INLINE static void advance(Block node, int row, int first, bool divide) {
    Tile<lanes> tile(node.at(row), node.at(first), first);
    const double* const triangle = node.at(first, first);
    CHRONOPDE_UNROLL
    for (int j = 0; j < strip; ++j) {
      if (first + j >= node.width) continue;
      double* const entry = node.at(row, first + j);
      auto re = load<lanes>(entry) - tile.real[j], im = load<lanes>(entry + strip) - tile.imaginary[j];
      if (divide) {
        const double* const column = triangle + j * cell;
        const auto turned = re * column[strip + j] + im * column[j];
        re = re * column[j] - im * column[strip + j], im = turned;
        CHRONOPDE_UNROLL
        for (int i = j + 1; i < strip; ++i) {
          tile.real[i] += re * column[i] - im * column[strip + i];
          tile.imaginary[i] += re * column[strip + i] + im * column[i];
        }
      }
      store<lanes>(entry, re), store<lanes>(entry + strip, im);
    }
  }

  CHRONOPDE_INLINE static bool factorizeTriangle(Block node, int first, const double* floors) {
    const int end = std::min(first + strip, node.width);
    for (int j = first; j < end; ++j) {
      const Complex pivot = node.get(j, j);
      const double square = pivot.real() * pivot.real() + pivot.imag() * pivot.imag();
      if (!(square > floors[j]) || std::isinf(square)) return false;
      // Either root serves; this form of one has no cancellation.
      const double size = std::sqrt(square), large = std::sqrt((size + std::abs(pivot.real())) / 2);
      const double small = pivot.imag() / (2 * large);
      const Complex inverse = (pivot.real() >= 0 ? Complex(large, -small) : Complex(small, -large)) / size;
      node.set(j, j, inverse);
      for (int i = j + 1; i < end; ++i) {
        node.set(i, j, product(node.get(i, j), inverse));
        for (int k = j + 1; k <= i; ++k) node.set(i, k, node.get(i, k) - product(node.get(i, j), node.get(k, j)));
      }
    }
    return true;
  }

  template <int available>
  CHRONOPDE_INLINE static bool run(Block node, int height, const double* floors) {
    constexpr int lanes = std::min(available, strip);
    for (int top = 0; top < height; top += strip) {
      for (int first = 0; first <= top && first < node.width; first += strip) {
        for (int row = top; row < top + strip; row += lanes) advance<lanes>(node, row, first, first < top);
      }
      if (top < node.width && !factorizeTriangle(node, top, floors)) return false;
    }
    return true;
  }
};

// One supernode's share of the substitutions. `rows` are the unknowns of the `count` rows of `below`.
struct Forward {
  template <int available>
  CHRONOPDE_INLINE static void run(Block node, Block below, const int* rows, int count, Complex* own, Complex* all) {
    constexpr int lanes = std::min(available, strip);
    for (int i = 0; i < node.width; ++i) {
      Complex value = own[i];
      for (int j = 0; j < i; ++j) value -= product(node.get(i, j), own[j]);
      own[i] = product(value, node.get(i, i));
    }
    for (int row = 0; row < count; row += lanes) {
      Vector<lanes> real{}, imaginary{};
      const double* entry = below.at(row);
      for (int j = 0; j < node.width; ++j, entry += cell) {
        const auto re = load<lanes>(entry), im = load<lanes>(entry + strip);
        real += re * own[j].real() - im * own[j].imag();
        imaginary += re * own[j].imag() + im * own[j].real();
      }
      for (int i = 0; i < lanes && row + i < count; ++i) all[rows[row + i]] -= Complex(real[i], imaginary[i]);
    }
  }
};

struct Backward {
  template <int available>
  CHRONOPDE_INLINE static void run(Block node, Block below, const int* rows, int count, Complex* own, Complex* all) {
    constexpr int lanes = std::min(available, strip);
    Vector<lanes> real[sparse::maxSupernodeWidth], imaginary[sparse::maxSupernodeWidth];
    for (int j = 0; j < node.width; ++j) real[j] = imaginary[j] = Vector<lanes>{};
    for (int row = 0; row < count; row += lanes) {
      Vector<lanes> re{}, im{};
      CHRONOPDE_UNROLL
      for (int i = 0; i < lanes; ++i) {
        if (row + i < count) re[i] = all[rows[row + i]].real(), im[i] = all[rows[row + i]].imag();
      }
      const double* entry = below.at(row);
      for (int j = 0; j < node.width; ++j, entry += cell) {
        real[j] += load<lanes>(entry) * re - load<lanes>(entry + strip) * im;
        imaginary[j] += load<lanes>(entry) * im + load<lanes>(entry + strip) * re;
      }
    }
    for (int i = node.width - 1; i >= 0; --i) {
      for (int lane = 0; lane < lanes; ++lane) own[i] -= Complex(real[i][lane], imaginary[i][lane]);
      const Complex value = own[i] = product(own[i], node.get(i, i));
      for (int j = 0; j < i; ++j) own[j] -= product(node.get(i, j), value);
    }
  }
};

}  // namespace chronopde::shifted
