#include "sparse/dissection.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>

#include "parallel/pool.h"
#include "sparse/separator.h"
#include "sparse/simd.h"

namespace chronopde::sparse {
namespace {

// The first four serve in the plane. Along a diagonal, a cut through a grid often meets fewer unknowns.
constexpr int directions[9][3] = {{1, 0, 0}, {0, 1, 0},  {1, 1, 0}, {1, -1, 0}, {0, 0, 1},
                                  {1, 0, 1}, {1, 0, -1}, {0, 1, 1}, {0, 1, -1}};
constexpr int leafSize = 64;

// How far along a direction an unknown lies, and its lowest and highest neighbours.
struct Extent {
  float at, low, high;

  bool straddles(float level) const { return (low < level) & (high >= level); }
};

// Minimum degree on bit sets. Neighbours outside the leaf count towards the degree; they share the remaining bits.
struct OrderLeaf {
  template <int>
  CHRONOPDE_INLINE static void run(const Pattern* graph, const Side* side, int* local, int* unknowns, int size) {
    constexpr int words = 4;
    std::uint64_t adjacent[leafSize][words] = {};
    int original[leafSize], key[leafSize];
    const auto rank = [&](int vertex) __attribute__((always_inline)) {
      int degree = 0;
      for (const std::uint64_t word : adjacent[vertex]) degree += __builtin_popcountll(word);
      key[vertex] = degree * leafSize + vertex;
    };
    std::fill_n(key, leafSize, std::numeric_limits<int>::max());
    for (int vertex = 0; vertex < size; ++vertex) local[original[vertex] = unknowns[vertex]] = vertex;
    for (int vertex = 0; vertex < size; ++vertex) {
      for (int entry = graph->start[original[vertex]]; entry < graph->start[original[vertex] + 1]; ++entry) {
        const int neighbour = graph->index[entry];
        const unsigned shared = leafSize + (neighbour * 2654435761u >> 16) * (64 * words - leafSize) / 65536;
        const unsigned bit = side[neighbour] == Side::separator || local[neighbour] < 0 ? shared : local[neighbour];
        adjacent[vertex][bit / 64] |= std::uint64_t{1} << bit % 64;
      }
      rank(vertex);
    }
    std::uint64_t remaining = ~std::uint64_t{0};
    for (int step = 0; step < size; ++step) {
      int least = key[0];
      for (const int candidate : key) least = std::min(least, candidate);
      const int pivot = least % leafSize;
      unknowns[step] = original[pivot];
      local[original[pivot]] = -1;
      key[pivot] = std::numeric_limits<int>::max();
      remaining &= ~(std::uint64_t{1} << pivot);
      for (std::uint64_t rest = adjacent[pivot][0] & remaining; rest != 0; rest &= rest - 1) {
        const int vertex = __builtin_ctzll(rest);
        for (int word = 0; word < words; ++word) adjacent[vertex][word] |= adjacent[pivot][word];
        adjacent[vertex][0] &= remaining;
        rank(vertex);
      }
    }
  }
};

class Dissection {
 public:
  Dissection(const Pattern& graph, Positions positions)
      : graph_(graph),
        extents_(positions.dimension > 2 ? 9 : 4),
        side_(graph.rows(), Side::left),
        local_(graph.rows(), -1) {
    parallel::forEach(static_cast<int>(extents_.size()), [&](int direction) { measure(positions, direction); });
  }

  // Orders a piece in place: one side, the other, and then the separator. False if the positions allow no cut.
  bool order(int* begin, int* end, int depth = 0) {
    const int size = static_cast<int>(end - begin);
    if (size <= leafSize) {
      dispatch<OrderLeaf>(instructions_, &graph_, side_.data(), local_.data(), begin, size);
      return true;
    }
    const Cut cut = bestCut(begin, size);
    if (!cut.extents || depth > 100) return false;
    std::vector<int> band;
    for (const int* unknown = begin; unknown < end; ++unknown) {
      side_[*unknown] = cut.extents[*unknown].at < cut.level ? Side::left : Side::right;
      if (cut.extents[*unknown].straddles(cut.level)) band.push_back(*unknown);
    }
    separate(graph_, band, cut.larger, side_.data(), local_.data());
    int* const middle = std::stable_partition(begin, end, [&](int unknown) { return side_[unknown] == Side::left; });
    int* const last = std::stable_partition(middle, end, [&](int unknown) { return side_[unknown] == Side::right; });
    if (size < 2000) return order(begin, middle, depth + 1) && order(middle, last, depth + 1);
    bool done[2];
    parallel::forEach(
        2, [&](int half) { done[half] = half ? order(middle, last, depth + 1) : order(begin, middle, depth + 1); });
    return done[0] && done[1];
  }

 private:
  struct Cut {
    const Extent* extents = nullptr;
    float level = 0;
    Side larger = Side::left;
  };

  void measure(Positions positions, int direction) {
    std::vector<Extent>& extents = extents_[direction];
    extents.resize(graph_.rows());
    for (std::size_t unknown = 0; unknown < extents.size(); ++unknown) {
      double at = 0;
      for (int axis = 0; axis < std::min(positions.dimension, 3); ++axis) {
        at += directions[direction][axis] *
              (positions.values[unknown * positions.dimension + axis] - positions.values[axis]);
      }
      extents[unknown].at = std::abs(at) < 1e30 ? static_cast<float>(at) : 0;
    }
    for (int unknown = 0; unknown < graph_.rows(); ++unknown) {
      float low = extents[unknown].at, high = low;
      for (int entry = graph_.start[unknown]; entry < graph_.start[unknown + 1]; ++entry) {
        low = std::min(low, extents[graph_.index[entry]].at);
        high = std::max(high, extents[graph_.index[entry]].at);
      }
      extents[unknown].low = low, extents[unknown].high = high;
    }
  }

  // Of the cuts through the median of a sample, the one that meets the fewest unknowns for its balance.
  Cut bestCut(const int* unknowns, int size) const {
    Cut best;
    double leastCost = std::numeric_limits<double>::infinity();
    std::vector<Extent> sample(std::min<std::size_t>(size, 3 * std::sqrt(size)));
    for (const std::vector<Extent>& extents : extents_) {
      std::uint32_t fraction = 0;  // steps of the golden ratio do not fall in with the rows of a grid
      for (Extent& extent : sample) extent = extents[unknowns[std::uint64_t{fraction += 2654435769u} * size >> 32]];
      const auto median = sample.begin() + sample.size() / 2;
      std::nth_element(sample.begin(), median, sample.end(),
                       [](const Extent& a, const Extent& b) { return a.at < b.at; });
      // A little beside the median, so that rounding does not split a line of the grid.
      const float level = median->at + 0.01f * (median->high - median->low);
      int left = 0, met = 0;
      for (int k = 0; k < size; ++k) {
        left += extents[unknowns[k]].at < level;
        met += extents[unknowns[k]].straddles(level);
      }
      if (left == 0 || left == size) continue;
      const double cost = (met + 1) / std::sqrt(static_cast<double>(left) * (size - left));
      if (cost < leastCost)
        leastCost = cost, best = {extents.data(), level, 2 * left > size ? Side::left : Side::right};
    }
    return best;
  }

  const Pattern& graph_;
  const Instructions instructions_ = supportedInstructions().front();
  std::vector<std::vector<Extent>> extents_;
  // Pieces touch only their own unknowns and finished separators, so threads can share these.
  std::vector<Side> side_;
  std::vector<int> local_;
};

}  // namespace

std::vector<int> dissect(const Pattern& pattern, Positions positions) {
  std::vector<int> order(pattern.rows());
  std::iota(order.begin(), order.end(), 0);
  if (!Dissection(pattern, positions).order(order.data(), order.data() + order.size())) order.clear();
  return order;
}

}  // namespace chronopde::sparse
