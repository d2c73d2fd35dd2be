// A region's cost for a label adds the negative logarithms of its appearance and of its nearness,
// both plain and along the easiest path. Appearance is refitted between cuts.
#include "segment/decision.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kStrokeRounds = 3;

Surround surround_of(const Question& question, const Vector& steps) {
  const Regions& regions = question.regions;
  std::vector<int> seeded;
  for (int region = 0; region < regions.size(); ++region)
    if (question.seeds[region] != kNoLabel) seeded.push_back(region);
  const Paths paths = shortest_paths(regions, steps, seeded);
  Vector borders = Vector::Zero(question.labels());
  for (int region = 0; region < regions.size(); ++region) {
    if (paths.sources[region] >= 0)
      borders[question.seeds[paths.sources[region]]] += regions.borders[region];
  }
  int label = 0;
  const double share = borders.maxCoeff(&label) / (borders.sum() + 1e-9);
  const double trust = std::clamp((share - 0.55) / 0.2, 0.0, 1.0);
  return {trust > 0 ? label : kNoLabel, trust};
}

Matrix distance_costs(const Question& question, const Surround& surround, const Vector& steps,
                      Executor& executor) {
  using namespace tuning;
  const Regions& regions = question.regions;
  const Vector strides =
      for_boundaries(regions, [](const Regions::Boundary& boundary) { return boundary.distance; });
  // A dab says that the looks misled there, so it spreads by connection.
  const double path_weight = question.earlier != nullptr ? 2 : 1;
  Matrix costs(regions.size(), question.labels());
  executor.for_each(question.labels(), [&](Index label, int /*thread*/) {
    executor.poll();
    const std::vector<int> drawn = regions_with(question.seeds, static_cast<int>(label));
    costs.col(label) =
        path_weight * (shortest_paths(regions, steps, drawn).lengths.array() + 1).log() +
        kNearnessWeight *
            (shortest_paths(regions, strides, drawn).lengths.array() + kNearness).log() -
        (label == surround.label ? kObjectToll * surround.trust : 0);
  });
  return costs;
}

/// A part of an object that touches no stroke of its own goes to the background. Parts that a mask
/// cuts off from every stroke keep the label that they look like.
void drop_strays(const Question& question, int background, RegionLabels& labels) {
  const Regions& regions = question.regions;
  const std::vector<int> parts = parts_of(regions, labels);
  const std::vector<int> islands = parts_of(regions, RegionLabels(regions.size()));
  std::vector<bool> is_held(regions.size()), has_stroke(regions.size());
  for (int region = 0; region < regions.size(); ++region) {
    if (question.strokes(region, labels[region]) > 0)
      is_held[parts[region]] = has_stroke[islands[region]] = true;
  }
  for (int region = 0; region < regions.size(); ++region)
    if (!is_held[parts[region]] && has_stroke[islands[region]]) labels[region] = background;
}

}  // namespace

Decision decide_from_strokes(const Question& question, Executor& executor) {
  using namespace tuning;
  const Decision* earlier = question.earlier;
  const Vector steps =
      path_steps(question.regions, beliefs_of(question.appearance.costs(question.strokes)));
  const Surround surround = earlier ? earlier->surround : surround_of(question, steps);
  // An object that a background surrounds may have unlike parts, which belong together.
  const Matrix first_costs = distance_costs(question, surround, steps, executor) +
                             (1 + (1 - surround.trust) * kStrangeWeight) *
                                 question.appearance.strangeness(question.strokes);

  Decision decision{{}, {}, surround.label, surround};
  const int rounds = kStrokeRounds - (earlier != nullptr);
  for (int round = 0; round < rounds; ++round) {
    decision.costs = first_costs;
    if (round > 0) {
      // The earlier answer has half the say, or a correction would undo work elsewhere.
      Matrix samples = samples_of(question, decision.labels);
      if (earlier != nullptr) samples += samples_of(question, earlier->labels);
      decision.costs += kRegionLook * question.appearance.costs(samples);
    }
    decision.labels = cut_regions(question, decision.costs, kOutlineCost, executor);
    if (surround.label != kNoLabel) drop_strays(question, surround.label, decision.labels);
    executor.report({"rounds", round + 1, rounds});
  }
  return decision;
}

}  // namespace graphopt::detail
