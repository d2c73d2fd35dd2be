#include "precision/joint/conditions.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt::detail {

SparseMatrix JointPrecision::of_condition(Index k) const {
  std::vector<SymmetricEntry> list;
  list.reserve(diagonals.cols() + pairs.size());
  for (int j = 0; j < diagonals.cols(); ++j) list.push_back({j, j, diagonals(k, j)});
  for (Index pair = 0; pair < length(pairs); ++pair)
    if (of_pair(pair)[k] != 0)
      list.push_back({pairs[pair].first, pairs[pair].second, of_pair(pair)[k]});
  return symmetric_from_entries(static_cast<int>(diagonals.cols()), list);
}

Conditions::Conditions(const std::vector<Covariance>& given, const std::vector<int>& variables,
                       Vector weights, PairPenalty penalty)
    : scale(variables.size()), weights(std::move(weights)), penalty(std::move(penalty)) {
  for (int i = 0; i < size(); ++i) {
    double exponent = 0;
    for (const Covariance& cov : given) exponent -= std::log2(cov(variables[i], variables[i])) / 2;
    scale[i] = std::exp2(std::round(exponent / length(given)));
  }
  for (const Covariance& cov : given) {
    Matrix& scaled = covs.emplace_back(size(), size());
    for (int j = 0; j < size(); ++j)
      for (int i = j; i < size(); ++i) scaled(i, j) = cov(variables[i], variables[j]) * unit(i, j);
    mirror_lower(scaled);
  }
}

double Conditions::linear_terms(const JointPrecision& precision) const {
  double total = 0;
  for (int k = 0; k < count(); ++k)
    total += weights[k] * precision.diagonals.row(k).dot(covs[k].diagonal());
  for (Index pair = 0; pair < length(precision.pairs); ++pair) {
    const auto [i, j] = precision.pairs[pair];
    const double* x = precision.of_pair(pair);
    double term = penalty.value(x, unit(i, j));
    for (int k = 0; k < count(); ++k) term += weights[k] * covs[k](i, j) * x[k];
    total += 2 * term;
  }
  return total;
}

namespace {

/// What a prox takes off a pull lies in the dual ball. Starting from P's own entries, it also lies
/// on the face that they point to, to first order, which makes the gap second order.
std::vector<std::vector<SymmetricEntry>> moves_into_ball(const Conditions& problem,
                                                         const JointPrecision& precision,
                                                         const std::vector<MatrixView>& duals,
                                                         Executor& executor) {
  const int count = problem.count();
  PairPenalty penalty = problem.penalty;
  std::vector<std::vector<SymmetricEntry>> moves(count);
  Vector pull(count), stiffness(count), x(count);
  const auto read = [&](int i, int j) {
    for (int k = 0; k < count; ++k)
      pull[k] = problem.weights[k] * (duals[k](i, j) - problem.covs[k](i, j));
  };
  const auto move = [&](int i, int j, const double* entries) {
    for (int k = 0; k < count; ++k) {
      stiffness[k] = problem.weights[k] / (precision.diagonals(k, i) * precision.diagonals(k, j));
      if (entries != nullptr) pull[k] += stiffness[k] * entries[k];
    }
    penalty.prox(pull.data(), stiffness.data(), problem.unit(i, j), x.data());
    for (int k = 0; k < count; ++k)
      moves[k].push_back(
          {std::max(i, j), std::min(i, j),
           problem.covs[k](i, j) + (pull[k] - stiffness[k] * x[k]) / problem.weights[k]});
  };
  for (int j = 0; j < problem.size(); ++j) {
    executor.poll();
    for (int i = j + 1; i < problem.size(); ++i) {
      read(i, j);
      if (!(pull.cwiseAbs().maxCoeff() <= penalty.alpha(problem.unit(i, j)) ||
            penalty.holds(pull.data(), problem.unit(i, j))))
        move(i, j, nullptr);
    }
  }
  for (Index pair = 0; pair < length(precision.pairs); ++pair) {  // these come last, and so prevail
    const auto [i, j] = precision.pairs[pair];
    read(i, j);
    move(i, j, precision.of_pair(pair));
  }
  return moves;
}

}  // namespace

Certificate Conditions::certify(const JointPrecision& precision,
                                const std::vector<MatrixView>& duals, Executor& executor) const {
  const double linear = linear_terms(precision);
  double objective = linear, rounding = 0;
  for (int k = 0; k < count(); ++k) {
    const SparseMatrix matrix = precision.of_condition(k);
    const double log_det =
        size() <= 300 ? log_determinant(matrix) : sparse_log_determinant(matrix, executor.nested());
    if (!(log_det > -kInfinity)) return {kInfinity, kInfinity, kInfinity};
    objective -= weights[k] * log_det;
    const Vector deviations = covs[k].diagonal().cwiseSqrt();
    rounding +=
        weights[k] * (deviations.dot(matrix.cwiseAbs() * deviations) + 2 * std::abs(log_det));
  }
  const std::vector<std::vector<SymmetricEntry>> moves =
      moves_into_ball(*this, precision, duals, executor);
  double lower = 0;
  for (int k = 0; k < count(); ++k) {
    executor.poll();
    Matrix w = duals[k];
    w.diagonal() = covs[k].diagonal();
    for (const auto& [i, j, value] : moves[k]) w(i, j) = value;
    lower += weights[k] * dual_value(w);
  }
  rounding *= std::numeric_limits<double>::epsilon() / size();
  const double gap = std::max(objective - lower, 0.0) / size() + rounding;
  return {std::isnan(gap) ? kInfinity : gap, 0, objective, rounding};
}

double Conditions::feasible_share(const std::vector<MatrixView>& duals) const {
  PairPenalty ball = penalty;
  Vector pull(count());
  double share = 1;
  for (int j = 0; j < size(); ++j) {
    for (int i = j + 1; i < size(); ++i) {
      for (int k = 0; k < count(); ++k)
        pull[k] = share * weights[k] * (duals[k](i, j) - covs[k](i, j));
      if (pull.cwiseAbs().maxCoeff() <= ball.alpha(unit(i, j))) continue;
      // The slack lets a solution start a problem like its own.
      for (pull *= 0.98; !ball.holds(pull.data(), unit(i, j)); pull *= 0.9) {
        share *= 0.9;
        if (share < 1e-14) return 0;
      }
    }
  }
  return share;
}

}  // namespace graphopt::detail
