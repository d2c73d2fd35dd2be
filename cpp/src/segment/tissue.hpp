// Each label is a class of pixels, known by whichever features best predict held-out strokes.
#pragma once

#include "segment/drift.hpp"

namespace graphopt::detail {

class TissueModel {
 public:
  static constexpr int kMostClasses = 1000;

  /// The features of each pixel, at one scale.
  struct View {
    Raster raster;
    SegmentFeatures kind = SegmentFeatures::kColour;
    double sigma = 0;
    double error = 1;         ///< on held-out strokes, with the classes counted alike
    double loss = kInfinity;  ///< that, and a charge for the outlines that a blur moves
  };

  TissueModel(const Raster& image, const std::vector<Mark>& marks, int n_labels,
              Executor& executor);

  double held_out_error() const { return view_.error; }
  int label_at(Index pixel) const;
  CutOut cut(Executor& executor) const;

 private:
  void costs(Index pixel, float* out) const;
  void estimate_sizes();

  const std::vector<Mark>& marks_;
  int n_labels_;
  Examples examples_;
  View view_;
  Mixture mixture_;
  Eigen::ArrayXf rarities_;  // what each class costs for its share of the image
};

}  // namespace graphopt::detail
