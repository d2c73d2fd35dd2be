// In each slice, a pixel's cost for a label adds the logarithm of its distance from that label's
// strokes there, its unlikeness to them, and a charge for leaving the whole volume's answer.
#include "graphopt/base/matrix.hpp"
#include "segment/filters.hpp"
#include "segment/modes.hpp"
#include "segment/pixel_cut.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

using SliceCounts = Eigen::ArrayXXi;  // slices by labels

/// Each label's density at each pixel's features, from a sample of its strokes.
Eigen::ArrayXXf likenesses(const Raster& slice, const std::vector<int>& seeds, int n_labels,
                           double variance) {
  constexpr Index kMostSamples = 48;  // more would barely change the density
  const Eigen::Map<const Eigen::ArrayXXf> features(slice.values.data(), slice.depth, slice.size());
  const Eigen::ArrayXXf columns = features.transpose();
  const auto rate = static_cast<float>(1 / (2 * tuning::kSliceBandwidth * variance));
  std::vector<std::vector<int>> drawn(n_labels);
  for (int pixel = 0; pixel < slice.size(); ++pixel)
    if (seeds[pixel] > 0) drawn[seeds[pixel] - 1].push_back(pixel);
  Eigen::ArrayXXf densities = Eigen::ArrayXXf::Zero(slice.size(), n_labels);
  Eigen::ArrayXf squares(slice.size());
  for (int label = 0; label < n_labels; ++label) {
    std::vector<int>& pixels = drawn[label];
    std::stable_sort(pixels.begin(), pixels.end(), [&](int a, int b) {
      return features(slice.depth - 1, a) < features(slice.depth - 1, b);
    });
    const Index count = std::min(length(pixels), kMostSamples);
    for (Index k = 0; k < count; ++k) {
      const int sample = pixels[(2 * k + 1) * length(pixels) / (2 * count)];
      squares.setZero();
      for (int c = 0; c < slice.depth; ++c)
        squares += (columns.col(c) - features(c, sample)).square();
      densities.col(label) += (-rate * squares).max(-30.0F).exp() / static_cast<float>(count);
    }
  }
  return densities;
}

class SliceRevision {
 public:
  SliceRevision(const Raster& image, const std::vector<Mark>& marks, int n_labels, int background,
                int axis, CutOut& result, Executor& executor)
      : image_(image),
        seeds_(painted(marks, image.size())),
        n_labels_(n_labels),
        background_(background),
        axis_(axis),
        result_(result),
        executor_(executor),
        drawn_(SliceCounts::Zero(image.shape[axis], n_labels)),
        found_(drawn_),
        window_{image.shape, {}} {
    for_pixels(image.shape, executor, [&](const Place& at, Index pixel) {
      const int label = result.labels[pixel] - 1;
      if (label < 0) return;
      found_(at[axis], label) = 1;
      drawn_(at[axis], label) |= seeds_[pixel] != 0 ? 1 : 0;
      if (label != background) cover(window_, {at, at + Place{1, 1, 1}});
    });
    // A label that is drawn in most of its slices is absent from a drawn slice that lacks it.
    is_complete_ = drawn_.colwise().sum().cast<double>() >=
                   tuning::kDrawnShare * found_.colwise().sum().cast<double>();
  }

  void run() {
    if (window_.end[2] == 0 || is_complete_.count() < 2) return;
    constexpr double kMargin = 0.35;
    window_ = widened(window_, kMargin, image_.shape);
    const double variance = variance_of(cropped(image_, window_, executor_)) + 1e-12;
    std::vector<BandEnergy> energies(image_.shape[axis_]);
    executor_.for_each(length(energies), [&](Index slice, int /*thread*/) {
      Executor alone = executor_.serial();
      if ((drawn_.row(slice) > 0 && is_complete_).count() >= 2)
        energies[slice] = revise(slice, variance, alone);
    });
    BandEnergy& all = result_.energy = {};
    for (const BandEnergy& own : energies) {
      for (const int end : own.pairs)
        all.pairs.push_back(end + static_cast<int>(all.pixels.size()));
      all.pixels.insert(all.pixels.end(), own.pixels.begin(), own.pixels.end());
      all.unary.insert(all.unary.end(), own.unary.begin(), own.unary.end());
      all.weights.insert(all.weights.end(), own.weights.begin(), own.weights.end());
      all.value += own.value;
      all.is_minimum &= own.is_minimum;
    }
  }

 private:
  BandEnergy revise(Index slice, double variance, Executor& executor) {
    PixelBox box = window_;
    box.begin[axis_] = slice;
    box.end[axis_] = slice + 1;
    const Raster plane = cropped(image_, box, executor);
    std::vector<int> pixels, seeds, votes;
    for_pixels_in(box, image_.shape, executor, [&](const Place& /*at*/, Index pixel) {
      pixels.push_back(static_cast<int>(pixel));
      seeds.push_back(seeds_[pixel]);
      votes.push_back(result_.labels[pixel]);
    });
    // A label without strokes here keeps what it has, if it may be here at all.
    std::vector<int> fixed = seeds;
    std::vector<std::uint8_t> is_drawn(n_labels_ + 1);
    for (const int seed : seeds) is_drawn[seed] = 1;
    if (background_ >= 0 && is_drawn[background_ + 1] == 0) return {};
    for (Index k = 0; k < plane.size(); ++k) {
      if (votes[k] > 0 && is_drawn[votes[k]] == 0 &&
          (!is_complete_[votes[k] - 1] || drawn_(slice, votes[k] - 1) > 0))
        fixed[k] = votes[k];
    }
    const Eigen::ArrayXXf costs = costs_in(plane, seeds, votes, is_drawn, variance, executor);
    const auto read = [&](const Place& /*at*/, Index pixel, float* own) {
      Eigen::ArrayXf::Map(own, n_labels_) = costs.col(pixel);
    };
    CutOut cut = cut_pixels(
        plane, {n_labels_, read, tuning::kSliceSmoothing, tuning::kBandContrast / plane.noise},
        fixed, executor);
    for (Index k = 0; k < plane.size(); ++k) {
      result_.labels[pixels[k]] = cut.labels[k];
      result_.uncertainty[pixels[k]] = cut.uncertainty[k];
    }
    for (int& pixel : cut.energy.pixels) pixel = pixels[pixel];
    return std::move(cut.energy);
  }

  /// Labels by pixels.
  Eigen::ArrayXXf costs_in(const Raster& plane, const std::vector<int>& seeds,
                           const std::vector<int>& votes, const std::vector<std::uint8_t>& is_drawn,
                           double variance, Executor& executor) const {
    using namespace tuning;
    constexpr float kAbsent = 100, kUnseenDensity = 1e-3F;
    Eigen::ArrayXXf looks = likenesses(plane, seeds, n_labels_, variance) + kUnseenDensity;
    looks.colwise() /= looks.rowwise().sum().eval();
    Eigen::ArrayXXf far = Eigen::ArrayXXf::Constant(plane.size(), n_labels_, kAbsent);
    for (int label = 0; label < n_labels_; ++label) {
      if (is_drawn[label + 1] == 0) continue;
      std::vector<std::uint8_t> is_source(seeds.size());
      for (Index k = 0; k < plane.size(); ++k) is_source[k] = seeds[k] == label + 1 ? 1 : 0;
      const std::vector<float> distances = distances_to(plane, is_source, executor);
      far.col(label) =
          float(kSliceNearness) * (Eigen::ArrayXf::Map(distances.data(), plane.size()) + 2).log() -
          float(kSliceSurround * (label == background_));
    }
    // However near the strokes are, they do not outweigh both appearance and the volume.
    far = (far.colwise() - far.rowwise().minCoeff()).min(float(kMostNearness)).eval();
    std::vector<float> values(plane.size() * n_labels_);
    Eigen::Map<Eigen::ArrayXXf> costs(values.data(), n_labels_, plane.size());
    costs = (far - float(kSliceLook) * (looks + float(kSliceDoubt)).log()).transpose();
    for (Index k = 0; k < plane.size(); ++k)
      if (votes[k] > 0) costs(votes[k] - 1, k) -= float(kSliceVote);
    for (int label = 0; label < n_labels_; ++label)
      if (is_drawn[label + 1] == 0) costs.row(label) = kAbsent;
    gaussian_blur(plane, n_labels_, 1, values, executor);
    return Eigen::ArrayXXf::Map(values.data(), n_labels_, plane.size());
  }

  const Raster& image_;
  std::vector<int> seeds_;
  int n_labels_, background_, axis_;
  CutOut& result_;
  Executor& executor_;
  SliceCounts drawn_, found_;
  Eigen::Array<bool, 1, Eigen::Dynamic> is_complete_;
  PixelBox window_;
};

}  // namespace

void revise_thick_slices(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                         int background, CutOut& result, Executor& executor) {
  constexpr double kThick = 2.5;
  constexpr int kMostLabels = 32;  // each costs a few passes over each slice
  const auto axis = static_cast<int>(std::max_element(image.spacing.begin(), image.spacing.end()) -
                                     image.spacing.begin());
  if (image.axes() == 3 && image.spacing[axis] >= kThick && n_labels <= kMostLabels)
    SliceRevision(image, marks, n_labels, background, axis, result, executor).run();
}

}  // namespace graphopt::detail
