#pragma once

#include <cstddef>

namespace chronopde {

// A view of memory that somebody else owns.
template <typename T>
struct Span {
  T* data = nullptr;
  std::size_t size = 0;

  T& operator[](std::size_t index) const { return data[index]; }
  T* begin() const { return data; }
  T* end() const { return data + size; }
  operator Span<const T>() const { return {data, size}; }
};

}  // namespace chronopde
