#include "base/student.hpp"

#include <Eigen/Core>
#include <unsupported/Eigen/SpecialFunctions>

namespace graphopt::detail {

double correlation_tail(double r, double freedom) {
  return Eigen::numext::betainc(freedom / 2, 0.5, (1 - r) * (1 + r)) / 2;
}

double critical_correlation(double tail, double freedom) {
  double low = 0;
  double high = 1;
  for (int step = 0; step < 60; ++step) {
    const double r = (low + high) / 2;
    (correlation_tail(r, freedom) > tail ? low : high) = r;
  }
  return low;
}

}  // namespace graphopt::detail
