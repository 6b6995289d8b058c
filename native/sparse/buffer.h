#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

namespace chronopde::sparse {

constexpr std::size_t hugePage = 2 << 20;

// Spares most of the page faults of memory that has not been touched yet.
inline void preferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % hugePage;
  if (bytes >= skipped + hugePage) madvise(static_cast<char*>(memory) + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
}

// Aligned doubles that are not initialised. Large ones ask for huge pages.
class Buffer {
 public:
  Buffer() = default;

  explicit Buffer(std::size_t length) : length_(length) {
    constexpr std::size_t cacheLine = 64;
    const bool large = bytes() >= 2 * hugePage;
    void* memory = nullptr;
    if (posix_memalign(&memory, large ? hugePage : cacheLine, bytes() + sizeof(double)) != 0) throw std::bad_alloc();
    data_.reset(static_cast<double*>(memory));
    if (large) preferHugePages(memory, bytes());
  }

  double* data() const { return data_.get(); }
  std::size_t bytes() const { return length_ * sizeof(double); }

  // Makes room for `length` doubles, and does not keep the contents.
  double* atLeast(std::size_t length) {
    if (length > length_) *this = Buffer(length);
    return data();
  }

 private:
  struct Free {
    void operator()(double* memory) const { std::free(memory); }
  };
  std::unique_ptr<double, Free> data_;
  std::size_t length_ = 0;
};

}  // namespace chronopde::sparse
