// Passes over one colour of a checkerboard, and the vector steps between them.
#pragma once

#include "base/simd/pack.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

/// Calls pass(k, for_arcs) at every Step-th node, where for_arcs(visit) calls visit(weights, j)
/// for each arc's weights and far ends. If IsExact, the weights come loaded, with their remainders.
template <int Step, bool IsExact = false, class Pass>
void over_stencil(const Stencil& given, int begin, int end, const Pass& pass) {
  const Stencil stencil = given;  // a copy, which the stores cannot change
  const auto weights = [&](int arc, std::ptrdiff_t k) {
    if constexpr (IsExact) {
      return load_as_double(stencil.weights[arc] + k) + load_as_double(stencil.remainders[arc] + k);
    } else {
      return stencil.weights[arc] + k;
    }
  };
  const auto run = [&](auto... arcs) {
    for (std::ptrdiff_t k = begin; k < end; k += Step)
      pass(k, [&](const auto& visit) { (visit(weights(arcs, k), k + stencil.steps[arcs]), ...); });
  };
  stencil.degree == 4 ? run(0, 1, 2, 3) : run(0, 1, 2, 3, 4, 5);
}

inline void store_as_float(float* to, Pack<double> value) {
  constexpr int kHalf = kPackBytes / 2;
  store<float, kHalf>(to, __builtin_convertvector(value, Pack<float, kHalf>));
}

inline void relax(const Stencil& stencil, int begin, int end, const float* other,
                  const float* loads, float* out) {
  const float* inverse_degree = stencil.inverse_degree;
  over_stencil<kLanes<float>>(stencil, begin, end, [=](std::ptrdiff_t k, const auto& for_arcs) {
    Pack<float> sum = loads != nullptr ? load(loads + k) : Pack<float>{};
    for_arcs(
        [&](const float* weights, std::ptrdiff_t j) { sum += load(weights) * load(other + j); });
    store(out + k, sum * load(inverse_degree + k));
  });
}

inline void average(const Stencil& stencil, int begin, int end, const float* other, double* out) {
  const float* inverse_degree = stencil.inverse_degree;
  over_stencil<kLanes<double>>(stencil, begin, end, [=](std::ptrdiff_t k, const auto& for_arcs) {
    Pack<double> sum{}, degree{};
    for_arcs([&](const float* weights, std::ptrdiff_t j) {
      degree += load_as_double(weights);
      sum += load_as_double(weights) * load_as_double(other + j);
    });
    store(out + k, load_as_double(inverse_degree + k) > 0 ? sum / degree : Pack<double>{});
  });
}

inline void outflow(const Stencil& stencil, int begin, int end, const float* own,
                    const double* other, double* out) {
  const float* inverse_degree = stencil.inverse_degree;
  over_stencil<kLanes<double>>(stencil, begin, end, [=](std::ptrdiff_t k, const auto& for_arcs) {
    const Pack<double> value = load_as_double(own + k);
    Pack<double> sum{};
    for_arcs([&](const float* weights, std::ptrdiff_t j) {
      sum += load_as_double(weights) * (value - load(other + j));
    });
    store(out + (k - begin), load_as_double(inverse_degree + k) > 0 ? sum : Pack<double>{});
  });
}

inline MixedDot mixed_dot(int padded_size, const float* a, const double* b) {
  Pack<double> sum{}, most{};
  for (int k = 0; k < padded_size; k += kLanes<double>) {
    const Pack<double> value = load_as_double(a + k);
    sum += value * load(b + k);
    most = magnitude(value) > most ? magnitude(value) : most;
  }
  MixedDot result{add_lanes<double>(sum), 0};
  for (int lane = 0; lane < kLanes<double>; ++lane)
    result.largest = most[lane] > result.largest ? most[lane] : result.largest;
  return result;
}

inline void take_step(int padded_size, double step, const float* direction, const double* image,
                      double* x, double* residual, float* rounded) {
  for (int k = 0; k < padded_size; k += kLanes<double>) {
    const Pack<double> left = load(residual + k) - step * load(image + k);
    store(x + k, load(x + k) + step * load_as_double(direction + k));
    store(residual + k, left);
    store_as_float(rounded + k, left);
  }
}

inline void exact_average(const Stencil& stencil, int begin, int end, const double* other,
                          double* average, double* lack, float* spread) {
  const float* inverse_degree = stencil.inverse_degree;
  over_stencil<kLanes<double>, true>(
      stencil, begin, end, [=](std::ptrdiff_t k, const auto& for_arcs) {
        Pack<double> sum{}, degree{}, rest{}, distance{};
        for_arcs([&](Pack<double> weight, std::ptrdiff_t j) {
          degree += weight;
          sum += weight * load(other + j);
        });
        const auto is_free = load_as_double(inverse_degree + k) > 0;
        const Pack<double> share = is_free ? 1 / degree : Pack<double>{}, mean = sum * share;
        for_arcs([&](Pack<double> weight, std::ptrdiff_t j) {
          const Pack<double> flux = weight * (load(other + j) - mean);
          rest += flux;
          distance += magnitude(flux);
        });
        store(average + k, is_free ? mean : load(average + k));
        store(lack + k, rest * share);
        store_as_float(spread + k, distance * share);
      });
}

inline void exact_inflow(const Stencil& stencil, int begin, int end, const double* own,
                         const double* average, const double* lack, const float* spread,
                         double* inflow, float* size) {
  const float* inverse_degree = stencil.inverse_degree;
  over_stencil<kLanes<double>, true>(
      stencil, begin, end, [=](std::ptrdiff_t k, const auto& for_arcs) {
        const Pack<double> value = load(own + k);
        Pack<double> sum{}, magnitudes{};
        for_arcs([&](Pack<double> weight, std::ptrdiff_t j) {
          const Pack<double> step = load(average + j) - value;
          sum += weight * (step + load(lack + j));
          magnitudes += weight * (magnitude(step) + load_as_double(spread + j));
        });
        const auto is_free = load_as_double(inverse_degree + k) > 0;
        store(inflow + k, is_free ? sum : Pack<double>{});
        store_as_float(size + k, is_free ? magnitudes : Pack<double>{});
      });
}

constexpr StencilKernels kStencilKernels{relax,     average,       outflow,     mixed_dot,
                                         take_step, exact_average, exact_inflow};

}  // namespace
}  // namespace graphopt::detail
