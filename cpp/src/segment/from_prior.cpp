// A superpixel pays for a label by how little of it the prior gave that label, and by how far it
// lies from where the prior has it. Appearance is learnt from the prior, and refitted between cuts.
#include "segment/decision.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {

Decision decide_from_prior(const Question& question, const Matrix& shares, double thickness,
                           Executor& executor) {
  using namespace tuning;
  constexpr int kRounds = 3;
  const Regions& regions = question.regions;
  RegionLabels labels(regions.size());
  for (int region = 0; region < regions.size(); ++region) {
    shares.row(region).maxCoeff(&labels[region]);
    if (question.seeds[region] != kNoLabel) labels[region] = question.seeds[region];
  }
  const Vector strides = for_boundaries(regions, [&](const Regions::Boundary& boundary) {
    return (regions.centres.col(boundary.a) - regions.centres.col(boundary.b)).norm() / thickness;
  });
  const Vector steps =
      path_steps(regions, beliefs_of(question.appearance.costs(samples_of(question, labels))),
                 kCorrectionTexture, kCorrectionBelief, kCorrectionLength);
  Matrix pull = -kPriorShare * (shares.array() + kPriorDoubt).log();
  executor.for_each(question.labels(), [&](Index task, int /*thread*/) {
    executor.poll();
    const auto label = static_cast<int>(task);
    pull.col(label) +=
        kPriorDistance *
        shortest_paths(regions, strides, regions_with(labels, label)).lengths.cwiseMin(kPriorReach);
    // A stroke against the prior is a correction, whose say fades along the easiest paths.
    std::vector<int> corrected;
    for (int region = 0; region < regions.size(); ++region)
      if (question.strokes(region, label) > 0 && shares(region, label) < 0.5)
        corrected.push_back(region);
    if (corrected.empty()) return;
    pull.col(label).array() -=
        kPriorCorrection *
        (-shortest_paths(regions, steps, corrected).lengths.array() / kPriorCorrectionReach).exp();
  });
  Decision decision;
  Matrix samples = (shares.array().colwise() * regions.areas.array()).matrix() +
                   kStrokeSample * question.strokes;
  for (int round = 0; round < kRounds; ++round) {
    if (round > 0) samples = samples_of(question, decision.labels);
    decision.costs = pull + kPriorLook * question.appearance.costs(samples);
    decision.labels = cut_regions(question, decision.costs, kPriorSmoothing, {}, executor);
    executor.report({"rounds", round + 1, kRounds});
  }
  return decision;
}

}  // namespace graphopt::detail
