// Products of 16-bit columns, which take half the time of single precision and are exact.
#pragma once

#include "base/simd/pack.hpp"

namespace graphopt::detail {
namespace {

/// Each lane holds two 16-bit numbers, and gets the sum of their two products.
inline Pack<int> multiply_pairs(Pack<int> a, Pack<int> b) {
#ifdef __AVX512BW__
  return Pack<int>(_mm512_madd_epi16(__m512i(a), __m512i(b)));
#elif defined(__AVX2__) && !defined(__AVX512F__)
  return Pack<int>(_mm256_madd_epi16(__m256i(a), __m256i(b)));
#elif defined(__SSE2__) && !defined(__AVX2__)
  return Pack<int>(_mm_madd_epi16(__m128i(a), __m128i(b)));
#elif defined(__aarch64__)
  const auto x = int16x8_t(a), y = int16x8_t(b);
  return Pack<int>(vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
#else
  const auto low = [](Pack<int> x) { return ((x & 0xFFFF) ^ 0x8000) - 0x8000; };
  return low(a) * low(b) + (a >> 16) * (b >> 16);
#endif
}

inline int panel_products(int depth, const int* a, const int* b, int* out) {
  constexpr std::ptrdiff_t kSide = 16, kStep = kLanes<int>, kPacks = kSide / kStep,
                           kColumns = 8 / kPacks;
  constexpr int kChunk = 256;  // of each panel, that stays in the nearest cache
  Pack<int> largest{};
  for (int first = 0; first < depth; first += kChunk) {
    const int last = first + kChunk < depth ? first + kChunk : depth;
    largest = Pack<int>{};
    for (std::ptrdiff_t j = 0; j < kSide; j += kColumns) {
      Pack<int> sums[kColumns * kPacks];
      for (int s = 0; s < kColumns * kPacks; ++s)
        sums[s] = first == 0 ? Pack<int>{} : load(out + j * kSide + s * kStep);
      for (std::ptrdiff_t k = first; k < last; ++k) {
#pragma GCC unroll 8
        for (int s = 0; s < kColumns * kPacks; ++s)
          sums[s] += multiply_pairs(load(a + k * kSide + s % kPacks * kStep),
                                    broadcast(b[k * kSide + j + s / kPacks]));
      }
      for (int s = 0; s < kColumns * kPacks; ++s) {
        store(out + j * kSide + s * kStep, sums[s]);
        largest = magnitude(sums[s]) > largest ? magnitude(sums[s]) : largest;
      }
    }
  }
  int most = 0;
  for (int lane = 0; lane < kStep; ++lane) most = largest[lane] > most ? largest[lane] : most;
  return most;
}

}  // namespace
}  // namespace graphopt::detail
