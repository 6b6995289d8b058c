#include "bindings/sparse_handle.h"
#include "sparse/recurrence.h"
#include "sparse/rough_cholesky.h"

namespace chronopde::bindings {
namespace {

using Info = const Napi::CallbackInfo&;
using sparse::Analysis;
using sparse::Cholesky;
using sparse::Recurrence;
using sparse::RoughCholesky;

// In the order of `sparse::Ordering`.
constexpr const char* orderingNames[] = {"auto", "minimum-degree", "geometric", "metis"};

sparse::Ordering orderingArgument(const Napi::Value& value) {
  const auto found = std::find(std::begin(orderingNames), std::end(orderingNames), text(value, "the ordering"));
  if (found == std::end(orderingNames)) reject("the ordering", "auto, minimum-degree, geometric or metis");
  return static_cast<sparse::Ordering>(found - orderingNames);
}

sparse::Instructions instructionsArgument(const Napi::Value& value) {
  const std::string name = text(value, "the instruction set");
  for (const auto instructions : sparse::supportedInstructions()) {
    if (name == nameOf(instructions)) return instructions;
  }
  reject("the instruction set", "one that this processor has");
}

// The arguments from `first` on, each an array of `length` numbers.
std::vector<const double*> remainingArrays(Info info, std::size_t first, const char* name, std::size_t length) {
  std::vector<const double*> arrays;
  for (std::size_t k = first; k < info.Length(); ++k) arrays.push_back(doubles(info[k], name, length).data);
  return arrays;
}

Napi::Value instructionSets(Info info) {
  Napi::Array names = Napi::Array::New(info.Env());
  for (const auto instructions : sparse::supportedInstructions()) names.Set(names.Length(), nameOf(instructions));
  return names;
}

Napi::Value analyze(Info info) {
  sparse::Pattern pattern = symmetricPatternArguments(info, 0);
  const auto coordinates = doubles(info[3], "positions");
  const sparse::Positions positions{vectorCount(coordinates, "positions", pattern.rows()), coordinates.data};
  return wrap(info.Env(), std::make_shared<Analysis>(std::move(pattern), positions, orderingArgument(info[4]),
                                                     number(info[5], "expectedSolves")));
}

Napi::Value describeAnalysis(Info info) {
  const auto analysis = unwrap<Analysis>(info[0]);
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("ordering", orderingNames[static_cast<int>(analysis->ordering)]);
  result.Set("factorBytes", static_cast<double>(analysis->factorLength() * sizeof(double)));
  result.Set("operations", analysis->operations);
  return result;
}

Napi::Value create(Info info) {
  return wrap(info.Env(), std::make_shared<Cholesky>(unwrap<Analysis>(info[0]), instructionsArgument(info[1])));
}

Napi::Value factorize(Info info) {
  const auto cholesky = unwrap<Cholesky>(info[0]);
  const auto values = doubles(info[1], "values", cholesky->analysis().pattern.entries());
  return Napi::Boolean::New(info.Env(), cholesky->factorize(values.data));
}

template <void (Cholesky::*substitute)(double*, int)>
void solve(Info info) {
  const auto cholesky = unwrap<Cholesky>(info[0]);
  const auto vectors = doubles(info[1], "the right-hand sides");
  ((*cholesky).*substitute)(vectors.data, vectorCount(vectors, "the right-hand sides", cholesky->analysis().size()));
  handleOf(info[0]).report(info.Env(), cholesky->bytes());
}

Napi::Value roughFactorize(Info info) {
  const auto analysis = unwrap<Analysis>(info[0]);
  const auto values = doubles(info[2], "values", analysis->pattern.entries());
  const auto factor = std::make_shared<RoughCholesky>(analysis, instructionsArgument(info[1]));
  return factor->factorize(values.data) ? wrap(info.Env(), factor) : info.Env().Undefined();
}

void roughSolve(Info info) {
  const auto factor = unwrap<RoughCholesky>(info[0]);
  factor->solvePair(doubles(info[1], "the right-hand sides", 2 * std::size_t(factor->size())).data);
}

Napi::Value recurrenceCreate(Info info) {
  const auto cholesky = unwrap<Cholesky>(info[0]);
  const int loadCount = count(info[2], "the number of loads");
  const auto loads = doubles(info[1], "loads", std::size_t(loadCount) * cholesky->analysis().size());
  const auto right = remainingArrays(info, 3, "values", cholesky->analysis().pattern.entries());
  return wrap(info.Env(), std::make_shared<Recurrence>(cholesky, right, loads.data, loadCount));
}

void recurrenceStart(Info info) {
  const auto recurrence = unwrap<Recurrence>(info[0]);
  const auto states = remainingArrays(info, 1, "a state", recurrence->size());
  require(states.size() == std::size_t(recurrence->depth()),
          "a recurrence starts from one state for each right matrix");
  recurrence->start(states);
}

Napi::Value recurrenceAdvance(Info info) {
  const auto recurrence = unwrap<Recurrence>(info[0]);
  const std::size_t size = recurrence->size();
  const auto amplitudes = doubles(info[1], "amplitudes"), next = doubles(info[2], "next");
  require(amplitudes.size >= std::size_t(recurrence->loadCount()), "there must be an amplitude for each load");
  require(next.size >= size, "next must have room for a state");
  const double* const extraLoad = info[3].IsUndefined() ? nullptr : doubles(info[3], "extraLoad", size).data;
  return Napi::Boolean::New(info.Env(), recurrence->advance(amplitudes.data, next.data, extraLoad));
}

}  // namespace

void registerSparseCholesky(Napi::Object exports) {
  define(exports, "instructionSets", instructionSets);
  define(exports, "sparseAnalyze", analyze);
  define(exports, "sparseDescribeAnalysis", describeAnalysis);
  define(exports, "sparseCholeskyCreate", create);
  define(exports, "sparseCholeskyFactorize", factorize);
  define(exports, "sparseCholeskySolve", solve<&Cholesky::solve>);
  define(exports, "sparseCholeskyHalfSolve", solve<&Cholesky::halfSolve>);
  define(exports, "roughCholeskyFactorize", roughFactorize);
  define(exports, "roughCholeskySolve", roughSolve);
  define(exports, "recurrenceCreate", recurrenceCreate);
  define(exports, "recurrenceStart", recurrenceStart);
  define(exports, "recurrenceAdvance", recurrenceAdvance);
}

}  // namespace chronopde::bindings
