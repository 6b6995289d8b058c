#pragma once

#include <algorithm>
#include <cmath>

#include "sparse/analysis.h"
#include "sparse/simd.h"

// The dense kernels of the factorisation.
namespace chronopde::sparse {

// The supernode being computed, column-major, with its last strip filled up and then some spare rows.
struct Front {
  double* values;
  std::size_t stride;

  double* column(int index) const { return values + index * stride; }
};

// The leading panels of a supernode, from some row down that starts a strip in all of them.
template <typename Entry>
struct Panels {
  int count = 0;
  int firstWidth;
  const Entry* strips[maxSupernodeWidth / panelWidth];

  // The first `width` columns of `node`, from the row `width` down.
  CHRONOPDE_INLINE Panels(const Supernode& node, const Entry* factor, int width)
      : firstWidth(firstPanelWidth(node.width)) {
    const Entry* panel = factor + node.values;
    for (int done = 0, columns = firstWidth; done < width; done += columns, columns = panelWidth) {
      strips[count++] = panel + triangleLength(columns) + (width - done - columns) * columns;
      panel += panelLength(columns, node.height - done - columns);
    }
  }

  // Moves down by whole strips.
  CHRONOPDE_INLINE void skip(std::size_t rows) {
    for (int panel = 0; panel < count; ++panel) strips[panel] += rows * (panel == 0 ? firstWidth : panelWidth);
  }
};

// A block of L Lᵀ: `strips` strips from `rowStrip` on, against the rows of `columnStrip`, summed over the panels.
template <typename Entry, int lanes, int strips>
struct Tile {
  static constexpr int pieces = stripHeight / lanes;
  Vector<lanes> sums[stripHeight][strips * pieces];

  // One plain loop and sums that are cleared one by one: otherwise the compiler keeps them in memory, not registers.
  CHRONOPDE_INLINE Tile(const Panels<double>& panels, int rowStrip, int columnStrip) {
    CHRONOPDE_UNROLL
    for (int j = 0; j < stripHeight; ++j) {
      CHRONOPDE_UNROLL
      for (int i = 0; i < strips * pieces; ++i) sums[j][i] = Vector<lanes>{};
    }
    for (int panel = 0, width = panels.firstWidth; panel < panels.count; ++panel, width = panelWidth) {
      const std::size_t stripLength = width * stripHeight;
      const double* const a = panels.strips[panel] + rowStrip * stripLength;
      const double* const b = panels.strips[panel] + columnStrip * stripLength;
#pragma GCC unroll 1
      for (std::size_t k = 0; k < stripLength; k += stripHeight) add(a + k, stripLength, b + k);
    }
  }

  CHRONOPDE_INLINE void add(const double* a, std::size_t stripLength, const double* b) {
    Vector<lanes> rows[strips * pieces];
    CHRONOPDE_UNROLL
    for (int i = 0; i < strips * pieces; ++i) rows[i] = load<lanes>(a + i / pieces * stripLength + i % pieces * lanes);
    CHRONOPDE_UNROLL
    for (int j = 0; j < stripHeight; ++j) {
      CHRONOPDE_UNROLL
      for (int i = 0; i < strips * pieces; ++i) sums[j][i] += rows[i] * b[j];
    }
  }
};

// In single precision a register holds two columns of a strip, whose products are added up at the end.
template <int lanes, int strips>
struct Tile<float, lanes, strips> {
  static constexpr int pieces = stripHeight / lanes;
  Vector<lanes> sums[stripHeight][strips * pieces];

  CHRONOPDE_INLINE Tile(const Panels<float>& panels, int rowStrip, int columnStrip) {
    Octet pairs[stripHeight][strips];
    CHRONOPDE_UNROLL
    for (int j = 0; j < stripHeight; ++j) {
      CHRONOPDE_UNROLL
      for (int i = 0; i < strips; ++i) pairs[j][i] = Octet{};
    }
    if (panels.firstWidth % 2 == 1) {
      // The odd column is paired with zeros.
      float a[strips][2 * stripHeight] = {}, b[2 * stripHeight] = {};
      const std::size_t stripLength = panels.firstWidth * stripHeight;
      for (int i = 0; i < strips; ++i) std::copy_n(panels.strips[0] + (rowStrip + i) * stripLength, stripHeight, a[i]);
      std::copy_n(panels.strips[0] + columnStrip * stripLength, stripHeight, b);
      add(pairs, &a[0][0], 2 * stripHeight, b);
    }
    for (int panel = 0, width = panels.firstWidth; panel < panels.count; ++panel, width = panelWidth) {
      const std::size_t stripLength = width * stripHeight;
      const float* const a = panels.strips[panel] + rowStrip * stripLength;
      const float* const b = panels.strips[panel] + columnStrip * stripLength;
#pragma GCC unroll 1
      for (std::size_t k = width % 2 * stripHeight; k < stripLength; k += 2 * stripHeight)
        add(pairs, a + k, stripLength, b + k);
    }
    CHRONOPDE_UNROLL
    for (int j = 0; j < stripHeight; ++j) {
      CHRONOPDE_UNROLL
      for (int i = 0; i < strips; ++i) {
        const Octet both = pairs[j][i] + shuffled<4, 5, 6, 7, 0, 1, 2, 3>(pairs[j][i]);
        Quartet half;
        std::memcpy(&half, &both, sizeof half);
        const Vector<4> sum = __builtin_convertvector(half, Vector<4>);
        std::memcpy(&sums[j][i * pieces], &sum, sizeof sum);
      }
    }
  }

  template <int j = 0>
  CHRONOPDE_INLINE static void addColumns(Octet (&pairs)[stripHeight][strips], const Octet (&rows)[strips],
                                          const float* b) {
    // Loading anew leaves all the registers to the sums and the rows.
    asm volatile("" : "+r"(b));
    const Octet spread = shuffled<j, j, j, j, 4 + j, 4 + j, 4 + j, 4 + j>(loadOctet(b));
    CHRONOPDE_UNROLL
    for (int i = 0; i < strips; ++i) pairs[j][i] += rows[i] * spread;
    if constexpr (j + 1 < stripHeight) addColumns<j + 1>(pairs, rows, b);
  }

  CHRONOPDE_INLINE static void add(Octet (&pairs)[stripHeight][strips], const float* a, std::size_t stripLength,
                                   const float* b) {
    Octet rows[strips];
    CHRONOPDE_UNROLL
    for (int i = 0; i < strips; ++i) rows[i] = loadOctet(a + i * stripLength);
    addColumns(pairs, rows, b);
  }
};

// Where a product lands. For two ranges of the panels' rows, `column` has the column of the front that each stands
// for, and `place` the row.
struct Landing {
  const int* column;
  int columnBegin, columnEnd;
  const int* place;
  int rowBegin, rowEnd;
};

template <int lanes, int strips, typename Entry>
CHRONOPDE_INLINE void subtractStrips(const Panels<Entry>& panels, const Landing& landing, const Front& front,
                                     int rowStrip) {
  constexpr int vectors = strips * stripHeight / lanes;
  const int firstRow = rowStrip * stripHeight;
  const int* const place = landing.place + firstRow;
  bool adjacent[vectors];
  CHRONOPDE_UNROLL
  for (int i = 0; i < vectors; ++i) {
    const int row = firstRow + i * lanes;
    adjacent[i] = row >= landing.rowBegin && row + lanes <= landing.rowEnd &&
                  place[i * lanes + lanes - 1] - place[i * lanes] == lanes - 1;
  }
  const int endStrip = std::min(stripsFor(landing.columnEnd), rowStrip + strips);  // nothing above the diagonal
  for (int columnStrip = landing.columnBegin / stripHeight; columnStrip < endStrip; ++columnStrip) {
    // The next rows come from memory, so each tile fetches one panel's share of them.
    if (const int panel = columnStrip - landing.columnBegin / stripHeight; panel < panels.count) {
      const int stripLength = (panel == 0 ? panels.firstWidth : panelWidth) * stripHeight;
      prefetch<strips * panelWidth * stripHeight>(panels.strips[panel],
                                                  std::ptrdiff_t(rowStrip + strips) * stripLength);
    }
    Tile<Entry, lanes, strips> tile(panels, rowStrip, columnStrip);
    CHRONOPDE_UNROLL
    for (int j = 0; j < stripHeight; ++j) {
      const int source = columnStrip * stripHeight + j;
      if (source < landing.columnBegin || source >= landing.columnEnd) continue;
      double* const column = front.column(landing.column[source]);
      CHRONOPDE_UNROLL
      for (int i = 0; i < vectors; ++i) {
        if (adjacent[i]) {
          double* const target = column + place[i * lanes];
          store<lanes>(target, load<lanes>(target) - tile.sums[j][i]);
        } else {
          CHRONOPDE_UNROLL
          for (int lane = 0; lane < lanes; ++lane) column[place[i * lanes + lane]] -= tile.sums[j][i][lane];
        }
      }
    }
  }
}

// front −= L Lᵀ. Rows of the outer strips beyond [rowBegin, rowEnd) must have a spare row as their place.
struct SubtractProduct {
  template <int lanes, typename Entry>
  CHRONOPDE_INLINE static void run(const Panels<Entry>* panels, Landing landing, Front front) {
    // As many strips as keep a tile in the registers.
    constexpr int used = std::min(lanes, stripHeight), most = lanes == 2 ? 1 : 3;
    const int end = stripsFor(landing.rowEnd);
    int strip = landing.rowBegin / stripHeight;
    for (; strip + most <= end; strip += most) subtractStrips<used, most>(*panels, landing, front, strip);
    if constexpr (most > 1) {
      if (end - strip == 2) subtractStrips<used, 2>(*panels, landing, front, strip);
      if (end - strip == 1) subtractStrips<used, 1>(*panels, landing, front, strip);
    }
  }
};

// Factorises the diagonal block of `width` columns at `first` into the triangle of `panel`.
template <typename Entry>
bool factorizeTriangle(const Front& front, int first, int width, Entry* panel) {
  for (int j = 0; j < width; ++j) {
    const double* const column = front.column(first + j) + first;
    if (!(column[j] > 0) || std::isinf(column[j])) return false;
    panel[0] = 1 / std::sqrt(column[j]);
    for (int i = j + 1; i < width; ++i) panel[i - j] = column[i] * panel[0];
    for (int k = j + 1; k < width; ++k) {
      double* const later = front.column(first + k) + first;
      for (int i = k; i < width; ++i) later[i] -= double{panel[i - j]} * panel[k - j];
    }
    panel += width - j;
  }
  return true;
}

// Divides strips of the front by the triangle of `panel`, and writes them to their place in it.
struct FinishStrips {
  template <int lanes, int width, typename Entry>
  CHRONOPDE_INLINE static void finish(const Front& front, int first, Entry* panel, int beginStrip, int endStrip) {
    for (int row = beginStrip * stripHeight; row < endStrip * stripHeight; row += lanes) {
      Vector<lanes> x[width];
      CHRONOPDE_UNROLL
      for (int j = 0; j < width; ++j) x[j] = load<lanes>(front.column(first + j) + first + width + row);
      Entry* const strip =
          panel + triangleLength(width) + std::size_t(row - row % stripHeight) * width + row % stripHeight;
      const Entry* triangle = panel;
      CHRONOPDE_UNROLL
      for (int j = 0; j < width; ++j) {
        x[j] *= double{*triangle++};
        CHRONOPDE_UNROLL
        for (int i = j + 1; i < width; ++i) x[i] -= double{*triangle++} * x[j];
        store<lanes>(strip + j * stripHeight, x[j]);
      }
    }
  }

  template <int lanes, int candidate = panelWidth, typename Entry>
  CHRONOPDE_INLINE static void run(Front front, int first, int width, Entry* panel, int beginStrip, int endStrip) {
    if (width == candidate)
      return finish<std::min(lanes, stripHeight), candidate>(front, first, panel, beginStrip, endStrip);
    if constexpr (candidate > 1) run<lanes, candidate - 1>(front, first, width, panel, beginStrip, endStrip);
  }
};

}  // namespace chronopde::sparse
