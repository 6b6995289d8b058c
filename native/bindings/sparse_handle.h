#pragma once

#include <memory>

#include "bindings/arguments.h"
#include "sparse/pattern.h"

namespace chronopde::bindings {

// JavaScript holds a native object as an opaque handle, which frees it when disposed of or collected.
struct Handle {
  const void* type;
  std::shared_ptr<void> object;
  std::int64_t reportedBytes = 0;

  template <typename T>
  static const void* typeOf() {
    static char unique;
    return &unique;
  }

  // Tells the garbage collector what the handle keeps alive.
  void report(napi_env env, std::size_t bytes) {
    std::int64_t total;
    napi_adjust_external_memory(env, static_cast<std::int64_t>(bytes) - reportedBytes, &total);
    reportedBytes = static_cast<std::int64_t>(bytes);
  }
};

constexpr napi_type_tag handleTag{0x6368726f6e6f7064, 0x9b1e5a7c33d04f21};

template <typename T>
Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object) {
  const std::size_t bytes = object->bytes();
  auto handle = std::make_unique<Handle>(Handle{Handle::typeOf<T>(), std::move(object)});
  const auto external = Napi::External<Handle>::New(env, handle.get(), [](Napi::Env env, Handle* collected) {
    collected->report(env, 0);
    delete collected;
  });
  handle.release()->report(env, bytes);
  external.TypeTag(&handleTag);
  return external;
}

inline Handle& handleOf(const Napi::Value& value) {
  if (!value.IsExternal() || !value.As<Napi::External<Handle>>().CheckTypeTag(&handleTag))
    reject("the handle", "a solver");
  return *value.As<Napi::External<Handle>>().Data();
}

template <typename T>
std::shared_ptr<T> unwrap(const Napi::Value& value) {
  const Handle& handle = handleOf(value);
  if (handle.type != Handle::typeOf<T>()) reject("the handle", "of the kind that this function takes");
  require(handle.object != nullptr, "the solver has been disposed of");
  return std::static_pointer_cast<T>(handle.object);
}

// Three arguments from `first` on: rowStart, columnIndex and the number of columns. They come one by one because
// reading an object's properties could run a getter, and that could detach an array that was already checked.
inline sparse::PatternView patternArguments(const Napi::CallbackInfo& info, std::size_t first) {
  const auto start = integers(info[first], "rowStart"), index = integers(info[first + 1], "columnIndex");
  constexpr std::size_t most = std::numeric_limits<int>::max();
  if (start.size == 0 || start.size > most) reject("rowStart", "one longer than the number of rows");
  if (index.size > most) reject("columnIndex", "shorter than 2³¹");
  return {static_cast<int>(start.size - 1), count(info[first + 2], "columns"), static_cast<int>(index.size), start.data,
          index.data};
}

inline sparse::Pattern squarePatternArguments(const Napi::CallbackInfo& info, std::size_t first) {
  const sparse::PatternView view = patternArguments(info, first);
  if (view.rows != view.columns) reject("the matrix", "square");
  return sparse::checkedCopy(view);
}

inline sparse::Pattern symmetricPatternArguments(const Napi::CallbackInfo& info, std::size_t first) {
  sparse::Pattern pattern = squarePatternArguments(info, first);
  if (!isSymmetric(pattern)) reject("the pattern", "symmetric");
  return pattern;
}

// The number of vectors of `length` numbers that lie one after another in `vectors`.
inline int vectorCount(Span<double> vectors, const char* name, std::size_t length) {
  const std::size_t found = length == 0 ? 0 : vectors.size / length;
  if (found * length != vectors.size || found > std::numeric_limits<int>::max()) {
    reject(name,
           "whole vectors of length " + std::to_string(length) + ", not " + std::to_string(vectors.size) + " numbers");
  }
  return static_cast<int>(found);
}

}  // namespace chronopde::bindings
