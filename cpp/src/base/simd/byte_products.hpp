// Products of 8-bit columns, for processors that multiply and add four bytes in one step.
#pragma once

#include "base/simd/pack.hpp"

namespace graphopt::detail {
namespace {

#ifdef __AVX512F__
/// The instruction takes one side unsigned, so 128 is added to that, and the start takes it back.
/// Two panels share each broadcast, of which there can be only one a cycle.
__attribute__((target("avx512vnni"))) inline void byte_products(int depth, const int* a,
                                                                const int* b, const int* b_sums,
                                                                int* largest) {
  constexpr std::ptrdiff_t kSide = 16, kColumns = 8;
  const __m512i flip = _mm512_set1_epi8(-128);
  Pack<int> most[2] = {};
  for (std::ptrdiff_t first = 0; first < kSide; first += kColumns) {
    __m512i sums[2 * kColumns];
#pragma GCC unroll 16
    for (int s = 0; s < 2 * kColumns; ++s)
      sums[s] = _mm512_set1_epi32(-128 * b_sums[first + s / 2]);
    for (std::ptrdiff_t k = 0; k < depth; ++k) {
      const __m512i raised[2] = {
          _mm512_xor_si512(_mm512_loadu_si512(a + k * kSide), flip),
          _mm512_xor_si512(_mm512_loadu_si512(a + (depth + k) * kSide), flip)};
#pragma GCC unroll 16
      for (int s = 0; s < 2 * kColumns; ++s) {
        // GCC would copy each sum to and fro around the intrinsic.
        __asm__("vpdpbusd %2, %1, %0"
                : "+v"(sums[s])
                : "v"(raised[s % 2]), "v"(_mm512_set1_epi32(b[k * kSide + first + s / 2])));
      }
    }
#pragma GCC unroll 16
    for (int s = 0; s < 2 * kColumns; ++s) {
      const Pack<int> size = magnitude(Pack<int>(sums[s]));
      most[s % 2] = size > most[s % 2] ? size : most[s % 2];
    }
  }
  for (int panel = 0; panel < 2; ++panel) {
    int found = 0;
    for (int lane = 0; lane < kSide; ++lane)
      found = most[panel][lane] > found ? most[panel][lane] : found;
    largest[panel] = found;
  }
}
#else
constexpr void (*byte_products)(int, const int*, const int*, const int*, int*) = nullptr;
#endif

}  // namespace
}  // namespace graphopt::detail
