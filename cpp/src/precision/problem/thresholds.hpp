// What the routes through a large component expect of whoever screens its pairs.
#pragma once

namespace graphopt::detail {

/// The sparse route needs a list of the pairs whose covariance exceeds this share of their alpha.
constexpr double kScreenedShare = 0.875;

/// Up to this many variables the dense route is about as quick, and its memory no burden.
constexpr int kLargestAlwaysDense = 4096;

}  // namespace graphopt::detail
