#pragma once

#include <cstdint>
#include <vector>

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
// `depths` has for each column of the values, the rates and the loads the number of rows beneath which it is zero.
void residualNorms(const Steps& steps, const std::int32_t* depths, const double* noise, double* norms);

}  // namespace chronopde::reduced
