// Minimises -logdet(S + Z) - mu (logdet(prices + Z) + the sum of log(alpha^2 - Z^2)) for falling
// mu.
#include "precision/latent/barrier.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {
namespace {

class CentralPath {
 public:
  explicit CentralPath(const LatentProblem& problem)
      : cov_(problem.component().dense_cov()),
        prices_(problem.prices().asDiagonal()),
        widths_(problem.component().dense_penalty().cwiseMin(3)) {
    for (int j = 0; j < cov_.cols(); ++j)
      for (int i = j + 1; i < cov_.cols(); ++i) pairs_.emplace_back(i, j);
    z_ = Matrix::Identity(cov_.rows(), cov_.cols()) - cov_;
    for (int halvings = 0; halvings < 100 && !is_inside(); ++halvings) z_ /= 2;
  }

  bool is_inside() const { return value_at(z_, 1) < kInfinity; }
  const Matrix& dual() const { return z_; }

  /// The first step keeps the last point's curvature, and so follows the path's tangent.
  bool centre(double mu, double last_mu, Executor& executor) {
    for (int steps = 0; steps < 60; ++steps) {
      executor.poll();
      const std::optional<double> decrement = step(mu, steps == 0 ? last_mu : mu);
      if (!decrement) return steps > 0;
      if (steps > 0 && *decrement < (mu < 1e-7 ? 1e-6 : 0.3) * mu) break;
    }
    return true;
  }

  /// An entry costs about mu if it is kept in vain, and its square if it is dropped in error.
  SparseMatrix precision(double mu) const {
    const Matrix whole = inverse_of(cov_ + z_) + mu * inverse_of(prices_ + z_);
    return symmetric_from_lower((whole.array().square() > 10 * mu).select(whole, 0));
  }

 private:
  static Matrix inverse_of(Matrix matrix) {
    invert(matrix);
    return matrix;
  }

  double value_at(const Matrix& z, double mu) const {
    double barrier = log_determinant(prices_ + z);
    for (const auto& [i, j] : pairs_)
      barrier += std::log(std::max(1 - std::pow(z(i, j) / widths_(i, j), 2), 0.0));
    return -log_determinant(cov_ + z) - mu * barrier;
  }

  std::optional<double> step(double mu, double bending_mu) {
    const Matrix a = inverse_of(cov_ + z_), b = inverse_of(prices_ + z_);
    const Index count = length(pairs_);
    Matrix hessian(count, count);
    Vector pull(count);
    for (Index u = 0; u < count; ++u) {
      const auto [i, j] = pairs_[u];
      for (Index v = u; v < count; ++v) {
        const auto [k, l] = pairs_[v];
        hessian(v, u) = a(k, i) * a(l, j) + a(k, j) * a(l, i) +
                        bending_mu * (b(k, i) * b(l, j) + b(k, j) * b(l, i));
      }
      const double up = 1 / (widths_(i, j) - z_(i, j)), down = 1 / (widths_(i, j) + z_(i, j));
      hessian(u, u) = (hessian(u, u) + bending_mu * (up * up + down * down) / 2) * (1 + 1e-14);
      pull[u] = a(i, j) + mu * (b(i, j) + (down - up) / 2);
    }
    if (cholesky(hessian) == -kInfinity) return {};
    hessian.triangularView<Eigen::Lower>().solveInPlace(pull);
    const double decrement = 2 * pull.squaredNorm(), value = value_at(z_, mu);
    hessian.triangularView<Eigen::Lower>().transpose().solveInPlace(pull);
    Matrix move = Matrix::Zero(z_.rows(), z_.cols());
    for (Index u = 0; u < count; ++u) move(pairs_[u].first, pairs_[u].second) = pull[u];
    mirror_lower(move);
    for (int tries = 0; tries < 40; ++tries) {
      const double length = std::pow(0.6, tries);
      // Near the centre a full step is sure to gain, though rounding may hide that.
      const double needed =
          decrement < 0.1 * mu ? kInfinity : value - 0.1 * length * decrement + 1e-15 * a.trace();
      if (!(value_at(z_ + length * move, mu) < needed)) continue;
      z_ += length * move;
      return decrement;
    }
    return {};
  }

  Matrix cov_, prices_, widths_, z_;
  std::vector<std::pair<int, int>> pairs_;
};

}  // namespace

void follow_central_path(const LatentProblem& problem,
                         const std::function<bool(const SparseMatrix&, const Matrix&)>& visit,
                         Executor& executor) {
  CentralPath path(problem);
  constexpr double kFall = 0.15;
  for (int stage = 0; stage < 20 && path.is_inside(); ++stage) {
    const double mu = 0.1 * std::pow(kFall, stage);
    if (!path.centre(mu, stage == 0 ? mu : mu / kFall, executor) ||
        !visit(path.precision(mu), path.dual()))
      return;
  }
}

}  // namespace graphopt::detail
