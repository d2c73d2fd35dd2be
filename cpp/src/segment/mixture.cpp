#include "segment/mixture.hpp"

#include <Eigen/Cholesky>
#include <numeric>

#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kSamplesPerComponent = 12, kMixtureRounds = 10;

Matrix scatter_about(const Matrix& samples, const Vector& centre, const Vector& weights) {
  const Matrix offsets = samples.colwise() - centre;
  return (offsets * weights.asDiagonal()).lazyProduct(offsets.transpose());
}

}  // namespace

Mixture::Mixture(const std::vector<Matrix>& samples, const Vector& floor, int most_components) {
  Matrix covariance = floor.asDiagonal();
  for (const Matrix& own : samples) {
    if (own.cols() == 0) continue;
    covariance += scatter_about(own, own.rowwise().mean(),
                                Vector::Constant(own.cols(), 1.0 / (own.cols() * length(samples))));
  }
  means_.resize(floor.size(), 0);
  whiten(covariance);
  start(samples, most_components);
  whiten(covariance);
  for (int round = 0; round < kMixtureRounds && most_components > 1; ++round) step(samples, floor);
}

/// Each new component starts at the sample that is farthest from the others, so that a rare look
/// gets one.
void Mixture::start(const std::vector<Matrix>& samples, int most_components) {
  std::vector<float> weights;
  for (const Matrix& own : samples) {
    const Index count =
        own.cols() == 0 ? 0
                        : std::clamp<Index>(own.cols() / kSamplesPerComponent, 1, most_components);
    means_.conservativeResize(Eigen::NoChange, starts_.back() + count);
    Eigen::RowVectorXd squares = Eigen::RowVectorXd::Constant(own.cols(), kInfinity);
    for (Index k = 0; k < count; ++k) {
      Index farthest = 0;
      squares.maxCoeff(&farthest);
      const Vector mean = k == 0 ? Vector(own.rowwise().mean()) : Vector(own.col(farthest));
      means_.col(starts_.back() + k) = mean;
      squares = squares.cwiseMin(
          whitener_.cast<double>().lazyProduct(own.colwise() - mean).colwise().squaredNorm());
      weights.push_back(-std::log(static_cast<float>(count)));
    }
    starts_.push_back(means_.cols());
  }
  log_weights_ = Eigen::VectorXf::Map(weights.data(), length(weights));
}

void Mixture::step(const std::vector<Matrix>& samples, const Vector& floor) {
  Matrix covariance = floor.asDiagonal();
  for (Index label = 0; label < length(samples); ++label) {
    const Matrix& own = samples[label];
    const Index first = starts_[label], count = starts_[label + 1] - first;
    if (count == 0) continue;
    const Matrix points = whitener_.cast<double>().lazyProduct(own);
    Eigen::ArrayXXd shares(own.cols(), count);
    for (Index k = 0; k < count; ++k) {
      shares.col(k) =
          log_weights_[first + k] - (points.colwise() - centres_.col(first + k).cast<double>())
                                            .colwise()
                                            .squaredNorm()
                                            .array()
                                            .transpose() /
                                        2;
    }
    shares = (shares.colwise() - shares.rowwise().maxCoeff()).max(-30.0).exp().eval();
    shares.colwise() /= (shares.rowwise().sum() * own.cols()).eval();
    for (Index k = 0; k < count; ++k) {
      const double weight = shares.col(k).sum();
      means_.col(first + k) = own * shares.col(k).matrix() / weight;
      log_weights_[first + k] = static_cast<float>(std::log(weight));
      covariance += scatter_about(own, means_.col(first + k), shares.col(k)) / length(samples);
    }
  }
  whiten(covariance);
}

void Mixture::whiten(const Matrix& covariance) {
  const Matrix inverse_root =
      covariance.llt().matrixL().solve(Matrix::Identity(covariance.rows(), covariance.cols()));
  whitener_ = inverse_root.cast<float>();
  centres_ = inverse_root.lazyProduct(means_).cast<float>();
}

Mixture::Point Mixture::whitened(const float* features) const {
  Point point(whitener_.rows());
  for (Index i = 0; i < point.size(); ++i) {
    point[i] = 0;
    for (Index j = 0; j <= i; ++j) point[i] += whitener_(i, j) * features[j];
  }
  return point;
}

/// The likeliest component stands for its class, which spares every exponential.
void Mixture::costs(const float* features, float* out) const {
  constexpr float kAbsent = 1e30F;
  const Point point = whitened(features);
  const Index classes = length(starts_) - 1, depth = point.size();
  float least = kAbsent;
  for (Index label = 0; label < classes; ++label) {
    float cost = kAbsent;
    for (Index k = starts_[label]; k < starts_[label + 1]; ++k) {
      float square = 0;
      for (Index c = 0; c < depth; ++c)
        square += (point[c] - centres_(c, k)) * (point[c] - centres_(c, k));
      cost = std::min(cost, square / 2 - log_weights_[k]);
    }
    least = std::min(least, out[label] = cost);
  }
  // As under Student's t, a pixel that is far from every class says little.
  const auto freedom = static_cast<float>(tuning::kTailFreedom);
  const float trust = std::min((freedom + depth) / (freedom + 2 * least), 1.0F);
  for (Index label = 0; label < classes; ++label) out[label] = (out[label] - least) * trust;
}

double Mixture::expect(const float* features, Vector& mean) const {
  const Eigen::ArrayXf squares = (centres_.colwise() - whitened(features)).colwise().squaredNorm();
  const Eigen::ArrayXf logs = log_weights_.array() - squares / 2;
  const Vector shares = (logs - logs.maxCoeff()).max(-30.0F).exp().cast<double>();
  mean = means_.lazyProduct(shares) / shares.sum();
  return squares.minCoeff();
}

double Mixture::error_on(const std::vector<Matrix>& samples) const {
  Eigen::ArrayXf own_costs(length(samples));
  double error = 0;
  for (Index label = 0; label < length(samples); ++label) {
    const Eigen::MatrixXf points = samples[label].cast<float>();
    for (Index k = 0; k < points.cols(); ++k) {
      costs(&points(0, k), own_costs.data());
      const Eigen::ArrayXf odds = (-own_costs).max(-30.0F).exp();
      error +=
          (1 - odds[label] / odds.sum()) / static_cast<double>(points.cols() * length(samples));
    }
  }
  return error;
}

}  // namespace graphopt::detail
