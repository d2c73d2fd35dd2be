// Kernels on plain arrays. base/vector_kernels.hpp states what each computes.
#pragma once

#include "base/simd/pack.hpp"

namespace graphopt::detail {
namespace {

template <class T>
T dot(int size, const T* a, const T* b) {
  constexpr int kStep = kLanes<T>;
  Pack<T> sums[4] = {};
  int i = 0;
  for (; i + 4 * kStep <= size; i += 4 * kStep) {
    for (int k = 0; k < 4; ++k) sums[k] += load(a + i + k * kStep) * load(b + i + k * kStep);
  }
  for (; i + kStep <= size; i += kStep) sums[0] += load(a + i) * load(b + i);
  T total = add_lanes<T>((sums[0] + sums[1]) + (sums[2] + sums[3]));
  for (; i < size; ++i) total += a[i] * b[i];
  return total;
}

template <class T>
double careful_dot(int size, const T* a, const T* b) {
  constexpr int kStep = kLanes<T>;
  constexpr int kChain = 8;  // one rounding each, and two more to join the four chains
  Pack<double> total{};
  int i = 0;
  const auto carry = [&](Pack<T> sum) {
    T lanes[kStep];
    store(lanes, sum);
    for (int k = 0; k < kStep; k += kLanes<double>) total += load_as_double(lanes + k);
  };
  while (i + 4 * kStep <= size) {
    Pack<T> sums[4] = {};
    for (int link = 0; link < kChain && i + 4 * kStep <= size; ++link, i += 4 * kStep) {
      for (int k = 0; k < 4; ++k) sums[k] += load(a + i + k * kStep) * load(b + i + k * kStep);
    }
    carry((sums[0] + sums[1]) + (sums[2] + sums[3]));
  }
  for (; i + kStep <= size; i += kStep) carry(load(a + i) * load(b + i));
  double sum = add_lanes<double>(total);
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

template <class T>
void add_scaled(int size, T factor, const T* x, T* y) {
  int i = 0;
  for (; i + kLanes<T> <= size; i += kLanes<T>) store(y + i, load(y + i) + factor * load(x + i));
  for (; i < size; ++i) y[i] += factor * x[i];
}

template <class T, int Count, bool First>
void combine_group(int size, const T* matrix, std::ptrdiff_t stride, const int* columns,
                   const T* weights, T* out) {
  const Pack<T> tiny = broadcast(static_cast<T>(sizeof(T) == 4 ? 1e-15 : 1e-100));
  const T* from[Count];
  Pack<T> weight[Count];
  for (int k = 0; k < Count; ++k) {
    from[k] = matrix + columns[k] * stride;
    weight[k] = broadcast(weights[k]);
  }
  for (int i = 0; i < size; i += kLanes<T>) {
    Pack<T> sum = First ? Pack<T>{} : load(out + i);
    for (int k = 0; k < Count; ++k) sum += weight[k] * load(from[k] + i);
    store(out + i, magnitude(sum) < tiny ? Pack<T>{} : sum);
  }
}

template <class T>
void combine(int size, const T* matrix, std::ptrdiff_t stride, int count, const int* columns,
             const T* weights, T* out) {
  constexpr int kGroup = 6;
  constexpr decltype(&combine_group<T, 1, true>) kOpeners[kGroup] = {
      combine_group<T, 1, true>, combine_group<T, 2, true>, combine_group<T, 3, true>,
      combine_group<T, 4, true>, combine_group<T, 5, true>, combine_group<T, 6, true>};
  if (count == 0) {
    __builtin_memset(out, 0, size * sizeof(T));
    return;
  }
  const int opening = (count - 1) % kGroup + 1;
  kOpeners[opening - 1](size, matrix, stride, columns, weights, out);
  for (int k = opening; k < count; k += kGroup) {
    combine_group<T, kGroup, false>(size, matrix, stride, columns + k, weights + k, out);
  }
}

template <class T>
T move_toward(int size, const T* target, T factor, T* x) {
  Pack<T> distance{};
  for (int i = 0; i < size; i += kLanes<T>) {
    const Pack<T> step = load(target + i) - load(x + i);
    distance += step * step;
    store(x + i, load(target + i) + (factor - 1) * step);
  }
  return add_lanes<T>(distance);
}

template <class T>
int outside_box(int size, const T* x, const T* centre, const T* width, T factor, T margin,
                int* found) {
  int count = 0;
  int i = 0;
  // Hits are too irregular to predict, so there is one branch on them for 64 entries.
  while (i + kLanes<T> <= size) {
    const int first = i;
    unsigned long long bits = 0;
    const auto scan = [&](int offset) {
      const int k = first + offset;
      bits |= 1ULL * lanes_above<T>(magnitude(load(x + k) - load(centre + k)) + margin,
                                    factor * load(width + k))
              << offset;
    };
    if (i + 64 <= size) {
#pragma GCC unroll 16
      for (int offset = 0; offset < 64; offset += kLanes<T>) scan(offset);
      i += 64;
    } else {
      for (; i + kLanes<T> <= size; i += kLanes<T>) scan(i - first);
    }
    for (; bits != 0; bits &= bits - 1) found[count++] = first + __builtin_ctzll(bits);
  }
  for (; i < size; ++i) {
    if (!(magnitude(x[i] - centre[i]) + margin <= factor * width[i])) found[count++] = i;
  }
  return count;
}

template <class T>
void transpose(int rows, int cols, const T* from, std::ptrdiff_t from_stride, T* to,
               std::ptrdiff_t to_stride) {
  constexpr int kSide = 32 / sizeof(T);
  const int whole_rows = rows - rows % kSide;
  const int whole_cols = cols - cols % kSide;
  for (int i = 0; i < whole_rows; i += kSide) {
    // Strided stores defeat the processor's own prefetching.
    for (int ahead = i + 2 * kSide; ahead < i + 3 * kSide && ahead < rows; ++ahead) {
      for (int j = 0; j < cols; j += 2 * kSide) __builtin_prefetch(to + j + ahead * to_stride, 1);
    }
    for (int j = 0; j < whole_cols; j += kSide) {
      transpose_square(from + i + j * from_stride, from_stride, to + j + i * to_stride, to_stride);
    }
  }
  for (int i = whole_cols == cols ? whole_rows : 0; i < rows; ++i) {
    for (int j = i < whole_rows ? whole_cols : 0; j < cols; ++j) {
      to[j + i * to_stride] = from[i + j * from_stride];
    }
  }
}

template <class T>
void inverse_residual(int size, const int* starts, const int* indices, const double* values,
                      int first, const T* panel, T* out) {
  constexpr std::ptrdiff_t kWidth = 16;
  constexpr int kStep = kLanes<double>;
  constexpr int kPacks = kWidth / kStep;
  constexpr int kNarrow = kStep * sizeof(T);
  for (int row = 0; row < size; ++row) {
    double unit[kWidth] = {};
    Pack<double> sums[kPacks] = {};
    if (row >= first && row < first + kWidth) {
      unit[row - first] = -1;
      for (int k = 0; k < kPacks; ++k) sums[k] = load(unit + k * kStep);
    }
    for (int entry = starts[row]; entry < starts[row + 1]; ++entry) {
      const T* line = panel + indices[entry] * kWidth;
      for (int k = 0; k < kPacks; ++k) sums[k] += values[entry] * load_as_double(line + k * kStep);
    }
    for (int k = 0; k < kPacks; ++k) {
      store<T, kNarrow>(out + row * kWidth + k * kStep,
                        __builtin_convertvector(sums[k], Pack<T, kNarrow>));
    }
  }
}

}  // namespace
}  // namespace graphopt::detail
