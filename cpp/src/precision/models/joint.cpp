#include "graphopt/precision/joint.hpp"

#include "base/dense.hpp"
#include "base/disjoint_sets.hpp"
#include "base/sparse_columns.hpp"
#include "precision/joint/solve.hpp"
#include "precision/models/components.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr int kMostJointSteps = 5000;

/// Errors say which condition they are about.
template <class Action>
auto in_condition(const JointOptions& options, Index k, const Action& action) {
  const auto placed = [&](const std::exception& error) {
    return message("in condition ", name_of(options.conditions, k), ": ", error.what());
  };
  try {
    return action();
  } catch (const Unbounded& error) {
    throw Unbounded(placed(error));
  } catch (const InvalidInput& error) {
    throw InvalidInput(placed(error));
  }
}

/// Two variables are apart exactly if all their pairs' covariances lie in the dual ball.
std::vector<std::vector<int>> joint_components(const std::vector<Covariance>& covs,
                                               const Vector& weights, const PairPenalty& penalty,
                                               Executor& executor) {
  const int size = covs[0].size();
  PerThread<DisjointSets> sets(executor, size);
  executor.for_ranges(size, 64, [&](Index begin, Index end, int thread) {
    executor.poll();
    PairPenalty ball = penalty;
    Vector pull(covs.size());
    for (auto j = static_cast<int>(begin); j < end; ++j) {
      for (int i = j + 1; i < size; ++i) {
        for (Index k = 0; k < pull.size(); ++k) pull[k] = weights[k] * covs[k](i, j);
        if (pull.cwiseAbs().maxCoeff() <= ball.alpha(1) ||
            sets[thread].find(i) == sets[thread].find(j))
          continue;
        if (!ball.holds(pull.data(), 1)) sets[thread].join(i, j);
      }
    }
  });
  for (int thread = 1; thread < sets.size(); ++thread) sets[0].absorb(sets[thread]);
  return sets[0].sets();
}

/// Without alpha, a fused penalty does not charge for adding one matrix to every condition's.
bool falls_along_shared_direction(const Conditions& problem) {
  if (problem.penalty.alpha(1) > 0 || problem.penalty.tie() == Tie::kGroup) return false;
  Matrix pooled = Matrix::Zero(problem.size(), problem.size());
  for (int k = 0; k < problem.count(); ++k) pooled += problem.weights[k] * problem.covs[k];
  pooled.diagonal() *= 1 - 1e-12;
  return cholesky(pooled) == -kInfinity;
}

JointResult solve_joint_component(const Conditions& problem, const std::vector<int>& variables,
                                  const JointOptions& options, Executor& executor) {
  // With tiny weights, any answer would meet tol.
  BestJoint best(options.tol * std::min(problem.weights.mean(), 1.0), options.max_iter,
                 kMostJointSteps, executor);
  JointPrecision alone{{}, {}, Matrix(problem.count(), problem.size())};
  for (int k = 0; k < problem.count(); ++k)
    alone.diagonals.row(k) = problem.covs[k].diagonal().cwiseInverse();
  const double rounding = kReciprocalGap * problem.weights.sum();
  best.offer(
      alone,
      {problem.size() == 1 ? rounding : kInfinity, 0,
       problem.weights.dot(Vector(problem.size() - alone.diagonals.array().log().rowwise().sum())),
       rounding});

  std::vector<SparseMatrix> guess;
  for (const SparseMatrix& start : options.starts) {
    const SparseMatrix block = problem.scale.cwiseInverse().asDiagonal() *
                               principal_block(start, variables) *
                               problem.scale.cwiseInverse().asDiagonal();
    guess.emplace_back(block / 2 + SparseMatrix(block.transpose()) / 2);
  }
  if (!best.converged() && !sweep_jointly(problem, std::move(guess), best, executor)) {
    if (!falls_along_shared_direction(problem)) solve_jointly_by_admm(problem, best, executor);
    if (best.gap() == kInfinity && best.iterations() != options.max_iter) {
      throw Unbounded(
          message("the problem is unbounded: the covariances are singular or indefinite among ",
                  name_of(options.names, variables[0]), " and ", variables.size() - 1,
                  " other variables, and the penalties too small to mend that. Raise alpha, or "
                  "shrink each covariance toward its diagonal"));
    }
  }

  JointResult result{
      {},
      best.objective() - 2 * problem.weights.sum() * problem.scale.array().log().sum(),
      best.gap(),
      best.iterations(),
      best.converged(),
      best.stop_reason()};
  for (int k = 0; k < problem.count(); ++k) {
    SparseMatrix& precision = result.precisions.emplace_back(
        problem.scale.asDiagonal() * best.answer().of_condition(k) * problem.scale.asDiagonal());
    require(
        precision.coeffs().allFinite(),
        "the precision matrix overflows, because the variances are too small; rescale the data");
  }
  return result;
}

/// Without a tie, each condition is a graphical lasso.
JointResult solve_apart(const std::vector<MatrixView>& covs, double alpha, const Vector& weights,
                        const JointOptions& options, Executor& executor) {
  JointResult result;
  for (Index k = 0; k < length(covs); ++k) {
    GlassoOptions own;
    own.tol = options.tol / std::max(weights.sum(), 1.0);
    own.max_iter = options.max_iter;
    own.init = options.starts.empty() ? nullptr : &options.starts[k];
    own.names = options.names;
    own.control = executor.nested(true);
    PrecisionResult fit =
        in_condition(options, k, [&] { return graphical_lasso(covs[k], alpha / weights[k], own); });
    result.objective += weights[k] * (fit.trace_and_penalty -
                                      sparse_log_determinant(fit.precision, executor.nested()));
    result.gap += weights[k] * fit.gap;
    result.n_iter = std::max(result.n_iter, fit.n_iter);
    result.stop_reason = std::max(result.stop_reason, fit.stop_reason);
    result.precisions.push_back(std::move(fit.precision));
  }
  return result;
}

JointResult solve_together(const std::vector<Covariance>& covs, const PairPenalty& penalty,
                           const Vector& weights, const JointOptions& options, Executor& executor) {
  const int size = covs[0].size();
  const std::vector<std::vector<int>> components =
      joint_components(covs, weights, penalty, executor);
  require_memory((24.0 * covs.size() + 8) * std::pow(components[0].size(), 2),
                 message(covs.size(), " conditions of ", components[0].size(), " joined variables"),
                 "raise alpha, which splits the networks into smaller components");
  std::vector<JointResult> parts(components.size());
  for_each_component(components, executor, [&](Index c, Executor& threads) {
    parts[c] = solve_joint_component({covs, components[c], weights, penalty}, components[c],
                                     options, threads);
  });
  JointResult result;
  for (Index c = 0; c < length(parts); ++c) {
    result.objective += parts[c].objective;
    result.gap += parts[c].gap * length(components[c]) / size;
    result.n_iter = std::max(result.n_iter, parts[c].n_iter);
    result.stop_reason = std::max(result.stop_reason, parts[c].stop_reason);
  }
  for (Index k = 0; k < length(covs); ++k) {
    std::vector<const SparseMatrix*> blocks;
    blocks.reserve(parts.size());
    for (const JointResult& part : parts) blocks.push_back(&part.precisions[k]);
    result.precisions.push_back(join_blocks(size, components, blocks));
  }
  return result;
}

}  // namespace
}  // namespace detail

JointResult joint_graphical_lasso(const std::vector<MatrixView>& covs, double alpha,
                                  double coupling, const JointOptions& options) {
  using namespace detail;
  const int count = checked_int(length(covs), "conditions");
  require(count > 0, "covs is empty; give a covariance for each condition");
  check_alpha(alpha);
  require(coupling >= 0, "coupling must be zero or positive, but is ", coupling);
  const Vector weights = options.weights.size() > 0 ? options.weights : Vector::Ones(count);
  require(weights.size() == count, "there are ", weights.size(), " weights for ", count,
          " conditions");
  require((weights.array() >= 1e-30 && weights.array() <= 1e30).all(),
          "each of weights must be positive, between 1e-30 and 1e30");
  require(options.starts.empty() || length(options.starts) == count, "init has ",
          options.starts.size(), " networks for ", count, " conditions");
  Executor executor(options.control);
  std::vector<Covariance> checked;
  for (int k = 0; k < count; ++k) {
    in_condition(options, k, [&] {
      require(covs[k].cols() == covs[0].cols(), "cov has ", covs[k].cols(),
              " variables, but the first has ", covs[0].cols());
      checked.emplace_back(covs[k], options.names, kInfinity, nullptr, executor);
      SolveOptions own;
      own.tol = options.tol;
      own.max_iter = options.max_iter;
      own.names = options.names;
      own.init = options.starts.empty() ? nullptr : &options.starts[k];
      check_options(own, covs[k].cols());
    });
  }
  JointResult result = coupling == 0 || count == 1
                           ? solve_apart(covs, alpha + (options.tie == Tie::kGroup ? coupling : 0),
                                         weights, options, executor)
                           : solve_together(checked, {options.tie, count, alpha, coupling}, weights,
                                            options, executor);
  result.converged = result.stop_reason == StopReason::kConverged ||
                     result.gap <= options.tol * std::min(weights.mean(), 1.0);
  if (result.converged) result.stop_reason = StopReason::kConverged;
  return result;
}

}  // namespace graphopt
