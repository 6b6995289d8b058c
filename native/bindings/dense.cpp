#include <tuple>

#include "bindings/arguments.h"
#include "dense/banded.h"
#include "dense/eigen.h"
#include "dense/factorizations.h"
#include "dense/orthogonal.h"
#include "dense/products.h"

namespace chronopde::bindings {
namespace {

using namespace dense;

template <typename T>
struct Wanted {};

// Turns JavaScript's arguments, from the second on, into a kernel's. A matrix takes three: values, rows and columns.
class Reader {
 public:
  explicit Reader(const Napi::CallbackInfo& info) : info(info) {}

  bool read(Wanted<bool>) { return flag(next(), "a switch"); }
  int read(Wanted<int>) { return count(next(), "a size"); }
  double read(Wanted<double>) { return number(next(), "a scalar"); }
  Span<int> read(Wanted<Span<int>>) { return integers(next(), "the pivots"); }
  Span<double> read(Wanted<Span<double>>) { return doubles(next(), "the values"); }

  Span<Complex> read(Wanted<Span<Complex>>) {
    const Span<double> parts = doubles(next(), "the values");
    require(parts.size % 2 == 0, "complex values need a real and an imaginary part each");
    return {reinterpret_cast<Complex*>(parts.data), parts.size / 2};
  }

  Operation read(Wanted<Operation>) {
    constexpr Operation operations[] = {Operation::plain, Operation::transpose, Operation::adjoint};
    const int index = count(next(), "an operation");
    require(index < 3, "an operation must be 0, 1 or 2");
    return operations[index];
  }

  template <typename T>
  Matrix<T> read(Wanted<Matrix<T>>) {
    const Span<T> values = read(Wanted<Span<T>>{});
    const Matrix<T> matrix{values.data, count(next(), "the number of rows"), count(next(), "the number of columns")};
    withLength(values, "the values of a matrix", matrix.size());
    return matrix;
  }

 private:
  Napi::Value next() { return info[++position]; }

  const Napi::CallbackInfo& info;
  std::size_t position = 0;
};

template <typename Result, typename... Parameters>
Napi::Value call(Result (*kernel)(Parameters...), const Napi::CallbackInfo& info) {
  Reader reader(info);
  // Braces, unlike a call, evaluate from left to right.
  const std::tuple<Parameters...> arguments{reader.read(Wanted<Parameters>{})...};
  if constexpr (std::is_void_v<Result>) {
    std::apply(kernel, arguments);
    return info.Env().Undefined();
  } else {
    return Napi::Number::New(info.Env(), std::apply(kernel, arguments));
  }
}

// The first argument says whether the matrices are complex.
template <auto realKernel, auto complexKernel>
Napi::Value either(const Napi::CallbackInfo& info) {
  return flag(info[0], "complex") ? call(complexKernel, info) : call(realKernel, info);
}

}  // namespace

void registerDense(Napi::Env env, Napi::Object exports) {
  Napi::Object kernels = Napi::Object::New(env);
#define KERNEL(name) define(kernels, #name, either<name<double>, name<Complex>>)
  KERNEL(multiply);
  KERNEL(triangularSolve);
  KERNEL(luFactorize);
  KERNEL(luSolve);
  KERNEL(choleskyFactorize);
  KERNEL(choleskySolve);
  KERNEL(ldlFactorize);
  KERNEL(ldlSolve);
  KERNEL(bandedFactorize);
  KERNEL(bandedSolve);
  KERNEL(tridiagonalFactorize);
  KERNEL(tridiagonalSolve);
  KERNEL(qr);
  KERNEL(svd);
  KERNEL(leastSquares);
  KERNEL(symmetricEigen);
  KERNEL(eigen);
#undef KERNEL
  exports.Set("dense", kernels);
}

}  // namespace chronopde::bindings
