// The least energy of any pairwise Markov random field, with a lower bound.
#pragma once

#include <limits>

#include "graphopt/flow/energy.hpp"

namespace graphopt {

/// The energy is the sum of unary(i, x_i), and of weight * table(x_i, x_j) over the pairs. A cost
/// of +infinity forbids that choice.
struct RandomField {
  PairList pairs;
  int labels = 0;
  ArrayView<double> unary = {};     ///< nodes by labels
  ArrayView<double> pairwise = {};  ///< labels by labels; null means 1 for unequal labels
  bool has_table_for_each = false;  ///< then `pairwise` is pairs by labels by labels
  ArrayView<double> weights = {};   ///< of each pair, and of either sign; null means 1
};

/// The tail and head of each of a grid's edges, family after family.
std::vector<int> grid_pairs(const Grid& grid);

struct EnergyOptions {
  /// The search ends once the bound is this near, as a share of the energy's height above the sum
  /// of its terms' minima.
  double tol = 5e-4;
  /// In seconds. Past it, no new step begins. Up to it, the bound is tightened while that gains;
  /// without one, that gets about a second.
  double time_limit = std::numeric_limits<double>::infinity();
  std::uint64_t seed = 0;
  Control control;
};

enum class EnergyMethod {
  kEnumeration,
  kCut,          ///< submodular binary terms
  kLayeredCut,   ///< terms that are submodular over ordered labels (Ishikawa, 2003)
  kRoofDuality,  ///< QPBO (Hammer, Hansen and Simeone, 1984), and a search of what it leaves
  kFusion,       ///< TRW-S (Kolmogorov, 2006), and fusion moves (Lempitsky et al., 2010)
  kElimination,  ///< variable elimination, of every part that dominance leaves undecided
};

struct BoundedLabelling {
  std::vector<int> labels;
  double energy = 0;  ///< infinite if no allowed labelling was found
  double lower_bound = 0;
  /// One minimiser has all the labels that are marked here.
  std::vector<std::uint8_t> proven = {};
  EnergyMethod method = EnergyMethod::kEnumeration;
};

/// Throws InvalidInput if it proves that every labelling is forbidden.
BoundedLabelling minimize_energy(const RandomField& given, const EnergyOptions& options = {});

/// Expansions or swaps for any tables. A move that is not submodular is made by roof duality, and
/// what that leaves by variable elimination, if it is small. It takes no usage costs.
Labelling minimize_by_moves(const RandomField& given, const MoveOptions& options = {});

}  // namespace graphopt
