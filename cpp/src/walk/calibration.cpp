#include "walk/calibration.hpp"

namespace graphopt::detail {
namespace {

/// Of the Gaussian priors, in log-odds. They matter only while held-out seeds are few.
constexpr double kWeightDeviation = 5, kOffsetDeviation = 1;
/// A weight's prior also has a factor of this power of it, so that a few misses cannot silence it.
constexpr double kWeightPower = 0.5;

/// Turns log-odds into probabilities. Returns the sum of the logarithms of the normalisers.
double to_probabilities(Matrix& values) {
  constexpr double kNegligible = -100;  // keeps clear of subnormal numbers
  const Eigen::RowVectorXd tops = values.colwise().maxCoeff();
  values.rowwise() -= tops;
  values = values.array().max(kNegligible).exp();
  const Eigen::RowVectorXd totals = values.colwise().sum();
  values.array().rowwise() /= totals.array();
  return tops.sum() + totals.array().log().sum();
}

/// The negative log posterior, which is convex.
class HeldOutLoss {
 public:
  HeldOutLoss(const Evidence& evidence, const std::vector<int>& truth, const Vector& log_shares)
      : evidence_(evidence),
        truth_(truth),
        log_shares_(log_shares),
        precisions_(Vector::Constant(2 + log_shares.size(), std::pow(kOffsetDeviation, -2))) {
    precisions_.head<2>().setConstant(std::pow(kWeightDeviation, -2));
  }

  /// Returns the loss there.
  double move_to(const Vector& point) {
    if (!(point.head<2>().minCoeff() > 0)) return kInfinity;
    point_ = point;
    probabilities_ = forward(point).colwise() + log_shares_;
    double loss =
        point.cwiseAbs2().dot(precisions_) / 2 - kWeightPower * point.head<2>().array().log().sum();
    for (Index i = 0; i < length(truth_); ++i) loss -= probabilities_(truth_[i], i);
    return loss + to_probabilities(probabilities_);
  }

  Vector gradient() const {
    Matrix errors = probabilities_;
    for (Index i = 0; i < length(truth_); ++i) errors(truth_[i], i) -= 1;
    Vector result = backward(errors) + precisions_.cwiseProduct(point_);
    result.head<2>() -= kWeightPower * point_.head<2>().cwiseInverse();
    return result;
  }

  /// By conjugate gradients, since a Hessian would cost the square of the number of classes.
  Vector newton_step(const Vector& gradient) const {
    constexpr int kMostIterations = 30;
    constexpr double kSquaredFraction = 1e-4;
    Vector step = Vector::Zero(gradient.size()), residual = -gradient, direction = residual;
    double square = residual.squaredNorm();
    const double goal = kSquaredFraction * square;
    for (int k = 0; k < kMostIterations && square > goal; ++k) {
      const Vector image = hessian_times(direction);
      const double stride = square / direction.dot(image), before = square;
      step += stride * direction;
      residual -= stride * image;
      square = residual.squaredNorm();
      direction = residual + square / before * direction;
    }
    return step;
  }

 private:
  Matrix forward(const Vector& x) const {
    return (x[0] * evidence_[0] + x[1] * evidence_[1]).colwise() + x.tail(log_shares_.size());
  }

  Vector backward(const Matrix& values) const {
    Vector result(precisions_.size());
    result << values.cwiseProduct(evidence_[0]).sum(), values.cwiseProduct(evidence_[1]).sum(),
        values.rowwise().sum();
    return result;
  }

  Vector hessian_times(const Vector& x) const {
    Matrix change = forward(x);
    const Eigen::RowVectorXd means = change.cwiseProduct(probabilities_).colwise().sum();
    change = (change.rowwise() - means).cwiseProduct(probabilities_);
    Vector result = backward(change) + precisions_.cwiseProduct(x);
    result.head<2>() += kWeightPower * x.head<2>().cwiseQuotient(point_.head<2>().cwiseAbs2());
    return result;
  }

  const Evidence& evidence_;
  const std::vector<int>& truth_;
  const Vector& log_shares_;
  Vector precisions_, point_;
  Matrix probabilities_;
};

/// By expectation-maximisation (Saerens et al., 2002).
Vector estimate_shares(Matrix likelihoods, const Vector& guess) {
  constexpr int kMostIterations = 100;
  constexpr double kSettled = 1e-3;  // of each share
  // Toward the guess. Without it, scores that tell little let one class drift to the whole.
  constexpr double kPull = 0.15;
  to_probabilities(likelihoods);
  Vector found = guess;
  for (int k = 0; k < kMostIterations && likelihoods.cols() > 0; ++k) {
    const Vector inverses = (likelihoods.transpose() * found).cwiseInverse();
    const Vector before = found, counts = found.cwiseProduct(likelihoods * inverses);
    found = (1 - kPull) / counts.sum() * counts + kPull * guess;
    if (((found - before).array().abs() <= kSettled * found.array()).all()) break;
  }
  return found;
}

/// About chi-squared, if the counts are a random sample from these shares.
double g_statistic(const Vector& counts, const Vector& shares) {
  return 2 * (counts.array() * (counts.array() / (counts.sum() * shares.array())).log()).sum();
}

}  // namespace

void level_peaks(Matrix& scores, Matrix& held_out) {
  constexpr double kWeak = 0.1;  // of the median squared length
  for (Matrix* own : {&scores, &held_out}) own->rowwise() -= own->colwise().mean().eval();
  Eigen::RowVectorXd squares = scores.colwise().squaredNorm();
  const auto middle = squares.begin() + squares.size() / 2;
  std::nth_element(squares.begin(), middle, squares.end());
  const double weak = std::max(kWeak * *middle, std::numeric_limits<double>::min());
  for (Matrix* own : {&scores, &held_out})
    own->array().rowwise() *= (own->colwise().squaredNorm().array() + weak).rsqrt().eval();
}

Calibration::Calibration(Evidence held_out, const std::vector<int>& truth, Executor& executor)
    : parameters_(Vector::Zero(2 + held_out[0].rows())) {
  constexpr int kMostSteps = 50;
  constexpr double kLeastUnit = 1e-9, kLeastGain = 1e-4, kShortestStride = 1e-6;
  for (int kind = 0; kind < 2; ++kind) {
    Matrix& scores = held_out[kind];
    scores.rowwise() -= scores.colwise().mean().eval();
    units_[kind] = std::max(std::sqrt(scores.array().square().mean()), kLeastUnit);
    scores /= units_[kind];
  }
  // A class with one seed is never held out, which says nothing against it.
  constexpr double kUnseen = 0.5;
  Vector counts = Vector::Zero(held_out[0].rows());
  for (const int label : truth) ++counts[label];
  const Vector log_shares = (counts / counts.sum()).array().max(kUnseen / counts.sum()).log();
  HeldOutLoss loss(held_out, truth, log_shares);
  parameters_.head<2>().setConstant(0.5);
  double value = loss.move_to(parameters_);
  for (int k = 0; k < kMostSteps; ++k) {
    executor.poll();
    const Vector gradient = loss.gradient(), step = loss.newton_step(gradient);
    const double gain = -gradient.dot(step);
    if (!(gain > kLeastGain)) return;
    for (double stride = 1;; stride /= 2) {
      if (stride < kShortestStride) return;
      const double next = loss.move_to(parameters_ + stride * step);
      if (!(next <= value - stride * gain / 10)) continue;
      parameters_ += stride * step;
      value = next;
      break;
    }
  }
}

Matrix Calibration::log_likelihoods(const Evidence& evidence) const {
  return (parameters_[0] / units_[0] * evidence[0] + parameters_[1] / units_[1] * evidence[1])
             .colwise() +
         parameters_.tail(evidence[0].rows());
}

ClassShares class_shares(const Vector& counts, const Matrix& log_likelihoods) {
  const Vector equal = Vector::Constant(counts.size(), 1.0 / counts.size());
  const auto freedom = static_cast<double>(counts.size() - 1);
  // As James and Stein shrink: counts that differ no more than by chance tell nothing.
  const double trust = 1 - freedom / std::max(g_statistic(counts, equal), freedom);
  const Vector seeded = trust / counts.sum() * counts + (1 - trust) * equal;
  const Vector estimated = estimate_shares(log_likelihoods, seeded);
  const double surprise = (g_statistic(counts, estimated) - freedom) / std::sqrt(2 * freedom);
  constexpr double kMostSurprise = 3;  // standard deviations, for a random sample
  if (trust > 0 && surprise <= kMostSurprise) return {seeded, true};
  return {estimated, false};
}

}  // namespace graphopt::detail
