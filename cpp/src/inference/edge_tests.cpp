#include "graphopt/statistics/edge_tests.hpp"

#include <unsupported/Eigen/SpecialFunctions>

#include "base/student.hpp"
#include "base/tiles.hpp"
#include "data/estimate.hpp"
#include "inference/partial_correlations.hpp"
#include "learn/methods/stepwise_search.hpp"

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
  double in_a = 0, in_b = 0;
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
  if (std::min(a.freedom, b.freedom) < 2) return {i, j, difference, -2, 2, 1, a.value, b.value};
  const auto [a_lower, a_upper] = interval_of(a, deviations);
  const auto [b_lower, b_upper] = interval_of(b, deviations);
  const double z = (std::atanh(a.value) - std::atanh(b.value)) /
                   combined(1 / std::sqrt(a.freedom - 1), 1 / std::sqrt(b.freedom - 1));
  return {i,
          j,
          difference,
          difference - combined(a.value - a_lower, b_upper - b.value),
          difference + combined(a_upper - a.value, b.value - b_lower),
          std::erfc(std::abs(z) / std::sqrt(2.0)),
          a.value,
          b.value};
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
    require(options.level > 0 && options.level < 1, "level must lie between 0 and 1, but is ",
            options.level);
    require(options.names.empty() || length(options.names) == size_, "there are ",
            options.names.size(), " names for ", size_, " variables");
    double rows = kInfinity;
    bool has_columns = true;
    for (const Correlations* sample : samples) {
      require(sample->size() == size_, "the two groups have ", size_, " and ", sample->size(),
              " variables");
      rows = std::min(rows, sample->n_samples());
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
    // Both groups use the same regressors, so that what these miss biases both alike.
    graph_.resize(size_, size_);
    const MethodOptions no_knowledge;
    for (const Correlations* sample : samples)
      graph_ += stepwise_graph(*sample, Knowledge(no_knowledge, size_), executor_);
    graph_.makeCompressed();
    is_screened_ = kept_below_ < 1 && has_columns && !options.paired;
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

  /// Fills `result` from test(i, j, scratch), and shows each kept test to also().
  template <class Test, class Also>
  void run(PairTests& result, const Test& test, const Also& also) {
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
        also(found);
      }
    }
    result.q_value = q_values(result.p_value, pairs);
    result.conditioning = conditioning_;
    result.kept_below = kept_below_;
  }

 private:
  const EdgeTestOptions& options_;
  Executor executor_;
  int size_;
  Conditioning conditioning_;
  double kept_below_ = 1;
  bool is_screened_ = false;
  SparseMatrix graph_;
  std::vector<std::vector<int>> partners_;  // of each variable, among the later ones
};

}  // namespace
}  // namespace detail

EdgeTests edge_tests(const Correlations& correlations, const EdgeTestOptions& options) {
  using namespace detail;
  TestPlan plan({&correlations}, options);
  const PartialCorrelations partials(correlations, plan.graph(), options.names, plan.executor());
  if (plan.is_screened()) {
    const Matrix residuals = partials.residuals();
    plan.screen(residuals, residuals, 1 / std::sqrt(correlations.n_samples()));
  }
  EdgeTests result;
  const double deviations = plan.deviations();
  plan.run(
      result,
      [&](int i, int j, auto& scratch) {
        return test_edge(i, j, partials.of(i, j, scratch), deviations);
      },
      [](const PairTest& /*found*/) {});
  result.unexplained = partials.unexplained();
  return result;
}

NetworkComparison compare_networks(const Correlations& a, const Correlations& b,
                                   const EdgeTestOptions& options) {
  using namespace detail;
  TestPlan plan({&a, &b}, options);
  PartialCorrelations in_a(a, plan.graph(), options.names, plan.executor()),
      in_b(b, plan.graph(), options.names, plan.executor());
  if (options.paired) {
    const Index rows_a = in_a.variances().rows(), rows_b = in_b.variances().rows();
    require(rows_a > 0 && rows_a == rows_b,
            "a paired test needs the same rows twice, but there are ", rows_a, " and ", rows_b);
    in_a.variances().keep_residuals(plan.executor());
    in_b.variances().keep_residuals(plan.executor());
  }
  if (plan.is_screened()) {
    Matrix stacked(a.columns().rows() + b.columns().rows(), a.size());
    stacked << in_a.residuals(), in_b.residuals();
    Matrix opposed = stacked;
    opposed.bottomRows(b.columns().rows()) *= -1;
    plan.screen(stacked, opposed, std::sqrt(1 / a.n_samples() + 1 / b.n_samples()));
  }
  NetworkComparison result;
  const double deviations = plan.deviations();
  plan.run(
      result,
      [&](int i, int j, auto& scratch) {
        const double tie =
            options.paired ? in_a.variances().correlation_with(in_b.variances(), i, j) : 0;
        return test_difference(i, j, in_a.of(i, j, scratch), in_b.of(i, j, scratch), tie,
                               deviations);
      },
      [&](const PairTest& found) {
        result.estimate_a.push_back(found.in_a);
        result.estimate_b.push_back(found.in_b);
      });
  return result;
}

EdgeTests edge_tests(const Observations& observations, const EdgeTestOptions& options) {
  detail::Executor executor(options.control);
  return edge_tests(detail::estimate_with_scores(observations, executor), options);
}

NetworkComparison compare_networks(const Observations& a, const Observations& b,
                                   const EdgeTestOptions& options) {
  detail::Executor executor(options.control);
  return compare_networks(detail::estimate_with_scores(a, executor),
                          detail::estimate_with_scores(b, executor), options);
}

}  // namespace graphopt
