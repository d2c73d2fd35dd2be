// Labels an image from a few strokes, a box or a rough answer.
//
// A seed is 0 for an unlabelled pixel, or a label from 1 up. Seeds are always obeyed.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "graphopt/base/image.hpp"

namespace graphopt {

/// Pixels from `begin` up to `end`. As in Grid, the leading entries are idle: 0 and 1.
struct PixelBox {
  Grid::Triple begin{0, 0, 0};
  Grid::Triple end{1, 1, 1};
};

enum class SegmentMode {
  kObjects,    ///< each label is an object, or a few, near its strokes
  kTissue,     ///< each label is a class, which may occur anywhere
  kInstances,  ///< each label is one of very many objects, apart from one for any background
  kAuto,       ///< whichever of those the seeds call for
};

/// From this many labels on, kAuto takes a dot for each as kInstances.
constexpr int kManyObjects = 12;

enum class SegmentFeatures {
  kSuperpixels,  ///< their colour and roughness
  kColour,       ///< of each pixel
  kTexture,
  kRidges,  ///< for vessels, membranes and walls
};

/// In the prior of kInstances: some object, but it does not say which.
constexpr int kAnyObject = -1;

struct SegmentOptions {
  /// Around one object, which is label 1. All else is label 2, and seeds may be only those two.
  std::optional<PixelBox> box;
  /// If not null, pixels where it is 0 are left out: their values are not read, and their label
  /// is 0.
  ArrayView<std::uint8_t> mask = {};
  SegmentMode mode = SegmentMode::kAuto;  ///< a box implies kObjects
  /// If not null, a rough label for each pixel, or 0 for no opinion. Seeds may then be null.
  ArrayView<int> prior = {};
  ArrayView<float> prior_confidence = {};  ///< that label's probability; null means 1
  /// The log-odds that the prior's label gains with each pixel from its outline. Infinity keeps it
  /// as it is, and NaN learns it for each outline from the image.
  double prior_weight = std::numeric_limits<double>::quiet_NaN();
  /// For kInstances: the background's label, or 0 for none. By default that is found out.
  std::optional<int> background = {};
};

/// What a segmentation found out, or was told.
struct SegmentChoices {
  SegmentMode mode = SegmentMode::kObjects;
  SegmentFeatures features = SegmentFeatures::kColour;
  double blur = 0;  ///< in pixels, for kTissue and kInstances
  /// For kInstances: its label, or 0 for none. One that has no seed comes after the seeds' labels.
  int background = 0;
  double prior_weight = std::numeric_limits<double>::quiet_NaN();  ///< on average, with a prior
};

/// The sum of unary(i, label of pixels[i]), and of the weights of the pairs whose labels differ.
/// Pixels that are not listed were held fixed, and their pull is part of `unary`.
struct BandEnergy {
  std::vector<int> pixels;
  std::vector<double> unary;  ///< pixels by labels; for kInstances, by object and background
  std::vector<int> pairs;     ///< two places in `pixels` for each weight
  std::vector<double> weights;
  double value = 0;
  bool is_minimum = true;  ///< if not, as with three labels, no expansion move can lower it
};

struct CutOut {
  std::vector<int> labels;
  std::vector<float> uncertainty;  ///< from 0, as at a seed, to 1
  BandEnergy energy;               ///< of the last cut
  SegmentChoices choices = {};
};

/// Keeps what it has learnt of an image between strokes. Use it from one thread at a time.
class Segmenter {
 public:
  /// The image, the mask and the prior are not needed afterwards.
  explicit Segmenter(const Image& image, const SegmentOptions& options = {},
                     const Control& control = {});
  Segmenter(Segmenter&&) noexcept;
  Segmenter& operator=(Segmenter&&) noexcept;
  ~Segmenter();

  /// `seeds` holds all the strokes so far, and with a box may be null. If a few were only added,
  /// kObjects goes on from its last answer. Otherwise, or after an exception, it answers as
  /// segment().
  CutOut update(const ArrayView<int>& seeds, const Control& control = {});

 private:
  class State;
  std::unique_ptr<State> state_;
};

CutOut segment(const Image& image, const ArrayView<int>& seeds, const SegmentOptions& options = {},
               const Control& control = {});

}  // namespace graphopt
