// The least of unary costs plus the weights of the pairs whose labels differ.
#pragma once

#include "base/executor.hpp"
#include "graphopt/segment/segment.hpp"

namespace graphopt::detail {

/// Returns labels from 0, and sets the energy's value. With two labels, `one_way` may add a cost
/// for each end of each pair, which it pays if it has label 0 and the other end has label 1.
std::vector<int> minimize_potts(BandEnergy& energy, int labels, Executor& executor,
                                const std::vector<double>& one_way = {});

}  // namespace graphopt::detail
