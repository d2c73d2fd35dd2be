#include "segment/decision.hpp"

#include "segment/potts.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {

RegionLabels cut_regions(const Question& question, const Matrix& costs, double smoothing,
                         Executor& executor) {
  constexpr double kAgainstSeed = 1e6;
  const Regions& regions = question.regions;
  BandEnergy energy;
  for (int region = 0; region < regions.size(); ++region) {
    const int seed = question.seeds[region];
    for (int label = 0; label < question.labels(); ++label) {
      energy.unary.push_back(seed == kNoLabel ? regions.areas[region] * costs(region, label)
                                              : kAgainstSeed * (label != seed));
    }
  }
  for (const Regions::Boundary& boundary : regions.boundaries) {
    energy.pairs.insert(energy.pairs.end(), {boundary.a, boundary.b});
    energy.weights.push_back(smoothing * boundary.length *
                             (tuning::kEdgeFloor + std::exp(-boundary.contrast)));
  }
  return minimize_potts(energy, question.labels(), executor);
}

Matrix samples_of(const Question& question, const RegionLabels& labels) {
  Matrix samples = tuning::kStrokeSample * question.strokes;
  for (int region = 0; region < samples.rows(); ++region)
    samples(region, labels[region]) += question.regions.areas[region];
  return samples;
}

Matrix beliefs_of(const Matrix& costs) {
  const Eigen::ArrayXXd odds = (-(costs.colwise() - costs.rowwise().minCoeff())).array().exp();
  return odds.colwise() / odds.rowwise().sum();
}

Vector uncertainty_of(const Question& question, const Decision& decision) {
  // The cut counts looks several times over, which would make every region seem sure.
  const Matrix beliefs = beliefs_of(decision.costs / tuning::kRegionLook);
  Vector uncertainty(beliefs.rows());
  for (int region = 0; region < beliefs.rows(); ++region) {
    const int label = decision.labels[region];
    double around = 0;
    for (const Regions::Neighbour& neighbour : question.regions.neighbours[region])
      around += 1 - beliefs(neighbour.region, label);
    const double own = 1 - beliefs(region, label);
    const double doubt = (3 * own + around) / (3.0 + length(question.regions.neighbours[region]));
    uncertainty[region] = question.seeds[region] == kNoLabel ? std::min(2 * doubt, 1.0) : 0;
  }
  return uncertainty;
}

}  // namespace graphopt::detail
