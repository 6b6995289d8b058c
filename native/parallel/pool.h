#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>

namespace chronopde::parallel {

// One budget for the whole process, shared by our own threads and those of OpenBLAS.
int threadCount();
void setThreadCount(int count);

// Once another thread has made *flag nonzero, the tasks that this thread has asked for throw instead of starting, so
// a long call ends soon. The flag must live until it is replaced, by null if by no other.
void watchStopFlag(const std::int32_t* flag);

void run(int count, const std::function<void(int)>& task);

// Calls task(0) … task(count − 1) on the calling thread and any idle ones, and rethrows the first exception.
// Calls may nest, and may come from several threads at once.
template <typename Task>
void forEach(int count, const Task& task) {
  run(count, std::cref(task));  // a reference fits in a std::function without an allocation
}

inline int rangeCount(int size, int grain) { return size / grain + (size % grain != 0); }

// Calls work(begin, end) on pieces of [0, size). The pieces do not depend on the thread count.
template <typename Work>
void forRanges(int size, int grain, Work&& work) {
  forEach(rangeCount(size, grain), [&](int piece) {
    const int begin = piece * grain;
    work(begin, begin + std::min(grain, size - begin));
  });
}

}  // namespace chronopde::parallel
