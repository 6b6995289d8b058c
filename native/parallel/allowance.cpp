#include "parallel/allowance.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>
#include <thread>
#include <vector>

namespace chronopde::parallel {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// The kernel writes "max" or −1 where there is no limit.
double positive(const char* text, double otherwise = unlimited) {
  char* end = nullptr;
  const double value = text ? std::strtod(text, &end) : 0;
  return value >= 1 && *end == '\0' ? value : otherwise;
}

std::vector<std::string> wordsOf(const std::string& path) {
  std::ifstream file(path);
  std::vector<std::string> words;
  for (std::string word; file >> word;) words.push_back(word);
  return words;
}

double numberIn(const std::string& path, std::size_t position, double otherwise = unlimited) {
  const auto words = wordsOf(path);
  return position < words.size() ? positive(words[position].c_str(), otherwise) : otherwise;
}

double numberAfter(const std::string& path, const char* key, double otherwise) {
  const auto words = wordsOf(path);
  const auto found = std::find(words.begin(), words.end(), key);
  return words.end() - found > 1 ? positive(found[1].c_str(), otherwise) : otherwise;
}

// The folders of this process's group and of all above it, since a limit on any of them holds. The controller ""
// stands for the unified hierarchy of cgroup v2.
std::vector<std::string> cgroupFolders(const std::string& controller) {
  std::vector<std::string> folders;
  std::ifstream file("/proc/self/cgroup");
  for (std::string id, names, path; getline(file, id, ':') && getline(file, names, ':') && getline(file, path);) {
    if (("," + names + ",").find("," + controller + ",") == std::string::npos) continue;
    for (path += '/'; !path.empty(); path.erase(path.rfind('/') + 1)) {
      folders.push_back("/sys/fs/cgroup/" + names + path);
      path.pop_back();
    }
  }
  return folders;
}

double coreCount() {
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) return CPU_COUNT(&mask);
#endif
  return std::thread::hardware_concurrency();
}

double cpuAllowance() {
  double cores = std::min(coreCount(), positive(std::getenv("SLURM_CPUS_PER_TASK")));
  for (const auto& folder : cgroupFolders("")) {
    cores = std::min(cores, numberIn(folder + "cpu.max", 0) / numberIn(folder + "cpu.max", 1, 1));
  }
  for (const auto& folder : cgroupFolders("cpu")) {
    cores = std::min(cores, numberIn(folder + "cpu.cfs_quota_us", 0) / numberIn(folder + "cpu.cfs_period_us", 0, 1));
  }
  return std::ceil(cores);
}

// Cached files count as used, but give way on demand.
double roomIn(const std::string& folder, const char* limit, const char* usage, const std::string& statPrefix) {
  const double bytes = numberIn(folder + limit, 0);
  if (bytes > 1e18) return unlimited;
  double cached = 0;
  for (const char* key : {"active_file", "inactive_file"}) {
    cached += numberAfter(folder + "memory.stat", (statPrefix + key).c_str(), 0);
  }
  return std::max(0.0, bytes - numberIn(folder + usage, 0, 0) + cached);
}

}  // namespace

int defaultThreadCount() {
  const double count = positive(std::getenv("CHRONOPDE_THREADS"), cpuAllowance());
  return static_cast<int>(std::clamp<double>(count, 1, maxThreads));
}

double availableMemory() {
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  double bytes =
      std::min(physical > 0 ? physical : unlimited, 1024 * numberAfter("/proc/meminfo", "MemAvailable:", unlimited));
  for (const auto& folder : cgroupFolders("")) {
    bytes = std::min(bytes, roomIn(folder, "memory.max", "memory.current", ""));
  }
  for (const auto& folder : cgroupFolders("memory")) {
    bytes = std::min(bytes, roomIn(folder, "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"));
  }
  return bytes;
}

}  // namespace chronopde::parallel
