#include "base/simd/table.hpp"

const graphopt::detail::KernelSet* graphopt::detail::baseline_kernels() {
  static constexpr KernelSet kSet = kernel_set("baseline");
  return &kSet;
}
