// Forward selection proposes by the usual test, and accepts by one that also bears unequal
// variances, autocorrelated residuals and subjects who differ. Backward elimination follows.
#include "statistics/inference/lagged/predictors.hpp"

#include <Eigen/Cholesky>

namespace graphopt::detail {
namespace {

/// With fewer, their own spread is too rough a guide to the variance.
constexpr Index kFewestClusters = 8;

class Regression {
 public:
  Regression(const LaggedTable& table, const PastProducts& products, int target, double threshold)
      : table_(table), products_(products), target_(target), threshold_(threshold) {}

  Predictors run() {
    constexpr int kMostRefusals = 3;  // in a row; later proposals are weaker still
    constexpr double kRowsAPredictor = 4;
    std::vector<char> is_tried(table_.past.cols(), 0);
    const auto has_room = [&] {
      return kRowsAPredictor * (length(fit_.columns) + 1) <= table_.freedom;
    };
    // Its own past goes in first, or anything that resembles it would stand in.
    for (Index own = target_; own < table_.past.cols() && has_room(); own += table_.size()) {
      is_tried[own] = 1;
      if (is_distinct(own)) fit_.columns.push_back(static_cast<int>(own));
    }
    for (int refusals = 0; refusals < kMostRefusals && has_room();) {
      const int next = propose(is_tried);
      if (next < 0) break;
      is_tried[next] = 1;
      fit_.columns.push_back(next);
      const Index last = length(fit_.columns) - 1;
      assess(last);
      refusals = evidence(last) > 1 ? 0 : refusals + 1;
      if (refusals > 0) fit_.columns.pop_back();
    }
    for (assess(0); !fit_.columns.empty(); assess(0)) {
      Index weakest = 0;
      const auto each = [this](Index k) { return evidence(k); };
      if (Vector::NullaryExpr(length(fit_.columns), each).minCoeff(&weakest) > 1) break;
      fit_.columns.erase(fit_.columns.begin() + weakest);
    }
    return fit_;
  }

 private:
  static constexpr double kCollinear = 1e-8;  // the least share of a column that must be new

  /// Above 1 if predictor k may stay.
  double evidence(Index k) const {
    const bool is_own = fit_.columns[k] % table_.size() == target_;
    return fit_.estimates[k] * fit_.estimates[k] / fit_.variances[k] /
           (is_own ? std::log(table_.freedom) : threshold_);
  }

  Eigen::LLT<Matrix> factor() const {
    return Eigen::LLT<Matrix>(products_.gram(fit_.columns, fit_.columns));
  }

  bool is_distinct(Index column) const {
    const Vector shared = factor().matrixL().solve(products_.gram(fit_.columns, column));
    return products_.gram(column, column) - shared.squaredNorm() > kCollinear * table_.freedom;
  }

  /// The column that would explain most, or -1 if the usual test refuses even that.
  int propose(const std::vector<char>& is_tried) const {
    const Eigen::LLT<Matrix> chosen = factor();
    const Matrix shared =
        chosen.matrixL().solve(products_.gram(Eigen::all, fit_.columns).transpose());
    const Vector fitted = chosen.matrixL().solve(products_.with_present(fit_.columns, target_));
    const Vector fresh = products_.gram.diagonal() - shared.colwise().squaredNorm().transpose();
    const Vector left = products_.with_present.col(target_) - shared.transpose() * fitted;
    const double unexplained = table_.present.col(target_).squaredNorm() - fitted.squaredNorm();
    if (!(unexplained > kCollinear * table_.freedom)) return -1;
    int best = -1;
    double most =
        unexplained * threshold_ / (threshold_ + table_.freedom - length(fit_.columns) - 1);
    for (int k = 0; k < fresh.size(); ++k) {
      if (is_tried[k] != 0 || !(fresh[k] > kCollinear * table_.freedom) ||
          left[k] * left[k] <= most * fresh[k])
        continue;
      most = left[k] * left[k] / fresh[k];
      best = k;
    }
    return best;
  }

  static Vector autocorrelations(const Vector& series) {
    constexpr Index kMostLags = 20, kRowsALag = 10;
    const Index rows = series.size();
    const double whole = std::max(series.squaredNorm(), 1e-300);
    return Vector::NullaryExpr(std::min(kMostLags, rows / kRowsALag), [&](Index k) {
      return series.head(rows - k - 1).dot(series.tail(rows - k - 1)) / whole;
    });
  }

  /// Fits all, and finds the variances from predictor `first` on.
  void assess(Index first) {
    const Index count = length(fit_.columns);
    const Matrix inverse = factor().solve(Matrix::Identity(count, count));
    const Matrix predictors = table_.past(Eigen::all, fit_.columns);
    fit_.estimates = inverse * products_.with_present(fit_.columns, target_);
    fit_.variances.resize(count);
    fit_.freedom = table_.freedom - static_cast<double>(count);
    const Vector residuals = table_.present.col(target_) - predictors * fit_.estimates;
    const Vector echo = autocorrelations(residuals);
    const double rows_each = static_cast<double>(residuals.size()) / fit_.freedom;
    for (Index k = first; k < count; ++k) {
      const Vector pull = predictors * inverse.col(k);  // of each row, on the estimate
      // An extreme row draws the fit to itself, and so hides its residual (MacKinnon and White,
      // 1985).
      const Eigen::ArrayXd unshielded = (1 - pull.array().square() / inverse(k, k)).max(kCollinear);
      const Vector influence = pull.array() * residuals.array() / unshielded;
      const double usual =
          inverse(k, k) * std::max(residuals.squaredNorm() / fit_.freedom, kCollinear);
      const double serial = 1 + 2 * echo.dot(autocorrelations(pull));  // Bartlett (1935)
      fit_.variances[k] =
          std::max(std::max(usual, rows_each * influence.squaredNorm()) * std::max(serial, 1.0),
                   between_subjects(pull.cwiseProduct(residuals)));
    }
    if (table_.subjects() >= kFewestClusters)
      fit_.freedom = static_cast<double>(table_.subjects() - 1);
  }

  /// The cluster-robust variance (Liang and Zeger, 1986).
  double between_subjects(const Vector& influence) const {
    const Index count = table_.subjects();
    if (count < kFewestClusters) return 0;
    const Eigen::ArrayXd sums = Eigen::ArrayXd::NullaryExpr(count, [&](Index s) {
      return influence.segment(table_.starts[s], table_.starts[s + 1] - table_.starts[s]).sum();
    });
    return (sums - sums.mean()).square().sum() * static_cast<double>(count) /
           static_cast<double>(count - 1);
  }

  const LaggedTable& table_;
  const PastProducts& products_;
  int target_;
  double threshold_;
  Predictors fit_;
};

}  // namespace

Predictors choose_predictors(const LaggedTable& table, const PastProducts& products, int target,
                             double threshold) {
  return Regression(table, products, target, threshold).run();
}

}  // namespace graphopt::detail
