#include "statistics/learn/evidence.hpp"

#include <unsupported/Eigen/SpecialFunctions>

#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/node_tests.hpp"

namespace graphopt::detail {

EdgeInflation edge_inflation(const Correlations& source, const SparseMatrix& graph,
                             Executor& executor) {
  // Each edge counts from both ends. Too many neighbours leave a share of a degree of freedom.
  constexpr double kLeastFreedom = 0.1;
  const double rows = source.n_samples();
  double ends = 0, small_sample = 0;
  std::vector<int> degrees(graph.cols());
  for (Index j = 0; j < graph.cols(); ++j)
    for (SparseMatrix::InnerIterator entry(graph, j); entry; ++entry)
      degrees[j] += entry.row() != j ? 1 : 0;
  for (Index j = 0; j < graph.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(graph, j); entry; ++entry) {
      if (entry.row() == j) continue;
      const int others = std::min(degrees[j], degrees[entry.row()]) - 1;
      ++ends;
      small_sample += rows / std::max(rows - 2.5 - others, kLeastFreedom);
    }
  }
  if (ends == 0) return {};
  if (sampling_of(source) == nullptr) return {1, small_sample / ends};
  if (sampling_of(source)->is_gaussian)
    return {sampling_of(source)->typical_inflation(), small_sample / ends};
  const Neighbours lists = neighbours_in(graph);
  const double total =
      executor.sum_ranges(source.size(), 64, [&](Index begin, Index end, int /*thread*/) {
        executor.poll();
        double sum = 0;
        for (auto j = static_cast<int>(begin); j < end; ++j) {
          NodeTests tests(source, j, lists[j], kScoringRidge);
          for (int k = 0; k < length(lists[j]); ++k) tests.add(k);
          for (int k = 0; k < length(lists[j]); ++k) {
            const CoefficientTest test = tests.test_of_neighbour(k);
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
  for (Index j = 0; j < shrunk.cols() && sampling_of(source) != nullptr; ++j) {
    for (Index i = 0; i < shrunk.rows(); ++i) {
      if (i != j)
        shrunk(i, j) /= std::sqrt(
            std::max(sampling_of(source)->marginal_inflation(i, j, shrunk(i, j)) / inflation, 1.0));
    }
  }
  return CorrelationParts::joined(dense_covariance(std::move(shrunk)), source.n_samples(),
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
