#include "regression/gram_lasso.hpp"

namespace graphopt::detail {

template <class T>
void GramLasso<T>::resize(int size) {
  size_ = size;
  stride_ = padded(size);
  const int columns = size + size % 2;
  gram_.ensure(Index{stride_} * columns);
  vectors_.ensure(Index{8} * stride_);
  std::fill_n(vectors_.data(), 3 * stride_, T(0));
  for (int j = 0; j < size; ++j) std::fill_n(gram_column(j) + stride_ - kPad, kPad, T(0));
  if (columns > size) std::fill_n(gram_column(size), stride_, T(0));
}

template <class T>
void GramLasso<T>::gather(const T* matrix, Index stride, const int* indices) {
  const int size = size_;
  int j = 0;
  // Four columns at a time share the loads of the indices, and keep more cache misses in flight.
  for (; j + 4 <= size; j += 4) {
    const T* from[4];
    for (int k = 0; k < 4; ++k) from[k] = matrix + indices[j + k] * stride;
    T* to = gram_column(j);
    const Index step = stride_;
    for (int i = 0; i < size; ++i) {
      const int row = indices[i];
      for (int k = 0; k < 4; ++k) to[i + k * step] = from[k][row];
    }
  }
  for (; j < size; ++j) {
    const T* from = matrix + indices[j] * stride;
    T* to = gram_column(j);
    for (int i = 0; i < size; ++i) to[i] = from[indices[i]];
  }
}

template <class T>
double GramLasso<T>::solve(LassoTolerance tolerance, int& stubborn, Executor& executor) {
  if (size_ == 0) return tolerance.floor;
  const LassoArrays<T> arrays{
      size_, stride_, gram_.data(), target(), penalty(), coefficients(), coefficients() + stride_};
  start_.assign(coefficients(), coefficients() + size_);
  // The budget is about what the exact method would cost. After a failure it is withheld a while.
  const int budget = stubborn > 0 ? 0 : 50 + std::min(size_ / 2, 400);
  stubborn = std::max(stubborn - 1, 0);
  if (!vector_kernels<T>().lasso_by_faces(arrays, tolerance, budget)) {
    if (budget > 0 && sizeof(T) == sizeof(double)) stubborn = 6;
    // A search that has not settled is often close, but can be anywhere, even at NaN.
    const auto is_modest = [](T value) { return std::abs(value) < 3; };
    if (sizeof(T) == sizeof(double) ||
        !std::all_of(coefficients(), coefficients() + stride_, is_modest)) {
      std::fill_n(coefficients(), stride_, T(0));
      std::copy(start_.begin(), start_.end(), coefficients());
    }
    lasso_by_active_set(arrays, tolerance.floor, executor);
  }
  return tolerance.floor;
}

template <class T>
void GramLasso<T>::keep_non_zeros(std::vector<int>& indices, std::vector<T>& values) {
  int kept = 0;
  for (int k = 0; k < size_; ++k) {
    indices[kept] = indices[k];
    values[kept] = coefficients()[k];
    kept += coefficients()[k] != 0;
  }
  indices.resize(kept);
  values.resize(kept);
}

template class GramLasso<float>;
template class GramLasso<double>;

}  // namespace graphopt::detail
