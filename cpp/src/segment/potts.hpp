// The least of unary costs plus the weights of the pairs whose labels differ.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

struct Step {
  Place offset;
  double weight;
};

/// The axes, and in a plane the diagonals too.
std::vector<Step> neighbourhood_of(const Raster& raster, double smoothing);

/// Joins a free pixel to the free ones before it, and adds the pull of the fixed ones to its costs.
/// `nodes` numbers the free pixels, and is negative elsewhere. `labels` run from 1.
void add_pair_terms(const Raster& raster, const std::vector<Step>& steps, double contrast_rate,
                    const std::vector<int>& nodes, const std::vector<int>& labels, const Place& at,
                    BandEnergy& energy);

/// Returns labels from 0, and sets the energy's value.
std::vector<int> minimize_potts(BandEnergy& energy, int labels, Executor& executor);

}  // namespace graphopt::detail
