#pragma once

#include <memory>
#include <vector>

#include "explicit/pointwise.h"
#include "explicit/stencils.h"

namespace chronopde::explicit_steps {

// Each instruction makes one value at every free unknown. Its arguments number earlier values, or what it reads.
struct Instruction {
  Operation operation;
  int a, b, c;
};

// A step of central differences: increment += gain · (the last value of `code`), then next = now + increment.
struct Sweep {
  int size = 0;
  int prescribedCount = 0;
  std::vector<Instruction> code;
  std::vector<std::shared_ptr<const Stencils>> stencils;
  // Lists of `size` numbers, and of `prescribedCount` numbers, one after another.
  std::vector<double> arrays, prescribedShapes;
  int scalarCount = 0;
  int lagCount = 0;

  int width() const { return size + prescribedCount; }
  int shapeCount() const { return prescribedCount ? static_cast<int>(prescribedShapes.size() / prescribedCount) : 0; }
  std::size_t bytes() const { return sparse::bytesOf(code, arrays, prescribedShapes); }

  // Throws unless every instruction reads what exists.
  void check() const;
};

// Some steps of a sweep. Each table has a list of `count` entries for each of its quantities.
struct Steps {
  // `depth` whole states, of which `slot` is the newest.
  double* ring;
  int depth;
  int slot;
  double* increment;
  const double* load;
  int count;
  const double* gains;
  const double* scalars;
  // Those of the prescribed shapes, at the end of each step.
  const double* amplitudes;
  // How many levels before the newest each read lies: at most depth − 2.
  const int* lags;
};

// Returns how many steps gave a finite state, and stops after the first that did not.
int march(const Sweep& sweep, const Steps& steps);

}  // namespace chronopde::explicit_steps
