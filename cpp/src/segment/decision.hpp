// The label of each region, from strokes or from a box.
#pragma once

#include "segment/appearance.hpp"
#include "segment/connection.hpp"

namespace graphopt::detail {

/// The label that has most of the image's border.
struct Surround {
  int label = kNoLabel;
  double trust = 0;
};

struct Decision {
  RegionLabels labels;
  Matrix costs;               ///< regions by labels, for a unit of area
  int background = kNoLabel;  ///< the label that surrounds the others, if one does
  Surround surround;          ///< from strokes; a small one more would not change it
};

struct Question {
  const Regions& regions;
  const Appearance& appearance;
  Matrix strokes;           ///< regions by labels: 1 where a stroke touches
  RegionLabels seeds;       ///< the label that each region must take, if any
  const Decision* earlier;  ///< to go on from, if not null
  int labels() const { return static_cast<int>(strokes.cols()); }
};

Decision decide_from_strokes(const Question& question, Executor& executor);

/// The object is label 0.
Decision decide_from_box(const Question& question, Executor& executor);

/// The cheapest labels that obey the seeds.
RegionLabels cut_regions(const Question& question, const Matrix& costs, double smoothing,
                         Executor& executor);

/// Each region as a sample of its label, by its area.
Matrix samples_of(const Question& question, const RegionLabels& labels);

/// Probabilities, from their negative logarithms.
Matrix beliefs_of(const Matrix& costs);

/// How far the evidence for each region, and around it, is from backing its label.
Vector uncertainty_of(const Question& question, const Decision& decision);

}  // namespace graphopt::detail
