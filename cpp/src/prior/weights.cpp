#include "prior/weights.hpp"

#include "base/check.hpp"
#include "graphopt/prior/degree_prior.hpp"

namespace graphopt {
namespace detail {
namespace {

Vector monotone(Vector weights, double slack, const char* name) {
  for (Index k = 0; k < weights.size(); ++k) {
    require(std::isfinite(weights[k]), name, " is not finite at degree ", k, " or ", k + 1);
    require(weights[k] >= -slack, name, " must not decrease, but falls from degree ", k, " to ",
            k + 1);
    require(k == 0 || weights[k] <= weights[k - 1] + slack, name, " is not concave at degree ", k,
            ": it rises by ", k > 0 ? weights[k - 1] : 0, " and then by ", weights[k]);
    weights[k] = std::max(k == 0 ? weights[k] : std::min(weights[k], weights[k - 1]), 0.0);
  }
  return weights;
}

double rounding_slack(const VectorView& values) {
  return values.size() == 0
             ? 0
             : 1e-12 * values.array().isFinite().select(values.array().abs(), 0).maxCoeff();
}

template <class Step>
Vector tabulate_weights(Index count, double beta, const Step& step) {
  require(count >= 0, "the number of weights cannot be negative");
  require(beta >= 0 && beta < kInfinity, detail::Named{"beta"},
          " must be finite and not negative, but is ", beta);
  return Vector::NullaryExpr(count, [&](Index k) { return beta + step(static_cast<double>(k)); });
}

}  // namespace

Vector checked_weights(const VectorView& weights, Index size) {
  const Index count = std::max<Index>(size - 1, 0);
  require(weights.size() >= count, size, " variables need ", count,
          " weights, one for each degree, ", "but there are ", weights.size());
  return monotone(weights.head(count), rounding_slack(weights.head(count)),
                  "the h whose steps are these weights");
}

double ranked_sum(std::vector<double>& magnitudes, const VectorView& weights) {
  std::sort(magnitudes.begin(), magnitudes.end(), std::greater<>());
  double total = 0;
  for (Index k = 0; k < length(magnitudes) && magnitudes[k] != 0; ++k)
    total += weights[k] * magnitudes[k];
  return total;
}

double sparse_degree_penalty(const SparseMatrix& x, const VectorView& weights) {
  double total = 0;
  std::vector<double> magnitudes;
  for (Index j = 0; j < x.cols(); ++j) {
    magnitudes.clear();
    for (SparseMatrix::InnerIterator entry(x, j); entry; ++entry) {
      if (entry.row() != j) magnitudes.push_back(std::abs(entry.value()));
    }
    total += ranked_sum(magnitudes, weights);
  }
  return total;
}

}  // namespace detail

Vector degree_weights(const VectorView& h) {
  detail::require(h.size() > 0, "h needs a value at degree 0");
  return detail::monotone(h.tail(h.size() - 1) - h.head(h.size() - 1), detail::rounding_slack(h),
                          "h");
}

Vector sqrt_weights(Eigen::Index count, double beta) {
  return detail::tabulate_weights(
      count, beta, [](double k) { return 1 / (std::sqrt(k + 2) + std::sqrt(k + 1)); });
}

Vector log_weights(Eigen::Index count, double beta, double epsilon) {
  detail::require(epsilon >= 1e-300 && std::isfinite(epsilon), detail::Named{"epsilon"},
                  " must be positive and finite, but is ", epsilon);
  return detail::tabulate_weights(count, beta,
                                  [epsilon](double k) { return std::log1p(1 / (k + epsilon)); });
}

Vector geometric_weights(Eigen::Index count, double decay) {
  detail::require(decay > 0 && decay < 1, detail::Named{"decay"},
                  " must lie between 0 and 1, but is ", decay);
  return detail::tabulate_weights(count, 0,
                                  [decay](double k) { return (1 - decay) * std::pow(decay, k); });
}

double degree_penalty(const MatrixView& x, const VectorView& weights) {
  detail::require(x.rows() == x.cols(), "x must be square, but is ", x.rows(), " by ", x.cols());
  detail::require(x.allFinite(), "x must be finite");
  return detail::sparse_degree_penalty(x.transpose().sparseView(),
                                       detail::checked_weights(weights, x.cols()));
}

}  // namespace graphopt
