#include "sparse/recurrence.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "error.h"

namespace chronopde::sparse {
namespace {

constexpr int sliceHeight = 4;

// Each task has slices of its own; this numbering leaves room for the short one at its end.
int firstSlice(const Analysis& analysis, const Task& task) {
  return task.firstColumn / sliceHeight + static_cast<int>(&task - analysis.tasks.data());
}

// y ← R x, or y ← y + R x, on `rows` rows.
struct MultiplySlices {
  template <int>
  CHRONOPDE_INLINE static void run(const std::size_t* start, const int* columns, const double* values, const double* x,
                                   double* y, int rows, bool add) {
    for (int row = 0; row < rows; row += sliceHeight, ++start) {
      Vector<sliceHeight> sum = {};
      for (std::size_t entry = start[0]; entry < start[1]; entry += sliceHeight) {
        const int* const at = columns + entry;
        sum += load<sliceHeight>(values + entry) * Vector<sliceHeight>{x[at[0]], x[at[1]], x[at[2]], x[at[3]]};
      }
      if (row + sliceHeight <= rows) {
        store<sliceHeight>(y + row, add ? load<sliceHeight>(y + row) + sum : sum);
      } else {
        for (int lane = 0; row + lane < rows; ++lane) y[row + lane] = add ? y[row + lane] + sum[lane] : sum[lane];
      }
    }
  }
};

}  // namespace

Recurrence::Recurrence(std::shared_ptr<const Cholesky> factor, const std::vector<const double*>& right,
                       const double* loads, int loadCount)
    : factor_(std::move(factor)),
      analysis_(factor_->analysis()),
      loadCount_(loadCount),
      loads_(std::size_t(loadCount) * size()),
      pending_(analysis_.slotCount()),
      extra_(analysis_.slotCount()) {
  require(!right.empty(), "a recurrence needs at least one earlier state");
  arrangeRight(right);
  for (int k = 0; k < depth(); ++k) states_.emplace_back(analysis_.slotCount());
  for (std::size_t k = 0; k < std::size_t(loadCount); ++k) {
    forwardSolve(loads + k * size(), pending_.data());
    std::copy_n(pending_.data(), size(), loads_.data() + k * size());
  }
}

void Recurrence::arrangeRight(const std::vector<const double*>& right) {
  const Pattern& pattern = analysis_.pattern;
  sliceStart_.resize(size() / sliceHeight + analysis_.tasks.size() + 1);
  const auto forEachRow = [&](const auto& visit) {
    parallel::forEach(analysis_.root() + 1, [&](int index) {
      const Task& task = analysis_.tasks[index];
      for (int row = 0; row < task.endColumn - task.firstColumn; ++row) {
        const int unknown = analysis_.permutation[task.firstColumn + row];
        visit(firstSlice(analysis_, task) + row / sliceHeight, row % sliceHeight, task.firstColumn + row,
              pattern.start[unknown], pattern.start[unknown + 1]);
      }
    });
  };
  forEachRow([&](int slice, int, int, int begin, int end) {
    sliceStart_[slice + 1] = std::max(sliceStart_[slice + 1], std::size_t(end - begin) * sliceHeight);
  });
  for (std::size_t slice = 1; slice < sliceStart_.size(); ++slice) sliceStart_[slice] += sliceStart_[slice - 1];

  sliceColumns_.resize(sliceStart_.back());
  for (std::size_t k = 0; k < right.size(); ++k) right_.emplace_back(sliceStart_.back());
  forEachRow([&](int slice, int lane, int row, int begin, int end) {
    // The filling is zero times a state of the same task, which no other thread is writing.
    for (std::size_t place = sliceStart_[slice]; lane == 0 && place < sliceStart_[slice + 1]; ++place) {
      sliceColumns_[place] = row;
      for (Buffer& values : right_) values.data()[place] = 0;
    }
    for (int entry = begin; entry < end; ++entry) {
      const std::size_t place = sliceStart_[slice] + std::size_t(entry - begin) * sliceHeight + lane;
      sliceColumns_[place] = analysis_.columnOf[pattern.index[entry]];
      for (std::size_t k = 0; k < right.size(); ++k) right_[k].data()[place] = right[k][entry];
    }
  });
}

void Recurrence::forwardSolve(const double* load, double* work) const {
  const Substitution halves = factor_->substitution(work, 1);
  traverse(analysis_, skipTask, [&](const Task& task) {
    for (int column = task.firstColumn; column < task.endColumn; ++column)
      work[column] = load[analysis_.permutation[column]];
    halves.forward(task);
  });
}

// The neighbours of a task's unknowns lie in it, above it or below it, so on leaving it they are all known.
void Recurrence::prepareStep(const Task& task) {
  const Substitution halves = factor_->substitution(pending_.data(), 1);
  for (int k = 0; k < depth(); ++k) {
    dispatch<MultiplySlices>(halves.instructions, &sliceStart_[firstSlice(analysis_, task)], sliceColumns_.data(),
                             right_[k].data(), states_[k].data(), pending_.data() + task.firstColumn,
                             task.endColumn - task.firstColumn, k > 0);
  }
  halves.forward(task, true);
}

void Recurrence::start(const std::vector<const double*>& states) {
  for (int k = 0; k < depth(); ++k) {
    for (int column = 0; column < size(); ++column)
      states_[k].data()[column] = states[k][analysis_.permutation[column]];
  }
  traverse(analysis_, skipTask, [&](const Task& task) { prepareStep(task); });
  started_ = true;
}

bool Recurrence::advance(const double* amplitudes, double* next, const double* extraLoad) {
  require(started_, "the recurrence must be started before it advances");
  if (extraLoad) forwardSolve(extraLoad, extra_.data());
  std::rotate(states_.begin(), states_.end() - 1, states_.end());
  double* const state = states_.front().data();
  const Substitution halves = factor_->substitution(state, 1);
  const auto solve = [&](const Task& task) {
    const auto add = [&](double weight, const double* vector) {
      for (int column = task.firstColumn; column < task.endColumn; ++column) state[column] += weight * vector[column];
    };
    std::copy(pending_.data() + task.firstColumn, pending_.data() + task.endColumn, state + task.firstColumn);
    for (std::size_t k = 0; k < std::size_t(loadCount_); ++k) {
      if (amplitudes[k] != 0) add(amplitudes[k], loads_.data() + k * size());
    }
    if (extraLoad) add(1, extra_.data());
    halves.backward(task);
  };
  traverse(analysis_, solve, [&](const Task& task) { prepareStep(task); });

  std::atomic<bool> finite{true};
  parallel::forRanges(size(), 20000, [&](int begin, int end) {
    bool all = true;
    for (int unknown = begin; unknown < end; ++unknown)
      all &= std::isfinite(next[unknown] = state[analysis_.columnOf[unknown]]);
    if (!all) finite = false;
  });
  return finite;
}

std::size_t Recurrence::bytes() const {
  return factor_->bytes() + bytesOf(sliceStart_, sliceColumns_) + depth() * right_[0].bytes() + loads_.bytes() +
         (depth() + 2) * pending_.bytes();
}

}  // namespace chronopde::sparse
