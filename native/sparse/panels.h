#pragma once

#include <algorithm>

#include "sparse/analysis.h"
#include "sparse/simd.h"

// What the sweeps over a factor share, whatever its precision.
namespace chronopde::sparse {

template <int width, typename Entry, typename Value>
CHRONOPDE_INLINE void solveTriangle(const Entry* triangle, Value (&x)[width]) {
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; ++j) {
    x[j] *= *triangle++;
    CHRONOPDE_UNROLL
    for (int i = j + 1; i < width; ++i) x[i] -= *triangle++ * x[j];
  }
}

template <int width, typename Entry, typename Value>
CHRONOPDE_INLINE void solveTransposedTriangle(const Entry* triangle, Value (&x)[width]) {
  triangle += width * (width + 1) / 2;
  CHRONOPDE_UNROLL
  for (int j = width - 1; j >= 0; --j) {
    CHRONOPDE_UNROLL
    for (int i = width - 1; i > j; --i) x[j] -= *--triangle * x[i];
    x[j] *= *--triangle;
  }
}

// Visits the panels of a task in the order of a forward or a backward sweep, as
// visit(values, width, first column, slots of the rows below, strips).
template <bool forward, typename Entry, typename Visit>
CHRONOPDE_INLINE void forEachPanel(const Analysis& analysis, const Task& task, const Entry* factor, Visit visit) {
  const Supernode* const nodes = analysis.supernodes.data();
  const int* const slots = analysis.slots.data();
  const Entry* values = factor + nodes[forward ? task.firstSupernode : task.endSupernode].values;
  for (int step = 0; step < task.endSupernode - task.firstSupernode; ++step) {
    const Supernode& node = nodes[forward ? task.firstSupernode + step : task.endSupernode - 1 - step];
    for (int end = forward ? firstPanelWidth(node.width) : node.width; end > 0 && end <= node.width;
         end += forward ? panelWidth : -panelWidth) {
      const int width = std::min(end, panelWidth);
      const std::size_t length = panelLength(width, node.height - end);
      if constexpr (!forward) values -= length;
      visit(values, width, node.firstColumn + end - width, slots + node.rows + end, stripsFor(node.height - end));
      if constexpr (forward) values += length;
    }
  }
}

}  // namespace chronopde::sparse
