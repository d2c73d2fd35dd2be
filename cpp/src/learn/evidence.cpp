#include "learn/evidence.hpp"

#include <unsupported/Eigen/SpecialFunctions>

#include "learn/graph_fit.hpp"

namespace graphopt::detail {

NodeTests::NodeTests(const Correlations& source, int target, const std::vector<int>& neighbours,
                     double ridge)
    : covariance_(source.covariance()),
      sampling_(source.sampling()),
      target_(target),
      neighbours_(neighbours),
      ridge_(ridge),
      line_(source, target, neighbours, ridge),
      unexplained_(std::max(line_.unexplained, ridge)),
      row_(neighbours.size()) {}

CoefficientTest NodeTests::of_neighbour(Index k) {
  const double slope = line_.beta[k];
  for (Index a = 0; a < length(row_); ++a) row_[a] = a == k ? 1 : 0;
  if (sampling_ == nullptr) {
    const double statistic =
        std::log(1 + slope * slope / line_.factor.inverse_form(row_.data()) / unexplained_);
    return {statistic, statistic, 1, slope > 0};
  }
  line_.factor.solve(row_.data());
  const double novelty = 1 / row_[k];
  double own_noise = sampling_->noise[target_], their_noise = 0;
  for (Index a = 0; a < length(row_); ++a) {
    const double theirs = row_[a] * novelty, noise = sampling_->noise[neighbours_[a]];
    own_noise += std::pow(line_.beta[a] - slope * theirs, 2) * noise;
    their_noise += theirs * theirs * noise;
  }
  const double gain = slope * slope * novelty;
  CoefficientTest test{std::log(1 + gain / unexplained_), 0, 1, slope > 0};
  weigh(test, neighbours_[k], slope * novelty, unexplained_ + gain, own_noise, novelty,
        their_noise);
  return test;
}

CoefficientTest NodeTests::of_other(int other) {
  constexpr double kRounding = 1e-6;  // a smaller variance is that of a combination of the others
  for (Index a = 0; a < length(row_); ++a) row_[a] = covariance_(neighbours_[a], other);
  const double link = covariance_(target_, other) -
                      std::inner_product(row_.begin(), row_.end(), line_.beta.begin(), 0.0);
  std::vector<double> slopes = sampling_ != nullptr ? row_ : std::vector<double>();
  const double novelty = 1 + ridge_ - line_.factor.inverse_form(row_.data());
  const double left = unexplained_ - link * link / novelty;
  if (!(novelty > kRounding && left > ridge_)) {
    // Indefinite correlations can promise more than everything.
    const double statistic = novelty > -kRounding && left > -kRounding ? 0 : -kInfinity;
    return {statistic, statistic, 1, link > 0};
  }
  const double statistic = std::log(unexplained_ / left);
  CoefficientTest test{statistic, statistic, 1, link > 0};
  if (sampling_ == nullptr) return test;
  line_.factor.solve(slopes.data());
  double own_noise = sampling_->noise[target_], their_noise = sampling_->noise[other];
  for (Index a = 0; a < length(slopes); ++a) {
    const double noise = sampling_->noise[neighbours_[a]];
    own_noise += line_.beta[a] * line_.beta[a] * noise;
    their_noise += slopes[a] * slopes[a] * noise;
  }
  weigh(test, other, link, unexplained_, own_noise, novelty, their_noise);
  return test;
}

void NodeTests::weigh(CoefficientTest& test, int other, double covariance, double own,
                      double own_noise, double theirs, double their_noise) const {
  test.inflation = (1 + own_noise / own) * (1 + their_noise / theirs) *
                   sampling_->pair_inflation(target_, other, covariance_(target_, other));
  // Noise shrinks a partial correlation, where more rows multiply its likelihood ratio.
  const double squared = std::min(covariance * covariance / (own * theirs), 1 - 1e-12);
  test.evidence =
      test.inflation > 1 ? -std::log1p(-squared / test.inflation) : test.gaussian / test.inflation;
}

EdgeInflation edge_inflation(const Correlations& source, const SparseMatrix& graph,
                             Executor& executor) {
  // Each edge counts from both ends. Too many neighbours leave a share of a degree of freedom.
  constexpr double kLeastFreedom = 0.1;
  const Neighbours lists = neighbours_in(graph);
  const double rows = source.n_samples();
  double ends = 0, small_sample = 0;
  for (const std::vector<int>& neighbours : lists) {
    for (const int i : neighbours) {
      const auto others = static_cast<double>(std::min(neighbours.size(), lists[i].size()) - 1);
      small_sample += rows / std::max(rows - 2.5 - others, kLeastFreedom);
      ++ends;
    }
  }
  if (ends == 0) return {};
  if (source.sampling() == nullptr) return {1, small_sample / ends};
  const double total =
      executor.sum_ranges(source.size(), 64, [&](Index begin, Index end, int /*thread*/) {
        executor.poll();
        double sum = 0;
        for (auto j = static_cast<int>(begin); j < end; ++j) {
          NodeTests tests(source, j, lists[j], kScoringRidge);
          for (Index k = 0; k < length(lists[j]); ++k) {
            const CoefficientTest test = tests.of_neighbour(k);
            const double ratio =
                test.evidence > 1e-9 ? test.gaussian / test.evidence : test.inflation;
            sum += ratio < kInfinity ? ratio : 1e9;  // of neighbours that are indefinite
          }
        }
        return sum;
      });
  return {total / ends, small_sample / ends};
}

double NoiseFloor::operator()(Index edges) {
  // About the chance that noise gives any edge. A lower rate would also cost faint networks theirs.
  constexpr double kRate = 0.15;
  while (length(totals_) <= edges) {
    const double level = std::min(kRate * length(totals_) / std::max(pairs_, 1.0), 1.0);
    totals_.push_back(totals_.back() + std::pow(Eigen::numext::ndtri(level / 2), 2));
  }
  return totals_[std::max<Index>(edges, 0)];
}

Matrix evidence_factor(const Correlations& source, double inflation) {
  Matrix shrunk = source.block(all_variables(source.size()));
  for (Index j = 0; j < shrunk.cols() && source.sampling() != nullptr; ++j) {
    for (Index i = 0; i < shrunk.rows(); ++i) {
      if (i != j)
        shrunk(i, j) /= std::sqrt(
            std::max(source.sampling()->marginal_inflation(i, j, shrunk(i, j)) / inflation, 1.0));
    }
  }
  return Correlations(dense_covariance(std::move(shrunk)), source.n_samples(),
                      Vector::Ones(source.size()))
      .factor();
}

void remove_weights(SparseMatrix& precision, const Vector& weights) {
  for (Index j = 0; j < precision.cols() && weights.size() > 0; ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry)
      entry.valueRef() /= weights[entry.row()] * weights[j];
  }
}

}  // namespace graphopt::detail
