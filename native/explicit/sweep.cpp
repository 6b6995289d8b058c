#include "explicit/sweep.h"

#include <atomic>
#include <iterator>

#include "error.h"
#include "parallel/pool.h"
#include "reduced/fastest.h"

namespace chronopde::explicit_steps {
namespace {

// Rows for one thread: some microseconds of work, which is what handing it over costs.
constexpr int grain = 32 * blockSize;

double* levelOf(const Sweep& sweep, const Steps& steps, int step, int lag) {
  return steps.ring + (std::size_t(steps.slot) + step + steps.depth - lag) % steps.depth * sweep.width();
}

struct alignas(64) Block {
  double values[blockSize];
};

struct Workspace {
  std::vector<Block> blocks;
  // What each instruction reads, and where its value lies for the block in hand.
  std::vector<const double*> sources, values;
};

void findSources(const Sweep& sweep, const Steps& steps, int step, Workspace& work) {
  const std::size_t length = sweep.code.size();
  if (work.blocks.size() < length) work.blocks.resize(length);
  work.sources.assign(length, nullptr);
  work.values.resize(length);
  for (std::size_t k = 0; k < length; ++k) {
    const auto [operation, a, b, c] = sweep.code[k];
    const std::size_t entry = std::size_t(a) * steps.count + step;
    work.values[k] = work.blocks[k].values;
    if (operation == Operation::scalar) {
      std::fill_n(work.blocks[k].values, std::min(blockSize, sweep.size), steps.scalars[entry]);
    } else if (operation == Operation::array) {
      work.sources[k] = sweep.arrays.data() + std::size_t(a) * sweep.size;
    } else if (operation == Operation::level || operation == Operation::stencils) {
      work.sources[k] = levelOf(sweep, steps, step, steps.lags[entry]);
    } else if (operation == Operation::increment) {
      work.sources[k] = steps.increment;
    } else if (operation == Operation::load) {
      work.sources[k] = steps.load;
    }
  }
}

CHRONOPDE_INLINE bool update(int count, double gain, const double* force, const double* now, double* increment,
                             double* __restrict next) {
  std::int64_t faults = 0;
  for (int i = 0; i < count; ++i) {
    increment[i] += gain * force[i];
    next[i] = now[i] + increment[i];
    faults |= !(std::abs(next[i]) <= std::numeric_limits<double>::max());
  }
  return faults == 0;
}

struct Rows {
  template <int lanes>
  static CHRONOPDE_INLINE bool run(const Sweep* sweep, const Steps* steps, int step, int begin, int end,
                                   Workspace* work) {
    const double* now = levelOf(*sweep, *steps, step, 0);
    double* next = levelOf(*sweep, *steps, step, -1);
    const double** values = work->values.data();
    const std::size_t length = sweep->code.size();
    bool isFinite = true;
    for (int first = begin, count = 0; first < end; first += count) {
      count = std::min(blockSize, end - first);
      for (std::size_t k = 0; k < length; ++k) {
        const auto [operation, a, b, c] = sweep->code[k];
        double* out = work->blocks[k].values;
        if (operation == Operation::stencils) {
          sweep->stencils[b]->apply(first / blockSize, work->sources[k], out);
        } else if (operation > Operation::load) {
          applyPointwise(operation, count, values[a], values[b], values[c], out);
        } else if (operation != Operation::scalar) {
          values[k] = work->sources[k] + first;
        }
      }
      isFinite &=
          update(count, steps->gains[step], values[length - 1], now + first, steps->increment + first, next + first);
    }
    return isFinite;
  }
};

bool prescribe(const Sweep& sweep, const Steps& steps, int step) {
  const int count = sweep.prescribedCount;
  double* __restrict values = levelOf(sweep, steps, step, -1) + sweep.size;
  std::fill_n(values, count, 0.0);
  bool isFinite = true;
  for (std::size_t q = 0; q < std::size_t(sweep.shapeCount()); ++q) {
    const double amplitude = steps.amplitudes[q * steps.count + step];
    const double* shape = sweep.prescribedShapes.data() + q * count;
    for (int i = 0; i < count; ++i) values[i] += amplitude * shape[i];
    isFinite &= std::isfinite(amplitude);
  }
  return isFinite;
}

}  // namespace

void Sweep::check() const {
  require(size > 0 && !code.empty(), "a sweep needs an unknown and an instruction");
  for (const auto& matrix : stencils) {
    require(matrix->rows() == size && matrix->columns() == width(), "the stencils must fit the state");
  }
  const auto within = [](int index, std::size_t count) { return index >= 0 && std::size_t(index) < count; };
  for (std::size_t k = 0; k < code.size(); ++k) {
    const auto [operation, a, b, c] = code[k];
    bool fits = within(static_cast<int>(operation), std::size(operationNames));
    if (operation == Operation::scalar) fits = within(a, scalarCount);
    if (operation == Operation::array) fits = within(a, arrays.size() / size);
    if (operation == Operation::level) fits = within(a, lagCount);
    if (operation == Operation::stencils) fits = within(a, lagCount) && within(b, stencils.size());
    if (operation > Operation::load) fits = fits && within(a, k) && within(b, k) && within(c, k);
    require(fits, "an instruction reads what does not exist");
  }
}

int march(const Sweep& sweep, const Steps& steps) {
  for (int step = 0; step < steps.count; ++step) {
    std::atomic<bool> isFinite = prescribe(sweep, steps, step);
    parallel::forRanges(sweep.size, grain, [&](int begin, int end) {
      thread_local Workspace work;
      findSources(sweep, steps, step, work);
      if (!reduced::runFastest<Rows>(&sweep, &steps, step, begin, end, &work)) isFinite = false;
    });
    if (!isFinite) return step;
  }
  return steps.count;
}

}  // namespace chronopde::explicit_steps
