#include "graphopt/statistics/edge_tests.hpp"

#include <deque>
#include <unsupported/Eigen/SpecialFunctions>

#include "base/dense.hpp"
#include "base/student.hpp"
#include "base/tiles.hpp"
#include "data/estimate.hpp"
#include "statistics/inference/partial_correlations.hpp"
#include "statistics/learn/methods/stepwise_search.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Of a large problem, chance alone keeps this many pairs for each variable.
constexpr double kChancePairs = 10;

/// The residuals' correlation stands in for a pair's test when screening. This many standard errors
/// allow for their difference.
constexpr double kScreeningMargin = 0.7;

struct PairTest {
  int first, second;
  double estimate, lower, upper, p_value;
};

double normal_beyond(double tail) { return -Eigen::numext::ndtri(tail); }

/// By Fisher's z.
std::pair<double, double> interval_of(const Partial& partial, double deviations) {
  if (partial.freedom < 2) return {-1, 1};
  const double centre = std::atanh(partial.value),
               half = deviations / std::sqrt(partial.freedom - 1);
  return {std::tanh(centre - half), std::tanh(centre + half)};
}

PairTest test_edge(int i, int j, const Partial& partial, double deviations) {
  const auto [lower, upper] = interval_of(partial, deviations);
  return {
      i,     j,     partial.value,
      lower, upper, partial.freedom < 2 ? 1 : 2 * correlation_tail(partial.value, partial.freedom)};
}

/// The interval is Zou's (2007), which keeps the skew of each side's own. `tie` is the correlation
/// of the two estimates.
PairTest test_difference(int i, int j, const Partial& a, const Partial& b, double tie,
                         double deviations) {
  const auto combined = [tie](double x, double y) {
    constexpr double kLeastShare =
        1e-12;  // of the variance, so that identical tables do not differ
    return std::sqrt(std::max(x * x + y * y - 2 * tie * x * y, kLeastShare * x * y));
  };
  const double difference = a.value - b.value;
  if (std::min(a.freedom, b.freedom) < 2) return {i, j, difference, -2, 2, 1};
  const auto [a_lower, a_upper] = interval_of(a, deviations);
  const auto [b_lower, b_upper] = interval_of(b, deviations);
  const double z = (std::atanh(a.value) - std::atanh(b.value)) /
                   combined(1 / std::sqrt(a.freedom - 1), 1 / std::sqrt(b.freedom - 1));
  return {i,
          j,
          difference,
          difference - combined(a.value - a_lower, b_upper - b.value),
          difference + combined(a_upper - a.value, b.value - b_lower),
          std::erfc(std::abs(z) / std::sqrt(2.0))};
}

double chi_square_tail(double statistic, Index freedom) {
  return Eigen::numext::igammac(static_cast<double>(freedom) / 2, statistic / 2);
}

/// Scheffé's (1953) multiple of the standard error, which holds for all contrasts at once.
double deviations_for_any_contrast(double level, Index groups) {
  double low = 0, high = 10 + 2 * std::sqrt(groups);
  for (int step = 0; step < 50; ++step) {
    const double middle = (low + high) / 2;
    (chi_square_tail(middle * middle, groups - 1) > 1 - level ? low : high) = middle;
  }
  return high;
}

/// Wald's test that three or more are equal, with the range and its interval. `ties` holds the
/// estimates' correlations.
PairTest test_equality(int i, int j, const std::vector<Partial>& partials, const Matrix& ties,
                       double deviations) {
  constexpr double kLeastShare = 1e-12;  // of a variance, so that identical tables do not differ
  const Index count = length(partials);
  const auto [least, most] =
      std::minmax_element(partials.begin(), partials.end(),
                          [](const Partial& a, const Partial& b) { return a.value < b.value; });
  PairTest test = test_difference(
      i, j, *most, *least, ties(most - partials.begin(), least - partials.begin()), deviations);
  Vector z(count), errors(count);
  for (Index k = 0; k < count; ++k) {
    if (partials[k].freedom < 2) return {i, j, test.estimate, -2, 2, 1};
    z[k] = std::atanh(partials[k].value);
    errors[k] = 1 / std::sqrt(partials[k].freedom - 1);
  }
  Matrix contrasts = Matrix::Identity(count - 1, count);
  contrasts.rightCols(1).setConstant(-1);
  const Vector differences = contrasts * z;
  contrasts *= errors.asDiagonal();
  Matrix covariance = contrasts.lazyProduct(ties).eval().lazyProduct(contrasts.transpose());
  covariance.diagonal().array() += kLeastShare * errors.squaredNorm();
  if (invert(covariance) == -kInfinity) return {i, j, test.estimate, -2, 2, 1};
  test.p_value = chi_square_tail(differences.dot(covariance * differences), count - 1);
  return test;
}

std::vector<double> q_values(const std::vector<double>& p_values, double pairs) {
  std::vector<std::pair<double, Index>> order(p_values.size());
  for (Index k = 0; k < length(order); ++k) order[k] = {p_values[k], k};
  std::sort(order.begin(), order.end());
  std::vector<double> result(order.size());
  double least = 1;
  for (Index rank = length(order); rank > 0; --rank) {
    least = std::min(least, order[rank - 1].first * (pairs / rank));
    result[order[rank - 1].second] = least;
  }
  return result;
}

/// Which pairs are tested, on what, and which are kept.
class TestPlan {
 public:
  TestPlan(const std::vector<const Correlations*>& samples, const EdgeTestOptions& options)
      : options_(options),
        executor_(options.control),
        size_(samples[0]->size()),
        conditioning_(options.conditioning) {
    check_level(options.level);
    require(options.names.empty() || length(options.names) == size_, "there are ",
            options.names.size(), " names for ", size_, " variables");
    double rows = kInfinity;
    bool has_columns = true;
    for (const Correlations* sample : samples) {
      require(sample->size() == size_, "two groups have ", size_, " and ", sample->size(),
              " variables");
      rows = std::min(rows, sample->n_samples());
      summaries_.push_back(sample->summary());
      has_columns = has_columns && sample->columns().size() > 0;
    }
    require(rows >= 5, "a test needs at least 5 rows, but there are ", rows);
    if (conditioning_ == Conditioning::kAuto)
      conditioning_ = rows > 3.0 * size_ ? Conditioning::kAll : Conditioning::kNeighbors;
    require(conditioning_ != Conditioning::kAll || rows >= size_ + 2, "conditioning on all ", size_,
            " variables needs ", size_ + 2, " rows, but there are ", rows,
            "; condition on neighbours");
    if (size_ > options.most_complete) kept_below_ = std::min(2 * kChancePairs / size_, 0.05);
    if (conditioning_ == Conditioning::kAll) return;
    // All groups use the same regressors, so that what these miss biases all alike.
    graph_.resize(size_, size_);
    const MethodOptions no_knowledge;
    for (const Correlations* sample : samples)
      graph_ += stepwise_graph(*sample, Knowledge(no_knowledge, size_), executor_);
    graph_.makeCompressed();
    is_screened_ = kept_below_ < 1 && has_columns && !options.paired && samples.size() <= 2;
  }

  const SparseMatrix* graph() const {
    return conditioning_ == Conditioning::kAll ? nullptr : &graph_;
  }
  Executor& executor() { return executor_; }
  bool is_screened() const { return is_screened_; }
  double deviations() const { return normal_beyond((1 - options_.level) / 2); }

  /// Leaves the graph's edges, and the pairs whose columns have a large product in these units.
  void screen(const Matrix& left, const Matrix& right, double standard_error) {
    const double threshold = (normal_beyond(kept_below_ / 2) - kScreeningMargin) * standard_error;
    partners_.resize(size_);
    for_large_products(
        left, right, executor_, [&] { return threshold; },
        [&](int i, int j, double /*product*/) { partners_[i].push_back(j); });
    for (int i = 0; i < size_; ++i) {
      std::vector<int>& partners = partners_[i];
      for (SparseMatrix::InnerIterator entry(graph_, i); entry; ++entry)
        if (entry.index() > i) partners.push_back(entry.index());
      std::sort(partners.begin(), partners.end());
      partners.erase(std::unique(partners.begin(), partners.end()), partners.end());
    }
  }

  /// Fills `result` from test(i, j, scratch).
  template <class Test>
  void run(PairTests& result, const Test& test) {
    const double pairs = size_ * (size_ - 1.0) / 2;
    require_memory(150 * pairs * kept_below_, message("testing the pairs of ", size_, " variables"),
                   "use fewer variables");
    std::vector<std::vector<PairTest>> kept(size_);
    PerThread<PartialCorrelations::Scratch> scratch(executor_);
    executor_.for_each(size_, [&](Index row, int thread) {
      const auto i = static_cast<int>(row);
      executor_.report({"variables", row + 1, size_});
      const Index count = is_screened_ ? length(partners_[i]) : size_ - i - 1;
      for (int k = 0; k < count; ++k) {
        const int j = is_screened_ ? partners_[i][k] : i + 1 + k;
        const PairTest found = test(i, j, scratch[thread]);
        if (found.p_value <= kept_below_ || (graph() != nullptr && graph_.coeff(j, i) != 0))
          kept[i].push_back(found);
      }
    });
    for (std::vector<PairTest>& tests : kept) {
      for (const PairTest& found : std::exchange(tests, {})) {
        result.first.push_back(found.first);
        result.second.push_back(found.second);
        result.estimate.push_back(found.estimate);
        result.lower.push_back(found.lower);
        result.upper.push_back(found.upper);
        result.p_value.push_back(found.p_value);
      }
    }
    result.q_value = q_values(result.p_value, pairs);
    result.conditioning = conditioning_;
    result.kept_below = kept_below_;
    result.summaries = summaries_;
  }

 private:
  const EdgeTestOptions& options_;
  Executor executor_;
  int size_;
  Conditioning conditioning_;
  double kept_below_ = 1;
  bool is_screened_ = false;
  SparseMatrix graph_;
  std::vector<DataSummary> summaries_;
  std::vector<std::vector<int>> partners_;  // of each variable, among the later ones
};

Correlations with_scores(const Observations& observations, const EdgeTestOptions& options) {
  Executor executor(options.control);
  return estimate_correlations(observations, options.most_complete, executor, true);
}

void screen_differences(const Correlations& a, const Correlations& b,
                        std::deque<PartialCorrelations>& groups, TestPlan& plan) {
  Matrix stacked(a.columns().rows() + b.columns().rows(), a.size());
  stacked << groups[0].residuals(plan.executor()), groups[1].residuals(plan.executor());
  Matrix opposed = stacked;
  opposed.bottomRows(b.columns().rows()) *= -1;
  plan.screen(stacked, opposed, std::sqrt(1 / a.n_samples() + 1 / b.n_samples()));
}

/// The correlations of a pair's estimates from several measurements of the same rows.
Matrix ties_between(std::deque<PartialCorrelations>& groups, int i, int j) {
  Matrix ties = Matrix::Identity(length(groups), length(groups));
  for (Index b = 0; b < length(groups); ++b) {
    for (Index a = 0; a < b; ++a)
      ties(a, b) = ties(b, a) = groups[a].variances().correlation_with(groups[b].variances(), i, j);
  }
  return ties;
}

NetworkComparison compare(const std::vector<const Correlations*>& samples,
                          const EdgeTestOptions& options) {
  TestPlan plan(samples, options);
  const Index count = length(samples);
  std::deque<PartialCorrelations> groups;
  for (const Correlations* sample : samples) {
    PartialVariances& variances =
        groups.emplace_back(*sample, plan.graph(), options.names, plan.executor()).variances();
    if (!options.paired) continue;
    require(variances.rows() > 0 && variances.rows() == groups[0].variances().rows(),
            "a paired test needs the same rows twice, but there are ", groups[0].variances().rows(),
            " and ", variances.rows());
    variances.keep_residuals(plan.executor());
  }
  if (plan.is_screened()) screen_differences(*samples[0], *samples[1], groups, plan);
  NetworkComparison result;
  const double deviations =
      count == 2 ? plan.deviations() : deviations_for_any_contrast(options.level, count);
  const Matrix untied = Matrix::Identity(count, count);
  plan.run(result, [&](int i, int j, auto& scratch) {
    if (count == 2) {
      return test_difference(i, j, groups[0].of(i, j, scratch), groups[1].of(i, j, scratch),
                             options.paired ? ties_between(groups, i, j)(0, 1) : 0, deviations);
    }
    std::vector<Partial> partials;
    partials.reserve(count);
    for (const PartialCorrelations& group : groups) partials.push_back(group.of(i, j, scratch));
    return test_equality(i, j, partials, options.paired ? ties_between(groups, i, j) : untied,
                         deviations);
  });
  result.estimates.resize(length(result.first), count);
  plan.executor().for_ranges(
      length(result.first), 1024, [&](Index begin, Index end, int /*thread*/) {
        plan.executor().poll();
        PartialCorrelations::Scratch scratch;
        for (Index k = 0; k < count; ++k) {
          for (Index pair = begin; pair < end; ++pair) {
            result.estimates(pair, k) =
                groups[k].as_if_gaussian(result.first[pair], result.second[pair], scratch).value;
          }
        }
      });
  result.estimate_a.assign(result.estimates.col(0).begin(), result.estimates.col(0).end());
  result.estimate_b.assign(result.estimates.col(1).begin(), result.estimates.col(1).end());
  return result;
}

}  // namespace
}  // namespace detail

EdgeTests edge_tests(const Observations& observations, const EdgeTestOptions& options) {
  using namespace detail;
  const Correlations correlations = with_scores(observations, options);
  TestPlan plan({&correlations}, options);
  PartialCorrelations partials(correlations, plan.graph(), options.names, plan.executor());
  if (plan.is_screened()) {
    const Matrix residuals = partials.residuals(plan.executor());
    plan.screen(residuals, residuals, 1 / std::sqrt(correlations.n_samples()));
  }
  EdgeTests result;
  const double deviations = plan.deviations();
  plan.run(result, [&](int i, int j, auto& scratch) {
    return test_edge(i, j, partials.of(i, j, scratch), deviations);
  });
  result.unexplained = partials.unexplained();
  return result;
}

NetworkComparison compare_networks(const Observations& a, const Observations& b,
                                   const EdgeTestOptions& options) {
  return compare_groups({a, b}, options);
}

NetworkComparison compare_groups(const std::vector<Observations>& groups,
                                 const EdgeTestOptions& options) {
  detail::require(groups.size() >= 2, "a comparison needs at least two groups");
  std::deque<Correlations> held;
  std::vector<const Correlations*> samples;
  samples.reserve(groups.size());
  for (const Observations& group : groups)
    samples.push_back(&held.emplace_back(detail::with_scores(group, options)));
  return detail::compare(samples, options);
}

}  // namespace graphopt
