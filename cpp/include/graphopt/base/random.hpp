#pragma once

#include <cstdint>

namespace graphopt {

/// A borrowed generator of uniform bits. It is only used on the calling thread.
struct RandomBits {
  void* state = nullptr;
  std::uint64_t (*next_64)(void*) = nullptr;
  std::uint32_t (*next_32)(void*) = nullptr;
};

}  // namespace graphopt
