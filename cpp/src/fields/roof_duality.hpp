// Binary energies in the form of Ising's model, and what one cut proves of them.
#pragma once

#include "base/executor.hpp"

namespace graphopt::detail {

/// constant + the sum of fields[i] x_i + the sum of coupling [x_i != x_j]
struct Ising {
  explicit Ising(Index nodes) : fields(nodes) {}

  int nodes() const { return static_cast<int>(fields.size()); }

  void add_term(int i, int j, double e00, double e01, double e10, double e11) {
    const double coupling = ((e01 - e00) + (e10 - e11)) / 2;
    constant += e00;
    fields[i] += (e10 - e00) - coupling;
    fields[j] += (e01 - e00) - coupling;
    if (coupling == 0) return;
    ends.push_back(i);
    ends.push_back(j);
    couplings.push_back(coupling);
  }

  double constant = 0;
  std::vector<double> fields;
  std::vector<int> ends;
  std::vector<double> couplings;  ///< a negative one repels
};

constexpr std::uint8_t kUndecided = 2;

/// 0, 1 or kUndecided for each node. Giving the decided nodes of any labelling these values never
/// raises its energy. All are decided if no coupling repels.
std::vector<std::uint8_t> roof_dual(const Ising& model, Executor& executor);

/// The energy of the decided nodes, and the relaxation's for the others. After roof_dual(), it is a
/// lower bound.
double relaxed_energy(const Ising& model, const std::vector<std::uint8_t>& values);

}  // namespace graphopt::detail
