#include "base/memory.hpp"

#include <iomanip>

namespace graphopt::detail {

void require_memory(double bytes, const std::string& purpose, const char* way_out) {
  if (bytes < 64e6) return;  // asking the kernel would cost more than a small problem does
  const double available = available_memory();
  if (bytes <= available) return;
  throw OutOfMemory(message(std::fixed, std::setprecision(2), purpose, " needs ", bytes / 1e9,
                            " GB of memory, but ", available / 1e9, " GB is available; ", way_out));
}

}  // namespace graphopt::detail
