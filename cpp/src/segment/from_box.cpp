// Cuts alternate with refits of appearance (Rother, Kolmogorov and Blake, 2004). A region leans to
// the object if it is hard to reach from outside, and all do while the object is far smaller than
// its box (after Lempitsky et al., 2009).
#include <Eigen/Geometry>

#include "segment/decision.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kObject = 0, kRest = 1;
constexpr int kBoxRounds = 5;

/// Where the centres of some regions lie.
Eigen::AlignedBox3f span_of(const Regions& regions, const std::vector<int>& some) {
  Eigen::AlignedBox3f span;
  for (const int region : some) span.extend(regions.centres.col(region));
  return span;
}

struct Frame {
  std::vector<int> inside;
  std::vector<int> surroundings;  ///< if the box leaves next to none, the image's border stands in
};

Frame frame_of(const Regions& regions) {
  const bool is_tight =
      50 * std::count(regions.zones.begin(), regions.zones.end(), Zone::kOutsideBox) <
      regions.size();
  Frame frame;
  for (int region = 0; region < regions.size(); ++region) {
    if (regions.zones[region] == Zone::kOpen) frame.inside.push_back(region);
    if (regions.zones[region] == Zone::kOutsideBox || (is_tight && regions.borders[region] > 0))
      frame.surroundings.push_back(region);
  }
  return frame;
}

/// How much more each region pays for being background, for where it lies.
Vector lean_of_place(const Regions& regions, const Frame& frame, const Matrix& beliefs) {
  using namespace tuning;
  const Vector steps = path_steps(regions, beliefs);
  const Vector depth = shortest_paths(regions, steps, frame.surroundings).lengths;
  const double typical = depth(frame.inside).mean() + 1e-9;
  return kDepthWeight * (depth.array() / typical + 0.1).min(3.0).log() - kBoxToll;
}

/// A correction has a say over what it connects to well.
Vector lean_of_corrections(const Question& question, const Frame& frame, const Matrix& beliefs) {
  using namespace tuning;
  Vector lean = Vector::Zero(question.regions.size());
  for (const int label : {kObject, kRest}) {
    std::vector<int> drawn;
    for (const int region : frame.inside)
      if (question.strokes(region, label) > 0) drawn.push_back(region);
    if (drawn.empty()) continue;
    const Vector steps = path_steps(question.regions, beliefs);
    const Eigen::ArrayXd far = shortest_paths(question.regions, steps, drawn).lengths;
    lean.array() +=
        (label == kObject ? kCorrection : -kCorrection) * (-far / kBoxCorrectionReach).exp();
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

/// A distinct object in a loose box withstands a few pushes. One that is far too small gets more of
/// them, and a lower cost for its outline.
void cut_to_span(const Question& question, const Frame& frame, Decision& decision,
                 Executor& executor) {
  using namespace tuning;
  double smoothing = kOutlineCost;
  for (int push = 0; push < 12; ++push) {
    decision.labels = cut_regions(question, decision.costs, smoothing, executor);
    drop_small_parts(question, decision.labels);
    const bool is_empty = regions_with(decision.labels, kObject).empty();
    const double share = push < 2 ? kTightness : push < 6 ? kTightness / 1.5 : 0;
    if (spans_box(question.regions, decision.labels, frame.inside, share)) break;
    decision.costs.col(kRest).array() += kPush;
    if (is_empty || push >= 2) smoothing /= 1.5;
  }
}

}  // namespace

Decision decide_from_box(const Question& question, Executor& executor) {
  using namespace tuning;
  const Frame frame = frame_of(question.regions);
  RegionLabels whole_box(question.regions.size(), kObject);
  for (const int region : frame.surroundings) whole_box[region] = kRest;

  const bool goes_on = question.earlier != nullptr;
  Decision decision = goes_on ? *question.earlier : Decision{};
  decision.background = kRest;
  for (int round = goes_on ? kBoxRounds - 1 : 0; round < kBoxRounds; ++round) {
    decision.costs =
        question.appearance.costs(samples_of(question, round == 0 ? whole_box : decision.labels));
    const Matrix beliefs = beliefs_of(decision.costs);
    decision.costs.col(kRest) += lean_of_place(question.regions, frame, beliefs) +
                                 lean_of_corrections(question, frame, beliefs);
    cut_to_span(question, frame, decision, executor);
    executor.report({"rounds", round + 1, kBoxRounds});
  }
  return decision;
}

}  // namespace graphopt::detail
