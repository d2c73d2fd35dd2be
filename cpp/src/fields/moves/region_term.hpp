#pragma once

#include <vector>

#include "graphopt/base/image.hpp"

namespace graphopt::detail {

/// Pixels by labels: the negative log-likelihood of each pixel under each label's seeds.
///
/// Each channel is modelled apart by a smoothed histogram, which a handful of seeds can fill. The
/// `hot` pixels do not stretch its range.
std::vector<double> region_costs(const Image& image, const int* seeds, int labels,
                                 const std::vector<int>& hot);

}  // namespace graphopt::detail
