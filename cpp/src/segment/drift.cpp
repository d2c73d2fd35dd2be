#include "segment/drift.hpp"

#include <Eigen/Cholesky>

#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

/// The monomials of position, up to the second degree, without the constant.
class Monomials {
 public:
  using Terms = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 9, 1>;

  Monomials(const Raster& raster, const Eigen::Array3d& origin) : origin_(origin) {
    for (int axis = 0; axis < 3; ++axis) {
      scale_[axis] = raster.spacing[axis];
      if (raster.shape[axis] > 1) axes_.push_back(axis);
    }
    scale_ /= (scale_ * position(raster.shape)).maxCoeff();
  }

  static Eigen::Array3d position(const Place& at) {
    return Eigen::Array<Index, 3, 1>(at[0], at[1], at[2]).cast<double>();
  }

  Index size() const { return length(axes_) * (length(axes_) + 3) / 2; }

  /// The image's longest side is 1.
  Eigen::Array3d scaled(const Place& at) const { return (position(at) - origin_) * scale_; }

  Terms operator()(const Place& at) const {
    const Eigen::Array3d x = scaled(at);
    Terms terms(size());
    for (Index a = 0, k = 0; a < length(axes_); ++a) {
      terms[k++] = x[axes_[a]];
      for (Index b = 0; b <= a; ++b) terms[k++] = x[axes_[a]] * x[axes_[b]];
    }
    return terms;
  }

 private:
  Eigen::Array3d origin_, scale_;
  std::vector<int> axes_;
};

Eigen::Array3d centre_of(const Raster& raster, const Examples& examples) {
  Eigen::Array3d sum = Eigen::Array3d::Zero();
  double count = 0;
  for (const std::vector<int>& pixels : examples) {
    for (const int pixel : pixels) sum += Monomials::position(raster.place(pixel));
    count += length(pixels);
  }
  return sum / count;
}

/// Features are (1 + gain) times their true values, plus an offset.
class Drift {
 public:
  Drift(const Raster& raster, const Examples& examples)
      : raster_(raster),
        examples_(examples),
        monomials_(raster, centre_of(raster, examples)),
        coefficients_(Matrix::Zero(monomials_.size(), 1 + raster.depth)) {}

  void fit(Executor& executor) {
    const Vector floor = variance_floor(raster_);
    const std::vector<Probe> probes = spread_probes();
    // Far from the strokes the classes can be told apart only once the drift so far is known.
    double reach = tuning::kFirstReach;
    for (int round = 0; round < tuning::kDriftRounds; ++round, reach *= tuning::kReachGrowth) {
      executor.poll();
      std::vector<Matrix> samples = features_at(raster_, examples_);
      for (Index label = 0; label < length(samples); ++label) {
        for (Index k = 0; k < samples[label].cols(); ++k)
          samples[label].col(k) = corrected(examples_[label][k]).cast<double>();
      }
      refit(Mixture(samples, floor), probes, reach);
    }
  }

  using Features = Eigen::Matrix<float, Eigen::Dynamic, 1, 0, Mixture::kMostFeatures, 1>;

  Features corrected(Index pixel) const {
    return corrected(pixel, monomials_(raster_.place(pixel)));
  }

  Features corrected(Index pixel, const Monomials::Terms& terms) const {
    constexpr double kLeastGain = 0.25;
    const double gain = std::max(1 + coefficients_.col(0).dot(terms), kLeastGain);
    Features features(raster_.depth);
    for (int c = 0; c < raster_.depth; ++c)
      features[c] =
          static_cast<float>((raster_.at(pixel)[c] - coefficients_.col(1 + c).dot(terms)) / gain);
    return features;
  }

 private:
  struct Probe {
    Index pixel;
    Monomials::Terms terms;
    double distance;  // from the nearest example
  };

  std::vector<Probe> spread_probes() const {
    constexpr Index kProbes = 8000, kAnchors = 64;
    std::vector<Eigen::Array3d> anchors;
    for (const std::vector<int>& pixels : examples_) {
      for (Index k = 0; k < length(pixels); k += length(pixels) / kAnchors + 1)
        anchors.push_back(monomials_.scaled(raster_.place(pixels[k])));
    }
    std::vector<Probe> probes;
    for (const Index pixel : scattered_pixels(raster_, kProbes)) {
      const Place at = raster_.place(pixel);
      const Eigen::Array3d x = monomials_.scaled(at);
      double square = kInfinity;
      for (const Eigen::Array3d& anchor : anchors)
        square = std::min(square, (anchor - x).square().sum());
      probes.push_back({pixel, monomials_(at), std::sqrt(square)});
    }
    return probes;
  }

  /// Least squares, with less weight for pixels that look like no class. A constant term takes up
  /// whatever the strokes and the whole image differ by, and is then dropped.
  void refit(const Mixture& mixture, const std::vector<Probe>& probes, double reach) {
    const Index terms = monomials_.size() + 1, depth = raster_.depth;
    Matrix normal = Matrix::Zero(terms * (1 + depth), terms * (1 + depth));
    Vector right = Vector::Zero(normal.rows()), expected, basis = Vector::Ones(terms);
    Matrix outer(terms, terms);
    double total = 1e-9;
    for (const Probe& probe : probes) {
      if (probe.distance > reach) continue;
      const double square = mixture.expect(corrected(probe.pixel, probe.terms).data(), expected);
      const double weight = 1 / (1 + square / (tuning::kDriftTolerance * depth));
      basis.head(terms - 1) = probe.terms;
      outer.noalias() = weight * basis.lazyProduct(basis.transpose());
      normal.topLeftCorner(terms, terms) += expected.squaredNorm() * outer;
      for (Index c = 0, first = terms; c < depth; ++c, first += terms) {
        const double residual = weight * (raster_.at(probe.pixel)[c] - expected[c]);
        normal.block(first, 0, terms, terms) += expected[c] * outer;
        normal.block(first, first, terms, terms) += outer;
        right.head(terms) += residual * expected[c] * basis;
        right.segment(first, terms) += residual * basis;
      }
      total += weight;
    }
    normal.diagonal().head(terms).array() +=
        tuning::kDriftRidge * (normal(terms - 1, terms - 1) + 1e-9);
    normal.diagonal().tail(terms * depth).array() += tuning::kDriftRidge * total;
    const Vector solution = normal.llt().solve(right);
    if (solution.allFinite())
      coefficients_ = solution.reshaped(terms, 1 + depth).topRows(terms - 1);
  }

  const Raster& raster_;
  const Examples& examples_;
  Monomials monomials_;
  Matrix coefficients_;  // a column for the gain, and one for each offset
};

}  // namespace

std::vector<Matrix> features_at(const Raster& raster, const Examples& examples) {
  std::vector<Matrix> samples;
  for (const std::vector<int>& pixels : examples) {
    samples.emplace_back(Matrix::NullaryExpr(
        raster.depth, length(pixels), [&](Index c, Index k) { return raster.at(pixels[k])[c]; }));
  }
  return samples;
}

Vector variance_floor(const Raster& raster) {
  return Vector::Constant(raster.depth,
                          tuning::kVarianceFloor * variance_of(raster) / raster.depth + 1e-10);
}

void remove_drift(Raster& raster, const Examples& examples, Executor& executor) {
  Drift drift(raster, examples);
  drift.fit(executor);
  executor.for_ranges(raster.size(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (Index pixel = begin; pixel < end; ++pixel)
      Eigen::VectorXf::Map(&raster.values[pixel * raster.depth], raster.depth) =
          drift.corrected(pixel);
  });
}

}  // namespace graphopt::detail
