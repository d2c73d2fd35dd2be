// Features that show vessels, membranes and other thin structures, under any light.
#pragma once

#include "segment/drift.hpp"

namespace graphopt::detail {

constexpr double kFinestRidge = 1;  ///< the least of the blurs, each of which is twice the last

bool has_room_for_ridges(const Raster& image);

/// The colours, and of the leading feature at each blur: itself, its slope and its Hessian's
/// extreme eigenvalues, and how large those are nearby. Each is scaled by its spread on the
/// examples.
Raster ridge_features(const Raster& image, const Examples& examples, Executor& executor);

/// If one of two labels is drawn along thin lines, pixels beside those that look like the other
/// label, which few people think to mark. Otherwise none.
std::vector<Mark> flanks_of_lines(const Raster& image, const std::vector<Mark>& marks,
                                  int n_labels);

}  // namespace graphopt::detail
