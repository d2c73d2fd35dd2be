#include "base/vector_kernels.hpp"

#include <atomic>
#include <cstdlib>

#ifdef __x86_64__
#include <cpuid.h>
#endif

#include "base/check.hpp"
#include "graphopt/base/config.hpp"

namespace graphopt {
namespace detail {
namespace {

#ifdef __x86_64__
/// 0, 1 for AVX2 with FMA, or 2 for AVX-512. The compilers' own test needs a library that clang-cl
/// does not link.
int widest_instructions() {
  unsigned a = 0, b = 0, c = 0, d = 0, saved = 0;
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return 0;
  // The system must also save the wide registers when it switches threads.
  constexpr unsigned kSaves256 = 0x06, kSaves512 = 0xE6;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || !has(b, bit_AVX2) || !has(saved, kSaves256))
    return 0;
  return has(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW) && has(saved, kSaves512) ? 2 : 1;
}

bool has_vnni() {
  constexpr unsigned kVnni = 1U << 11;
  unsigned a = 0, b = 0, c = 0, d = 0;
  return __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (c & kVnni) != 0;
}
#else
int widest_instructions() { return 0; }
bool has_vnni() { return false; }
#endif

std::vector<const KernelSet*> runnable_kernels() {
  std::vector<const KernelSet*> sets{baseline_kernels()};
  const int widest = widest_instructions();
  if (widest >= 1) sets.push_back(avx2_kernels());
  if (widest >= 2) sets.push_back(avx512_kernels());
  while (sets.back() == nullptr) sets.pop_back();
  return sets;
}

const KernelSet* kernels_named(const std::string& name, const char* origin) {
  if (name == "baseline") return baseline_kernels();  // whatever its own name is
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

bool has_byte_products() { return kernels_in_use().byte_products != nullptr && has_vnni(); }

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
