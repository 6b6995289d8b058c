#pragma once

#include <napi.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <new>
#include <string>

#include "error.h"
#include "span.h"

// Checked access to what JavaScript passes. Each `name` is the argument's name in the error message.
namespace chronopde::bindings {

[[noreturn]] inline void reject(const char* name, const std::string& wanted) {
  throw Error(Failure::badArgument, std::string(name) + " must be " + wanted);
}

template <typename T>
Span<T> typedArray(const Napi::Value& value, const char* name, napi_typedarray_type wanted, const char* description) {
  napi_typedarray_type type;
  std::size_t size = 0;
  void* data = nullptr;
  if (!value.IsTypedArray() ||
      napi_get_typedarray_info(value.Env(), value, &type, &size, &data, nullptr, nullptr) != napi_ok ||
      type != wanted) {
    reject(name, description);
  }
  return {static_cast<T*>(data), size};
}

template <typename T>
Span<T> withLength(Span<T> array, const char* name, std::size_t length) {
  if (array.size != length) reject(name, "of length " + std::to_string(length) + ", not " + std::to_string(array.size));
  return array;
}

inline Span<double> doubles(const Napi::Value& value, const char* name) {
  return typedArray<double>(value, name, napi_float64_array, "a Float64Array");
}

inline Span<double> doubles(const Napi::Value& value, const char* name, std::size_t length) {
  return withLength(doubles(value, name), name, length);
}

inline Span<std::int32_t> integers(const Napi::Value& value, const char* name) {
  return typedArray<std::int32_t>(value, name, napi_int32_array, "an Int32Array");
}

inline Span<std::int32_t> integers(const Napi::Value& value, const char* name, std::size_t length) {
  return withLength(integers(value, name), name, length);
}

inline double number(const Napi::Value& value, const char* name) {
  if (!value.IsNumber()) reject(name, "a number");
  return value.As<Napi::Number>().DoubleValue();
}

// A size or an index, which the libraries hold in an `int`.
inline int count(const Napi::Value& value, const char* name) {
  const double given = number(value, name);
  if (!(given >= 0 && given <= std::numeric_limits<int>::max() && given == std::floor(given))) {
    reject(name, "a whole number from 0 to 2147483647");
  }
  return static_cast<int>(given);
}

inline bool flag(const Napi::Value& value, const char* name) {
  if (!value.IsBoolean()) reject(name, "true or false");
  return value.As<Napi::Boolean>().Value();
}

inline std::string text(const Napi::Value& value, const char* name) {
  if (!value.IsString()) reject(name, "a string");
  return value.As<Napi::String>().Utf8Value();
}

inline Napi::Object object(const Napi::Value& value, const char* name) {
  if (!value.IsObject()) reject(name, "an object");
  return value.As<Napi::Object>();
}

inline const char* codeOf(Failure failure) {
  switch (failure) {
    case Failure::badArgument:
      return "bad-argument";
    case Failure::singular:
      return "singular";
    case Failure::notPositiveDefinite:
      return "not-positive-definite";
    case Failure::noConvergence:
      return "no-convergence";
    case Failure::outOfMemory:
      return "out-of-memory";
    case Failure::internal:
      break;
  }
  return "internal";
}

inline Napi::Error codedError(Napi::Env env, Failure failure, const char* message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", codeOf(failure));
  return error;
}

// Runs the body of a function, constructor or method. Any other C++ exception that reached Node would end the process.
template <typename Work>
auto guarded(Napi::Env env, Work&& work) -> decltype(work()) {
  try {
    return work();
  } catch (const Napi::Error&) {
    throw;
  } catch (const Error& error) {
    throw codedError(env, error.failure, error.what());
  } catch (const std::bad_alloc&) {
    throw codedError(env, Failure::outOfMemory, "there is not enough memory");
  } catch (const std::exception& error) {
    throw codedError(env, Failure::internal, error.what());
  }
}

// Exports a guarded function of a `Napi::CallbackInfo` that returns a `Napi::Value` or nothing.
template <typename Result>
void define(Napi::Object exports, const char* name, Result (*function)(const Napi::CallbackInfo&)) {
  const auto call = [function](const Napi::CallbackInfo& info) -> Result {
    return guarded(info.Env(), [&]() -> Result { return function(info); });
  };
  exports.Set(name, Napi::Function::New(exports.Env(), call, name));
}

}  // namespace chronopde::bindings
