#pragma once

#include "sparse/simd.h"

namespace chronopde::reduced {

using sparse::load;
using sparse::store;
using sparse::Vector;

// Calls the kernel in the widest instructions that the processor has.
template <typename Kernel, typename... Arguments>
auto runFastest(Arguments... arguments) {
  static const sparse::Instructions fastest = sparse::supportedInstructions().front();
  return sparse::dispatch<Kernel>(fastest, arguments...);
}

}  // namespace chronopde::reduced
