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
}  // namespace detail

Standardized standardize(const MatrixView& data) {
  using namespace detail;
  require(data.rows() >= 2, "data needs at least two rows, but has ", data.rows());
  Standardized result{data, Vector(data.cols())};
  for (Index j = 0; j < data.cols(); ++j) {
    auto column = result.columns.col(j);
    require(column.allFinite(), "column ", j, " of data is not finite");
    require(column.maxCoeff() > column.minCoeff(), "column ", j, " of data is constant");
    // A power of two rescales exactly, and centring twice removes the first mean's rounding.
    const double unit = std::ldexp(1.0, std::ilogb(column.cwiseAbs().maxCoeff()));
    column /= unit;
    column.array() -= column.mean();
    column.array() -= column.mean();
    result.deviations[j] = unit * (column.norm() / std::sqrt(data.rows()));
    column.normalize();
  }
  return result;
}

Matrix column_products(const MatrixView& columns) {
  using namespace detail;
  require_room_to_solve(columns.cols());
  Matrix products(columns.cols(), columns.cols());
  prefer_huge_pages(products.data(), products.size() * sizeof(double));
  outer_square(columns, Form::kTransposed, products);
  return products;
}

Screening screen_columns(const MatrixView& columns, double threshold, const Control& control) {
  using namespace detail;
  require(threshold >= 0, "alpha must be zero or positive, but is ", threshold);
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
