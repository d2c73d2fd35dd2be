// Uses the library from C++. It exits with 1 if an answer is not the one that the comments promise.
#include <graphopt/precision/graphical_lasso.hpp>
#include <iostream>

// In a chain 0 - 1 - 2, the ends are independent given the middle.
static bool learn_a_network() {
  graphopt::Matrix cov(3, 3);
  cov << 1.0, 0.6, 0.3, 0.6, 1.0, 0.5, 0.3, 0.5, 1.0;
  const graphopt::PrecisionResult result = graphopt::graphical_lasso(cov, 0.2);
  std::cout << "precision, within " << result.gap << " of optimal:\n"
            << graphopt::Matrix(result.precision) << '\n';
  return result.converged && result.precision.coeff(0, 1) < 0 && result.precision.coeff(0, 2) == 0;
}

int main() { return learn_a_network() ? 0 : 1; }
