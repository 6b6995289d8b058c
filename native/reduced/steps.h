#pragma once

#include <vector>

#include "span.h"

// The inner loops of a query. src/linalg/portable-reduced-kernels.ts has their portable twins, and says what they mean.
namespace chronopde::reduced {

constexpr int stencilSize = 6;

// Column-major. It continues with zeros beneath its rows.
struct Block {
  const double* values;
  int rows;
  int columns;
};

struct Term {
  Block block;
  int order;
  double weight;
};

struct Steps {
  int height;
  int width;
  std::vector<Term> terms;
  Block loads;
  int first;
  int count;
  int total;
  const double* stencils;
  const double* amplitudes;
  double* levels;
};

bool march(const Steps& steps);
void residualNorms(const Steps& steps, Span<const double> noise, Span<double> norms);

}  // namespace chronopde::reduced
