#include "bindings/arguments.h"
#include "reduced/steps.h"
#include "reduced/tall.h"

namespace chronopde::bindings {
namespace {

reduced::Block block(const Napi::Value& value, const char* name, int height) {
  const Napi::Object matrix = object(value, name);
  const int rows = count(matrix.Get("rows"), "rows"), columns = count(matrix.Get("columns"), "columns");
  if (rows > height) reject(name, "no taller than the operator");
  return {doubles(matrix.Get("values"), name, std::size_t(rows) * columns).data, rows, columns};
}

// The operator, the stretch and the levels.
reduced::Steps stepsOf(const Napi::CallbackInfo& info) {
  const Napi::Object map = object(info[0], "the operator"), stretch = object(info[1], "the stretch");
  reduced::Steps steps{};
  steps.height = count(map.Get("height"), "height");
  steps.width = count(map.Get("width"), "width");
  steps.loads = block(map.Get("loads"), "loads", steps.height);
  const auto orders = integers(map.Get("orders"), "orders");
  const auto weights = doubles(stretch.Get("weights"), "weights", orders.size);
  const Napi::Object terms = object(map.Get("terms"), "terms");
  for (std::uint32_t q = 0; q < orders.size; ++q) {
    steps.terms.push_back({block(terms.Get(q), "a term", steps.height), orders[q], weights[q]});
    if (steps.terms.back().block.columns != steps.width) reject("a term", "as wide as a state");
    if (orders[q] != 0 && orders[q] != 1) reject("an order", "0 or 1");
  }

  const auto stencils = doubles(stretch.Get("stencils"), "stencils");
  const std::size_t total = stencils.size / reduced::stencilSize;
  steps.first = count(stretch.Get("first"), "first");
  steps.count = count(stretch.Get("count"), "count");
  if (total > std::size_t(std::numeric_limits<int>::max()) || std::size_t(steps.first) + steps.count > total) {
    reject("the stretch", "within the run");
  }
  steps.total = static_cast<int>(total);
  steps.stencils = stencils.data;
  steps.amplitudes = doubles(stretch.Get("amplitudes"), "amplitudes", total * steps.loads.columns).data;
  steps.levels = doubles(info[2], "levels", (total + 2) * steps.width).data;
  return steps;
}

Napi::Value march(const Napi::CallbackInfo& info) {
  const reduced::Steps steps = stepsOf(info);
  if (steps.height > steps.width) reject("the operator", "no taller than wide");
  return Napi::Boolean::New(info.Env(), reduced::march(steps));
}

void residualNorms(const Napi::CallbackInfo& info) {
  const reduced::Steps steps = stepsOf(info);
  reduced::residualNorms(steps, doubles(info[3], "noise", steps.terms.size() * steps.width + steps.loads.columns),
                         doubles(info[4], "norms", steps.total));
}

void tallTriangle(const Napi::CallbackInfo& info) {
  const int rows = count(info[1], "rows"), columns = count(info[2], "columns");
  const auto values = doubles(info[0], "the matrix", std::size_t(rows) * columns);
  const auto triangle = doubles(info[3], "the triangle", std::size_t(columns) * columns);
  reduced::tallTriangle({values.data, rows}, rows, columns, {triangle.data, columns});
}

}  // namespace

void registerReduced(Napi::Env env, Napi::Object exports) {
  Napi::Object reduced = Napi::Object::New(env);
  define(reduced, "march", march);
  define(reduced, "residualNorms", residualNorms);
  define(reduced, "tallTriangle", tallTriangle);
  exports.Set("reduced", reduced);
}

}  // namespace chronopde::bindings
