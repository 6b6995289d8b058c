#include "sparse/simd.h"

namespace chronopde::sparse {

std::vector<Instructions> supportedInstructions() {
  std::vector<Instructions> supported;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
      supported.push_back(Instructions::avx512);
    supported.push_back(Instructions::avx2);
  }
#endif
  supported.push_back(Instructions::portable);
  return supported;
}

const char* nameOf(Instructions instructions) {
  return instructions == Instructions::avx512 ? "avx512" : instructions == Instructions::avx2 ? "avx2" : "portable";
}

}  // namespace chronopde::sparse
