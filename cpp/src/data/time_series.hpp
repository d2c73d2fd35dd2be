// Takes each column's own past out of it, so that the rows become nearly independent.
#pragma once

#include "data/columns.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

/// For each row, the one that its subject had a step earlier, or -1.
std::vector<int> previous_rows(const ObservationOptions& options, Index rows);

/// If the column wanders as prices do, replaces it by its changes and returns true. Those are
/// relative if that makes them steadier. A row without a predecessor gets the mean change.
bool difference_if_integrated(ColumnRef column, const std::vector<int>& previous,
                              const std::vector<int>& subjects);

/// Prewhitening wins back the rows that autocorrelation costs, but amplifies any white noise in the
/// measurements. With little to win, the levels say more, once their variance is allowed for.
bool is_worth_prewhitening(const Matrix& columns, const std::vector<int>& previous);

/// Replaces a centred column by the innovations of an autoregression, whose order the BIC chooses.
/// Returns the share of its standard deviation that is left.
double prewhiten(ColumnRef column, const std::vector<int>& previous);

}  // namespace graphopt::detail
