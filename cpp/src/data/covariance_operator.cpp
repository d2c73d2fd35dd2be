#include "data/covariance_operator.hpp"

#include "base/memory.hpp"

namespace graphopt::detail {

double apply_link(Link link, double product) {
  if (link == Link::kSpearman) return 2 * std::sin(kPi / 6 * product);
  return link == Link::kKendall ? std::sin(kPi / 2 * product) : product;
}

void apply_link(Link link, Matrix& products) {
  if (link == Link::kIdentity) return;
  for (double& product : products.reshaped()) product = apply_link(link, product);
}

void scale_block(const std::vector<int>& variables, const Vector& scales, Matrix& block) {
  if (scales.isOnes(0)) return;
  const Vector own = scales(variables);
  for (Index j = 0; j < block.cols(); ++j) block.col(j).array() *= own.array() * own[j];
}

void CovarianceOperator::lend(const std::vector<int>& variables, const Vector& scales,
                              const std::function<void(const MatrixView&)>& use) const {
  Matrix formed = block(variables);
  scale_block(variables, scales, formed);
  use(formed);
}

Matrix scaled_matrix(const Correlations& correlations) {
  require_memory(16 * std::pow(correlations.size(), 2),
                 message("the correlations of ", correlations.size(), " variables"),
                 "use fewer variables");
  const std::vector<int> all = all_variables(correlations.size());
  Matrix whole = correlations.block(all);
  correlations.scale(all, whole);
  return whole;
}

}  // namespace graphopt::detail
