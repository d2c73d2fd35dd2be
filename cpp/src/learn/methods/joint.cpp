// Each condition's graph is refitted without a penalty. An edge is then charged for being chosen
// once, for each distinct value that it has, and for the conditions in which it departs from the
// rule.
#include <map>

#include "learn/graph_fit.hpp"
#include "learn/methods/penalty_search.hpp"

namespace graphopt {
namespace detail {
namespace {

class JointModel {
 public:
  JointModel(const std::vector<Correlations>& conditions, const PenaltyChoice& choice,
             JointOptions options, Executor& executor)
      : conditions_(conditions),
        choice_(choice),
        options_(std::move(options)),
        executor_(executor),
        count_(length(conditions)),
        rows_(count_) {
    for (Index k = 0; k < count_; ++k) {
      covs_.push_back(scaled_matrix(conditions[k]));
      rows_[k] = conditions[k].n_samples();
    }
    if (options_.weights.size() == 0) options_.weights = rows_ / rows_.mean();
    options_.control = executor.nested(choice.alpha && choice.second);
  }

  double strongest() const {
    double largest = 0;
    for (const Matrix& cov : covs_) largest = std::max(largest, largest_off_diagonal(cov));
    return largest * options_.weights.maxCoeff();
  }

  /// The shape is the coupling's force over alpha's.
  PenaltyTrial penalties(double strength, double shape) const {
    const bool is_group = options_.tie == Tie::kGroup;
    const double alpha = is_group ? strength / (1 + shape) : strength;
    const double unit = is_group                      ? std::sqrt(count_)
                        : options_.tie == Tie::kFused ? 1
                                                      : 2.0 / count_;
    return {choice_.alpha.value_or(alpha), choice_.second.value_or(alpha * shape * unit)};
  }

  JointResult fit(const PenaltyTrial& at, double tol, const JointResult* warm_start) const {
    JointOptions options = options_;
    options.tol = tol;
    if (warm_start != nullptr) options.starts = warm_start->precisions;
    return joint_graphical_lasso({covs_.begin(), covs_.end()}, at.alpha, at.second, options);
  }

  double score(const JointResult& fit) const {
    const SolveOptions rough = scoring_options();
    double total = 0;
    std::map<std::pair<int, int>, Edge> edges;
    for (Index k = 0; k < count_; ++k) {
      const SparseMatrix& precision = fit.precisions[k];
      const GraphFit refit =
          fit_correlations_on(conditions_[k], precision, kScoringRidge, rough, executor_);
      total +=
          rows_[k] * (trace_with(conditions_[k], refit.precision, false) - refit.log_determinant);
      const Vector roots = refit.precision.diagonal().cwiseSqrt();
      for (int j = 0; j < precision.cols(); ++j) {
        for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() < j; ++entry) {
          Edge& edge = edges.try_emplace({entry.index(), j}, Edge::Zero(count_, 2)).first->second;
          const double partial =
              refit.precision.coeff(entry.row(), j) / (roots[entry.row()] * roots[j]);
          edge.row(k) << entry.value(), std::atanh(std::clamp(partial, -0.999, 0.999));
        }
      }
    }
    total += graph_penalty(conditions_[0].size(), length(edges), choice_.gamma);
    std::map<Index, double> tally;  // of the edges, by their departures
    for (const auto& [ends, edge] : edges) {
      const Index departures = departures_of(edge);
      total += penalty_of_values(edge) + 2 * log_choices(count_, departures);
      ++tally[departures];
    }
    for (const auto& [departures, times] : tally)
      total += 2 * times * std::log(length(edges) / times);
    return total;
  }

 private:
  /// For each condition, the penalised entry, and Fisher's z of the refitted one.
  using Edge = Eigen::ArrayX2d;

  Index departures_of(const Edge& edge) const {
    const auto x = edge.col(0);
    if (options_.tie == Tie::kFused) return (x.head(count_ - 1) != x.tail(count_ - 1)).count();
    if (options_.tie == Tie::kGroup) return (x == 0).count();
    Index most = 0;
    for (const double value : x) most = std::max(most, (x == value).count());
    return count_ - most;
  }

  /// Of one value for these conditions: its BIC, and by Wald's test the likelihood that it loses.
  double penalty_of_one(const Edge& edge, const Eigen::ArrayXd& is_member) const {
    const Eigen::ArrayXd rows = is_member * rows_.array();
    const double mean = (rows * edge.col(1)).sum() / rows.sum();
    return std::log(rows.sum()) + (rows * (edge.col(1) - mean).square()).sum();
  }

  double penalty_of_values(const Edge& edge) const {
    const auto x = edge.col(0);
    double apart = 0;
    for (Index k = 0; k < count_; ++k) {
      if (x[k] != 0 && !(x.head(k) == x[k]).any())
        apart += penalty_of_one(edge, (x == x[k]).cast<double>());
    }
    // A group's values are never equal, but if they are alike, one would describe them.
    return options_.tie == Tie::kGroup
               ? std::min(apart, penalty_of_one(edge, (x != 0).cast<double>()))
               : apart;
  }

  const std::vector<Correlations>& conditions_;
  const PenaltyChoice& choice_;
  JointOptions options_;
  Executor& executor_;
  Index count_;
  Vector rows_;
  std::vector<Matrix> covs_;
};

}  // namespace
}  // namespace detail

Chosen<JointResult> learn_networks(const std::vector<Correlations>& conditions,
                                   const PenaltyChoice& choice, const JointOptions& options) {
  using namespace detail;
  require(!conditions.empty(), "there are no conditions; give at least one");
  check_gamma(choice.gamma);
  check_stopping(options.tol, options.max_iter.value_or(1));
  Executor executor(options.control);
  const JointModel model(conditions, choice, options, executor);
  if (choice.alpha && choice.second) {
    const PenaltyTrial given{*choice.alpha, *choice.second, kNaN};
    return {model.fit(given, options.tol, nullptr), given, {}};
  }
  PenaltySearch<JointResult, JointModel> search(model, model.strongest(), 0.7 * model.strongest(),
                                                executor);
  if (choice.alpha || choice.second || conditions.size() == 1) {
    search.try_shape(conditions.size() == 1 && !choice.alpha ? 0 : 1);
    return search.finish(options.tol);
  }
  // From the middle outwards, for as long as that gains. A long chain needs a strong coupling.
  search.try_shape(1);
  const bool wants_more = search.try_shape(3);
  for (double shape = 9; wants_more && shape < 100 && search.try_shape(shape);) shape *= 3;
  if (!wants_more && search.try_shape(0.35) && search.try_shape(0.1)) search.try_shape(0);
  return search.finish(options.tol);
}

Chosen<JointResult> learn_networks(const std::vector<Observations>& conditions,
                                   const PenaltyChoice& choice, const JointOptions& options) {
  std::vector<Correlations> estimates;
  estimates.reserve(conditions.size());
  for (const Observations& condition : conditions)
    estimates.push_back(condition.correlations(options.control));
  return learn_networks(estimates, choice, options);
}

}  // namespace graphopt
