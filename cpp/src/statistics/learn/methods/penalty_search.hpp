// A search over two penalties: a strength, along which the score is rough, for each of a few
// shapes.
#pragma once

#include <map>
#include <memory>

#include "base/executor.hpp"
#include "data/covariance_operator.hpp"
#include "graphopt/statistics/two_penalties.hpp"

namespace graphopt::detail {

/// `Model` has penalties(strength, shape), fit(penalties, tol, warm_start) and score(fit).
template <class Fit, class Model>
class PenaltySearch {
 public:
  /// No edge survives `strongest`, and the search starts at `first`.
  PenaltySearch(const Model& model, double strongest, double first, Executor& executor)
      : model_(model), strongest_(strongest), executor_(executor) {
    place_ = kStride * static_cast<int>(std::clamp(
                           std::log(first / strongest) / std::log(kRatio) / kStride, 0.0, 20.0));
  }

  /// Walks from the last shape's best strength. Returns whether this shape now leads.
  bool try_shape(double shape) {
    for (const int way : {-kStride, kStride}) {
      for (int place = place_, losses = 0; losses < 2 && place >= 0 && place <= kLastPlace;
           place += way) {
        const double score = score_at(shape, place), least = score_at(shape, place_);
        if (score < least) place_ = place;
        // Stronger penalties only lose edges, so one loss is enough, or an equal score.
        losses = place == place_
                     ? 0
                     : losses + (way < 0 || score > least + kHopeless ? 2 : score > least + kTie);
        if (score == kInfinity && way > 0) break;
      }
    }
    return best_ && best_->shape == shape;
  }

  const Fit& latest() const { return *latest_; }
  const Fit* leader() const { return best_ ? &best_->fit : nullptr; }

  Chosen<Fit> finish(double tol) {
    // If all failed, fitting the first again throws the reason.
    if (!best_) return {model_.fit(trials_.front(), tol, nullptr), trials_.front(), trials_};
    for (int stride = kStride / 2; stride > 0; stride /= 2) {
      const int centre = best_->place;
      *latest_ = best_->fit;
      for (const int place : {centre - stride, centre + stride})
        score_at(best_->shape, std::max(place, 0));
    }
    Fit fit = model_.fit(best_->trial, tol, &best_->fit);
    // The weakest of equals borders on the next edge, which the rough fit may have missed.
    const double score = model_.score(fit);
    if (score > best_->trial.score + kTie && best_->place > 0) {
      PenaltyTrial trial = penalties_at(best_->shape, best_->place - 1);
      Fit stronger = model_.fit(trial, tol, &fit);
      trial.score = model_.score(stronger);
      trials_.push_back(trial);
      if (trial.score < score) return {std::move(stronger), trial, trials_};
    }
    return {std::move(fit), best_->trial, trials_};
  }

 private:
  static constexpr double kRatio = 0.945;  // between neighbouring places
  static constexpr int kStride = 4, kLastPlace = 160;
  static constexpr double kHopeless = 200;  // a loss that noise does not explain
  static constexpr double kTie = 0.05;
  static constexpr double kRoughTol = 1e-4;  // settles all but a few of the edges

  PenaltyTrial penalties_at(double shape, int place) const {
    return model_.penalties(strongest_ * std::pow(kRatio, place), shape);
  }

  double score_at(double shape, int place) {
    const auto [known, is_new] = scores_.try_emplace({shape, place}, kInfinity);
    if (!is_new) return known->second;
    PenaltyTrial trial = penalties_at(shape, place);
    try {
      latest_ = std::make_unique<Fit>(model_.fit(trial, kRoughTol, latest_.get()));
      known->second = model_.score(*latest_);
    } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): the score stays infinite
    } catch (const OutOfMemory&) {
      if (!best_) throw;
    }
    trial.score = known->second;
    // Equal scores mean the same edges, which the weaker penalty shrinks less.
    const bool is_weaker = best_ && shape == best_->shape && place > best_->place;
    if (trial.score < (best_ ? best_->trial.score : kInfinity) + (is_weaker ? kTie : -kTie))
      best_ = std::make_unique<Leader>(Leader{*latest_, trial, shape, place});
    trials_.push_back(trial);
    executor_.report({"penalties", length(trials_), 0});
    return trial.score;
  }

  struct Leader {
    Fit fit;
    PenaltyTrial trial;
    double shape;
    int place;
  };

  const Model& model_;
  double strongest_;
  Executor& executor_;
  int place_ = 0;
  std::map<std::pair<double, int>, double> scores_;
  std::vector<PenaltyTrial> trials_;
  std::unique_ptr<Fit> latest_;
  std::unique_ptr<Leader> best_;
};

inline double largest_off_diagonal(const Matrix& matrix) {
  double largest = 1e-100;
  for (Index j = 1; j < matrix.cols(); ++j)
    largest = std::max(largest, matrix.col(j).head(j).cwiseAbs().maxCoeff());
  return largest;
}

inline double log_choices(double among, double chosen) {
  double total = 0;
  for (int k = 0; k < chosen; ++k) total += std::log((among - k) / (k + 1));
  return total;
}

/// For picking these edges out of all pairs (Chen and Chen, 2008). It stops rising at half of them.
inline double graph_penalty(double size, double edges, double gamma) {
  const double pairs = size * (size - 1) / 2;
  return 4 * gamma * log_choices(pairs, std::min(edges, pairs / 2));
}

}  // namespace graphopt::detail
