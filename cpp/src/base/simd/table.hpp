// Collects the kernels at the width that the including file is compiled for.
#pragma once

#include "base/simd/arrays.hpp"
#include "base/simd/byte_products.hpp"
#include "base/simd/lasso_faces.hpp"
#include "base/simd/level_flows.hpp"
#include "base/simd/small_dense.hpp"
#include "base/simd/stencils.hpp"
#include "base/simd/whole_products.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

template <class T>
constexpr VectorKernels<T> kKernels{dot<T>,       careful_dot<T>,      add_scaled<T>,
                                    combine<T>,   move_toward<T>,      outside_box<T>,
                                    transpose<T>, inverse_residual<T>, lasso_by_faces<T>};

constexpr KernelSet kernel_set(const char* name) {
  return {name,        kKernels<float>, kKernels<double>,      kStencilKernels, panel_products,
          small_sweep, small_invert,    small_log_determinant, byte_products,   level_flows};
}

}  // namespace
}  // namespace graphopt::detail
