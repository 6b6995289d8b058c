#include "sparse/separator.h"

#include <algorithm>

namespace chronopde::sparse {
namespace {

// By Menger's theorem the smallest separator has one vertex on each of a largest set of disjoint paths across the
// band. A vertex v is searched as two states, its entrance 2v and its exit 2v + 1, joined by an arc of capacity one.
class DisjointPaths {
 public:
  Pattern graph;
  std::vector<int> sources;
  std::vector<char> isSink;

  // Afterwards the states that are `reached` lie on the sources' side of a smallest cut.
  void maximize() {
    previous_.assign(isSink.size(), unused);
    cameFrom_.assign(2 * isSink.size(), unused);
    // States that led to no sink never will, so they stay marked and are not searched again.
    for (const int source : sources) augmentFrom(source);
    // No path is left to find, so this marks all that the sources reach.
    for (const int source : sources) augmentFrom(source);
  }

  bool reached(int state) const { return cameFrom_[state] != unused; }

 private:
  static constexpr int unused = -1, outside = -2;

  void augmentFrom(int source) {
    queue_.clear();
    reach(2 * source, outside);
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const int state = queue_[next], vertex = state / 2, before = previous_[vertex];
      if (state % 2 == 0) {
        if (before != outside) reach(2 * (before == unused ? vertex : before) + 1, state);
      } else if (isSink[vertex]) {
        reroute(state);
        for (const int visited : queue_) cameFrom_[visited] = unused;
        return;
      } else {
        for (int entry = graph.start[vertex]; entry < graph.start[vertex + 1]; ++entry)
          reach(2 * graph.index[entry], state);
        if (before != unused) reach(2 * vertex, state);
      }
    }
  }

  void reach(int state, int from) {
    if (reached(state)) return;
    cameFrom_[state] = from;
    queue_.push_back(state);
  }

  void reroute(int state) {
    for (; state != outside; state = cameFrom_[state]) {
      if (state % 2 == 1) continue;
      const int from = cameFrom_[state];
      previous_[state / 2] = from == outside ? outside : from == state + 1 ? unused : from / 2;
    }
  }

  std::vector<int> previous_;  // the vertex before this one on its path
  std::vector<int> cameFrom_, queue_;
};

}  // namespace

void separate(const Pattern& graph, const std::vector<int>& band, Side nearest, Side* side, int* local) {
  const int size = static_cast<int>(band.size());
  const Side farthest = nearest == Side::left ? Side::right : Side::left;
  for (int vertex = 0; vertex < size; ++vertex) local[band[vertex]] = vertex;
  DisjointPaths paths;
  paths.isSink.resize(size);
  for (int vertex = 0; vertex < size; ++vertex) {
    const int unknown = band[vertex];
    bool leavesBand = false;
    for (int entry = graph.start[unknown]; entry < graph.start[unknown + 1]; ++entry) {
      const int neighbour = graph.index[entry];
      if (neighbour == unknown || side[neighbour] == Side::separator) continue;
      if (local[neighbour] >= 0) {
        paths.graph.index.push_back(local[neighbour]);
      } else {
        leavesBand = true;
      }
    }
    paths.graph.start.push_back(static_cast<int>(paths.graph.index.size()));
    if (leavesBand && side[unknown] == nearest) paths.sources.push_back(vertex);
    paths.isSink[vertex] = leavesBand && side[unknown] == farthest;
  }
  // Where the band swallows a whole side, that side itself is held in place.
  if (paths.sources.empty() || std::count(paths.isSink.begin(), paths.isSink.end(), 1) == 0) {
    paths.sources.clear();
    for (int vertex = 0; vertex < size; ++vertex) {
      paths.isSink[vertex] = side[band[vertex]] == farthest;
      if (!paths.isSink[vertex]) paths.sources.push_back(vertex);
    }
  }
  paths.maximize();
  for (int vertex = 0; vertex < size; ++vertex) {
    side[band[vertex]] = paths.reached(2 * vertex + 1) ? nearest
                         : paths.reached(2 * vertex)   ? Side::separator
                                                       : farthest;
    local[band[vertex]] = -1;
  }
}

}  // namespace chronopde::sparse
