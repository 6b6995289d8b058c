#include "assembly/assembly.h"

#include "arguments.h"
#include "assembly/taps.h"

namespace chronopde::bindings {

namespace {

using assembly::Index;

assembly::CellDofs cellDofs(const Napi::Value& value) {
  const Napi::Object block = object(value, "block");
  return {count(block.Get("width"), "width"), integers(block.Get("dofs"), "dofs")};
}

Span<std::uint8_t> bytes(const Napi::Value& value, const char* name) {
  return typedArray<std::uint8_t>(value, name, napi_uint8_array, "a Uint8Array");
}

bool holdsBytes(const Napi::Value& value) {
  return value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == napi_uint8_array;
}

template <typename Read>
auto list(const Napi::Value& value, const char* name, Read read) {
  if (!value.IsArray()) reject(name, "an array");
  const auto array = value.As<Napi::Array>();
  std::vector<decltype(read(value))> items;
  for (std::uint32_t k = 0; k < array.Length(); k++) items.push_back(read(array.Get(k)));
  return items;
}

// (size, blocks, allocate(nonzeros, longestRow) → pattern) → pattern
Napi::Value buildPattern(const Napi::CallbackInfo& info) {
  if (!info[2].IsFunction()) reject("allocate", "a function");
  const assembly::PatternBuilder builder(count(info[0], "size"), list(info[1], "blocks", cellDofs));
  const auto number = [&](double value) { return Napi::Number::New(info.Env(), value); };
  const Napi::Object pattern =
      object(info[2].As<Napi::Function>().Call(
                 {number(static_cast<double>(builder.nonzeros())), number(builder.longestRow())}),
             "pattern");
  const auto fill = [&](auto read) {
    builder.fill(integers(pattern.Get("rowStart"), "rowStart"), integers(pattern.Get("columnIndex"), "columnIndex"),
                 list(pattern.Get("offsets"), "offsets", [&](const Napi::Value& each) { return read(each); }));
  };
  if (holdsBytes(object(pattern.Get("offsets"), "offsets").Get(0u))) {
    fill([](const Napi::Value& each) { return bytes(each, "offsets"); });
  } else {
    fill([](const Napi::Value& each) { return integers(each, "offsets"); });
  }
  return pattern;
}

// (rowStart, sums, block, offsets, cells, places, stride, layout, values)
void addMatrices(const Napi::CallbackInfo& info) {
  const Span<const Index> rowStart = integers(info[0], "rowStart");
  const Span<double> sums = doubles(info[1], "sums");
  const assembly::CellDofs block = cellDofs(info[2]);
  const assembly::LocalMatrices local{integers(info[4], "cells"), integers(info[5], "places"),
                                      static_cast<std::size_t>(count(info[6], "stride")), integers(info[7], "layout"),
                                      doubles(info[8], "values")};
  if (holdsBytes(info[3])) {
    assembly::addMatrices<std::uint8_t>(rowStart, sums, block, bytes(info[3], "offsets"), local);
  } else {
    assembly::addMatrices<Index>(rowStart, sums, block, integers(info[3], "offsets"), local);
  }
}

// (rowStart, columnIndex, values, input, cells, output, rowStep, cellStep)
void applyTable(const Napi::CallbackInfo& info) {
  assembly::applyTable({integers(info[0], "rowStart"), integers(info[1], "columnIndex"), doubles(info[2], "values")},
                       doubles(info[3], "input"), count(info[4], "cells"), doubles(info[5], "output"),
                       count(info[6], "rowStep"), count(info[7], "cellStep"));
}

std::size_t size(const Napi::Value& value, const char* name) { return static_cast<std::size_t>(count(value, name)); }

// The first four arguments: first, last, pointsPerCell, measure.
assembly::CellRange cellRange(const Napi::CallbackInfo& info) {
  return {size(info[0], "first"), size(info[1], "last"), size(info[2], "pointsPerCell"), doubles(info[3], "measure")};
}

// Five arguments: width, step, dofs, starts, weights.
assembly::Taps taps(const Napi::CallbackInfo& info, std::size_t at) {
  return {size(info[at], "width"), size(info[at + 1], "step"), integers(info[at + 2], "dofs"),
          integers(info[at + 3], "starts"), doubles(info[at + 4], "weights")};
}

// (range, taps, state, values)
void gatherTaps(const Napi::CallbackInfo& info) {
  assembly::gather(cellRange(info), taps(info, 4), doubles(info[9], "state"), doubles(info[10], "values"));
}

// (range, taps, values, scale, target, rows) → whether the sums are finite
Napi::Value scatterTaps(const Napi::CallbackInfo& info) {
  const Span<double> target = doubles(info[11], "target");
  const std::size_t rows = size(info[12], "rows");
  if (rows > target.size) reject("target", "long enough for the rows");
  return Napi::Boolean::New(info.Env(), assembly::scatter(cellRange(info), taps(info, 4), doubles(info[9], "values"),
                                                          number(info[10], "scale"), {target.data, rows}));
}

// (range, test taps, trial taps, values, scale, places, sums)
void coupleTaps(const Napi::CallbackInfo& info) {
  assembly::couple(cellRange(info), taps(info, 4), taps(info, 9), doubles(info[14], "values"),
                   number(info[15], "scale"), integers(info[16], "places"), doubles(info[17], "sums"));
}

}  // namespace

void registerAssembly(Napi::Env, Napi::Object exports) {
  define(exports, "buildPattern", buildPattern);
  define(exports, "addMatrices", addMatrices);
  define(exports, "applyTable", applyTable);
  define(exports, "gatherTaps", gatherTaps);
  define(exports, "scatterTaps", scatterTaps);
  define(exports, "coupleTaps", coupleTaps);
}

}  // namespace chronopde::bindings
