// Binary energies as sums of costs that are not negative, and what one cut proves of them.
//
// In that form a cost is rounded only beside itself, so one that is huge or infinite, and is not
// paid, leaves the others as they are.
#pragma once

#include <array>

#include "flow/fields/field.hpp"

namespace graphopt::detail {

struct BinaryEnergy {
  /// It costs `forward` if the first node is 1 and the second 0, and `backward` the other way
  /// round. One that `repels` reads the complement of the second node.
  struct Pair {
    double cost(int x, int y) const {
      return x == (repels ? 1 - y : y) ? 0 : x == 1 ? forward : backward;
    }
    int first, second;
    double forward, backward;
    bool repels;
  };

  explicit BinaryEnergy(Index nodes) : costs(nodes) {}
  explicit BinaryEnergy(const Field& field);

  int nodes() const { return static_cast<int>(costs.size()); }
  bool repels() const;

  /// At least one of a term's costs must be finite.
  void add_term(int i, double e0, double e1) {
    const double least = std::min(e0, e1);
    costs[i][0] += e0 - least;
    costs[i][1] += e1 - least;
  }
  void add_term(int i, int j, double e00, double e01, double e10, double e11);

  std::vector<std::array<double, 2>> costs;  ///< of each node's values
  std::vector<Pair> pairs;
};

constexpr std::uint8_t kUndecided = 2;

/// 0, 1 or kUndecided for each node. Giving the decided nodes of any labelling these values never
/// raises its energy. All are decided if no pair repels.
std::vector<std::uint8_t> roof_dual(const BinaryEnergy& energy, Executor& executor);

/// The lower bound of a field that roof duality leaves wholly undecided.
double undecided_bound(const Field& field);

}  // namespace graphopt::detail
