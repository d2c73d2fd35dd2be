// From a table to its correlations and their sampling variances, by the same steps for every model.
#include "data/estimate.hpp"

#include <random>

#include "base/memory.hpp"
#include "data/bridge.hpp"
#include "data/depth_error.hpp"
#include "data/design.hpp"
#include "data/missing_values.hpp"
#include "data/models/model.hpp"
#include "data/moments.hpp"
#include "data/time_series.hpp"
#include "graphopt/regression/correlation.hpp"

namespace graphopt::detail {
namespace {

/// A subset of the rows may hold constant columns, which must relate to nothing and yet have unit
/// length. So each gets a row of its own. Beyond as many as there are rows, which would be dear,
/// they are replaced by noise.
void set_apart(const std::vector<int>& constant, Matrix& columns) {
  const Index rows = columns.rows(), own_rows = std::min(length(constant), rows);
  columns.conservativeResize(rows + own_rows, Eigen::NoChange);
  columns.bottomRows(own_rows).setZero();
  for (Index k = 0; k < length(constant); ++k) {
    auto column = columns.col(constant[k]);
    column.setZero();
    if (k < own_rows) {
      column[rows + k] = 1;
      continue;
    }
    std::mt19937 random(static_cast<unsigned>(constant[k]));
    for (double& x : column.head(rows)) x = static_cast<double>(random());
    make_unit_length(column.head(rows));
  }
}

/// Over the rows that both columns have, and NaN if those are too few. A constant column has 0.
Matrix pearson_of(Matrix scores, Executor& executor) {
  if (scores.hasNaN())
    return pairwise_correlation(scores, Association::kPearson, executor.nested());
  for_each_column(scores, executor, [&](Index j) {
    if (scores.col(j).minCoeff() < scores.col(j).maxCoeff()) {
      make_unit_length(scores.col(j));
    } else {
      scores.col(j).setZero();
    }
  });
  Matrix products = column_products(scores, executor);
  products.diagonal().setOnes();
  return products;
}

class Estimation {
 public:
  Estimation(const Observations& observations, Executor& executor)
      : options_(observations.options()),
        given_(observations.rows()),
        executor_(executor),
        design_(options_, given_.rows()),
        rows_(static_cast<double>(given_.rows())),
        size_(given_.cols()) {
    require(rows_ >= 2, "data needs at least two rows");
    require(!has_design(options_) || rows_ - design_.freedom_used() >= 3,
            "covariates and subjects use ", design_.freedom_used(),
            " degrees of freedom, which leaves too few of the ", rows_, " rows");
    std::atomic<bool> has_missing{false};
    for_each_column(given_, executor, [&](Index j) {
      if (given_.col(j).allFinite()) return;
      require(!given_.col(j).array().isInf().any(), "data holds an infinite value");
      has_missing = true;
    });
    has_missing_ = has_missing;
    imputes_ = has_missing_ && options_.missing == MissingValues::kEm;
    is_adjusted_ = imputes_ || has_design(options_);
    model_ =
        is_adjusted_ ? &model_of(options_.kind).on_underlying_scale() : &model_of(options_.kind);
    summary_.retained.setOnes(size_);
  }

  Correlations run(Index most_held, bool keeps_scores) {
    Scores scores = score();
    if (scores.are_coarse()) bridge_.emplace(scores.hermite);
    if (has_design(options_)) remove_design(scores);
    summary_.tail_freedom = model_->allow_for_tails(scores, options_.kinds, executor_).freedom;
    if (has_missing_ || !is_plain_pearson(options_)) measure(scores);
    if (options_.is_resample) double_the_variances();
    const bool is_pair_by_pair =
        has_missing_ || bridge_ || uses_own_estimator() || scores.depth_loadings.size() > 0;
    if (keeps_scores && is_pair_by_pair) {
      sampling_->scores = scores.values.array().isNaN().select(
          scores.values, standard_scores(scores.values) / std::sqrt(rows_));
    }
    SharedCovariance covariance = is_pair_by_pair
                                      ? pair_by_pair(std::move(scores))
                                      : by_products(std::move(scores.values), most_held);
    Vector scales = options_.scales;
    if (!options_.standardize)
      scales.array() *= (summary_.retained.array() > 0).select(summary_.retained.array(), 1);
    return CorrelationParts::joined(std::move(covariance),
                                    n_samples_ - design_.freedom_used() * n_samples_ / rows_,
                                    scales, thin_pairs_, sampling_, summary_);
  }

  AdjustedScores scores_alone() {
    model_ = &model_->on_underlying_scale();
    Scores scores = score();
    if (has_design(options_)) remove_design(scores);
    return {standard_scores(std::move(scores.values)) / std::sqrt(rows_),
            rows_ - design_.freedom_used()};
  }

 private:
  bool uses_own_estimator() const { return model_->has_own_estimator() && !is_adjusted_; }

  /// Columns that wander are taken as changes first, since their levels have no distribution.
  Scores score() {
    if (!options_.time_series || options_.kinds[0] == ColumnKind::kCount ||
        options_.kind == CorrelationKind::kCompositional)
      return model_->score(given_, options_.kinds, executor_);
    Matrix rows = given_;
    std::vector<char> is_differenced(size_, 0);
    for_each_column(rows, executor_, [&](Index j) {
      if (options_.kinds[j] != ColumnKind::kContinuous ||
          !difference_if_integrated(rows.col(j), design_.previous(), design_.subjects()))
        return;
      is_differenced[j] = 1;
      if (model_->has_units())
        summary_.retained[j] =
            moments_of(rows.col(j)).deviation / moments_of(given_.col(j)).deviation;
    });
    for (int j = 0; j < size_; ++j)
      if (is_differenced[j] != 0) summary_.differenced.push_back(j);
    return model_->score(rows, options_.kinds, executor_);
  }

  void remove_design(Scores& scores) {
    Matrix before = bridge_ ? pearson_of(scores.values, executor_) : Matrix();
    Vector retained(size_);
    for_each_column(scores.values, executor_, [&](Index j) {
      using Scale = Design::Scale;
      const Scale scale = scores.hermite[j].size() > 0 ? Scale::kCoarse
                          : model_->has_units()        ? Scale::kLinear
                                                       : Scale::kMonotone;
      retained[j] = design_.remove_from(scores.values.col(j), scale);
    });
    if (options_.time_series && is_worth_prewhitening(scores.values, design_.previous())) {
      summary_.prewhitened = true;
      for_each_column(scores.values, executor_, [&](Index j) {
        retained[j] *= prewhiten(scores.values.col(j), design_.previous());
      });
    }
    for (Index j = 0; j < size_; ++j) {
      if (model_->has_units() || retained[j] == 0) summary_.retained[j] *= retained[j];
      if (scores.depth_loadings.size() > 0 && retained[j] > 0)
        scores.depth_loadings[j] /= retained[j];
    }
    if (bridge_) bridge_->condition(std::move(before), retained);
  }

  /// All of the sampling model that the columns decide one at a time, or together.
  void measure(const Scores& scores) {
    constexpr Index kMostRows = 20000;  // for the joint kurtosis; more would barely change it
    sampling_ = std::make_shared<SamplingModel>();
    sampling_->shapes.resize(size_);
    for_each_column(scores.values, executor_,
                    [&](Index j) { sampling_->shapes[j] = shape_of(scores.values.col(j)); });
    const std::vector<int> some = spread_sample(size_, kSampledColumns);
    const double kurtosis =
        joint_kurtosis(scores.values(spread_sample(given_.rows(), kMostRows), some));
    sampling_->kurtosis = std::max(kurtosis, 1.0);
    sampling_->factors = scores.factors * std::sqrt(sampling_->kurtosis);
    if (options_.time_series)
      sampling_->factors.array() *=
          serial_dependence(scores.values, design_.previous()).own.array().sqrt();
    sampling_->noise = Vector::NullaryExpr(
        size_, [&](Index j) { return bridge_ ? 1 / bridge_->reliability(j) - 1 : 0; });
  }

  void double_the_variances() {
    if (!sampling_) {
      sampling_ = std::make_shared<SamplingModel>(SamplingModel{
          Vector::Zero(size_), Vector::Ones(size_), {}, std::vector<ColumnShape>(size_)});
      sampling_->is_gaussian = true;
    }
    sampling_->factors *= std::sqrt(2.0);
  }

  SharedCovariance by_products(Matrix scores, Index most_held) {
    std::vector<char> varies(size_);
    for_each_column(scores, executor_, [&](Index j) {
      varies[j] = static_cast<char>(scores.col(j).minCoeff() < scores.col(j).maxCoeff());
      if (varies[j] != 0) make_unit_length(scores.col(j));
    });
    std::vector<int> constant;
    for (int j = 0; j < size_; ++j)
      if (varies[j] == 0) constant.push_back(j);
    if (!constant.empty()) set_apart(constant, scores);
    return covariance_of_columns(std::move(scores), model_->link(), most_held, executor_);
  }

  SharedCovariance pair_by_pair(Scores scores) {
    require_memory(
        (imputes_ ? 120.0 : 40.0) * size_ * size_,
        message("correlating ", size_, " variables pair by pair"),
        "use fewer variables, or fill in any missing values and use Pearson, Spearman or "
        "nonparanormal correlations, which need no full matrix");
    if (has_missing_) count_shared_rows(scores.values);
    Vector unexplained = Vector::Ones(size_);
    Matrix of_scores = imputes_ ? impute(scores.values, unexplained)
                                : pearson_of(std::move(scores.values), executor_);
    if (scores.depth_loadings.size() > 0)
      remove_depth_error(of_scores, scores.depth_loadings, n_samples_, executor_);
    Matrix underlying =
        bridge_ ? bridge_->underlying(
                      of_scores, [this](Index i, Index j) { return shared(i, j); }, executor_)
                : of_scores;
    if (uses_own_estimator())
      underlying = model_->estimate_pairs(given_, options_.kinds, underlying, executor_);
    thin_pairs_ = underlying.array().isNaN().count() / 2;
    for (double& r : underlying.reshaped()) r = std::isnan(r) ? 0 : apply_link(model_->link(), r);
    if (bridge_ && !uses_own_estimator()) make_definite(underlying, sampling_->noise);
    weigh_pairs(std::move(of_scores), underlying, scores.factors, unexplained);
    return dense_covariance(std::move(underlying), model_->link());
  }

  double shared(Index i, Index j) const { return has_missing_ ? shared_(i, j) : rows_; }

  void count_shared_rows(const Matrix& scores) {
    shared_ = column_products(scores.array().isFinite().cast<double>().matrix(), executor_);
    n_samples_ = std::max(std::round(shared_.mean()), 3.0);
  }

  Matrix impute(const Matrix& scores, Vector& unexplained) {
    GaussianFit fit = fit_with_missing_values(scores, executor_);
    unexplained = fit.unexplained;
    if (model_->has_units()) summary_.retained.array() *= fit.deviations.array();
    return std::move(fit.correlations);
  }

  /// A missing value is noise in its column, as large as what cannot be imputed. Each pair's factor
  /// then makes the test of its estimate agree with the test of its scores, whose tail is known.
  void weigh_pairs(Matrix of_scores, const Matrix& underlying, const Vector& link_factors,
                   const Vector& unexplained) {
    // The squared z-score up to which the two tests are taken to differ by chance.
    constexpr double kChance = 2;
    // A smaller factor would trust an estimate for having been shrunk.
    constexpr double kLeastFactor = 0.7;
    SamplingModel& model = *sampling_;
    const Eigen::ArrayXd attenuation = (1 + model.noise.array()) * link_factors.array();
    const Eigen::ArrayXd absence = Eigen::ArrayXd::NullaryExpr(
        size_, [&](Index j) { return rows_ / std::max(shared(j, j), 1.0); });
    executor_.for_each(size_, [&](Index j, int /*thread*/) {
      executor_.poll();
      for (Index i = 0; i < size_; ++i) {
        const double count = std::max(shared(i, j) - 2, 0.01),
                     r = std::isnan(of_scores(i, j)) ? 0 : of_scores(i, j);
        const double by_scores = count * r * r / tail_factor(r, model.shapes[i], model.shapes[j]);
        const double by_estimate =
            count * std::pow(underlying(i, j), 2) / (attenuation[i] * attenuation[j]);
        of_scores(i, j) = std::max((by_estimate + kChance) / (by_scores + kChance), kLeastFactor) *
                          std::max(rows_ - 2, 1.0) / (count * (absence[i] * absence[j]));
      }
    });
    model.pair_factors = std::move(of_scores);
    model.noise = (1 + model.noise.array()) * (1 + (absence - 1) * unexplained.array()) - 1;
    model.factors *= std::sqrt(n_samples_ / rows_);
  }

  const ObservationOptions& options_;
  MatrixView given_;
  Executor& executor_;
  Design design_;
  double rows_;
  Index size_;
  bool has_missing_ = false, imputes_ = false, is_adjusted_ = false;
  const ObservationModel* model_ = nullptr;

  std::optional<Bridge> bridge_;
  Matrix shared_;  // the rows that each pair has, if any values are missing
  double n_samples_ = rows_;
  Index thin_pairs_ = 0;
  std::shared_ptr<SamplingModel> sampling_;
  DataSummary summary_;
};

}  // namespace

bool is_plain_pearson(const ObservationOptions& options) {
  return model_of(options.kind).has_units() && !has_design(options);
}

AdjustedScores adjusted_scores(const Observations& observations, Executor& executor) {
  return Estimation(observations, executor).scores_alone();
}

Correlations estimate_correlations(const Observations& observations, Index most_held,
                                   Executor& executor, bool keeps_scores) {
  return observations.has_rows() ? Estimation(observations, executor).run(most_held, keeps_scores)
                                 : observations.correlations();
}

}  // namespace graphopt::detail
