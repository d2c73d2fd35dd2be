// The search for the least extended BIC: down the path until it has clearly lost, and then between
// the alphas that might still hide a winner.
#include "base/dense.hpp"
#include "base/disjoint_sets.hpp"
#include "statistics/learn/evidence.hpp"
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/selection/loss.hpp"
#include "statistics/learn/selection/selection.hpp"

namespace graphopt::detail {
namespace {

// Each of these trades fits against the chance of missing the least score.

/// Beyond this many variables a fit takes seconds, so the search is at its most frugal.
constexpr int kLargeProblem = 1000;
/// The share of a graph's estimated gain in likelihood that may be wrong.
constexpr double kEstimateError = 0.02;
/// The path is left once a losing graph has this many times the leader's edges, and this many more
/// for each variable, which lets a nearly empty leader be overtaken.
constexpr double kLosingDensity = 1.5, kLosingSurplus = 0.25;
/// A step is shortened so that the edges grow at most this much, since a dense fit is slow. The
/// growth is reckoned as if each variable had a few edges more, or the first ones would dominate.
constexpr double kMostGrowth = 2.5, kEdgesAtStart = 0.125;
/// A shortened step is at least this, and is taken only if it saves this share of the whole step.
constexpr double kShortestStep = 0.995, kLeastSaving = 0.2;
/// Steps beyond the grid.
constexpr double kSmallProblemStep = 0.5, kStep = 0.8;
/// Two alphas are not split if they are closer than this ratio or, in a problem that is not small,
/// if their graphs differ by less than one edge in this many.
constexpr double kFinestRatio = 1.002;
constexpr Index kFinestEdges = 50;
/// The most splits in a small, a middle-sized and a large problem.
constexpr int kSplitsWhenSmall = 150, kSplits = 14, kSplitsWhenLarge = 6;
/// Then the least alpha with the winner's edges is sought: in this many fits, to this ratio, and in
/// a large problem only if the next graph has at most this many edges more.
constexpr int kLoweringFits = 8;
constexpr double kLoweringRatio = 1.01;
constexpr Index kLoweringEdges = 20;

/// The edges, but those that join one variable to several copies of another count once: a penalty
/// shares their weight out, and the likelihood gains nothing from the extra ones.
Index count_parameters(const Correlations& source, const SparseMatrix& graph) {
  DisjointSets copies(source.size());
  std::vector<std::pair<int, int>> edges;
  edges.reserve(graph.nonZeros() / 2);
  Index merges = 0;
  for (int j = 0; j < graph.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(graph, j); entry && entry.row() < j; ++entry) {
      if (std::abs(source(entry.row(), j)) < 1 - kScoringRidge) {
        edges.emplace_back(entry.index(), j);
      } else {
        copies.join(entry.index(), j);
        ++merges;
      }
    }
  }
  if (merges == 0) return length(edges);
  for (auto& edge : edges) edge = std::minmax({copies.find(edge.first), copies.find(edge.second)});
  std::sort(edges.begin(), edges.end());
  return merges + (std::unique(edges.begin(), edges.end()) - edges.begin());
}

class InformationSearch {
 public:
  InformationSearch(PenalizedMethod& method, const CriterionOptions& options)
      : method_(method),
        options_(options),
        rows_(method.source().n_samples()),
        size_(method.source().size()),
        edge_penalty_(std::log(rows_) + 4 * options.gamma * std::log(size_)),
        noise_floor_(method.knowledge().pairs),
        is_small_(size_ <= kSmallProblem),
        empty_loss_(size_ + 2 * method.source().scales().array().log().sum()) {
    if (is_small_ && options.score == Score::kRefit)
      small_refits_ = std::make_unique<SmallRefits>(method.source());
    // The user's own alphas have no other bound, so it is worth a larger factorisation.
    if (rows_ > size_ && size_ <= (options.alphas.empty() ? kLargestFormed : kLargestAlwaysDense))
      least_loss_ = empty_loss_ +
                    log_determinant(method.source().block(all_variables(method.source().size())));
  }

  LearnedNetwork run() {
    const std::vector<double> grid = starting_grid(method_, options_);
    if (options_.alphas.empty() && grid.size() > 1) {
      descend(grid);
      ascend_to_no_edges();
      narrow_in();
    } else {
      for (const double alpha : grid) {
        if (!add(alpha)) break;
      }
    }
    settle();
    return outcome();
  }

 private:
  struct Trial {
    std::unique_ptr<NetworkFit> fit;  // Eigen copies a sparse matrix that is moved
    double penalty;
    double loss;
    bool is_exact;
    bool is_closed = false;  // nothing can be fitted between it and the next
  };

  /// The extended BIC's, for edges whose evidence is weighed. Among very many pairs or very few
  /// rows that would still admit noise, so it has a floor, which fades with gamma toward the BIC.
  double penalty_of(const SparseMatrix& graph) {
    const Index edges = count_parameters(method_.source(), graph);
    if (options_.score == Score::kPenalized) return edge_penalty_ * edges;
    const auto [of_variance, of_small_sample] =
        edge_inflation(method_.source(), graph, method_.executor());
    const Index required = method_.knowledge().required.nonZeros() / 2;
    constexpr double kFullFloorGamma = 0.5;  // the least that is consistent for p as large as n
    const double share = std::min(options_.gamma / kFullFloorGamma, 1.0);
    const double floor =
        share * (edge_penalty_ * required + of_small_sample * noise_floor_(edges - required));
    const double raised =
        floor > 0 ? share * beyond_margin(of_variance) + (1 - share) * of_variance : of_variance;
    return std::max(raised * edge_penalty_ * edges, of_variance * floor);
  }

  double score(double loss, double penalty) const {
    return rows_ * loss + penalty + size_ * std::log(rows_);
  }
  double score(const Trial& trial) const { return score(trial.loss, trial.penalty); }

  /// The least that a trial's loss could be. For a large problem's own grid, the estimate is
  /// believed to within a few percent of the gain; otherwise only the saturated model bounds it.
  double lower_bound(const Trial& trial) const {
    if (trial.is_exact) return trial.loss;
    if (is_small_ || !options_.alphas.empty()) return least_loss_;
    return std::max(least_loss_, trial.loss - kEstimateError * (empty_loss_ - trial.loss));
  }

  /// Of equal scores the last, which has the least alpha and so shrinks least.
  Index best() const {
    Index best = 0;
    for (Index k = 1; k < length(trials_); ++k)
      best = score(trials_[k]) <= score(trials_[best]) ? k : best;
    return best;
  }

  /// Not if even the saturated model's loss would leave it behind. Nor then can a denser graph.
  bool can_win(const Trial& trial) const {
    if (trials_.empty()) return true;
    const Trial& leader = trials_[best()];
    return !leader.is_exact || score(least_loss_, trial.penalty) <= score(leader);
  }

  /// Fits and estimates. Returns false if there is no fit.
  bool add(double alpha) {
    const auto place = std::partition_point(trials_.begin(), trials_.end(),
                                            [&](const Trial& t) { return t.fit->alpha >= alpha; });
    std::optional<NetworkFit> fit = place == trials_.begin()
                                        ? method_.fit(alpha)
                                        : method_.try_fit(alpha, (place - 1)->fit.get());
    if (!fit) return false;
    Trial trial{std::make_unique<NetworkFit>(std::move(*fit)), 0, 0,
                options_.score == Score::kPenalized};
    const auto twin = std::find_if(trials_.begin(), trials_.end(), [&](const Trial& t) {
      return same_pattern(t.fit->graph, trial.fit->graph);
    });
    trial.penalty = twin != trials_.end() ? twin->penalty : penalty_of(trial.fit->graph);
    if (options_.score == Score::kPenalized) {
      trial.loss = loss_of(method_, *trial.fit);
    } else if (twin != trials_.end()) {
      trial.loss = twin->loss;
      trial.is_exact = twin->is_exact;
    } else if (const auto loss = small_refits_
                                     ? small_refits_->loss(trial.fit->graph, can_win(trial))
                                     : std::nullopt) {
      trial.loss = *loss;
      trial.is_exact = true;
    } else {
      small_refits_.reset();  // denser graphs would fail too
      trial.loss =
          estimate_loss(method_.source(), trial.fit->graph, kScoringRidge, method_.executor()) +
          empty_loss_ - size_;
    }
    trials_.insert(place, std::move(trial));
    method_.executor().report({"alphas", length(trials_), 0});
    return true;
  }

  /// Refits every trial that could beat the best one, the most promising first.
  void settle() {
    while (true) {
      double target = kInfinity;
      Trial* next = nullptr;
      for (const Trial& trial : trials_)
        target = trial.is_exact ? std::min(target, score(trial)) : target;
      for (Trial& trial : trials_) {
        const bool may_win = !trial.is_exact && score(lower_bound(trial), trial.penalty) <= target;
        if (may_win && (next == nullptr || score(trial) < score(*next))) next = &trial;
      }
      if (next == nullptr) return;
      const double loss = exact_loss(*next);
      for (Trial& trial : trials_) {
        if (!same_pattern(trial.fit->graph, next->fit->graph)) continue;
        trial.loss = loss;
        trial.is_exact = true;
      }
    }
  }

  double exact_loss(const Trial& trial) const {
    try {
      return refitted_loss(method_, trial.fit->graph);
    } catch (const Unbounded&) {
      return kInfinity;
    } catch (const OutOfMemory&) {
      return trial.loss;
    }
  }

  /// Whether the rest of the path, which is dearer still, is far enough past the best to be left.
  bool has_clearly_lost() const {
    const Index leader = best();
    const Trial& last = trials_.back();
    if (!options_.keeps_path && !can_win(last)) return true;
    const double excess =
        last.fit->edges() - kLosingDensity * trials_[leader].fit->edges() - kLosingSurplus * size_;
    const Index patience = size_ <= kLargeProblem ? 3 : excess > size_ ? 1 : 2;  // losing fits
    return !is_small_ && excess > 0 && length(trials_) > leader + patience &&
           score(lower_bound(last), last.penalty) > score(trials_[leader]);
  }

  /// The next alpha of the grid, but a nearer one if the edges would grow too much at once.
  double shortened(double alpha) const {
    if (is_small_ || trials_.size() < 2) return alpha;
    const NetworkFit& last = *trials_.back().fit;
    const NetworkFit& before = *trials_[trials_.size() - 2].fit;
    const double rate = std::log((last.edges() + kEdgesAtStart * size_) /
                                 (before.edges() + kEdgesAtStart * size_)) /
                        std::log(before.alpha / last.alpha);
    const double nearer = rate > 0 ? last.alpha * std::pow(kMostGrowth, -1 / rate) : 0;
    return nearer > alpha * std::pow(last.alpha / alpha, kLeastSaving)
               ? std::min(nearer, kShortestStep * last.alpha)
               : alpha;
  }

  void descend(const std::vector<double>& grid) {
    for (const double alpha : grid) {
      while (trials_.empty() || trials_.back().fit->alpha > alpha) {
        if (!add(shortened(alpha)) || has_clearly_lost()) return;
      }
    }
    // Past the grid, for as long as its end is winning.
    const double step = std::min(grid[1] / grid[0], is_small_ ? kSmallProblemStep : kStep);
    for (settle(); best() + 2 >= length(trials_); settle()) {
      const double alpha = step * trials_.back().fit->alpha;
      if (alpha < kLeastAlphaRatio * grid[0] || !add(shortened(alpha))) return;
    }
  }

  /// Under a prior on degrees, edges can begin above the grid.
  void ascend_to_no_edges() {
    constexpr int kMostSteps = 8;
    if (method_.knowledge().required.nonZeros() > 0) return;
    for (int step = 0; step < kMostSteps && trials_[0].fit->edges() > 0; ++step)
      add(trials_[0].fit->alpha / kStep);
  }

  /// The trial below which to look next, or -1. Graphs nearly nest, so one between two others has
  /// at best the denser one's loss at the sparser one's penalty.
  Index most_promising() const {
    const Index leader = best();
    std::pair<double, Index> choice(score(trials_[leader]), -1);
    for (Index k = 0; k + 1 < length(trials_); ++k) {
      const Trial& above = trials_[k];
      const Trial& below = trials_[k + 1];
      const Index between = std::abs(below.fit->edges() - above.fit->edges()) - 1;
      const bool is_near = is_small_ || std::abs(2 * (k - leader) + 1) <= 3;
      const bool is_wide = above.fit->alpha > kFinestRatio * below.fit->alpha &&
                           between > (is_small_ ? 0 : above.fit->edges() / kFinestEdges);
      if (above.is_closed || !is_near || !is_wide) continue;
      choice = std::min(
          choice, {score(std::min(below.loss, above.loss), above.penalty + edge_penalty_), k});
    }
    return choice.second;
  }

  void split_below(Index k) {
    const double alpha = halfway(trials_[k].fit->alpha, trials_[k + 1].fit->alpha);
    if (!add(alpha)) trials_[k].is_closed = true;
  }

  void narrow_in() {
    const int budget = is_small_                ? kSplitsWhenSmall
                       : size_ <= kLargeProblem ? kSplits
                                                : kSplitsWhenLarge;
    for (int step = 0; step < budget; ++step) {
      if (is_small_) settle();
      const Index k = most_promising();
      if (k < 0) break;
      split_below(k);
    }
    // Then on to the least alpha that keeps the winner's edges, if some room is likely.
    for (int step = 0; step < kLoweringFits; ++step) {
      settle();
      const Index k = best();
      if (k + 1 == length(trials_) || trials_[k].is_closed ||
          trials_[k].fit->alpha < kLoweringRatio * trials_[k + 1].fit->alpha)
        return;
      if (size_ > kLargeProblem &&
          trials_[k + 1].fit->edges() > trials_[k].fit->edges() + kLoweringEdges)
        return;
      split_below(k);
    }
  }

  LearnedNetwork outcome() {
    LearnedNetwork result;
    result.chosen = static_cast<int>(best());
    if (trials_[result.chosen].loss == kInfinity) {
      throw Unbounded(
          "no graph on the path has a likelihood, because the correlations are too far from "
          "positive definite; give larger alphas");
    }
    result.path.reserve(trials_.size());
    for (Trial& trial : trials_) {
      result.scores.push_back(score(trial));
      result.path.push_back(std::move(*trial.fit));
    }
    // The last digit breaks ties, so that the choice is also the first least score.
    result.scores[result.chosen] = std::nextafter(result.scores[result.chosen], -kInfinity);
    note_ends(result, method_.knowledge());
    return result;
  }

  PenalizedMethod& method_;
  const CriterionOptions& options_;
  double rows_;
  double size_;
  double edge_penalty_;
  NoiseFloor noise_floor_;
  bool is_small_;
  double empty_loss_;
  double least_loss_ = -kInfinity;
  std::unique_ptr<SmallRefits> small_refits_;
  std::vector<Trial> trials_;  // largest alpha first
};

}  // namespace

LearnedNetwork choose_by_information(PenalizedMethod& method, const CriterionOptions& options) {
  return InformationSearch(method, options).run();
}

}  // namespace graphopt::detail
