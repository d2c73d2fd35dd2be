#include "statistics/learn/node_tests.hpp"

#include "base/vector_kernels.hpp"

namespace graphopt::detail {

NodeTests::NodeTests(const Correlations& source, int target, std::vector<int> candidates,
                     double ridge)
    : covariance_(&operator_of(source)),
      sampling_(sampling_of(source)),
      ridge_(ridge),
      variables_(std::move(candidates)) {
  for (const int j : variables_) {
    tableau_.push_back((*covariance_)(j, target));
    if (sampling_ != nullptr)
      pair_inflations_.push_back(sampling_->pair_inflation(j, target, tableau_.back()));
  }
  variables_.push_back(target);
  tableau_.push_back(1 + ridge);
  diagonal_.assign(variables_.size(), 1 + ridge);
}

void NodeTests::sweep(int place, const std::vector<double>& pivot_row, double sign) {
  const double pivot = pivot_row[place];
  for (Index k = 0; k <= length(neighbours_); ++k) {
    const double factor = pivot_row[k == 0 ? own_place() : neighbours_[k - 1]] / pivot;
    vector_kernels<double>().add_scaled(own_place() + 1, -factor, pivot_row.data(), row(k));
    row(k)[place] = sign * factor;
  }
  for (Index c = 0; c < length(diagonal_); ++c) diagonal_[c] -= pivot_row[c] * pivot_row[c] / pivot;
  diagonal_[place] = -1 / pivot;
}

void NodeTests::add(int place) {
  std::vector<double> pivot_row(variables_.size());
  for (Index c = 0; c < length(variables_); ++c)
    pivot_row[c] = (*covariance_)(variables_[c], variables_[place]);
  std::vector<double> links(neighbours_.size());
  for (Index k = 0; k < length(links); ++k) links[k] = pivot_row[neighbours_[k]];
  for (Index k = 0; k < length(links); ++k)
    vector_kernels<double>().add_scaled(own_place() + 1, -links[k], row(k + 1), pivot_row.data());
  for (Index k = 0; k < length(links); ++k) pivot_row[neighbours_[k]] = row(k + 1)[place];
  // A neighbour that others contradict, or explain wholly, has only the ridge left.
  const double pivot = pivot_row[place] = std::max(diagonal_[place], ridge_);
  sweep(place, pivot_row, 1);
  for (double& entry : pivot_row) entry /= pivot;
  pivot_row[place] = diagonal_[place];
  tableau_.insert(tableau_.end(), pivot_row.begin(), pivot_row.end());
  neighbours_.push_back(place);
}

void NodeTests::drop(int place) {
  const Index k = std::find(neighbours_.begin(), neighbours_.end(), place) - neighbours_.begin();
  const std::vector<double> pivot_row(row(k + 1), row(k + 1) + length(variables_));
  std::swap_ranges(row(k + 1), row(k + 1) + (k + 1 < length(neighbours_) ? length(variables_) : 0),
                   row(length(neighbours_)));
  neighbours_[k] = neighbours_.back();
  neighbours_.pop_back();
  tableau_.resize(tableau_.size() - variables_.size());
  sweep(place, pivot_row, -1);
}

CoefficientTest NodeTests::test_of_neighbour(int place) const {
  const double slope = row(0)[place], novelty = -1 / diagonal_[place];
  const double unexplained = std::max(row(0)[own_place()], ridge_), gain = slope * slope * novelty;
  const double statistic = std::log(1 + gain / unexplained);
  CoefficientTest test{statistic, statistic, 1, slope > 0};
  if (sampling_ == nullptr) return test;
  Residual own{unexplained + gain, sampling_->noise[variables_.back()]}, theirs{novelty, 0};
  for (Index k = 0; k < length(neighbours_); ++k) {
    const double weight = -row(k + 1)[place] * novelty,
                 noise = sampling_->noise[variables_[neighbours_[k]]];
    own.noise += std::pow(row(0)[neighbours_[k]] - slope * weight, 2) * noise;
    theirs.noise += weight * weight * noise;
  }
  weigh(test, place, slope * novelty, own, theirs);
  return test;
}

CoefficientTest NodeTests::test_of_other(int place) const {
  constexpr double kRounding = 1e-6;  // a smaller variance is that of a combination of the others
  const double link = row(0)[place], novelty = diagonal_[place];
  const double unexplained = std::max(row(0)[own_place()], ridge_),
               left = unexplained - link * link / novelty;
  if (!(novelty > kRounding && left > ridge_)) {
    // Indefinite correlations can promise more than everything.
    const double statistic = novelty > -kRounding && left > -kRounding ? 0 : -kInfinity;
    return {statistic, statistic, 1, link > 0};
  }
  const double statistic = std::log(unexplained / left);
  CoefficientTest test{statistic, statistic, 1, link > 0};
  if (sampling_ == nullptr) return test;
  Residual own{unexplained, sampling_->noise[variables_.back()]},
      theirs{novelty, sampling_->noise[variables_[place]]};
  for (Index k = 0; k < length(neighbours_); ++k) {
    const double noise = sampling_->noise[variables_[neighbours_[k]]];
    own.noise += std::pow(row(0)[neighbours_[k]], 2) * noise;
    theirs.noise += std::pow(row(k + 1)[place], 2) * noise;
  }
  weigh(test, place, link, own, theirs);
  return test;
}

void NodeTests::weigh(CoefficientTest& test, int place, double covariance, Residual own,
                      Residual theirs) const {
  test.inflation = (1 + own.noise / own.variance) * (1 + theirs.noise / theirs.variance) *
                   pair_inflations_[place];
  // Noise shrinks a partial correlation, where more rows multiply its likelihood ratio.
  const double squared =
      std::min(covariance * covariance / (own.variance * theirs.variance), 1 - 1e-12);
  test.evidence =
      test.inflation > 1 ? -std::log1p(-squared / test.inflation) : test.gaussian / test.inflation;
}

}  // namespace graphopt::detail
