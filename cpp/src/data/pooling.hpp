#pragma once

#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

/// The groups' rows in one table, ready to be permuted. What may differ between groups without
/// changing their networks stays out of the mixture: each keeps its own subjects and covariates,
/// and continuous columns are brought to one mean and spread.
Observations pooled(const std::vector<Observations>& groups);

}  // namespace graphopt::detail
