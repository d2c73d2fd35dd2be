#include "base/simd/table.hpp"

const graphopt::detail::KernelSet* graphopt::detail::avx512_kernels() {
#ifdef __AVX512F__
  static constexpr KernelSet kSet = kernel_set("avx512");
  return &kSet;
#else
  return nullptr;
#endif
}
