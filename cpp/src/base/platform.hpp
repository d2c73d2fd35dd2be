// All that the library asks of the operating system.
#pragma once

#include <cstddef>

namespace graphopt::detail {

/// The cores that the process's affinity and CPU quota allow.
int usable_cores();

/// The bytes that the machine and the process's limits leave.
double available_memory();

/// Aligned to a cache line, and on huge pages when large. Release it with release_aligned().
void* allocate_aligned(std::size_t bytes);
void release_aligned(void* data, std::size_t bytes);

/// Asks that memory not yet touched be backed by huge pages, for far fewer faults and TLB misses.
void prefer_huge_pages(void* data, std::size_t bytes);

}  // namespace graphopt::detail
