#include "base/student.hpp"

#include <Eigen/Core>
#include <unsupported/Eigen/SpecialFunctions>

namespace graphopt::detail {

double critical_correlation(double tail, double freedom) {
  // The tail beyond r is half the regularised incomplete beta function I(1 - r^2; freedom/2, 1/2).
  double low = 0;
  double high = 1;
  for (int step = 0; step < 60; ++step) {
    const double r = (low + high) / 2;
    (Eigen::numext::betainc(freedom / 2, 0.5, (1 - r) * (1 + r)) / 2 > tail ? low : high) = r;
  }
  return low;
}

}  // namespace graphopt::detail
