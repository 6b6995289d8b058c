#include "sparse/pattern.h"

#include "error.h"

namespace chronopde::sparse {

void rejectPattern() {
  throw Error(Failure::badArgument,
              "the sparse matrix is malformed: rowStart must rise from 0 to the number of entries, and the columns of "
              "each row must be in range, ascending and distinct");
}

Pattern checkedCopy(const PatternView& view) {
  Pattern copy{view.columns, {view.start, view.start + view.rows + 1}, {view.index, view.index + view.entries}};
  if (copy.start[0] != 0 || copy.entries() != view.entries) rejectPattern();
  for (int row = 0; row < view.rows; ++row) {
    if (copy.start[row + 1] < copy.start[row] || copy.start[row + 1] > view.entries) rejectPattern();
    int previous = -1;
    for (int entry = copy.start[row]; entry < copy.start[row + 1]; ++entry) {
      if (copy.index[entry] <= previous || copy.index[entry] >= view.columns) rejectPattern();
      previous = copy.index[entry];
    }
  }
  return copy;
}

bool isSymmetric(const Pattern& pattern) {
  if (pattern.rows() != pattern.columns) return false;
  // Going down the rows meets the mirror images of each row's entries in their order.
  std::vector<int> next = pattern.start;
  for (int row = 0; row < pattern.rows(); ++row) {
    for (int entry = pattern.start[row]; entry < pattern.start[row + 1]; ++entry) {
      const int column = pattern.index[entry], mirror = next[column]++;
      if (mirror == pattern.start[column + 1] || pattern.index[mirror] != row) return false;
    }
  }
  return true;
}

}  // namespace chronopde::sparse
