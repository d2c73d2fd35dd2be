// Which rows go into folds, subsamples and bootstrap samples. Rows that depend on each other stay
// together: a subject's, or a block of time's.
#pragma once

#include "base/random.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

using RowSet = std::vector<int>;

/// Each row is in one of them.
std::vector<RowSet> draw_folds(const Observations& observations, int count, Random& random);

/// Of the size that StARS asks for (Liu, Roeder and Wasserman, 2010).
std::vector<RowSet> draw_subsamples(const Observations& observations, int count, Random& random);

/// As many rows as there are, with replacement.
RowSet draw_bootstrap_sample(const Observations& observations, Random& random);

/// This share of the rows, without replacement.
RowSet draw_subset(const Observations& observations, double share, Random& random);

/// Deals the rows of groups, which follow each other in `pooled`, out again to groups of about
/// their sizes. No subject may be in two of them, and later groups' have higher numbers.
std::vector<RowSet> draw_groups(const Observations& pooled, const std::vector<int>& sizes,
                                Random& random);

/// The same for `count` measurements of the same rows. Each row's change places among themselves.
std::vector<RowSet> draw_occasions(const Observations& pooled, int count, Random& random);

/// The rows that are not in this set.
RowSet other_rows(const Observations& observations, const RowSet& rows);

}  // namespace graphopt::detail
