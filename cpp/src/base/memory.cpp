#include "base/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <iomanip>

namespace graphopt::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

/// The number after `key` in a file of the kernel's (its first number for an empty key).
double read_number(const char* path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  std::string word;
  while (!key.empty() && file >> word && word != key) {
  }
  double number = 0;
  return file >> number ? number : otherwise;
}

double available_bytes() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const double installed = page * static_cast<double>(sysconf(_SC_PHYS_PAGES));
  double bytes = 1024 * (read_number("/proc/meminfo", "MemAvailable:", installed / 1024) +
                         read_number("/proc/meminfo", "SwapFree:", 0));
  bytes = std::min(bytes, read_number("/sys/fs/cgroup/memory.max", "", kInfinity));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = page * read_number("/proc/self/statm", "", 0);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - mapped);
  }
  return std::max(bytes, 0.0);
}

}  // namespace

void require_memory(double bytes, const std::string& purpose, const char* way_out) {
  if (bytes < 64e6) return;  // asking the kernel would cost more than a small problem does
  const double available = available_bytes();
  if (bytes <= available) return;
  throw OutOfMemory(message(std::fixed, std::setprecision(2), purpose, " needs ", bytes / 1e9,
                            " GB of memory, but ", available / 1e9, " GB is available; ", way_out));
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
