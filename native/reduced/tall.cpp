#include "reduced/tall.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "parallel/pool.h"
#include "sparse/buffer.h"

namespace chronopde::reduced {
namespace {

constexpr int pieceRows = 4096;
constexpr int innerRows = 1024;
constexpr int productRows = 512;
constexpr Index productDepth = 8;

bool isZero(const double* values, Index count) {
  return std::all_of(values, values + count, [](double value) { return value == 0; });
}

// The triangular factor of all rows so far. It is stored by rows, since reflections change a few rows at a time.
class Triangle {
 public:
  static constexpr int blockRows = 128;

  explicit Triangle(Index size) : size_(size), values_(size * size) {}

  double& at(Index row, Index column) { return values_[row * size_ + column]; }

  // Takes in a block of `blockRows` rows, and overwrites it.
  void absorb(Panel block) {
    std::vector<double> memory(width * size_);
    const Panel sums{memory.data(), width};
    for (Index first = 0; first < size_; first += width) {
      const Index count = std::min(width, size_ - first), end = first + count, rest = size_ - end;
      const Panel vectors = block.at(0, first);
      double scales[width], gram[width * width] = {};
      bool changes = false;
      for (Index j = 0; j < count; ++j) changes |= (scales[j] = reflect(block, first + j, end)) != 0;
      if (!changes || rest == 0) continue;

      addInner(vectors, vectors, {gram, width}, blockRows, width, width);
      std::fill_n(sums.values, width * rest, 0.0);
      addInner(vectors, block.at(0, end), sums, blockRows, width, rest);
      for (Index k = 0; k < rest; ++k) {
        double* sum = sums.at(0, k).values;
        for (Index j = 0; j < width; ++j) {
          sum[j] = -scales[j] * (sum[j] + at(first + j, end + k));
          at(first + j, end + k) += sum[j];
          for (Index i = j + 1; i < width; ++i) sum[i] += gram[i + j * width] * sum[j];
        }
      }
      addProduct(vectors, sums, block.at(0, end), blockRows, width, rest);
    }
  }

 private:
  // The reflections that are applied together.
  static constexpr Index width = 12;

  // Moves the block's column j into the diagonal by I − scale · (1, v) (1, v)ᵀ, applies that to the columns before
  // `end`, leaves v in the column and returns the scale.
  double reflect(Panel block, Index j, Index end) {
    const Panel vector = block.at(0, j);
    double sums[width] = {};
    addInner(vector, vector, {sums, width}, blockRows, end - j, 1);
    // Squares near underflow have lost their digits, and such a column is nothing beside the rounding of the others.
    if (sums[0] < 1e-280) return 0;
    const double pivot = at(j, j), length = -std::copysign(std::sqrt(pivot * pivot + sums[0]), pivot);
    const double scale = (length - pivot) / length, inverse = 1 / (pivot - length);
    at(j, j) = length;
    for (Index i = 0; i < blockRows; ++i) vector.values[i] *= inverse;
    for (Index k = 1; k < end - j; ++k) {
      sums[k] = -scale * (at(j, j + k) + inverse * sums[k]);
      at(j, j + k) += sums[k];
    }
    addProduct(vector, {sums + 1, 1}, block.at(0, j + 1), blockRows, 1, end - j - 1);
    return scale;
  }

  Index size_;
  std::vector<double> values_;
};

constexpr int blockRows = Triangle::blockRows;

// Blocks of rows that vanish outside some columns, and their factor in those columns.
struct Group {
  std::vector<Index> columns;
  std::vector<int> starts;
  Triangle factor{0};
};

// Terms that live on a part of the mesh leave most columns of a block zero, so blocks with the same zeros are
// factorised together. A group is kept only if it has several times the rows of its factor.
std::vector<Group> groupsOf(Panel a, int rows, Index columns) {
  std::vector<std::vector<Index>> used(parallel::rangeCount(rows, blockRows));
  parallel::forRanges(rows, pieceRows, [&](int begin, int end) {
    for (Index j = 0; j < columns; ++j) {
      for (int row = begin; row < end; row += blockRows) {
        if (!isZero(a.at(row, j).values, std::min(blockRows, end - row))) used[row / blockRows].push_back(j);
      }
    }
  });
  std::map<std::vector<Index>, std::vector<int>> alike;
  for (std::size_t block = 0; block < used.size(); ++block) alike[used[block]].push_back(block * blockRows);

  std::vector<Group> groups;
  const auto add = [&](const std::vector<Index>& some, const std::vector<int>& starts) {
    const std::size_t parts = 1 + starts.size() * blockRows / std::max<std::size_t>(pieceRows, 24 * some.size());
    for (std::size_t part = 0; part < parts; ++part) {
      const auto from = [&](std::size_t k) { return starts.begin() + k * starts.size() / parts; };
      groups.push_back({some, {from(part), from(part + 1)}});
    }
  };
  std::vector<int> others;
  for (const auto& [some, starts] : alike) {
    const bool pays = Index(some.size()) < columns && starts.size() * blockRows > 3 * some.size();
    if (!pays) others.insert(others.end(), starts.begin(), starts.end());
    if (pays && !some.empty()) add(some, starts);
  }
  std::vector<Index> all(columns);
  for (Index j = 0; j < columns; ++j) all[j] = j;
  add(all, others);
  std::reverse(groups.begin(), groups.end());
  return groups;
}

// The padding keeps the columns of a block out of each other's sets in the cache.
constexpr Index blockStride = blockRows + 8;

void factorize(Group& group, Panel a, int rows) {
  const Index size = group.columns.size();
  const sparse::Buffer memory(blockStride * size);
  const Panel block{memory.data(), blockStride};
  group.factor = Triangle(size);
  for (const int start : group.starts) {
    const int count = std::min(blockRows, rows - start);
    for (Index j = 0; j < size; ++j) {
      double* column = block.at(0, j).values;
      std::fill(std::copy_n(a.at(start, group.columns[j]).values, count, column), column + blockRows, 0.0);
    }
    group.factor.absorb(block);
  }
}

void merge(Group& group, Triangle& whole, Index columns) {
  const Index size = group.columns.size();
  const sparse::Buffer memory(blockStride * columns);
  const Panel block{memory.data(), blockStride};
  for (Index start = 0; start < size; start += blockRows) {
    std::fill_n(block.values, blockStride * columns, 0.0);
    for (Index i = start; i < std::min(size, start + blockRows); ++i) {
      for (Index j = i; j < size; ++j) *block.at(i - start, group.columns[j]).values = group.factor.at(i, j);
    }
    whole.absorb(block);
  }
}

}  // namespace

void addTallInner(Panel a, Panel b, Panel c, int rows, Index left, Index right, double scale) {
  const Index size = left * right;
  const int pieces = parallel::rangeCount(rows, pieceRows);
  std::vector<double> sums(pieces * size);
  parallel::forRanges(rows, pieceRows, [&](int begin, int end) {
    const Panel sum{sums.data() + begin / pieceRows * size, left};
    for (int row = begin; row < end; row += innerRows) {
      const int count = std::min(innerRows, end - row);
      Index zeros = 0;
      while (zeros < right && isZero(b.at(row, zeros).values, count)) ++zeros;
      if (zeros < right) addInner(a.at(row, 0), b.at(row, 0), sum, count, left, right);
    }
  });
  for (int piece = 0; piece < pieces; ++piece) {
    for (Index j = 0; j < right; ++j) {
      for (Index i = 0; i < left; ++i) *c.at(i, j).values += scale * sums[piece * size + i + j * left];
    }
  }
}

void tallProduct(Panel a, Panel b, Panel c, int rows, Index depth, Index columns, double scale, double keep) {
  std::vector<double> scaled(depth * columns);
  const Panel factors{scaled.data(), depth};
  for (Index j = 0; j < columns; ++j) {
    for (Index k = 0; k < depth; ++k) *factors.at(k, j).values = scale * *b.at(k, j).values;
  }
  parallel::forRanges(rows, productRows * 4, [&](int begin, int end) {
    for (int row = begin; row < end; row += productRows) {
      const int count = std::min(productRows, end - row), whole = count / 8 * 8;
      for (Index j = 0; j < columns && keep != 1; ++j) {
        double* column = c.at(row, j).values;
        for (int i = 0; i < count; ++i) column[i] = keep == 0 ? 0 : keep * column[i];
      }
      for (Index k = 0; k < depth; k += productDepth) {
        addProduct(a.at(row, k), factors.at(k, 0), c.at(row, 0), whole, std::min(productDepth, depth - k), columns);
      }
      for (int i = row + whole; i < row + count; ++i) {
        for (Index j = 0; j < columns; ++j) {
          for (Index k = 0; k < depth; ++k) *c.at(i, j).values += *a.at(i, k).values * *factors.at(k, j).values;
        }
      }
    }
  });
}

void tallTriangle(Panel a, int rows, Index columns, Panel triangle) {
  std::vector<Group> groups = groupsOf(a, rows, columns);
  parallel::forEach(groups.size(), [&](int k) { factorize(groups[k], a, rows); });
  // The first group has all the columns.
  Triangle& whole = groups[0].factor;
  for (std::size_t k = 1; k < groups.size(); ++k) merge(groups[k], whole, columns);
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 0; i < columns; ++i) *triangle.at(i, j).values = whole.at(i, j);
  }
}

}  // namespace chronopde::reduced
