// The distribution function's slope in the correlation is the density (Plackett, 1954). So it is
// the product of the margins, plus an integral over the angle whose sine is the correlation.
#include "data/bivariate_normal.hpp"

#include <array>
#include <cmath>

#include "base/check.hpp"

namespace graphopt::detail {
namespace {

constexpr double kRightAngle = 1.5707963267948966;

double normal_below(double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; }

struct AngleNode {
  double sine, weight;
};

/// Gauss-Legendre rules on pieces that shrink towards a right angle, where the integrand is steep.
std::vector<AngleNode> nodes_up_to(double rho) {
  constexpr std::array<double, 5> kPlaces{0.1488743389816312, 0.4333953941292472,
                                          0.6794095682990244, 0.8650633666889845,
                                          0.9739065285171717};
  constexpr std::array<double, 5> kWeights{0.2955242247147529, 0.2692667193099963,
                                           0.2190863625159820, 0.1494513491505806,
                                           0.0666713443086881};
  std::vector<AngleNode> nodes;
  const double end = std::asin(std::abs(rho)), sign = rho < 0 ? -1 : 1;
  for (double from = 0; from < end;) {
    const double to = std::min(end, from + (kRightAngle - from) / 3), half = (to - from) / 2;
    for (std::size_t k = 0; k < kPlaces.size(); ++k) {
      for (const double side : {-half, half})
        nodes.push_back(
            {sign * std::sin(from + half + side * kPlaces[k]), sign * half * kWeights[k]});
    }
    from = to;
  }
  return nodes;
}

/// The density at (x, y), times the cosine.
double density_in_angle(double x, double y, double sine) {
  return std::exp((2 * x * y * sine - x * x - y * y) / (2 - 2 * sine * sine)) / (4 * kRightAngle);
}

Eigen::ArrayXXd within_corners(const Eigen::ArrayXXd& corners) {
  const Index rows = corners.rows() - 1, cols = corners.cols() - 1;
  return corners.bottomRightCorner(rows, cols) - corners.topRightCorner(rows, cols) -
         corners.bottomLeftCorner(rows, cols) + corners.topLeftCorner(rows, cols);
}

}  // namespace

NormalCells normal_cells(const std::vector<double>& rows, const std::vector<double>& columns,
                         double rho) {
  const std::vector<AngleNode> nodes = nodes_up_to(rho);
  Eigen::ArrayXXd below(rows.size(), columns.size()),
      density = Eigen::ArrayXXd::Zero(below.rows(), below.cols());
  for (Index b = 0; b < below.cols(); ++b) below.col(b) = normal_below(columns[b]);
  for (Index a = 0; a < below.rows(); ++a) {
    below.row(a) *= normal_below(rows[a]);
    for (Index b = 0; b < below.cols(); ++b) {
      const double x = rows[a], y = columns[b];
      if (std::abs(x) == kFarOut || std::abs(y) == kFarOut) continue;
      for (const AngleNode& node : nodes)
        below(a, b) += node.weight * density_in_angle(x, y, node.sine);
      density(a, b) = density_in_angle(x, y, rho) / std::sqrt(1 - rho * rho);
    }
  }
  return {within_corners(below), within_corners(density)};
}

std::pair<double, double> end_densities(double from, double to) {
  if (from + to > 0) {  // the lower tail keeps its digits
    const auto [at_to, at_from] = end_densities(-to, -from);
    return {at_from, at_to};
  }
  if (to < -30) return {0, -to - 1 / to};  // Mills's ratio, where both parts would underflow
  const double scale = std::sqrt(4 * kRightAngle) * (normal_below(to) - normal_below(from));
  return {std::exp(-from * from / 2) / scale, std::exp(-to * to / 2) / scale};
}

}  // namespace graphopt::detail
