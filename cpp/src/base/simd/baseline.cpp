#include "base/simd/table.hpp"

const graphopt::detail::KernelSet* graphopt::detail::baseline_kernels() {
#ifdef __aarch64__
  static constexpr KernelSet kSet = kernel_set("neon");
#else
  static constexpr KernelSet kSet = kernel_set("baseline");
#endif
  return &kSet;
}
