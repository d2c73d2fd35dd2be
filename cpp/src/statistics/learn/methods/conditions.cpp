#include "statistics/learn/methods/conditions.hpp"

#include "data/covariance_operator.hpp"
#include "data/sampling.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt::detail {
namespace {

/// Whether it has three rows, and no column that is there but constant.
bool stands_alone(const Observations& condition) {
  return !condition.has_rows() ||
         (condition.rows().rows() >= 3 && !(condition.deviations().array() == 0).any());
}

/// A period with the nearest ones on either side.
Observations widened(const std::vector<Observations>& periods, Index k) {
  // Wider windows give steadier correlations, and blur a change over more periods.
  constexpr Index kLeastRows = 20;
  const Index wanted = std::max<Index>(kLeastRows, periods[k].size());
  Observations window = periods[k];
  for (Index reach = 1;
       reach < length(periods) && (window.rows().rows() < wanted || !stands_alone(window));
       ++reach) {
    if (k >= reach) window = periods[k - reach].followed_by(window);
    if (k + reach < length(periods)) window = window.followed_by(periods[k + reach]);
  }
  return window;
}

/// Each pair's mean correlation over the conditions that have it, made positive definite.
Matrix pooled_correlations(const EstimatedConditions& given, const Matrix& presence) {
  constexpr double kLeastEigenvalue = 1e-3;
  const Index size = presence.rows();
  Matrix pooled = Matrix::Zero(size, size), rows = pooled;
  for (Index k = 0; k < presence.cols(); ++k) {
    const Matrix own = given.rows[k] * presence.col(k) * presence.col(k).transpose();
    pooled += own.cwiseProduct(given.correlations[k].block(all_variables(size)));
    rows += own;
  }
  pooled = pooled.cwiseQuotient(rows.cwiseMax(1e-9));
  const Vector values = eigendecompose(pooled).cwiseMax(kLeastEigenvalue);
  return product(pooled * values.asDiagonal(), pooled.transpose());
}

/// The absent variables follow the present ones as they do in the pool: a step of the EM algorithm.
/// Leaving them unrelated would join their neighbours instead.
Matrix completed(Matrix own, const Matrix& pooled, const VectorView& is_present) {
  std::vector<int> present, absent;
  for (int j = 0; j < is_present.size(); ++j) (is_present[j] > 0 ? present : absent).push_back(j);
  Matrix inverse = pooled(present, present);
  invert(inverse);
  const Matrix slopes = product(inverse, pooled(present, absent)), known = own(present, present);
  own(present, absent) = product(known, slopes);
  own(absent, present) = own(present, absent).transpose().eval();
  own(absent, absent) =
      pooled(absent, absent) +
      product(slopes, product(known - pooled(present, present), slopes), Form::kTransposed);
  const Vector roots = own.diagonal().cwiseMax(1e-3).cwiseSqrt().cwiseInverse();
  own = (roots.asDiagonal() * own * roots.asDiagonal()).cwiseMin(1.0).cwiseMax(-1.0);
  mirror_lower(own);
  return own;
}

void fill_absent_variables(EstimatedConditions& given, const Matrix& presence) {
  const Matrix pooled = pooled_correlations(given, presence);
  // What is borrowed is counted again in every condition that borrows it.
  const Eigen::ArrayXd repeats = given.rows.sum() / (presence * given.rows).array();
  const Index size = presence.rows();
  for (Index k = 0; k < presence.cols(); ++k) {
    const Correlations& own = given.correlations[k];
    auto sampling = std::make_shared<SamplingModel>();
    if (sampling_of(own) != nullptr)
      *sampling = *sampling_of(own);
    else
      *sampling = {Vector::Zero(size), Vector::Ones(size), {}, std::vector<ColumnShape>(size)};
    sampling->factors.array() *= repeats;
    Matrix whole = own.block(all_variables(size));
    if (presence.col(k).minCoeff() == 0)
      whole = completed(std::move(whole), pooled, presence.col(k));
    given.correlations[k] =
        CorrelationParts::joined(dense_covariance(std::move(whole)), own.n_samples(), own.scales(),
                                 own.thin_pairs(), sampling, own.summary());
  }
}

/// The estimate for the columns that are there, with the others unrelated for now.
Correlations without_absent(const Observations& condition, const VectorView& is_present,
                            const Control& control) {
  if (is_present.minCoeff() > 0) return condition.correlations(control);
  std::vector<int> present;
  for (int j = 0; j < condition.size(); ++j)
    if (is_present[j] > 0) present.push_back(j);
  ObservationOptions options = condition.options();
  options.scales = condition.options().scales(present);
  options.kinds.clear();
  for (const int j : present) options.kinds.push_back(condition.options().kinds[j]);
  const Correlations part =
      Observations(Matrix(condition.rows()(Eigen::all, present)), options).correlations(control);

  const Index size = condition.size();
  const auto spread = [&](const Vector& values, double otherwise) {
    Vector all = Vector::Constant(size, otherwise);
    all(present) = values;
    return all;
  };
  Matrix whole = Matrix::Identity(size, size);
  whole(present, present) = part.block(all_variables(part.size()));
  DataSummary summary = part.summary();
  summary.retained = spread(summary.retained, 1);
  for (int& j : summary.differenced) j = present[j];
  std::shared_ptr<SamplingModel> sampling;
  if (const SamplingModel* own = sampling_of(part)) {
    sampling =
        std::make_shared<SamplingModel>(SamplingModel{spread(own->noise, own->noise.mean()),
                                                      spread(own->factors, own->factors.mean()),
                                                      {},
                                                      std::vector<ColumnShape>(size)});
    for (Index k = 0; k < length(present); ++k) sampling->shapes[present[k]] = own->shapes[k];
    if (own->pair_factors.size() > 0)
      sampling->pair_factors.setOnes(size, size)(present, present) = own->pair_factors;
  }
  return CorrelationParts::joined(dense_covariance(std::move(whole)), part.n_samples(),
                                  spread(part.scales(), 1), part.thin_pairs(), sampling, summary);
}

}  // namespace

EstimatedConditions estimate_conditions(const std::vector<Observations>& conditions,
                                        const JointOptions& options) {
  require(!conditions.empty(), "there are no conditions; give at least one");
  const std::vector<Observations> alike = with_shared_kinds(conditions);
  const Index count = length(alike), size = alike[0].size();
  EstimatedConditions result{{}, Vector(count)};
  Matrix presence = Matrix::Ones(size, count);
  for (Index k = 0; k < count; ++k) {
    const bool borrows = options.tie == Tie::kFused && !stands_alone(alike[k]);
    const Observations own = borrows ? widened(alike, k) : alike[k];
    if (own.has_rows()) presence.col(k) = own.deviations().array().isFinite().cast<double>();
    require(presence.col(k).sum() > 0, "condition ", name_of(options.conditions, k),
            " has no values");
    result.correlations.push_back(without_absent(own, presence.col(k), options.control));
    result.rows[k] = result.correlations[k].n_samples();
    if (borrows) result.rows[k] *= static_cast<double>(alike[k].rows().rows()) / own.rows().rows();
  }
  for (Index j = 0; j < size; ++j)
    require(presence.row(j).sum() > 0, "variable ", name_of(options.names, j),
            " has no values in any condition");
  if (presence.minCoeff() == 0) fill_absent_variables(result, presence);
  return result;
}

}  // namespace graphopt::detail
