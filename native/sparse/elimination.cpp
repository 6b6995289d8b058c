#include "sparse/elimination.h"

#include <atomic>
#include <numeric>
#include <type_traits>

#include "parallel/pool.h"
#include "sparse/buffer.h"
#include "sparse/front.h"

namespace chronopde::sparse {
namespace {

// The rows below the diagonal block of a tall supernode are shared among threads in blocks of this many.
constexpr int rowsPerBlock = 384;
// Each block has a cache line of spare rows, which take the parts of a strip that belong to another block.
constexpr int spareRows = 8;

template <typename Entry>
class Elimination {
 public:
  Elimination(const Analysis& analysis, const double* values, Entry* factor, Instructions instructions)
      : analysis_(analysis), values_(values), factor_(factor), instructions_(instructions) {}

  bool run() {
    visit(analysis_.root());
    return !failed_;
  }

 private:
  using Rounding = std::conditional_t<std::is_same_v<Entry, float>, FlushToZero, std::nullptr_t>;

  // A supernode in the making. `position` has the row of the front for each of its rows of the factor.
  struct Target {
    const Supernode& node;
    Front front;
    const int* position;
  };

  // Rows [begin, end) of a front, with their spare row and room for the places of a source's rows.
  struct Block {
    int begin, end, spare;
    int* place;
  };

  void visit(int index) {
    const Task& task = analysis_.tasks[index];
    parallel::forEach(static_cast<int>(task.children.size()), [&](int child) { visit(task.children[child]); });
    Buffer front;
    std::vector<int> places;
    // Only the entries for the rows of the current supernode are written and read.
    const std::unique_ptr<int[]> position(new int[analysis_.size()]);
    for (int node = task.firstSupernode; node < task.endSupernode && !failed_; ++node) {
      compute(analysis_.supernodes[node], front, places, position.get());
    }
  }

  void compute(const Supernode& node, Buffer& buffer, std::vector<int>& places, int* position) {
    const int blocks = std::max(1, (node.height - node.width) / rowsPerBlock);
    const int paddedHeight = node.width + stripsFor(node.height - node.width) * stripHeight;
    const std::size_t stride = paddedHeight + blocks * spareRows;
    const Target target{node, {buffer.atLeast(stride * node.width), stride}, position};
    for (int row = 0; row < node.height; ++row) position[analysis_.rows[node.rows + row]] = row;
    assemble(target);

    // A source's rows are at most the target's, and the rest of two strips.
    const std::size_t placeCount = node.height + 2 * stripHeight;
    if (places.size() < blocks * placeCount) places.resize(blocks * placeCount);
    const auto block = [&](int index) {
      const int begin = node.width + index * rowsPerBlock;
      return Block{index == 0 ? 0 : begin, index == blocks - 1 ? node.height : begin + rowsPerBlock,
                   paddedHeight + index * spareRows, &places[index * placeCount]};
    };
    if (blocks == 1) {
      subtractDescendants(target, block(0));
      return finish(target, block(0));
    }
    parallel::forEach(blocks, [&](int index) { subtractDescendants(target, block(index)); });
    Block diagonal = block(0);
    diagonal.end = node.width;
    finish(target, diagonal);
    parallel::forEach(failed_ ? 0 : blocks, [&](int index) {
      Block below = block(index);
      below.begin = std::max(below.begin, node.width);
      finish(target, below);
    });
  }

  void assemble(const Target& target) const {
    const Pattern& pattern = analysis_.pattern;
    std::fill_n(target.front.values, target.front.stride * target.node.width, 0.0);
    for (int j = 0; j < target.node.width; ++j) {
      const int column = target.node.firstColumn + j, unknown = analysis_.permutation[column];
      for (int entry = pattern.start[unknown]; entry < pattern.start[unknown + 1]; ++entry) {
        const int row = analysis_.columnOf[pattern.index[entry]];
        if (row >= column) target.front.column(j)[target.position[row]] = values_[entry];
      }
    }
  }

  void subtractDescendants(const Target& target, const Block& block) const {
    const int* const targetRows = &analysis_.rows[target.node.rows];
    for (int index = target.node.firstUpdate; index < (&target.node + 1)->firstUpdate; ++index) {
      const Update& update = analysis_.updates[index];
      const Supernode& source = analysis_.supernodes[update.source];
      const int* const rows = &analysis_.rows[source.rows + source.width];
      // Count from the strip in which the update begins.
      const int skipped = (update.begin - source.width) / stripHeight * stripHeight;
      const int* const first = rows + skipped;
      const int* const last = rows + source.height - source.width;
      const int columnBegin = update.begin - source.width - skipped,
                columnEnd = columnBegin + update.end - update.begin;
      const auto find = [&](int row) {
        return static_cast<int>(std::lower_bound(first, last, targetRows[row]) - first);
      };
      const int rowBegin = block.begin == 0 ? columnBegin : find(block.begin);
      const int rowEnd = block.end == target.node.height ? static_cast<int>(last - first) : find(block.end);
      if (rowBegin == rowEnd) continue;

      int columns[maxSupernodeWidth + stripHeight];
      for (int row = columnBegin; row < columnEnd; ++row) columns[row] = first[row] - target.node.firstColumn;
      for (int row = rowBegin; row < rowEnd; ++row) block.place[row] = target.position[first[row]];
      Panels<Entry> panels(source, factor_, source.width);
      panels.skip(skipped);
      subtract(panels, {columns, columnBegin, columnEnd, block.place, rowBegin, rowEnd}, target, block);
    }
  }

  void subtract(const Panels<Entry>& panels, const Landing& landing, const Target& target, const Block& block) const {
    for (int row = landing.rowBegin; row % stripHeight != 0;) block.place[--row] = block.spare;
    for (int row = landing.rowEnd; row % stripHeight != 0;) block.place[row++] = block.spare;
    [[maybe_unused]] const Rounding rounding{};
    dispatch<SubtractProduct>(instructions_, &panels, landing, target.front);
  }

  // Takes the block's rows through the supernode's own panels. Blocks below the diagonal need that one finished.
  void finish(const Target& target, const Block& block) {
    const Supernode& node = target.node;
    Entry* panel = factor_ + node.values;
    for (int first = 0, width = firstPanelWidth(node.width); first < node.width; first += width, width = panelWidth) {
      const int rowBegin = std::max(block.begin - first, 0), rowEnd = block.end - first;
      if (first > 0) {
        int columns[panelWidth];
        std::iota(columns, columns + width, first);
        std::iota(block.place + rowBegin, block.place + rowEnd, first + rowBegin);
        subtract(Panels<Entry>(node, factor_, first), {columns, 0, width, block.place, rowBegin, rowEnd}, target,
                 block);
      }
      if (block.begin == 0 && !factorizeTriangle(target.front, first, width, panel)) {
        failed_ = true;
        return;
      }
      dispatch<FinishStrips>(instructions_, target.front, first, width, panel,
                             std::max(rowBegin - width, 0) / stripHeight, stripsFor(rowEnd - width));
      panel += panelLength(width, node.height - first - width);
    }
  }

  const Analysis& analysis_;
  const double* const values_;
  Entry* const factor_;
  const Instructions instructions_;
  std::atomic<bool> failed_{false};
};

}  // namespace

bool eliminate(const Analysis& analysis, const double* values, double* factor, Instructions instructions) {
  return Elimination(analysis, values, factor, instructions).run();
}

bool eliminate(const Analysis& analysis, const double* values, float* factor, Instructions instructions) {
  return Elimination(analysis, values, factor, instructions).run();
}

}  // namespace chronopde::sparse
