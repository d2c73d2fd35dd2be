#include "segment/appearance.hpp"

#include "base/vector_kernels.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr Index kLandmarks = 256;

Eigen::MatrixXf with_unit_spread(Eigen::MatrixXf points) {
  points.colwise() -= points.rowwise().mean().eval();
  return points / (std::sqrt(points.squaredNorm() / points.cols()) + 1e-4F);
}

/// The kernel has a heavy tail, so a colour that is far from every landmark still has nearest ones.
Eigen::MatrixXf shares_of(const Eigen::MatrixXf& points) {
  const Index size = points.cols(), count = std::min(kLandmarks, size);
  Eigen::MatrixXf landmarks(count, points.rows()), shares(count, size);
  for (Index k = 0; k < count; ++k) landmarks.row(k) = points.col((2 * k + 1) * size / (2 * count));
  for (Index region = 0; region < size; ++region) {
    auto share = shares.col(region).array();
    share.setConstant(static_cast<float>(tuning::kBandwidth));
    for (Index c = 0; c < points.rows(); ++c)
      share += (landmarks.col(c).array() - points(c, region)).square();
    share = (share.minCoeff() / share).max(1e-3F).square().square();
    share /= share.sum();
  }
  return shares;
}

}  // namespace

Appearance::Appearance(const Regions& regions) {
  const Index depth = regions.colours.rows();
  Eigen::MatrixXf points(depth + 1, regions.size());
  points.topRows(depth) = colours_ = with_unit_spread(regions.colours);
  const double faint = 0.3 * regions.roughness.mean() + 1e-4;
  points.row(depth) = (tuning::kTexture * (regions.roughness.array() + faint).log()).cast<float>();
  shares_ = shares_of(points);
  use_ = shares_.rowwise().sum();
}

Matrix Appearance::costs(const Matrix& samples) const {
  Eigen::ArrayXXf density(samples.rows(), samples.cols());
  const VectorKernels<float>& kernels = vector_kernels<float>();
  const auto landmarks = static_cast<int>(shares_.rows());
  for (Index label = 0; label < samples.cols(); ++label) {
    Eigen::VectorXf histogram = Eigen::VectorXf::Zero(landmarks);
    for (Index region = 0; region < samples.rows(); ++region) {
      if (const auto weight = static_cast<float>(samples(region, label)); weight != 0)
        kernels.add_scaled(landmarks, weight, &shares_(0, region), histogram.data());
    }
    histogram = histogram.cwiseQuotient(use_) / (histogram.sum() + 1e-20F);
    density.col(label).setConstant(static_cast<float>(tuning::kUnseen / samples.rows()));
    for (Index region = 0; region < samples.rows(); ++region)
      density(region, label) += kernels.dot(landmarks, &shares_(0, region), histogram.data());
  }
  density.colwise() /= density.rowwise().sum().eval();
  return -(density + static_cast<float>(tuning::kDoubt)).log().cast<double>();
}

Matrix Appearance::strangeness(const Matrix& strokes) const {
  Eigen::ArrayXXd squares(strokes.rows(), strokes.cols());
  for (Index label = 0; label < strokes.cols(); ++label) {
    const Eigen::VectorXf weights =
        strokes.col(label).cast<float>() / (strokes.col(label).sum() + 1e-20);
    const Eigen::VectorXf mean = colours_ * weights;
    const Eigen::VectorXf own = (colours_.colwise() - mean).colwise().squaredNorm();
    squares.col(label) = own.cast<double>() / (own.dot(weights) + tuning::kLeastSpread);
  }
  const Eigen::ArrayXXd logs = (squares + 1).log();
  return (logs.colwise() - logs.rowwise().minCoeff() - 1).max(0.0);
}

}  // namespace graphopt::detail
