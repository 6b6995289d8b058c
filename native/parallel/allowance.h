#pragma once

namespace chronopde::parallel {

constexpr int maxThreads = 256;

// CHRONOPDE_THREADS, or else the least of the affinity mask, the cgroup's quota and SLURM_CPUS_PER_TASK.
int defaultThreadCount();

// The bytes that this process can still take without swapping or passing a cgroup's limit; infinite if unknown.
double availableMemory();

}  // namespace chronopde::parallel
