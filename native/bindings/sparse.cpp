#include "bindings/sparse_handle.h"
#include "parallel/allowance.h"
#include "parallel/pool.h"
#include "sparse/frontal_lu.h"
#include "sparse/lu.h"
#include "sparse/product.h"

namespace chronopde::bindings {

void registerSparseCholesky(Napi::Object exports);
void registerSparseIterative(Napi::Object exports);

namespace {

using Info = const Napi::CallbackInfo&;

Napi::Value threadCount(Info info) { return Napi::Number::New(info.Env(), parallel::threadCount()); }

void setThreadCount(Info info) {
  parallel::setThreadCount(info[0].IsUndefined() ? parallel::defaultThreadCount() : count(info[0], "the thread count"));
}

void watchStopFlag(Info info) {
  parallel::watchStopFlag(info[0].IsUndefined() ? nullptr : integers(info[0], "the flag", 1).data);
}

Napi::Value availableMemory(Info info) { return Napi::Number::New(info.Env(), parallel::availableMemory()); }

void disposeHandle(Info info) {
  Handle& handle = handleOf(info[0]);
  handle.object.reset();
  handle.report(info.Env(), 0);
}

void sparseMultiply(Info info) {
  const auto pattern = patternArguments(info, 0);
  const auto values = doubles(info[3], "values", pattern.entries);
  const auto x = doubles(info[4], "x"), y = doubles(info[5], "y");
  const int vectors = pattern.columns > 0 ? vectorCount(x, "x", pattern.columns) : vectorCount(y, "y", pattern.rows);
  withLength(x, "x", std::size_t(vectors) * pattern.columns);
  withLength(y, "y", std::size_t(vectors) * pattern.rows);
  require(x.size == 0 || y.size == 0 || x.end() <= y.begin() || y.end() <= x.begin(), "x and y must not overlap");
  sparse::multiply(pattern, values.data, x.data, y.data, vectors, number(info[6], "scale"), number(info[7], "keep"));
}

Napi::Value luCreate(Info info) {
  const sparse::Pattern pattern = squarePatternArguments(info, 0);
  const bool complex = flag(info[4], "complex");
  const auto values = doubles(info[3], "values", pattern.index.size() * (complex ? 2 : 1));
  return wrap(info.Env(), std::make_shared<sparse::Lu>(pattern, values.data, complex));
}

Napi::Value luEstimatedBytes(Info info) {
  return Napi::Number::New(info.Env(), unwrap<sparse::Lu>(info[0])->estimatedBytes());
}

Napi::Value luFactorize(Info info) {
  const auto lu = unwrap<sparse::Lu>(info[0]);
  const bool regular = lu->factorize(doubles(info[1], "values", lu->valueCount()).data);
  handleOf(info[0]).report(info.Env(), lu->bytes());
  return Napi::Boolean::New(info.Env(), regular);
}

void luSolve(Info info) {
  const auto lu = unwrap<sparse::Lu>(info[0]);
  const auto vectors = doubles(info[1], "the right-hand sides");
  lu->solve(vectors.data, vectorCount(vectors, "the right-hand sides", lu->vectorLength()));
}

Napi::Value frontalCreate(Info info) {
  const sparse::Pattern pattern = squarePatternArguments(info, 0);
  require(pattern.rows() > 0, "the matrix must not be empty");
  const auto coordinates = doubles(info[3], "positions");
  const sparse::Positions positions{vectorCount(coordinates, "positions", pattern.rows()), coordinates.data};
  return wrap(info.Env(), std::make_shared<sparse::FrontalLu>(pattern, positions));
}

Napi::Value frontalEstimatedBytes(Info info) {
  return Napi::Number::New(info.Env(), unwrap<sparse::FrontalLu>(info[0])->estimatedBytes());
}

Napi::Value frontalFactorize(Info info) {
  const auto lu = unwrap<sparse::FrontalLu>(info[0]);
  const bool accurate = lu->factorize(doubles(info[1], "values", lu->valueCount()).data);
  handleOf(info[0]).report(info.Env(), lu->bytes());
  return Napi::Boolean::New(info.Env(), accurate);
}

void frontalSolve(Info info) {
  const auto lu = unwrap<sparse::FrontalLu>(info[0]);
  const auto vectors = doubles(info[1], "the right-hand sides");
  const int count = vectorCount(vectors, "the right-hand sides", lu->vectorLength());
  for (int k = 0; k < count; ++k) lu->solve(vectors.data + k * lu->vectorLength());
}

}  // namespace

void registerSparse(Napi::Env, Napi::Object exports) {
  parallel::threadCount();  // the first use brings OpenBLAS within the budget
  define(exports, "threadCount", threadCount);
  define(exports, "setThreadCount", setThreadCount);
  define(exports, "watchStopFlag", watchStopFlag);
  define(exports, "availableMemory", availableMemory);
  define(exports, "disposeHandle", disposeHandle);
  define(exports, "sparseMultiply", sparseMultiply);
  define(exports, "sparseLuCreate", luCreate);
  define(exports, "sparseLuEstimatedBytes", luEstimatedBytes);
  define(exports, "sparseLuFactorize", luFactorize);
  define(exports, "sparseLuSolve", luSolve);
  define(exports, "frontalLuCreate", frontalCreate);
  define(exports, "frontalLuEstimatedBytes", frontalEstimatedBytes);
  define(exports, "frontalLuFactorize", frontalFactorize);
  define(exports, "frontalLuSolve", frontalSolve);
  registerSparseCholesky(exports);
  registerSparseIterative(exports);
}

}  // namespace chronopde::bindings
