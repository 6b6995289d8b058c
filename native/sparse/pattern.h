#pragma once

#include <cstddef>
#include <vector>

namespace chronopde::sparse {

template <typename... Vectors>
std::size_t bytesOf(const Vectors&... vectors) {
  return ((vectors.capacity() * sizeof(typename Vectors::value_type)) + ...);
}

// Compressed rows in someone else's memory: `start` has rows + 1 numbers and `index` has `entries`.
struct PatternView {
  int rows;
  int columns;
  int entries;
  const int* start;
  const int* index;
};

// Compressed rows of our own, which no one else can change.
struct Pattern {
  int columns = 0;
  std::vector<int> start{0};
  std::vector<int> index;

  int rows() const { return static_cast<int>(start.size()) - 1; }
  int entries() const { return start.back(); }
  PatternView view() const { return {rows(), columns, entries(), start.data(), index.data()}; }
};

struct Matrix : Pattern {
  std::vector<double> values;

  std::size_t bytes() const { return bytesOf(start, index, values); }
};

[[noreturn]] void rejectPattern();

// Throws unless the rows tile the entries and the columns of each are in range, ascending and distinct.
Pattern checkedCopy(const PatternView& view);

bool isSymmetric(const Pattern& pattern);

}  // namespace chronopde::sparse
