#include "precision/problem/problem.hpp"

#include <cmath>

#include "base/dense.hpp"

namespace graphopt::detail {

Component::Component(const Covariance& cov, const Penalty& penalty,
                     const std::vector<int>& variables)
    : cov_(cov), penalty_(penalty), variables_(variables), scale_(variables.size()) {
  for (int i = 0; i < size(); ++i) {
    const int v = variables[i];
    scale_[i] = 1 / std::sqrt(cov(v, v) + penalty(v, v));
    require(scale_[i] > 0, detail::Named{"alpha"},
            " is too large to add to the diagonal of cov; use a smaller one, ",
            "or leave the diagonal unpenalised");
  }
}

void Component::prefetch_cov(const int* rows, int count, Index j) const {
  const double* column = cov_.column(variables_[j]);
  for (int k = 0; k < count && column != nullptr; ++k)
    __builtin_prefetch(column + variables_[rows[k]]);
}

template <class T>
void Component::read_cov_column(int j, T* out) const {
  const double* column = cov_.column(variables_[j]);
  const double factor = scale_[j];
  const int count = size();
  if (column == nullptr) {
    for (int i = 0; i < count; ++i) out[i] = static_cast<T>(cov(i, j));
  } else if (count == cov_.size()) {
    for (int i = 0; i < count; ++i) out[i] = static_cast<T>(column[i] * scale_[i] * factor);
  } else {
    for (int i = 0; i < count; ++i) {
      out[i] = static_cast<T>(column[variables_[i]] * scale_[i] * factor);
    }
  }
  out[j] = 1;
}

template void Component::read_cov_column(int, float*) const;
template void Component::read_cov_column(int, double*) const;

Matrix Component::dense_cov() const {
  Matrix result(size(), size());
  const auto copy = [&](int row, int col, const Matrix& tile) {
    result.block(row, col, tile.rows(), tile.cols()) = tile;
  };
  if (!for_product_tiles(copy)) {
    for (int j = 0; j < size(); ++j) read_cov_column(j, result.col(j).data());
  }
  mirror_lower(result);  // the triangles round differently
  return result;
}

Matrix Component::dense_penalty() const {
  return Matrix::NullaryExpr(
      size(), size(), [this](Index i, Index j) { return penalty(std::max(i, j), std::min(i, j)); });
}

bool Component::has_no_penalty() const {
  if (penalty_.matrix == nullptr && penalty_.alpha == 0) return true;
  for (int j = 0; j < size(); ++j) {
    for (int i = j + 1; i < size(); ++i) {
      if (penalty(i, j) > 0) return false;
    }
  }
  return true;
}

double Component::trace_and_penalty(const SparseMatrix& precision) const {
  double total = 0;
  for (int j = 0; j < size(); ++j) {
    double column = 0;
    for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() <= j; ++entry) {
      const Index i = entry.row();
      column +=
          (i == j ? 1 : 2) * (cov(i, j) * entry.value() + penalty(i, j) * std::abs(entry.value()));
    }
    total += column;
  }
  return total;
}

double typical_penalty(const Component& component) {
  std::vector<double> sample;
  const Index size = component.size();
  for (Index k = 0; k < 255; ++k) {
    const double width = component.penalty(k * 7919 % size, (k * 104729 + k / size + 1) % size);
    if (width > 0 && width < 2) sample.push_back(width);
  }
  if (sample.empty()) return 0.1;
  const auto middle = sample.begin() + length(sample) / 2;
  std::nth_element(sample.begin(), middle, sample.end());
  return *middle;
}

void Component::refuse_as_unbounded() const {
  constexpr int kShown = 4;
  std::string some;
  for (int i = 0; i < std::min(size(), kShown); ++i) {
    some += (i > 0 ? ", " : "") + name_of(cov_.names(), variables_[i]);
  }
  const bool tiny = !has_no_penalty() && typical_penalty(*this) < 1e-9;
  throw Unbounded(message(
      "the problem is unbounded: no positive definite matrix lies within alpha of cov, which is "
      "singular or indefinite among the variables ",
      some, size() > kShown ? message(" and ", size() - kShown, " more") : "",
      tiny ? "; alpha is so tiny beside their variances that rounding cannot tell it from 0" : "",
      ". Raise alpha (above zero everywhere), set penalize_diagonal, or shrink cov toward its "
      "diagonal"));
}

}  // namespace graphopt::detail
