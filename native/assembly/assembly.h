#pragma once

#include <cstdint>
#include <vector>

#include "span.h"

namespace chronopde::assembly {

using Index = std::int32_t;

// The degrees of freedom of some cells, `width` for each.
struct CellDofs {
  Index width;
  Span<const Index> dofs;
};

// Finds the pattern that couples all degrees of freedom of each cell, in two steps with the allocation between them.
class PatternBuilder {
 public:
  PatternBuilder(Index size, const std::vector<CellDofs>& cells);

  std::int64_t nonzeros() const { return nonzeros_; }
  Index longestRow() const { return longestRow_; }

  // `offsets` gets, for each block, cell and entry of the cell's matrix, how far into its row the entry lies.
  template <typename Offset>
  void fill(Span<Index> rowStart, Span<Index> columnIndex, const std::vector<Span<Offset>>& offsets) const;

 private:
  // A block with its table turned round: degree of freedom k stands at `places[start[k]]` up to `start[k + 1]`.
  struct Block : CellDofs {
    std::vector<Index> start, places;
  };

  std::vector<Block> blocks_;
  std::vector<Index> lengths_;
  std::int64_t nonzeros_ = 0;
  Index longestRow_ = 0;
};

// Entry k of the matrix of `cells[c]` is `values[places[c] * stride + layout[k]]`.
struct LocalMatrices {
  Span<const Index> cells, places;
  std::size_t stride;
  Span<const Index> layout;
  Span<const double> values;
};

template <typename Offset>
void addMatrices(Span<const Index> rowStart, Span<double> sums, CellDofs block, Span<const Offset> offsets,
                 LocalMatrices local);

// A small matrix in compressed rows.
struct Table {
  Span<const Index> rowStart, columnIndex;
  Span<const double> values;
};

// Multiplies each cell's column of `input` by a table. Entry r of cell c goes to `r * rowStep + c * cellStep`.
void applyTable(Table table, Span<const double> input, std::size_t cells, Span<double> output, std::size_t rowStep,
                std::size_t cellStep);

}  // namespace chronopde::assembly
