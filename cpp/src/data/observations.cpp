#include "graphopt/data/observations.hpp"

#include "data/columns.hpp"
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
  require(rows.rows() >= 2 && rows.cols() >= 1, "data needs at least two rows and a column");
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
          "this correlation is free of units, so it has no scales; leave standardize out");
  options_ = options;
  options_.scales = scales;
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
  for (const int row : chosen)
    detail::require(row >= 0 && row < n_rows_, "a resample has row ", row, ", but data has ",
                    n_rows_);
  return Observations(Matrix(rows()(chosen, Eigen::all)), options_);
}

Observations Observations::in_units(const Vector& units) const {
  detail::require(has_rows() && units.size() == size(),
                  "units needs a table, and a value for each column");
  ObservationOptions options = options_;
  options.scales = deviations().cwiseQuotient(units);
  options.standardize = false;
  Observations result = *this;
  result.adopt(options);
  return result;
}

}  // namespace graphopt
