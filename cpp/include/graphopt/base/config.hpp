#pragma once

#include <string>
#include <vector>

namespace graphopt {

/// What this build uses on this machine.
struct Config {
  std::string version;
  std::string compiler;
  std::string eigen;
  std::string vector_kernels;
  std::string dense_kernels;
  int threads = 1;
};

Config config();

/// Throws OutOfMemory, with the purpose and the way out, if `bytes` exceed what the machine and
/// the process's limits leave. A caller can ask before it expands a result.
void require_memory(double bytes, const std::string& purpose, const char* way_out);

/// The vector kernels that this processor can run, from "baseline" to the widest.
std::vector<std::string> available_vector_kernels();

/// Switches the vector kernels for the whole process. The default is the widest, or the one that
/// the environment variable GRAPHOPT_KERNELS names.
void use_vector_kernels(const std::string& name);

/// BLAS and LAPACK routines with Fortran's calling convention and 32-bit integers.
struct LapackRoutines {
  void (*dgemm)(const char*, const char*, const int*, const int*, const int*, const double*,
                const double*, const int*, const double*, const int*, const double*, double*,
                const int*) = nullptr;
  void (*dsyrk)(const char*, const char*, const int*, const int*, const double*, const double*,
                const int*, const double*, double*, const int*) = nullptr;
  void (*dpotrf)(const char*, const int*, double*, const int*, int*) = nullptr;
  void (*dpotri)(const char*, const int*, double*, const int*, int*) = nullptr;
  void (*dsyevd)(const char*, const char*, const int*, double*, const int*, double*, double*,
                 const int*, int*, const int*, int*) = nullptr;
};

/// Takes the large dense kernels from these routines. Call it while nothing is being solved.
void use_lapack(const std::string& name, const LapackRoutines& routines);

/// Takes the large dense kernels from Eigen. Call it while nothing is being solved.
void use_eigen();

}  // namespace graphopt
