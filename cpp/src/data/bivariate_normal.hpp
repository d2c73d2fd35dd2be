// Probabilities of intervals and rectangles under standard normal laws.
#pragma once

#include <utility>
#include <vector>

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Stands for infinity as a threshold, so that products with a density of zero stay zero.
constexpr double kFarOut = 1e6;

struct NormalCells {
  Eigen::ArrayXXd probabilities;  ///< to about 1e-15
  Eigen::ArrayXXd slopes;         ///< of those, in the correlation
};

/// Of the rectangles between two lists of thresholds, which run from -kFarOut to kFarOut.
NormalCells normal_cells(const std::vector<double>& rows, const std::vector<double>& columns,
                         double rho);

/// The density at each end of an interval, over its probability, however far out that lies.
std::pair<double, double> end_densities(double from, double to);

}  // namespace graphopt::detail
