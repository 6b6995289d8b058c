#include "sparse/substitution.h"

#include <algorithm>

#include "sparse/panels.h"

namespace chronopde::sparse {
namespace {

// In doubles. The factor is read as one stream, which the processor foresees badly among the scattered slots.
constexpr std::ptrdiff_t prefetchDistance = 512;
// It does foresee a panel of this many strips, and then fetches faster unasked.
constexpr int longPanel = 48;

// A panel, the slots of the rows below its triangle, and its own unknowns within the work vector.
struct Panel {
  const double* values;
  const int* slots;
  int strips;
  double* own;
  std::ptrdiff_t ahead;  // where to prefetch, from the values being read
};

// With one right-hand side the lanes run down a strip.
template <int lanes, int width>
CHRONOPDE_INLINE void forwardOne(const Panel& panel, double* work) {
  double x[width];
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; ++j) x[j] = panel.own[j];
  solveTriangle(panel.values, x);
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; ++j) panel.own[j] = x[j];
  const double* strip = panel.values + triangleLength(width);
  const int* slots = panel.slots;
  for (int left = panel.strips; left > 0; --left, strip += width * stripHeight, slots += stripHeight) {
    if (panel.strips < longPanel) prefetch<width * stripHeight>(strip, panel.ahead);
    CHRONOPDE_UNROLL
    for (int row = 0; row < stripHeight; row += lanes) {
      Vector<lanes> sum = load<lanes>(strip + row) * x[0];
      CHRONOPDE_UNROLL
      for (int j = 1; j < width; ++j) sum += load<lanes>(strip + j * stripHeight + row) * x[j];
      CHRONOPDE_UNROLL
      for (int lane = 0; lane < lanes; ++lane) work[slots[row + lane]] -= sum[lane];
    }
  }
}

template <int lanes, int width>
CHRONOPDE_INLINE void backwardOne(const Panel& panel, const double* work) {
  Vector<lanes> sums[width] = {};
  const double* strip = panel.values + panelLength(width, panel.strips * stripHeight);
  const int* slots = panel.slots + panel.strips * stripHeight;
  for (int left = panel.strips; left > 0; --left) {
    strip -= width * stripHeight, slots -= stripHeight;
    if (panel.strips < longPanel) prefetch<width * stripHeight>(strip, panel.ahead);
    CHRONOPDE_UNROLL
    for (int row = 0; row < stripHeight; row += lanes) {
      Vector<lanes> below;
      if constexpr (lanes == 2) {
        below = Vector<lanes>{work[slots[row]], work[slots[row + 1]]};
      } else {
        below = Vector<lanes>{work[slots[0]], work[slots[1]], work[slots[2]], work[slots[3]]};
      }
      CHRONOPDE_UNROLL
      for (int j = 0; j < width; ++j) sums[j] += load<lanes>(strip + j * stripHeight + row) * below;
    }
  }
  double x[width];
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; ++j) {
    if constexpr (lanes == 2) {
      x[j] = panel.own[j] - (sums[j][0] + sums[j][1]);
    } else {
      x[j] = panel.own[j] - ((sums[j][0] + sums[j][2]) + (sums[j][1] + sums[j][3]));
    }
  }
  solveTransposedTriangle(panel.values, x);
  CHRONOPDE_UNROLL
  for (int j = 0; j < width; ++j) panel.own[j] = x[j];
}

// With several, the lanes run across the right-hand sides.
template <bool forward, int lanes, int width>
CHRONOPDE_INLINE void substituteMany(const Panel& panel, double* work, std::size_t vectors) {
  for (std::size_t first = 0; first < vectors; first += lanes) {
    Vector<lanes> x[width];
    CHRONOPDE_UNROLL
    for (int j = 0; j < width; ++j) x[j] = load<lanes>(panel.own + j * vectors + first);
    if constexpr (forward) solveTriangle(panel.values, x);
    for (std::size_t step = 0; step < std::size_t(panel.strips); ++step) {
      const std::size_t index = forward ? step : panel.strips - 1 - step;
      const double* const strip = panel.values + triangleLength(width) + index * width * stripHeight;
      prefetch<width * stripHeight>(strip, panel.ahead);
      CHRONOPDE_UNROLL
      for (int row = 0; row < stripHeight; ++row) {
        double* const slot = work + panel.slots[index * stripHeight + row] * vectors + first;
        Vector<lanes> below = load<lanes>(slot);
        CHRONOPDE_UNROLL
        for (int j = 0; j < width; ++j) {
          if constexpr (forward) {
            below -= strip[j * stripHeight + row] * x[j];
          } else {
            x[j] -= strip[j * stripHeight + row] * below;
          }
        }
        if constexpr (forward) store<lanes>(slot, below);
      }
    }
    if constexpr (!forward) solveTransposedTriangle(panel.values, x);
    CHRONOPDE_UNROLL
    for (int j = 0; j < width; ++j) store<lanes>(panel.own + j * vectors + first, x[j]);
  }
}

template <bool forward, int vectors>
struct Sweep {
  template <int lanes, int candidate = panelWidth>
  CHRONOPDE_INLINE static void substitute(const Panel& panel, int width, double* work) {
    if (width != candidate) {
      if constexpr (candidate > 1) substitute<lanes, candidate - 1>(panel, width, work);
      return;
    }
    prefetch<triangleLength(candidate)>(panel.values, panel.ahead);
    if constexpr (vectors > 1) {
      substituteMany<forward, std::min(lanes, vectors), candidate>(panel, work, vectors);
    } else if constexpr (forward) {
      forwardOne<std::min(lanes, stripHeight), candidate>(panel, work);
    } else {
      backwardOne<std::min(lanes, stripHeight), candidate>(panel, work);
    }
  }

  template <int lanes>
  CHRONOPDE_INLINE static void run(const Substitution* state, const Task* task, std::ptrdiff_t ahead) {
    double* const work = state->work;
    const auto visit = [=](const double* values, int width, std::size_t column, const int* slots, int strips)
        __attribute__((always_inline)) {
      substitute<lanes>({values, slots, strips, work + column * vectors, ahead}, width, work);
    };
    forEachPanel<forward>(state->analysis, *task, state->factor, visit);
  }
};

template <bool forward>
void sweep(const Substitution& state, const Task& task, std::ptrdiff_t ahead) {
  if (state.vectors == 1) return dispatch<Sweep<forward, 1>>(state.instructions, &state, &task, ahead);
  if (state.vectors == 4) return dispatch<Sweep<forward, 4>>(state.instructions, &state, &task, ahead);
  dispatch<Sweep<forward, 8>>(state.instructions, &state, &task, ahead);
}

template <typename Visit>
void forEachGhost(const Substitution& state, const Task& task, Visit visit) {
  const std::size_t vectors = state.vectors;
  for (int ghost = task.firstGhost; ghost < task.endGhost; ++ghost) {
    const int origin = state.analysis.ghostOrigin[ghost - state.analysis.size()];
    for (std::size_t k = 0; k < vectors; ++k) visit(state.work[ghost * vectors + k], state.work[origin * vectors + k]);
  }
}

}  // namespace

void Substitution::forward(const Task& task, bool afterBackward) const {
  forEachGhost(*this, task, [](double& ghost, double&) { ghost = 0; });
  for (const int child : task.children) {
    forEachGhost(*this, analysis.tasks[child], [](double& ghost, double& origin) { origin += ghost; });
  }
  // A leaf that is still in the cache leaves the memory idle, so fetch what the backward half will read next.
  const std::ptrdiff_t length =
      analysis.supernodes[task.endSupernode].values - analysis.supernodes[task.firstSupernode].values;
  sweep<true>(*this, task, afterBackward && task.children.empty() ? -length : prefetchDistance);
}

void Substitution::backward(const Task& task) const {
  forEachGhost(*this, task, [](double& ghost, double& origin) { ghost = origin; });
  sweep<false>(*this, task, -prefetchDistance);
}

}  // namespace chronopde::sparse
