#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

// Kernels are written once, in the compiler's vector types, and inlined into a function for each instruction set.
#define CHRONOPDE_INLINE inline __attribute__((always_inline))
#define CHRONOPDE_UNROLL _Pragma("GCC unroll 16")

// Vectors pass only between inlined functions, so the warning that their calling convention varies does not apply.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace chronopde::sparse {

enum class Instructions { portable, avx2, avx512 };

// Those that this processor has, the fastest first.
std::vector<Instructions> supportedInstructions();
const char* nameOf(Instructions instructions);

template <int lanes>
struct VectorOf {
  typedef double Type __attribute__((vector_size(8 * lanes)));
  typedef double Unaligned __attribute__((vector_size(8 * lanes), aligned(8)));
};

template <int lanes>
using Vector = typename VectorOf<lanes>::Type;

template <int lanes>
CHRONOPDE_INLINE Vector<lanes> load(const double* from) {
  return *reinterpret_cast<const typename VectorOf<lanes>::Unaligned*>(from);
}

template <int lanes>
CHRONOPDE_INLINE void store(double* to, const Vector<lanes>& value) {
  *reinterpret_cast<typename VectorOf<lanes>::Unaligned*>(to) = value;
}

template <int lanes>
CHRONOPDE_INLINE void store(float* to, const Vector<lanes>& value) {
  CHRONOPDE_UNROLL
  for (int lane = 0; lane < lanes; ++lane) to[lane] = static_cast<float>(value[lane]);
}

// Four numbers in single precision, and two such groups.
typedef float Quartet __attribute__((vector_size(16)));
typedef float Octet __attribute__((vector_size(32)));

CHRONOPDE_INLINE Octet loadOctet(const float* from) {
  Octet octet;
  std::memcpy(&octet, from, sizeof octet);
  return octet;
}

template <int... from>
CHRONOPDE_INLINE Octet shuffled(const Octet& first, const Octet& second = Octet{}) {
#ifdef __clang__
  return __builtin_shufflevector(first, second, from...);
#else
  typedef int Indices __attribute__((vector_size(32)));
  return __builtin_shuffle(first, second, Indices{from...});
#endif
}

// While it lives, results too small for a normal number are zero. Fill that decays with distance soon gets there in
// single precision, and some processors take a hundred times as long over such numbers.
class FlushToZero {
#ifdef __x86_64__
  static constexpr unsigned flushBits = 0x8040;
  const unsigned saved_ = _mm_getcsr();

 public:
  FlushToZero() { _mm_setcsr(saved_ | flushBits); }
  ~FlushToZero() { _mm_setcsr(saved_); }
#endif
};

template <int length, typename Entry>
CHRONOPDE_INLINE void prefetch(const Entry* values, std::ptrdiff_t distance) {
  // As a number, because the address may lie outside the array.
  const auto ahead = reinterpret_cast<std::uintptr_t>(values) + sizeof(Entry) * distance;
  CHRONOPDE_UNROLL
  for (int line = 0; line < length; line += 64 / sizeof(Entry)) {
    __builtin_prefetch(reinterpret_cast<const void*>(ahead + sizeof(Entry) * line));
  }
}

#ifdef __x86_64__
template <typename Kernel, typename... Arguments>
__attribute__((target("avx2,fma"))) auto runAvx2(Arguments... arguments) {
  return Kernel::template run<4>(arguments...);
}

template <typename Kernel, typename... Arguments>
__attribute__((target("avx2,fma,avx512f,avx512vl"))) auto runAvx512(Arguments... arguments) {
  return Kernel::template run<8>(arguments...);
}
#endif

// Calls Kernel::run<lanes>, compiled for `instructions`, whose registers hold that many doubles.
template <typename Kernel, typename... Arguments>
auto dispatch([[maybe_unused]] Instructions instructions, Arguments... arguments) {
#ifdef __x86_64__
  if (instructions == Instructions::avx512) return runAvx512<Kernel>(arguments...);
  if (instructions == Instructions::avx2) return runAvx2<Kernel>(arguments...);
#endif
  return Kernel::template run<2>(arguments...);
}

}  // namespace chronopde::sparse
