#include "shifted/factor.h"

#include <atomic>
#include <memory>

#include "shifted/kernels.h"
#include "sparse/cholesky.h"

namespace chronopde::shifted {
namespace {

using sparse::dispatch;
using sparse::Supernode;

// Of a pivot against its diagonal entry. Below it the matrix may be singular, which a pivoting solver must decide.
constexpr double smallestPivot = 1e-9;

int paddedHeight(const Supernode& node) { return wholeStrips(node.width) + wholeStrips(node.height - node.width); }

Block belowDiagonal(Block block) { return {block.at(wholeStrips(block.width)), block.width}; }

}  // namespace

Factor::Factor(const sparse::Analysis& analysis, sparse::Instructions instructions)
    : analysis_(analysis), instructions_(instructions), start_{0} {
  for (const Supernode& node : analysis.supernodes)
    start_.push_back(start_.back() + std::size_t(2) * paddedHeight(node) * node.width);
  values_ = sparse::Buffer(start_.back());
}

bool Factor::eliminate(int index, const Sum& matrix, int* position, std::vector<int>& places) {
  const Supernode& node = analysis_.supernodes[index];
  const Block target{values_.data() + start_[index], node.width};
  const int padding = wholeStrips(node.width) - node.width;
  for (int row = 0; row < node.height; ++row)
    position[analysis_.rows[node.rows + row]] = target.offset(row < node.width ? row : row + padding);

  std::fill(target.values, values_.data() + start_[index + 1], 0.0);
  double floors[sparse::maxSupernodeWidth];
  for (int j = 0; j < node.width; ++j) {
    const int column = node.firstColumn + j, unknown = analysis_.permutation[column];
    for (int entry = analysis_.pattern.start[unknown]; entry < analysis_.pattern.start[unknown + 1]; ++entry) {
      const int row = analysis_.columnOf[analysis_.pattern.index[entry]];
      if (row >= column) Block{target.values + position[row], node.width}.set(0, j, matrix[entry]);
    }
    floors[j] = std::norm(smallestPivot * target.get(j, j));
  }

  for (int k = node.firstUpdate; k < analysis_.supernodes[index + 1].firstUpdate; ++k) {
    const sparse::Update& update = analysis_.updates[k];
    const Supernode& source = analysis_.supernodes[update.source];
    const int* const rows = &analysis_.rows[source.rows + source.width];
    const int begin = update.begin - source.width, end = update.end - source.width,
              height = source.height - source.width;
    if (places.size() < std::size_t(height + end)) places.resize(height + end);
    int* const columns = places.data() + height;
    for (int row = begin; row < height; ++row) places[row] = position[rows[row]];
    for (int row = begin; row < end; ++row) columns[row] = rows[row] - node.firstColumn;
    dispatch<SubtractUpdate>(instructions_, belowDiagonal({values_.data() + start_[update.source], source.width}),
                             begin, end, height, places.data(), columns, target.values);
  }
  return dispatch<FinishSupernode>(instructions_, target, paddedHeight(node), floors);
}

bool Factor::factorize(const Sum& matrix) {
  std::atomic<bool> failed{false};
  sparse::traverse(analysis_, sparse::skipTask, [&](const sparse::Task& task) {
    // Only the entries for the rows of the current supernode are written and read.
    const std::unique_ptr<int[]> position(new int[analysis_.size()]);
    std::vector<int> places;
    for (int index = task.firstSupernode; index < task.endSupernode && !failed; ++index) {
      if (!eliminate(index, matrix, position.get(), places)) failed = true;
    }
  });
  return !failed;
}

void Factor::solve(Complex* vector) const {
  std::vector<Complex> work(analysis_.size());
  for (int i = 0; i < analysis_.size(); ++i) work[analysis_.columnOf[i]] = vector[i];
  const auto substitute = [&](auto kernel, int index) {
    const Supernode& node = analysis_.supernodes[index];
    const Block block{values_.data() + start_[index], node.width};
    dispatch<decltype(kernel)>(instructions_, block, belowDiagonal(block),
                               analysis_.rows.data() + node.rows + node.width, node.height - node.width,
                               &work[node.firstColumn], work.data());
  };
  const int count = static_cast<int>(analysis_.supernodes.size()) - 1;
  for (int index = 0; index < count; ++index) substitute(Forward{}, index);
  for (int index = count - 1; index >= 0; --index) substitute(Backward{}, index);
  for (int i = 0; i < analysis_.size(); ++i) vector[i] = work[analysis_.columnOf[i]];
}

}  // namespace chronopde::shifted
