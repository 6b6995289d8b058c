#include "sparse/places.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace chronopde::sparse {
namespace {

// More unknowns than this in one place mean that the positions say little.
constexpr int mostPerPlace = 12;

// The unknowns of place k are members[first[k]] … members[first[k + 1] − 1].
struct Places {
  std::vector<int> members, first, placeOf;

  int count() const { return static_cast<int>(first.size()) - 1; }
};

Places findPlaces(int size, Positions positions) {
  const auto compare = [&](std::size_t a, std::size_t b) {
    const double* const values = positions.values;
    return std::memcmp(values + a * positions.dimension, values + b * positions.dimension,
                       positions.dimension * sizeof(double));
  };
  // Places keep the order of their first unknowns, whose neighbours lie near them in memory.
  std::vector<int> sorted(size), leader(size), counts(size);
  std::iota(sorted.begin(), sorted.end(), 0);
  std::stable_sort(sorted.begin(), sorted.end(), [&](int a, int b) { return compare(a, b) < 0; });
  for (int k = 0, current = 0; k < size; ++k) {
    if (k == 0 || compare(current, sorted[k]) != 0) current = sorted[k];
    ++counts[leader[sorted[k]] = current];
  }
  Places places{std::vector<int>(size), {0}, std::vector<int>(size)};
  for (int unknown = 0; unknown < size; ++unknown) {
    if (leader[unknown] == unknown) {
      places.placeOf[unknown] = places.count();
      places.first.push_back(places.first.back() + counts[unknown]);
    }
    const int place = places.placeOf[unknown] = places.placeOf[leader[unknown]];
    places.members[places.first[place + 1] - counts[leader[unknown]]--] = unknown;
  }
  return places;
}

Pattern graphOf(const Places& places, const Pattern& pattern) {
  Pattern graph;
  std::vector<int> seenFrom(places.count(), -1);
  for (int place = 0; place < places.count(); ++place) {
    for (int k = places.first[place]; k < places.first[place + 1]; ++k) {
      for (int entry = pattern.start[places.members[k]]; entry < pattern.start[places.members[k] + 1]; ++entry) {
        const int neighbour = places.placeOf[pattern.index[entry]];
        if (seenFrom[neighbour] != place) graph.index.push_back(neighbour);
        seenFrom[neighbour] = place;
      }
    }
    graph.start.push_back(static_cast<int>(graph.index.size()));
  }
  return graph;
}

// A scalar problem is spared the sorting.
bool firstPlaceIsShared(int size, Positions positions) {
  for (std::size_t unknown = 1; unknown < std::size_t(size); ++unknown) {
    const double* const position = positions.values + unknown * positions.dimension;
    if (std::equal(position, position + positions.dimension, positions.values)) return true;
  }
  return false;
}

}  // namespace

std::vector<int> dissectByPlace(const Pattern& pattern, Positions positions) {
  if (!firstPlaceIsShared(pattern.rows(), positions)) return dissect(pattern, positions);
  const Places places = findPlaces(pattern.rows(), positions);
  if (pattern.rows() / mostPerPlace > places.count()) return dissect(pattern, positions);
  std::vector<double> coordinates;
  for (int place = 0; place < places.count(); ++place) {
    const double* const position =
        positions.values + std::size_t(places.members[places.first[place]]) * positions.dimension;
    coordinates.insert(coordinates.end(), position, position + positions.dimension);
  }
  std::vector<int> order;
  for (const int place : dissect(graphOf(places, pattern), {positions.dimension, coordinates.data()}))
    order.insert(order.end(), places.members.begin() + places.first[place],
                 places.members.begin() + places.first[place + 1]);
  return order;
}

}  // namespace chronopde::sparse
