// Brightness that varies slowly over an image: a gain and an offset, each a polynomial in position.
// They are fitted in turn with the classes, as bias fields are in MRI (Van Leemput et al., 1999).
#pragma once

#include "segment/mixture.hpp"
#include "segment/raster.hpp"

namespace graphopt::detail {

/// The pixels that each class is learnt from.
using Examples = std::vector<std::vector<int>>;

/// For each class, a column of features for each of its examples.
std::vector<Matrix> features_at(const Raster& raster, const Examples& examples);

/// The variance that a mixture adds to each of this raster's features.
Vector variance_floor(const Raster& raster);

void remove_drift(Raster& raster, const Examples& examples, Executor& executor);

}  // namespace graphopt::detail
