#include <iterator>

#include "bindings/sparse_handle.h"
#include "explicit/sweep.h"
#include "parallel/pool.h"

namespace chronopde::bindings {
namespace {

using namespace explicit_steps;

sparse::Matrix matrixArguments(const Napi::CallbackInfo& info, std::size_t first) {
  sparse::Matrix matrix{sparse::checkedCopy(patternArguments(info, first)), {}};
  const auto values = doubles(info[first + 3], "values", matrix.entries());
  matrix.values.assign(values.begin(), values.end());
  return matrix;
}

Napi::Value operations(const Napi::CallbackInfo& info) {
  Napi::Array names = Napi::Array::New(info.Env(), std::size(operationNames));
  for (std::uint32_t k = 0; k < std::size(operationNames); ++k) names.Set(k, operationNames[k]);
  return names;
}

Napi::Value stencils(const Napi::CallbackInfo& info) {
  const sparse::Matrix matrix = matrixArguments(info, 0), coupling = matrixArguments(info, 4);
  if (matrix.columns != matrix.rows()) reject("the matrix", "square");
  if (coupling.rows() != matrix.rows()) reject("the coupling", "as tall as the matrix");
  if (coupling.columns > std::numeric_limits<int>::max() - matrix.columns) reject("a state", "shorter than 2³¹");
  const auto scales = doubles(info[8], "scales", matrix.rows());
  return wrap(info.Env(), std::make_shared<Stencils>(matrix, coupling, scales.data));
}

Napi::Value sweep(const Napi::CallbackInfo& info) {
  auto made = std::make_shared<Sweep>();
  made->size = count(info[0], "size");
  made->prescribedCount = count(info[1], "prescribedCount");
  if (made->prescribedCount > std::numeric_limits<int>::max() - made->size) reject("a state", "shorter than 2³¹");
  made->scalarCount = count(info[2], "scalarCount");
  made->lagCount = count(info[3], "lagCount");
  const auto code = integers(info[4], "code");
  for (std::size_t k = 0; k + 3 < code.size; k += 4) {
    made->code.push_back({static_cast<Operation>(code[k]), code[k + 1], code[k + 2], code[k + 3]});
  }
  const auto arrays = doubles(info[5], "arrays"), shapes = doubles(info[6], "prescribedShapes");
  vectorCount(arrays, "arrays", made->size);
  vectorCount(shapes, "prescribedShapes", made->prescribedCount);
  made->arrays.assign(arrays.begin(), arrays.end());
  made->prescribedShapes.assign(shapes.begin(), shapes.end());
  for (std::size_t k = 7; k < info.Length(); ++k) made->stencils.push_back(unwrap<Stencils>(info[k]));
  made->check();
  return wrap(info.Env(), made);
}

constexpr std::size_t argumentsOfSteps = 8;

Steps stepsArguments(const Napi::CallbackInfo& info, std::size_t first, const Sweep& sweep) {
  Steps steps{};
  const auto ring = doubles(info[first + 1], "the ring");
  steps.ring = ring.data;
  steps.depth = vectorCount(ring, "the ring", sweep.width());
  steps.slot = count(info[first + 2], "slot");
  if (steps.depth < 2 || steps.slot >= steps.depth) reject("the ring", "of two levels or more, the slot among them");
  steps.increment = doubles(info[first + 3], "increment", sweep.size).data;
  steps.load = doubles(info[first + 4], "load", sweep.size).data;
  steps.count = count(info[first + 5], "count");
  const std::size_t length = steps.count;
  steps.gains =
      doubles(info[first + 6], "the table", (std::size_t(1) + sweep.scalarCount + sweep.shapeCount()) * length).data;
  steps.scalars = steps.gains + length;
  steps.amplitudes = steps.scalars + sweep.scalarCount * length;
  const auto lags = integers(info[first + 7], "lags", sweep.lagCount * length);
  for (const int lag : lags) {
    if (lag < 0 || lag > steps.depth - 2) reject("a lag", "within the ring");
  }
  steps.lags = lags.data;
  return steps;
}

Napi::Value marchAll(const Napi::CallbackInfo& info) {
  std::vector<std::shared_ptr<Sweep>> sweeps;
  std::vector<Steps> steps;
  for (std::size_t first = 0; first < info.Length(); first += argumentsOfSteps) {
    sweeps.push_back(unwrap<Sweep>(info[first]));
    steps.push_back(stepsArguments(info, first, *sweeps.back()));
  }
  std::vector<int> taken(sweeps.size());
  parallel::forEach(sweeps.size(), [&](int k) { taken[k] = march(*sweeps[k], steps[k]); });
  Napi::Array result = Napi::Array::New(info.Env(), taken.size());
  for (std::uint32_t k = 0; k < taken.size(); ++k) result.Set(k, taken[k]);
  return result;
}

}  // namespace

void registerExplicit(Napi::Env env, Napi::Object exports) {
  Napi::Object kernels = Napi::Object::New(env);
  define(kernels, "operations", operations);
  define(kernels, "stencils", stencils);
  define(kernels, "sweep", sweep);
  define(kernels, "march", marchAll);
  exports.Set("explicit", kernels);
}

}  // namespace chronopde::bindings
