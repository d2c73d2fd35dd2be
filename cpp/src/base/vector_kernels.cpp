#include "base/vector_kernels.hpp"

#include <atomic>
#include <cstdlib>

#include "base/check.hpp"
#include "graphopt/base/config.hpp"

namespace graphopt {
namespace detail {
namespace {

std::vector<const KernelSet*> runnable_kernels() {
  std::vector<const KernelSet*> sets{baseline_kernels()};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.push_back(avx2_kernels());
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")) {
      sets.push_back(avx512_kernels());
    }
  }
#endif
  while (sets.back() == nullptr) sets.pop_back();
  return sets;
}

const KernelSet* kernels_named(const std::string& name, const char* origin) {
  std::string choices;
  for (const KernelSet* set : runnable_kernels()) {
    if (name == set->name) return set;
    choices += message(" '", set->name, "'");
  }
  refuse(origin, " is '", name, "', but this processor runs only", choices);
}

std::atomic<const KernelSet*> chosen_kernels{nullptr};

}  // namespace

const KernelSet& kernels_in_use() {
  const KernelSet* set = chosen_kernels.load(std::memory_order_acquire);
  if (set == nullptr) {
    const char* wish = std::getenv("GRAPHOPT_KERNELS");
    const bool wished = wish != nullptr && *wish != '\0';
    set = wished ? kernels_named(wish, "GRAPHOPT_KERNELS") : runnable_kernels().back();
    chosen_kernels = set;
  }
  return *set;
}

template <>
const VectorKernels<float>& vector_kernels<float>() {
  return kernels_in_use().for_float;
}

template <>
const VectorKernels<double>& vector_kernels<double>() {
  return kernels_in_use().for_double;
}

}  // namespace detail

std::vector<std::string> available_vector_kernels() {
  std::vector<std::string> names;
  for (const detail::KernelSet* set : detail::runnable_kernels()) names.emplace_back(set->name);
  return names;
}

void use_vector_kernels(const std::string& name) {
  detail::chosen_kernels = detail::kernels_named(name, "the name of the vector kernels");
}

}  // namespace graphopt
