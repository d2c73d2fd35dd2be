#include "graphopt/precision/result.hpp"

#include "base/dense.hpp"
#include "base/executor.hpp"
#include "base/local_solver.hpp"
#include "base/memory.hpp"
#include "base/sparse_columns.hpp"
#include "base/sparse_elimination.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Calls visit(variables, dense block) for each connected component.
template <class Visit>
void for_each_dense_block(const SparseMatrix& matrix, const Control& control, const Visit& visit) {
  require(matrix.rows() == matrix.cols(), "the precision matrix must be square, but is ",
          matrix.rows(), " by ", matrix.cols());
  Executor executor(control);
  for (const std::vector<int>& variables : pattern_components(matrix)) {
    executor.poll();
    const auto size = static_cast<double>(variables.size());
    require_memory(8 * size * size, message("factoring a component of ", size, " variables"),
                   "work with the sparse precision matrix instead");
    Matrix block = principal_block(matrix, variables);
    visit(variables, block);
  }
}

/// Without a factorisation, whose fill could be beyond memory.
std::optional<double> log_determinant_if_decaying(const SparseMatrix& matrix, Executor& executor) {
  const auto size = static_cast<double>(matrix.cols());
  const Vector diagonal = matrix.diagonal();
  // A forest's factor has no fill.
  if (size <= kLargestAlwaysDense || matrix.nonZeros() < 3.1 * size || !(diagonal.minCoeff() > 0))
    return {};
  const Vector scale = diagonal.cwiseSqrt().cwiseInverse();
  const SparseMatrix scaled =
      reordered(scale.asDiagonal() * matrix * scale.asDiagonal(), order_in_patches(matrix));
  const double budget = has_memory(32 * size * size) ? 4 * size : 2e7;
  const std::optional<double> found =
      local_log_determinant(scaled, {1e-7, true, true, 0.25, budget}, executor);
  if (!found) return {};
  return *found + diagonal.array().log().sum();
}

}  // namespace
}  // namespace detail

double sparse_log_determinant(const SparseMatrix& matrix, const Control& control) {
  detail::require(matrix.rows() == matrix.cols(), "the precision matrix must be square");
  detail::Executor executor(control);
  if (const std::optional<double> local = detail::log_determinant_if_decaying(matrix, executor))
    return *local;
  SparseMatrix rest = matrix;
  double total = detail::eliminate_sparse_part(rest, executor);
  if (total == -detail::kInfinity) return total;
  detail::for_each_dense_block(rest, control, [&](const auto& /*variables*/, Matrix& block) {
    total += detail::cholesky(block);
  });
  return total;
}

Matrix sparse_inverse(const SparseMatrix& matrix, const Control& control) {
  const auto size = static_cast<double>(matrix.rows());
  require_memory(8 * size * size,
                 detail::message("a dense covariance of ", matrix.rows(), " variables"),
                 "work with the sparse precision matrix instead");
  Matrix inverse = Matrix::Zero(matrix.rows(), matrix.rows());
  detail::for_each_dense_block(matrix, control, [&](const auto& variables, Matrix& block) {
    detail::require(detail::invert(block) > -detail::kInfinity,
                    "the precision matrix is not positive definite, so it has no covariance");
    inverse(variables, variables) = block;
  });
  return inverse;
}

double PrecisionResult::objective() const {
  return trace_and_penalty - sparse_log_determinant(precision);
}

Matrix PrecisionResult::covariance() const { return sparse_inverse(precision); }

}  // namespace graphopt
