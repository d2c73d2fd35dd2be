#include "graphopt/base/config.hpp"

#include "base/check.hpp"
#include "base/dense.hpp"
#include "base/vector_kernels.hpp"
#include "graphopt/base/control.hpp"

namespace graphopt {

Config config() {
  Config result;
  result.version = GRAPHOPT_VERSION;
#ifdef __clang__
  result.compiler = "Clang " __clang_version__;
#else
  result.compiler = "GCC " __VERSION__;
#endif
  result.eigen =
      detail::message(EIGEN_WORLD_VERSION, '.', EIGEN_MAJOR_VERSION, '.', EIGEN_MINOR_VERSION);
  result.vector_kernels = detail::kernels_in_use().name;
  result.dense_kernels = detail::dense_kernels_name();
  result.threads = default_threads();
  return result;
}

}  // namespace graphopt
