#include "assembly/assembly.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "error.h"

namespace chronopde::assembly {

namespace {

constexpr std::int64_t maxIndex = std::numeric_limits<Index>::max();

bool below(Index index, std::size_t limit) { return index >= 0 && static_cast<std::size_t>(index) < limit; }

// `Lanes` cells at once share the table's loads and fill the vector registers.
template <std::size_t Lanes>
void applyToCells(Table table, const double* input, std::size_t cells, double* output, std::size_t rowStep,
                  std::size_t cellStep) {
  for (std::size_t row = 0; row + 1 < table.rowStart.size; row++) {
    double sums[Lanes] = {};
    for (Index k = table.rowStart[row]; k < table.rowStart[row + 1]; k++) {
      const double* from = input + table.columnIndex[k] * cells;
      for (std::size_t c = 0; c < Lanes; c++) sums[c] += table.values[k] * from[c];
    }
    for (std::size_t c = 0; c < Lanes; c++) output[row * rowStep + c * cellStep] = sums[c];
  }
}

}  // namespace

PatternBuilder::PatternBuilder(Index size, const std::vector<CellDofs>& cells) : lengths_(size) {
  for (const auto& [width, dofs] : cells) {
    require(width > 0 && dofs.size % width == 0 && dofs.size <= maxIndex, "dofs must list whole cells");
    Block block{{width, dofs}, std::vector<Index>(lengths_.size() + 1), std::vector<Index>(dofs.size)};
    for (const Index dof : dofs) {
      require(below(dof, size), "a degree of freedom is out of range");
      block.start[dof]++;
    }
    std::partial_sum(block.start.begin(), block.start.end(), block.start.begin());
    for (Index place = static_cast<Index>(dofs.size); place-- > 0;) block.places[--block.start[dofs[place]]] = place;
    blocks_.push_back(std::move(block));
  }
  std::vector<Index> marks(size, -1);
  for (Index row = 0; row < size; row++) {
    Index length = 0;
    for (const Block& block : blocks_) {
      const Index width = block.width;
      for (Index k = block.start[row], end = block.start[row + 1]; k < end; k++) {
        const Index* dofs = &block.dofs[block.places[k] - block.places[k] % width];
        for (Index i = 0; i < width; i++) {
          length += marks[dofs[i]] != row;
          marks[dofs[i]] = row;
        }
      }
    }
    lengths_[row] = length;
    nonzeros_ += length;
    longestRow_ = std::max(longestRow_, length);
  }
}

// Appends each column to the rows of its neighbours. As the pattern is symmetric, rows come out sorted with no sort.
template <typename Offset>
void PatternBuilder::fill(Span<Index> rowStart, Span<Index> columnIndex,
                          const std::vector<Span<Offset>>& offsets) const {
  require(nonzeros_ <= maxIndex && rowStart.size == lengths_.size() + 1 &&
              columnIndex.size == static_cast<std::size_t>(nonzeros_) && offsets.size() == blocks_.size() &&
              longestRow_ - 1 <= std::numeric_limits<Offset>::max(),
          "the arrays do not fit the pattern");
  for (std::size_t b = 0; b < blocks_.size(); b++) {
    require(offsets[b].size == blocks_[b].dofs.size * blocks_[b].width, "offsets must cover every cell's matrix");
  }
  rowStart[0] = 0;
  std::partial_sum(lengths_.begin(), lengths_.end(), rowStart.begin() + 1);
  struct Tail {
    Index column = -1, offset = -1;
  };
  std::vector<Tail> tails(lengths_.size());
  for (Index column = 0; below(column, lengths_.size()); column++) {
    for (std::size_t b = 0; b < blocks_.size(); b++) {
      const Block& block = blocks_[b];
      const Index width = block.width;
      for (Index k = block.start[column], end = block.start[column + 1]; k < end; k++) {
        const Index j = block.places[k] % width;
        const std::size_t first = block.places[k] - j;
        const Index* dofs = &block.dofs[first];
        Offset* entry = &offsets[b][first * width + j];
        for (Index i = 0; i < width; i++) {
          const Index row = dofs[i];
          const Index offset = tails[row].offset + (tails[row].column != column);
          tails[row] = {column, offset};
          columnIndex[rowStart[row] + offset] = column;
          entry[i * width] = static_cast<Offset>(offset);
        }
      }
    }
  }
}

template <typename Offset>
void addMatrices(Span<const Index> rowStart, Span<double> sums, CellDofs block, Span<const Offset> offsets,
                 LocalMatrices local) {
  const std::size_t width = block.width;
  require(width > 0 && local.stride > 0 && local.layout.size == width * width &&
              offsets.size == block.dofs.size * width && local.places.size >= local.cells.size,
          "the local matrices do not fit the cells");
  for (const Index entry : local.layout) require(below(entry, local.stride), "the layout is out of range");
  const std::size_t cellCount = block.dofs.size / width, matrixCount = local.values.size / local.stride;
  for (std::size_t c = 0; c < local.cells.size; c++) {
    require(below(local.cells[c], cellCount) && below(local.places[c], matrixCount), "a cell is out of range");
    const Index* dofs = &block.dofs[local.cells[c] * width];
    const Offset* entries = &offsets[local.cells[c] * width * width];
    const double* values = &local.values[local.places[c] * local.stride];
    for (std::size_t i = 0; i < width; i++) {
      require(below(dofs[i], rowStart.size), "a degree of freedom is out of range");
      const std::size_t row = rowStart[dofs[i]];
      for (std::size_t k = i * width; k < (i + 1) * width; k++) {
        const std::size_t target = row + entries[k];
        require(target < sums.size, "an entry is outside the pattern");
        sums[target] += values[local.layout[k]];
      }
    }
  }
}

void applyTable(Table table, Span<const double> input, std::size_t cells, Span<double> output, std::size_t rowStep,
                std::size_t cellStep) {
  if (cells == 0 || table.rowStart.size < 2) return;
  require((table.rowStart.size - 2) * rowStep + (cells - 1) * cellStep < output.size, "the output is too short");
  const std::size_t entries = std::min(table.columnIndex.size, table.values.size), rows = input.size / cells;
  for (const Index start : table.rowStart) require(below(start, entries + 1), "a row of the table is out of range");
  for (const Index column : table.columnIndex) require(below(column, rows), "the input is too short");
  std::size_t c = 0;
  for (; c + 8 <= cells; c += 8) applyToCells<8>(table, &input[c], cells, &output[c * cellStep], rowStep, cellStep);
  for (; c < cells; c++) applyToCells<1>(table, &input[c], cells, &output[c * cellStep], rowStep, cellStep);
}

template void PatternBuilder::fill(Span<Index>, Span<Index>, const std::vector<Span<std::uint8_t>>&) const;
template void PatternBuilder::fill(Span<Index>, Span<Index>, const std::vector<Span<Index>>&) const;
template void addMatrices(Span<const Index>, Span<double>, CellDofs, Span<const std::uint8_t>, LocalMatrices);
template void addMatrices(Span<const Index>, Span<double>, CellDofs, Span<const Index>, LocalMatrices);

}  // namespace chronopde::assembly
