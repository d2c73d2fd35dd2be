#include "base/memory.hpp"

#include <iomanip>

namespace graphopt {

bool detail::has_memory(double bytes) {
  return bytes < 64e6 || bytes <= available_memory();  // asking costs more than a small problem
}

void require_memory(double bytes, const std::string& purpose, const char* way_out) {
  using namespace detail;
  if (has_memory(bytes)) return;
  const double available = available_memory();
  throw OutOfMemory(message(std::fixed, std::setprecision(2), purpose, " needs ", bytes / 1e9,
                            " GB of memory, but ", available / 1e9, " GB is available; ", way_out));
}

}  // namespace graphopt
