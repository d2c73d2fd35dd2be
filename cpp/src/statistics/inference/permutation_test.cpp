#include "graphopt/statistics/permutation_test.hpp"

#include "base/memory.hpp"
#include "data/pooling.hpp"
#include "statistics/inference/refits.hpp"
#include "statistics/learn/learn.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Ranges that differ by less than the solvers' error are ties, which count against a discovery.
double least_tie(double range) { return range - 1e-6 * (1 + range); }

Vector ranges_of(const Matrix& estimates) {
  return estimates.rowwise().maxCoeff() - estimates.rowwise().minCoeff();
}

/// Counts, permutation by permutation, the ranges that reach the observed ones.
class RangeTally {
 public:
  explicit RangeTally(const Vector& observed)
      : bars_(observed.unaryExpr(&least_tie)),
        sorted_(bars_.begin(), bars_.end()),
        own_(bars_.size(), 0),
        pooled_(bars_.size() + 1, 0) {
    std::sort(sorted_.begin(), sorted_.end());
  }

  /// `own` has the observed quantities' ranges, and `all` any others' too.
  void add(const Vector& own, const Vector& all) {
    ++permutations_;
    for (Index k = 0; k < bars_.size(); ++k) own_[k] += own[k] >= bars_[k] ? 1 : 0;
    for (const double range : all)
      ++pooled_[std::upper_bound(sorted_.begin(), sorted_.end(), range) - sorted_.begin()];
  }

  RangeTests tests(const Matrix& estimates) const {
    const Index count = bars_.size();
    std::vector<double> rates(count);
    double beyond = 0;
    for (Index k = count - 1; k >= 0; --k) {
      beyond += pooled_[k + 1];
      rates[k] = beyond / permutations_ / (count - k);
    }
    for (Index k = 0; k < count; ++k) rates[k] = std::min(rates[k], k > 0 ? rates[k - 1] : 1.0);
    RangeTests result{estimates, {}, {}};
    for (Index k = 0; k < count; ++k) {
      const auto place = std::lower_bound(sorted_.begin(), sorted_.end(), bars_[k]);
      result.p_value.push_back(own_[k] / permutations_);
      result.q_value.push_back(std::max(rates[place - sorted_.begin()], result.p_value[k]));
    }
    return result;
  }

 private:
  Vector bars_;
  std::vector<double> sorted_;
  std::vector<double> own_;
  std::vector<double> pooled_;  // by the number of bars that a range reaches
  double permutations_ = 0;
};

/// The pairs that are an edge in any group.
SparseMatrix any_edges(const GroupWeights& weights) {
  SparseMatrix any = weights[0];
  for (const SparseMatrix& own : weights) any += own;
  return any;
}

/// A row for each of these pairs.
Matrix weights_on(const SparseMatrix& pairs, const GroupWeights& weights) {
  Matrix values(pairs.nonZeros(), length(weights));
  for (Index j = 0, row = 0; j < pairs.cols(); ++j) {
    for (SparseMatrix::InnerIterator pair(pairs, j); pair; ++pair, ++row)
      for (Index k = 0; k < length(weights); ++k) values(row, k) = weights[k].coeff(pair.row(), j);
  }
  return values;
}

/// Of quantities that every permutation has, with the observed ones first.
RangeTests test_ranges(const std::vector<Matrix>& measured) {
  Matrix mean = Matrix::Zero(measured[0].rows(), measured[0].cols());
  for (const Matrix& values : measured) mean += values / length(measured);
  // Closeness is tiny, and ties are judged on the scale of weights.
  const double unit = std::max(mean.cwiseAbs().maxCoeff(), 1e-100);
  RangeTally tally(ranges_of(measured[0] - mean) / unit);
  for (const Matrix& values : measured) {
    const Vector ranges = ranges_of(values - mean) / unit;
    tally.add(ranges, ranges);
  }
  return tally.tests(measured[0]);
}

void test_edges(PermutationTest& result, Executor& executor) {
  const SparseMatrix pairs = any_edges(result.weights[0]);
  for (int j = 0; j < pairs.cols(); ++j) {
    for (SparseMatrix::InnerIterator pair(pairs, j); pair; ++pair) {
      result.first.push_back(j);
      result.second.push_back(pair.index());
    }
  }
  GroupWeights means(result.weights[0].size(), SparseMatrix(pairs.rows(), pairs.cols()));
  for (const GroupWeights& weights : result.weights) {
    executor.poll();
    for (Index k = 0; k < length(means); ++k) means[k] += weights[k] / length(result.weights);
  }
  const auto ranges_on = [&](const SparseMatrix& some, const GroupWeights& weights) {
    const Matrix values = weights_on(some, weights);
    const Vector ranges = ranges_of(values - weights_on(some, means));
    return Vector((values.array() != 0).rowwise().any().select(ranges, 0));
  };
  RangeTally edges(ranges_on(pairs, result.weights[0]));
  Vector largest(length(result.weights));
  for (Index draw = 0; draw < largest.size(); ++draw) {
    executor.poll();
    const GroupWeights& weights = result.weights[draw];
    const Vector ranges = ranges_on(any_edges(weights), weights);
    edges.add(ranges_on(pairs, weights), ranges);
    largest[draw] = ranges.size() > 0 ? ranges.maxCoeff() : 0;
  }
  result.edges = edges.tests(weights_on(pairs, result.weights[0]));
  result.structure_p_value = (largest.array() >= least_tie(largest[0])).cast<double>().mean();
}

void test_strengths(PermutationTest& result) {
  std::vector<Matrix> strengths;
  for (const GroupWeights& weights : result.weights) {
    Matrix& own = strengths.emplace_back(1, length(weights));
    for (Index k = 0; k < length(weights); ++k) own(0, k) = weights[k].cwiseAbs().sum();
  }
  result.strengths.assign(strengths[0].data(), strengths[0].data() + strengths[0].size());
  result.strength_p_value = test_ranges(strengths).p_value[0];
}

}  // namespace
}  // namespace detail

PermutationTest permutation_test(const std::vector<Observations>& groups,
                                 const LearnOptions& learning, const PermutationOptions& options) {
  using namespace detail;
  require(groups.size() >= 2, "a comparison needs at least two groups");
  check_count("n_permutations", options.n_permutations);
  const Observations all = pooled(groups);
  require_memory((200 + 20.0 * all.size()) * options.n_permutations * length(groups),
                 "keeping every permutation's networks", "lower n_permutations");
  Executor executor(learning.control);
  Random random(learning.seed, learning.random);
  LearnOptions own = learning;
  own.control = executor.nested();
  own.resampling.rows.clear();  // they are one table's
  RefitJob job(all, own);
  PermutationTest result;
  result.weights.emplace_back();
  for (const Observations& group : groups) {
    job.group_sizes.push_back(static_cast<int>(group.rows().rows()));
    require(!options.paired || job.group_sizes.back() == job.group_sizes[0],
            "a paired test needs the same rows in every group, but there are ", job.group_sizes[0],
            " and ", job.group_sizes.back());
    result.networks.push_back(learn(group, own, random));
    result.weights[0].push_back(edge_weights(result.networks.back().network));
  }
  std::vector<Draw> draws;
  plan_draws(options.paired ? Draw::Kind::kOccasions : Draw::Kind::kGroups, options.n_permutations,
             random, draws);
  std::vector<Refit> refits = refit_all(job, draws, executor);
  const Failures failures = count_failures(refits.data(), options.n_permutations, "permutations");
  result.n_failed = failures.count;
  result.failure = failures.commonest;
  for (Refit& refit : refits)
    if (refit.exists()) result.weights.push_back(std::move(refit.weights));
  test_edges(result, executor);
  test_strengths(result);
  return result;
}

RangeTests test_nodes(const std::vector<GroupWeights>& weights, NodeMeasure measure,
                      const std::vector<int>& node_groups, const Control& control) {
  using namespace detail;
  require(!weights.empty() && !weights[0].empty(), "there are no networks to test");
  const Index size = weights[0][0].cols();
  Executor executor(control);
  std::vector<Matrix> measured(weights.size(), Matrix(size, length(weights[0])));
  executor.for_each(length(weights), [&](Index draw, int /*thread*/) {
    executor.poll();
    Executor alone = executor.serial();
    require(weights[draw].size() == weights[0].size(), "each permutation needs every group");
    for (Index k = 0; k < length(weights[draw]); ++k) {
      const SparseMatrix& own = weights[draw][k];
      require(own.rows() == size && own.cols() == size, "the networks differ in size");
      measured[draw].col(k) =
          node_measure(own.selfadjointView<Eigen::Lower>(), measure, node_groups, alone.nested());
    }
  });
  return test_ranges(measured);
}

}  // namespace graphopt
