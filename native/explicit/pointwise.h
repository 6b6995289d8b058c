#pragma once

#include <cmath>
#include <limits>

#include "sparse/simd.h"

// The operations of an expression, with the names and the values that they have in src/expression/operations.ts.
// clang-format off
#define CHRONOPDE_POINTWISE(X)                                        \
  X(add, a + b)                                                       \
  X(multiply, a * b)                                                  \
  X(multiplyAdd, a * b + c)                                           \
  X(divide, a / b)                                                    \
  X(sqrt, std::sqrt(a))                                               \
  X(power, std::pow(a, b))                                            \
  X(sin, std::sin(a))                                                 \
  X(cos, std::cos(a))                                                 \
  X(tan, std::tan(a))                                                 \
  X(asin, std::asin(a))                                               \
  X(acos, std::acos(a))                                               \
  X(atan, std::atan(a))                                               \
  X(atan2, std::atan2(a, b))                                          \
  X(sinh, std::sinh(a))                                               \
  X(cosh, std::cosh(a))                                               \
  X(tanh, std::tanh(a))                                               \
  X(asinh, std::asinh(a))                                             \
  X(acosh, std::acosh(a))                                             \
  X(atanh, std::atanh(a))                                             \
  X(exp, std::exp(a))                                                 \
  X(log, std::log(a))                                                 \
  X(abs, std::abs(a))                                                 \
  X(sign, a > 0 ? 1 : a < 0 ? -1 : a)                                 \
  X(floor, std::floor(a))                                             \
  X(ceil, std::ceil(a))                                               \
  X(erf, std::erf(a))                                                 \
  X(erfc, std::erfc(a))                                               \
  X(min, a < b ? a : a >= b ? b : undefined)                          \
  X(max, a > b ? a : a <= b ? b : undefined)                          \
  X(less, truth(a < b, a, b))                                         \
  X(lessOrEqual, truth(a <= b, a, b))                                 \
  X(equal, truth(a == b, a, b))                                       \
  X(unequal, truth(a != b, a, b))                                     \
  X(and, a == 0 ? 0 : truth(b != 0, a, b))                            \
  X(or, a != 0 && a == a ? 1 : truth(b != 0, a, b))                   \
  X(if, a == 0 ? c : a == a ? b : undefined)
// clang-format on

namespace chronopde::explicit_steps {

// The first few read what a step is given. The others take earlier values.
enum class Operation : int {
  scalar,
  array,
  level,
  stencils,
  increment,
  load,
#define CHRONOPDE_ENTRY(name, formula) name##Of,
  CHRONOPDE_POINTWISE(CHRONOPDE_ENTRY)
#undef CHRONOPDE_ENTRY
};

#define CHRONOPDE_ENTRY(name, formula) #name,
constexpr const char* operationNames[] = {
    "scalar", "array", "level", "stencils", "increment", "load", CHRONOPDE_POINTWISE(CHRONOPDE_ENTRY)};
#undef CHRONOPDE_ENTRY

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

CHRONOPDE_INLINE double truth(bool holds, double a, double b) { return a == a && b == b ? holds : undefined; }

CHRONOPDE_INLINE void applyPointwise(Operation operation, int count, const double* first, const double* second,
                                     const double* third, double* __restrict out) {
  switch (operation) {
#define CHRONOPDE_ENTRY(name, formula)                                         \
  case Operation::name##Of:                                                    \
    _Pragma("GCC unroll 4") for (int i = 0; i < count; ++i) {                  \
      [[maybe_unused]] const double a = first[i], b = second[i], c = third[i]; \
      out[i] = formula;                                                        \
    }                                                                          \
    break;
    CHRONOPDE_POINTWISE(CHRONOPDE_ENTRY)
#undef CHRONOPDE_ENTRY
    default:
      break;
  }
}

}  // namespace chronopde::explicit_steps
