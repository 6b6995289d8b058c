#include "bindings/arguments.h"
#include "parallel/pool.h"
#include "reduced/steps.h"
#include "reduced/tall.h"
#include "sparse/buffer.h"

namespace chronopde::bindings {
namespace {

reduced::Block block(const Napi::Value& value, const char* name, int height) {
  const Napi::Object matrix = object(value, name);
  const int rows = count(matrix.Get("rows"), "rows"), columns = count(matrix.Get("columns"), "columns");
  if (rows > height) reject(name, "no taller than the operator");
  return {doubles(matrix.Get("values"), name, std::size_t(rows) * columns).data, rows, columns};
}

Napi::Array list(const Napi::Value& value, const char* name) {
  if (!value.IsArray()) reject(name, "an array");
  return value.As<Napi::Array>();
}

// Steps that hold only the operator.
reduced::Steps operatorOf(const Napi::Value& value) {
  const Napi::Object map = object(value, "the operator");
  reduced::Steps steps{};
  steps.height = count(map.Get("height"), "height");
  steps.width = count(map.Get("width"), "width");
  steps.loads = block(map.Get("loads"), "loads", steps.height);
  const auto orders = integers(map.Get("orders"), "orders");
  const Napi::Object terms = object(map.Get("terms"), "terms");
  for (std::uint32_t q = 0; q < orders.size; ++q) {
    steps.terms.push_back({block(terms.Get(q), "a term", steps.height), orders[q], 0});
    if (steps.terms.back().block.columns != steps.width) reject("a term", "as wide as a state");
    if (orders[q] != 0 && orders[q] != 1) reject("an order", "0 or 1");
  }
  return steps;
}

// The operator on each stretch of a run.
std::vector<reduced::Steps> stretchesOf(const reduced::Steps& map, const Napi::Object& run) {
  const Napi::Array stretches = list(run.Get("stretches"), "stretches");
  const auto levels = doubles(run.Get("levels"), "levels");
  std::vector<reduced::Steps> all(stretches.Length(), map);
  for (std::uint32_t k = 0; k < all.size(); ++k) {
    reduced::Steps& steps = all[k];
    const Napi::Object stretch = object(stretches.Get(k), "the stretch");
    const auto weights = doubles(stretch.Get("weights"), "weights", steps.terms.size());
    for (std::size_t q = 0; q < weights.size; ++q) steps.terms[q].weight = weights[q];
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
    steps.levels = withLength(levels, "levels", (total + 2) * steps.width).data;
  }
  return all;
}

Napi::Value march(const Napi::CallbackInfo& info) {
  const reduced::Steps map = operatorOf(info[0]);
  if (map.height > map.width) reject("the operator", "no taller than wide");
  const Napi::Array given = list(info[1], "runs");
  std::vector<std::vector<reduced::Steps>> runs(given.Length());
  for (std::uint32_t k = 0; k < runs.size(); ++k) runs[k] = stretchesOf(map, object(given.Get(k), "a run"));
  std::vector<char> marches(runs.size());
  parallel::forEach(runs.size(),
                    [&](int k) { marches[k] = std::all_of(runs[k].begin(), runs[k].end(), reduced::march); });
  Napi::Array result = Napi::Array::New(info.Env(), runs.size());
  for (std::uint32_t k = 0; k < runs.size(); ++k) result.Set(k, marches[k] != 0);
  return result;
}

void residualNorms(const Napi::CallbackInfo& info) {
  const reduced::Steps map = operatorOf(info[0]);
  const Napi::Array given = list(info[1], "runs");
  const auto noise = doubles(info[2], "noise", map.terms.size() * map.width + map.loads.columns);
  const auto depths = integers(info[3], "depths", 2 * std::size_t(map.width) + map.loads.columns);
  for (std::size_t j = 0; j < depths.size; ++j) {
    if (depths[j] > map.height) reject("a depth", "at most the height");
  }
  std::vector<std::vector<reduced::Steps>> runs(given.Length());
  std::vector<Span<double>> norms;
  for (std::uint32_t k = 0; k < runs.size(); ++k) {
    const Napi::Object run = object(given.Get(k), "a run");
    runs[k] = stretchesOf(map, run);
    norms.push_back(doubles(run.Get("norms"), "norms"));
    for (const reduced::Steps& steps : runs[k]) withLength(norms[k], "norms", steps.total);
  }
  parallel::forEach(runs.size(), [&](int k) {
    for (const reduced::Steps& steps : runs[k]) reduced::residualNorms(steps, depths.data, noise.data, norms[k].data);
  });
}

void tallTriangle(const Napi::CallbackInfo& info) {
  const int rows = count(info[1], "rows"), columns = count(info[2], "columns");
  const auto values = doubles(info[0], "the matrix", std::size_t(rows) * columns);
  const auto triangle = doubles(info[3], "the triangle", std::size_t(columns) * columns);
  reduced::tallTriangle({values.data, rows}, rows, columns, {triangle.data, columns});
}

void preferHugePages(const Napi::CallbackInfo& info) {
  const auto values = doubles(info[0], "the array");
  sparse::preferHugePages(values.data, values.size * sizeof(double));
}

}  // namespace

void registerReduced(Napi::Env env, Napi::Object exports) {
  Napi::Object reduced = Napi::Object::New(env);
  define(reduced, "march", march);
  define(reduced, "residualNorms", residualNorms);
  define(reduced, "tallTriangle", tallTriangle);
  define(reduced, "preferHugePages", preferHugePages);
  exports.Set("reduced", reduced);
}

}  // namespace chronopde::bindings
