#include "statistics/inference/partial_correlations.hpp"

#include "data/columns.hpp"
#include "data/covariance_operator.hpp"
#include "statistics/learn/local_regression.hpp"

namespace graphopt::detail {
namespace {

constexpr double kLeastUnexplained = 1e-10;  // less than this is rounding

/// The columns with their wild values pulled in, or nothing if they have none.
Matrix winsorized(const Matrix& columns, Executor& executor) {
  // A value is wild if it holds this share of its column's sum of squares, and lies this many
  // standard deviations out, where no Gaussian does. Lower bars would cost skewed columns power.
  constexpr double kWildShare = 0.05, kWildDeviations = 5.5;
  constexpr int kRounds = 8;      // wild values mask each other, so the bar falls as they go
  constexpr double kLeak = 0.01;  // of the excess stays, so that no two columns become the same
  const double bar = std::max(std::sqrt(kWildShare), kWildDeviations / std::sqrt(columns.rows()));
  if (columns.size() == 0 || columns.cwiseAbs().maxCoeff() <= bar) return {};
  Matrix tame = columns;
  for_each_column(columns, executor, [&](Index j) {
    auto column = tame.col(j);
    for (int round = 0; round < kRounds && column.cwiseAbs().maxCoeff() > bar; ++round) {
      column = column.cwiseMin(bar).cwiseMax(-bar);
      make_unit_length(column);
    }
    column += kLeak * (columns.col(j) - column);
    make_unit_length(column);
  });
  return tame;
}

}  // namespace

struct PartialCorrelations::Tamed {
  Tamed(const PartialCorrelations& wild, Matrix columns, Executor& executor)
      : source(
            CorrelationParts::joined(covariance_of_columns(std::move(columns), Link::kIdentity,
                                                           wild.source_.whole().cols(), executor),
                                     wild.source_.n_samples(), wild.source_.scales())),
        partials(source, wild.graph_, wild.names_) {}

  Correlations source;
  PartialCorrelations partials;
};

PartialCorrelations::PartialCorrelations(const Correlations& source, const SparseMatrix* graph,
                                         const std::vector<std::string>& names)
    : source_(source), graph_(graph), names_(names) {
  if (graph == nullptr) invert_all();
}

PartialCorrelations::PartialCorrelations(const Correlations& source, const SparseMatrix* graph,
                                         const std::vector<std::string>& names, Executor& executor)
    : PartialCorrelations(source, graph, names) {
  variances_ =
      std::make_unique<PartialVariances>(source, [&] { return contrasts(executor); }, executor);
  if (!operator_of(source).has_rows()) return;
  if (Matrix tame = winsorized(source.columns(), executor); tame.size() > 0)
    tamed_ = std::make_unique<Tamed>(*this, std::move(tame), executor);
}

PartialCorrelations::~PartialCorrelations() = default;

SparseMatrix PartialCorrelations::contrasts(Executor& executor) const {
  if (graph_ == nullptr)
    return (inverse_ * inverse_.diagonal().cwiseSqrt().cwiseInverse().asDiagonal()).sparseView();
  std::vector<Eigen::Triplet<double>> entries;
  for (int j = 0; j < source_.size(); ++j) {
    executor.poll();
    const std::vector<int> predictors = neighbours(j);
    const LocalRegression line(source_, j, predictors, kLeastUnexplained);
    const double unit = 1 / std::sqrt(std::max(line.unexplained, kLeastUnexplained));
    entries.emplace_back(j, j, unit);
    for (Index a = 0; a < length(predictors); ++a)
      entries.emplace_back(predictors[a], j, -line.beta[a] * unit);
  }
  SparseMatrix result(source_.size(), source_.size());
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

void PartialCorrelations::invert_all() {
  require_memory(40 * std::pow(source_.size(), 2),
                 message("inverting the correlations of ", source_.size(), " variables"),
                 "condition on neighbours");
  const std::vector<int> all = all_variables(source_.size());
  inverse_ = source_.block(all);
  if (invert(inverse_) == -kInfinity || !(inverse_.diagonal().maxCoeff() * kLeastUnexplained < 1))
    refuse_collinear(all);
}

void PartialCorrelations::refuse_collinear(const std::vector<int>& variables) const {
  Matrix vectors = source_.block(variables);
  require(
      eigendecompose(vectors)[0] > -1e-6,
      "the correlations are not positive definite, so they have no partial correlations to test");
  const Vector weights = vectors.col(0).cwiseAbs();
  std::string culprits;
  int count = 0;
  for (Index k = 0; k < weights.size(); ++k) {
    if (weights[k] < 0.01 * weights.maxCoeff() || ++count > 10) continue;
    culprits += count > 1 ? ", " : "";
    culprits += names_.empty() ? message(variables[k]) : message("'", names_[variables[k]], "'");
  }
  refuse("columns ", culprits, count > 10 ? " and others" : "",
         " are collinear, as a repeated column or a total is, so their partial correlations are "
         "undefined; drop one of them");
}

std::vector<int> PartialCorrelations::neighbours(int j) const {
  const int* starts = graph_->outerIndexPtr();
  return {graph_->innerIndexPtr() + starts[j], graph_->innerIndexPtr() + starts[j + 1]};
}

Partial PartialCorrelations::of(int i, int j, Scratch& scratch) const {
  Partial partial = as_if_gaussian(i, j, scratch);
  if (partial.freedom < 2) return partial;
  double inflation = variances_->inflation(i, j, partial.value);
  if (tamed_) {
    const double tame = tamed_->partials.as_if_gaussian(i, j, scratch).value;
    inflation += partial.freedom * std::pow(std::atanh(partial.value) - std::atanh(tame), 2);
  }
  partial.freedom /= inflation;
  return partial;
}

Partial PartialCorrelations::as_if_gaussian(int i, int j, Scratch& scratch) const {
  if (graph_ == nullptr) {
    return {-inverse_(i, j) / std::sqrt(inverse_(i, i) * inverse_(j, j)),
            source_.n_samples() - source_.size()};
  }
  std::vector<int>& members = scratch.members;
  const int* starts = graph_->outerIndexPtr();
  const int* rows = graph_->innerIndexPtr();
  members.clear();
  std::set_union(rows + starts[i], rows + starts[i + 1], rows + starts[j], rows + starts[j + 1],
                 std::back_inserter(members));
  members.erase(
      std::remove_if(members.begin(), members.end(), [&](int k) { return k == i || k == j; }),
      members.end());
  const double freedom = source_.n_samples() - 2 - length(members);
  if (freedom < 2) return {source_(i, j), 0};
  members.insert(members.end(), {i, j});

  // The last two rows of the Cholesky factor hold what the others leave of i and j.
  const Index count = length(members);
  scratch.factor.resize(count * count);
  Eigen::Map<Matrix> factor(scratch.factor.data(), count, count);  // transposed, with 1 / diagonal
  for (Index a = 0; a < count; ++a) {
    double left = 1;
    for (Index b = 0; b < a; ++b) {
      const double shared =
          source_(members[b], members[a]) - factor.col(a).head(b).dot(factor.col(b).head(b));
      factor(b, a) = shared * factor(b, b);
      left -= factor(b, a) * factor(b, a);
    }
    if (!(left > kLeastUnexplained)) refuse_collinear({members.begin(), members.begin() + a + 1});
    factor(a, a) = 1 / std::sqrt(left);
  }
  const double ratio = factor(count - 2, count - 1) * factor(count - 1, count - 1);
  return {ratio / std::sqrt(1 + ratio * ratio), freedom};
}

Vector PartialCorrelations::unexplained() const {
  if (graph_ == nullptr) return inverse_.diagonal().cwiseInverse();
  return Vector::NullaryExpr(source_.size(), [&](Index j) {
    const auto target = static_cast<int>(j);
    return std::max(LocalRegression(source_, target, neighbours(target), 0).unexplained,
                    kLeastUnexplained);
  });
}

Matrix PartialCorrelations::residuals(Executor& executor) {
  variances_->keep_residuals(executor);
  return variances_->residuals().colwise().normalized();
}

}  // namespace graphopt::detail
