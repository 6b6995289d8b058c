#include "bindings/sparse_handle.h"
#include "sparse/conjugate_gradients.h"

namespace chronopde::bindings {
namespace {

using Info = const Napi::CallbackInfo&;
using sparse::ConjugateGradients;

Napi::Value create(Info info) {
  sparse::Pattern pattern = symmetricPatternArguments(info, 0);
  const auto values = doubles(info[3], "values", pattern.entries());
  return wrap(info.Env(),
              std::make_shared<ConjugateGradients>(sparse::Matrix{std::move(pattern), {values.begin(), values.end()}}));
}

Napi::Value solve(Info info) {
  const auto solver = unwrap<ConjugateGradients>(info[0]);
  const auto b = doubles(info[1], "the right-hand side", solver->matrix().rows());
  const auto outcome = solver->solve(b.data, number(info[2], "the tolerance"), number(info[3], "the most work"));
  handleOf(info[0]).report(info.Env(), solver->bytes());
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("converged", outcome.converged);
  result.Set("residual", outcome.residual);
  result.Set("iterations", outcome.iterations);
  result.Set("work", outcome.work);
  return result;
}

void copyValues(Info info) {
  const auto solver = unwrap<ConjugateGradients>(info[0]);
  const std::vector<double>& values = solver->matrix().values;
  std::copy(values.begin(), values.end(), doubles(info[1], "values", values.size()).data);
}

}  // namespace

void registerSparseIterative(Napi::Object exports) {
  define(exports, "gradientsCreate", create);
  define(exports, "gradientsSolve", solve);
  define(exports, "gradientsCopyValues", copyValues);
}

}  // namespace chronopde::bindings
