#include "statistics/learn/knowledge.hpp"

#include "base/sparse_columns.hpp"

namespace graphopt::detail {

Knowledge::Knowledge(const MethodOptions& options, int size)
    : required(size, size), pairs(size * (size - 1.0) / 2) {
  if (options.required.size() > 0) required = checked_pattern(options.required, size, "required");
  if (options.allowed.size() == 0) return;
  allowed = checked_pattern(options.allowed, size, "allowed") + required;
  pairs = static_cast<double>(allowed.nonZeros()) / 2;
}

Matrix Knowledge::factors(const std::vector<int>& variables) const {
  Matrix result = Matrix::Ones(length(variables), length(variables));
  if (allowed.size() > 0)
    result = (Matrix(principal_block(allowed, variables)).array() > 0).select(result, kInfinity);
  result.diagonal().setOnes();
  return (Matrix(principal_block(required, variables)).array() > 0).select(0, result);
}

}  // namespace graphopt::detail
