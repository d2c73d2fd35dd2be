#include "base/platform.hpp"

#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <thread>

#include "base/cgroup.hpp"
#include "base/check.hpp"

namespace graphopt::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

}  // namespace

int usable_cores() {
  auto cores = static_cast<double>(std::thread::hardware_concurrency());
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  static const double quota = std::ceil(cgroup_cores());  // too slow to read at every call
  return static_cast<int>(std::max(std::min(cores, quota), 1.0));
}

double available_memory() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const double installed = page * static_cast<double>(sysconf(_SC_PHYS_PAGES));
  double bytes = 1024 * (read_number("/proc/meminfo", "MemAvailable:", installed / 1024) +
                         read_number("/proc/meminfo", "SwapFree:", 0));
  bytes = std::min(bytes, cgroup_memory_left());
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = page * read_number("/proc/self/statm", "", 0);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - mapped);
  }
  return std::max(bytes, 0.0);
}

void* allocate_aligned(std::size_t bytes) {
  const bool huge = bytes >= kHugePage;
  void* data = nullptr;
  if (posix_memalign(&data, huge ? kHugePage : 64, std::max<std::size_t>(bytes, 64)) != 0) {
    throw OutOfMemory(message("could not allocate ", bytes,
                              " bytes; free some memory or solve a smaller problem"));
  }
  if (huge) prefer_huge_pages(data, bytes);
  return data;
}

void release_aligned(void* data, std::size_t bytes) {
  // The allocator may keep a large block, which would then count toward the peak of the next stage.
  if (bytes >= 3 * kHugePage) madvise(data, bytes / kHugePage * kHugePage, MADV_DONTNEED);
  std::free(data);
}

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(kHugePage, kHugePage, data, bytes) != nullptr) madvise(data, bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace graphopt::detail
