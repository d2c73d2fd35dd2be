#include "graphopt/data/observations.hpp"

#include <unordered_map>

#include "data/columns.hpp"
#include "data/estimate.hpp"
#include "data/models/model.hpp"

namespace graphopt {

Observations::Observations(Matrix rows, const ObservationOptions& options)
    : Observations(borrowing(rows, options)) {
  owned_ = std::make_shared<const Matrix>(std::move(rows));
  view(*owned_);
}

Observations Observations::borrowing(const MatrixView& rows, const ObservationOptions& options) {
  using namespace detail;
  checked_int(std::max(rows.rows(), rows.cols()), "rows or columns");
  require(rows.rows() >= 1 && rows.cols() >= 1, "data needs at least a row and a column");
  Observations result;
  result.view(rows);
  result.options_.scales.setOnes(rows.cols());
  result.adopt(options);
  return result;
}

Observations::Observations(Correlations correlations)
    : given_(std::move(correlations)), given_deviations_(given_->scales()) {
  options_.scales = given_deviations_;
}

Observations Observations::of_covariance(const MatrixView& cov, double n_samples, bool standardize,
                                         const std::vector<std::string>& names) {
  Observations result(Correlations::of_covariance(cov, n_samples, standardize, names));
  result.given_deviations_ = cov.diagonal().cwiseSqrt();
  return result;
}

void Observations::view(const MatrixView& rows) {
  values_ = rows.data();
  n_rows_ = rows.rows();
  stride_ = rows.outerStride();
}

void Observations::adopt(const ObservationOptions& options) {
  using namespace detail;
  const Vector scales = options.scales.size() > 0 ? options.scales
                        : options.standardize     ? Vector::Ones(size())
                                                  : deviations();
  require(scales.size() == size() && scales.allFinite() && scales.minCoeff() > 0,
          "scales needs a positive value for each column");
  require(model_of(options.kind).has_units() || (options.standardize && scales.isOnes(0)),
          "this correlation is free of units, so it has no scales; leave ", Named{"standardize"},
          " out");
  options_ = options;
  options_.scales = scales;
  adopt_kinds();
  adopt_design();
}

void Observations::adopt_kinds() {
  using namespace detail;
  std::vector<ColumnKind>& kinds = options_.kinds;
  require(kinds.empty() || length(kinds) == size(), "kinds needs one for each column");
  kinds.resize(size(), ColumnKind::kUnknown);
  if (declared_.empty()) declared_ = kinds;
  const ObservationModel& model = model_of(options_.kind);
  for (int j = 0; j < size(); ++j) kinds[j] = model.kind_of(rows().col(j), kinds[j]);
}

void Observations::adopt_design() {
  using namespace detail;
  const auto fits = [&](Index count) { return count == 0 || count == n_rows_; };
  const std::vector<int>& subjects = options_.subjects;
  require(options_.covariates.size() == 0 ||
              (options_.covariates.rows() == n_rows_ && options_.covariates.allFinite()),
          detail::Named{"covariates"}, " needs a row of finite numbers for each row of data");
  require(fits(length(subjects)) && fits(length(options_.times)),
          "subjects and times need a number for each row of data");
  require(std::all_of(subjects.begin(), subjects.end(), [](int subject) { return subject >= 0; }),
          "subjects must be numbered from 0");
  if (!options_.time_series || !options_.times.empty()) return;
  std::unordered_map<int, int> steps;
  for (Index row = 0; row < n_rows_; ++row)
    options_.times.push_back(steps[subjects.empty() ? 0 : subjects[row]]++);
}

MatrixView Observations::rows() const {
  return Eigen::Map<const Matrix, 0, Eigen::OuterStride<>>(values_, n_rows_, size(),
                                                           Eigen::OuterStride<>(stride_));
}

Vector Observations::deviations() const {
  if (given_) return given_deviations_;
  const MatrixView table = rows();
  return Vector::NullaryExpr(
      size(), [&](Eigen::Index j) { return detail::moments_of(table.col(j)).deviation; });
}

Correlations Observations::correlations(const Control& control) const {
  if (given_) return *given_;
  detail::Executor executor(control);
  return detail::estimate_correlations(*this, options_.most_held, executor);
}

Observations Observations::on_rows(const std::vector<int>& chosen) const {
  detail::require(has_rows(), "a covariance matrix has no rows to resample");
  for (const int row : chosen) {
    if (row < 0 || row >= n_rows_)
      detail::refuse("a resample has row ", row, ", but data has ", n_rows_);
  }
  using detail::length;
  ObservationOptions options = options_;
  if (options.covariates.size() > 0) options.covariates = options_.covariates(chosen, Eigen::all);
  for (std::vector<int>* labels : {&options.subjects, &options.times}) {
    const std::vector<int> all = std::exchange(*labels, {});
    for (std::size_t k = 0; k < chosen.size() && !all.empty(); ++k)
      labels->push_back(all[chosen[k]]);
  }
  Matrix taken(length(chosen), size());
  for (int j = 0; j < size(); ++j) {
    const double* column = values_ + j * stride_;
    std::transform(chosen.begin(), chosen.end(), taken.col(j).data(),
                   [column](int row) { return column[row]; });
  }
  return Observations(std::move(taken), options);
}

Observations Observations::followed_by(const Observations& other) const {
  using namespace detail;
  const ObservationOptions& theirs = other.options_;
  require(has_rows() && other.has_rows() && other.size() == size() &&
              theirs.covariates.cols() == options_.covariates.cols(),
          "only tables of the same variables and covariates can be joined");
  const auto stacked = [](const MatrixView& above, const MatrixView& below) {
    Matrix both(above.rows() + below.rows(), above.cols());
    both.topRows(above.rows()) = above;
    both.bottomRows(below.rows()) = below;
    return both;
  };
  ObservationOptions options = options_;
  options.covariates = stacked(options_.covariates, theirs.covariates);
  options.subjects.insert(options.subjects.end(), theirs.subjects.begin(), theirs.subjects.end());
  options.times.insert(options.times.end(), theirs.times.begin(), theirs.times.end());
  return Observations(stacked(rows(), other.rows()), options);
}

Observations Observations::in_units(const Vector& units) const {
  detail::require(has_rows() && units.size() == size(),
                  "units needs a table, and a value for each column");
  ObservationOptions options = options_;
  // A column that is absent or constant here takes the unit as its spread.
  const Eigen::ArrayXd ratios = deviations().cwiseQuotient(units);
  options.scales = (ratios > 0).select(ratios, 1);
  options.standardize = false;
  Observations result = *this;
  result.adopt(options);
  return result;
}

std::vector<Observations> with_shared_kinds(std::vector<Observations> tables) {
  using namespace detail;
  Index rows = 0;
  for (const Observations& table : tables) {
    require(table.size() == tables[0].size(), "the tables differ in their numbers of variables");
    if (!table.has_rows() || table.options_.kind != tables[0].options_.kind) return tables;
    rows += table.n_rows_;
  }
  Vector column(rows);
  for (int j = 0; !tables.empty() && j < tables[0].size(); ++j) {
    Index first = 0;
    for (const Observations& table : tables) {
      column.segment(first, table.n_rows_) = table.rows().col(j);
      first += table.n_rows_;
    }
    const ColumnKind kind =
        model_of(tables[0].options_.kind).kind_of(column, tables[0].declared_[j]);
    for (Observations& table : tables) table.options_.kinds[j] = kind;
  }
  return tables;
}

}  // namespace graphopt
