#include "base/platform.hpp"

#ifdef _WIN32
#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <malloc.h>
#include <windows.h>
// These come after windows.h, whose types they use.
#include <psapi.h>
#else
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <thread>

#include "base/cgroup.hpp"
#include "base/check.hpp"

namespace graphopt::detail {
namespace {

constexpr std::size_t kCacheLine = 64;

[[noreturn]] void refuse_allocation(std::size_t bytes) {
  throw OutOfMemory(
      message("could not allocate ", bytes, " bytes; free some memory or solve a smaller problem"));
}

}  // namespace

#ifdef _WIN32

// A job object is to Windows what a control group is to Linux.
template <class Limits>
static Limits limits_of_job(JOBOBJECTINFOCLASS kind) {
  Limits limits{};
  return QueryInformationJobObject(nullptr, kind, &limits, sizeof(limits), nullptr) ? limits
                                                                                    : Limits{};
}

int usable_cores() {
  const auto installed = static_cast<double>(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS));
  double cores = installed;
  DWORD_PTR own = 0, all = 0;
  if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) && own != all)
    cores = static_cast<double>(std::bitset<64>(own).count());
  // JOBOBJECT_CPU_RATE_CONTROL_INFORMATION and its constants, which older headers lack.
  struct Rate {
    DWORD flags, per_ten_thousand;
  };
  constexpr DWORD kRateControl = 15, kHardCap = 0x5;
  const auto rate = limits_of_job<Rate>(static_cast<JOBOBJECTINFOCLASS>(kRateControl));
  if ((rate.flags & kHardCap) == kHardCap)
    cores = std::min(cores, std::ceil(installed * rate.per_ten_thousand / 1e4));
  return static_cast<int>(std::max(cores, 1.0));
}

double available_memory() {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof(status);
  if (!GlobalMemoryStatusEx(&status)) return kInfinity;
  auto bytes = static_cast<double>(std::min(status.ullAvailPageFile, status.ullAvailVirtual));
  PROCESS_MEMORY_COUNTERS used{};
  K32GetProcessMemoryInfo(GetCurrentProcess(), &used, sizeof(used));
  const auto job =
      limits_of_job<JOBOBJECT_EXTENDED_LIMIT_INFORMATION>(JobObjectExtendedLimitInformation);
  const auto respect = [&](DWORD flag, SIZE_T limit) {
    if (job.BasicLimitInformation.LimitFlags & flag)
      bytes = std::min(bytes, static_cast<double>(limit) - static_cast<double>(used.PagefileUsage));
  };
  respect(JOB_OBJECT_LIMIT_PROCESS_MEMORY, job.ProcessMemoryLimit);
  respect(JOB_OBJECT_LIMIT_JOB_MEMORY, job.JobMemoryLimit);
  return std::max(bytes, 0.0);
}

void* allocate_aligned(std::size_t bytes) {
  void* data = _aligned_malloc(std::max(bytes, kCacheLine), kCacheLine);
  if (data == nullptr) refuse_allocation(bytes);
  return data;
}

void release_aligned(void* data, std::size_t /*bytes*/) { _aligned_free(data); }

// Large pages need a privilege that users seldom have.
void prefer_huge_pages(void* /*data*/, std::size_t /*bytes*/) {}

#else

constexpr std::size_t kHugePage = std::size_t{2} << 20;

int usable_cores() {
  auto cores = static_cast<double>(std::thread::hardware_concurrency());
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  static const double quota = std::ceil(cgroup_cores());  // too slow to read at every call
  return static_cast<int>(std::max(std::min(cores, quota), 1.0));
}

// Where the files under /proc are missing, as on macOS, this is the installed memory.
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
  if (posix_memalign(&data, huge ? kHugePage : kCacheLine, std::max(bytes, kCacheLine)) != 0)
    refuse_allocation(bytes);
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

#endif

}  // namespace graphopt::detail
