// The quadratic approximation, by the shared ADMM loop. In the eigenvectors of S its loss is
// separable, so one eigendecomposition serves every step and the certificate.
#include "graphopt/precision/quadratic.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/models/components.hpp"
#include "precision/solvers/shared/admm_loop.hpp"

namespace graphopt {
namespace detail {
namespace {

/// |S^1/2 P S^1/2 - I|^2
class QuadraticLoss {
 public:
  explicit QuadraticLoss(Matrix cov) : vectors_(std::move(cov)), values_(eigendecompose(vectors_)) {
    require(values_[0] > 1e-12,
            "the quadratic approximation is taken at the inverse of cov, but cov "
            "is singular or indefinite; use graphical_lasso");
    products_ = values_ * values_.transpose();
  }

  void prox(Matrix& z, double rho) const {
    z = rho * rotate(z, Form::kTransposed);
    z.diagonal() += 2 * values_;
    z = rotate(z.array() / (2 * products_.array() + rho), Form::kPlain);
    mirror_lower(z);
  }

  /// A value, and how far the rounding of S's eigenvalues may have moved it.
  struct Rounded {
    double value, rounding;
  };

  Rounded at(const Matrix& precision) const {
    const Matrix scaled = rotate(precision, Form::kTransposed).cwiseProduct(products_.cwiseSqrt());
    const Matrix error = scaled - Matrix::Identity(scaled.rows(), scaled.cols());
    return {error.squaredNorm(), 2 * rounding_for(scaled, error)};
  }

  /// The least value of loss(P) + <dual, P>.
  double lower_bound(const Matrix& dual) const {
    const Matrix scaled = rotate(dual, Form::kTransposed).cwiseQuotient(products_.cwiseSqrt());
    const Matrix rest = Matrix::Identity(scaled.rows(), scaled.cols()) - scaled / 2;
    return scaled.trace() - scaled.squaredNorm() / 4 - rounding_for(scaled, rest);
  }

 private:
  /// For a function whose slope in S is S^-1/2 a b S^-1/2.
  double rounding_for(const Matrix& a, const Matrix& b) const {
    const auto norm = [this](const Matrix& x) {
      return std::sqrt(x.colwise().squaredNorm().dot(values_.cwiseInverse()));
    };
    return 4 * std::numeric_limits<double>::epsilon() * values_.maxCoeff() * norm(a) * norm(b);
  }

  /// Q x Q' or Q' x Q.
  Matrix rotate(const Matrix& x, Form form) const {
    Matrix half(x.rows(), x.cols());
    Matrix result(x.rows(), x.cols());
    multiply(vectors_, form, x, Form::kPlain, half);
    multiply(half, Form::kPlain, vectors_, form == Form::kPlain ? Form::kTransposed : Form::kPlain,
             result);
    return result;
  }

  Matrix vectors_;
  Vector values_;
  Matrix products_;
};

}  // namespace
}  // namespace detail

QuadraticResult quadratic_graphical_lasso(const MatrixView& cov, double alpha,
                                          const SolveOptions& options) {
  using namespace detail;
  check_alpha(alpha);
  require(options.init == nullptr && !options.history,
          "the quadratic approximation takes no init or history");
  Executor executor(options.control);
  const Covariance checked(cov, options.names, kInfinity, nullptr, executor);
  check_options(options, checked.size());
  const int size = checked.size();
  require_memory(8.0 * 12 * size * size,
                 message("the quadratic approximation for ", size, " variables"),
                 "use graphical_lasso");

  const Vector scale = cov.diagonal().cwiseSqrt().cwiseInverse();
  const Matrix units = scale * scale.transpose();
  const QuadraticLoss loss((cov / 2 + cov.transpose() / 2).cwiseProduct(units));
  Matrix widths = alpha * units;
  if (!options.penalize_diagonal) widths.diagonal().setZero();
  BoxPenalty penalty(std::move(widths));

  Matrix y = Matrix::Identity(size, size);
  Matrix dual = Matrix::Zero(size, size);
  Tracker tracker(options, 20000, executor, [&](const SparseMatrix& precision) {
    const auto [value, rounding] = loss.at(precision);
    const double gap =
        rounded_gap(value + rounding + penalty.value(precision), loss.lower_bound(dual), precision);
    return Certificate{gap, gap};
  });
  run_admm([&](Matrix& z, double rho) { loss.prox(z, rho); }, penalty, y, dual, tracker);
  // This model asks for no positive definite answer, and making one could break a constraint.
  if (!tracker.converged()) tracker.offer(symmetric_from_lower(y));
  const Solution solution = tracker.finish([&] { return symmetric_from_lower(y); });
  return {symmetric_from_lower(Matrix(solution.precision).cwiseProduct(units)),
          loss.at(solution.precision).value + penalty.value(solution.precision),
          solution.gap,
          solution.n_iter,
          solution.gap <= options.tol,
          solution.stop_reason};
}

}  // namespace graphopt
