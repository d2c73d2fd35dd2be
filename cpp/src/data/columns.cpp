#include "data/columns.hpp"

#include "base/disjoint_sets.hpp"
#include "base/tiles.hpp"
#include "graphopt/regression/correlation.hpp"
namespace graphopt {
namespace detail {
namespace {

void require_room_to_solve(Index variables) {
  require_memory(16 * std::pow(variables, 2),
                 message("solving ", variables, " connected variables together"),
                 "raise alpha so that the network splits, or use ISEE or neighbourhood selection");
}

}  // namespace

ColumnMoments moments_of(const VectorView& values) {
  const double plain_mean = values.mean(), plain = (values.array() - plain_mean).square().mean();
  // The usual case. Rounding in the mean gives a constant a little variance, which is caught below.
  if (plain > 1e-200 && plain < 1e200 && plain > 1e-20 * plain_mean * plain_mean)
    return {plain_mean, std::sqrt(plain)};
  const auto is_present = values.array().isFinite();
  const double least = is_present.select(values, kInfinity).minCoeff();
  if (least == is_present.select(values, -kInfinity).maxCoeff()) return {least, 0};
  const auto present = static_cast<double>(is_present.count());
  const double largest = is_present.select(values.array().abs(), 0).maxCoeff();
  const double unit =
      largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;  // squares may overflow
  const double mean = is_present.select(values.array() / unit, 0).sum() / present;
  const double squares = is_present.select(values.array() / unit - mean, 0).square().sum();
  return {unit * mean, unit * std::sqrt(squares / present)};
}

double make_unit_length(ColumnRef column) {
  // A power of two rescales exactly, and centring twice removes the first mean's rounding.
  constexpr int kLeastExponent = -1000;  // so that its inverse is finite
  const double unit =
      std::ldexp(1.0, std::max(std::ilogb(column.cwiseAbs().maxCoeff()), kLeastExponent));
  const auto scaled = column.array() * (1 / unit);
  column = scaled - scaled.mean();
  const double rest = column.mean(), norm = std::sqrt((column.array() - rest).square().sum());
  column = (column.array() - rest) * (norm > 0 ? 1 / norm : 1);
  return unit * (norm / std::sqrt(column.size()));
}

Matrix column_products(const MatrixView& columns, Executor& executor) {
  constexpr double kMostWork = 5e9;    // multiplications between polls
  constexpr Index kFewestRows = 2048;  // with fewer, adding the stretches up would show
  const Index size = columns.cols(), rows = columns.rows();
  require_room_to_solve(size);
  Matrix products(size, size), part;
  prefer_huge_pages(products.data(), products.size() * sizeof(double));
  const Index step =
      std::max(static_cast<Index>(kMostWork / (1.0 + size * size)), std::max(kFewestRows, size));
  for (Index first = 0; first == 0 || first < rows; first += step) {
    executor.poll();
    Matrix& out = first == 0 ? products : part;
    out.resize(size, size);
    outer_square(columns.middleRows(first, std::min(step, rows - first)), Form::kTransposed, out);
    if (first > 0) products += part;
  }
  return products;
}

}  // namespace detail

Standardized standardize(const MatrixView& data) {
  using namespace detail;
  require(data.rows() >= 2, "data needs at least two rows, but has ", data.rows());
  Standardized result{data, Vector(data.cols())};
  for (Index j = 0; j < data.cols(); ++j) {
    auto column = result.columns.col(j);
    require(column.allFinite(), "column ", j, " of data is not finite");
    require(column.maxCoeff() > column.minCoeff(), "column ", j, " of data is constant");
    result.deviations[j] = make_unit_length(column);
  }
  return result;
}

Matrix column_products(const MatrixView& columns) {
  detail::Executor executor({});
  return detail::column_products(columns, executor);
}

Screening screen_columns(const MatrixView& columns, double threshold, const Control& control) {
  using namespace detail;
  require(threshold >= 0, detail::Named{"alpha"}, " must be zero or positive, but is ", threshold);
  require(columns.allFinite(), "the columns must be finite");
  Executor executor(control);
  DisjointSets sets(checked_int(columns.cols(), "columns"));
  Screening result;
  for_large_products(
      columns, columns, executor, [&] { return std::min(threshold, result.largest); },
      [&](int i, int j, double product) {
        result.largest = std::max(result.largest, std::abs(product));
        if (std::abs(product) > threshold) sets.join(i, j);
      },
      [&] { require_room_to_solve(length(sets.sets()[0])); });
  result.components = sets.sets();
  return result;
}

}  // namespace graphopt
