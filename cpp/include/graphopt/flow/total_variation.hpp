// Total-variation denoising (Rudin, Osher and Fatemi, 1992), or the fused lasso, solved exactly.
#pragma once

#include "graphopt/flow/energy.hpp"

namespace graphopt {

/// The objective is the sum of weights[i] (x_i - values[i])^2 / 2 over the nodes, and of
/// weight_ij |x_i - x_j| over the edges.
struct Signal {
  ArrayView<double> values = {};   ///< NaN marks a missing one
  ArrayView<double> weights = {};  ///< null means 1, and 0 marks a missing value
};

struct Denoised {
  std::vector<double> values;
  double objective = 0;
  double gap = 0;  ///< the duality gap: no objective is lower by more
};

/// With an array of weights for each edge family. An infinite weight makes two values equal.
Denoised total_variation(const Grid& grid, const ArrayViews<double>& weights, const Signal& signal,
                         const Control& control = {});

/// With a weight for each pair.
Denoised total_variation(const PairList& pairs, const ArrayView<double>& weights,
                         const Signal& signal, const Control& control = {});

}  // namespace graphopt
