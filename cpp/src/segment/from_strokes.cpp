// A region's cost for a label adds the negative logarithms of its appearance, of a random walk's
// probability, and of its nearness, both plain and along the easiest path. Appearance is refitted
// between cuts.
#include "segment/decision.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kStrokeRounds = 3;

Vector stroke_steps(const Regions& regions, const Matrix& beliefs) {
  using namespace tuning;
  return path_steps(regions, beliefs, kPathTexture, kPathBelief, kPathLength);
}

Surround surround_of(const Question& question) {
  const Regions& regions = question.regions;
  std::vector<int> seeded;
  for (int region = 0; region < regions.size(); ++region)
    if (question.seeds[region] != kNoLabel) seeded.push_back(region);
  const Vector steps =
      stroke_steps(regions, beliefs_of(question.appearance.costs(question.strokes)));
  const Paths paths = shortest_paths(regions, steps, seeded);
  Matrix borders = Matrix::Zero(regions.size(), question.labels());
  for (int region = 0; region < regions.size(); ++region) {
    if (paths.sources[region] >= 0)
      borders(region, question.seeds[paths.sources[region]]) = regions.borders[region];
  }
  int label = 0;
  const double share = borders.colwise().sum().maxCoeff(&label) / (borders.sum() + 1e-9);
  const double trust = std::clamp((share - 0.55) / 0.2, 0.0, 1.0);
  return {trust > 0 ? label : kNoLabel, trust, trust * borders.col(label)};
}

/// Geodesic star convexity (Gulshan et al., 2010), as a price rather than a rule.
std::vector<double> star_costs(const Regions& regions, const Paths& paths, int object,
                               double cost) {
  std::vector<double> one_way;
  for (const Regions::Boundary& boundary : regions.boundaries) {
    const double a_hangs = cost * (paths.previous[boundary.a] == boundary.b);
    const double b_hangs = cost * (paths.previous[boundary.b] == boundary.a);
    one_way.insert(one_way.end(), {object ? b_hangs : a_hangs, object ? a_hangs : b_hangs});
  }
  return one_way;
}

struct Pull {
  Matrix costs;
  std::vector<double> one_way;
};

Matrix walk_costs(const Question& question, const Surround& surround, const Matrix& beliefs,
                  Executor& executor) {
  using namespace tuning;
  const Vector weights = walk_weights(question.regions, beliefs, kWalkContrast, kWalkBelief);
  const Matrix walk =
      walk_probabilities(question.regions, weights, question.seeds, question.labels(),
                         surround.label, kBorderPull / 10 * surround.border, executor);
  return -kWalkWeight * (walk.array() + 0.01).log();
}

/// What being background costs a region, for how hard it is to reach from the known background.
Vector depth_costs(const Question& question, const Surround& surround, const Vector& steps) {
  std::vector<int> known = regions_with(question.seeds, surround.label);
  for (int region = 0; region < question.regions.size(); ++region)
    if (surround.border[region] > 0) known.push_back(region);
  const Eigen::ArrayXd depth = shortest_paths(question.regions, steps, known).lengths;
  return surround.trust *
         (tuning::kObjectBonus - 1 +
          tuning::kBorderDepth * (depth / (depth.mean() + 1e-9) + 0.3).min(4.0).log());
}

Pull pull_of_strokes(const Question& question, const Surround& surround, const Matrix& look,
                     Executor& executor) {
  using namespace tuning;
  const Regions& regions = question.regions;
  const Matrix beliefs = beliefs_of(look);
  const Vector steps = stroke_steps(regions, beliefs);
  const Vector strides =
      for_boundaries(regions, [](const Regions::Boundary& boundary) { return boundary.distance; });
  Pull pull{Matrix(regions.size(), question.labels()), {}};
  Matrix walk;
  executor.for_each(1 + question.labels(), [&](Index task, int /*thread*/) {
    executor.poll();
    if (task == 0) {
      walk = walk_costs(question, surround, beliefs, executor);
      return;
    }
    const int label = static_cast<int>(task) - 1;
    const std::vector<int> drawn = regions_with(question.seeds, label);
    const Paths paths = shortest_paths(regions, steps, drawn);
    pull.costs.col(label) =
        kPathWeight * (paths.lengths.array() + 1).log() +
        kNearnessWeight *
            (shortest_paths(regions, strides, drawn).lengths.array() + kNearness).log();
    if (label == surround.label) pull.costs.col(label) += depth_costs(question, surround, steps);
    if (question.labels() == 2 && surround.label == 1 - label)
      pull.one_way = star_costs(regions, paths, label, kStarPenalty * surround.trust);
  });
  pull.costs += walk;
  return pull;
}

/// Where every label's looks are unmistakable, as in many scientific images, they should outweigh
/// distance, so that a long object is followed to its end.
double weight_of_looks(const Regions& regions, const Matrix& look) {
  const Matrix beliefs = beliefs_of(look);
  Eigen::ArrayXd doubt = Eigen::ArrayXd::Zero(look.cols()), area = doubt + 1e-9;
  for (int region = 0; region < regions.size(); ++region) {
    Index label = 0;
    const double belief = beliefs.row(region).maxCoeff(&label);
    doubt[label] += regions.areas[region] * (1 - belief);
    area[label] += regions.areas[region];
  }
  const double worst = (doubt / area).maxCoeff();
  return std::clamp(std::pow(tuning::kOrdinaryDoubt / worst, 2), 1.0, tuning::kMostClarity);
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

std::vector<int> count_lookalikes(const Question& question, const Matrix& look,
                                  const RegionLabels& labels) {
  constexpr double kJustLike = 0.9;
  const Matrix beliefs = beliefs_of(look);
  RegionLabels likest(labels.size());
  for (int region = 0; region < length(labels); ++region)
    if (beliefs.row(region).maxCoeff(&likest[region]) < kJustLike ||
        likest[region] == labels[region])
      likest[region] = kNoLabel;
  const std::vector<int> parts = parts_of(question.regions, likest);
  std::vector<int> counts(question.labels());
  for (int region = 0; region < length(labels); ++region)
    if (parts[region] == region && likest[region] != kNoLabel) ++counts[likest[region]];
  return counts;
}

}  // namespace

Decision decide_from_strokes(const Question& question, Executor& executor) {
  using namespace tuning;
  const Decision* earlier = question.earlier;
  const Surround surround = earlier ? earlier->surround : surround_of(question);
  Matrix samples = question.strokes;
  if (surround.label != kNoLabel) samples.col(surround.label) += kBorderSample * surround.border;
  const Matrix look = question.appearance.costs(samples, surround.label);
  const Pull pull = pull_of_strokes(question, surround, look, executor);

  const double clarity = weight_of_looks(question.regions, look);
  const Matrix strangeness =
      (surround.trust * kStrangeWeight + (1 - surround.trust) * kOpenStrangeWeight) *
      question.appearance.strangeness(question.strokes);

  Decision decision{{}, {}, surround.label, {}, surround, {}};
  const int rounds = kStrokeRounds - (earlier != nullptr);
  for (int round = 0; round < rounds; ++round) {
    decision.costs =
        pull.costs + clarity * (round == 0 ? kFirstLook : kStrokeLook) * look + strangeness;
    if (round > 0) {
      // The earlier answer has a third of the say: more resists a correction, and less loses work.
      samples = samples_of(question, decision.labels);
      if (earlier != nullptr) samples += samples_of(question, earlier->labels) / 2;
      decision.costs +=
          std::sqrt(clarity) * kLaterLook * question.appearance.costs(samples, surround.label);
    }
    decision.labels =
        cut_regions(question, decision.costs, kStrokeSmoothing, pull.one_way, executor);
    if (surround.label != kNoLabel) drop_strays(question, surround.label, decision.labels);
    executor.report({"rounds", round + 1, rounds});
  }
  decision.lookalikes = count_lookalikes(question, look, decision.labels);
  return decision;
}

}  // namespace graphopt::detail
