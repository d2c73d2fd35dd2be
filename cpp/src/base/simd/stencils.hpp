// Passes over one colour of a checkerboard, and the vector steps between them.
#pragma once

#include "base/simd/pack.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

/// Calls pass(k, for_arcs) at every Step-th node, where for_arcs(visit) calls visit(weights, j)
/// for each arc's weights and far ends.
template <int Step, class Pass>
void over_stencil(const Stencil& given, int begin, int end, const Pass& pass) {
  const Stencil stencil = given;  // a copy, which the stores cannot change
  const auto run = [&](auto... arcs) {
    for (std::ptrdiff_t k = begin; k < end; k += Step) {
      pass(k, [&](const auto& visit) {
        (visit(stencil.weights[arcs] + k, k + stencil.steps[arcs]), ...);
      });
    }
  };
  stencil.degree == 4 ? run(0, 1, 2, 3) : run(0, 1, 2, 3, 4, 5);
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
  constexpr int kHalf = kPackBytes / 2;
  for (int k = 0; k < padded_size; k += kLanes<double>) {
    const Pack<double> left = load(residual + k) - step * load(image + k);
    store(x + k, load(x + k) + step * load_as_double(direction + k));
    store(residual + k, left);
    store<float, kHalf>(rounded + k, __builtin_convertvector(left, Pack<float, kHalf>));
  }
}

constexpr StencilKernels kStencilKernels{relax, average, outflow, mixed_dot, take_step};

}  // namespace
}  // namespace graphopt::detail
