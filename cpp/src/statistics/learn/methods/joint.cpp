// Each condition's graph is refitted without a penalty. An edge is then charged for being chosen
// once, for each distinct value that it has, and for the conditions in which it departs from the
// rule.
#include <map>

#include "statistics/learn/evidence.hpp"
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/methods/conditions.hpp"
#include "statistics/learn/methods/penalty_search.hpp"

namespace graphopt {
namespace detail {
namespace {

class JointModel {
 public:
  JointModel(const std::vector<Correlations>& conditions, Vector rows, const PenaltyChoice& choice,
             JointOptions options, Executor& executor)
      : conditions_(conditions),
        choice_(choice),
        options_(std::move(options)),
        executor_(executor),
        count_(length(conditions)),
        rows_(std::move(rows)) {
    for (const Correlations& condition : conditions) covs_.push_back(scaled_matrix(condition));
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
    double total = 0, entries = 0, of_variance = 0, of_small_sample = 0;
    std::map<std::pair<int, int>, Edge> edges;
    for (Index k = 0; k < count_; ++k) {
      const SparseMatrix& precision = fit.precisions[k];
      const GraphFit refit =
          fit_correlations_on(conditions_[k], precision, kScoringRidge, rough, executor_);
      total += rows_[k] * (trace_with(conditions_[k], refit.precision) - refit.log_determinant);
      const EdgeInflation own = edge_inflation(conditions_[k], precision, executor_);
      const auto count = static_cast<double>(precision.nonZeros() - precision.cols());
      entries += count;
      of_variance += count * own.of_variance;
      of_small_sample += count * own.of_small_sample;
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
    if (edges.empty()) return total;
    double penalty = graph_penalty(conditions_[0].size(), length(edges), choice_.gamma);
    std::map<Index, double> tally;  // of the edges, by their departures
    for (const auto& [ends, edge] : edges) {
      const Index departures = departures_of(edge);
      penalty +=
          penalty_of_values(edge, of_variance / entries) + 2 * log_choices(count_, departures);
      ++tally[departures];
    }
    for (const auto& [departures, times] : tally)
      penalty += 2 * times * std::log(length(edges) / times);
    return total + of_variance / entries * beyond_margin(of_small_sample / entries) * penalty;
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
  double penalty_of_one(const Edge& edge, const Eigen::ArrayXd& is_member, double inflation) const {
    const Eigen::ArrayXd rows = is_member * rows_.array();
    const double mean = (rows * edge.col(1)).sum() / rows.sum();
    return std::log(rows.sum()) + (rows * (edge.col(1) - mean).square()).sum() / inflation;
  }

  double penalty_of_values(const Edge& edge, double inflation) const {
    const auto x = edge.col(0);
    double apart = 0;
    for (Index k = 0; k < count_; ++k) {
      if (x[k] != 0 && !(x.head(k) == x[k]).any())
        apart += penalty_of_one(edge, (x == x[k]).cast<double>(), inflation);
    }
    // A group's values are never equal, but if they are alike, one would describe them.
    return options_.tie == Tie::kGroup
               ? std::min(apart, penalty_of_one(edge, (x != 0).cast<double>(), inflation))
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

Chosen<JointResult> choose_joint_penalties(const std::vector<Correlations>& conditions,
                                           const Vector& rows, const PenaltyChoice& choice,
                                           const JointOptions& options) {
  require(!conditions.empty(), "there are no conditions; give at least one");
  check_gamma(choice.gamma);
  check_stopping(options.tol, options.max_iter.value_or(1));
  Executor executor(options.control);
  const JointModel model(conditions, rows, choice, options, executor);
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

/// The geometric mean of the conditions' own, so that fused entries stay equal.
Vector shared_penalty_weights(const std::vector<Correlations>& conditions) {
  Eigen::ArrayXd logs;
  for (const Correlations& condition : conditions) {
    const Vector own =
        sampling_of(condition) != nullptr ? sampling_of(condition)->penalty_weights() : Vector();
    if (own.size() != conditions[0].size()) continue;
    if (logs.size() == 0) logs.setZero(own.size());
    logs += own.array().log() / length(conditions);
  }
  return logs.exp();
}

Chosen<JointResult> learn_jointly(EstimatedConditions given, const PenaltyChoice& choice,
                                  const JointOptions& options) {
  const Vector weights = choice.alpha ? Vector() : shared_penalty_weights(given.correlations);
  for (Correlations& condition : given.correlations) {
    require(condition.size() == given.correlations[0].size(),
            "the conditions differ in their numbers of variables");
    condition = condition.with_penalty_weights(weights);
  }
  Chosen<JointResult> chosen =
      choose_joint_penalties(given.correlations, given.rows, choice, options);
  for (const Correlations& condition : given.correlations)
    chosen.summaries.push_back(condition.summary());
  for (SparseMatrix& precision : chosen.fit.precisions) remove_weights(precision, weights);
  const double total =
      options.weights.size() > 0 ? options.weights.sum() : static_cast<double>(given.rows.size());
  chosen.fit.objective += 2 * total * weights.array().log().sum();
  chosen.penalty_weights = weights;
  return chosen;
}

}  // namespace
}  // namespace detail

Chosen<JointResult> learn_networks(const std::vector<Observations>& conditions,
                                   const PenaltyChoice& choice, const JointOptions& options) {
  return detail::learn_jointly(detail::estimate_conditions(conditions, options), choice, options);
}

}  // namespace graphopt
