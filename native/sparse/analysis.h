#pragma once

#include <vector>

#include "sparse/ordering.h"

namespace chronopde::sparse {

// The factor is a sequence of panels, each up to 8 columns of a supernode. A panel holds its triangle, column by
// column with the diagonal inverted, and then the rows below in strips of 4, each strip column by column. The last
// strip is filled up with zeros. Only the first panel of a supernode is narrow, so all its panels share their strips.
constexpr int panelWidth = 8;
constexpr int stripHeight = 4;
constexpr int maxSupernodeWidth = 128;

constexpr int stripsFor(int rows) { return (rows + stripHeight - 1) / stripHeight; }
constexpr int triangleLength(int width) { return stripsFor(width * (width + 1) / 2) * stripHeight; }
constexpr int firstPanelWidth(int width) { return (width - 1) % panelWidth + 1; }
constexpr std::size_t panelLength(int width, int rowsBelow) {
  return triangleLength(width) + std::size_t(stripsFor(rowsBelow)) * stripHeight * width;
}

struct Supernode {
  int firstColumn;
  int width;
  int height;          // the rows, its own columns included
  int firstUpdate;     // into `updates`; the next supernode's marks the end
  std::size_t rows;    // into `rows` and `slots`
  std::size_t values;  // into the factor
};

// The rows [begin, end) of the supernode `source` are columns of the supernode that it updates.
struct Update {
  int source;
  int begin;
  int end;
};

// A connected piece of the elimination tree, which one thread works through. While solving, a task touches only its
// own unknowns and its own copies, the ghosts, of those above it. So tasks need no locks, and sums keep their order.
struct Task {
  int firstSupernode, endSupernode;
  int firstColumn, endColumn;
  int firstGhost, endGhost;  // slots of the work vector, which has the ghosts after the unknowns
  std::vector<int> children;
};

// All that follows from a symmetric pattern alone. It never changes, so any number of factors can share it.
struct Analysis {
  Analysis(Pattern symmetric, Positions positions, Ordering ordering, double expectedSolves);

  int size() const { return pattern.rows(); }
  int slotCount() const { return size() + static_cast<int>(ghostOrigin.size()); }
  std::size_t factorLength() const { return supernodes.back().values; }
  int root() const { return static_cast<int>(tasks.size()) - 1; }
  std::size_t bytes() const;

  Pattern pattern;
  Ordering ordering;
  double operations;
  std::vector<int> permutation;       // the unknown in each column of the factor
  std::vector<int> columnOf;          // its inverse
  std::vector<Supernode> supernodes;  // and one more, to mark the ends
  std::vector<int> rows;              // of each supernode, the last repeated to fill its strip
  std::vector<int> slots;             // the same rows, as slots of the work vector
  std::vector<Update> updates;
  std::vector<Task> tasks;       // children before parents
  std::vector<int> ghostOrigin;  // for each ghost, the slot of the parent task that it stands for
};

}  // namespace chronopde::sparse
