// Cuts alternate with refits of appearance (Rother, Kolmogorov and Blake, 2004). A region leans to
// the object if it is central and hard to reach from outside, and all regions do while the object
// falls short of the box's sides (after Lempitsky et al., 2009).
#include <Eigen/Geometry>

#include "segment/decision.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kObject = 0, kRest = 1;
constexpr int kBoxRounds = 7;

/// Where the centres of some regions lie.
Eigen::AlignedBox3f span_of(const Regions& regions, const std::vector<int>& some) {
  Eigen::AlignedBox3f span;
  for (const int region : some) span.extend(regions.centres.col(region));
  return span;
}

/// The surroundings. If the box leaves next to none, the image's border stands in for them.
std::vector<int> surroundings_of(const Regions& regions) {
  const bool is_tight =
      50 * std::count(regions.zones.begin(), regions.zones.end(), Zone::kOutsideBox) <
      regions.size();
  std::vector<int> found;
  for (int region = 0; region < regions.size(); ++region) {
    if (regions.zones[region] == Zone::kOutsideBox || (is_tight && regions.borders[region] > 0))
      found.push_back(region);
  }
  return found;
}

/// How much more each region pays for being background, whatever it looks like.
Vector lean_to_object(const Question& question, const std::vector<int>& inside,
                      const std::vector<int>& surroundings, const Matrix& look) {
  using namespace tuning;
  const Regions& regions = question.regions;
  const Matrix beliefs = beliefs_of(look);
  const Vector steps = for_boundaries(regions, [&](const Regions::Boundary& boundary) {
    return std::max(boundary.contrast - kDepthTexture, 0.0) + kDepthLength * boundary.distance +
           kDepthBelief * std::abs(beliefs(boundary.a, kObject) - beliefs(boundary.b, kObject));
  });
  const Vector depth = shortest_paths(regions, steps, surroundings).lengths;
  const double typical = depth(inside).mean() + 1e-9;
  const Eigen::AlignedBox3f box = span_of(regions, inside);
  const Eigen::Array3Xf offsets =
      (regions.centres.colwise() - box.center()).array().colwise() / (box.sizes().array() / 2 + 1);
  Vector lean = kDepthWeight * (depth.array() / typical + 0.1).min(3.0).log() - kBoxToll -
                kRimToll * regions.borders.array().min(1.0) +
                kCentreWeight * (0.5 - offsets.square().colwise().sum().transpose().cast<double>());

  constexpr double kCorrection = 8;  // a stroke's say over what it connects to well
  for (const int label : {kObject, kRest}) {
    std::vector<int> drawn;
    for (const int region : inside)
      if (question.strokes(region, label) > 0) drawn.push_back(region);
    if (drawn.empty()) continue;
    lean.array() += (label == kObject ? kCorrection : -kCorrection) *
                    (-shortest_paths(regions, steps, drawn).lengths.array() / (typical / 2)).exp();
  }
  return lean;
}

void drop_small_parts(const Question& question, RegionLabels& labels) {
  const std::vector<int> parts = parts_of(question.regions, labels);
  const std::vector<int> object = regions_with(labels, kObject);
  Vector areas = Vector::Zero(length(labels));
  for (const int region : object) areas[parts[region]] += question.regions.areas[region];
  const double least = tuning::kLeastPart * areas.maxCoeff();
  for (const int region : object)
    if (question.strokes(region, kObject) > 0) areas[parts[region]] = kInfinity;
  for (const int region : object)
    if (areas[parts[region]] < least) labels[region] = kRest;
}

bool spans_box(const Regions& regions, const RegionLabels& labels, const std::vector<int>& inside,
               double share) {
  const Eigen::AlignedBox3f object = span_of(regions, regions_with(labels, kObject));
  return !object.isEmpty() && (object.sizes().array() >=
                               static_cast<float>(share) * span_of(regions, inside).sizes().array())
                                  .all();
}

}  // namespace

Decision decide_from_box(const Question& question, Executor& executor) {
  using namespace tuning;
  const Regions& regions = question.regions;
  std::vector<int> inside;
  for (int region = 0; region < regions.size(); ++region)
    if (regions.zones[region] == Zone::kOpen) inside.push_back(region);
  const std::vector<int> surroundings = surroundings_of(regions);
  RegionLabels whole_box(regions.size(), kObject);
  for (const int region : surroundings) whole_box[region] = kRest;
  const Matrix look = question.appearance.costs(samples_of(question, whole_box));

  Decision decision{question.start, {}, kRest};
  for (int round = question.start.empty() ? 0 : kBoxRounds - 2; round < kBoxRounds; ++round) {
    decision.costs =
        round == 0 ? look : question.appearance.costs(samples_of(question, decision.labels));
    const Vector lean = lean_to_object(question, inside, surroundings, decision.costs);
    decision.costs = (1 - kBoxMemory) * decision.costs + kBoxMemory * look;
    decision.costs.col(kRest) += lean;
    // A distinct object in a loose box withstands these pushes. One that is far too small gets more
    // of them, and a lower price for its outline.
    double smoothing = kBoxSmoothing;
    for (int push = 0; push < 12; ++push) {
      decision.labels = cut_regions(question, decision.costs, smoothing, {}, executor);
      drop_small_parts(question, decision.labels);
      const bool is_empty = regions_with(decision.labels, kObject).empty();
      const double share = push < 2 ? kTightness : push < 6 ? kTightness / 1.5 : 0;
      if (spans_box(regions, decision.labels, inside, share)) break;
      decision.costs.col(kRest).array() += kPush;
      if (is_empty || push >= 2) smoothing /= 1.5;
    }
    executor.report({"rounds", round + 1, kBoxRounds});
  }
  return decision;
}

}  // namespace graphopt::detail
