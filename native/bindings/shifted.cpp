#include "bindings/sparse_handle.h"
#include "shifted/systems.h"

namespace chronopde::bindings {
namespace {

// (analysis, instruction set by its rank among the supported ones, workers, solved, weights, vectors, ...matrices)
void solveShifted(const Napi::CallbackInfo& info) {
  const auto analysis = unwrap<sparse::Analysis>(info[0]);
  const auto supported = sparse::supportedInstructions();
  const std::size_t rank = count(info[1], "the instruction set");
  if (rank >= supported.size()) reject("the instruction set", "one that this processor has");
  const int workers = std::max(1, count(info[2], "workers"));
  const auto solved = integers(info[3], "solved");
  if (solved.size > std::size_t(std::numeric_limits<int>::max())) reject("solved", "shorter than 2³¹");
  std::vector<const double*> matrices;
  for (std::size_t k = 6; k < info.Length(); ++k)
    matrices.push_back(doubles(info[k], "a matrix", analysis->pattern.entries()).data);
  const auto weights = doubles(info[4], "weights", 2 * solved.size * matrices.size());
  const auto vectors = doubles(info[5], "the right-hand sides", 2 * solved.size * analysis->size());
  const shifted::Systems systems{std::move(matrices), static_cast<int>(solved.size),
                                 reinterpret_cast<const shifted::Complex*>(weights.data),
                                 reinterpret_cast<shifted::Complex*>(vectors.data)};
  shifted::solve(*analysis, supported[rank], systems, workers, solved.data);
}

}  // namespace

void registerShifted(Napi::Env, Napi::Object exports) { define(exports, "solveShifted", solveShifted); }

}  // namespace chronopde::bindings
