// Correlations of a table's columns, with or without ever holding all of them.
#pragma once

#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt {

struct Standardized {
  Matrix columns;     ///< centred and of unit length, so that their products are correlations
  Vector deviations;  ///< with divisor n
};

/// Throws InvalidInput for a column that is constant or not finite.
Standardized standardize(const MatrixView& data);

/// columns' * columns
Matrix column_products(const MatrixView& columns);

struct Screening {
  /// The connected components of |product| > threshold, largest first. The graphical lasso at that
  /// alpha can be solved on each apart.
  std::vector<std::vector<int>> components;
  double largest = 0;  ///< the largest magnitude off the diagonal
};

/// Works in tiles, so its memory does not grow with the square of the columns. Throws OutOfMemory
/// as soon as a component has grown too large to be held as a dense matrix.
Screening screen_columns(const MatrixView& columns, double threshold, const Control& control = {});

enum class Association { kPearson, kKendall };

/// Pearson's r or Kendall's tau-b of each pair, over the rows in which neither is NaN. It is NaN
/// for a pair with fewer than three such rows, or no variation in them. The result may be
/// indefinite.
Matrix pairwise_correlation(const MatrixView& data, Association association,
                            const Control& control = {});

}  // namespace graphopt
