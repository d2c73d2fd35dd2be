#include "base/simd/table.hpp"

const graphopt::detail::KernelSet* graphopt::detail::avx2_kernels() {
#ifdef __AVX2__
  static constexpr KernelSet kSet = kernel_set("avx2");
  return &kSet;
#else
  return nullptr;
#endif
}
